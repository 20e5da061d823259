//! The grammars of domains, in EBNF.

use super::{Annotated, Expr, Name, Path};

/// `grammar Name { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Grammar {
    pub name: Name,
    pub rules: Vec<Annotated<Rule>>,
}

/// `Name = A B | C;`
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub name: Name,
    pub alternatives: Vec<Vec<Phrase>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Phrase {
    pub kind: PhraseKind,
    pub repetition: Repetition,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PhraseKind {
    /// A rule, a concept or a connector.
    Name(Path),
    /// A string, such as `"("`.
    Sign(Expr),
    This,
    Group(Vec<Vec<Phrase>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    Once,
    /// `?`
    Optional,
    /// `*`
    Any,
    /// `+`
    Some,
}
