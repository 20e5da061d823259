//! Subsets, unions and intersections of types (Def. 1).

use super::{EnumType, Real, Reference, Type};
use crate::containment::contains_itself;
use crate::declarations::{is_abstract, record_base, record_fields};
use crate::{Db, Item};
use std::sync::Arc;

/// The record type and its bases, nearest first.
fn ancestry(db: &dyn Db, record: &Reference) -> impl Iterator<Item = Reference> {
    std::iter::successors(Some(record.clone()), |record| record_base(db, record))
}

/// Whether every value of `sub` is a value of `sup`.
pub fn is_subtype(db: &dyn Db, sub: &Type, sup: &Type) -> bool {
    match (sub, sup) {
        _ if sub == sup => true,
        (Type::Error | Type::Never, _) | (_, Type::Error) => true,
        (Type::Parameter(parameter), _) => parameter.bound.as_ref().is_some_and(|bound| is_subtype(db, bound, sup)),
        (Type::Int(low, high), Type::Int(least, most)) => least <= low && high <= most,
        (Type::Int(..) | Type::Float(..), Type::Float(least, most)) => {
            let (low, high) = real_bounds(sub);
            *least <= low && high <= *most
        }
        (Type::Enum(few), Type::Enum(many)) => few.labels.iter().all(|label| many.labels.contains(label)),
        (Type::Record(record), Type::Record(base)) => ancestry(db, record).any(|ancestor| {
            let is_same = |(a, b): (&Type, &Type)| a == b || a.has_error() || b.has_error();
            // A base that failed to resolve may be the very one that is wanted.
            ancestor.item == base.item && ancestor.arguments.iter().zip(&base.arguments).all(is_same)
                || crate::declarations::has_broken_base(db, ancestor.item)
        }),
        (Type::List(sub), Type::List(sup)) | (Type::Heap(sub), Type::Heap(sup)) => is_subtype(db, sub, sup),
        (Type::Map(key, value), Type::Map(sup_key, sup_value)) => {
            is_subtype(db, key, sup_key) && is_subtype(db, value, sup_value)
        }
        _ => false,
    }
}

fn real_bounds(number: &Type) -> (Real, Real) {
    match *number {
        Type::Int(low, high) => (
            Real(if low == i64::MIN { f64::NEG_INFINITY } else { low as f64 }),
            Real(if high == i64::MAX { f64::INFINITY } else { high as f64 }),
        ),
        Type::Float(low, high) => (low, high),
        _ => (Real(f64::NEG_INFINITY), Real(f64::INFINITY)),
    }
}

/// Whether a value may be stored in a place of type `to`, if need be with a check at run time.
pub(crate) fn is_storable(db: &dyn Db, from: &Type, to: &Type) -> bool {
    is_subtype(db, from, to)
        || match (from.upper_bound(), to) {
            (Type::Int(..), Type::Int(..)) | (Type::Int(..) | Type::Float(..), Type::Float(..) | Type::Time) => true,
            (Type::List(from), Type::List(to)) | (Type::Heap(from), Type::Heap(to)) => is_storable(db, from, to),
            (Type::Map(key, value), Type::Map(to_key, to_value)) => {
                is_subtype(db, key, to_key) && is_storable(db, value, to_value)
            }
            _ => false,
        }
}

/// The least type that holds both. It fits a port exactly when both do.
pub(crate) fn join(db: &dyn Db, a: &Type, b: &Type) -> Option<Type> {
    Some(match (a, b) {
        (Type::Error, _) | (_, Type::Error) => Type::Error,
        _ if is_subtype(db, b, a) => a.clone(),
        _ if is_subtype(db, a, b) => b.clone(),
        _ if a.upper_bound() != a || b.upper_bound() != b => join(db, a.upper_bound(), b.upper_bound())?,
        (Type::Int(low, high), Type::Int(least, most)) => Type::Int(*low.min(least), *high.max(most)),
        _ if a.is_number() && b.is_number() => {
            let (low, high) = real_bounds(a);
            let (least, most) = real_bounds(b);
            Type::Float(Real(low.0.min(least.0)), Real(high.0.max(most.0)))
        }
        (Type::Enum(a), Type::Enum(b)) => {
            let added = b.labels.iter().filter(|label| !a.labels.contains(label));
            Type::Enum(Arc::new(EnumType {
                item: None,
                name: None,
                labels: a.labels.iter().chain(added).cloned().collect(),
            }))
        }
        (Type::Record(record), Type::Record(_)) => {
            ancestry(db, record).map(|base| Type::Record(Arc::new(base))).find(|base| is_subtype(db, b, base))?
        }
        _ => combine_collections(a, b, |a, b| join(db, a, b))?,
    })
}

