//! The expressions and statements that only a model has.

use super::Phase;
use super::chart::Source;
use crate::build::{self, block};
use crate::function::FunctionBuilder;
use compsim_check::hir::{self, ExprKind, Form, Setting};
use compsim_ir::{Expr, Query, Statement, UntimedModel};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;

/// The variable that holds the time of the last transition. Only a model that reads `elapsed` has it.
pub(super) const LAST_TRANSITION: &str = "last.transition";

/// How an event is kept in a collection: as its payload alone, or as a record with its index and its order of arrival.
#[derive(Clone, Copy)]
pub(crate) struct Parcel {
    pub ty: TypeId,
    payload: TypeId,
    has_index: bool,
    has_order: bool,
}

impl Parcel {
    /// The order is evaluated only if it is kept.
    pub fn pack(self, index: Expr, payload: Expr, order: Expr) -> Expr {
        if self.ty == self.payload {
            return payload;
        }
        let fields = [self.has_index.then_some(index), Some(payload), self.has_order.then_some(order)];
        build::plain(compsim_ir::ExprKind::Record(fields.into_iter().flatten().collect()), self.ty)
    }

    pub fn index(self, parcel: &Expr) -> Expr {
        if self.has_index { build::field(parcel.clone(), 0, TypeId::INT) } else { build::int(0) }
    }

    pub fn payload(self, parcel: &Expr) -> Expr {
        if self.ty == self.payload {
            parcel.clone()
        } else {
            build::field(parcel.clone(), usize::from(self.has_index), self.payload)
        }
    }

    pub fn order(self, parcel: &Expr) -> Expr {
        self.order_field().map_or(build::int(0), |field| build::field(parcel.clone(), field, TypeId::INT))
    }

    pub fn order_field(self) -> Option<usize> {
        self.has_order.then_some(usize::from(self.has_index) + 1)
    }
}

impl FunctionBuilder<'_, '_> {
    pub(crate) fn parcel(&mut self, payload: TypeId, has_index: bool, has_order: bool) -> Parcel {
        let types = &mut self.lowerer.program.types;
        let ty = *self.lowerer.parcels.entry((payload, has_index, has_order)).or_insert_with(|| {
            let fields = [
                has_index.then_some(("index", TypeId::INT)),
                Some(("payload", payload)),
                has_order.then_some(("order", TypeId::INT)),
            ];
            let fields: Vec<_> = fields.into_iter().flatten().map(|(name, ty)| (name.to_owned(), ty)).collect();
            if fields.len() == 1 {
                return payload;
            }
            let record = types.declare_record(&format!("parcel<{}>", types.name(payload)));
            types.define_record(record, None, fields);
            record
        });
        Parcel { ty, payload, has_index, has_order }
    }

    pub fn model_expression(&mut self, source: &hir::Expr, ty: TypeId) -> Expr {
        match &*source.kind {
            ExprKind::Variable(variable) => self.state().variables[*variable].read(),
            ExprKind::Setting(Setting::Length(port)) => self.state().length(*port).read(),
            ExprKind::Setting(setting) => {
                let signature = &compsim_check::signature(self.db(), self.state().component.item).value;
                let name = match *setting {
                    Setting::Parameter(parameter) => signature.parameters[parameter].name.to_string(),
                    Setting::Size(port) => format!("{}.size", signature.ports[port].name),
                    Setting::Length(_) | Setting::Local(_) => unreachable!("a model sees no configurator"),
                };
                self.state().setting(*setting, &name, ty).read()
            }
            ExprKind::Now => build::now(),
            ExprKind::Elapsed => {
                let last = self.state().hidden(LAST_TRANSITION, TypeId::TIME);
                self.scalar(ScalarOp::SubtractTime, vec![build::now(), last.read()])
            }
            ExprKind::Bag { port, element } if self.state().ports[*port].is_array => {
                self.state().read_inputs.push(*port);
                let bags = self.element_bags(*port).read();
                let Some(element) = element else { return bags };
                let mut statements = Vec::new();
                let state = self.state();
                let length = state.length(*port).read();
                let name = &state.ports[*port].name;
                let element = self.checked_element(element, length, name, &mut statements);
                block(statements, build::query(Query::Index, vec![bags, element], ty, self.site))
            }
            ExprKind::Bag { port, .. } => {
                self.state().read_inputs.push(*port);
                self.state().bag(*port).read()
            }
            ExprKind::Deferred(signal) => {
                self.state().inspected.push(*signal);
                self.backlog(*signal).map_or(build::int(0), |(backlog, _)| build::length(backlog.read()))
            }
            ExprKind::Active(state) => self.is_active(*state),
            ExprKind::Observe(statistic, value) => {
                let value = self.expression(value);
                block(vec![self.feed(*statistic, value)], build::unit())
            }
            ExprKind::Stop => block(vec![Statement::Stop], build::unit()),
            ExprKind::Progress if self.is_untimed() => {
                let site = self.site_of(source.span);
                self.state().progress.get_or_insert(site);
                block(vec![Statement::Sample(UntimedModel::PROGRESS, build::float(0.0))], build::unit())
            }
            ExprKind::Progress => build::unit(),
            _ => unreachable!("every other expression can stand outside a model"),
        }
    }

    pub fn model_statement(&mut self, source: &hir::Statement, out: &mut Vec<Statement>) {
        match source {
            hir::Statement::Emit { port, element, payload, delay, span } => {
                self.site = self.site_of(*span);
                let name = &self.state().ports[*port].name;
                let element = element.as_ref().map(|element| {
                    let length = self.state().length(*port).read();
                    self.checked_element(element, length, name, out)
                });
                let value = self.expression(payload);
                let is_chart = matches!(self.behaviour().form, Form::Chart(_));
                if delay.is_none() && (self.phase == Phase::Output || !is_chart || self.is_untimed()) {
                    out.push(self.emit(*port, element, value));
                } else {
                    self.storage(Source::Output(*port), element, value, delay.as_ref(), out);
                }
            }
            hir::Statement::Schedule { event, payload, delay } => {
                self.site = self.site_of(delay.span);
                let payload = self.expression(payload);
                let signal = self.behaviour().planned_signal(*event);
                self.storage(Source::Event(signal), None, payload, Some(delay), out);
            }
            hir::Statement::Raise { event, payload } => {
                self.site = self.site_of(payload.span);
                let payload = self.expression(payload);
                let signal = self.behaviour().planned_signal(*event);
                out.extend(self.raise(signal, payload));
            }
            hir::Statement::Cancel { event, filter, span } => {
                self.site = self.site_of(*span);
                let signal = self.behaviour().planned_signal(*event);
                out.extend(self.cancel(signal, filter.as_ref()));
            }
            _ => unreachable!("every other statement can stand outside a model"),
        }
    }

    pub(super) fn emit(&mut self, port: usize, element: Option<Expr>, value: Expr) -> Statement {
        let value = self.sampled_output(port, element.as_ref(), value);
        Statement::Emit { output: self.state().port_numbers[port] as u32, element, value }
    }
}
