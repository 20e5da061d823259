//! Sorting each layer, and the ports of each box, by the mean place of their neighbours, so that few edges cross.

use super::layers::{Anchor, Layers};
use crate::figure::Side;

/// Sweeps times vertices. A large graph gets fewer sweeps.
const EFFORT: usize = 20_000;

pub(super) fn reduce_crossings(layers: &mut Layers) {
    let channels = layers.crossing_segments();
    let mut best = None;
    for round in 0..(EFFORT / layers.vertices.len().max(1)).clamp(2, 12) {
        let count = layers.layers.len();
        let side = if round % 2 == 0 { Side::Left } else { Side::Right };
        for step in 0..count {
            sort_layer(layers, if side == Side::Left { step } else { count - 1 - step }, side);
        }
        // The far side of each box has not been looked at in this sweep.
        let far = if side == Side::Left { Side::Right } else { Side::Left };
        (0..layers.vertices.len()).for_each(|vertex| sort_pins(layers, vertex, far));
        let crossings = channels.iter().map(|segments| crossings(layers, segments)).sum::<usize>() + detours(layers);
        if best.as_ref().is_none_or(|(least, _, _)| crossings < *least) {
            best = Some((crossings, layers.vertices.clone(), layers.layers.clone()));
        }
        if crossings == 0 {
            break;
        }
    }
    if let Some((_, vertices, order)) = best {
        (layers.vertices, layers.layers) = (vertices, order);
    }
}

/// The place of the vertex, and a fraction for how far down on it the pin is.
fn level(layers: &Layers, anchor: Anchor) -> f64 {
    let vertex = &layers.vertices[anchor.vertex];
    vertex.place as f64 + f64::from(layers.pin(anchor).y + 1) / f64::from(vertex.bounds.height + 2)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn sort_layer(layers: &mut Layers, layer: usize, side: Side) {
    let mut members = std::mem::take(&mut layers.layers[layer]);
    let toward = |vertex: usize| {
        let pins = &layers.vertices[vertex].pins;
        layers.neighbours[vertex].iter().filter(move |(pin, _)| pins[*pin].side == side).map(|(_, other)| *other)
    };
    let is_beside = |other: &Anchor| layers.vertices[other.vertex].layer == layer;
    // A vertex without neighbours on this side stays behind the one above it.
    let mut previous = -1.0;
    let key = |&vertex: &usize| {
        let levels = toward(vertex).filter(|other| !is_beside(other)).map(|other| level(layers, other));
        previous = mean(levels).unwrap_or(previous);
        (previous, layers.vertices[vertex].place, 0)
    };
    let mut keys: Vec<(f64, usize, i32)> = members.iter().map(key).collect();
    // An edge that turns back keeps close to the box at which it does: a loop above it, any other below.
    for (place, &vertex) in members.iter().enumerate().filter(|(_, vertex)| !layers.vertices[**vertex].is_box) {
        if let Some(host) = toward(vertex).find(|other| is_beside(other) && layers.vertices[other.vertex].is_box) {
            let is_loop = layers.neighbours[vertex].iter().all(|(_, other)| other.vertex == host.vertex);
            let (level, host_place, _) = keys[layers.vertices[host.vertex].place];
            keys[place] = (level, host_place, if is_loop { -1 } else { 1 });
        }
    }
    members.sort_by(|&one, &other| {
        let [one, other] = [one, other].map(|vertex| &layers.vertices[vertex]);
        let first = keys[one.place];
        let second = keys[other.place];
        one.band.cmp(&other.band).then(first.0.total_cmp(&second.0)).then((first.1, first.2).cmp(&(second.1, second.2)))
    });
    members.iter().enumerate().for_each(|(place, &vertex)| layers.vertices[vertex].place = place);
    members.iter().for_each(|&vertex| sort_pins(layers, vertex, side));
    layers.layers[layer] = members;
}

fn sort_pins(layers: &mut Layers, index: usize, side: Side) {
    const FAR: f64 = 1e6;
    let vertex = &layers.vertices[index];
    if !vertex.is_box {
        return;
    }
    // Of the edges that turn back, the nearest takes the outermost pin, so that they nest.
    let pull = |other: Anchor| match &layers.vertices[other.vertex] {
        beside if beside.layer != vertex.layer => level(layers, other),
        beside if beside.place < vertex.place => -FAR - beside.place as f64,
        beside => FAR - beside.place as f64,
    };
    let key = |pin: usize| {
        let others = layers.neighbours[index].iter().filter(|(own, _)| *own == pin);
        Some((mean(others.map(|(_, other)| pull(*other)))?, vertex.pins[pin].y, pin))
    };
    let movable = (0..vertex.pins.len()).filter(|&pin| vertex.pins[pin].is_movable && vertex.pins[pin].side == side);
    let mut keyed: Vec<(f64, i32, usize)> = movable.filter_map(key).collect();
    let mut slots: Vec<i32> = keyed.iter().map(|(_, y, _)| *y).collect();
    slots.sort_unstable();
    keyed.sort_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
    keyed.into_iter().zip(slots).for_each(|((_, _, pin), y)| layers.vertices[index].pins[pin].y = y);
}

fn crossings(layers: &Layers, segments: &[[Anchor; 2]]) -> usize {
    let height = |anchor: Anchor| (layers.vertices[anchor.vertex].place, layers.pin(anchor).y);
    let mut pairs: Vec<_> = segments.iter().map(|segment| segment.map(height)).collect();
    pairs.sort_unstable();
    let mut seen = Vec::new();
    let mut count = 0;
    for [_, right] in pairs {
        let place = seen.partition_point(|earlier| *earlier <= right);
        count += seen.len() - place;
        seen.insert(place, right);
    }
    count
}

/// How many vertices the segments that turn back must pass. Each is likely to cost a crossing.
fn detours(layers: &Layers) -> usize {
    let ends = layers.segments.iter().map(|segment| segment.map(|anchor| &layers.vertices[anchor.vertex]));
    let turning = ends.filter(|[from, to]| from.layer == to.layer);
    turning.map(|[from, to]| from.place.abs_diff(to.place).saturating_sub(1)).sum()
}
