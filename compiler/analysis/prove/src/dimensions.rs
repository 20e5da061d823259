//! What a proof ranges over: the top's free parameters, and the sizes of its ports. Each has whole numbers for
//! coordinates.

use crate::conditions::Override;
use crate::evaluate::{Float, Value, bounds, float_of_rank, is_between};
use crate::logic::Term;
use crate::prover::Prover;
use compsim_check::hir::Extent;
use compsim_check::types::Type;
use compsim_check::{Db, Item, Name, contract, signature};

/// No counterexample has a longer list.
const LONGEST_LIST: i128 = 100_000;
/// A lower bound that is further away is no place to start looking.
const NEAR: i128 = 1000;

pub(crate) struct Dimension {
    pub name: Name,
    pub variable: Term,
    subject: Subject,
    /// For a list, the coordinate is the length. For a port, it is how many positions are added to its minimum.
    ty: Type,
    low: Option<i128>,
    high: Option<i128>,
}

#[derive(Clone, Copy)]
enum Subject {
    Parameter(usize),
    Port(usize),
}

/// The dimensions, and whether they are all that can vary. A record or a map keeps its default in a search.
pub(crate) fn dimensions(db: &dyn Db, top: Item, overrides: &[Override]) -> (Vec<Dimension>, bool) {
    let declared = &signature(db, top).value;
    let mut dimensions = Vec::new();
    let mut is_complete = true;
    for (index, parameter) in declared.parameters.iter().enumerate() {
        if overrides.iter().all(|it| it.pins(&parameter.name).is_none()) {
            let dimension = Dimension::new(parameter.name.clone(), Subject::Parameter(index), &parameter.ty);
            is_complete &= dimension.is_some();
            dimensions.extend(dimension);
        }
    }
    let owner = declared.implements.as_ref().map_or(top, |interface| interface.item);
    for (index, (port, extent)) in declared.ports.iter().zip(&contract(db, owner).value.extents).enumerate() {
        if let Extent::Between(..) = extent {
            let name = format!("size({})", port.name).into();
            dimensions.extend(Dimension::new(name, Subject::Port(index), &Type::Int(0, i64::MAX)));
        }
    }
    (dimensions, is_complete)
}

impl Dimension {
    fn new(name: Name, subject: Subject, ty: &Type) -> Option<Dimension> {
        let rank = |bound: f64| Float::from(bound).rank.constant();
        let (low, high) = match ty {
            &Type::Int(low, high) => bounds(low, high),
            Type::Bool => (Some(0), Some(1)),
            Type::Enum(ty) => (Some(0), Some(ty.labels.len() as i128 - 1)),
            Type::Float(low, high) => (rank(low.0), rank(high.0)),
            Type::Time => (None, Some(i64::MAX.into())),
            Type::String => (Some(0), None),
            Type::List(element) => Dimension::new(name.clone(), subject, element).map(|_| (Some(0), None))?,
            _ => return None,
        };
        Some(Dimension { name, variable: Term::variable(), subject, ty: ty.clone(), low, high })
    }

    pub fn parameter(&self) -> Option<usize> {
        if let Subject::Parameter(index) = self.subject { Some(index) } else { None }
    }

    pub fn port(&self) -> Option<usize> {
        if let Subject::Port(index) = self.subject { Some(index) } else { None }
    }

    /// The parameter's value, and what is known of its coordinate.
    pub fn value(&self, prover: &mut Prover) -> (Value, Term) {
        let variable = self.variable;
        let mut known = is_between(self.variable, (self.low, self.high));
        let value = match &self.ty {
            Type::Bool => Value::Truth(variable.at_least(1)),
            Type::Enum(ty) => Value::Whole(ty.labels.iter().zip(0..).fold(Term::from(0), |earlier, (label, index)| {
                variable.at_least(index).choose(prover.text(label), earlier)
            })),
            Type::Float(..) => Value::Float(Float { has_plain_zero: true, ..Float::ranked(variable) }),
            Type::List(_) => {
                let list = Value::unknown(&self.ty);
                known = known & list.length().equals(variable);
                list
            }
            _ => Value::Whole(variable),
        };
        (value, known)
    }

