//! Experiments. All their lines have one form, and the checker knows which words there are.

use super::{Annotated, Expr, Name, Path};
use crate::Span;

/// `experiment Name for Top { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    pub name: Name,
    pub top: Path,
    pub lines: Vec<Annotated<ExperimentLine>>,
}

/// `word = value;`, `word target = a, b;` or `word target = value after delay;`
#[derive(Clone, Debug, PartialEq)]
pub struct ExperimentLine {
    pub word: Name,
    pub target: Option<Target>,
    pub values: Vec<Expr>,
    pub delay: Option<Expr>,
}

/// Such as `node[*].queue`.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// Without their indices. `None` stands for `*`.
    pub steps: Vec<Option<Name>>,
    pub span: Span,
}
