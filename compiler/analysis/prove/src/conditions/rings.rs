//! Connections that pass an event round with no model in between (Def. 20).
//!
//! All parts of one name count as one. A ring that is left in that picture is none if an index moves one way along it.

use super::configurator::Made;
use super::constraints::Flow;
use crate::logic::{Term, any};
use crate::prover::Prover;
use compsim_check::hir::Owner;
use compsim_check::{Item, Location, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

type Socket = (Owner, Name);
/// The inputs of a composite, each with an output that it feeds with no model in between.
type Passages = FxHashSet<(Name, Name)>;
type Graph = FxHashMap<Socket, Vec<Socket>>;

/// The ways that events take in an instance.
pub(crate) struct Circuit {
    /// Its component, or its interface if no implementation is chosen.
    pub(super) item: Item,
    pub(super) flows: Vec<Flow>,
    /// The plain connections.
    wires: Vec<Wire>,
    /// Each family, with one of its `part` statements and the circuit of what that adds.
    pub(super) parts: Vec<(usize, Span, usize)>,
}

#[derive(Clone)]
struct Wire {
    ends: [Socket; 2],
    indices: [Vec<Term>; 2],
    facts: Term,
    /// The `part` statements that can have added the receiver, each with when it has.
    receivers: Vec<(Span, Term)>,
    location: Location,
}

impl Circuit {
    pub(super) fn of(item: Item) -> Circuit {
        Circuit { item, flows: Vec::new(), wires: Vec::new(), parts: Vec::new() }
    }

    pub(super) fn add(&mut self, made: &Made, facts: Term, receivers: Vec<(Span, Term)>, location: Location) {
        let ends = made.connection.ends.each_ref().map(|end| (end.owner, end.port_name.clone()));
        self.wires.push(Wire { ends, indices: made.indices.clone(), facts, receivers, location });
    }

    fn graph(&self, passages: &[Passages]) -> Graph {
        let through_parts = self.parts.iter().flat_map(|&(family, _, circuit)| {
            let socket = move |port: &Name| (Owner::Family(family), port.clone());
            passages[circuit].iter().map(move |(input, output)| [socket(input), socket(output)])
        });
        let mut graph = Graph::default();
        for [from, to] in self.wires.iter().map(|wire| wire.ends.clone()).chain(through_parts) {
            graph.entry(from).or_default().push(to);
        }
        graph
    }
}

fn reachable<'a>(graph: &'a Graph, start: &Socket) -> FxHashSet<&'a Socket> {
    let mut seen = FxHashSet::default();
    let mut pending = Vec::from_iter(graph.get(start));
    while let Some(next) = pending.pop() {
        pending.extend(next.iter().filter(|socket| seen.insert(*socket)).filter_map(|socket| graph.get(socket)));
    }
    seen
}

/// A recursion makes the circuits depend on each other, so this goes on until nothing is added.
fn passages(circuits: &[Circuit]) -> Vec<Passages> {
    let mut passages = vec![Passages::default(); circuits.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (index, circuit) in circuits.iter().enumerate().rev() {
            let graph = circuit.graph(&passages);
            for input in graph.keys().filter(|socket| socket.0 == Owner::This) {
                for output in reachable(&graph, input).into_iter().filter(|socket| socket.0 == Owner::This) {
                    has_grown |= passages[index].insert((input.1.clone(), output.1.clone()));
                }
            }
        }
    }
    passages
}

impl Prover<'_, '_> {
    pub(super) fn rule_out_rings(&mut self, circuits: Vec<Circuit>) {
        let passages = passages(&circuits);
        for mut circuit in circuits {
            // A wire counts only where its receiver passes something on.
            let passing = circuit.parts.iter().filter(|(.., inner)| !passages[*inner].is_empty());
            let passing: FxHashSet<Span> = passing.map(|(_, statement, _)| *statement).collect();
            circuit.wires.retain_mut(|wire| {
                let receivers = wire.receivers.iter().filter(|(statement, _)| passing.contains(statement));
                wire.facts = wire.facts & any(receivers.map(|(_, is_it)| *is_it));
                !wire.facts.is(false)
            });
            loop {
                let graph = circuit.graph(&passages);
                let is_in_ring = |wire: &&Wire| reachable(&graph, &wire.ends[1]).contains(&wire.ends[0]);
                let Some(first) = circuit.wires.iter().find(is_in_ring).cloned() else { break };
                let ahead = reachable(&graph, &first.ends[0]);
                let (mut ring, others): (Vec<Wire>, Vec<Wire>) = circuit.wires.drain(..).partition(|wire| {
                    ahead.contains(&wire.ends[0]) && reachable(&graph, &wire.ends[1]).contains(&first.ends[0])
                });
                circuit.wires = others;
                if self.thin_out(&mut ring) {
                    circuit.wires.extend(ring);
                } else {
                    let facts = any(ring.iter().map(|wire| wire.facts));
                    let claim = "each ring through here has a model in it";
                    self.demand(facts, Term::truth(false), first.location, claim);
                }
            }
        }
    }

    /// Drops the wires along which an index moves on that never moves back. Gives whether there were any.
    fn thin_out(&mut self, ring: &mut Vec<Wire>) -> bool {
        let before = ring.len();
        let rank = ring.iter().flat_map(|wire| &wire.indices).map(Vec::len).max().unwrap_or(0);
        for (index, sign) in (0..rank).flat_map(|index| [(index, 1), (index, -1)]) {
            let step = |wire: &Wire| {
                let [from, to] = wire.indices.each_ref().map(|it| it.get(index).copied().unwrap_or(0.into()));
                (to - from) * sign
            };
            if ring.iter().all(|wire| self.oracle.proves(wire.facts, step(wire).at_least(0))) {
                ring.retain(|wire| !self.oracle.proves(wire.facts, step(wire).at_least(1)));
            }
        }
        ring.len() < before
    }
}
