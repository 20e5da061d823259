//! Indenting the lines.

use super::{Document, Gap, INDENT};
use crate::Class;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Line {
    pub text: String,
    pub lexemes: Range<usize>,
    /// Where each lexeme starts.
    pub columns: Vec<usize>,
    /// Without the comments at its end, which are never moved.
    pub code_width: usize,
}

/// An open bracket, or the file.
struct Level {
    /// The indentation of its closing half.
    outer: usize,
    inner: usize,
    holds_members: bool,
    /// Whether a member has begun and not yet ended, so that a new line continues it.
    is_within_member: bool,
}

impl Document<'_> {
    pub(super) fn lay_out(&self) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        let mut levels = vec![Level { outer: 0, inner: 0, holds_members: true, is_within_member: false }];
        let mut indentation = 0;
        let mut column = 0;
        let mut annotation_end = None;
        for (index, lexeme) in self.lexemes.iter().enumerate() {
            let closed = if lexeme.class == Class::Close { levels.pop() } else { None };
            let level = levels.last_mut().expect("the brackets of a file that parses are balanced");
            if index == 0 || self.gaps[index] >= Gap::Line {
                let ends_block = || {
                    self.lexemes[index..]
                        .iter()
                        .find(|next| next.class != Class::Comment)
                        .is_none_or(|next| next.text == "}")
                };
                let continuation =
                    if level.holds_members && level.is_within_member && !ends_block() { 2 * INDENT } else { 0 };
                indentation = closed.map_or(level.inner + continuation, |closed| closed.outer);
                lines.extend((index > 0 && self.gaps[index] == Gap::BlankLine).then(Line::default));
                lines.push(Line { text: " ".repeat(indentation), lexemes: index..index, ..Line::default() });
                column = indentation;
            }
            let line = lines.last_mut().expect("the first lexeme starts a line");
            if !line.lexemes.is_empty() && self.gaps[index] == Gap::Space {
                line.text.push(' ');
                column += 1;
            }
            line.columns.push(column);
            line.text += lexeme.text.trim_end();
            line.lexemes.end = index + 1;
            column += lexeme.text.chars().count();
            if lexeme.class == Class::Comment {
                continue;
            }
            line.code_width = column;
            if lexeme.text == "@" {
                annotation_end = self.annotation_end(index);
            }
            level.is_within_member = !matches!(lexeme.text, ";" | "}" | ",") && annotation_end != Some(index);
            if lexeme.class == Class::Open {
                // A block is indented from the start of its statement, however many lines the heading takes.
                let holds_members = lexeme.text == "{";
                let outer = if holds_members { level.inner } else { indentation };
                levels.push(Level { outer, inner: outer + INDENT, holds_members, is_within_member: false });
            }
        }
        lines
    }

    /// The last lexeme of the annotation that starts at `at`.
    fn annotation_end(&self, at: usize) -> Option<usize> {
        let mut code = (at + 1..self.lexemes.len()).filter(|&index| self.lexemes[index].class != Class::Comment);
        let name = code.next()?;
        Some(code.next().filter(|&next| self.lexemes[next].text == "(").map_or(name, |opener| self.partners[opener]))
    }
}
