//! The samples that probes take. A probed instance gets a model of its own, so the others pay nothing.

use crate::build::{self, block, float};
use crate::function::FunctionBuilder;
use compsim_check::types::Type;
use compsim_check::{Db, Name, record_fields};
use compsim_ir::{Expr, Statement, StatisticId};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;

/// After a time, this stands for how long ago that was.
const AGE: &str = "age";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tap {
    pub source: TapSource,
    /// They lead from the source's value to the one that is sampled.
    pub fields: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TapSource {
    Variable(usize),
    Statistic(usize),
    /// One of the model's ports, and perhaps only one of its elements.
    Port(usize, Option<i64>),
}

/// The fields that a tap can take of a type, each with its own type.
pub fn tappable_fields(db: &dyn Db, ty: &Type) -> Vec<(Name, Type)> {
    match ty {
        Type::Record(record) => record_fields(db, record).into_iter().map(|field| (field.name, field.ty)).collect(),
        Type::Time => vec![(AGE.into(), Type::Time)],
        _ => Vec::new(),
    }
}

/// Whether a sample of the type is a number. That of a collection is its length, and that of a `bool` is 0 or 1.
pub fn gives_numbers(ty: &Type) -> bool {
    ty.is_number() || matches!(ty, Type::Time | Type::Bool | Type::List(_) | Type::Map(..) | Type::Heap(_))
}

impl FunctionBuilder<'_, '_> {
    /// The samples of a value that can be evaluated again. `applies` gives the condition for each tap that wants it.
    fn samples(&mut self, value: &Expr, ty: &Type, applies: impl Fn(TapSource) -> Option<Expr>) -> Vec<Statement> {
        let taps = self.state().taps.clone().into_iter().zip(0..);
        let wanted = taps.filter_map(|(tap, number)| Some((applies(tap.source)?, number, tap.fields)));
        let sample = |(condition, number, fields): (Expr, u32, Vec<Name>)| {
            let start = (value.clone(), self.concrete(ty));
            let (value, ty) = fields.iter().fold(start, |(value, ty), name| self.tap_field(value, &ty, name));
            build::when(condition, vec![Statement::Sample(number, self.number(value, &ty))])
        };
        wanted.map(sample).collect()
    }

    fn tap_field(&mut self, value: Expr, ty: &Type, name: &Name) -> (Expr, Type) {
        let mut fields = tappable_fields(self.db(), ty).into_iter().enumerate();
        match fields.find(|(_, field)| field.0 == *name) {
            Some((index, (_, inner))) if *ty != Type::Time => (build::field(value, index, self.type_of(&inner)), inner),
            _ => (self.scalar(ScalarOp::SubtractTime, vec![build::now(), value]), Type::Time),
        }
    }

    fn number(&mut self, value: Expr, ty: &Type) -> Expr {
        match ty {
            Type::Float(..) => value,
            Type::Int(..) => self.scalar(ScalarOp::IntToFloat, vec![value]),
            Type::Time => self.scalar(ScalarOp::TimeToFloat, vec![value]),
            Type::Bool => build::choose(value, float(1.0), float(0.0)),
            _ if gives_numbers(ty) => self.scalar(ScalarOp::IntToFloat, vec![build::length(value)]),
            _ => float(1.0),
        }
    }

    fn has_tap(&mut self, is_wanted: impl Fn(TapSource) -> bool) -> bool {
        self.state().taps.iter().any(|tap| is_wanted(tap.source))
    }

    pub(super) fn sample_variables(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for (index, (_, initial)) in self.behaviour().variables.iter().enumerate() {
            let value = self.state().variables[index].read();
            let applies = |source| (source == TapSource::Variable(index)).then(|| build::truth(true));
            statements.extend(self.samples(&value, &initial.result, applies));
        }
        statements
    }

    /// Feeds a statistic, and its taps.
    pub(super) fn feed(&mut self, statistic: usize, mut value: Expr) -> Statement {
        let is_it = |source| source == TapSource::Statistic(statistic);
        if self.has_tap(is_it) {
            let mut statements = Vec::new();
            let ty = if value.ty == TypeId::INT { Type::INT } else { Type::FLOAT };
            let kept = self.keep(value, &mut statements);
            statements.extend(self.samples(&kept, &ty, |source| is_it(source).then(|| build::truth(true))));
            value = block(statements, kept);
        }
        Statement::Observe(StatisticId::new(statistic), value)
    }

    fn sample_event(&mut self, port: usize, element: &Expr, payload: &Expr) -> Vec<Statement> {
        let ty = &self.state().ports[port].ty;
        self.samples(payload, ty, |source| match source {
            TapSource::Port(tapped, None) if tapped == port => Some(build::truth(true)),
            TapSource::Port(tapped, Some(only)) if tapped == port => {
                Some(build::equal(element.clone(), build::int(only)))
            }
            _ => None,
        })
    }

    fn is_tapped(&mut self, port: usize) -> bool {
        self.has_tap(|source| matches!(source, TapSource::Port(tapped, _) if tapped == port))
    }

    /// The payload of an event that is being emitted, sampled on its way. The element can be evaluated again.
    pub(super) fn sampled_output(&mut self, port: usize, element: Option<&Expr>, payload: Expr) -> Expr {
        if !self.is_tapped(port) {
            return payload;
        }
        let mut statements = Vec::new();
        let kept = self.keep(payload, &mut statements);
        statements.extend(self.sample_event(port, element.unwrap_or(&build::int(0)), &kept));
        block(statements, kept)
    }

    pub(super) fn sample_inputs(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for port in self.state().inputs() {
            if self.is_tapped(port) {
                let bag = self.state().bag(port);
                let declared = &self.state().ports[port];
                let payload = self.type_of(&declared.ty);
                let parcel = self.parcel(payload, declared.is_array, false);
                statements.extend(self.for_each(bag, |builder, event| {
                    builder.sample_event(port, &parcel.index(&event), &parcel.payload(&event))
                }));
            }
        }
        statements
    }
}
