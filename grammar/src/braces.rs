//! Balances the braces of a file before it is parsed. Indentation tells where one is missing or one too many.

use crate::lexer::Problems;
use crate::split::starts_item;
use crate::token::{Keyword, Kind, Token};
use crate::{MAX_ERRORS, SyntaxError};
use std::ops::Range;

pub struct Balanced {
    pub tokens: Vec<Token>,
    /// The stretches of text in which braces were added or dropped, in order.
    pub repaired: Vec<Range<usize>>,
}

pub fn balance(tokens: &[Token], problems: &mut Problems) -> Balanced {
    let mut balanced = Balanced { tokens: Vec::with_capacity(tokens.len()), repaired: Vec::new() };
    let is_file_balanced = unmatched(tokens) == (0, 0);
    let mut rest = tokens;
    while !rest.is_empty() {
        let region;
        (region, rest) = rest.split_at(region_length(rest, is_file_balanced));
        let (missing, surplus) = unmatched(region);
        if (missing, surplus) == (0, 0) {
            balanced.tokens.extend_from_slice(region);
            continue;
        }
        let first = region[0];
        let last = region[region.len() - 1];
        // A string or comment without an end may have swallowed the brace.
        let is_explained = problems.doubtful_lines.range(first.line..=last.line).next().is_some();
        let repair = Repair { output: Vec::new(), open: Vec::new(), missing, surplus, is_explained, problems };
        balanced.tokens.extend(repair.run(region));
        balanced.repaired.push(first.start..last.end);
    }
    balanced
}

/// The numbers of `{` and of `}` without a partner.
fn unmatched(tokens: &[Token]) -> (usize, usize) {
    tokens.iter().fold((0, 0), |(open, surplus), token| match token.kind {
        Kind::OpenBrace => (open + 1, surplus),
        Kind::CloseBrace if open > 0 => (open - 1, surplus),
        Kind::CloseBrace => (open, surplus + 1),
        _ => (open, surplus),
    })
}

/// The number of tokens before the next declaration that belongs at file level, whatever the braces say.
fn region_length(tokens: &[Token], is_file_balanced: bool) -> usize {
    let margin = tokens[0].indentation;
    let mut is_indented = false;
    let mut depth = 0_usize;
    let mut annotations_start = None;
    for (index, token) in tokens.iter().enumerate() {
        is_indented |= token.indentation > margin;
        match token.kind {
            Kind::OpenBrace => depth += 1,
            Kind::CloseBrace => depth = depth.saturating_sub(1),
            Kind::At => annotations_start = annotations_start.or(Some(index)),
            _ if starts_item(tokens, index) => {
                let start = annotations_start.take().unwrap_or(index);
                let is_at_margin = token.indentation <= margin;
                let is_outdented = is_at_margin && is_indented && tokens[start].starts_line;
                // Only a function may also stand inside braces: those of a component and of its model.
                let is_at_file_level = match (token.kind == Kind::Keyword(Keyword::Fn), depth) {
                    (true, 0) => is_at_margin,
                    (true, 2..) => is_outdented && !is_file_balanced,
                    (false, 0) => true,
                    _ => is_outdented || (is_at_margin && !is_file_balanced),
                };
                if start > 0 && is_at_file_level {
                    return start;
                }
            }
            _ => {}
        }
        if token.kind.is_boundary() {
            annotations_start = None;
        }
    }
    tokens.len()
}

struct OpenBrace {
    token: Token,
    /// That of the line on which the construct with this brace begins.
    indentation: u32,
}

struct Repair<'a> {
    output: Vec<Token>,
    open: Vec<OpenBrace>,
    missing: usize,
    surplus: usize,
    is_explained: bool,
    problems: &'a mut Problems,
}

