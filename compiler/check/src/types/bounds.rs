//! The bounds of number ranges. They are part of a type, so they are worked out before any code is checked.

use super::{Real, Type, meet};
use crate::context::Context;
use crate::items::item_syntax;
use crate::names::Lookup;
use crate::{Code, Db, Item, Name, Span};
use compsim_grammar::ast::{self, BinaryOperator, ExprKind};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::Resolution;
use compsim_runtime::types::TypeId;
use rustc_hash::FxHashMap;

/// Ends a recursion, which could not end by itself, as no condition is folded.
const MAX_CALL_DEPTH: usize = 8;

/// The function call whose result is being folded.
#[derive(Default)]
struct Call {
    arguments: FxHashMap<Name, Number>,
    depth: usize,
}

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
        let (message, help) = match self.fold(written, &Call::default()) {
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

    fn fold(&self, written: &ast::Expr, call: &Call) -> Option<Number> {
        match &*written.kind {
            ExprKind::Number(ast::Number::Int(number)) => i64::try_from(*number).ok().map(Number::Int),
            ExprKind::Number(ast::Number::Float(number)) => Some(Number::Float(*number)),
            ExprKind::Parenthesized(inner) => self.fold(inner, call),
            ExprKind::Negate(inner) => match &*inner.kind {
                ExprKind::Number(ast::Number::Int(number)) if *number == 1 << 63 => Some(Number::Int(i64::MIN)),
                _ => arithmetic(BinaryOperator::Subtract, Number::Int(0), self.fold(inner, call)?),
            },
            ExprKind::Binary(operator, left, right) => {
                arithmetic(*operator, self.fold(left, call)?, self.fold(right, call)?)
            }
            ExprKind::Call(callee, arguments) => {
                let numbers = arguments.iter().map(|argument| self.fold(&argument.value, call));
                self.fold_call(&crate::body::as_path(callee)?, &numbers.collect::<Option<Vec<_>>>()?, call.depth)
            }
            ExprKind::Name(name) if let Some(&number) = call.arguments.get(&name.text) => Some(number),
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

    /// A predeclared function, or one whose body is a single `return`.
    fn fold_call(&self, path: &[ast::Name], numbers: &[Number], depth: usize) -> Option<Number> {
        let item = match (self.find_prefix(path), path) {
            ((Lookup::Found(item), length), _) if length == path.len() => item,
            (_, [name]) => return predeclared(&name.text, numbers),
            _ => return None,
        };
        let ast::ItemKind::Function(function) = &item_syntax(self.db, item).kind else { return None };
        let [ast::Statement { kind: ast::StatementKind::Return(Some(result)), .. }] = &function.body.statements[..]
        else {
            return None;
        };
        if depth == MAX_CALL_DEPTH || function.parameters.len() != numbers.len() {
            return None;
        }
        let names = function.parameters.iter().map(|(name, _)| name.text.clone());
        let call = Call { arguments: names.zip(numbers.iter().copied()).collect(), depth: depth + 1 };
        Context::bare(self.db, item).fold(result, &call)
    }
}

fn predeclared(name: &str, numbers: &[Number]) -> Option<Number> {
    use ScalarOp::*;
    match (name, numbers) {
        ("min", &[left, right]) => apply(Some(MinInt), MinFloat, left, right),
        ("max", &[left, right]) => apply(Some(MaxInt), MaxFloat, left, right),
        ("pow", &[left, right]) => apply(None, Pow, left, right),
        ("div", &[left, right]) => apply(Some(DivInt), DivFloat, left, right),
        ("abs", &[Number::Int(number)]) => number.checked_abs().map(Number::Int),
        ("abs", &[Number::Float(number)]) => Some(Number::Float(number.abs())),
        ("float", &[number]) => Some(Number::Float(number.real())),
        ("floor" | "ceil" | "round", &[number @ Number::Int(_)]) => Some(number),
        ("floor", &[number]) => apply(None, Floor, number, number),
        ("ceil", &[number]) => apply(None, Ceil, number, number),
        ("round", &[number]) => apply(None, Round, number, number),
        ("sqrt", &[number]) => apply(None, Sqrt, number, number),
        _ => None,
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
    apply(on_ints, on_floats, left, right)
}

/// An operation with one operand ignores `right`.
fn apply(on_ints: Option<ScalarOp>, on_floats: ScalarOp, left: Number, right: Number) -> Option<Number> {
    let (op, operands) = match (on_ints, left, right) {
        (Some(op), Number::Int(left), Number::Int(right)) => (op, [left as u64, right as u64]),
        _ => (on_floats, [left.real().to_bits(), right.real().to_bits()]),
    };
    let word = op.apply(operands, Resolution::default()).ok()?;
    if op.signature().1 == TypeId::INT {
        return Some(Number::Int(word as i64));
    }
    Some(f64::from_bits(word)).filter(|result| !result.is_nan()).map(Number::Float)
}

#[salsa::tracked(returns(copy), cycle_result = no_number)]
fn constant_number(db: &dyn Db, item: Item) -> Option<Number> {
    let ast::ItemKind::Const { value, .. } = &item_syntax(db, item).kind else { return None };
    Context::bare(db, item).fold(value, &Call::default())
}

fn no_number(_: &dyn Db, _: salsa::Id, _: Item) -> Option<Number> {
    None
}
