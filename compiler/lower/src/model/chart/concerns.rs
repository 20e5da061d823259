//! Which states react to which cause, so that the code for one cause costs no look at the rest of a large chart.

use super::Cause;
use compsim_check::hir::{Chart, StateId, StateKind, Trigger};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Concerns {
    /// Each state with a transition that names the cause, or with `None` for a deferral.
    named: FxHashMap<Cause, Vec<(StateId, Option<usize>)>>,
    for_any_signal: Vec<(StateId, Option<usize>)>,
    /// The final states that end the chart.
    pub halts: Vec<StateId>,
    known: FxHashMap<Cause, Rc<Concerned>>,
}

/// The part of a chart that one cause can move.
#[derive(Default)]
pub(super) struct Concerned {
    /// The states that have transitions or a deferral for the cause, with those transitions in the order written.
    pub own: BTreeMap<StateId, BTreeSet<usize>>,
    /// For each state, the children that are or hold such states.
    leads: FxHashMap<StateId, BTreeSet<StateId>>,
}

impl Concerns {
    pub fn new(chart: &Chart) -> Concerns {
        let mut concerns = Concerns::default();
        for (number, transition) in chart.transitions.iter().enumerate().filter(|(_, it)| !it.is_addition) {
            let entry = (transition.source, Some(number));
            let mut add = |cause| concerns.named.entry(cause).or_default().push(entry);
            match &transition.trigger {
                Trigger::Signals(signals) => signals.iter().for_each(|&signal| add(Some(signal))),
                Trigger::Eventless => add(None),
                Trigger::AnySignal => concerns.for_any_signal.push(entry),
                Trigger::After(_) => {}
            }
        }
        for (id, state) in chart.states.iter().enumerate() {
            for &signal in &state.defers {
                concerns.named.entry(Some(signal)).or_default().push((id, None));
            }
            if state.kind == StateKind::Final && state.parent == Some(0) {
                concerns.halts.push(id);
            }
        }
        concerns
    }

    pub fn of(&mut self, chart: &Chart, cause: Cause) -> Rc<Concerned> {
        let find = || {
            let mut concerned = Concerned::default();
            let general = if cause.is_some() { self.for_any_signal.as_slice() } else { &[] };
            for &(state, transition) in self.named.get(&cause).into_iter().flatten().chain(general) {
                concerned.own.entry(state).or_default().extend(transition);
                for (child, parent) in chart.ancestry(state).zip(chart.ancestry(state).skip(1)) {
                    if !concerned.leads.entry(parent).or_default().insert(child) {
                        break;
                    }
                }
            }
            // Once the chart has ended, what stands directly in the model must not be chosen either.
            if concerned.own.contains_key(&0) {
                concerned.leads.entry(0).or_default().extend(&self.halts);
            }
            Rc::new(concerned)
        };
        self.known.entry(cause).or_insert_with(find).clone()
    }
}

impl Concerned {
    pub fn children(&self, state: StateId) -> Vec<StateId> {
        self.leads.get(&state).into_iter().flatten().copied().collect()
    }

    pub fn transitions_of(&self, state: StateId) -> impl Iterator<Item = usize> {
        self.own.get(&state).into_iter().flatten().copied()
    }

    pub fn transitions(&self) -> BTreeSet<usize> {
        self.own.values().flatten().copied().collect()
    }
}