impl Repair<'_> {
    fn run(mut self, region: &[Token]) -> Vec<Token> {
        let is_indented = region.iter().any(|token| token.indentation > region[0].indentation);
        let mut construct_indentation = region[0].indentation;
        let mut last_dropped = None;
        let mut next_line = None;
        for (index, &token) in region.iter().enumerate() {
            if token.starts_line || index == 0 {
                next_line = region[index + 1..].iter().find(|later| later.starts_line);
            }
            if token.starts_line && is_indented {
                self.close_outdented(token);
            }
            if index > 0 && region[index - 1].kind.is_boundary() {
                construct_indentation = token.indentation;
            }
            if token.kind == Kind::OpenBrace {
                self.open.push(OpenBrace { token, indentation: construct_indentation });
            } else if token.kind == Kind::CloseBrace && self.is_extra(token, region.get(index + 1), next_line) {
                self.surplus = self.surplus.saturating_sub(1);
                // A run of extra braces is one mistake.
                let is_in_run = last_dropped.is_some_and(|last| last + 1 == index);
                // Both searches look back over the region, so their number is bounded.
                let may_search = !is_in_run && self.problems.errors.len() < MAX_ERRORS;
                if !(may_search && (self.open_earlier(token) || self.reopen_item())) {
                    last_dropped = Some(index);
                    if !is_in_run {
                        self.report_extra(token);
                    }
                    continue;
                }
            } else if token.kind == Kind::CloseBrace {
                self.open.pop();
            }
            self.output.push(token);
        }
        self.close(self.open.len());
        self.output
    }

    /// Closes the braces that a line starting with `first` lies outside of. The outermost lasts to the region's end.
    fn close_outdented(&mut self, first: Token) {
        let is_outside = |open: &&OpenBrace| match first.kind {
            Kind::CloseBrace => first.indentation < open.indentation,
            _ => first.indentation <= open.indentation,
        };
        self.close(self.open.iter().skip(1).rev().take(self.missing).take_while(is_outside).count());
    }

    fn close(&mut self, count: usize) {
        let (Some(innermost), Some(&last)) = (self.open.last(), self.output.last()) else { return };
        if count == 0 {
            return;
        }
        let error = SyntaxError::new(innermost.token.range(), "this `{` is never closed");
        self.report(innermost.token, error.with_help("add a `}` where the block ends"));
        self.open.truncate(self.open.len() - count);
        self.missing = self.missing.saturating_sub(count);
        self.output.extend(std::iter::repeat_n(last.followed_by(Kind::CloseBrace), count));
    }

    /// Whether the block that `brace` would close goes on. `next_line` is the first token of the line below.
    fn is_extra(&self, brace: Token, next: Option<&Token>, next_line: Option<&Token>) -> bool {
        let Some(open) = self.open.last() else { return true };
        let is_inside = |token: &Token| token.starts_line && token.indentation > open.indentation;
        let is_partner = |token: &Token| token.kind == Kind::CloseBrace && token.indentation == open.indentation;
        let goes_on = if brace.starts_line {
            is_inside(&brace)
        } else if open.token.line < brace.line {
            next_line.is_some_and(|first| is_inside(first) || is_partner(first))
        } else {
            next.is_some_and(is_inside)
        };
        self.surplus > 0 && goes_on
    }

    /// Adds the `{` that `brace` closes, if it lines up with a line that lacks one.
    fn open_earlier(&mut self, brace: Token) -> bool {
        let lines_up = |token: &Token| token.starts_line && token.indentation <= brace.indentation;
        let Some(header) = self.output.iter().rposition(lines_up).filter(|_| brace.starts_line) else { return false };
        let body = header + 1 + self.output[header + 1..].iter().take_while(|token| !token.starts_line).count();
        let last = self.output[body - 1];
        let lacks_brace = self.output[header].indentation == brace.indentation
            && !last.kind.is_boundary()
            && self.open.last().is_none_or(|open| open.token.start < last.start)
            && unmatched(&self.output[body..]) == (0, 0);
        if lacks_brace {
            self.output.insert(body, last.followed_by(Kind::OpenBrace));
            let error = SyntaxError::new(last.end..last.end, "expected `{` at the end of this line");
            self.report(last, error.with_help("the `}` below has no partner"));
        }
        lacks_brace
    }

    /// Drops the brace that ended the item, if members follow it, so that the brace at hand ends the item instead.
    fn reopen_item(&mut self) -> bool {
        if !self.open.is_empty() {
            return false;
        }
        let mut depth = 0_usize;
        let item_end = self.output.iter().position(|token| {
            depth += usize::from(token.kind == Kind::OpenBrace);
            depth = depth.saturating_sub(usize::from(token.kind == Kind::CloseBrace));
            depth == 0 && token.kind == Kind::CloseBrace
        });
        let Some(item_end) = item_end.filter(|end| end + 1 < self.output.len()) else { return false };
        let early = self.output.remove(item_end);
        self.report_extra(early);
        true
    }

    fn report_extra(&mut self, brace: Token) {
        let error = SyntaxError::new(brace.range(), "this `}` is one too many");
        self.report(brace, error.with_help("remove it, or add the `{` that it should close"));
    }

    fn report(&mut self, at: Token, error: SyntaxError) {
        if !self.is_explained {
            self.problems.errors.push(error);
        }
        self.problems.doubtful_lines.insert(at.line);
    }
}
