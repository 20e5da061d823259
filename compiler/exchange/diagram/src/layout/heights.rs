//! How far down each vertex stands. As in Brandes and Köpf's method, vertices are chained into blocks along the
//! segments that are to be straight, and blocks move as one.

use super::layers::{Anchor, Layers, Vertex};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// How many blocks one block may push aside.
const MOST_PUSHES: usize = 24;

#[derive(Clone, Default)]
struct Block {
    /// The least height at which all its vertices are below the top.
    ceiling: i32,
    /// Other blocks, each with the least distance that must be kept to it.
    above: Vec<(usize, i32)>,
    below: Vec<(usize, i32)>,
    /// Other blocks, each with the distance from it at which a segment between the two is straight.
    pulls: Vec<(usize, i32)>,
}

/// Places all vertices from `top` down, and gives the lowest edge of any.
pub(super) fn place(layers: &mut Layers, top: i32) -> i32 {
    let channels = layers.crossing_segments();
    // Each block has the index of its leftmost vertex, and each vertex an offset from that one.
    let mut homes: Vec<(usize, i32)> = (0..layers.vertices.len()).map(|vertex| (vertex, 0)).collect();
    for [left, right] in channels.iter().flat_map(|segments| straight_segments(layers, segments)) {
        let (block, offset) = homes[left.vertex];
        homes[right.vertex] = (block, offset + layers.pin(left).y - layers.pin(right).y);
    }
    let mut blocks = vec![Block::default(); homes.len()];
    for pair in layers.layers.iter().flat_map(|layer| layer.windows(2)) {
        let [upper, lower] = [homes[pair[0]], homes[pair[1]]];
        let vertex = &layers.vertices[pair[0]];
        let distance = upper.1 + vertex.bounds.height + gap(vertex, &layers.vertices[pair[1]]) - lower.1;
        blocks[upper.0].below.push((lower.0, distance));
        blocks[lower.0].above.push((upper.0, distance));
    }
    for segment in &layers.segments {
        let [one, other] = segment.map(|end| (homes[end.vertex].0, homes[end.vertex].1 + layers.pin(end).y));
        if one.0 != other.0 {
            blocks[one.0].pulls.push((other.0, other.1 - one.1));
            blocks[other.0].pulls.push((one.0, one.1 - other.1));
        }
    }
    homes.iter().for_each(|&(block, offset)| blocks[block].ceiling = blocks[block].ceiling.max(-offset));
    let sequence = downward(&blocks);
    let mut heights: Vec<i32> = blocks.iter().map(|block| block.ceiling).collect();
    for &block in &sequence {
        let pushed = blocks[block].above.iter().map(|(upper, distance)| heights[*upper] + distance);
        heights[block] = pushed.fold(heights[block], i32::max);
    }
    for _ in 0..4 {
        for &block in sequence.iter().rev().chain(&sequence) {
            settle(&blocks, block, &mut heights);
        }
    }
    let highest = homes.iter().map(|(block, offset)| heights[*block] + offset).min().unwrap_or(0);
    for (vertex, (block, offset)) in layers.vertices.iter_mut().zip(homes) {
        vertex.bounds.y = top + heights[block] + offset - highest;
    }
    layers.vertices.iter().map(|vertex| vertex.bounds.y + vertex.bounds.height).max().unwrap_or(top)
}

fn gap(upper: &Vertex, lower: &Vertex) -> i32 {
    match (upper.is_box, lower.is_box) {
        (true, true) => 22,
        (true, false) | (false, true) => 16,
        (false, false) => 8 + if lower.bounds.height == 0 { 2 } else { 0 },
    }
}

