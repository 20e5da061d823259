//! The inside of one node as layers of vertices, with every edge cut into segments that stay within one channel.
//!
//! The first and the last layer hold the node's own ports. Between them, layers of labels and of children alternate.
//! Channel `n` is the gap to the left of layer `n`. An edge gets a vertex of its own in each layer that it passes,
//! which is what keeps it out of the boxes, whichever way it runs.

use super::ranks::Cell;
use super::{LINE_HEIGHT, PADDING};
use crate::figure::{Edge, End, Node, Rectangle, Side};
use crate::text::{columns, small_width};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(super) struct Vertex {
    pub is_box: bool,
    pub layer: usize,
    /// A layer is sorted by this first. Rows have even bands, and the edges from one row to another odd ones.
    pub band: usize,
    /// Its place in its layer, from the top.
    pub place: usize,
    pub bounds: Rectangle,
    pub pins: Vec<Pin>,
}

#[derive(Clone, Copy)]
pub(super) struct Pin {
    pub side: Side,
    pub y: i32,
    /// Whether it may swap places with others of its side, since no edge inside its box leads to it.
    pub is_movable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Anchor {
    pub vertex: usize,
    pub pin: usize,
}

pub(super) struct Path {
    pub segments: Vec<usize>,
    /// The vertex that makes room for the label.
    pub label: Option<usize>,
}

#[derive(Default)]
pub(super) struct Layers {
    /// The children, then the node's own ports, then the passing edges.
    pub vertices: Vec<Vertex>,
    pub layers: Vec<Vec<usize>>,
    pub segments: Vec<[Anchor; 2]>,
    /// For each vertex, its pins' segments: the pin, and the segment's other end.
    pub neighbours: Vec<Vec<(usize, Anchor)>>,
    /// One for each edge.
    pub paths: Vec<Path>,
}

/// Edges that have an end in common run together for as long as they can.
#[derive(Default)]
struct Bundles {
    degrees: FxHashMap<End, usize>,
    vertices: FxHashMap<(End, usize, usize, usize), usize>,
    segments: FxHashMap<[Anchor; 2], usize>,
}

impl Layers {
    pub fn new(node: &Node, cells: &[Cell]) -> Layers {
        let count = cells.iter().map(|cell| 2 * cell.column + 5).max().unwrap_or(3);
        let mut layers = Layers { layers: vec![Vec::new(); count], ..Layers::default() };
        for (child, cell) in node.children.iter().zip(cells) {
            let pin =
                |port: &crate::figure::Port| Pin { side: port.side.unwrap_or(Side::Left), y: port.y, is_movable: true };
            let mut pins: Vec<Pin> = child.ports.iter().map(pin).collect();
            let inner_ends = child.edges.iter().flat_map(|edge| edge.ends).filter(|end| end.child.is_none());
            inner_ends.for_each(|end| pins[end.port].is_movable = false);
            let layer = 2 * cell.column + 2;
            let band = 2 * cell.row;
            layers.add(Vertex { is_box: true, layer, band, place: 0, bounds: child.bounds, pins });
        }
        for port in &node.ports {
            let (layer, side) = if port.side == Some(Side::Right) { (count - 1, Side::Left) } else { (0, Side::Right) };
            let width = if port.caption.columns() == 0 { 0 } else { small_width(port.caption.columns()) + PADDING };
            let bounds = Rectangle { width, height: LINE_HEIGHT, ..Rectangle::default() };
            let pins = vec![Pin { side, y: LINE_HEIGHT, is_movable: false }];
            layers.add(Vertex { is_box: false, layer, band: 0, place: 0, bounds, pins });
        }
        let mut bundles = Bundles::default();
        node.edges.iter().flat_map(|edge| edge.ends).for_each(|end| *bundles.degrees.entry(end).or_default() += 1);
        for edge in &node.edges {
            layers.add_path(edge, cells, &mut bundles);
        }
        layers
    }

    pub fn pin(&self, anchor: Anchor) -> Pin {
        self.vertices[anchor.vertex].pins[anchor.pin]
    }

    pub fn y(&self, anchor: Anchor) -> i32 {
        self.vertices[anchor.vertex].bounds.y + self.pin(anchor).y
    }

