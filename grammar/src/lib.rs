//! The syntax of Comp: text in, a syntax tree and plain messages out. Parsing never fails as a whole.

#![forbid(unsafe_code)]

mod anchors;
pub mod ast;
mod braces;
mod builder;
mod expected;
mod file;
mod format;
mod hints;
mod lexemes;
mod lexer;
mod literals;
mod messages;
mod repair;
mod report;
mod run;
mod span;
mod split;
mod text;
mod token;

lalrpop_util::lalrpop_mod!(
    // lalrpop repeats the grammar's imports in modules that do not need them all.
    #[allow(clippy::all, unused_imports)]
    generated,
    "/comp.rs"
);

pub use file::{package_of, parse, parse_inherited};
pub use format::{format, spaces};
pub use hints::decimal_comma;
pub use lexemes::{Class, Lexeme, lexemes};
pub use span::{MAX_GENERATION, Position, Span};
pub use text::{DAMAGED, Text};

use compsim_limits::Limits;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The most errors that are reported for one file.
const MAX_ERRORS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParsedFile {
    pub items: Vec<PlacedItem>,
    pub comments: Vec<Comment>,
    pub errors: Vec<SyntaxError>,
    /// Every longest run of two or more names joined by dots, sorted, once each. Full names are among them.
    pub dotted_names: Vec<String>,
    /// Where the tokens start that only the grammar can tell: keywords that are names, and each `<` that is a bracket.
    exceptions: Vec<usize>,
}

/// An item, which is the same wherever it stands, and where it stands now.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedItem {
    pub item: Arc<ast::Item>,
    /// The byte offset of each anchor; see [`Span::resolve`].
    pub anchors: Vec<usize>,
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comment {
    pub range: Range<usize>,
    pub is_documentation: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    pub range: Range<usize>,
    pub message: String,
    pub help: Option<String>,
    /// The text for `range` that follows the help.
    pub correction: Option<&'static str>,
}

impl SyntaxError {
    fn new(range: Range<usize>, message: impl Into<String>) -> Self {
        SyntaxError { range, message: message.into(), help: None, correction: None }
    }

    fn with_help(self, help: impl Into<String>) -> Self {
        SyntaxError { help: Some(help.into()), ..self }
    }

    fn instead_of(self, keyword: &'static str) -> Self {
        SyntaxError { correction: Some(keyword), ..self.with_help(format!("did you mean `{keyword}`?")) }
    }
}

/// Parses a value on its own, as given on the command line. Its positions count from byte 0.
pub fn parse_expression(text: &str, limits: Limits) -> Result<ast::Expr, SyntaxError> {
    let mut lexer = lexer::Lexer::new(text);
    let tokens: Vec<_> = lexer.by_ref().collect();
    let run = run::expression(text, &tokens, &anchors::Placement::from_start(&tokens), limits);
    let failure =
        run.failures.first().map(|failure| messages::Site { text, tokens: &tokens, failure, whole: "the text" });
    let errors = lexer.problems.errors.into_iter().chain(run.errors).chain(failure.map(|site| site.error()));
    match (errors.min_by_key(|error| error.range.start), run.tree) {
        (None, Some(expression)) => Ok(expression),
        (error, _) => Err(error.unwrap_or_else(|| SyntaxError::new(0..text.len(), "expected an expression"))),
    }
}

/// A name as it must be written in a program: in back quotes if it is reserved or no plain identifier.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    let is_whole_name = |first: token::Token| first.kind.is_name() && first.range() == (0..name.len());
    let is_plain = !name.starts_with('`') && lexer::Lexer::new(name).next().is_some_and(is_whole_name);
    if is_plain { name.into() } else { format!("`{name}`").into() }
}
