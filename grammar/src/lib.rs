//! The syntax of Comp: text in, a syntax tree and plain messages out. Parsing never fails as a whole.

pub mod ast;
mod span;

pub use span::{Position, Span};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParsedFile {
    pub items: Vec<PlacedItem>,
    pub comments: Vec<Comment>,
    pub errors: Vec<SyntaxError>,
    /// Every longest run of two or more names joined by dots, sorted, once each. Full names are among them.
    pub dotted_names: Vec<String>,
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
}