/// Segments of one channel of which no two cross or share a vertex. Long edges come first, then the middles of fans.
fn straight_segments(layers: &Layers, segments: &[[Anchor; 2]]) -> Vec<[Anchor; 2]> {
    let mut sorted = segments.to_vec();
    sorted.sort_by_key(|segment| segment.map(|end| (layers.vertices[end.vertex].place, layers.pin(end).y)));
    let mut fans: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (index, segment) in sorted.iter().enumerate() {
        segment.iter().for_each(|end| fans.entry(end.vertex).or_default().push(index));
    }
    let mut candidates: Vec<usize> = (0..sorted.len()).collect();
    candidates.sort_by_cached_key(|&index| {
        let off_centre = |end: &Anchor| {
            let fan = &fans[&end.vertex];
            (2 * fan.partition_point(|&other| other < index) + 1).abs_diff(fan.len())
        };
        let boxes = sorted[index].iter().filter(|end| layers.vertices[end.vertex].is_box).count();
        (boxes, sorted[index].iter().map(off_centre).sum::<usize>())
    });
    let mut taken = BTreeMap::new();
    let mut straight = Vec::new();
    for segment in candidates.into_iter().map(|index| sorted[index]) {
        let [left, right] = segment.map(|end| &layers.vertices[end.vertex]);
        let is_clear = !taken.contains_key(&left.place)
            && taken.range(..left.place).next_back().is_none_or(|(_, &other)| other < right.place)
            && taken.range(left.place..).next().is_none_or(|(_, &other)| other > right.place);
        if is_clear && (left.band == right.band || !left.is_box && !right.is_box) {
            taken.insert(left.place, right.place);
            straight.push(segment);
        }
    }
    straight
}

/// Each block after all that are above it. Blocks never cross, so there is such an order.
fn downward(blocks: &[Block]) -> Vec<usize> {
    let mut waiting: Vec<usize> = blocks.iter().map(|block| block.above.len()).collect();
    let mut sequence: Vec<usize> = (0..blocks.len()).filter(|&block| waiting[block] == 0).collect();
    let mut next = 0;
    while let Some(&block) = sequence.get(next) {
        for &(lower, _) in &blocks[block].below {
            waiting[lower] -= 1;
            sequence.extend((waiting[lower] == 0).then_some(lower));
        }
        next += 1;
    }
    sequence
}

/// Moves a block to the median of where its segments pull it: with those in its way if that shortens the segments on
/// the whole, and otherwise as far as they let it go.
fn settle(blocks: &[Block], index: usize, heights: &mut [i32]) {
    let block = &blocks[index];
    let current = heights[index];
    let mut wishes: Vec<i32> = block.pulls.iter().map(|(other, distance)| heights[*other] + distance).collect();
    wishes.sort_unstable();
    let wish = match wishes.len() {
        0 => block.ceiling,
        count => {
            let medians = [wishes[(count - 1) / 2], wishes[count / 2]];
            if (current - medians[0]).abs() <= (current - medians[1]).abs() { medians[0] } else { medians[1] }
        }
    };
    let least = block.above.iter().map(|(upper, distance)| heights[*upper] + distance).fold(block.ceiling, i32::max);
    heights[index] =
        block.below.iter().map(|(lower, distance)| heights[*lower] - distance).fold(wish.max(least), i32::min);
    if heights[index] != wish {
        try_pushing(blocks, index, wish, heights);
    }
}

fn try_pushing(blocks: &[Block], first: usize, wish: i32, heights: &mut [i32]) {
    let is_downward = wish > heights[first];
    let mut pending = vec![(first, wish)];
    let mut moved = Vec::new();
    let mut gain = 0;
    while let Some((index, height)) = pending.pop() {
        let block = &blocks[index];
        let former = heights[index];
        if height == former || (height > former) != is_downward {
            continue;
        } else if height < block.ceiling || moved.len() == MOST_PUSHES {
            gain = 0;
            break;
        }
        let wishes = block.pulls.iter().map(|(other, distance)| heights[*other] + distance);
        gain += wishes.map(|wish| i64::from((former - wish).abs() - (height - wish).abs())).sum::<i64>();
        heights[index] = height;
        moved.push((index, former));
        let (next, sign) = if is_downward { (&block.below, 1) } else { (&block.above, -1) };
        pending.extend(next.iter().map(|(other, distance)| (*other, height + sign * distance)));
    }
    if gain <= 0 {
        moved.into_iter().rev().for_each(|(index, former)| heights[index] = former);
    }
}
