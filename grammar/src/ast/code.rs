//! Statements and expressions.

use super::{Name, Sequence, TypeRef};
use crate::Span;
use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `let name: Type = value;`, or `var` if it is mutable.
    Let {
        is_mutable: bool,
        name: Name,
        ty: Option<TypeRef>,
        value: Option<Expr>,
    },
    /// `target = value;`, or `target += value;` and its like.
    Assign {
        target: Expr,
        operator: Option<BinaryOperator>,
        value: Expr,
    },
    Call(Expr),
    /// An `if` and its `else if`s, then the `else`.
    If {
        arms: Vec<(Expr, Block)>,
        otherwise: Option<Block>,
    },
    While {
        condition: Expr,
        body: Block,
    },
    For {
        name: Name,
        over: Sequence,
        body: Block,
    },
    /// `match subject { A.x, A.y => { } _ => { } }`, where `_` is a name like any other.
    Match {
        subject: Expr,
        arms: Vec<(Vec<Expr>, Block)>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    /// `emit name[index](payload) after delay;`, and likewise `schedule` and `raise`.
    Send {
        verb: SendVerb,
        name: Name,
        index: Option<Expr>,
        payload: Option<Expr>,
        delay: Option<Expr>,
    },
    /// `cancel name(payload) if condition;`
    Cancel {
        name: Name,
        payload: Option<Name>,
        condition: Option<Expr>,
    },
    /// Text that was skipped after a syntax error.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SendVerb {
    Emit,
    Schedule,
    Raise,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
    /// The height of this tree. The parser bounds it, so that later stages may recurse.
    pub depth: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Number(Number),
    /// `250ms`: a number, and the nanoseconds in its unit.
    Duration(Number, u64),
    Bool(bool),
    /// With its escapes resolved.
    String(SmolStr),
    Name(Name),
    /// `a.b`: a field, a label, a method or a step in a full name.
    Member(Expr, Name),
    Index(Expr, Expr),
    /// A call, or a record value.
    Call(Expr, Vec<Argument>),
    List(Vec<Expr>),
    Parenthesized(Expr),
    Negate(Expr),
    Not(Expr),
    Binary(BinaryOperator, Expr, Expr),
    Conditional(Expr, Expr, Expr),
    Is(Expr, TypeRef),
    As(Expr, TypeRef),
    /// Something malformed, which has been reported.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Wider than an `int`, so that the most negative one can be written. Saturates.
    Int(u128),
    Float(f64),
}

/// `value` or `name = value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}
