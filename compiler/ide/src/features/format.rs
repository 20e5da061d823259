//! Formatting a document.

use crate::document::{Document, TextEdit};
use compsim_check::Workspace;

/// `None` for a file that does not parse, and for one of a dependency.
pub fn format(document: &Document) -> Option<Vec<TextEdit>> {
    let db = document.db;
    if document.file.dependency(db).is_some() {
        return None;
    }
    let text = compsim_grammar::format(document.text, Workspace::get(db).limits(db)).ok()?;
    Some(if text == document.text { Vec::new() } else { vec![TextEdit { range: 0..document.text.len(), text }] })
}
