//! Pieces of a source file as text for XML.
//!
//! Their layout follows from their lexemes alone, and not from where lines were broken. That is why a second export
//! equals the first.

use super::element::is_writable;
use crate::source::tidy;
use compsim_grammar::{Class, Lexeme, ParsedFile, lexemes, spaces};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::ops::Range;

pub(super) struct Excerpts<'a> {
    pub text: &'a str,
    /// The lexemes that are no comments.
    code: Vec<Lexeme<'a>>,
    spaces: Vec<bool>,
    comments: Vec<Lexeme<'a>>,
    /// Where the comments start that have a place in a document.
    taken: RefCell<FxHashSet<usize>>,
    /// Other text for the lexemes that start at these bytes.
    pub replacements: FxHashMap<usize, String>,
}

/// The comments that belong to a declaration.
#[derive(Default)]
pub(super) struct Remarks {
    pub above: Vec<String>,
    pub documentation: String,
    pub beside: String,
    /// Those between the last declaration of a block and its end.
    pub below: Vec<String>,
}

fn within(lexemes: &[Lexeme], bytes: &Range<usize>) -> Range<usize> {
    let index = |byte: usize| lexemes.partition_point(|lexeme| lexeme.start < byte);
    index(bytes.start)..index(bytes.end)
}

/// A comment without its signs.
fn wording(comment: &Lexeme) -> String {
    let text = comment.text.replace(|c| !is_writable(c), " ");
    match text.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")) {
        Some(block) => {
            tidy(&block.lines().map(|line| line.trim_start_matches([' ', '\t', '*'])).collect::<Vec<_>>().join("\n"))
        }
        None => {
            let line = text.trim_start_matches('/');
            line.strip_prefix(' ').unwrap_or(line).trim_end().to_owned()
        }
    }
}

impl<'a> Excerpts<'a> {
    pub fn new(text: &'a str, parsed: &ParsedFile) -> Self {
        let (comments, code): (Vec<_>, Vec<_>) =
            lexemes(text, parsed).into_iter().partition(|lexeme| lexeme.class == Class::Comment);
        let (taken, replacements) = Default::default();
        Excerpts { text, spaces: spaces(&code), code, comments, taken, replacements }
    }

    pub fn lexemes(&self, bytes: &Range<usize>) -> &[Lexeme<'a>] {
        &self.code[within(&self.code, bytes)]
    }

    /// A name in back quotes that XML cannot hold.
    pub fn unwritable(&self) -> Option<Range<usize>> {
        let is_unwritable = |lexeme: &&Lexeme| lexeme.is_word() && !lexeme.text.chars().all(is_writable);
        self.code.iter().find(is_unwritable).map(Lexeme::range)
    }

    pub fn has_comments(&self, bytes: &Range<usize>) -> bool {
        !within(&self.comments, bytes).is_empty()
    }