    pub fn channel(&self, anchor: Anchor) -> usize {
        self.vertices[anchor.vertex].layer + usize::from(self.pin(anchor).side == Side::Right)
    }

    /// For each channel, the segments that cross it, each with its left end first.
    pub fn crossing_segments(&self) -> Vec<Vec<[Anchor; 2]>> {
        let mut channels = vec![Vec::new(); self.layers.len()];
        for &[from, to] in &self.segments {
            match (self.pin(from).side, self.pin(to).side) {
                (Side::Right, Side::Left) => channels[self.channel(from)].push([from, to]),
                (Side::Left, Side::Right) => channels[self.channel(from)].push([to, from]),
                _ => {}
            }
        }
        channels
    }

    fn add(&mut self, vertex: Vertex) -> usize {
        let layer = &mut self.layers[vertex.layer];
        layer.push(self.vertices.len());
        self.vertices.push(Vertex { place: layer.len() - 1, ..vertex });
        self.neighbours.push(Vec::new());
        self.vertices.len() - 1
    }

    /// Its pin 0 is on the left, and pin 1 on the right.
    fn add_passage(&mut self, layer: usize, band: usize, label: &str) -> usize {
        let (width, height) = if label.is_empty() { (0, 0) } else { (small_width(columns(label)), LINE_HEIGHT) };
        let pins = [Side::Left, Side::Right].map(|side| Pin { side, y: height, is_movable: false }).to_vec();
        let bounds = Rectangle { width, height, ..Rectangle::default() };
        self.add(Vertex { is_box: false, layer, band, place: 0, bounds, pins })
    }

    /// The layers that an edge passes, each with the pin by which it enters.
    fn passages(&self, start: Anchor, end: Anchor, needs_room: bool) -> Vec<(usize, usize)> {
        let from = self.channel(start);
        let to = self.channel(end);
        match self.pin(start).side {
            _ if from < to => (from..to).map(|layer| (layer, 0)).collect(),
            _ if from > to => (to..from).rev().map(|layer| (layer, 1)).collect(),
            _ if !needs_room => Vec::new(),
            Side::Right => vec![(from, 0), (from, 1)],
            Side::Left => vec![(from - 1, 1), (from - 1, 0)],
        }
    }

    fn add_path(&mut self, edge: &Edge, cells: &[Cell], bundles: &mut Bundles) {
        let [start, end] = edge.ends.map(|end| match end.child {
            Some(vertex) => Anchor { vertex, pin: end.port },
            None => Anchor { vertex: cells.len() + end.port, pin: 0 },
        });
        let band = match edge.ends.map(|end| end.child.map(|child| cells[child].row)) {
            [Some(one), Some(other)] if one != other => 2 * one.min(other) + 1,
            [one, other] => 2 * one.or(other).unwrap_or(0),
        };
        let passages = self.passages(start, end, !edge.label.is_empty() || start == end);
        let labelled = passages.iter().position(|(layer, _)| layer % 2 == 1).unwrap_or(0);
        let hub = usize::from(bundles.degrees[&edge.ends[1]] > bundles.degrees[&edge.ends[0]]);
        let is_bundled = edge.label.is_empty() && start.vertex != end.vertex;

        let mut anchors = vec![start];
        let mut label = None;
        for (index, (layer, pin)) in passages.into_iter().enumerate() {
            let vertex = if is_bundled {
                let key = (edge.ends[hub], hub, layer, band);
                *bundles.vertices.entry(key).or_insert_with(|| self.add_passage(layer, band, ""))
            } else if index == labelled {
                *label.insert(self.add_passage(layer, band, &edge.label))
            } else {
                self.add_passage(layer, band, "")
            };
            anchors.extend([Anchor { vertex, pin }, Anchor { vertex, pin: 1 - pin }]);
        }
        anchors.push(end);
        let segment = |&[from, to]: &[Anchor; 2]| {
            *bundles.segments.entry([from, to]).or_insert_with(|| {
                self.neighbours[from.vertex].push((from.pin, to));
                self.neighbours[to.vertex].push((to.pin, from));
                self.segments.push([from, to]);
                self.segments.len() - 1
            })
        };
        let segments = anchors.as_chunks().0.iter().map(segment).collect();
        self.paths.push(Path { segments, label });
    }
}
