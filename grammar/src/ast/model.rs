//! The members of a `model`, in both forms.

use super::{Annotated, Block, Expr, Function, Name, Path, PlainPort, RolePort, TypeRef};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The keyword `model`.
    pub keyword: Span,
    /// The string after `extern`.
    pub library: Option<Expr>,
    pub members: Vec<Annotated<ModelMember>>,
}

/// Models and states share one list of members, so that a misplaced one gets a better message than a syntax error.
#[derive(Clone, Debug, PartialEq)]
pub enum ModelMember {
    Port(PlainPort),
    /// Only a model beside parts has these.
    RolePort(RolePort),
    /// `var name: Type = value;`
    Variable {
        name: Name,
        ty: Option<TypeRef>,
        value: Option<Expr>,
    },
    /// `stat name: kind;` or `stat name: level = follows;`
    Statistic {
        name: Name,
        kind: Name,
        follows: Option<Expr>,
    },
    Function(Function),
    /// `event name: Type;` or `event name;`
    Event {
        name: Name,
        ty: Option<TypeRef>,
    },
    Invariant(Expr),
    /// `transient condition within limit;` or `transient condition;`
    Transient {
        condition: Expr,
        within: Option<Expr>,
    },
    /// `advance = delay;`
    Advance(Expr),
    /// A keyword and a block, such as `start { … }`.
    Block(BlockKind, Block),
    State(State),
    /// `history H;` or `deep history H => Default { … }`
    History {
        name: Name,
        is_deep: bool,
        default: Reaction,
    },
    /// `initial => A, B { … }`
    Initial(Reaction),
    Transition {
        trigger: Trigger,
        guard: Option<Expr>,
        reaction: Reaction,
    },
    /// `defer a, b;`
    Defer(Vec<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Start,
    Output,
    Internal,
    External,
    Confluent,
    Entry,
    Exit,
}

/// `state Name { … }`, `parallel Name { … }` or `final Name { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub name: Name,
    pub kind: StateKind,
    pub members: Vec<Annotated<ModelMember>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateKind {
    Plain,
    Parallel,
    Final,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    /// `on a, b[i](x) if guard`
    On(Vec<EventPattern>),
    /// `after delay if guard`
    After(Expr),
    /// `when condition`
    When(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub enum EventPattern {
    /// `name[index](payload)`
    Named { name: Name, index: Option<Name>, payload: Option<Name> },
    /// `done State`
    Done(Path),
    /// `*`
    Any(Span),
}

/// `=> local A, B { action }`. Targets and action are both optional; without an action it ends in `;`.
#[derive(Clone, Debug, PartialEq)]
pub struct Reaction {
    pub targets: Vec<Path>,
    pub is_local: bool,
    pub action: Option<Block>,
}
