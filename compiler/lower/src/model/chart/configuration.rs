//! Entering and leaving states, and remembering them.

use super::{Routine, switch};
use crate::build::{self, Store, index, int, truth};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Chart, Signal, StateId, StateKind};
use compsim_ir::{Expr, Statement};
use compsim_runtime::types::TypeId;

/// The history of a state, if one is among the targets.
pub(super) fn own_history(chart: &Chart, state: StateId, targets: &[StateId]) -> Option<StateId> {
    let is_history = |target: StateId| matches!(chart.states[target].kind, StateKind::History { .. });
    targets.iter().copied().find(|&target| is_history(target) && chart.states[target].parent == Some(state))
}

impl FunctionBuilder<'_, '_> {
    pub(in crate::model) fn is_active(&mut self, state: StateId) -> Expr {
        self.plan_mut().markers[state].map_or(truth(state == 0), |marker| build::equal(marker.read(), index(state)))
    }

    /// The variable that says which child of a compound state is active.
    pub(super) fn active_child(&mut self, compound: StateId) -> Store {
        let first = self.chart().states[compound].children[0];
        self.plan_mut().markers[first].expect("every child has a marker")
    }

    pub(super) fn enter(&mut self, id: StateId) -> Vec<Statement> {
        let state = &self.chart().states[id];
        let mut statements: Vec<Statement> =
            self.plan_mut().markers[id].map(|marker| marker.set(index(id))).into_iter().collect();
        statements.extend(
            state.entry.iter().filter_map(|block| self.run_block(&format!("{}.entry", state.name), Some(block), &[])),
        );
        statements.extend(self.arm_timers(id));
        match state.parent.filter(|_| state.kind == StateKind::Final) {
            Some(0) => {
                statements.extend(self.run_exit_blocks(id));
                statements.push(self.run(Routine::Halt, Vec::new()));
            }
            Some(parent) => statements.extend(self.complete(parent)),
            None => {}
        }
        statements
    }

    /// Announces that a state is done, and with it each enclosing parallel state whose regions all are.
    fn complete(&mut self, done: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let mut statements = self.raise(Signal::Done(done), build::unit());
        if let Some(parent) =
            chart.states[done].parent.filter(|&parent| chart.states[parent].kind == StateKind::Parallel)
        {
            statements.push(self.run(Routine::Join(parent), Vec::new()));
        }
        statements
    }

    pub(super) fn join(&mut self, parallel: StateId) -> Vec<Statement> {
        vec![build::when(self.is_done(parallel), self.complete(parallel))]
    }

    fn is_done(&mut self, state: StateId) -> Expr {
        let chart = self.chart();
        let children = chart.states[state].children.iter().copied();
        if chart.states[state].kind == StateKind::Parallel {
            return build::all(children.map(|region| self.is_done(region)));
        }
        build::any(
            children.filter(|&child| chart.states[child].kind == StateKind::Final).map(|child| self.is_active(child)),
        )
    }

    pub(super) fn descend(&mut self, id: StateId) -> Vec<Statement> {
        let state = &self.chart().states[id];
        let action = self.run_block(&format!("{}.initial", state.name), state.default.action.as_ref(), &[]);
        action.into_iter().chain(self.enter_children(id, &state.default.targets)).collect()
    }

    /// Enters states below `id`, in the order written, so that the targets end up active.
    pub(super) fn enter_below(&mut self, id: StateId, targets: &[StateId]) -> Vec<Statement> {
        let chart = self.chart();
        match targets.iter().any(|&target| target != id && chart.is_within(target, id)) {
            true => self.enter_children(id, targets),
            false if chart.states[id].children.is_empty() => Vec::new(),
            false => vec![self.run(Routine::Descend(id), Vec::new())],
        }
    }

