//! Checked statements and expressions.

use super::{Signal, StateId};
use crate::types::Type;
use crate::{Item, Name, Span};
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::{Comparison, ScalarOp};

/// A function, a block of a model, or an expression that stands on its own (as a single `Return`).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Body {
    /// How many of the first locals are parameters.
    pub parameters: usize,
    pub locals: Vec<(Name, Type)>,
    /// The settings that it reads, once each.
    pub settings: Vec<Setting>,
    pub result: Type,
    pub statements: Vec<Statement>,
    pub span: Span,
}

/// A value that is fixed when a component is instantiated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Setting {
    Parameter(usize),
    /// `size(p)` of one of the component's ports.
    Size(usize),
    /// The length of an array among the model's ports.
    Length(usize),
    /// A configurator's `let` or loop variable.
    Local(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// The value of a compound assignment reads the target as [`ExprKind::Current`].
    Update {
        target: Expr,
        value: Expr,
    },
    Assign {
        target: Expr,
        value: Expr,
    },
    Evaluate(Expr),
    If {
        arms: Vec<(Expr, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While {
        condition: Expr,
        body: Vec<Statement>,
    },
    For {
        local: usize,
        over: Sequence<Expr>,
        body: Vec<Statement>,
    },
    Break,
    Continue,
    Return(Expr),
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    Emit {
        port: usize,
        element: Option<Expr>,
        payload: Expr,
        delay: Option<Expr>,
        span: Span,
    },
    Schedule {
        event: usize,
        payload: Expr,
        delay: Expr,
    },
    Raise {
        event: usize,
        payload: Expr,
    },
    /// With a filter: the local that takes each payload, and the condition.
    Cancel {
        event: usize,
        filter: Option<(usize, Expr)>,
        span: Span,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sequence<E> {
    Range(E, E),
    Elements(E),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// Something with an error, which has been reported.
    Error,
    Bool(bool),
    Int(i64),
    Float(f64),
    Nanoseconds(i128),
    String(Name),
    Label(Name),
    /// The value that a variable of this type starts with.
    Zero,
    Local(usize),
    Variable(usize),
    Setting(Setting),
    Constant(Item),
    /// The value of the place that is being assigned.
    Current,
    Now,
    Elapsed,
    /// This step's events on one of the model's inputs.
    Bag {
        port: usize,
        element: Option<Expr>,
    },
    Deferred(Signal),
    Active(StateId),
    Scalar(ScalarOp, Vec<Expr>),
    Compare(Comparison, Expr, Expr),
    If(Expr, Expr, Expr),
    /// Keeps the first value in a local, and gives the second.
    Let(usize, Expr, Expr),
    Call {
        callee: Callee,
        type_arguments: Vec<Type>,
        arguments: Vec<Expr>,
    },
    Draw(Distribution, Vec<Expr>),
    List(Vec<Expr>),
    /// The fields that were given, in the order written.
    Record(Vec<(usize, Expr)>),
    Field(Expr, usize),
    /// To this expression's type, with a check unless that is a supertype. A failure blames the parameter, if any.
    Convert {
        value: Expr,
        parameter: Option<Name>,
    },
    Is(Expr, Type),
    /// The first operand of a mutation is a place.
    Operation(Operation, Vec<Expr>),
    Observe(usize, Expr),
    Log(Vec<Expr>),
    Stop,
    Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Item(Item),
    /// One of the model's functions.
    Model(usize),
    Internal,
    External,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Length,
    Index,
    Lookup,
    Contains,
    Keys,
    Peek,
    Concatenate,
    Text,
    PushBack,
    PushFront,
    PopBack,
    PopFront,
    RemoveAt,
    Clear,
    Remove,
    PushByPriority,
    PopFirst,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind: Box::new(kind), ty, span }
    }

    pub fn error(span: Span) -> Expr {
        Expr::new(ExprKind::Error, Type::Error, span)
    }
}
