//! Moving a value from one type to another, and whether it lies in a type.

use super::{Evaluator, Float, Value, bounds, is_between};
use crate::logic::{Term, any};
use compsim_check::Span;
use compsim_check::types::{Type, is_subtype};
use compsim_runtime::scalar::ScalarOp;
use std::rc::Rc;

/// Whether values look the same in both types, so that a collection can be converted without looking into it.
fn looks_alike(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::List(from), Type::List(to)) | (Type::Heap(from), Type::Heap(to)) => looks_alike(from, to),
        (Type::Map(key, value), Type::Map(new_key, new)) => looks_alike(key, new_key) && looks_alike(value, new),
        _ => std::mem::discriminant(from) == std::mem::discriminant(to),
    }
}

impl Evaluator<'_, '_, '_> {
    pub(super) fn convert(
        &mut self,
        facts: Term,
        value: &Value,
        [from, to]: [&Type; 2],
        name: &str,
        at: Span,
    ) -> Value {
        if is_subtype(self.prover.db, from, to) && looks_alike(from, to) {
            return value.clone();
        }
        value.map(facts, &mut |facts, value| match (from, to, value) {
            (Type::Int(..), Type::Time, _) => self.scalar(facts, ScalarOp::IntToTime, std::slice::from_ref(value), at),
            (Type::Float(..), Type::Time, _) => {
                self.scalar(facts, ScalarOp::FloatToTime, std::slice::from_ref(value), at)
            }
            (Type::List(from), Type::List(to), Value::List(elements)) => {
                let elements = elements.iter().map(|element| self.convert(facts, element, [from, to], name, at));
                Value::List(Rc::new(elements.collect()))
            }
            _ => {
                let Some(is_member) = self.is_member(value, from, to) else {
                    return self.give_up(facts, at, "this conversion", to);
                };
                self.demand(facts, is_member, at, format!("{name} lies in `{to}`"));
                match (from, to) {
                    (Type::Int(..), Type::Float(..)) => Value::Float(Float::of_integer(value.whole())),
                    (Type::Float(..), Type::Int(..)) => {
                        self.scalar(facts, ScalarOp::Floor, std::slice::from_ref(value), at)
                    }
                    _ => value.clone(),
                }
            }
        })
    }

    pub(super) fn is_member(&mut self, value: &Value, from: &Type, to: &Type) -> Option<Term> {
        let db = self.prover.db;
        let within = |float: Float, low: f64, high: f64| Float::from(low).at_most(float) & float.at_most(high.into());
        Some(match (from, to, value) {
            (Type::List(_) | Type::Map(..) | Type::Heap(_), ..) => return None,
            _ if is_subtype(db, from, to) => Term::truth(true),
            (_, _, Value::Either(test, both)) => {
                (*test & self.is_member(&both.0, from, to)?) | (!*test & self.is_member(&both.1, from, to)?)
            }
            (Type::Int(..), &Type::Int(low, high), _) => is_between(value.whole(), bounds(low, high)),
            (Type::Int(..), Type::Float(low, high), _) => within(Float::of_integer(value.whole()), low.0, high.0),
            (Type::Float(..), Type::Float(low, high), _) => within(value.float(), low.0, high.0),
            (Type::Float(..), &Type::Int(low, high), _) => is_between(value.float().integer()?, bounds(low, high)),
            (Type::Enum(_), Type::Enum(to), _) => {
                any(to.labels.iter().map(|label| value.whole().equals(self.prover.text(label))))
            }
            (_, Type::Record(_), Value::Record(record, _)) => {
                Term::truth(is_subtype(db, &Type::Record(record.clone().into()), to))
            }
            (_, Type::Record(_), Value::Opaque(number)) => {
                let ty = self.prover.tested_types.insert_full(to.clone()).0 as i128;
                Term::apply("is", &[*number, ty.into()]).at_least(1)
            }
            _ => return None,
        })
    }
}
