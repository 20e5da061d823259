//! The expressions of ECMAScript over numbers, booleans, strings, `null` and `undefined`.
//!
//! A translation gives exactly ECMAScript's value or is refused. None of these expressions can throw, which is why no
//! `error.execution` is ever raised.

mod calls;
mod code;
mod helpers;
mod literal;
mod operators;
mod parser;
mod tokens;
mod translator;
mod variables;

pub(super) use code::Kind;
pub(super) use literal::Literal;
pub(super) use parser::parse;
pub(super) use translator::Translator;
pub(super) use variables::{Choices, Variables};

use compsim_check::Code;

/// `_sessionid`. Its value is the platform's choice, and no chart can address another by it.
pub(super) const SESSION_ID: &str = "1";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expr {
    Literal(Literal),
    Variable(String),
    EventName,
    /// `In('state')`
    In(String),
    Length(Box<Expr>),
    /// With a name such as `Math.floor`.
    Call(String, Vec<Expr>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// One whose error has been reported.
    Refused,
}

impl Expr {
    pub fn binary(operator: &'static str, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new(left), Box::new(right))
    }

    /// Calls `visitor` with this expression and each within it.
    pub fn visit<'e>(&'e self, visitor: &mut impl FnMut(&'e Expr)) {
        visitor(self);
        match self {
            Expr::Literal(_) | Expr::Variable(_) | Expr::EventName | Expr::In(_) | Expr::Refused => {}
            Expr::Length(operand) | Expr::Unary(_, operand) => operand.visit(visitor),
            Expr::Call(_, arguments) => arguments.iter().for_each(|argument| argument.visit(visitor)),
            Expr::Binary(_, left, right) => [left, right].iter().for_each(|operand| operand.visit(visitor)),
            Expr::Conditional(test, yes, no) => [test, yes, no].iter().for_each(|operand| operand.visit(visitor)),
        }
    }
}

/// Why an expression cannot be translated.
pub(super) struct Refusal {
    pub code: Code,
    pub message: String,
    pub help: &'static str,
}

impl Refusal {
    fn new(message: impl Into<String>, help: &'static str) -> Refusal {
        Refusal { code: Code::Unsupported, message: message.into(), help }
    }

    fn too_complex() -> Refusal {
        Refusal::new("this expression is too complex", "compute its parts with several `<assign>`s")
    }
}
