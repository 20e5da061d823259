//! Visiting the states breadth first, so that a counterexample is a shortest one.

use crate::automaton::{Ending, Rules};
use crate::store::Store;
use crate::system::{Steps, System};
use crate::{Gap, Limits};
use std::time::Instant;

/// A state with the move that is taken in it.
pub type Edge = (u32, u32);

pub enum Trouble {
    Deadlock(u32),
    Fault(Edge),
}

pub struct Explorer<'a> {
    pub system: System<'a>,
    pub store: Store,
    /// The states below this number have all their successors in the store.
    pub expanded: u32,
    /// The first thing that keeps the search from being complete, and the move that shows it.
    pub gap: Option<(Gap, Option<Edge>)>,
    /// Whether a step has lacked room.
    pub has_waited: bool,
    pub state: Vec<u32>,
    pub steps: Steps,
}

impl<'a> Explorer<'a> {
    pub fn new(rules: Rules<'a>) -> Self {
        let system = System::new(rules);
        Explorer {
            store: Store::new(system.slots()),
            system,
            expanded: 0,
            gap: None,
            has_waited: false,
            state: Vec::new(),
            steps: Steps::default(),
        }
    }

    pub fn visit(&mut self, state: u32) {
        self.store.unpack(state, &mut self.state);
        self.system.steps(&self.state, &mut self.steps);
    }

    pub fn explore(&mut self, limits: &Limits) -> Option<Trouble> {
        let mut measured = (0, 0);
        let mut known_moves = 0;
        while (self.expanded as usize) < self.store.count() {
            let current = self.expanded;
            // What the automata take is counted only now and then, since that means a look at each.
            if self.system.moves.len() > measured.0 + 64 || current.is_multiple_of(4096) {
                measured = (self.system.moves.len(), self.system.bytes());
            }
            let has_run_code = std::mem::replace(&mut known_moves, self.system.moves.len()) < known_moves;
            let limit = if self.store.count() > limits.states {
                Some(Gap::States)
            } else if self.store.bytes() + measured.1 > limits.bytes {
                Some(Gap::Memory)
            } else {
                ((has_run_code || current.is_multiple_of(64)) && Instant::now() > limits.deadline).then_some(Gap::Time)
            };
            if let Some(limit) = limit {
                self.gap.get_or_insert((limit, None));
                return None;
            }
            self.visit(current);
            for (_, changes) in &self.steps.taken {
                self.store.add(current, &self.steps.changes[changes.clone()]);
            }
            self.expanded += 1;
            self.has_waited |= !self.steps.blocked.is_empty();
            if (self.steps.taken.is_empty() || !self.steps.last.is_empty())
                && let Some(trouble) = self.examine(current)
            {
                return Some(trouble);
            }
        }
        None
    }

    #[cold]
    fn examine(&mut self, current: u32) -> Option<Trouble> {
        for &last in &self.steps.last {
            let gap = match self.system.moves[last as usize].ending {
                Ending::Faults(..) => return Some(Trouble::Fault((current, last))),
                Ending::Undecided(site, deed) => Gap::Code { site, deed },
                Ending::Bursts => Gap::Burst,
                _ => continue,
            };
            self.gap.get_or_insert((gap, Some((current, last))));
        }
        if !self.steps.last.is_empty() || self.steps.is_ending {
            return None;
        } else if let Some(&blocked) = self.steps.blocked.first() {
            self.gap.get_or_insert((Gap::Full, Some((current, blocked))));
            return None;
        }
        let mut automata = self.system.automata.iter().zip(&self.state);
        automata
            .any(|(automaton, &local)| automaton.waits(local).next().is_some())
            .then_some(Trouble::Deadlock(current))
    }

    /// The moves in a state, each with the state that it leads to if that is known.
    pub fn successors(&mut self, state: u32) -> impl Iterator<Item = (u32, Option<u32>)> {
        self.visit(state);
        let Steps { taken, changes, .. } = &self.steps;
        let store = &mut self.store;
        taken.iter().map(move |(found, stretch)| (*found, store.get(state, &changes[stretch.clone()])))
    }

    /// From the first state.
    pub fn path_to(&mut self, mut state: u32) -> Vec<Edge> {
        let mut path = Vec::new();
        while state != 0 {
            let parent = self.store.parents[state as usize];
            let ways: Vec<_> = self.successors(parent).filter(|way| way.1 == Some(state)).map(|way| way.0).collect();
            path.extend(
                ways.into_iter().min_by_key(|&way| self.system.moves[way as usize].doubt).map(|way| (parent, way)),
            );
            state = parent;
        }
        path.reverse();
        path
    }
}
