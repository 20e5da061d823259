//! Expressions and places.

use crate::Pure;
use crate::build::{self, block, plain};
use crate::function::FunctionBuilder;
use compsim_check::hir::{self, Callee, ExprKind as Source, Field, Operation};
use compsim_check::types::{Reference, Type, has_zero};
use compsim_check::{Code, Diagnostic, record_base, record_fields};
use compsim_ir::{Expr, ExprKind, Mutation, Place, Projection, Query, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

impl FunctionBuilder<'_, '_> {
    pub fn sited(&self, kind: ExprKind, ty: TypeId) -> Expr {
        Expr { kind, ty, site: self.site }
    }

    /// The operation, or its result if that is known already.
    pub fn scalar(&self, op: ScalarOp, operands: Vec<Expr>) -> Expr {
        let word = |operand: &Expr| if let ExprKind::Literal(value) = &operand.kind { value.word() } else { None };
        let words = word(&operands[0]).zip(operands.get(1).map_or(Some(0), word));
        let result = words.and_then(|(a, b)| op.apply([a, b], self.lowerer.program.resolution).ok());
        match result.and_then(|word| Value::from_word(op.signature().1, word)) {
            Some(value) => self.sited(ExprKind::Literal(value), op.signature().1),
            None => build::scalar(op, operands, self.site),
        }
    }

    pub fn expressions(&mut self, sources: &[hir::Expr]) -> Vec<Expr> {
        sources.iter().map(|source| self.expression(source)).collect()
    }

    pub fn expression(&mut self, source: &hir::Expr) -> Expr {
        let site = self.site_of(source.span);
        let outer = std::mem::replace(&mut self.site, site);
        let concrete = self.concrete(&source.ty);
        let ty = self.lowerer.type_of(&concrete);
        let lowered = if concrete.has_error() || concrete.is_generic() {
            self.unchecked(ty)
        } else {
            self.lower(source, &concrete, ty)
        };
        self.site = outer;
        // An operand lends its site to the index or the statistic that it is used for.
        if lowered.site == Default::default() { Expr { site, ..lowered } } else { lowered }
    }

    fn lower(&mut self, source: &hir::Expr, concrete: &Type, ty: TypeId) -> Expr {
        let kind = match &*source.kind {
            Source::Error => return self.unchecked(ty),
            Source::Bool(value) => return build::truth(*value),
            Source::Int(value) => return build::int(*value),
            Source::Float(value) => return build::float(*value),
            Source::Nanoseconds(value) => {
                return match self.lowerer.program.resolution.ticks_of_nanoseconds(*value) {
                    Ok(ticks) => build::ticks(ticks),
                    Err(reason) => self.failure(FaultCode::Overflow, [build::string(reason.at(self.site).message)], ty),
                };
            }
            Source::String(value) => return build::string(value.as_str()),
            Source::Label(name) => return self.label(name),
            Source::Zero => return self.zero(concrete),
            Source::Local(local) => {
                let flag = self.parameter_flag.filter(|_| *local < 2).map(|flag| flag.set(build::truth(true)));
                return block(flag.into_iter().collect(), self.locals[*local].read());
            }
            Source::Setting(setting) if self.model.is_none() => return self.setting_parameter(*setting, ty).read(),
            Source::Constant(item) => ExprKind::Constant(self.lowerer.request_constant(*item)),
            Source::Current => return self.current.clone().expect("only a compound assignment reads its target"),
            Source::Scalar(op, operands) => {
                let operands = self.expressions(operands);
                return self.scalar(*op, operands);
            }
            Source::Compare(comparison, left, right) => {
                ExprKind::Compare(*comparison, Box::new([self.expression(left), self.expression(right)]))
            }
            Source::If(condition, then, otherwise) => {
                ExprKind::If(Box::new([condition, then, otherwise].map(|operand| self.expression(operand))))
            }
            Source::Let(local, value, result) => {
                return block(vec![self.locals[*local].set(self.expression(value))], self.expression(result));
            }
            Source::Call { callee: Callee::Item(item), arguments, .. }
                if let Some(target) = self.lowerer.external(*item) =>
            {
                let arguments = self.expressions(arguments);
                return self.call_extern(target, arguments);
            }
            Source::Call { callee, type_arguments, arguments } => {
                let type_arguments: Vec<Type> = type_arguments.iter().map(|ty| self.concrete(ty)).collect();
                let location = self.lowerer.location(self.site);
                if self.lowerer.is_runaway(&type_arguments, location) {
                    return self.unchecked(ty);
                }
                let function = match *callee {
                    Callee::Item(item) => {
                        let function = Reference { item, name: item.name(self.db()), arguments: type_arguments };
                        match compsim_check::draws(self.db(), item) {
                            true => self.drawing_function(function),
                            false => self.lowerer.request(Pure::Function(function)),
                        }
                    }
                    own => self.model_function(own, type_arguments),
                };
                ExprKind::Call(function, self.expressions(arguments))
            }
            Source::Draw(distribution, arguments) => ExprKind::Draw(*distribution, self.expressions(arguments)),
            Source::List(elements) if elements.is_empty() => ExprKind::Empty,
            Source::List(elements) => ExprKind::List(self.expressions(elements)),
            Source::Record(given) => {
                let Type::Record(record) = concrete else { return self.unchecked(ty) };
                let given = given.iter().map(|(field, value)| (*field, self.expression(value))).collect();
                let value = self.record(record, given);
                let is_distribution = compsim_check::is_distribution(self.db(), record.item);
                return if is_distribution { self.checked_distribution(value, concrete) } else { value };
            }
            Source::Field(record, field) => ExprKind::Field(Box::new(self.expression(record)), *field as u32),
            Source::Convert { value, parameter } => {
                let from = self.concrete(&value.ty);
                let value = self.expression(value);
                return self.convert(value, &from, concrete, parameter.as_ref());
            }
            Source::Is(value, tested) => {
                let from = self.concrete(&value.ty);
                let to = self.concrete(tested);
                let mut statements = Vec::new();
                let value = self.expression(value);
                let value =
                    if matches!(value.kind, ExprKind::Read(_)) { value } else { self.keep(value, &mut statements) };
                return block(statements, self.is_member(&value, &from, &to));
            }
            Source::Operation(operation, operands) => return self.operation(*operation, operands, ty),
            Source::Log(values) => {
                let parts = self.expressions(values).into_iter().flat_map(|value| [build::string(" "), value]).skip(1);
                return block(vec![Statement::Log(build::text(parts, self.site))], build::unit());
            }
            _ => return self.model_expression(source, ty),
        };
        self.sited(kind, ty)
    }

    fn operation(&mut self, operation: Operation, operands: &[hir::Expr], ty: TypeId) -> Expr {
        let query = |builder: &mut Self, query| build::query(query, builder.expressions(operands), ty, builder.site);
        let mutation = match operation {
            Operation::Length => return query(self, Query::Length),
            Operation::Index => return query(self, Query::Index),
            Operation::Lookup => return query(self, Query::Lookup),
            Operation::Contains => return query(self, Query::Contains),
            Operation::Keys => return query(self, Query::Keys),
            Operation::Peek => return query(self, Query::Peek),
            Operation::Concatenate => return query(self, Query::Concatenate),
            Operation::Text => return query(self, Query::Text),
            Operation::PushBack => Mutation::PushBack,
            Operation::PushFront => Mutation::PushFront,
            Operation::PopBack => Mutation::PopBack,
            Operation::PopFront => Mutation::PopFront,
            Operation::RemoveAt => Mutation::RemoveAt,
            Operation::Clear => Mutation::Clear,
            Operation::Remove => Mutation::Remove,
            Operation::PushByPriority => Mutation::PushByPriority,
            Operation::PopFirst => Mutation::PopFirst,
        };
        let Some(place) = self.place(&operands[0]) else { return self.unchecked(ty) };
        let operands = self.expressions(&operands[1..]);
        self.sited(ExprKind::Mutate(mutation, place, operands), ty)
    }

    /// `None` after an error.
    pub fn place(&mut self, source: &hir::Expr) -> Option<Place> {
        let (mut place, projection) = match &*source.kind {
            _ if self.concrete(&source.ty).has_error() => return None,
            Source::Local(local) => return Some(self.locals[*local].place()),
            Source::Variable(variable) => return Some(self.state().variables[*variable].place()),
            Source::Field(record, field) => (self.place(record)?, Projection::Field(*field as u32)),
            Source::Operation(Operation::Index, operands) => {
                (self.place(&operands[0])?, Projection::Index(self.expression(&operands[1])))
            }
            Source::Operation(Operation::Lookup, operands) => {
                (self.place(&operands[0])?, Projection::Key(self.expression(&operands[1])))
            }
            _ => return None,
        };
        place.path.push(projection);
        Some(place)
    }

    /// The value that a variable of this type starts with.
    pub fn zero(&mut self, ty: &Type) -> Expr {
        let id = self.lowerer.type_of(ty);
        if !has_zero(self.db(), ty) {
            let message = format!("this needs a first value, as `{ty}` has no zero to start from");
            self.lowerer.diagnostics.insert(Diagnostic::new(
                Code::TypeMismatch,
                self.lowerer.location(self.site),
                message,
            ));
            return self.unchecked(id);
        }
        match ty {
            Type::Unit => build::unit(),
            Type::Bool => build::truth(false),
            Type::Int(..) => build::int(0),
            Type::Float(..) => build::float(0.0),
            Type::Time => build::ticks(0),
            Type::String => build::string(""),
            Type::Enum(labels) => self.label(&labels.labels[0]),
            Type::List(_) | Type::Map(..) | Type::Heap(_) => plain(ExprKind::Empty, id),
            Type::Record(record) => {
                build::call(self.lowerer.request(Pure::Zero(Reference::clone(record))), Vec::new(), id, self.site)
            }
            Type::Error | Type::Never | Type::Parameter(_) => self.unchecked(id),
        }
    }

    /// A record from the fields that are given, which are evaluated in that order.
    pub fn record(&mut self, record: &Reference, given: Vec<(usize, Expr)>) -> Expr {
        let fields = record_fields(self.db(), record);
        let is_in_order = given.is_sorted_by_key(|(field, _)| *field);
        let mut statements = Vec::new();
        let mut values = vec![None; fields.len()];
        for (field, value) in given {
            values[field] = Some(if is_in_order { value } else { self.keep(value, &mut statements) });
        }
        let values = values
            .into_iter()
            .zip(&fields)
            .map(|(value, field)| value.unwrap_or_else(|| self.omitted(record, field)))
            .collect();
        let ty = self.lowerer.type_of(&Type::Record(record.clone().into()));
        block(statements, self.sited(ExprKind::Record(values), ty))
    }

    pub fn omitted(&mut self, record: &Reference, field: &Field) -> Expr {
        let mut ancestry = std::iter::successors(Some(record.clone()), |record| record_base(self.db(), record));
        match ancestry.find(|ancestor| ancestor.item == field.owner).filter(|_| field.has_default) {
            Some(owner) => {
                let function = self.lowerer.request(Pure::Default(owner, field.name.clone()));
                let ty = self.lowerer.type_of(&field.ty);
                build::call(function, Vec::new(), ty, self.site)
            }
            None => self.zero(&field.ty),
        }
    }
}