    /// Enters every region, or the child that holds a target, or else the first.
    fn enter_children(&mut self, id: StateId, targets: &[StateId]) -> Vec<Statement> {
        let chart = self.chart();
        let state = &self.chart().states[id];
        if let Some(history) = own_history(chart, id, targets) {
            return vec![self.run(Routine::Restore { history, is_parent_entered: true }, Vec::new())];
        }
        let holder = targets
            .iter()
            .flat_map(|&target| chart.ancestry(target))
            .find(|&child| chart.states[child].parent == Some(id));
        let entered = if chart.is_compound(id) {
            std::slice::from_ref(holder.as_ref().unwrap_or(&state.children[0]))
        } else {
            &state.children
        };
        entered
            .iter()
            .flat_map(|&child| {
                [vec![self.run(Routine::Enter(child), Vec::new())], self.enter_below(child, targets)].concat()
            })
            .collect()
    }

    fn has_memory(&mut self, history: StateId) -> Store {
        self.state().hidden(&format!("history.{history}"), TypeId::BOOL)
    }

    /// Which child of `compound` was active when the history's parent was last left.
    fn memory(&mut self, history: StateId, compound: StateId) -> Store {
        self.state().hidden(&format!("history.{history}.{compound}"), TypeId::INT)
    }

    /// As in the W3C algorithm, the action of the default is a part of entering the parent.
    pub(super) fn restore(&mut self, history: StateId, is_parent_entered: bool) -> Vec<Statement> {
        let chart = self.chart();
        let state = &self.chart().states[history];
        let parent = state.parent.expect("a history lies in a state");
        let action = state.default.action.as_ref().filter(|_| is_parent_entered);
        let mut fresh: Vec<Statement> =
            self.run_block(&format!("{}.default", state.name), action, &[]).into_iter().collect();
        // Without a default of its own it does what the parent would, unless that is to come back here.
        let is_initial = chart.states[parent].default.targets.contains(&history);
        fresh.extend(if is_initial {
            self.enter_children(parent, &state.default.targets)
        } else {
            self.enter_below(parent, &state.default.targets)
        });
        vec![Statement::If(self.has_memory(history).read(), self.enter_remembered(history, parent), fresh)]
    }

    fn enter_remembered(&mut self, history: StateId, id: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let is_deep = chart.states[history].kind == StateKind::History { is_deep: true };
        let enter = |&child: &StateId| {
            let below = if is_deep { self.enter_remembered(history, child) } else { self.enter_below(child, &[]) };
            (child, [vec![self.run(Routine::Enter(child), Vec::new())], below].concat())
        };
        let children: Vec<_> = chart.states[id].children.iter().map(enter).collect();
        match chart.is_compound(id) {
            true => vec![switch(self.memory(history, id).read(), children)],
            false => children.into_iter().flat_map(|(_, statements)| statements).collect(),
        }
    }

    pub(super) fn exit(&mut self, id: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let state = &self.chart().states[id];
        let mut statements = Vec::new();
        for &history in &state.histories {
            let end =
                if chart.states[history].kind == (StateKind::History { is_deep: true }) { state.end } else { id + 1 };
            statements.push(self.has_memory(history).set(truth(true)));
            for compound in (id..end).filter(|&inner| chart.is_compound(inner)) {
                statements.push(self.memory(history, compound).set(self.active_child(compound).read()));
            }
        }
        statements.extend(self.exit_below(id));
        statements.extend(self.run_exit_blocks(id));
        statements.extend(self.disarm_timers(id));
        statements.extend(self.plan_mut().markers[id].map(|marker| marker.set(int(0))));
        statements
    }

    fn run_exit_blocks(&mut self, id: StateId) -> Vec<Statement> {
        let state = &self.chart().states[id];
        state
            .exit
            .iter()
            .filter_map(|block| self.run_block(&format!("{}.exit", state.name), Some(block), &[]))
            .collect()
    }

    /// Leaves the active states below `id`, last written first.
    pub(super) fn exit_below(&mut self, id: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let exits: Vec<_> = chart.states[id]
            .children
            .iter()
            .map(|&child| (child, vec![self.run(Routine::Exit(child), Vec::new())]))
            .collect();
        match chart.is_compound(id) {
            true => vec![switch(self.active_child(id).read(), exits)],
            false => exits.into_iter().rev().flat_map(|(_, exit)| exit).collect(),
        }
    }
}
