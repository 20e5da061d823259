//! The syntax tree. It says what was written; whether that makes sense is for the checker to decide.

mod code;
mod concepts;
mod experiment;
mod grammars;
mod items;
mod model;

pub use code::*;
pub use concepts::*;
pub use experiment::*;
pub use grammars::*;
pub use items::*;
pub use model::*;

use crate::Span;
use smol_str::SmolStr;

/// An identifier, without back quotes. The text is empty where the parser recovered from a missing name.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

/// Names joined by dots; never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Path(pub Vec<Name>);

impl Path {
    pub fn last(&self) -> &Name {
        &self.0[self.0.len() - 1]
    }

    pub fn span(&self) -> Span {
        self.0[0].span.to(self.last().span)
    }

    pub fn dotted(&self) -> String {
        self.0.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(".")
    }
}

/// `@name`, `@name(arguments)` or `@passes(Type)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub name: Name,
    pub arguments: Vec<Argument>,
    /// What `@passes` has in place of arguments, since a range is no expression.
    pub ty: Option<TypeRef>,
    pub span: Span,
}

/// A declaration with the annotations before it. The span leaves them out.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotated<T> {
    pub annotations: Vec<Annotation>,
    pub node: T,
    pub span: Span,
}

/// `Path`, `Path<A, B>` or `Path(low..high)`. Built-in types and `_` are paths of one name.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeRef {
    pub path: Path,
    pub arguments: Vec<TypeRef>,
    pub range: Option<Box<Bounds>>,
    pub span: Span,
}

/// `low..high`, where `None` is `*`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub low: Option<Expr>,
    pub high: Option<Expr>,
}

/// `T` or `T: Bound`.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeParameter {
    pub name: Name,
    pub bound: Option<TypeRef>,
}