    /// The least and the greatest coordinate of a value that can be written.
    pub fn ends(&self) -> (i128, i128) {
        let greatest = if let Type::List(_) = self.ty { LONGEST_LIST } else { i64::MAX.into() };
        (self.low.unwrap_or(i128::from(i64::MIN) + 1), self.high.unwrap_or(greatest))
    }

    /// Takes over a lower bound that follows from the requirements.
    pub fn narrow(&mut self, prover: &mut Prover, allowed: Term) {
        let mut is_bound = |low: &i128| prover.oracle.proves(allowed, self.variable.at_least(*low));
        if matches!(self.ty, Type::Int(..)) && is_bound(&-NEAR) {
            let candidates: Vec<i128> = (self.low.unwrap_or(-NEAR).max(-NEAR)..=self.ends().1.min(NEAR)).collect();
            self.low = candidates[..candidates.partition_point(is_bound)].last().copied().or(self.low);
        }
    }

    /// Without a least value, those nearest to 0 come first.
    fn has_least(&self) -> bool {
        self.low.is_some() && !matches!(self.ty, Type::Float(low, _) if low.0.is_infinite())
    }

    /// A coordinate's place in the order of counterexamples, which is not negative.
    pub fn place(&self, coordinate: Term) -> Term {
        match self.has_least() {
            true => coordinate - self.ends().0,
            false => coordinate.at_least(1).choose(coordinate * 2 - 1, coordinate * -2),
        }
    }

    pub fn place_of(&self, coordinate: i128) -> i128 {
        self.place(coordinate.into()).constant().unwrap_or(i128::MAX)
    }

    /// Up to so many coordinates that are worth trying first.
    pub fn small(&self, count: usize, unit: i128) -> Vec<i128> {
        let (low, high) = self.ends();
        let around = |centre: i128| (0..).flat_map(move |step| [centre - step, centre + step + 1]).take(2 * count);
        let candidates: Vec<i128> = match self.ty {
            Type::Float(..) => {
                let ranks = [0.0, 1.0, 0.5, 2.0, -1.0, 10.0].map(|number| Float::from(number).rank.constant());
                ranks.into_iter().flatten().map(|rank| rank.clamp(low, high)).collect()
            }
            Type::Time => vec![0, unit, -unit, 10 * unit],
            Type::String => vec![0, i64::MAX.into()],
            _ if low >= -NEAR => (low..).take(count).collect(),
            _ => around(high.min(0)).collect(),
        };
        let candidates: indexmap::IndexSet<i128> =
            candidates.into_iter().filter(|it| (low..=high).contains(it)).collect();
        candidates.into_iter().take(count).collect()
    }

    /// The value at a coordinate, as `--set` takes it.
    pub fn written(&self, coordinate: i128, prover: &Prover) -> String {
        match &self.ty {
            Type::Bool => (coordinate == 1).to_string(),
            Type::Enum(ty) => ty.labels[coordinate as usize].to_string(),
            Type::Float(..) => format!("{:?}", float_of_rank(coordinate)),
            Type::Time => prover.resolution().show(coordinate as i64),
            Type::String => format!("{:?}", prover.texts.get_index(coordinate as usize).map_or("other", Name::as_str)),
            Type::List(ty) => {
                let element = Dimension::new(self.name.clone(), self.subject, ty).and_then(|element| {
                    let first = element.written(*element.small(1, 1).first()?, prover);
                    Some(if let Type::Enum(_) = **ty { format!("{}.{first}", ty.written(prover.db)) } else { first })
                });
                format!("[{}]", vec![element.unwrap_or_default(); coordinate as usize].join(", "))
            }
            _ => coordinate.to_string(),
        }
    }
}
