//! Fitting an expression to the type of the place where it goes.

use super::BodyChecker;
use crate::hir::{Expr, ExprKind};
use crate::types::{Real, Type, has_zero, is_storable, is_subtype, join};
use crate::{Code, Name, Span};
use compsim_grammar::ast;

/// The value as a type that the checker has found it to fit.
pub(super) fn converted(value: Expr, ty: &Type) -> Expr {
    let span = value.span;
    if value.ty == *ty { value } else { Expr::new(ExprKind::Convert { value, parameter: None }, ty.clone(), span) }
}

/// A value of a type parameter as its bound, so that operators and fields apply.
pub(super) fn bounded(value: Expr) -> Expr {
    let bound = value.ty.upper_bound().clone();
    converted(value, &bound)
}

impl BodyChecker<'_, '_> {
    /// Checks an expression whose value is stored in a place of type `ty`.
    pub fn check(&mut self, written: &ast::Expr, ty: &Type) -> Expr {
        let kind = match (&*written.kind, ty) {
            (ast::ExprKind::Parenthesized(inner), _) => return self.check(inner, ty),
            (ast::ExprKind::List(elements), Type::List(element)) => {
                ExprKind::List(elements.iter().map(|written| self.check(written, element)).collect())
            }
            (ast::ExprKind::Conditional(condition, then, otherwise), _) => {
                ExprKind::If(self.check(condition, &Type::Bool), self.check(then, ty), self.check(otherwise, ty))
            }
            _ => {
                let parameter = self.parameter.take();
                let value = self.infer(written, Some(ty));
                self.parameter = parameter;
                return self.store(value, ty);
            }
        };
        Expr::new(kind, ty.clone(), written.span)
    }

    /// Checks the value of a component's parameter, which has its own code for a value out of range.
    pub fn check_argument(&mut self, written: &ast::Expr, parameter: Name, ty: &Type) -> Expr {
        self.parameter = Some(parameter);
        let value = self.check(written, ty);
        self.parameter = None;
        value
    }

    /// The first value of something whose type may be left out.
    pub fn initial_value(&mut self, declared: Option<&Type>, written: &ast::Expr) -> Expr {
        if let Some(ty) = declared {
            return self.check(written, ty);
        }
        let value = self.infer(written, None);
        if value.ty == Type::Unit {
            return self.fail(Code::TypeMismatch, value.span, "this gives no value");
        }
        if value.ty.contains(&|ty| *ty == Type::Never) {
            let help = "declare it, as in `var xs: list<int>;`";
            return self.fail_with_help(
                Code::TypeMismatch,
                value.span,
                "the type of this empty list is not known",
                help,
            );
        }
        let ty = value.ty.widened();
        converted(value, &ty)
    }

    /// The first value of a variable.
    pub fn variable_value(&mut self, name: &ast::Name, declared: Option<&Type>, written: Option<&ast::Expr>) -> Expr {
        match (declared, written) {
            (_, Some(written)) => self.initial_value(declared, written),
            (Some(ty), None) => {
                if !has_zero(self.context.db, ty) {
                    let message = format!("`{}` needs a first value, as `{ty}` has no zero to start from", name.text);
                    let help = format!("give one: `var {}: {ty} = …;`", name.text);
                    self.context.error_with_help(Code::TypeMismatch, name.span, message, help);
                }
                Expr::new(ExprKind::Zero, ty.clone(), name.span)
            }
            (None, None) => {
                self.fail(Code::TypeMismatch, name.span, format!("`{}` needs a type or a value", name.text))
            }
        }
    }

