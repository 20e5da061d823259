//! How checked code refers to the event that it plans, and to the one that is being handled.

use super::ModelChecker;
use crate::Span;
use crate::body::Effects;
use crate::hir::{Behaviour, Body, Expr, ExprKind, Signal, Statement};
use crate::types::Type;

/// No declared name can hold a back quote.
const EVENT_NAME: &str = "`event name`";

impl Behaviour {
    /// What the `event` of a `raise`, `schedule` or `cancel` means. It counts the private events, and then the ports.
    pub fn planned_signal(&self, event: usize) -> Signal {
        event.checked_sub(self.events.len()).map_or(Signal::Event(event), Signal::Input)
    }

    /// The variable that `event_name()` reads. Only a chart that calls it pays for keeping the name.
    pub fn event_name_variable(&self) -> Option<usize> {
        self.variables.last().filter(|(name, _)| name == EVENT_NAME).map(|_| self.variables.len() - 1)
    }
}

impl ModelChecker<'_> {
    pub(super) fn declare_event_name(&self, functions: &[Effects], behaviour: &mut Behaviour) {
        let mut effects = functions.iter().chain(self.uses.iter().map(|(effects, ..)| effects));
        let variable = self.model_scope().event_name_variable;
        if effects.any(|effects| effects.last_variable.is_some_and(|(used, _)| used == variable)) {
            let result = Type::String;
            let span = Span::EMPTY;
            let statements = vec![Statement::Return(Expr::new(ExprKind::Zero, Type::String, span))];
            let empty = Body { parameters: 0, locals: Vec::new(), settings: Vec::new(), result, statements, span };
            behaviour.variables.push((EVENT_NAME.into(), empty));
        }
    }
}
