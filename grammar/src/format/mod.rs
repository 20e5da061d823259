//! The formatter.
//!
//! It changes only the white space between lexemes, so it cannot lose a comment or change a meaning. A block that is
//! written on one line stays there while it fits; any other has one member on each line.

mod breaks;
mod layout;
mod spacing;

use crate::{Lexeme, SyntaxError, lexemes, parse};
use compsim_limits::Limits;

const WIDTH: usize = 120;
const INDENT: usize = 2;

/// What stands before a lexeme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    None,
    Space,
    Line,
    BlankLine,
}

/// The text in its usual layout, or its syntax errors. Its line ends and its byte-order mark stay as they are.
pub fn format(text: &str, limits: Limits) -> Result<String, Vec<SyntaxError>> {
    let parsed = parse(text, limits);
    if !parsed.errors.is_empty() {
        return Err(parsed.errors);
    }
    let lexemes = lexemes(text, &parsed);
    let mut document = Document::new(text, &lexemes);
    let mut lines = document.lay_out();
    // Each round opens one more level of brackets, and the parser bounds their depth.
    while document.break_long_lines(&lines) {
        lines = document.lay_out();
    }
    let line_end = match text.find(['\r', '\n']).map(|first| &text[first..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    Ok(lines.iter().fold(mark.to_owned(), |so_far, line| so_far + &line.text + line_end))
}

/// For each lexeme, whether a space stands before it when all are on one line.
pub fn spaces(lexemes: &[Lexeme]) -> Vec<bool> {
    spacing::spaces(lexemes).into_iter().map(|gap| gap == Gap::Space).collect()
}

struct Document<'a> {
    lexemes: &'a [Lexeme<'a>],
    gaps: Vec<Gap>,
    /// For each bracket, the index of the one that matches it.
    partners: Vec<usize>,
}

#[cfg(test)]
mod tests;
