//! The predeclared functions.

use super::conversions::{bounded, converted};
use super::expressions::as_path;
use super::operators::{overload, primitive};
use super::{BodyChecker, Effect};
use crate::hir::{Callee, Expr, ExprKind, Operation};
use crate::types::Type;
use crate::{Code, Span};
use compsim_grammar::ast;
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::ScalarOp::{self, *};
use compsim_runtime::types::TypeId;

const ARITHMETIC: [(&str, &[ScalarOp]); 13] = [
    ("min", &[MinInt, MinFloat, MinTime]),
    ("max", &[MaxInt, MaxFloat, MaxTime]),
    ("abs", &[AbsInt, AbsFloat, AbsTime]),
    ("div", &[DivInt, DivFloat, DivTime]),
    ("floor", &[Floor]),
    ("ceil", &[Ceil]),
    ("round", &[Round]),
    ("sqrt", &[Sqrt]),
    ("exp", &[Exp]),
    ("ln", &[Ln]),
    ("pow", &[Pow]),
    ("sin", &[Sin]),
    ("cos", &[Cos]),
];

pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let others = ["float", "str", "size", "log", "stop", "progress", "deferred", "active", "event_name"];
    let draws = Distribution::ALL.iter().map(|distribution| distribution.name());
    ARITHMETIC.iter().map(|(name, _)| *name).chain(draws).chain(others).map(|name| -> &'a str { name })
}

/// The names of all predeclared functions, and of all methods after their type and a dot.
pub fn built_in_functions() -> Vec<String> {
    names().map(str::to_owned).chain(super::methods::qualified_names()).collect()
}

/// A time as a float.
pub(super) fn in_units(time: Expr) -> Expr {
    let span = time.span;
    Expr::new(ExprKind::Scalar(TimeToFloat, vec![time]), Type::FLOAT, span)
}