/// The intersection, or `None` if it is empty.
pub(crate) fn meet(db: &dyn Db, a: &Type, b: &Type) -> Option<Type> {
    match (a, b) {
        (Type::Error, _) | (_, Type::Error) => Some(Type::Error),
        _ if is_subtype(db, a, b) => Some(a.clone()),
        _ if is_subtype(db, b, a) => Some(b.clone()),
        (Type::Int(low, high), Type::Int(least, most)) => {
            let low = *low.max(least);
            let high = *high.min(most);
            (low <= high).then_some(Type::Int(low, high))
        }
        (Type::Float(low, high), Type::Float(least, most)) => {
            let low = low.0.max(least.0);
            let high = high.0.min(most.0);
            (low <= high).then_some(Type::Float(Real(low), Real(high)))
        }
        (Type::Int(..), Type::Float(low, high)) => {
            let low = low.0.ceil() as i64;
            let high = high.0.floor() as i64;
            if low <= high { meet(db, a, &Type::Int(low, high)) } else { None }
        }
        (Type::Float(..), Type::Int(..)) => meet(db, b, a),
        (Type::Enum(a), Type::Enum(b)) => {
            let labels: Vec<_> = a.labels.iter().filter(|label| b.labels.contains(label)).cloned().collect();
            (!labels.is_empty()).then(|| Type::Enum(Arc::new(EnumType { item: None, name: None, labels })))
        }
        _ => combine_collections(a, b, |a, b| meet(db, a, b)),
    }
}

fn combine_collections(a: &Type, b: &Type, combine: impl Fn(&Type, &Type) -> Option<Type>) -> Option<Type> {
    let inner = |a, b| combine(a, b).map(Arc::new);
    match (a, b) {
        (Type::List(a), Type::List(b)) => Some(Type::List(inner(a, b)?)),
        (Type::Heap(a), Type::Heap(b)) => Some(Type::Heap(inner(a, b)?)),
        (Type::Map(key, a), Type::Map(other_key, b)) => Some(Type::Map(inner(key, other_key)?, inner(a, b)?)),
        _ => None,
    }
}

/// Infers the type parameters in `pattern` from the type that stands in its place. It checks nothing.
pub fn unify(db: &dyn Db, pattern: &Type, actual: &Type, inferred: &mut [Option<Type>]) {
    match (pattern, actual.upper_bound()) {
        (Type::Parameter(parameter), _) => {
            let Some(slot) = inferred.get_mut(parameter.index) else { return };
            *slot = Some(match slot.take() {
                None => actual.clone(),
                Some(earlier) if earlier.is_number() && *actual == Type::Time => Type::Time,
                Some(earlier) => join(db, &earlier, actual).unwrap_or(earlier),
            });
        }
        (Type::Record(pattern), Type::Record(actual)) => {
            let actual = ancestry(db, actual).find(|ancestor| ancestor.item == pattern.item);
            for (pattern, actual) in pattern.arguments.iter().zip(actual.iter().flat_map(|actual| &actual.arguments)) {
                unify(db, pattern, actual, inferred);
            }
        }
        (_, Type::Error) => pattern.children().into_iter().for_each(|child| unify(db, child, actual, inferred)),
        (_, actual) if std::mem::discriminant(pattern) == std::mem::discriminant(actual) => {
            for (pattern, actual) in pattern.children().into_iter().zip(actual.children()) {
                unify(db, pattern, actual, inferred);
            }
        }
        _ => {}
    }
}

/// Whether the type has a value to start with. A type parameter is taken to have one until its argument is known.
pub fn has_zero(db: &dyn Db, ty: &Type) -> bool {
    all_have_zeros(db, vec![ty.clone()])
}

/// Remembering the answer keeps a long chain of records from being walked once for each.
#[salsa::tracked(returns(copy), cycle_result = ring_has_zeros)]
fn fields_have_zeros(db: &dyn Db, record: Item) -> bool {
    all_have_zeros(db, types_without_default(db, &Reference { item: record, name: record.name(db), arguments: vec![] }))
}

/// Such a ring has an error of its own.
fn ring_has_zeros(_: &dyn Db, _: salsa::Id, _: Item) -> bool {
    true
}

fn types_without_default(db: &dyn Db, record: &Reference) -> Vec<Type> {
    record_fields(db, record).into_iter().filter(|field| !field.has_default).map(|field| field.ty).collect()
}

fn all_have_zeros(db: &dyn Db, mut pending: Vec<Type>) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match &ty {
            Type::Int(..) | Type::Float(..) if !is_subtype(db, &Type::Int(0, 0), &ty) => return false,
            Type::Enum(labels) if labels.labels.is_empty() => return false,
            Type::Record(record) if is_abstract(db, record.item) => return false,
            Type::Record(record) if contains_itself(db, record.item) || ty.is_too_large() => {}
            Type::Record(record) if record.arguments.is_empty() && !fields_have_zeros(db, record.item) => return false,
            Type::Record(record) if !record.arguments.is_empty() && seen.insert(ty.clone()) => {
                pending.extend(types_without_default(db, record));
            }
            _ => {}
        }
    }
    true
}

pub fn is_same_set(db: &dyn Db, a: &Type, b: &Type) -> bool {
    is_subtype(db, a, b) && is_subtype(db, b, a)
}
