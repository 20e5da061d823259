//! Moving a value from one type to another, with a check where the first is no subtype of the second.

use crate::Pure;
use crate::build::{self, Store, all, any, at_most, block, equal, plain, string, truth};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Test, ValidityPoint};
use compsim_check::types::{Real, Reference, Type, is_subtype};
use compsim_check::{Name, function_body};
use compsim_ir::{Expr, ExprKind, Mutation, Query, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

/// The least float that is too large for an `int`.
const INT_LIMIT: f64 = 9_223_372_036_854_775_808.0;

impl FunctionBuilder<'_, '_> {
    /// Both types are free of type parameters. A failed check blames `parameter`, if there is one.
    pub fn convert(&mut self, value: Expr, from: &Type, to: &Type, parameter: Option<&Name>) -> Expr {
        let ty = self.lowerer.type_of(to);
        let fits = is_subtype(self.db(), from, to);
        match (from, to) {
            _ if from.has_error() || to.has_error() => self.unchecked(ty),
            _ if fits && value.ty == ty => value,
            (Type::Int(..), Type::Time) => self.scalar(ScalarOp::IntToTime, vec![value]),
            (Type::Float(..), Type::Time) => self.scalar(ScalarOp::FloatToTime, vec![value]),
            (Type::Record(_), Type::Record(_)) if self.extends(value.ty, ty) => {
                self.sited(ExprKind::Upcast(Box::new(value)), ty)
            }
            (Type::Record(_), Type::Record(_)) if self.extends(ty, value.ty) => {
                self.sited(ExprKind::Downcast(Box::new(value)), ty)
            }
            (Type::List(from), Type::List(to)) | (Type::Heap(from), Type::Heap(to)) if **from != Type::Never => {
                self.convert_elements(value, ty, |builder, element| builder.convert(element, from, to, parameter))
            }
            (Type::List(_), Type::List(_)) => block(vec![Statement::Evaluate(value)], plain(ExprKind::Empty, ty)),
            (Type::Map(from_key, from), Type::Map(to_key, to)) => {
                self.convert_map(value, ty, [from_key, to_key], [from, to], parameter)
            }
            (Type::Int(..), Type::Float(..)) if fits => self.scalar(ScalarOp::IntToFloat, vec![value]),
            _ if fits => self.unchecked(ty),
            _ => self.narrow(value, from, to, parameter),
        }
    }

    fn extends(&self, ty: TypeId, base: TypeId) -> bool {
        self.lowerer.program.types.extends(ty, base)
    }

    fn narrow(&mut self, value: Expr, from: &Type, to: &Type, parameter: Option<&Name>) -> Expr {
        let mut statements = Vec::new();
        let ty = self.lowerer.type_of(to);
        let value = self.keep(value, &mut statements);
        let (code, message) = match parameter {
            Some(name) => (
                FaultCode::ParameterOutOfRange,
                [string(format!("`{name}` must lie in `{to}`, but is ")), value.clone()],
            ),
            None => (FaultCode::OutOfRange, [value.clone(), string(format!(" lies outside `{to}`"))]),
        };
        let is_member = self.is_member(&value, from, to);
        statements.push(build::unless(is_member, vec![build::fault(code, message, self.site)]));
        let value = match (value.ty, ty) {
            (from, to) if from == to => value,
            (TypeId::INT, TypeId::FLOAT) => self.scalar(ScalarOp::IntToFloat, vec![value]),
            (TypeId::FLOAT, TypeId::INT) => self.scalar(ScalarOp::Floor, vec![value]),
            _ => self.unchecked(ty),
        };
        block(statements, value)
    }

    /// Whether a value of type `from`, which can be evaluated again, lies in `to`.
    pub fn is_member(&mut self, value: &Expr, from: &Type, to: &Type) -> Expr {
        let between =
            |low: Expr, value: &Expr, high: Expr| all([at_most(low, value.clone()), at_most(value.clone(), high)]);
        match (from, to) {
            _ if is_subtype(self.db(), from, to) => truth(true),
            (Type::Int(..), &Type::Int(low, high)) => between(build::int(low), value, build::int(high)),
            (Type::Int(..), Type::Float(..)) => {
                let value = self.scalar(ScalarOp::IntToFloat, vec![value.clone()]);
                self.is_member(&value, &Type::FLOAT, to)
            }
            (Type::Float(..), &Type::Float(Real(low), Real(high))) => {
                between(build::float(low), value, build::float(high))
            }
            (Type::Float(..), Type::Int(..)) => {
                let whole = self.scalar(ScalarOp::Floor, vec![value.clone()]);
                all([
                    at_most(build::float(-INT_LIMIT), value.clone()),
                    build::less(value.clone(), build::float(INT_LIMIT)),
                    equal(self.scalar(ScalarOp::IntToFloat, vec![whole.clone()]), value.clone()),
                    self.is_member(&whole, &Type::INT, to),
                ])
            }
            (Type::Enum(_), Type::Enum(to)) => {
                any(to.labels.iter().map(|label| equal(value.clone(), self.label(label))))
            }
            (Type::Record(_), Type::Record(_)) => {
                let ty = self.lowerer.type_of(to);
                if self.extends(ty, value.ty) {
                    plain(ExprKind::Is(Box::new(value.clone()), ty), TypeId::BOOL)
                } else {
                    truth(false)
                }
            }
            _ => truth(false),
        }
    }

    pub fn label(&mut self, name: &str) -> Expr {
        plain(ExprKind::Literal(Value::Label(self.lowerer.program.types.label(name))), TypeId::LABEL)
    }

    /// Builds a list or heap of type `ty` from another one.
    fn convert_elements(&mut self, value: Expr, ty: TypeId, convert: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let source = self.local("source", value.ty);
        let result = self.local("converted", ty);
        let site = self.site;
        let mut statements = vec![source.set(value), result.set(plain(ExprKind::Empty, ty))];
        if matches!(self.lowerer.program.types.get(ty), compsim_runtime::types::Type::List(_)) {
            statements.extend(self.for_each(source, |builder, element| {
                vec![result.change(Mutation::PushBack, vec![convert(builder, element)], site)]
            }));
        } else {
            let element = convert(self, source.take(Mutation::PopFirst, Vec::new(), self.element_of(source.ty), site));
            let push = result.change(Mutation::PushRanked, vec![first_key(source), first_tie(source), element], site);
            statements.push(build::repeat_while(source.is_not_empty(), vec![push], site));
        }
        block(statements, result.read())
    }

    fn convert_map(
        &mut self,
        value: Expr,
        ty: TypeId,
        keys: [&Type; 2],
        values: [&Type; 2],
        parameter: Option<&Name>,
    ) -> Expr {
        let source = self.local("source", value.ty);
        let result = self.local("converted", ty);
        let site = self.site;
        let key_list = self.lowerer.type_of(&Type::list(keys[0].clone()));
        let key_list = self.local("keys", key_list);
        let mut statements = vec![
            source.set(value),
            result.set(plain(ExprKind::Empty, ty)),
            key_list.set(build::query(Query::Keys, vec![source.read()], key_list.ty, site)),
        ];
        statements.extend(self.for_each(key_list, |builder, key| {
            let value =
                build::query(Query::Lookup, vec![source.read(), key.clone()], builder.element_of(source.ty), site);
            let entry = vec![
                builder.convert(key, keys[0], keys[1], parameter),
                builder.convert(value, values[0], values[1], parameter),
            ];
            vec![result.change(Mutation::Insert, entry, site)]
        }));
        block(statements, result.read())
    }

    /// The event, which can be evaluated again, after a fault if it may not pass.
    pub fn monitored(&mut self, event: Expr, sent: &Type, point: &ValidityPoint) -> Expr {
        let site = self.lowerer.site(point.location);
        self.site = site;
        let (may_pass, reason) = match &point.test {
            Test::Member(ty) => (self.is_member(&event, sent, ty), format!("it lies outside `{ty}`")),
            Test::Predicate(function) => (
                self.adapt(event.clone(), sent, Some(function), &Type::Bool),
                format!("`{}` is false for it", function.name),
            ),
        };
        let message = [string("the value "), event.clone(), string(format!(" may not pass this connection: {reason}"))];
        block(vec![build::unless(may_pass, vec![build::fault(FaultCode::ValidityPointViolated, message, site)])], event)
    }

    /// What becomes of an event on a connection.
    pub fn adapt(&mut self, event: Expr, sent: &Type, via: Option<&Reference>, received: &Type) -> Expr {
        let Some(via) = via else { return self.convert(event, sent, received, None) };
        let body = &function_body(self.db(), via.item).value;
        self.site = self.lowerer.site(compsim_check::Location::Item(via.item, body.span));
        let taken = body.locals.iter().take(body.parameters).map(|(_, ty)| ty.substitute(&via.arguments));
        let arguments = taken.map(|ty| self.convert(event.clone(), sent, &ty, None)).collect();
        let given = body.result.substitute(&via.arguments);
        let result = build::call(
            self.lowerer.request(Pure::Function(via.clone())),
            arguments,
            self.lowerer.type_of(&given),
            self.site,
        );
        self.convert(result, &given, received, None)
    }
}

pub fn first_key(heap: Store) -> Expr {
    plain(ExprKind::Query(Query::FirstKey, vec![heap.read()]), TypeId::TIME)
}

pub fn first_tie(heap: Store) -> Expr {
    plain(ExprKind::Query(Query::FirstTie, vec![heap.read()]), TypeId::INT)
}
