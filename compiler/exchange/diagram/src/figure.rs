//! What a picture shows, and once it is laid out, where. Composites and charts are both made of these.

use crate::sources::Source;

pub(crate) struct Figure {
    pub root: Node,
    pub links: Vec<Link>,
}

/// A connection or a transition. One that crosses borders is drawn as several edges.
pub(crate) struct Link {
    pub class: &'static str,
    pub source: Option<Source>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The component that the picture is of.
    Top,
    #[default]
    Part,
    /// A composite whose inside is not shown.
    Closed,
    /// A part that a connection names, but that does not exist.
    Missing,
    State,
    Region,
    Final,
    History,
    Initial,
}

#[derive(Default)]
pub(crate) struct Node {
    pub shape: Shape,
    pub is_stack: bool,
    pub source: Option<Source>,
    pub title: Caption,
    pub lines: Vec<Line>,
    pub ports: Vec<Port>,
    pub children: Vec<Node>,
    /// Among the children and the node's own ports.
    pub edges: Vec<Edge>,
    /// Relative to the parent's corner.
    pub bounds: Rectangle,
}

/// A name, and a remark after it in a fainter colour.
#[derive(Default)]
pub(crate) struct Caption {
    pub name: String,
    pub remark: String,
}

pub(crate) struct Line {
    pub text: String,
    /// For a line that stands for a transition.
    pub source: Option<Source>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Glyph {
    /// Only the place where a transition meets a border.
    #[default]
    None,
    Plain {
        is_optional: bool,
    },
    Role {
        is_mirrored: bool,
    },
}

#[derive(Default)]
pub(crate) struct Port {
    pub glyph: Glyph,
    pub caption: Caption,
    pub source: Option<Source>,
    /// `None` leaves the choice to the layout.
    pub side: Option<Side>,
    /// From the top of its node.
    pub y: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    /// `None` for the node that holds the edge.
    pub child: Option<usize>,
    pub port: usize,
}

pub(crate) struct Edge {
    /// An index into [`Figure::links`].
    pub link: usize,
    pub ends: [End; 2],
    pub arrowheads: [bool; 2],
    pub label: String,
    /// The corners, relative to the node that holds the edge.
    pub route: Vec<Point>,
    pub label_bounds: Rectangle,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rectangle {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Node {
    pub fn is_open(&self) -> bool {
        !self.children.is_empty() || !self.edges.is_empty()
    }

    pub fn port(&self, end: End) -> &Port {
        &end.child.map_or(self, |child| &self.children[child]).ports[end.port]
    }

    pub fn add_port(&mut self, port: Port) -> usize {
        self.ports.push(port);
        self.ports.len() - 1
    }
}

impl Line {
    pub fn plain(text: &str) -> Line {
        Line { text: crate::text::shortened(text, crate::text::LONGEST_LINE), source: None }
    }

    /// Says so if there are more things than are shown.
    pub fn left_out(count: usize, shown: usize, things: &str) -> Option<Line> {
        (count > shown).then(|| Line::plain(&format!("… and {} more {things}", count - shown)))
    }
}

impl Edge {
    pub fn new(link: usize, ends: [End; 2], arrowheads: [bool; 2], label: String) -> Edge {
        Edge { link, ends, arrowheads, label, route: Vec::new(), label_bounds: Rectangle::default() }
    }
}

impl Caption {
    pub fn columns(&self) -> i32 {
        crate::text::columns(&self.name) + crate::text::columns(&self.remark)
    }
}
