//! The bounds of number ranges. They are part of a type, so they are worked out before any code is checked.

use super::{Real, Type, meet};
use crate::context::Context;
use crate::items::item_syntax;
use crate::names::Lookup;
use crate::{Code, Db, Item, Span};
use compsim_grammar::ast::{self, BinaryOperator, ExprKind};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::Resolution;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    fn real(self) -> f64 {
        match self {
            Number::Int(number) => number as f64,
            Number::Float(number) => number + 0.0,
        }
    }
}

impl Context<'_> {
    /// The part of a number type that lies within `bounds`.
    pub(super) fn narrow(&mut self, ty: &Type, bounds: &ast::Bounds, span: Span) -> Type {
        let is_int = matches!(ty, Type::Int(..));
        let open = if is_int {
            [i64::MIN, i64::MAX].map(Number::Int)
        } else {
            [-f64::INFINITY, f64::INFINITY].map(Number::Float)
        };
        let low = bounds.low.as_ref().map_or(Some(open[0]), |bound| self.bound(bound, is_int));
        let high = bounds.high.as_ref().map_or(Some(open[1]), |bound| self.bound(bound, is_int));
        let range = match (low, high) {
            (Some(Number::Int(low)), Some(Number::Int(high))) if is_int => {
                (low <= high).then_some(Type::Int(low, high))
            }
            (Some(low), Some(high)) => {
                (low.real() <= high.real()).then(|| Type::Float(Real(low.real()), Real(high.real())))
            }
            _ => return Type::Error,
        };
        range.and_then(|range| meet(self.db, ty, &range)).unwrap_or_else(|| {
            self.error_with_help(Code::TypeMismatch, span, "this range holds no value", "write the lower bound first");
            Type::Error
        })
    }

    fn bound(&mut self, written: &ast::Expr, is_int: bool) -> Option<Number> {
        let (message, help) = match self.fold(written) {
            Some(Number::Float(_)) if is_int => {
                ("the bounds of an `int` range must be whole numbers", "write `*` for no bound")
            }
            Some(number) => return Some(number),
            None if *written.kind == ExprKind::Error => return None,
            None => (
                "a bound must be made of numbers, constants and arithmetic",
                "a condition on parameters is written with `require`, and one on variables with `invariant`",
            ),
        };
        self.error_with_help(Code::TypeMismatch, written.span, message, help);
        None
    }

    fn fold(&self, written: &ast::Expr) -> Option<Number> {
        match &*written.kind {
            ExprKind::Number(ast::Number::Int(number)) => i64::try_from(*number).ok().map(Number::Int),
            ExprKind::Number(ast::Number::Float(number)) => Some(Number::Float(*number)),
            ExprKind::Parenthesized(inner) => self.fold(inner),
            ExprKind::Negate(inner) => match &*inner.kind {
                ExprKind::Number(ast::Number::Int(number)) if *number == 1 << 63 => Some(Number::Int(i64::MIN)),
                _ => arithmetic(BinaryOperator::Subtract, Number::Int(0), self.fold(inner)?),
            },
            ExprKind::Binary(operator, left, right) => arithmetic(*operator, self.fold(left)?, self.fold(right)?),
            ExprKind::Name(_) | ExprKind::Member(..) => {
                let path = crate::body::as_path(written)?;
                match self.find_prefix(&path) {
                    (Lookup::Found(item), length) if length == path.len() => constant_number(self.db, item),
                    _ => (path.len() == 1 && path[0].text == "inf").then_some(Number::Float(f64::INFINITY)),
                }
            }
            _ => None,
        }
    }
}

fn arithmetic(operator: BinaryOperator, left: Number, right: Number) -> Option<Number> {
    let (on_ints, on_floats) = match operator {
        BinaryOperator::Add => (Some(ScalarOp::AddInt), ScalarOp::AddFloat),
        BinaryOperator::Subtract => (Some(ScalarOp::SubtractInt), ScalarOp::SubtractFloat),
        BinaryOperator::Multiply => (Some(ScalarOp::MultiplyInt), ScalarOp::MultiplyFloat),
        BinaryOperator::Remainder => (Some(ScalarOp::RemainderInt), ScalarOp::RemainderFloat),
        BinaryOperator::Divide => (None, ScalarOp::DivideFloat),
        _ => return None,
    };
    let apply = |op: ScalarOp, operands| op.apply(operands, Resolution::default()).ok();
    if let (Some(op), Number::Int(left), Number::Int(right)) = (on_ints, left, right) {
        return Some(Number::Int(apply(op, [left as u64, right as u64])? as i64));
    }
    let result = f64::from_bits(apply(on_floats, [left.real().to_bits(), right.real().to_bits()])?);
    (!result.is_nan()).then_some(Number::Float(result))
}

#[salsa::tracked(returns(copy), cycle_result = no_number)]
fn constant_number(db: &dyn Db, item: Item) -> Option<Number> {
    let ast::ItemKind::Const { value, .. } = &item_syntax(db, item).kind else { return None };
    Context::bare(db, item).fold(value)
}

fn no_number(_: &dyn Db, _: salsa::Id, _: Item) -> Option<Number> {
    None
}
