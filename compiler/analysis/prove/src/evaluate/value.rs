//! Values that depend on parameters and loop variables.

use super::floats::Float;
use crate::logic::Term;
use compsim_check::types::{Reference, Type};
use std::rc::Rc;

const MOST_FORMS: usize = 128;

#[derive(Clone)]
pub(crate) enum Value {
    /// An integer, the ticks of a time, or the number of a label or string.
    Whole(Term),
    Truth(Term),
    Float(Float),
    List(Rc<Vec<Value>>),
    Record(Reference, Rc<Vec<Value>>),
    /// A collection or record whose contents are unknown functions of this number.
    Opaque(Term),
    Either(Term, Rc<(Value, Value)>),
}

/// The bounds of an integer type. The ends of the 64 bits are none.
pub(crate) fn bounds(low: i64, high: i64) -> (Option<i128>, Option<i128>) {
    ((low != i64::MIN).then_some(low.into()), (high != i64::MAX).then_some(high.into()))
}

pub(crate) fn is_between(number: Term, (low, high): (Option<i128>, Option<i128>)) -> Term {
    crate::logic::all(low.map(|low| number.at_least(low)).into_iter().chain(high.map(|high| number.at_most(high))))
}

impl Value {
    pub fn nothing() -> Value {
        Value::Whole(0.into())
    }

    /// Each value of the type is this for some number.
    pub fn encoded(number: Term, ty: &Type) -> Value {
        match ty {
            Type::Bool => Value::Truth(number.at_least(1)),
            &Type::Int(low, high) => {
                let (low, high) = bounds(low, high);
                let number = low.map_or(number, |low| number.greater(low));
                Value::Whole(high.map_or(number, |high| number.lesser(high)))
            }
            Type::Float(low, high) if *ty != Type::FLOAT => {
                Value::Float(Float::ranked(number.greater(Float::from(low.0).rank).lesser(Float::from(high.0).rank)))
            }
            Type::Float(..) => Value::Float(Float::ranked(number)),
            Type::Time => Value::Whole(number.lesser(i128::from(i64::MAX))),
            Type::String | Type::Enum(_) | Type::Unit => Value::Whole(number),
            _ => Value::Opaque(number),
        }
    }

    pub fn unknown(ty: &Type) -> Value {
        Value::encoded(Term::variable(), ty)
    }

    /// The checker's types rule out any other kind of value, except where a condition has failed already.
    pub fn whole(&self) -> Term {
        if let Value::Whole(number) = self { *number } else { Term::variable() }
    }

    pub fn truth(&self) -> Term {
        if let Value::Truth(truth) = self { *truth } else { Term::variable().at_least(1) }
    }

    pub fn float(&self) -> Float {
        if let Value::Float(float) = self { *float } else { Float::ranked(Term::variable()) }
    }

    /// Whether one is a copy of the other.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Whole(a), Value::Whole(b))
            | (Value::Truth(a), Value::Truth(b))
            | (Value::Opaque(a), Value::Opaque(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b && a.known.map(f64::to_bits) == b.known.map(f64::to_bits),
            (Value::List(a), Value::List(b)) | (Value::Record(_, a), Value::Record(_, b)) => Rc::ptr_eq(a, b),
            (Value::Either(_, a), Value::Either(_, b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn either(condition: Term, then: Value, otherwise: Value) -> Value {
        let each = |a: &[Value], b: &[Value]| {
            Rc::new(a.iter().zip(b).map(|(a, b)| Value::either(condition, a.clone(), b.clone())).collect())
        };
        match (&then, &otherwise) {
            _ if condition.is(true) || then.is_same(&otherwise) => then,
            _ if condition.is(false) => otherwise,
            (Value::Whole(a), Value::Whole(b)) => Value::Whole(condition.choose(*a, *b)),
            (Value::Truth(a), Value::Truth(b)) if a.is(true) || b.is(false) => Value::Truth((condition & *a) | *b),
            (Value::Truth(a), Value::Truth(b)) if b.is(true) || a.is(false) => Value::Truth((!condition & *b) | *a),
            (Value::Truth(a), Value::Truth(b)) => Value::Truth((condition & *a) | (!condition & *b)),
            (Value::Float(a), Value::Float(b)) => Value::Float(Float::either(condition, *a, *b)),
            (Value::Opaque(a), Value::Opaque(b)) => Value::Opaque(condition.choose(*a, *b)),
            (Value::List(a), Value::List(b)) if a.len() == b.len() => Value::List(each(a, b)),
            (Value::Record(ty, a), Value::Record(other, b)) if ty == other => Value::Record(ty.clone(), each(a, b)),
            _ => Value::Either(condition, Rc::new((then, otherwise))),
        }
    }

    /// Applies a function to each alternative, which it is given with the facts that then hold.
    pub fn map(&self, facts: Term, function: &mut dyn FnMut(Term, &Value) -> Value) -> Value {
        let Value::Either(condition, both) = self else { return function(facts, self) };
        let then = both.0.map(facts & *condition, function);
        Value::either(*condition, then, both.1.map(facts & !*condition, function))
    }

    /// Alternatives share their parts, so their number can double with each step.
    pub fn has_too_many_forms(&self) -> bool {
        self.alternatives(MOST_FORMS) >= MOST_FORMS
    }

    /// How many alternatives it has, up to the limit.
    fn alternatives(&self, limit: usize) -> usize {
        let Value::Either(_, both) = self else { return 1 };
        let first = both.0.alternatives(limit);
        if first >= limit { first } else { first + both.1.alternatives(limit - first) }
    }

    pub fn length(&self) -> Term {
        let mut length = |_, value: &Value| match value {
            Value::List(elements) => Value::Whole((elements.len() as i128).into()),
            Value::Opaque(number) => Value::Whole(Term::apply("length", &[*number]).greater(0)),
            _ => Value::unknown(&Type::INT),
        };
        self.map(Term::truth(true), &mut length).whole()
    }

    /// The index must be in range wherever the result matters.
    pub fn element(&self, index: Term, ty: &Type) -> Value {
        self.map(Term::truth(true), &mut |_, list| match list {
            Value::List(elements) if let Some((last, others)) = elements.split_last() => {
                others.iter().enumerate().rfold(last.clone(), |later, (at, element)| {
                    Value::either(index.equals(at as i128 + 1), element.clone(), later)
                })
            }
            Value::Opaque(number) => Value::encoded(Term::apply("element", &[*number, index]), ty),
            _ => Value::encoded(0.into(), ty),
        })
    }

    pub fn field(&self, index: usize, ty: &Type) -> Value {
        self.map(Term::truth(true), &mut |_, record| match record {
            Value::Record(_, fields) if let Some(field) = fields.get(index) => field.clone(),
            Value::Opaque(number) => Value::encoded(Term::apply("field", &[*number, (index as i128).into()]), ty),
            _ => Value::unknown(ty),
        })
    }
}
