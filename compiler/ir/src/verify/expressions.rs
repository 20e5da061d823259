//! The types of the operands and results of expressions.

use super::statements::BodyChecker;
use super::{Checked, ensure, entry};
use crate::{Comparison, Expr, ExprKind, FunctionId, Mutation, Query};
use compsim_runtime::foreign::{Interface, Operation};
use compsim_runtime::types::{Type, TypeId};
use compsim_runtime::value::Value;
use compsim_runtime::with_stack;
use std::fmt::Display;

impl BodyChecker<'_> {
    pub fn expect(&mut self, expr: &Expr, wanted: TypeId, what: &str) -> Checked {
        let found = self.expr(expr)?;
        self.types.expect(found, wanted, what)
    }

    /// Checks an expression, and gives its type.
    pub fn expr(&mut self, expr: &Expr) -> Checked<TypeId> {
        self.types.exists(expr.ty)?;
        let result = with_stack(|| self.result_of(expr))?;
        self.types.expect(expr.ty, result, format_args!("the type of {}", kind_name(&expr.kind)))?;
        Ok(result)
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Checked<Vec<TypeId>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn operands(&mut self, of: impl Display, operands: &[Expr], wanted: impl IntoIterator<Item = TypeId>) -> Checked {
        let found = self.exprs(operands)?;
        let wanted = wanted.into_iter().collect::<Vec<_>>();
        ensure!(found == wanted, "{of} takes ({}), not ({})", self.types.names(&wanted), self.types.names(&found));
        Ok(())
    }

    /// The type that the operation gives. Where only the expression's own type says so, that type must suit it.
    fn result_of(&mut self, expr: &Expr) -> Checked<TypeId> {
        let program = self.program;
        let types = self.types;
        Ok(match &expr.kind {
            ExprKind::Literal(value) => self.literal(value)?,
            ExprKind::Empty => {
                ensure!(types.all.element(expr.ty).is_some(), "`{}` has no Empty", types.all.name(expr.ty));
                expr.ty
            }
            ExprKind::Constant(constant) => {
                program.functions[entry(&program.constants, constant.index(), "constant")?.value.index()].result
            }
            ExprKind::Read(root) => self.root(*root, false)?,
            ExprKind::Now => self.model("Now").and(Ok(TypeId::TIME))?,
            ExprKind::StepsLeft => self.model("StepsLeft").and(Ok(TypeId::INT))?,
            ExprKind::Deadline(delay) => {
                self.model("Deadline")?;
                self.expect(delay, TypeId::TIME, "the delay")?;
                TypeId::TIME
            }
            ExprKind::Scalar(op, operands) => {
                let (wanted, result) = op.signature();
                self.operands(format_args!("{op:?}"), operands, wanted.iter().copied())?;
                result
            }
            ExprKind::Compare(comparison, operands) => {
                let ty = self.expr(&operands[0])?;
                self.expect(&operands[1], ty, "the right side of a comparison")?;
                let is_ordered = matches!(ty, TypeId::INT | TypeId::FLOAT | TypeId::TIME | TypeId::STRING);
                let needs_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                ensure!(is_ordered || !needs_order, "`{}` has no order", types.all.name(ty));
                TypeId::BOOL
            }
            ExprKind::If(operands) => {
                self.operands("If", &**operands, [TypeId::BOOL, expr.ty, expr.ty])?;
                expr.ty
            }
            ExprKind::Block(statements, value) => {
                self.enclosed_statements(statements)?;
                self.expr(value)?
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments)?,
            ExprKind::Draw(distribution, arguments) => {
                self.model("Draw")?;
                self.operands(distribution.name(), arguments, distribution.parameters().iter().map(|&(_, ty)| ty))?;
                distribution.result()
            }
            ExprKind::Foreign(target, operation, operand) => {
                let target = entry(&program.externs, target.index(), "extern")?;
                let is_model = matches!(target.interface, Interface::Model(_));
                ensure!(is_model != (*operation == Operation::Call), "`{}` has no {operation:?}", target.name);
                if is_model {
                    self.model("A native model")?;
                }
                self.expr(operand).and(Ok(expr.ty))?
            }
            ExprKind::List(elements) => {
                let &Type::List(element) = types.all.get(expr.ty) else {
                    return Err(format!("`{}` is not a list", types.all.name(expr.ty)));
                };
                elements.iter().try_for_each(|value| self.expect(value, element, "an element of a List"))?;
                expr.ty
            }
            ExprKind::Record(fields) => {
                let record = types.record(expr.ty)?;
                self.operands(format_args!("`{}`", record.name), fields, record.fields.iter().map(|&(_, ty)| ty))?;
                expr.ty
            }
            ExprKind::Field(record, field) => {
                let record = self.expr(record)?;
                self.field(record, *field)?
            }
            ExprKind::Upcast(record) => {
                let record = self.expr(record)?;
                self.extends(record, expr.ty).and(Ok(expr.ty))?
            }
            ExprKind::Downcast(record) => {
                let record = self.expr(record)?;
                self.extends(expr.ty, record).and(Ok(expr.ty))?
            }
            ExprKind::Is(record, tested) => {
                types.exists(*tested)?;
                let record = self.expr(record)?;
                self.extends(*tested, record).and(Ok(TypeId::BOOL))?
            }
            ExprKind::Query(query, operands) => {
                let operands = self.exprs(operands)?;
                let refusal = || format!("{query:?} cannot take ({})", types.names(&operands));
                self.query(*query, &operands).ok_or_else(refusal)?
            }
            ExprKind::Mutate(mutation, place, operands) => {
                let collection = self.place(place, false)?;
                let operands = self.exprs(operands)?;
                self.mutation(*mutation, collection, &operands).ok_or_else(|| {
                    format!("{mutation:?} on `{}` cannot take ({})", types.all.name(collection), types.names(&operands))
                })?
            }
        })
    }

    fn literal(&self, value: &Value) -> Checked<TypeId> {
        match value {
            Value::Unit => Ok(TypeId::UNIT),
            Value::Bool(_) => Ok(TypeId::BOOL),
            Value::Int(_) => Ok(TypeId::INT),
            Value::Float(_) => Ok(TypeId::FLOAT),
            Value::Time(_) => Ok(TypeId::TIME),
            Value::Label(label) => self.types.label_exists(*label).and(Ok(TypeId::LABEL)),
            Value::String(_) => Ok(TypeId::STRING),
            _ => Err("a Literal holds a collection or a record".to_owned()),
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Checked<TypeId> {
        let callee = entry(&self.program.functions, callee.index(), "function")?;
        let may_call = callee.model.is_none() || callee.model == self.function.model;
        ensure!(may_call, "it calls `{}`, but does not belong to that function's model", callee.name);
        let parameters = callee.locals[..callee.parameters].iter().map(|parameter| parameter.ty);
        self.operands(format_args!("`{}`", callee.name), arguments, parameters)?;
        Ok(callee.result)
    }

    fn extends(&self, record: TypeId, ancestor: TypeId) -> Checked {
        let name = &self.types.record(record)?.name;
        let ancestor_name = &self.types.record(ancestor)?.name;
        ensure!(self.types.all.extends(record, ancestor), "`{name}` does not extend `{ancestor_name}`");
        Ok(())
    }

    fn query(&self, query: Query, operands: &[TypeId]) -> Option<TypeId> {
        let types = self.types.all;
        let (&subject, rest) = operands.split_first()?;
        Some(match (query, types.get(subject), rest) {
            (Query::Length, Type::List(_) | Type::Map(..) | Type::Heap(_) | Type::String, []) => TypeId::INT,
            (Query::Index, Type::List(element), [TypeId::INT]) | (Query::Peek, Type::Heap(element), []) => *element,
            (Query::Lookup, Type::Map(key, value), [given]) if given == key => *value,
            (Query::Contains, Type::Map(key, _), [given]) if given == key => TypeId::BOOL,
            (Query::Keys, Type::Map(key, _), []) => types.iter().find(|(_, ty)| **ty == Type::List(*key))?.0,
            (Query::FirstKey, Type::Heap(_), []) => TypeId::TIME,
            (Query::FirstTie, Type::Heap(_), []) => TypeId::INT,
            (Query::Concatenate, Type::String, [TypeId::STRING]) | (Query::Text, _, []) => TypeId::STRING,
            _ => return None,
        })
    }

    fn mutation(&self, mutation: Mutation, collection: TypeId, operands: &[TypeId]) -> Option<TypeId> {
        use Mutation::*;
        let is_allowed = match (mutation, self.types.all.get(collection), operands) {
            (PopBack | PopFront, Type::List(element), [])
            | (RemoveAt, Type::List(element), [TypeId::INT])
            | (PopFirst, Type::Heap(element), []) => return Some(*element),
            (PushBack | PushFront, Type::List(wanted), [given])
            | (Remove, Type::Map(wanted, _), [given])
            | (PushByPriority, Type::Heap(wanted), [TypeId::INT | TypeId::FLOAT | TypeId::TIME, given])
            | (PushRanked, Type::Heap(wanted), [TypeId::TIME, TypeId::INT, given]) => given == wanted,
            (SortByFirstField, Type::List(element), []) => {
                matches!(self.types.fields_of_lone_record(*element), Some([(_, TypeId::INT), ..]))
            }
            (Clear, Type::List(_) | Type::Map(..) | Type::Heap(_), []) => true,
            (Insert, Type::Map(key, value), _) => operands == [*key, *value],
            _ => false,
        };
        is_allowed.then_some(TypeId::UNIT)
    }
}

fn kind_name(kind: &ExprKind) -> &'static str {
    match kind {
        ExprKind::Literal(_) => "a Literal",
        ExprKind::Empty => "an Empty",
        ExprKind::Constant(_) => "a Constant",
        ExprKind::Read(_) => "a Read",
        ExprKind::Now => "Now",
        ExprKind::StepsLeft => "StepsLeft",
        ExprKind::Deadline(_) => "a Deadline",
        ExprKind::Scalar(..) => "a Scalar",
        ExprKind::Compare(..) => "a Compare",
        ExprKind::If(_) => "an If",
        ExprKind::Block(..) => "a Block",
        ExprKind::Call(..) => "a Call",
        ExprKind::Draw(..) => "a Draw",
        ExprKind::Foreign(..) => "a Foreign",
        ExprKind::List(_) => "a List",
        ExprKind::Record(_) => "a Record",
        ExprKind::Field(..) => "a Field",
        ExprKind::Upcast(_) => "an Upcast",
        ExprKind::Downcast(_) => "a Downcast",
        ExprKind::Is(..) => "an Is",
        ExprKind::Query(..) => "a Query",
        ExprKind::Mutate(..) => "a Mutate",
    }
}