    pub(super) fn store(&mut self, value: Expr, ty: &Type) -> Expr {
        let db = self.context.db;
        let span = value.span;
        let literal = match (&*value.kind, ty) {
            (ExprKind::Label(label), Type::Enum(labels)) if labels.labels.contains(label) => {
                return Expr { ty: ty.clone(), ..value };
            }
            (&ExprKind::Int(number), Type::Int(..) | Type::Float(..)) => {
                Some((Type::Int(number, number), number.to_string()))
            }
            (&ExprKind::Float(number), Type::Float(..)) => {
                Some((Type::Float(Real(number), Real(number)), number.to_string()))
            }
            _ => None,
        };
        match literal {
            Some((exact, _)) if is_subtype(db, &exact, ty) => converted(Expr { ty: exact, ..value }, ty),
            Some((_, number)) => {
                match &self.parameter {
                    Some(name) => {
                        let message = format!("`{name}` must lie in `{ty}`, but is {number}");
                        self.context.error(Code::ParameterOutOfRange, span, message);
                    }
                    None => self.context.error(Code::TypeMismatch, span, format!("{number} lies outside `{ty}`")),
                }
                Expr { ty: ty.clone(), ..Expr::error(span) }
            }
            None if value.ty == *ty => value,
            None if is_storable(db, &value.ty, ty) => {
                Expr::new(ExprKind::Convert { value, parameter: self.parameter.clone() }, ty.clone(), span)
            }
            None => {
                self.mismatch(&value.ty, ty, span);
                Expr { ty: ty.clone(), ..Expr::error(span) }
            }
        }
    }

    fn mismatch(&mut self, found: &Type, wanted: &Type, span: Span) {
        let is_distribution =
            |ty: &Type| matches!(ty, Type::Record(record) if crate::is_distribution(self.context.db, record.item));
        let help = match (found.upper_bound(), wanted) {
            (Type::Int(..) | Type::Float(..) | Type::Time, _) if is_distribution(wanted) => {
                Some("a distribution is written like `Constant(6)` or `Exponential(6)`".to_owned())
            }
            (found, Type::Float(..) | Type::Time) if is_distribution(found) => {
                Some("`draw(…)` takes a number from a distribution".to_owned())
            }
            (Type::Float(..), Type::Int(..)) => {
                Some("round it with `floor`, `ceil` or `round`, or divide with `div`".to_owned())
            }
            (Type::Time, Type::Float(..)) => Some("`float(t)` gives a time's number of units".to_owned()),
            (Type::Time, Type::Int(..)) => Some("`floor(t)` gives a time's whole units".to_owned()),
            (Type::Unit, _) => None,
            (_, Type::String) => Some("`str(x)` turns any value into a string".to_owned()),
            (Type::Int(..) | Type::Float(..), Type::Bool) => Some("compare it, as in `x != 0`".to_owned()),
            (Type::Record(_) | Type::Enum(_), _) if is_subtype(self.context.db, wanted, found) => {
                Some(format!("narrow it with `as {wanted}`, after testing with `is {wanted}`"))
            }
            _ => None,
        };
        let message = format!("expected {}, found {}", wanted.described(), found.described());
        self.context.report(crate::Diagnostic { help, ..self.context.diagnostic(Code::TypeMismatch, span, message) });
    }

    /// The type in which values are compared or chosen between. A number beside a time becomes a time.
    pub(super) fn common_type(&self, a: &Type, b: &Type) -> Option<Type> {
        let is_timelike = |ty: &Type| ty.upper_bound().is_number() || *ty.upper_bound() == Type::Time;
        let joined = join(self.context.db, a, b).filter(|ty| *ty != Type::Unit);
        joined.or_else(|| (is_timelike(a) && is_timelike(b)).then_some(Type::Time))
    }

    /// Converts the values to their common type, or reports that `what` has none.
    pub(super) fn unite(&mut self, values: Vec<Expr>, what: &str) -> (Vec<Expr>, Type) {
        let mut ty = Type::Never;
        for value in &values {
            ty = self.common_type(&ty, &value.ty).unwrap_or_else(|| {
                let message = match ty {
                    Type::Never => "this gives no value".to_owned(),
                    _ => format!("{what} must have a type in common, but are `{ty}` and {}", value.ty.described()),
                };
                self.fail(Code::TypeMismatch, value.span, message).ty
            });
        }
        (values.into_iter().map(|value| converted(value, &ty)).collect(), ty)
    }
}
