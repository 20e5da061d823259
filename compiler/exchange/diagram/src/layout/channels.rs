//! The upright tracks on which segments change their height, and from their number, how far right each layer stands.

use super::layers::{Anchor, Layers};
use crate::figure::Side;
use std::collections::BTreeMap;

const TRACK_PITCH: i32 = 9;
/// Room for a port and an arrowhead.
const BOX_MARGIN: i32 = 19;
const PLAIN_MARGIN: i32 = 3;

/// Segments that share a track: those of all the senders that have the same receivers, so that it misleads nobody.
#[derive(Default)]
struct Net {
    segments: Vec<usize>,
    /// The heights at which it meets the channel's left and right wall.
    left: Vec<i32>,
    right: Vec<i32>,
    top: i32,
    bottom: i32,
}

/// Places the vertices from left to right. Gives where each segment turns, and the whole width.
pub(super) fn route(layers: &mut Layers, least_width: i32) -> (Vec<i32>, i32) {
    let mut turns = vec![0; layers.segments.len()];
    let mut x = 0;
    let count = layers.layers.len();
    let has_boxes: Vec<bool> =
        layers.layers.iter().map(|layer| layer.iter().any(|&vertex| layers.vertices[vertex].is_box)).collect();
    let margin = |layer: usize| match layer {
        _ if has_boxes[layer] => BOX_MARGIN,
        _ if layer == 0 || layer == count - 1 => BOX_MARGIN / 2,
        _ => PLAIN_MARGIN,
    };
    for (layer, nets) in nets(layers).into_iter().enumerate() {
        if layer > 0 {
            x += margin(layer - 1);
            let tracks = tracks(&nets);
            for (net, track) in nets.iter().zip(&tracks) {
                net.segments.iter().for_each(|&segment| turns[segment] = x + track * TRACK_PITCH);
            }
            x += tracks.iter().max().map_or(0, |last| last * TRACK_PITCH + PLAIN_MARGIN) + margin(layer);
        }
        let members = &layers.layers[layer];
        let width = members.iter().map(|&vertex| layers.vertices[vertex].bounds.width).max().unwrap_or(0);
        for &vertex in members {
            let bounds = &mut layers.vertices[vertex].bounds;
            bounds.x = x + (width - bounds.width) / 2;
        }
        x += width;
    }
    let shift = (least_width - x).max(0) / 2;
    layers.vertices.iter_mut().for_each(|vertex| vertex.bounds.x += shift);
    turns.iter_mut().for_each(|turn| *turn += shift);
    (turns, x.max(least_width))
}

/// For each channel, the nets that need a track.
fn nets(layers: &Layers) -> Vec<Vec<Net>> {
    let mut senders: BTreeMap<Anchor, Vec<usize>> = BTreeMap::new();
    layers.segments.iter().enumerate().for_each(|(index, [from, _])| senders.entry(*from).or_default().push(index));
    let mut shared: BTreeMap<Vec<Anchor>, Vec<usize>> = BTreeMap::new();
    for segments in senders.into_values() {
        let mut receivers: Vec<Anchor> = segments.iter().map(|&segment| layers.segments[segment][1]).collect();
        receivers.sort_unstable();
        shared.entry(receivers).or_default().extend(segments);
    }
    let mut channels: Vec<Vec<Net>> = layers.layers.iter().map(|_| Vec::new()).collect();
    for (receivers, segments) in shared {
        let mut net = Net { top: i32::MAX, bottom: i32::MIN, ..Net::default() };
        for anchor in segments.iter().flat_map(|&segment| layers.segments[segment]) {
            let y = layers.y(anchor);
            if layers.pin(anchor).side == Side::Right { &mut net.left } else { &mut net.right }.push(y);
            (net.top, net.bottom) = (net.top.min(y), net.bottom.max(y));
        }
        for wall in [&mut net.left, &mut net.right] {
            wall.sort_unstable();
            wall.dedup();
        }
        if net.top < net.bottom {
            channels[layers.channel(receivers[0])].push(Net { segments, ..net });
        }
    }
    channels
}

impl Net {
    fn is_level_with(&self, other: &Net) -> bool {
        self.top < other.bottom + TRACK_PITCH && other.top < self.bottom + TRACK_PITCH
    }

    /// What it costs to have this net to the left of the other. Lines that run into each other are worse than
    /// crossings.
    fn cost_before(&self, other: &Net) -> i32 {
        if !self.is_level_with(other) {
            return 0;
        }
        let within = |heights: &[i32], net: &Net| heights.iter().filter(|y| (net.top..=net.bottom).contains(y)).count();
        let merging = self.right.iter().filter(|&&y| other.left.iter().any(|other| (y - other).abs() < 4)).count();
        (within(&self.right, other) + within(&other.left, self) + 20 * merging) as i32
    }
}

/// Inserts each net into a sequence where it costs least, and then lets nets that do not meet share a track.
fn tracks(nets: &[Net]) -> Vec<i32> {
    let mut sequence: Vec<usize> = Vec::new();
    for (index, net) in nets.iter().enumerate() {
        let mut cost = 0;
        let mut best = (0, 0);
        for (place, &other) in sequence.iter().enumerate() {
            cost += nets[other].cost_before(net) - net.cost_before(&nets[other]);
            best = best.min((cost, place + 1));
        }
        sequence.insert(best.1, index);
    }
    let mut tracks = vec![0; nets.len()];
    for (place, &net) in sequence.iter().enumerate() {
        let met = sequence[..place].iter().filter(|&&other| nets[other].is_level_with(&nets[net]));
        tracks[net] = met.map(|&other| tracks[other] + 1).max().unwrap_or(0);
    }
    tracks
}
