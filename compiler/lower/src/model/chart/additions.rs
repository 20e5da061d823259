//! The handlers that extensions add beside those of their base.

use super::{Routine, reads};
use crate::build::{self, Store, equal, index, int, less, truth};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Signal, Transition, Trigger};
use compsim_ir::Statement;
use compsim_runtime::types::TypeId;

impl<'db> FunctionBuilder<'_, 'db> {
    pub(super) fn additions(&mut self, signal: Signal) -> Vec<&'db Transition> {
        let chart = self.chart();
        let all = self.plan_mut().additions.iter().map(|&number| &chart.transitions[number]);
        all.filter(|it| !matches!(&it.trigger, Trigger::Signals(signals) if !signals.contains(&signal))).collect()
    }

    /// The chart has its turn, and then each extension with the first of its handlers that is enabled.
    pub(super) fn handle_with_additions(&mut self, signal: Signal, event: &[Store]) -> Vec<Statement> {
        let choice = self.local("choice", TypeId::INT);
        let is_handled = self.local("is_handled", TypeId::BOOL);
        let mut statements = Vec::new();
        for halt in self.plan_mut().concerns.halts.clone() {
            let leave = self.count_drop(signal).into_iter().chain([Statement::Return(build::unit())]);
            statements.push(build::when(equal(self.active_child(0).read(), index(halt)), leave.collect()));
        }
        let take = self.run(Routine::Take(Some(signal)), [vec![choice.read()], reads(event)].concat());
        statements.extend([
            choice.set(self.ask(Routine::Select(Some(signal)), reads(event))),
            is_handled.set(build::not(equal(choice.read(), int(0)))),
            build::when(less(int(0), choice.read()), vec![take]),
        ]);
        statements.extend(self.defer(signal, event).map(|keep| build::when(less(choice.read(), int(0)), keep)));
        let is_taken = self.local("is_taken", TypeId::BOOL);
        for of_one_extension in self.additions(signal).chunk_by(|a, b| a.span.generation() == b.span.generation()) {
            statements.push(is_taken.set(truth(false)));
            for handler in of_one_extension {
                let mut action = vec![is_taken.set(truth(true)), is_handled.set(truth(true))];
                action.extend(self.run_block("addition", handler.reaction.action.as_ref(), event));
                let guard = handler.guard.as_ref().map_or(truth(true), |guard| self.inline(guard, event));
                statements.push(build::unless(is_taken.read(), vec![build::when(guard, action)]));
            }
        }
        statements.push(build::unless(is_handled.read(), self.count_drop(signal).into_iter().collect()));
        statements
    }
}
