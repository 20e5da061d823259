//! One port of `this` or of a part: which of its positions the connections take (Def. 8 and 9).

use super::configurator::{Turns, collision};
use super::instance::{Outside, has_role};
use super::parameters::Limits;
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::Location;
use compsim_check::hir::{Port, PortKind};

/// The ends of one `connect` statement that lead to the port.
pub(super) struct Arrival {
    pub turns: Turns,
    pub position: Option<Term>,
    /// Holds only if the other end leads to some part.
    pub live: Term,
    pub location: Location,
}

pub(super) struct Terminal<'a> {
    /// Such as `hub.down`.
    pub name: String,
    pub port: &'a Port,
    pub limits: Limits,
    pub arrivals: Vec<Arrival>,
}

impl Prover<'_, '_> {
    pub(super) fn sometime(&mut self, facts: Term, turns: &Turns) -> Term {
        let turns = turns.renamed().0;
        self.oracle.exists(facts, &turns.variables, turns.guard)
    }

    fn how_often(&mut self, facts: Term, turns: &Turns, location: Location) -> Term {
        if let Some(count) = self.oracle.count(facts, &turns.variables, turns.guard) {
            return count;
        }
        let what = "how many connections take a position by themselves here";
        self.give_up(facts & collision((turns, &[]), (turns, &[])), location, what);
        self.sometime(facts, turns).choose(1.into(), 0.into())
    }

    /// Demands that each end gets a position of its own. `attached` in the result is exact.
    pub(super) fn seat(&mut self, facts: Term, Terminal { name, port, limits, mut arrivals }: Terminal) -> Outside {
        let is_single = match port.kind {
            PortKind::Plain { is_array, .. } => !is_array,
            PortKind::Role { .. } => limits.max.and_then(Term::constant) == Some(1),
        };
        for arrival in arrivals.iter_mut().filter(|_| is_single) {
            arrival.position.get_or_insert(1.into());
        }
        let named: Vec<(&Arrival, Term)> = arrivals.iter().filter_map(|it| Some((it, it.position?))).collect();
        let unnamed: Vec<&Arrival> = arrivals.iter().filter(|arrival| arrival.position.is_none()).collect();
        let position = Term::variable();
        let mut attached = Vec::new();
        let mut live = Vec::new();
        for (index, &(arrival, at)) in named.iter().enumerate() {
            let turns = &arrival.turns;
            let location = arrival.location;
            self.demand(facts & turns.guard, limits.contain(at), location, format!("`{name}` has this position"));
            if self.is_out_of_time(facts, location) {
                break;
            }
            for &(other, other_at) in named[..=index].iter().filter(|_| has_role(port)) {
                let twice = collision((turns, &[at]), (&other.turns, &[other_at]));
                self.demand(facts, !twice, location, format!("no position of `{name}` is connected twice"));
            }
            let here = turns.only(at.equals(position));
            attached.push(self.sometime(facts, &here));
            live.push(match arrival.live.is(true) {
                true => attached[index],
                false => self.sometime(facts, &here.only(arrival.live)),
            });
        }
        let mut attached = any(attached);
        let mut live = any(live);
        if let Some(first) = unnamed.first() {
            // Together they take the lowest positions that no connection names, in whatever order.
            let location = first.location;
            let count = unnamed.iter().fold(Term::from(0), |sum, it| sum + self.how_often(facts, &it.turns, location));
            let mut free_up_to = |last: Term| {
                let earlier = Term::variable();
                let guard = earlier.within(1, last) & attached.replace([(position, earlier)]);
                last - self.how_often(facts, &Turns { variables: vec![earlier], guard }, location)
            };
            let has_room = all(limits.max.map(|max| count.at_most(free_up_to(max))));
            let is_taken = all([position.at_least(1), !attached, free_up_to(position).at_most(count)]);
            self.demand(facts, has_room, location, format!("`{name}` has a position left for each connection"));
            let dead_end = any(unnamed.iter().map(|it| self.sometime(facts, &it.turns.only(!it.live))));
            (attached, live) = (attached | is_taken, live | (is_taken & !dead_end));
        }
        Outside { position, attached, live }
    }
}
