//! Choosing and taking transitions.
//!
//! A choice is a number: one more than a transition's index, or minus one more than the id of a state that defers.

use super::concerns::Concerned;
use super::configuration::own_history;
use super::pieces::PIECE;
use super::{Cause, Routine, switch};
use crate::build::{self, Store, index, int, truth};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Chart, Signal, StateId, StateKind, Transition};
use compsim_ir::Statement;
use compsim_runtime::types::TypeId;

/// Whether reaching the state ends the chart.
pub(super) fn is_halt(chart: &Chart, state: StateId) -> bool {
    chart.states[state].kind == StateKind::Final && chart.states[state].parent == Some(0)
}

/// The innermost state that a transition neither leaves nor enters. One without targets has none.
pub(super) fn domain(chart: &Chart, transition: &Transition) -> Option<StateId> {
    let targets = &transition.reaction.targets;
    let may_be_source = transition.reaction.is_local || transition.source == 0;
    let holds_targets =
        |&state: &StateId| targets.iter().all(|&target| target != state && chart.is_within(target, state));
    let mut candidates = chart.ancestry(transition.source).skip(usize::from(!may_be_source));
    candidates.find(|state| !targets.is_empty() && chart.is_compound(*state) && holds_targets(state))
}

/// The three stages of taking a transition: exits, action, entries.
pub(super) type Stages = [Vec<Statement>; 3];

impl FunctionBuilder<'_, '_> {
    pub(super) fn select(&mut self, cause: Cause) -> Vec<Statement> {
        let event = self.event_parameters(cause);
        let concerned = self.concerned(cause);
        let mut statements = Vec::new();
        if let Some(variable) = self.behaviour().event_name_variable().filter(|_| cause.is_some()) {
            let name = build::string(self.cause_name(cause));
            statements.push(self.state().variables[variable].set(name));
        }
        statements.extend(match self.plan_mut().has_regions {
            true => self.select_in_regions(cause, &event),
            false => [self.select_within(0, &concerned, cause, &event), vec![Statement::Return(int(0))]].concat(),
        });
        statements
    }

    /// Whether the chart as a whole has a transition for the signal that nothing can disable.
    pub(super) fn takes_in_any_state(&mut self, signal: Signal) -> bool {
        let chart = self.chart();
        let concerned = self.concerned(Some(signal));
        let storage = self.plan_mut();
        concerned.transitions_of(0).any(|number| chart.transitions[number].guard.is_none())
            && storage.concerns.halts.is_empty()
            && !storage.has_regions
    }

    /// Returns the innermost choice within an active state, if there is one.
    fn select_within(&mut self, id: StateId, concerned: &Concerned, cause: Cause, event: &[Store]) -> Vec<Statement> {
        let chart = self.chart();
        if is_halt(chart, id) {
            return vec![Statement::Return(int(0))];
        }
        let children = concerned.children(id).into_iter();
        let inner: Vec<_> = children.map(|child| (child, self.select_within(child, concerned, cause, event))).collect();
        let inner = (!inner.is_empty()).then(|| switch(self.active_child(id).read(), inner));
        inner.into_iter().chain(self.own_choices(id, cause, event)).collect()
    }

    /// Returns the state's first enabled transition, or else its deferral, if it has one.
    pub(super) fn own_choices(&mut self, id: StateId, cause: Cause, event: &[Store]) -> Vec<Statement> {
        let chart = self.chart();
        let mut statements = Vec::new();
        for number in self.concerned(cause).transitions_of(id) {
            let chosen = Statement::Return(index(number + 1));
            let Some(guard) = &chart.transitions[number].guard else { return [statements, vec![chosen]].concat() };
            let may_be_reoffered = cause.is_some_and(|signal| self.plan_mut().deferred.contains(&signal));
            self.parameter_flag = (may_be_reoffered && guard.parameters > 0).then(|| self.looked_flag());
            statements.push(build::when(self.inline(guard, event), vec![chosen]));
        }
        if cause.is_some_and(|signal| chart.states[id].defers.contains(&signal)) {
            statements.push(Statement::Return(int(-1 - id as i64)));
        }
        statements
    }

    /// Its first parameter is what `Select` gave.
    pub(super) fn take(&mut self, cause: Cause) -> Vec<Statement> {
        let choice = self.parameter("choice", TypeId::INT);
        let event = self.event_parameters(cause);
        let candidates = Vec::from_iter(self.concerned(cause).transitions());
        if self.plan_mut().has_regions {
            let stages = candidates.into_iter().map(|number| (number + 1, self.stages(number, &event))).collect();
            self.take_together(stages)
        } else if candidates.len() > PIECE {
            self.take_in_pieces(cause, &candidates, choice, &event)
        } else {
            self.take_one(&candidates, choice, &event)
        }
    }

    pub(super) fn take_one(&mut self, candidates: &[usize], choice: Store, event: &[Store]) -> Vec<Statement> {
        vec![switch(choice.read(), candidates.iter().map(|&number| (number + 1, self.stages(number, event).concat())))]
    }

    pub(super) fn timeout(&mut self, number: usize) -> Vec<Statement> {
        let taken = self.stages(number, &[]).concat();
        match &self.chart().transitions[number].guard {
            Some(guard) => vec![build::when(self.inline(guard, &[]), taken)],
            None => taken,
        }
    }

    fn stages(&mut self, number: usize, event: &[Store]) -> Stages {
        let chart = self.chart();
        let transition = &self.chart().transitions[number];
        let name = format!("{}.action", self.state_name(transition.source));
        let action = self.run_block(&name, transition.reaction.action.as_ref(), event).into_iter().collect();
        let Some(domain) = domain(chart, transition) else { return [Vec::new(), action, Vec::new()] };
        let exits = match chart.ancestry(transition.source).find(|&state| chart.states[state].parent == Some(domain)) {
            Some(left) => vec![self.run(Routine::Exit(left), Vec::new())],
            None => vec![self.run(Routine::ExitBelow(domain), Vec::new())],
        };
        let mut entries = match own_history(chart, domain, &transition.reaction.targets) {
            Some(history) => vec![self.run(Routine::Restore { history, is_parent_entered: false }, Vec::new())],
            None => self.enter_below(domain, &transition.reaction.targets),
        };
        entries.extend(self.moved_flag().map(|moved| moved.set(truth(true))));
        [exits, action, entries]
    }
}
