//! Arithmetic on integers and times, and between them and floats. Nothing overflows here.

use super::floats::{INFINITE, bounded};
use super::{Evaluator, Float, Value};
use crate::logic::Term;
use compsim_check::Span;
use compsim_check::types::Type;
use compsim_runtime::scalar::ScalarOp::{self, *};
use compsim_runtime::time;
use compsim_runtime::types::TypeId;

const NEVER: i128 = time::INFINITY as i128;
const FAR: i128 = time::FAR as i128;

/// How many times its divisor a dividend may lie from 0, for the division to be written out in cases.
const MOST_WRAPS: i128 = 3;

impl Evaluator<'_, '_, '_> {
    pub(super) fn scalar(&mut self, facts: Term, op: ScalarOp, operands: &[Value], span: Span) -> Value {
        let first = &operands[0];
        let last = &operands[operands.len() - 1];
        let word = |value: &Value| match value {
            Value::Float(float) => float.known.map(f64::to_bits),
            _ => i64::try_from(value.whole().constant()?).ok().map(|number| number as u64),
        };
        let result = op.signature().1;
        let known = word(first).zip(word(last)).map(|(a, b)| op.apply([a, b], self.prover.resolution()));
        let value = match known {
            Some(Ok(word)) if result == TypeId::FLOAT => Some(Value::Float(f64::from_bits(word).into())),
            Some(Ok(word)) => Some(Value::Whole(i128::from(word as i64).into())),
            Some(Err(_)) => {
                self.demand(facts, Term::truth(false), span, "this can be computed");
                Some(Value::unknown(if result == TypeId::FLOAT { &Type::FLOAT } else { &Type::INT }))
            }
            None if result == TypeId::FLOAT => self.float_result(facts, op, first, last).map(Value::Float),
            None if result == TypeId::TIME => self.time_result(facts, op, first, last, span).map(Value::Whole),
            None => self.integer_result(facts, op, first, last, span).map(Value::Whole),
        };
        let ty = if result == TypeId::FLOAT { Type::FLOAT } else { Type::INT };
        value.unwrap_or_else(|| self.give_up(facts, span, "this arithmetic", &ty))
    }

    fn float_result(&mut self, facts: Term, op: ScalarOp, first: &Value, last: &Value) -> Option<Float> {
        match op {
            IntToFloat => Some(Float::of_integer(first.whole())),
            Pow if let Some(base @ 2..) = first.float().integer().and_then(Term::constant)
                && let Some(exponent) = last.float().integer()
                && self.prover.oracle.proves(facts, exponent.at_least(0)) =>
            {
                Some(Float::of_integer(exponent.power_of(base)))
            }
            TimeToFloat => {
                let ticks = first.whole();
                let units = Term::apply("units", &[ticks]).greater(1).lesser(INFINITE - 1);
                let finite = ticks.equals(0).choose(0.into(), ticks.at_least(1).choose(units, -units));
                Some(Float {
                    has_plain_zero: true,
                    ..Float::ranked(ticks.equals(NEVER).choose(INFINITE.into(), finite))
                })
            }
            _ => Float::compute(op, first.float(), last.float(), &self.settings.turn),
        }
    }

    fn integer_result(&mut self, facts: Term, op: ScalarOp, first: &Value, last: &Value, span: Span) -> Option<Term> {
        let a = first.whole();
        let b = last.whole();
        Some(match op {
            AddInt => a + b,
            SubtractInt => a - b,
            MultiplyInt => a * b,
            DivInt => self.divide(facts, a, b, span).0,
            RemainderInt => self.divide(facts, a, b, span).1,
            NegateInt => -a,
            AbsInt => a.greater(-a),
            MinInt => a.lesser(b),
            MaxInt => a.greater(b),
            Floor | Ceil | Round if let Some((a, b)) = first.float().fraction => match op {
                Floor => self.divide(facts, a, b, span).0,
                Ceil => -self.divide(facts, -a, b, span).0,
                _ => {
                    let magnitude = self.divide(facts, a.greater(-a) * 2 + b, b * 2, span).0;
                    a.at_least(0).choose(magnitude, -magnitude)
                }
            },
            _ => return None,
        })
    }

    /// Quotient and remainder, rounded toward minus infinity.
    fn divide(&mut self, facts: Term, a: Term, b: Term, span: Span) -> (Term, Term) {
        self.demand(facts, !b.equals(0), span, "this divisor is not 0");
        if !self.prover.oracle.proves(facts, b.at_least(0)) {
            let quotient = b.at_least(0).choose(a.quotient(b), (-a).quotient(-b));
            return (quotient, b.at_least(0).choose(a.remainder(b), -(-a).remainder(-b)));
        } else if b.constant().is_some() {
            return (a.quotient(b), a.remainder(b));
        }
        // The index of a ring wraps round only so often, which makes it linear. A stride that is the same in every
        // turn of the loops may be large, and is reduced first.
        let (varying, stride) = a.separate(&self.settings.turn);
        for (wraps, a) in [(0.into(), a), (stride.quotient(b), varying + stride.remainder(b))] {
            let facts = facts & b.at_least(1);
            let oracle = &mut self.prover.oracle;
            let Some(most) = (0..=MOST_WRAPS).find(|most| oracle.proves(facts, a.at_most(b * (most + 1) - 1))) else {
                continue;
            };
            if let Some(least) = (-MOST_WRAPS..=most).rfind(|least| oracle.proves(facts, a.at_least(b * *least))) {
                let by_cases = |value: &dyn Fn(i128) -> Term| {
                    (least + 1..=most)
                        .fold(value(least), |below, count| a.at_least(b * count).choose(value(count), below))
                };
                return (wraps + by_cases(&Term::from), by_cases(&|count| a - b * count));
            }
        }
        (a.quotient(b), a.remainder(b))
    }

    fn time_result(&mut self, facts: Term, op: ScalarOp, first: &Value, last: &Value, span: Span) -> Option<Term> {
        let a = first.whole();
        let b = last.whole();
        let is_finite = a.at_most(FAR - 1);
        let result = Term::unknown_in(&self.settings.turn).lesser(NEVER);
        let (is_covered, ticks) = match op {
            IntToTime => (Term::truth(true), (a * i128::from(self.prover.resolution().0)).lesser(FAR)),
            FloatToTime => {
                let units = first.float();
                let ticks = Term::apply("ticks", &[units.rank]).lesser(NEVER);
                (units.rank.within(1 - INFINITE, INFINITE), bounded(ticks, units.is_not_negative(), 0, NEVER))
            }
            AddTime => (Term::truth(true), a.greater(b).at_least(FAR).choose(a.greater(b), (a + b).lesser(FAR))),
            SubtractTime => (b.at_most(FAR - 1), is_finite.choose((a - b).lesser(FAR), a)),
            MultiplyTimeByInt => (is_finite | b.at_least(1), is_finite.choose((a * b).lesser(FAR), a)),
            DivideTimeByInt => (b.at_least(1), bounded(result, a.at_least(0), 0, a)),
            MultiplyTimeByFloat | DivideTimeByFloat => {
                let is_positive = last.float().rank.within(1, INFINITE - 1);
                (a.at_least(0) & is_positive, result.greater(0))
            }
            MinTime => (Term::truth(true), a.lesser(b)),
            MaxTime => (Term::truth(true), a.greater(b)),
            _ => return None,
        };
        self.give_up(facts & !is_covered, span, "arithmetic on these times", &Type::Time);
        Some(ticks)
    }
}
