//! The W3C algorithm, as plainly as possible, for charts whose actions log, raise, send and count.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Kind {
    #[default]
    State,
    Parallel,
    Final,
    Shallow,
    Deep,
}

#[derive(Clone)]
pub enum Action {
    Log(String),
    Raise(&'static str),
    /// To the chart itself, after some seconds, with an id.
    Send(&'static str, u32, &'static str),
    Cancel(&'static str),
    /// Uses up one of the turns that keep a chart from going on for ever.
    Spend,
}

#[derive(Clone, Default)]
pub struct Transition {
    pub source: usize,
    pub events: Vec<String>,
    pub needs_turn: bool,
    pub needs_state: Option<usize>,
    pub targets: Vec<usize>,
    pub is_internal: bool,
    pub actions: Vec<Action>,
}

/// States are numbered in document order, and the first is the `<scxml>`.
#[derive(Clone, Default)]
pub struct State {
    pub kind: Kind,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub histories: Vec<usize>,
    /// The initial transition, or a history's default.
    pub default: Transition,
    pub transitions: Vec<Transition>,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
}

pub const TURNS: i32 = 150;

pub fn ancestors(states: &[State], state: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(states[state].parent, |&state| states[state].parent)
}

pub fn is_inside(states: &[State], inner: usize, outer: usize) -> bool {
    ancestors(states, inner).any(|state| state == outer)
}

#[derive(Default)]
pub struct Machine<'c> {
    states: &'c [State],
    active: BTreeSet<usize>,
    remembered: BTreeMap<usize, Vec<usize>>,
    internal: VecDeque<String>,
    /// In the order sent: when each is due, its name, and the id that can cancel it.
    external: Vec<(f64, String, Option<&'static str>)>,
    now: f64,
    spent: i32,
    has_ended: bool,
    pub log: Vec<String>,
}

#[derive(Default)]
struct Entries<'c> {
    states: BTreeSet<usize>,
    by_default: BTreeSet<usize>,
    history_actions: BTreeMap<usize, &'c [Action]>,
}

impl<'c> Machine<'c> {
    pub fn run(states: &'c [State], inputs: &[(f64, &str)]) -> Machine<'c> {
        let external = inputs.iter().map(|(time, name)| (*time, (*name).to_owned(), None)).collect();
        let mut machine = Machine { states, external, ..Machine::default() };
        machine.enter(&[&states[0].default]);
        machine.settle();
        while let Some(first) = machine.external.iter().map(|event| event.0).reduce(f64::min) {
            let position = machine.external.iter().position(|event| event.0 == first).unwrap();
            let (time, name, _) = machine.external.remove(position);
            if machine.has_ended {
                break;
            }
            machine.now = time;
            machine.step(&machine.select(Some(&name)));
            machine.settle();
        }
        if machine.has_ended {
            machine.perform(&states[*machine.active.first().unwrap()].exit);
        }
        machine
    }

    pub fn innermost(&self) -> impl Iterator<Item = usize> {
        self.active.iter().copied().filter(|&state| self.states[state].children.is_empty())
    }

    fn settle(&mut self) {
        while !self.has_ended {
            let mut enabled = self.select(None);
            if enabled.is_empty() {
                let Some(event) = self.internal.pop_front() else { break };
                enabled = self.select(Some(&event));
            }
            self.step(&enabled);
        }
    }

    fn is_enabled(&self, transition: &Transition, event: Option<&str>) -> bool {
        let takes = |descriptor: &String, event: &str| {
            let prefix = descriptor.trim_end_matches(".*");
            descriptor == "*" || event == prefix || event.starts_with(&format!("{prefix}."))
        };
        event.map_or(transition.events.is_empty(), |event| transition.events.iter().any(|one| takes(one, event)))
            && (!transition.needs_turn || self.spent < TURNS)
            && transition.needs_state.is_none_or(|state| self.active.contains(&state))
    }

    fn select(&self, event: Option<&str>) -> Vec<&'c Transition> {
        let states = self.states;
        let mut enabled = Vec::<&Transition>::new();
        for state in self.innermost() {
            let mut own =
                [state].into_iter().chain(ancestors(states, state)).flat_map(|state| &states[state].transitions);
            let found = own.find(|transition| self.is_enabled(transition, event));
            enabled.extend(found.filter(|&found| !enabled.iter().any(|&known| std::ptr::eq(known, found))));
        }
        let mut kept: Vec<&Transition> = Vec::new();
        for new in enabled {
            let conflicts = |old: &Transition| !self.exits(old).is_disjoint(&self.exits(new));
            if kept.iter().all(|old| !conflicts(old) || is_inside(states, new.source, old.source)) {
                kept.retain(|old| !conflicts(old));
                kept.push(new);
            }
        }
        kept
    }

    fn is_compound(&self, state: usize) -> bool {
        self.states[state].kind == Kind::State && !self.states[state].children.is_empty()
    }

    fn is_history(&self, state: usize) -> bool {
        matches!(self.states[state].kind, Kind::Shallow | Kind::Deep)
    }