impl BodyChecker<'_, '_> {
    /// `None` if there is no such function.
    pub(super) fn built_in(
        &mut self,
        name: &ast::Name,
        arguments: &[ast::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let text = name.text.as_str();
        if let Some((_, choices)) = ARITHMETIC.iter().find(|(known, _)| *known == text) {
            return Some(self.arithmetic(text, choices, arguments, span));
        }
        if let Some(&distribution) = Distribution::ALL.iter().find(|distribution| distribution.name() == text) {
            return Some(self.draw(distribution, arguments, hint, span));
        }
        let wanted = match text {
            "log" => arguments.len(),
            "stop" | "progress" | "internal" | "external" | "event_name" => 0,
            "float" | "str" | "size" | "deferred" | "active" => 1,
            _ => return None,
        };
        let Some(written) = self.positional(text, arguments, wanted, span) else { return Some(Expr::error(span)) };
        let (kind, ty) = match text {
            "log" => (ExprKind::Log(written.iter().map(|value| self.printable(value)).collect()), Type::Unit),
            "str" => (ExprKind::Operation(Operation::Text, vec![self.printable(written[0])]), Type::String),
            "float" => return Some(Expr { span, ..self.units(written[0]).0 }),
            "stop" => {
                self.effects.add(Effect::Stop, span);
                (ExprKind::Stop, Type::Unit)
            }
            "progress" => {
                self.effects.add(Effect::Progress, span);
                (ExprKind::Progress, Type::Unit)
            }
            "event_name" => {
                let Some(model) = self.chart("`event_name`", span) else { return Some(Expr::error(span)) };
                self.effects.use_variable(model.event_name_variable, span);
                (ExprKind::Variable(model.event_name_variable), Type::String)
            }
            "internal" | "external" => {
                if !self.is_confluent {
                    return Some(self.fail(Code::Misplaced, span, format!("only `confluent` can call `{text}()`")));
                }
                let callee = if text == "internal" { Callee::Internal } else { Callee::External };
                (ExprKind::Call { callee, type_arguments: Vec::new(), arguments: Vec::new() }, Type::Unit)
            }
            _ => return Some(self.inquiry(text, written[0], span).unwrap_or_else(|| Expr::error(span))),
        };
        Some(Expr::new(kind, ty, span))
    }

    fn printable(&mut self, written: &ast::Expr) -> Expr {
        let value = self.infer(written, None);
        if value.ty == Type::Unit { self.fail(Code::TypeMismatch, value.span, "this gives no value") } else { value }
    }

    /// A number or a time as a float, and whether it was a time.
    pub fn units(&mut self, written: &ast::Expr) -> (Expr, bool) {
        let value = bounded(self.infer(written, None));
        if value.ty != Type::Time {
            return (self.store(value, &Type::FLOAT), false);
        }
        (in_units(value), true)
    }

    fn arithmetic(&mut self, name: &str, choices: &[ScalarOp], arguments: &[ast::Argument], span: Span) -> Expr {
        let arity = choices[0].signature().0.len();
        let wanted = if matches!(name, "min" | "max") { arguments.len().clamp(2, 100) } else { arity };
        let Some(written) = self.positional(name, arguments, wanted, span) else { return Expr::error(span) };
        let mut operands: Vec<Expr> = written.iter().map(|operand| bounded(self.infer(operand, None))).collect();
        if matches!(choices, [Floor | Ceil | Round]) {
            match operands[0].ty {
                // Going through a float would lose the low digits of a large `int`.
                Type::Int(..) => return converted(operands.remove(0), &Type::INT),
                Type::Time => operands = vec![Expr::new(ExprKind::Scalar(TimeToFloat, operands), Type::FLOAT, span)],
                _ => {}
            }
        }
        let rest = operands.split_off(arity);
        let first = overload(choices, operands, span);
        let result = rest.into_iter().fold(first, |so_far, next| overload(choices, vec![so_far?, next], span));
        result.unwrap_or_else(|operands| {
            let types: Vec<String> = operands.iter().map(|operand| operand.ty.described()).collect();
            let message = format!("`{name}` does not apply to {}", types.join(" and "));
            self.fail_with_help(
                Code::TypeMismatch,
                span,
                message,
                "it takes numbers; `float(t)` gives a time's number of units",
            )
        })
    }

    fn draw(
        &mut self,
        distribution: Distribution,
        arguments: &[ast::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        self.effects.add(Effect::Draw, span);
        let parameters = distribution.parameters();
        let Some(written) = self.positional(distribution.name(), arguments, parameters.len(), span) else {
            return Expr::error(span);
        };
        let mut takes_time = false;
        let argument = |(written, &(_, ty)): (&ast::Expr, &(&str, TypeId))| {
            let (value, is_time) =
                if ty == TypeId::INT { (self.check(written, &Type::INT), false) } else { self.units(written) };
            takes_time |= is_time;
            value
        };
        let arguments = written.into_iter().zip(parameters).map(argument).collect();
        let drawn = Expr::new(ExprKind::Draw(distribution, arguments), primitive(distribution.result()), span);
        let gives_time = takes_time && drawn.ty == Type::FLOAT && !hint.is_some_and(Type::is_number);
        if gives_time { converted(drawn, &Type::Time) } else { drawn }
    }

    /// `size`, `deferred` and `active`, which take the name of a port, an event or a state.
    fn inquiry(&mut self, function: &str, written: &ast::Expr, span: Span) -> Option<Expr> {
        let what = if function == "active" { "a state" } else { "a port" };
        let Some(path) = as_path(written).filter(|path| path.len() == 1 || function == "active") else {
            return Some(self.fail(Code::TypeMismatch, written.span, format!("`{function}` takes the name of {what}")));
        };
        let name = &path[0];
        match function {
            "size" if let Some(&setting) = self.scope.sizes.get(&name.text) => {
                self.mention_setting(name, setting, &Type::INT);
                Some(self.read_setting(setting, Type::INT, span))
            }
            "size" if self.is_value(&name.text) => {
                let help = format!("the length of a collection is `{}.len()`", name.text);
                Some(self.fail_with_help(Code::TypeMismatch, span, "`size` takes the name of a port", help))
            }
            "size" if self.scope.sizes.is_empty() && !self.context.is_lost(&name.text) => {
                let help = "it is known in a configurator, a binding or a model, for the component's own ports";
                Some(self.fail_with_help(
                    Code::UnknownName,
                    span,
                    format!("`size({})` is not known here", name.text),
                    help,
                ))
            }
            "size" => {
                self.context.unknown(
                    name,
                    format!("there is no port `{}` with a size", name.text),
                    self.scope.sizes.keys(),
                );
                None
            }
            "deferred" => Some(Expr::new(
                ExprKind::Deferred(self.chart("`deferred`", span)?.find_signal(self.context, name)?),
                Type::INT,
                span,
            )),
            _ => {
                let state = self.chart("`active`", span)?.find_state(self.context, &path, self.state)?;
                Some(Expr::new(ExprKind::Active(state), Type::Bool, span))
            }
        }
    }
}
