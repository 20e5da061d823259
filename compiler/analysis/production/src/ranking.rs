//! An order of the nodes that follows from the graph alone, and not from how they are numbered.
//!
//! Nodes are told apart by how many neighbours they have in each class, until no class splits any more. Then one node
//! of a class is singled out, and so on. Exact canonical forms take exponential time in the worst case; this takes
//! O(e log n), and errs only if nodes look alike even after each has been singled out on trial, yet are not symmetric.

use crate::graph::Graph;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// How many nodes and edges the trials of one graph may look at.
const TRIAL_BUDGET: usize = 2_000_000;

/// Classes of nodes, in order. A class is known by the place of its first node.
#[derive(Clone)]
struct Partition {
    order: Vec<usize>,
    place_of: Vec<usize>,
    class_of: Vec<usize>,
    ends: Vec<usize>,
    /// The classes by which others have yet to be split.
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
}

/// The rank of each node. It rises with the kind.
pub(crate) fn ranks(graph: &Graph) -> Vec<usize> {
    let mut partition = Partition::by_kind(graph);
    let mut budget = TRIAL_BUDGET;
    let size = graph.is_kept.iter().filter(|is_kept| **is_kept).count() + graph.edges.len();
    partition.refine(graph);
    for class in 0..graph.nodes.len() {
        while let members @ [first, _, ..] = &partition.order[class..partition.ends[class]] {
            let mut chosen = *first;
            let cost = members.len().saturating_mul(size);
            if let Some(left) = budget.checked_sub(cost) {
                budget = left;
                let outcome = |node: &usize| {
                    let mut trial = partition.clone();
                    trial.single_out(graph, *node);
                    trial.edges_between_classes(graph)
                };
                chosen = members.iter().copied().min_by_key(outcome).unwrap_or(chosen);
            }
            partition.single_out(graph, chosen);
        }
    }
    partition.place_of
}

impl Partition {
    fn by_kind(graph: &Graph) -> Partition {
        let count = graph.nodes.len();
        let kind = |node: usize| (!graph.is_kept[node], graph.nodes[node]);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&node| kind(node));
        let mut place_of = vec![0; count];
        let mut class_of = vec![0; count];
        let mut ends = vec![0; count];
        let mut pending = VecDeque::new();
        let mut is_pending = vec![false; count];
        let mut class = 0;
        for (place, &node) in order.iter().enumerate() {
            // Nodes that have dissolved come last and are never in a tie, so they cannot change the others' order.
            if place == 0 || kind(order[place - 1]) != kind(node) || !graph.is_kept[node] {
                class = place;
                pending.push_back(class);
                is_pending[class] = true;
            }
            (place_of[node], class_of[node], ends[class]) = (place, class, place + 1);
        }
        Partition { order, place_of, class_of, ends, pending, is_pending }
    }

    fn single_out(&mut self, graph: &Graph, node: usize) {
        self.split(&[(self.class_of[node], 1, node)]);
        self.refine(graph);
    }

    fn edges_between_classes(&self, graph: &Graph) -> Vec<(usize, usize)> {
        let mut ends: Vec<_> = graph.edges.iter().map(|it| (self.class_of[it.from], self.class_of[it.to])).collect();
        ends.sort_unstable();
        ends
    }

    fn refine(&mut self, graph: &Graph) {
        while let Some(class) = self.pending.pop_front() {
            self.is_pending[class] = false;
            let members = self.order[class..self.ends[class]].to_vec();
            for (edges, is_forward) in [(&graph.incoming, false), (&graph.outgoing, true)] {
                let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
                for edge in members.iter().flat_map(|&node| &edges[node]).map(|&edge| graph.edges[edge]) {
                    *counts.entry(if is_forward { edge.to } else { edge.from }).or_default() += 1;
                }
                let mut met: Vec<_> =
                    counts.into_iter().map(|(node, count)| (self.class_of[node], count, node)).collect();
                met.sort_unstable();
                met.chunk_by(|a, b| a.0 == b.0).for_each(|of_one_class| self.split(of_one_class));
            }
        }
    }

    /// Moves the nodes, each with its class and its count, to the end of that class: one new class for each count.
    fn split(&mut self, met: &[(usize, usize, usize)]) {
        let class = met[0].0;
        let end = self.ends[met[0].0];
        let first = end - met.len();
        let mut starts = Vec::from_iter((first > class).then_some(class));
        for (offset, &(_, count, node)) in met.iter().enumerate() {
            let place = first + offset;
            let old_place = self.place_of[node];
            self.order.swap(place, old_place);
            (self.place_of[self.order[old_place]], self.place_of[node]) = (old_place, place);
            if offset == 0 || met[offset - 1].1 != count {
                starts.push(place);
            }
            self.class_of[node] = starts[starts.len() - 1];
        }
        for (index, &start) in starts.iter().enumerate() {
            self.ends[start] = starts.get(index + 1).copied().unwrap_or(end);
        }
        // What the largest piece could tell follows from the others, if the whole has had its turn.
        let largest = starts.iter().copied().max_by_key(|&start| self.ends[start] - start);
        let spared = if self.is_pending[class] { Some(class) } else { largest };
        for start in starts.into_iter().filter(|&start| Some(start) != spared) {
            self.is_pending[start] = true;
            self.pending.push_back(start);
        }
    }
}
