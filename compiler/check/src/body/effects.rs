//! What code does besides computing a value, and where it may.

use crate::context::Context;
use crate::{Code, Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Write,
    Draw,
    Emit,
    /// `schedule`, `cancel`, `raise`, or `emit … after`.
    Plan,
    Stop,
    Progress,
    ReadInput,
    ReadClock,
}

/// What a piece of code is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    FileFunction {
        draws: bool,
    },
    /// An expression that is evaluated before the run.
    Formula,
    /// An expression of a model that must have no effect, described for messages.
    Condition(&'static str),
    Output,
    /// A block of the PDEVS form that sees no input.
    Internal(&'static str),
    External,
    ChartAction,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// The first place of each effect, and the function that is called there if the effect is that function's.
    found: Vec<(Effect, Span, Option<Name>)>,
    /// The model's functions that are called.
    pub calls: Vec<(usize, Span)>,
    /// The last declared of the variables that are used, and a place that uses it.
    pub last_variable: Option<(usize, Span)>,
    /// The effects of conditions within the code, which must have none.
    pub conditions: Vec<Effects>,
}

impl Effects {
    pub fn add(&mut self, effect: Effect, span: Span) {
        self.add_through(effect, span, None);
    }

    pub fn add_through(&mut self, effect: Effect, span: Span, callee: Option<&Name>) -> bool {
        let is_new = self.found.iter().all(|found| found.0 != effect);
        if is_new {
            self.found.push((effect, span, callee.cloned()));
        }
        is_new
    }

    pub fn use_variable(&mut self, variable: usize, span: Span) -> bool {
        let is_later = self.last_variable.is_none_or(|(last, _)| last < variable);
        if is_later {
            self.last_variable = Some((variable, span));
        }
        is_later
    }

    /// Takes on the effects of a function that is called at `span`. Gives whether any was new.
    pub fn absorb(&mut self, callee: &Effects, name: &Name, span: Span) -> bool {
        let mut has_grown = callee.last_variable.is_some_and(|(variable, _)| self.use_variable(variable, span));
        for (effect, ..) in &callee.found {
            has_grown |= self.add_through(*effect, span, Some(name));
        }
        has_grown
    }

    /// Reports the first effect that the purpose rules out.
    pub fn verify(&self, context: &mut Context, purpose: Purpose) {
        let Some((effect, span, callee)) = self.found.iter().find(|found| !purpose.allows(found.0)) else { return };
        let action = match effect {
            Effect::Write => "change the model's state",
            Effect::Draw => "draw a random number",
            Effect::Emit => "emit",
            Effect::Plan => "plan or cancel an event",
            Effect::Stop => "stop the run",
            Effect::Progress => "mark progress",
            Effect::ReadInput => "read an input",
            Effect::ReadClock => "read the clock",
        };
        let (place, help) = match purpose {
            Purpose::FileFunction { .. } if *effect == Effect::Draw => {
                ("a function at file level", "write `@draws` before it, or move it into the model")
            }
            Purpose::FileFunction { .. } => {
                ("a function at file level", "move it into the model, or pass it the value")
            }
            Purpose::Formula => ("a value that is fixed before the run", "do this in a model, for example in `start`"),
            Purpose::Condition(place) => (place, "do this in a transition, and keep the result in a variable"),
            Purpose::Output => ("`output`", "`output` only reads and emits; do this in `internal` or `external`"),
            Purpose::Internal(place) => (place, ""),
            Purpose::External => ("`external`", ""),
            Purpose::ChartAction => ("a chart", ""),
        };
        let (code, help) = match effect {
            Effect::ReadInput => (Code::Misplaced, "the events of a step can be read in `external` and `confluent`"),
            Effect::Emit if help.is_empty() => {
                (Code::Misplaced, "in the PDEVS form only `output` emits; make `advance` 0 to get there at once")
            }
            _ => (Code::Impure, help),
        };
        let label = callee.as_ref().map_or("here".to_owned(), |callee| format!("`{callee}` does"));
        let diagnostic = context.diagnostic(code, *span, format!("{place} must not {action}"));
        context.report(diagnostic.label(context.at(*span), label).help(help));
    }
}

impl Purpose {
    fn allows(self, effect: Effect) -> bool {
        match self {
            Purpose::FileFunction { draws } => draws && effect == Effect::Draw,
            Purpose::Formula => false,
            Purpose::Condition(_) => effect == Effect::ReadClock,
            Purpose::Output => matches!(effect, Effect::ReadClock | Effect::Emit),
            Purpose::Internal(_) => !matches!(effect, Effect::Emit | Effect::ReadInput),
            Purpose::External => effect != Effect::Emit,
            Purpose::ChartAction => true,
        }
    }
}
