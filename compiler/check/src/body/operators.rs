//! Arithmetic, comparisons and logic.

use super::BodyChecker;
use super::conversions::{bounded, converted};
use crate::hir::{Expr, ExprKind, Operation};
use crate::types::Type;
use crate::{Code, Span};
use compsim_grammar::ast::{self, BinaryOperator};
use compsim_runtime::scalar::{Comparison, ScalarOp};
use compsim_runtime::types::TypeId;

pub(super) fn primitive(id: TypeId) -> Type {
    match id {
        TypeId::INT => Type::INT,
        TypeId::FLOAT => Type::FLOAT,
        TypeId::TIME => Type::Time,
        _ => Type::Bool,
    }
}

fn truth(value: bool, span: Span) -> Expr {
    Expr::new(ExprKind::Bool(value), Type::Bool, span)
}

pub(super) fn not(operand: Expr, span: Span) -> Expr {
    Expr::new(ExprKind::If(operand, truth(false, span), truth(true, span)), Type::Bool, span)
}

pub(super) fn or(left: Expr, right: Expr, span: Span) -> Expr {
    Expr::new(ExprKind::If(left, truth(true, span), right), Type::Bool, span)
}

/// Applies the first of the operations that takes these operands, where an `int` may become a `float` and any number a
/// time. Gives the operands back if none does.
pub(super) fn overload(choices: &[ScalarOp], operands: Vec<Expr>, span: Span) -> Result<Expr, Vec<Expr>> {
    let takes = |(&wanted, operand): (&TypeId, &Expr)| match operand.ty.upper_bound() {
        Type::Int(..) => true,
        Type::Float(..) => wanted != TypeId::INT,
        Type::Time => wanted == TypeId::TIME,
        _ => false,
    };
    let Some(&op) = choices.iter().find(|op| op.signature().0.iter().zip(&operands).all(takes)) else {
        return if operands.iter().any(|operand| operand.ty.has_error()) {
            Ok(Expr::error(span))
        } else {
            Err(operands)
        };
    };
    let (wanted, result) = op.signature();
    let operands = operands.into_iter().zip(wanted).map(|(operand, &ty)| converted(operand, &primitive(ty)));
    Ok(Expr::new(ExprKind::Scalar(op, operands.collect()), primitive(result), span))
}

impl BodyChecker<'_, '_> {
    pub(super) fn negate(&mut self, operand: &ast::Expr, span: Span) -> Expr {
        if let ast::ExprKind::Number(number) = *operand.kind {
            return self.number(number, -1, span);
        }
        let choices = [ScalarOp::NegateInt, ScalarOp::NegateFloat, ScalarOp::NegateTime];
        overload(&choices, vec![self.infer(operand, None)], span).unwrap_or_else(|operands| {
            self.fail(Code::TypeMismatch, span, format!("`-` does not apply to {}", operands[0].ty.described()))
        })
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Expr, right: &ast::Expr, span: Span) -> Expr {
        use ScalarOp::*;
        let (symbol, choices): (&str, &[ScalarOp]) = match operator {
            BinaryOperator::Or | BinaryOperator::And => {
                let left = self.store(left, &Type::Bool);
                let right = self.check(right, &Type::Bool);
                return match operator {
                    BinaryOperator::Or => or(left, right, span),
                    _ => Expr::new(ExprKind::If(left, right, truth(false, span)), Type::Bool, span),
                };
            }
            BinaryOperator::Equal => return self.compare(Comparison::Equal, left, right, span),
            BinaryOperator::NotEqual => return self.compare(Comparison::NotEqual, left, right, span),
            BinaryOperator::Less => return self.compare(Comparison::Less, left, right, span),
            BinaryOperator::LessOrEqual => return self.compare(Comparison::LessOrEqual, left, right, span),
            BinaryOperator::Greater => return self.compare(Comparison::Greater, left, right, span),
            BinaryOperator::GreaterOrEqual => return self.compare(Comparison::GreaterOrEqual, left, right, span),
            BinaryOperator::Add => ("+", &[AddInt, AddFloat, AddTime]),
            BinaryOperator::Subtract => ("-", &[SubtractInt, SubtractFloat, SubtractTime]),
            BinaryOperator::Multiply => ("*", &[MultiplyInt, MultiplyFloat, MultiplyTimeByInt, MultiplyTimeByFloat]),
            BinaryOperator::Divide => ("/", &[DivideFloat, DivideTimeByInt, DivideTimeByFloat, DivideTime]),
            BinaryOperator::Remainder => ("%", &[RemainderInt, RemainderFloat, RemainderTime]),
        };
        let left = bounded(left);
        let right = bounded(self.infer(right, None));
        let left_type = left.ty.widened();
        let right_type = right.ty.widened();
        let is_number_by_time = left_type.is_number() && right_type == Type::Time;
        let result = match operator {
            BinaryOperator::Add if left_type == Type::String && right_type == Type::String => {
                Some(Expr::new(ExprKind::Operation(Operation::Concatenate, vec![left, right]), Type::String, span))
            }
            BinaryOperator::Multiply if is_number_by_time => self.scale_time(choices, left, right, span),
            BinaryOperator::Divide if is_number_by_time => None,
            _ => overload(choices, vec![left, right], span).ok(),
        };
        result.unwrap_or_else(|| {
            let message =
                format!("`{symbol}` does not apply to {} and {}", left_type.described(), right_type.described());
            if left_type == Type::String || right_type == Type::String {
                self.fail_with_help(Code::TypeMismatch, span, message, "`+` joins two strings, and `str(x)` makes one")
            } else if right_type == Type::Time {
                self.fail_with_help(Code::TypeMismatch, span, message, "`float(t)` gives a time's number of units")
            } else {
                self.fail(Code::TypeMismatch, span, message)
            }
        })
    }

    /// `number * time`, which the operations take the other way round. The number is still evaluated first.
    fn scale_time(&mut self, choices: &[ScalarOp], factor: Expr, time: Expr, span: Span) -> Option<Expr> {
        let local = self.temporary(factor.ty.clone());
        let kept = Expr::new(ExprKind::Local(local), factor.ty.clone(), factor.span);
        let product = overload(choices, vec![time, kept], span).ok()?;
        Some(Expr::new(ExprKind::Let(local, factor, product), Type::Time, span))
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Expr, right: &ast::Expr, span: Span) -> Expr {
        let right = self.infer(right, Some(&left.ty));
        let needs_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let ty =
            self.common_type(&left.ty, &right.ty).map(|ty| if needs_order { ty.upper_bound().widened() } else { ty });
        let message = match ty {
            Some(ty) if !needs_order || ty.is_number() || matches!(ty, Type::Time | Type::String | Type::Error) => {
                return Expr::new(
                    ExprKind::Compare(comparison, converted(left, &ty), converted(right, &ty)),
                    Type::Bool,
                    span,
                );
            }
            Some(ty) => format!("`{ty}` has no order; only numbers, times and strings have"),
            None => format!("{} cannot be compared with {}", left.ty.described(), right.ty.described()),
        };
        Expr { ty: Type::Bool, ..self.fail(Code::TypeMismatch, span, message) }
    }
}
