//! Layered layout of nested boxes with ports, after Sugiyama, with edges at right angles.
//!
//! Each open node is laid out by itself: [`ranks`] gives its children columns, which decides the side of each free
//! port. The children are then laid out, and so get their sizes. [`layers`] cuts the edges into short segments,
//! [`order`] sorts each layer for few crossings, [`heights`] places it, and [`channels`] routes between the layers.

mod channels;
mod heights;
mod layers;
mod order;
mod ranks;
#[cfg(test)]
mod tests;

use crate::figure::{Glyph, Node, Point, Rectangle, Shape, Side};
use crate::text::{columns, small_width, title_width};
use layers::Layers;

pub(crate) const TITLE_HEIGHT: i32 = 26;
pub(crate) const LINE_HEIGHT: i32 = 14;
pub(crate) const PADDING: i32 = 10;
/// Wide enough for a label between two edges.
const PORT_PITCH: i32 = 22;

/// Gives the node its size, and all that is in it a place.
pub(crate) fn arrange(node: &mut Node) {
    for port in &mut node.ports {
        port.side.get_or_insert(Side::Left);
    }
    if node.is_open() { arrange_open(node) } else { arrange_closed(node) }
}

/// The width and height of the title and the lines below it.
fn heading(node: &Node) -> (i32, i32) {
    let lines = node.lines.iter().map(|line| small_width(columns(&line.text)));
    let width = lines.fold(title_width(node.title.columns()), i32::max) + 2 * PADDING;
    let gap = if node.lines.is_empty() { 0 } else { 8 };
    (width, TITLE_HEIGHT + LINE_HEIGHT * node.lines.len() as i32 + gap)
}

fn arrange_closed(node: &mut Node) {
    if node.shape == Shape::Initial {
        (node.bounds.width, node.bounds.height) = (12, 12);
        node.ports.iter_mut().for_each(|port| port.y = 6);
        return;
    }
    let (heading_width, heading_height) = heading(node);
    let on = |side| node.ports.iter().filter(move |port| port.side == Some(side));
    let counts = [Side::Left, Side::Right].map(|side| on(side).count() as i32);
    let widest = |side| on(side).map(|port| small_width(port.caption.columns())).max().unwrap_or(0);
    let width = heading_width.max(widest(Side::Left) + widest(Side::Right) + 3 * PADDING).max(48);
    let rows = counts[0].max(counts[1]);
    // Ports without captions can stand beside the heading.
    let is_bare = node.ports.iter().all(|port| port.glyph == Glyph::None);
    let height = if is_bare { heading_height.max(rows * PORT_PITCH + 4) } else { heading_height + rows * PORT_PITCH };
    for (side, count) in [Side::Left, Side::Right].into_iter().zip(counts) {
        let first = if is_bare { (height - (count - 1) * PORT_PITCH) / 2 } else { heading_height + PORT_PITCH / 2 - 2 };
        let ports = node.ports.iter_mut().filter(|port| port.side == Some(side));
        ports.zip(0..).for_each(|(port, row)| port.y = first + row * PORT_PITCH);
    }
    (node.bounds.width, node.bounds.height) = (width, height);
}

fn arrange_open(node: &mut Node) {
    let ranks = ranks::rank(node);
    ranks::choose_sides(node, &ranks);
    node.children.iter_mut().for_each(arrange);

    let (heading_width, heading_height) = heading(node);
    let mut layers = Layers::new(node, &ranks::fold(node, &ranks));
    order::reduce_crossings(&mut layers);
    let bottom = heights::place(&mut layers, heading_height + PADDING);
    let (tracks, width) = channels::route(&mut layers, heading_width);
    (node.bounds.width, node.bounds.height) = (width, bottom + 16);

    for (child, vertex) in node.children.iter_mut().zip(&layers.vertices) {
        child.bounds = vertex.bounds;
        child.ports.iter_mut().zip(&vertex.pins).for_each(|(port, pin)| port.y = pin.y);
    }
    for (port, vertex) in node.ports.iter_mut().zip(&layers.vertices[node.children.len()..]) {
        port.y = vertex.bounds.y + vertex.pins[0].y;
    }
    for (index, path) in layers.paths.iter().enumerate() {
        let [start, end] = node.edges[index].ends.map(|end| {
            let own = Rectangle { x: 0, y: 0, ..node.bounds };
            let port = node.port(end);
            let bounds = end.child.map_or(own, |child| node.children[child].bounds);
            Point { x: bounds.x + if port.side == Some(Side::Right) { bounds.width } else { 0 }, y: bounds.y + port.y }
        });
        let turns = path.segments.iter().flat_map(|&segment| {
            let [from, to] = layers.segments[segment].map(|anchor| Point { x: tracks[segment], y: layers.y(anchor) });
            (from != to).then_some([from, to]).into_iter().flatten()
        });
        let edge = &mut node.edges[index];
        edge.route = [start].into_iter().chain(turns).chain([end]).collect();
        edge.label_bounds = path.label.map(|vertex| layers.vertices[vertex].bounds).unwrap_or_default();
    }
}
