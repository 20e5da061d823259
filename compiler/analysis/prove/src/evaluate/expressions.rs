//! Expressions, and the values of records and lists.

use super::{Evaluator, Value};
use crate::logic::Term;
use compsim_check::hir::{Callee, Expr, ExprKind, Field, Operation};
use compsim_check::types::{Reference, Type, has_zero};
use compsim_check::{
    Item, Span, constant, distribution_check, field_defaults, function_body, is_distribution, record_base,
    record_fields,
};
use compsim_runtime::scalar::Comparison;
use std::rc::Rc;

const LONGEST_LIST: usize = 1000;

impl Evaluator<'_, '_, '_> {
    pub(super) fn expressions(&mut self, facts: Term, locals: &mut [Value], exprs: &[Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.expression(facts, locals, expr)).collect()
    }

    pub(super) fn expression(&mut self, facts: Term, locals: &mut [Value], expr: &Expr) -> Value {
        let db = self.prover.db;
        let ty = self.concrete(&expr.ty);
        let span = expr.span;
        if !self.spend() {
            return self.give_up(facts, span, "a computation this long", &ty);
        }
        let named = |item: Item, arguments| Reference { item, name: item.name(db), arguments };
        match &*expr.kind {
            ExprKind::Bool(value) => Value::Truth(Term::truth(*value)),
            ExprKind::Int(value) => Value::Whole(i128::from(*value).into()),
            ExprKind::Float(value) => Value::Float((*value).into()),
            ExprKind::Nanoseconds(value) if let Ok(ticks) = self.prover.resolution().ticks_of_nanoseconds(*value) => {
                Value::Whole(i128::from(ticks).into())
            }
            ExprKind::String(text) | ExprKind::Label(text) => Value::Whole(self.prover.text(text)),
            ExprKind::Zero => self.zero(facts, &ty, span),
            ExprKind::Local(local) => locals[*local].clone(),
            ExprKind::Setting(setting) if let Some(value) = self.settings.get(*setting) => value,
            ExprKind::Current if let Some(value) = &self.current => value.clone(),
            ExprKind::Constant(item) => {
                self.call(facts, &named(*item, Vec::new()), &constant(db, *item).value, Vec::new(), span)
            }
            ExprKind::Scalar(op, operands) => {
                let operands = self.expressions(facts, locals, operands);
                self.scalar(facts, *op, &operands, span)
            }
            ExprKind::Compare(comparison, left, right) => {
                let a = self.expression(facts, locals, left);
                let b = self.expression(facts, locals, right);
                let compared = compare(*comparison, &self.concrete(&left.ty), &a, &b).map(Value::Truth);
                compared.unwrap_or_else(|| self.give_up(facts, span, "this comparison", &ty))
            }
            ExprKind::If(condition, then, otherwise) => {
                let test = self.expression(facts, locals, condition).truth();
                if test.is(true) || test.is(false) {
                    return self.expression(facts, locals, if test.is(true) { then } else { otherwise });
                }
                let mut changed = locals.to_vec();
                let then = self.expression(facts & test, &mut changed, then);
                let otherwise = self.expression(facts & !test, locals, otherwise);
                for (local, changed) in locals.iter_mut().zip(changed) {
                    if !local.is_same(&changed) {
                        *local = Value::either(test, changed, local.clone());
                    }
                }
                Some(Value::either(test, then, otherwise))
                    .filter(|value| !value.has_too_many_forms())
                    .unwrap_or_else(|| self.give_up(facts, span, "a value with this many forms", &ty))
            }
            ExprKind::Let(local, value, result) => {
                locals[*local] = self.expression(facts, locals, value);
                self.expression(facts, locals, result)
            }
            ExprKind::Call { callee: Callee::Item(item), type_arguments, arguments } => {
                let function = named(*item, type_arguments.iter().map(|ty| self.concrete(ty)).collect());
                let arguments = self.expressions(facts, locals, arguments);
                let body = &function_body(db, *item).value;
                let closed = self.closed_call(facts, &function, body, &arguments, span);
                closed.unwrap_or_else(|| self.call(facts, &function, body, arguments, span))
            }
            ExprKind::List(elements) => Value::List(Rc::new(self.expressions(facts, locals, elements))),
            ExprKind::Record(given) if let Type::Record(record) = &ty => {
                let given =
                    given.iter().map(|(field, value)| (*field, self.expression(facts, locals, value))).collect();
                let value = self.record(facts, record, given, span);
                if is_distribution(db, record.item) {
                    let check = distribution_check(db);
                    let flaw =
                        self.call(facts, &check, &function_body(db, check.item).value, vec![value.clone()], span);
                    self.demand(facts, flaw.whole().equals(0), span, "the arguments of this distribution are in range");
                }
                value
            }
            ExprKind::Field(record, field) => self.expression(facts, locals, record).field(*field, &ty),
            ExprKind::Convert { value, parameter } => {
                let from = self.concrete(&value.ty);
                let value = self.expression(facts, locals, value);
                let subject = parameter.as_ref().map_or("this".to_owned(), |name| format!("`{name}`"));
                self.convert(facts, &value, [&from, &ty], &subject, span)
            }
            ExprKind::Is(value, tested) => {
                let from = self.concrete(&value.ty);
                let value = self.expression(facts, locals, value);
                let is_member = self.is_member(&value, &from, &self.concrete(tested)).map(Value::Truth);
                is_member.unwrap_or_else(|| self.give_up(facts, span, "this test", &ty))
            }
            ExprKind::Operation(operation, operands) => {
                let result = self.operation(facts, locals, *operation, operands, &ty);
                result.unwrap_or_else(|| self.give_up(facts, span, "this operation on a collection", &ty))
            }
            _ => self.give_up(facts, span, "this expression", &ty),
        }
    }

    fn operation(
        &mut self,
        facts: Term,
        locals: &mut [Value],
        operation: Operation,
        operands: &[Expr],
        ty: &Type,
    ) -> Option<Value> {
        let values = self.expressions(facts, locals, operands);
        let mut list = match (operation, &values[..]) {
            (Operation::Length, [collection]) => return Some(Value::Whole(collection.length())),
            (Operation::Index, [list, index]) => {
                self.demand(facts, index.whole().within(1, list.length()), operands[1].span, "this index is in range");
                return Some(list.element(index.whole(), ty));
            }
            (Operation::Text, _) => return Some(Value::Whole(Term::unknown_in(&self.settings.turn))),
            (Operation::Concatenate, [a, b]) => {
                let known = |text: &Value| self.prover.texts.get_index(text.whole().constant()? as usize).cloned();
                return Some(Value::Whole(match known(a).zip(known(b)).filter(|(a, b)| a.len() + b.len() < 1000) {
                    Some((a, b)) => self.prover.text(&format!("{a}{b}")),
                    None => Term::apply("join", &[a.whole(), b.whole()]),
                }));
            }
            (_, [Value::List(list), ..]) if list.len() < LONGEST_LIST => Vec::clone(list),
            _ => return None,
        };
        let mut result = Value::nothing();
        match operation {
            Operation::PushBack => list.push(values.get(1)?.clone()),
            Operation::PushFront => list.insert(0, values.get(1)?.clone()),
            Operation::PopBack => result = list.pop()?,
            Operation::PopFront if !list.is_empty() => result = list.remove(0),
            Operation::Clear => list.clear(),
            _ => return None,
        }
        // Only a plain list variable, since an operand could have changed the list after it was read.
        let is_plain =
            |operand: &Expr| matches!(*operand.kind, ExprKind::Local(local) if locals[local].is_same(&values[0]));
        is_plain(&operands[0]).then_some(())?;
        self.store(facts, locals, &operands[0], Value::List(Rc::new(list)));
        Some(result)
    }

    fn record(&mut self, facts: Term, record: &Reference, given: Vec<(usize, Value)>, span: Span) -> Value {
        let fields = record_fields(self.prover.db, record).into_iter().enumerate();
        let values = fields.map(|(index, field)| match given.iter().find(|(at, _)| *at == index) {
            Some((_, value)) => value.clone(),
            None => self.omitted(facts, record, &field, span),
        });
        Value::Record(record.clone(), Rc::new(values.collect()))
    }

    fn omitted(&mut self, facts: Term, record: &Reference, field: &Field, span: Span) -> Value {
        let db = self.prover.db;
        let mut ancestry = std::iter::successors(Some(record.clone()), |record| record_base(db, record));
        let default = field_defaults(db, field.owner).value.iter().find(|(name, _)| *name == field.name);
        match ancestry.find(|ancestor| ancestor.item == field.owner).zip(default) {
            Some((owner, (_, default))) => self.call(facts, &owner, default, Vec::new(), span),
            None => self.zero(facts, &field.ty, span),
        }
    }

    fn zero(&mut self, facts: Term, ty: &Type, span: Span) -> Value {
        match ty {
            _ if !has_zero(self.prover.db, ty) || !self.spend() => self.give_up(facts, span, "this first value", ty),
            Type::Bool => Value::Truth(Term::truth(false)),
            Type::Float(..) => Value::Float(0.0.into()),
            Type::Enum(labels) => Value::Whole(self.prover.text(&labels.labels[0])),
            Type::List(_) | Type::Map(..) | Type::Heap(_) => Value::List(Rc::default()),
            Type::Record(record) => self.record(facts, record, Vec::new(), span),
            _ => Value::nothing(),
        }
    }
}

fn compare(comparison: Comparison, ty: &Type, a: &Value, b: &Value) -> Option<Term> {
    let needs_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    let (is_equal, at_most, at_least) = match (a, b) {
        (Value::Whole(a), Value::Whole(b)) if !needs_order || *ty != Type::String => {
            (a.equals(*b), a.at_most(*b), a.at_least(*b))
        }
        (Value::Float(a), Value::Float(b)) => (a.at_most(*b) & b.at_most(*a), a.at_most(*b), b.at_most(*a)),
        (&Value::Truth(a), &Value::Truth(b)) => ((a & b) | (!a & !b), !a | b, a | !b),
        _ => return None,
    };
    let is_float = matches!(a, Value::Float(_));
    Some(match comparison {
        Comparison::Equal => is_equal,
        Comparison::NotEqual => !is_equal,
        Comparison::LessOrEqual => at_most,
        Comparison::GreaterOrEqual => at_least,
        Comparison::Less if is_float => at_most & !at_least,
        Comparison::Greater if is_float => at_least & !at_most,
        Comparison::Less => !at_least,
        Comparison::Greater => !at_most,
    })
}
