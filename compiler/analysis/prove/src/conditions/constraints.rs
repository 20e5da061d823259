//! `@origin` and `@destination`: no event comes from or goes to a model that lacks the concept.
//!
//! All positions of a port count as one, and so do all parts of one `part` statement.

use super::rings::Circuit;
use crate::logic::Term;
use crate::prover::Prover;
use compsim_check::{Item, Location, Span, port_constraints};
use compsim_elaborate::has_concept;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// A coupling, from its sending end to its receiving one.
pub(super) struct Flow {
    /// The `part` statement, or `None` for `this`; the port; and the event port.
    pub ends: [(Option<Span>, usize, usize); 2],
    pub facts: Term,
    pub location: Location,
}

/// A circuit, a port and an event port.
type Socket = (usize, usize, usize);

/// A flow between two circuits.
struct Link<'a> {
    flow: &'a Flow,
    ends: [Socket; 2],
}

fn links(circuits: &[Circuit]) -> Vec<Link<'_>> {
    let mut links = Vec::new();
    for (own, circuit) in circuits.iter().enumerate() {
        for flow in &circuit.flows {
            let [senders, receivers] = flow.ends.map(|(statement, port, event)| {
                let parts = circuit.parts.iter().filter(|part| Some(part.1) == statement).map(|part| part.2);
                Vec::from_iter(parts.chain(statement.is_none().then_some(own)).map(|owner| (owner, port, event)))
            });
            links.extend(
                senders.iter().flat_map(|&from| receivers.iter().map(move |&to| Link { flow, ends: [from, to] })),
            );
        }
    }
    links
}

impl Prover<'_, '_> {
    pub(super) fn demand_concepts(&mut self, circuits: &[Circuit]) {
        let db = self.db;
        let file = self.scope.file(self.db);
        let constraints = circuits.iter().flat_map(|circuit| port_constraints(db, circuit.item));
        let wishes: IndexSet<(bool, &[Item])> = constraints.map(|(.., it)| (it.is_origin, &it.concepts[..])).collect();
        let links = if wishes.is_empty() { Vec::new() } else { links(circuits) };
        for (is_origin, wanted) in wishes {
            let far = usize::from(!is_origin);
            // `None` if the link leads on to or from others, which then decide.
            let fits = |link: &Link| {
                link.flow.ends[far].0.and_then(|_| has_concept(db, file, circuits[link.ends[far].0].item, wanted))
            };
            let mut onward: FxHashMap<Socket, Vec<Socket>> = FxHashMap::default();
            for link in links.iter().filter(|link| fits(link).is_none()) {
                onward.entry(link.ends[far]).or_default().push(link.ends[1 - far]);
            }
            for start in links.iter().filter(|link| fits(link) == Some(false)) {
                let mut pending = vec![start.ends[1 - far]];
                let mut seen = FxHashSet::default();
                while let Some(socket @ (circuit, port, event)) = pending.pop() {
                    let is_broken = port_constraints(db, circuits[circuit].item).iter().any(|(at, of, it)| {
                        (*at, *of, it.is_origin, &it.concepts[..]) == (port, event, is_origin, wanted)
                    });
                    let claim = "the events of this connection meet every `@origin` and `@destination`";
                    self.demand(start.flow.facts, Term::truth(!is_broken), start.flow.location, claim);
                    pending.extend(onward.get(&socket).into_iter().flatten().filter(|next| seen.insert(**next)));
                }
            }
        }
    }
}
