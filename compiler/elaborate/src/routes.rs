//! From the graph of pins to flat routes: following each output through the ports of composites to the inputs it
//! reaches.

use crate::OpenInput;
use crate::elaborator::Elaborator;
use crate::flatten::{Edge, Graph, Pin, PinKind};
use compsim_check::{Code, Diagnostic};
use compsim_ir::FunctionId;
use compsim_limits::Limit;
use compsim_runtime::network::{AdapterId, Route, Routes};
use indexmap::IndexSet;
use std::ops::Range;

/// The edges that leave each junction, in a list that is sorted by origin.
fn junction_edges(edges: &[Edge], junctions: usize) -> Vec<Range<u32>> {
    let mut ranges = vec![0..0; junctions];
    for (index, edge) in edges.iter().enumerate() {
        if let PinKind::Junction(junction) = edge.from.kind() {
            let range = &mut ranges[junction];
            *range = if range.start == range.end { index as u32 } else { range.start }..index as u32 + 1;
        }
    }
    ranges
}

/// The junctions, each after all that it leads to; or the edges of a ring.
fn downstream_first(edges: &[Edge], ranges: &[Range<u32>]) -> Result<Vec<usize>, Vec<Edge>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; ranges.len()];
    let mut order = Vec::with_capacity(ranges.len());
    let mut path: Vec<(usize, Range<u32>)> = Vec::new();
    for root in 0..ranges.len() {
        let mut next = Some(root);
        loop {
            match next.take().map(|junction| (junction, marks[junction])) {
                Some((junction, Mark::New)) => {
                    marks[junction] = Mark::Open;
                    path.push((junction, ranges[junction].clone()));
                }
                Some((junction, Mark::Open)) => {
                    let ring = path.iter().skip_while(|(passed, _)| *passed != junction);
                    return Err(ring.map(|(_, rest)| edges[rest.start as usize - 1]).collect());
                }
                _ => {}
            }
            let Some((junction, rest)) = path.last_mut() else { break };
            match rest.next().map(|edge| edges[edge as usize].to.kind()) {
                Some(PinKind::Junction(target)) => next = Some(target),
                Some(_) => {}
                None => {
                    marks[*junction] = Mark::Done;
                    order.push(*junction);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}

impl Graph {
    /// The sort is stable, so that edges from one pin keep the order that their composite gave them.
    pub fn sort(&mut self) {
        if !self.edges.is_sorted_by_key(|edge| edge.from) {
            self.edges.sort_by_key(|edge| edge.from);
        }
    }

    /// For each junction of a sorted graph, whether its events get to some model.
    pub fn live_junctions(&self) -> Vec<bool> {
        let ranges = junction_edges(&self.edges, self.junctions);
        let mut is_live = vec![false; self.junctions];
        for junction in downstream_first(&self.edges, &ranges).unwrap_or_default() {
            is_live[junction] = ranges[junction].clone().any(|edge| match self.edges[edge as usize].to.kind() {
                PinKind::Junction(next) => is_live[next],
                _ => true,
            });
        }
        is_live
    }
}

impl Elaborator<'_> {
    /// Reports connections that would pass an event round and round without a model in between.
    pub fn check_rings(&mut self) {
        self.graph.sort();
        let Err(ring) = downstream_first(&self.graph.edges, &junction_edges(&self.graph.edges, self.graph.junctions))
        else {
            return;
        };
        let places: IndexSet<_> = ring.iter().map(|edge| self.evaluation.lowerer.location(edge.site)).collect();
        // A composite's connections get their sites after those of its parts, so the last one closes the ring.
        let closing = ring.iter().map(|edge| edge.site).max().unwrap_or_default();
        let error = Diagnostic::new(
            Code::CyclicComposition,
            self.evaluation.lowerer.location(closing),
            "these connections form a ring with no model in it",
        );
        let error = places.into_iter().take(8).fold(error, |error, place| error.label(place, "passes the event on"));
        self.report.add(error.help("an event would circle for ever; put a model in between, or remove a connection"));
    }

    /// Fills the network's routes, and gives each open input a slot.
    pub fn flatten(&mut self, open: Vec<(OpenInput, Pin)>) -> Vec<OpenInput> {
        let mut graph = std::mem::take(&mut self.graph);
        let first_junction_edge = graph.edges.partition_point(|edge| matches!(edge.from.kind(), PinKind::Output(_)));
        let slots = graph.outputs..graph.outputs + open.len();
        let feeds =
            open.iter().zip(slots.clone()).map(|((_, pin), slot)| Edge::direct(Pin::new(PinKind::Output(slot)), *pin));
        graph.edges.splice(first_junction_edge..first_junction_edge, feeds);
        let mut ranges = junction_edges(&graph.edges, graph.junctions);
        let edges = &mut graph.edges;

        // Counting first refuses an explosion of paths at once, and shortcuts keep deep hierarchies from costing each
        // sender.
        let mut reach = vec![0_u64; graph.junctions];
        let reach_of =
            |reach: &[u64], edge: &Edge| if let PinKind::Junction(next) = edge.to.kind() { reach[next] } else { 1 };
        for junction in downstream_first(edges, &ranges).unwrap_or_default() {
            let Range { start, end } = ranges[junction].clone();
            let mut kept = start;
            for index in start..end {
                let mut edge = edges[index as usize];
                reach[junction] = reach[junction].saturating_add(reach_of(&reach, &edge));
                if let PinKind::Junction(next) = edge.to.kind() {
                    match &edges[ranges[next].start as usize..ranges[next].end as usize] {
                        [] => continue,
                        [only] if only.step().is_none() => edge.to = only.to,
                        _ => {}
                    }
                }
                edges[kept as usize] = edge;
                kept += 1;
            }
            ranges[junction].end = kept;
        }
        let sources = &edges[..first_junction_edge + open.len()];
        let total = sources.iter().fold(0, |sum: u64, edge| sum.saturating_add(reach_of(&reach, edge)));
        self.spent[Limit::Couplings as usize] = 0;
        if !self.spend(Limit::Couplings, total, self.top.location(self.db)) {
            return Vec::new();
        }

        let mut adapters: IndexSet<Vec<FunctionId>> = IndexSet::from([Vec::new()]);
        let network = &mut self.network;
        let mut pending = Vec::new();
        network.routes = Routes::with_capacity(total as usize);
        for source in sources {
            let PinKind::Output(slot) = source.from.kind() else { unreachable!("outputs sort before junctions") };
            network.route_starts.resize(slot + 1, network.routes.count() as u32);
            pending.push((source, AdapterId(0)));
            while let Some((edge, before)) = pending.pop() {
                let extended = |step| {
                    AdapterId::new(adapters.insert_full([adapters[before.index()].as_slice(), &[step]].concat()).0)
                };
                let adapter = edge.step().map_or(before, extended);
                match edge.to.kind() {
                    PinKind::Input(input) => network.routes.push(Route { adapter, ..graph.inputs.get(input) }),
                    PinKind::Junction(next) => {
                        pending.extend(ranges[next].clone().rev().map(|edge| (&edges[edge as usize], adapter)))
                    }
                    PinKind::Output(_) => unreachable!("no coupling ends at an output"),
                }
            }
        }
        network.route_starts.resize(slots.end + 1, network.routes.count() as u32);
        network.adapters = adapters.into_iter().collect();
        open.into_iter().zip(slots).map(|((input, _), slot)| OpenInput { slot: slot as u32, ..input }).collect()
    }
}
