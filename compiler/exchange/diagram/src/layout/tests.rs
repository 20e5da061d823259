//! What must hold of every layout, tried on random nested graphs.

use super::arrange;
use crate::figure::{Caption, Edge, End, Glyph, Node, Point, Port, Rectangle, Side};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn random_node(random: &mut Xoshiro256PlusPlus, most_children: usize) -> Node {
    let caption = |length| Caption { name: "x".repeat(length), remark: String::new() };
    let mut node = Node { title: caption(random.random_range(1..20)), ..Node::default() };
    for _ in 0..random.random_range(1..5) {
        let side = [None, Some(Side::Left), Some(Side::Right)][random.random_range(0..3)];
        let glyph = [Glyph::None, Glyph::Plain { is_optional: false }][random.random_range(0..2)];
        node.add_port(Port { glyph, side, caption: caption(random.random_range(0..6)), ..Port::default() });
    }
    let count = random.random_range(0..=most_children);
    for _ in 0..count {
        let most = if random.random_bool(0.2) { most_children / 4 } else { 0 };
        node.children.push(random_node(random, most));
    }
    let is_chain = random.random_bool(0.3);
    for index in 0..random.random_range(0..=2 * count) {
        let ends = [0, 1].map(|side| {
            let chosen = if is_chain && index < count { index + side } else { random.random_range(0..=count) };
            let child = (chosen < count).then_some(chosen);
            End { child, port: random.random_range(0..child.map_or(&node, |child| &node.children[child]).ports.len()) }
        });
        let label = if random.random_bool(0.3) { "label" } else { "" };
        node.edges.push(Edge::new(0, ends, [random.random_bool(0.3), true], label.to_owned()));
    }
    node
}

fn overlap(one: Rectangle, other: Rectangle) -> bool {
    one.x < other.x + other.width
        && other.x < one.x + one.width
        && one.y < other.y + other.height
        && other.y < one.y + one.height
}

fn stretch(from: Point, to: Point) -> Rectangle {
    Rectangle { x: from.x.min(to.x), y: from.y.min(to.y), width: (from.x - to.x).abs(), height: (from.y - to.y).abs() }
}

fn verify(node: &Node, seed: u64) {
    let own = Rectangle { x: 0, y: 0, ..node.bounds };
    let is_inside = |inner: Rectangle| {
        inner.x >= 0
            && inner.y >= super::TITLE_HEIGHT
            && inner.x + inner.width <= own.width
            && inner.y + inner.height <= own.height
    };
    let labels = node.edges.iter().filter(|edge| !edge.label.is_empty()).map(|edge| edge.label_bounds);
    let solids: Vec<Rectangle> = node.children.iter().map(|child| child.bounds).chain(labels).collect();
    for (index, &solid) in solids.iter().enumerate() {
        assert!(solid.width > 0 && is_inside(solid), "seed {seed}: {solid:?} is not inside {own:?}");
        assert!(!solids[..index].iter().any(|&other| overlap(solid, other)), "seed {seed}: {solid:?} is covered");
    }
    for edge in &node.edges {
        for (end, point) in edge.ends.into_iter().zip([edge.route[0], edge.route[edge.route.len() - 1]]) {
            let bounds = end.child.map_or(own, |child| node.children[child].bounds);
            let x = bounds.x + if node.port(end).side == Some(Side::Right) { bounds.width } else { 0 };
            assert_eq!(point, Point { x, y: bounds.y + node.port(end).y }, "seed {seed}: an edge misses its port");
        }
        for line in edge.route.windows(2).map(|pair| stretch(pair[0], pair[1])) {
            assert!((line.width == 0) != (line.height == 0), "seed {seed}: {line:?} is slanted or empty");
            assert!(is_inside(line), "seed {seed}: {line:?} leaves {own:?}");
            assert!(!solids.iter().any(|&solid| overlap(line, solid)), "seed {seed}: {line:?} cuts a box or label");
        }
    }
    node.children.iter().for_each(|child| verify(child, seed));
}

#[test]
fn boxes_labels_and_edges_keep_out_of_each_other() {
    for seed in 0..300 {
        let mut node = random_node(&mut Xoshiro256PlusPlus::seed_from_u64(seed), 30);
        arrange(&mut node);
        verify(&node, seed);
    }
}

/// Boxes with one input and one output each.
fn plain_graph(count: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> Node {
    let port = |side| Port { side: Some(side), ..Port::default() };
    let child = |_| Node { ports: vec![port(Side::Left), port(Side::Right)], ..Node::default() };
    let edge = |(from, to)| {
        let ends = [End { child: Some(from), port: 1 }, End { child: Some(to), port: 0 }];
        Edge::new(0, ends, [false, true], String::new())
    };
    let children = (0..count).map(child).collect();
    let edges = pairs.into_iter().map(edge).collect();
    let mut node = Node { children, edges, ..Node::default() };
    arrange(&mut node);
    node
}

#[test]
fn edges_that_need_not_cross_are_straight_and_lead_right() {
    let node = plain_graph(6, [(0, 5), (1, 4), (2, 3)]);
    assert!(node.edges.iter().all(|edge| edge.route.len() == 2 && edge.route[0].x < edge.route[1].x));
}

#[test]
fn a_long_chain_is_folded_into_rows() {
    let Rectangle { width, height, .. } = plain_graph(50, (1..50).map(|to| (to - 1, to))).bounds;
    assert!(width < 3 * height && height < 3 * width, "{width} by {height}");
}