    /// The bytes between a lexeme and the one before it.
    fn gap(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.code[before].range().end);
        start..self.code.get(index).map_or(self.text.len(), |lexeme| lexeme.start)
    }

    fn line_breaks(&self, bytes: Range<usize>) -> usize {
        self.text[bytes].matches('\n').count()
    }

    fn take_comments(&self, bytes: &Range<usize>) -> Vec<&Lexeme<'a>> {
        let mut taken = self.taken.borrow_mut();
        self.comments[within(&self.comments, bytes)].iter().filter(|comment| taken.insert(comment.start)).collect()
    }

    fn append(&self, line: &mut String, index: usize) {
        let lexeme = &self.code[index];
        if self.spaces[index] && !line.is_empty() {
            line.push(' ');
        }
        for character in self.replacements.get(&lexeme.start).map_or(lexeme.text, String::as_str).chars() {
            if is_writable(character) { line.push(character) } else { line.extend(character.escape_unicode()) }
        }
    }

    /// An expression or a type on one line. Comments in it are left for its declaration.
    pub fn inline(&self, bytes: &Range<usize>) -> String {
        let mut line = String::new();
        within(&self.code, bytes).for_each(|index| self.append(&mut line, index));
        line
    }

    /// Whether the block that opens at this lexeme is one simple statement at most, with no comment.
    fn fits_one_line(&self, opener: usize) -> bool {
        let inside = &self.code[opener + 1..];
        let length = inside.iter().position(|lexeme| matches!(lexeme.text, "{" | "}")).unwrap_or(0);
        inside[length].text == "}"
            && inside[..length].iter().filter(|lexeme| lexeme.text == ";").count() <= 1
            && !self.has_comments(&(self.code[opener].start..inside[length].start))
    }

    /// Statements, one on each line, with their comments and the blank lines between them.
    pub fn statements(&self, bytes: &Range<usize>) -> String {
        let mut lines = Vec::<String>::new();
        let mut line = String::new();
        let mut depth = 0;
        let mut is_in_short_block = false;
        let indices = within(&self.code, bytes);
        for index in indices.start..=indices.end {
            let gap = self.gap(index);
            let next = self.code.get(index).filter(|_| index < indices.end);
            let may_part = |lines: &[String]| line.is_empty() && lines.last().is_some_and(|last| !last.ends_with('{'));
            let mut from = gap.start;
            for comment in self.take_comments(&(gap.start.max(bytes.start)..gap.end.min(bytes.end))) {
                let breaks = self.line_breaks(from..comment.start);
                let wording = wording(comment);
                let indentation = "  ".repeat(depth + usize::from(line.starts_with('}')));
                let mut pieces = wording.split('\n').map(|piece| format!("// {piece}").trim_end().to_owned());
                if may_part(&lines) && breaks == 0 && from == gap.start {
                    let beside = lines.pop().into_iter().chain(pieces.next()).collect::<Vec<_>>().join(" ");
                    lines.push(beside);
                } else if may_part(&lines) && breaks > 1 {
                    lines.push(String::new());
                }
                lines.extend(pieces.map(|piece| format!("{indentation}{piece}")));
                from = comment.range().end;
            }
            let Some(lexeme) = next else { break };
            if lexeme.text == "}" {
                depth -= usize::from(!std::mem::take(&mut is_in_short_block));
            } else if may_part(&lines) && self.line_breaks(from..lexeme.start) > 1 {
                lines.push(String::new());
            }
            self.append(&mut line, index);
            is_in_short_block |= lexeme.text == "{" && !line.starts_with('}') && self.fits_one_line(index);
            let goes_on = matches!(self.code.get(index + 1), Some(next) if matches!(next.text, "else" | ","));
            let ends_arm = lexeme.text == "," && self.code[index - 1].text == "}";
            if !is_in_short_block && (matches!(lexeme.text, ";" | "{") || lexeme.text == "}" && !goes_on || ends_arm) {
                lines.push("  ".repeat(depth) + &std::mem::take(&mut line));
                depth += usize::from(lexeme.text == "{");
            }
        }
        lines.join("\n")
    }

    /// Takes the comments around a declaration, and those in it that nothing inside has taken. `bytes` starts with its
    /// annotations, and `keyword` is where those end.
    pub fn remarks(&self, bytes: &Range<usize>, keyword: usize) -> Remarks {
        let Range { start: first, end } = within(&self.code, bytes);
        let next = end + usize::from(self.code.get(end).is_some_and(|lexeme| lexeme.text == ","));
        let before = self.gap(first);
        let after = self.gap(next);
        let is_documentation = |comment: &&Lexeme| {
            comment.start < keyword && comment.text.starts_with("///") && !comment.text.starts_with("////")
        };
        let (documentation, above): (Vec<_>, Vec<_>) =
            self.take_comments(&(before.start..after.start)).into_iter().partition(is_documentation);
        let documentation: Vec<String> = documentation.into_iter().map(wording).collect();
        let mut remarks = Remarks {
            above: self.paragraphs(&above),
            documentation: tidy(&documentation.join("\n")),
            ..Remarks::default()
        };
        let is_beside = |comment: &&Lexeme| self.line_breaks(after.start..comment.range().end) == 0;
        if let Some(comment) = self.comments[within(&self.comments, &after)].first().filter(is_beside) {
            remarks.beside = self.paragraphs(&self.take_comments(&comment.range())).concat();
        }
        if self.code.get(next).is_none_or(|lexeme| lexeme.text == "}") {
            remarks.below = self.paragraphs(&self.take_comments(&after));
        }
        remarks
    }

    /// Joins comments that stand on consecutive lines.
    fn paragraphs(&self, comments: &[&Lexeme]) -> Vec<String> {
        let is_next_line = |one: &&Lexeme, other: &&Lexeme| {
            let between = one.range().end..other.start;
            self.text[between.clone()].trim().is_empty() && self.line_breaks(between) <= 1
        };
        let paragraph =
            |lines: &[&Lexeme]| tidy(&lines.iter().map(|line| wording(line)).collect::<Vec<_>>().join("\n"));
        comments.chunk_by(is_next_line).map(paragraph).filter(|text| !text.is_empty()).collect()
    }
}
