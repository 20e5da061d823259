//! Which column each child stands in, so that most edges lead to the right.

use crate::figure::{Node, Side};
use std::collections::VecDeque;

/// More columns than this are folded into rows, if they are thin.
const MOST_COLUMNS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub row: usize,
    pub column: usize,
}

pub(super) fn rank(node: &Node) -> Vec<usize> {
    let count = node.children.len();
    let discovered = discovery_order(node);
    let mut successors = vec![Vec::new(); count];
    for edge in &node.edges {
        if let [Some(from), Some(to)] = edge.ends.map(|end| end.child) {
            let is_turned = edge.arrowheads[0] && discovered[to] < discovered[from];
            if is_turned { successors[to].push(from) } else { successors[from].push(to) }
        }
    }
    let sequence = flow_order(&successors, &discovered);
    let mut places = vec![0; count];
    sequence.iter().enumerate().for_each(|(place, &child)| places[child] = place);
    let mut later = vec![Vec::new(); count];
    let mut entering = vec![0; count];
    for (from, targets) in successors.iter().enumerate() {
        for &to in targets.iter().filter(|&&to| to != from) {
            let (first, second) = if places[from] < places[to] { (from, to) } else { (to, from) };
            later[first].push(second);
            entering[second] += 1;
        }
    }
    let mut ranks = vec![0; count];
    for &child in &sequence {
        later[child].iter().for_each(|&next| ranks[next] = ranks[next].max(ranks[child] + 1));
    }
    // Moving right shortens more edges than it lengthens.
    for &child in sequence.iter().rev().filter(|&&child| later[child].len() > entering[child]) {
        ranks[child] = later[child].iter().map(|&next| ranks[next] - 1).min().unwrap_or(0);
    }
    ranks
}

/// When a search along all edges, in both directions, comes to each child. It starts at the left border.
fn discovery_order(node: &Node) -> Vec<usize> {
    let count = node.children.len();
    let mut neighbours = vec![Vec::new(); count];
    let mut borders = vec![1; count];
    for edge in &node.edges {
        for [near, far] in [edge.ends, [edge.ends[1], edge.ends[0]]] {
            match (near.child, far.child) {
                (Some(near), Some(far)) => neighbours[near].push(far),
                (Some(near), None) if node.port(far).side == Some(Side::Left) => borders[near] = 0,
                (Some(near), None) if borders[near] == 1 => borders[near] = 2,
                _ => {}
            }
        }
    }
    let mut starts: Vec<usize> = (0..count).collect();
    starts.sort_by_key(|&child| borders[child]);
    let mut order = vec![usize::MAX; count];
    let mut times = 0..;
    for start in starts {
        let mut queue = VecDeque::from([start]);
        while let Some(child) = queue.pop_front() {
            if order[child] == usize::MAX {
                order[child] = times.next().unwrap_or_default();
                queue.extend(&neighbours[child]);
            }
        }
    }
    order
}

/// The children in an order in which only edges that close a cycle lead backwards.
fn flow_order(successors: &[Vec<usize>], discovered: &[usize]) -> Vec<usize> {
    let mut is_entered = vec![false; successors.len()];
    successors.iter().flatten().for_each(|&target| is_entered[target] = true);
    let mut roots: Vec<usize> = (0..successors.len()).collect();
    roots.sort_by_key(|&child| (is_entered[child], discovered[child]));
    let mut is_seen = vec![false; successors.len()];
    let mut finished = Vec::new();
    for root in roots {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        let mut stack = vec![(root, successors[root].iter())];
        while let Some((child, rest)) = stack.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(&next) => stack.push((next, successors[next].iter())),
                None => {
                    finished.push(*child);
                    stack.pop();
                }
            }
        }
    }
    finished.reverse();
    finished
}

/// Turns each free port of a child toward what it is connected to.
pub(super) fn choose_sides(node: &mut Node, ranks: &[usize]) {
    let mut pulls: Vec<Vec<i32>> = node.children.iter().map(|child| vec![0; child.ports.len()]).collect();
    for edge in &node.edges {
        for (near, far, is_start) in [(edge.ends[0], edge.ends[1], true), (edge.ends[1], edge.ends[0], false)] {
            let Some(child) = near.child else { continue };
            let is_rightward = match far.child {
                None => node.port(far).side == Some(Side::Right),
                Some(other) if other == child => is_start || near == far,
                Some(other) => ranks[other] > ranks[child],
            };
            pulls[child][near.port] += if is_rightward { 1 } else { -1 };
        }
    }
    for (child, pulls) in node.children.iter_mut().zip(pulls) {
        for (port, pull) in child.ports.iter_mut().zip(pulls) {
            port.side.get_or_insert(if pull > 0 { Side::Right } else { Side::Left });
        }
    }
}

/// Breaks a long chain into rows, like text, and spreads a crowd of unconnected children over a grid below it.
pub(super) fn fold(node: &Node, ranks: &[usize]) -> Vec<Cell> {
    let mut is_loose = vec![true; ranks.len()];
    node.edges.iter().flat_map(|edge| edge.ends).filter_map(|end| end.child).for_each(|child| is_loose[child] = false);
    let loose = is_loose.iter().filter(|&&is_loose| is_loose).count();
    let length = ranks.iter().max().map_or(1, |last| last + 1);
    let is_thin = length > MOST_COLUMNS && ranks.len() - loose < 2 * length;
    let rows = if is_thin { length.div_ceil(length.isqrt().max(MOST_COLUMNS - 2)) } else { 1 };
    let columns = length.div_ceil(rows);
    let grid = if loose > 5 { columns.max(loose.isqrt()) } else { 1 };
    let mut placed = 0;
    let cell = |(&rank, is_loose): (&usize, bool)| {
        placed += usize::from(is_loose);
        match is_loose {
            true => Cell { row: rows, column: (placed - 1) % grid },
            false => Cell { row: rank / columns, column: rank % columns },
        }
    };
    ranks.iter().zip(is_loose).map(cell).collect()
}