    fn effective_targets(&self, transition: &Transition) -> Vec<usize> {
        let resolve = |&target: &usize| match self.remembered.get(&target) {
            Some(states) => states.clone(),
            None if self.is_history(target) => self.effective_targets(&self.states[target].default),
            None => vec![target],
        };
        transition.targets.iter().flat_map(resolve).collect()
    }

    fn domain(&self, transition: &Transition) -> Option<usize> {
        let targets = self.effective_targets(transition);
        let source = transition.source;
        let own = (transition.is_internal || source == 0).then_some(source);
        own.into_iter().chain(ancestors(self.states, source)).find(|&state| {
            !targets.is_empty()
                && self.is_compound(state)
                && targets.iter().all(|&one| is_inside(self.states, one, state))
        })
    }

    fn exits(&self, transition: &Transition) -> BTreeSet<usize> {
        let domain = self.domain(transition);
        let is_left = |state: &usize| domain.is_some_and(|domain| is_inside(self.states, *state, domain));
        self.active.iter().copied().filter(is_left).collect()
    }

    fn step(&mut self, transitions: &[&'c Transition]) {
        let states = self.states;
        let exits: BTreeSet<usize> = transitions.iter().flat_map(|transition| self.exits(transition)).collect();
        for &state in &exits {
            for &history in &states[state].histories {
                let remembered = match states[history].kind {
                    Kind::Deep => self.innermost().filter(|&inner| is_inside(states, inner, state)).collect(),
                    _ => states[state].children.iter().copied().filter(|child| self.active.contains(child)).collect(),
                };
                self.remembered.insert(history, remembered);
            }
        }
        for state in exits.into_iter().rev() {
            self.perform(&states[state].exit);
            self.active.remove(&state);
        }
        transitions.iter().for_each(|transition| self.perform(&transition.actions));
        self.enter(transitions);
    }

    fn enter(&mut self, transitions: &[&'c Transition]) {
        let states = self.states;
        let mut entries = Entries::default();
        for transition in transitions {
            transition.targets.iter().for_each(|&target| self.add_below(target, &mut entries));
            for target in self.effective_targets(transition) {
                self.add_above(target, self.domain(transition).unwrap(), &mut entries);
            }
        }
        for state in entries.states {
            self.active.insert(state);
            self.perform(&states[state].entry);
            if entries.by_default.contains(&state) {
                self.perform(&states[state].default.actions);
            }
            self.perform(entries.history_actions.get(&state).copied().unwrap_or_default());
            let parent = states[state].parent.unwrap();
            match states[parent].parent {
                _ if states[state].kind != Kind::Final => {}
                None => self.has_ended = true,
                Some(outer) => {
                    self.internal.push_back(format!("done.state.s{parent}"));
                    if states[outer].kind == Kind::Parallel && self.is_done(outer) {
                        self.internal.push_back(format!("done.state.s{outer}"));
                    }
                }
            }
        }
    }

    fn is_done(&self, state: usize) -> bool {
        let mut children = self.states[state].children.iter();
        match self.states[state].kind {
            Kind::Parallel => children.all(|&region| self.is_done(region)),
            _ => children.any(|child| self.states[*child].kind == Kind::Final && self.active.contains(child)),
        }
    }

    fn add_all(&self, targets: &[usize], outer: usize, entries: &mut Entries<'c>) {
        targets.iter().for_each(|&target| self.add_below(target, entries));
        targets.iter().for_each(|&target| self.add_above(target, outer, entries));
    }

    fn add_below(&self, id: usize, entries: &mut Entries<'c>) {
        let state = &self.states[id];
        if let Some(remembered) = self.remembered.get(&id) {
            self.add_all(remembered, state.parent.unwrap(), entries);
        } else if self.is_history(id) {
            entries.history_actions.insert(state.parent.unwrap(), &state.default.actions);
            self.add_all(&state.default.targets, state.parent.unwrap(), entries);
        } else if self.is_compound(id) {
            entries.states.insert(id);
            entries.by_default.insert(id);
            self.add_all(&state.default.targets, id, entries);
        } else {
            self.add_with_regions(id, entries);
        }
    }

    fn add_above(&self, state: usize, outer: usize, entries: &mut Entries<'c>) {
        for ancestor in ancestors(self.states, state).take_while(|&ancestor| ancestor != outer) {
            self.add_with_regions(ancestor, entries);
        }
    }

    fn add_with_regions(&self, state: usize, entries: &mut Entries<'c>) {
        entries.states.insert(state);
        for &region in self.states[state].children.iter().filter(|_| self.states[state].kind == Kind::Parallel) {
            if !entries.states.iter().any(|&entered| is_inside(self.states, entered, region)) {
                self.add_below(region, entries);
            }
        }
    }

    fn perform(&mut self, actions: &[Action]) {
        for action in actions {
            match *action {
                Action::Log(ref text) => self.log.push(text.clone()),
                Action::Raise(event) => self.internal.push_back(event.to_owned()),
                Action::Send(event, delay, id) => {
                    self.external.push((self.now + f64::from(delay), event.to_owned(), (delay > 0).then_some(id)));
                }
                Action::Cancel(id) => self.external.retain(|event| event.2 != Some(id)),
                Action::Spend => self.spent += 1,
            }
        }
    }
}
