//! Types as they are stored. A record is known by its full name, so types from different projects can be compared.

use compsim_check::types::{Real, Reference, Type};
use compsim_check::{Db, record_base};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// What an output has that never sends.
    Never,
    Unit,
    Bool,
    String,
    Time,
    Int(i64, i64),
    /// `None` is no bound.
    Float(Option<f64>, Option<f64>),
    Enum(Vec<String>),
    /// The record and then its bases, each with its type arguments.
    Record(Vec<(String, Vec<Shape>)>),
    List(Box<Shape>),
    Heap(Box<Shape>),
    Map(Box<Shape>, Box<Shape>),
    /// A type parameter, by its place, with its bound.
    Parameter(usize, Option<Box<Shape>>),
}

impl Shape {
    pub fn of(db: &dyn Db, ty: &Type) -> Shape {
        Shape::within(db, ty, true)
    }

    /// A type argument goes without its bases and bounds, which may lead back to the type itself.
    fn within(db: &dyn Db, ty: &Type, is_whole: bool) -> Shape {
        let inner = |ty: &Type| Box::new(Shape::within(db, ty, is_whole));
        let bound = |&Real(bound): &Real| bound.is_finite().then_some(bound);
        match ty {
            Type::Error | Type::Never => Shape::Never,
            Type::Unit => Shape::Unit,
            Type::Bool => Shape::Bool,
            Type::String => Shape::String,
            Type::Time => Shape::Time,
            Type::Int(low, high) => Shape::Int(*low, *high),
            Type::Float(low, high) => Shape::Float(bound(low), bound(high)),
            Type::Enum(labels) => Shape::Enum(labels.labels.iter().map(ToString::to_string).collect()),
            Type::Record(record) => {
                let lineage = std::iter::successors(Some(Reference::clone(record)), |it| {
                    record_base(db, it).filter(|_| is_whole)
                });
                let arguments =
                    |record: &Reference| record.arguments.iter().map(|it| Shape::within(db, it, false)).collect();
                Shape::Record(lineage.map(|record| (record.item.full_name(db), arguments(&record))).collect())
            }
            Type::List(element) => Shape::List(inner(element)),
            Type::Heap(element) => Shape::Heap(inner(element)),
            Type::Map(key, value) => Shape::Map(inner(key), inner(value)),
            Type::Parameter(it) => Shape::Parameter(it.index, it.bound.as_ref().filter(|_| is_whole).map(inner)),
        }
    }

    /// As [`compsim_check::types::is_subtype`]. With `is_open`, a type parameter may be chosen to fit.
    pub fn is_within(&self, other: &Shape, is_open: bool) -> bool {
        let is_between = |[low, high]: [Option<f64>; 2], least: &Option<f64>, most: &Option<f64>| {
            least.is_none_or(|least| low.is_some_and(|low| least <= low))
                && most.is_none_or(|most| high.is_some_and(|high| high <= most))
        };
        match (self, other) {
            (Shape::Never, _) => true,
            (Shape::Unit, _) | (_, Shape::Unit) => self == other,
            (Shape::Parameter(own, _), Shape::Parameter(others, _)) if !is_open && own == others => true,
            (_, Shape::Parameter(_, bound)) if is_open => {
                bound.as_ref().is_none_or(|bound| self.is_within(bound, true))
            }
            (Shape::Parameter(_, None), _) => is_open,
            (Shape::Parameter(_, Some(bound)), _) => {
                bound.is_within(other, is_open) || is_open && other.is_within(bound, true)
            }
            (Shape::Int(low, high), Shape::Int(least, most)) => least <= low && high <= most,
            (&Shape::Int(low, high), Shape::Float(least, most)) => is_between(
                [(low, i64::MIN), (high, i64::MAX)].map(|(end, open)| (end != open).then_some(end as f64)),
                least,
                most,
            ),
            (&Shape::Float(low, high), Shape::Float(least, most)) => is_between([low, high], least, most),
            (Shape::Enum(few), Shape::Enum(many)) => few.iter().all(|label| many.contains(label)),
            (Shape::Record(lineage), Shape::Record(base)) => base.first().is_some_and(|(wanted, arguments)| {
                let is_same = |(a, b): (&Shape, &Shape)| a.is_within(b, is_open) && b.is_within(a, is_open);
                lineage.iter().any(|(name, own)| name == wanted && own.iter().zip(arguments).all(is_same))
            }),
            (Shape::List(own), Shape::List(others)) | (Shape::Heap(own), Shape::Heap(others)) => {
                own.is_within(others, is_open)
            }
            (Shape::Map(key, value), Shape::Map(keys, values)) => {
                key.is_within(keys, is_open) && value.is_within(values, is_open)
            }
            _ => self == other,
        }
    }
}
