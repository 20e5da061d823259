//! Loops and recursions that only add or multiply, as those do that give the size of a tree.

use super::{Evaluator, Value};
use crate::logic::Term;
use compsim_check::Span;
use compsim_check::hir::{Body, Expr, Statement};
use compsim_check::types::{Reference, Type};

/// From `start` on, the function gives `scale * base ^ (argument - start) + offset`.
#[derive(Clone)]
pub(super) struct Conjecture {
    function: Reference,
    start: i128,
    base: i128,
    scale: i128,
    offset: i128,
    /// It is assumed for the arguments below this one.
    argument: Term,
}

#[derive(Clone, Copy)]
pub(super) enum Extent<'a> {
    Counted { counter: usize, turns: Term },
    While(&'a Expr),
}

impl Conjecture {
    fn at(&self, argument: Term) -> Term {
        (argument - self.start).power_of(self.base) * self.scale + self.offset
    }
}

impl Evaluator<'_, '_, '_> {
    /// The result of some work, unless that could fault.
    fn harmless<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = self.prover.conditions.len();
        let result = work(self);
        let raised = self.prover.conditions.split_off(before);
        result.filter(|_| raised.iter().all(|it| self.prover.oracle.rules_out(it.breach)))
    }

    /// The number that the condition compares with 0, if that is all it does.
    fn slack(&mut self, facts: Term, locals: &[Value], condition: &Expr) -> Option<Term> {
        let mut after = locals.to_vec();
        let slack = self.harmless(|it| it.expression(facts, &mut after, condition).truth().slack());
        slack.filter(|_| locals.iter().zip(&after).all(|(old, new)| old.is_same(new)))
    }

    /// The locals after a loop in which each integer grows by a fixed amount or factor.
    pub(super) fn closed_loop(
        &mut self,
        facts: Term,
        locals: &[Value],
        extent: Extent,
        body: &[Statement],
    ) -> Option<Vec<Value>> {
        let (counter, left) = match extent {
            Extent::Counted { counter, turns } => (Some(counter), turns),
            Extent::While(condition) => (None, self.slack(facts, locals, condition)?),
        };
        left.constant().is_none().then_some(())?;
        // Whatever is unknown from here on can differ from turn to turn.
        let start = Term::variable();
        let general =
            |value: &Value| if let Value::Whole(_) = value { Value::Whole(Term::variable()) } else { value.clone() };
        let before: Vec<Value> = locals.iter().map(general).collect();
        let after = self.harmless(|it| it.straight(facts, before.clone(), body))?;
        let turns = match extent {
            Extent::Counted { .. } => left,
            Extent::While(condition) => {
                let used = self.slack(facts, &before, condition)? - self.slack(facts, &after, condition)?;
                left.quotient(used.constant().filter(|used| *used > 0)?.into()) + 1
            }
        };
        let others = (0..locals.len()).filter(|index| Some(*index) != counter);
        let (kept, changed): (Vec<usize>, Vec<usize>) = others.partition(|&index| before[index].is_same(&after[index]));
        let mut result = locals.to_vec();
        for index in changed {
            let (&Value::Whole(old), &Value::Whole(new)) = (&before[index], &after[index]) else { return None };
            let new = new.replace(kept.iter().map(|&index| (before[index].whole(), locals[index].whole())));
            let first = locals[index].whole();
            let step = new - old;
            result[index] = Value::Whole(match new.replace([(old, 1.into())]).constant() {
                _ if step.was_known_before(start) => first + step * turns.greater(0),
                Some(factor @ 2..) if new == old * factor => first * turns.power_of(factor),
                _ => return None,
            });
        }
        Some(result)
    }

    /// The result of a function of one integer, if that grows like a power. The form is guessed from three values, and
    /// verified by induction.
    pub(super) fn closed_call(
        &mut self,
        facts: Term,
        function: &Reference,
        body: &Body,
        arguments: &[Value],
        span: Span,
    ) -> Option<Value> {
        let (&[Value::Whole(argument)], [(_, Type::Int(..)), ..], Type::Int(..)) =
            (arguments, &body.locals[..], &body.result)
        else {
            return None;
        };
        if let Some(assumed) = self.conjecture.clone().filter(|it| it.function == *function) {
            self.demand(facts, argument.within(assumed.start, assumed.argument - 1), span, "the argument falls");
            return Some(Value::Whole(assumed.at(argument)));
        } else if argument.constant().is_some() || !self.calls.is_empty() {
            return None;
        }
        (0..=1).find_map(|start| {
            let conjecture = self.guess(function, body, start, span)?;
            let general = conjecture.argument;
            let wanted = conjecture.at(conjecture.argument);
            self.conjecture = Some(conjecture);
            let found = self.harmless(|it| {
                Some(it.call(general.at_least(start), function, body, vec![Value::Whole(general)], span))
            });
            let conjecture = self.conjecture.take()?;
            let oracle = &mut self.prover.oracle;
            let holds = oracle.proves(general.at_least(start), found?.whole().equals(wanted));
            (holds && oracle.proves(facts, argument.at_least(start))).then(|| Value::Whole(conjecture.at(argument)))
        })
    }

    fn guess(&mut self, function: &Reference, body: &Body, start: i128, span: Span) -> Option<Conjecture> {
        let mut value = |step: i128| {
            let arguments = vec![Value::Whole((start + step).into())];
            self.harmless(|it| it.call(Term::truth(true), function, body, arguments, span).whole().constant())
        };
        let first = value(0)?;
        let second = value(1)?;
        let third = value(2)?;
        let base = (third - second).checked_div(second - first).filter(|base| (2..1000).contains(base))?;
        let scale = (second - first) / (base - 1);
        Some(Conjecture {
            function: function.clone(),
            start,
            base,
            scale,
            offset: first - scale,
            argument: Term::variable(),
        })
    }
}
