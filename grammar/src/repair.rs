//! Parses an item again with the `;` or `,` that a line lacks, so that the most common slip loses nothing.

use crate::anchors::Placement;
use crate::run::{self, Failure, Run};
use crate::split::keyword_index;
use crate::token::{Keyword, Kind, Token, annotations_length};
use crate::{MAX_ERRORS, ast};
use compsim_limits::Limits;
use std::collections::BTreeMap;

/// The last run over an item, and the tokens it read.
pub struct Repaired {
    pub tokens: Vec<Token>,
    pub placement: Placement,
    pub run: Run<ast::Item>,
}

/// What to insert after the token that ends at each byte; `None` where that was tried and did not help.
type Insertions = BTreeMap<usize, Option<Kind>>;

/// `budget` is the number of tokens that may still be parsed again in this file.
pub fn parse_item(text: &str, written: &[Token], generation: usize, limits: Limits, budget: &mut usize) -> Repaired {
    let mut insertions = Insertions::new();
    let mut runs = 0;
    loop {
        let tokens = with_insertions(written, &insertions);
        let placement = Placement::of_item(&tokens, generation);
        let run = run::item(text, &tokens, &placement, limits);
        runs += 1;
        let mut has_changed = false;
        for failure in &run.failures {
            if let Some(byte) = misguided_insertion(&tokens, failure) {
                insertions.insert(byte, None);
                has_changed = true;
            } else if let Some((byte, kind)) =
                broken_off_line(&tokens, failure).or_else(|| insertion_for(&tokens, failure))
                && !insertions.contains_key(&byte)
            {
                insertions.insert(byte, Some(kind));
                has_changed = true;
            }
        }
        if !has_changed || runs > MAX_ERRORS || *budget < tokens.len() {
            return Repaired { tokens, placement, run };
        }
        *budget -= tokens.len();
    }
}

fn with_insertions(written: &[Token], insertions: &Insertions) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(written.len() + insertions.len());
    for token in written {
        tokens.push(*token);
        if let (Some(&Some(kind)), false) = (insertions.get(&token.end), token.is_inserted()) {
            tokens.push(token.followed_by(kind));
        }
    }
    tokens
}

pub fn is_inserted_separator(token: &Token) -> bool {
    token.is_inserted() && matches!(token.kind, Kind::Semicolon | Kind::Comma)
}

fn insertion_for(tokens: &[Token], failure: &Failure) -> Option<(usize, Kind)> {
    let ends_line = |index: usize| {
        tokens.get(index + 1).is_none_or(|next| next.line > tokens[index].line || next.kind == Kind::CloseBrace)
    };
    let previous = failure.index.checked_sub(1)?;
    if tokens[previous].is_inserted() {
        return None;
    }
    // A line that breaks off after a dot takes the first word of the next line for the name that it lacks.
    let dot = (previous.saturating_sub(1)..=previous).find(|&at| tokens[at].kind == Kind::Dot && ends_line(at));
    let is_in_list = failure.expected.has(",") && failure.expected.has("}");
    match dot {
        Some(dot) if dot == previous || !ends_line(previous) => Some((tokens[dot].end, Kind::Semicolon)),
        _ if !ends_line(previous) => None,
        _ if is_in_list => Some((tokens[previous].end, Kind::Comma)),
        _ => failure.expected.has(";").then_some((tokens[previous].end, Kind::Semicolon)),
    }
}

/// Ends a statement that breaks off in mid-line, which would otherwise take the next one with it.
fn broken_off_line(tokens: &[Token], failure: &Failure) -> Option<(usize, Kind)> {
    let boundary = tokens[..failure.index].iter().rposition(|token| token.kind.is_boundary())?;
    let start = boundary + 1 + annotations_length(&tokens[boundary + 1..]);
    let statement = tokens[start..].iter().take_while(|token| !token.kind.is_boundary());
    let starts_anew = |token: &Token| {
        token.starts_line && token.indentation <= tokens[start].indentation && crate::report::starts_anew(token.kind)
    };
    let next = start + 1 + statement.skip(1).position(starts_anew)?;
    let has_statements =
        !matches!(tokens[keyword_index(tokens)].kind, Kind::Keyword(Keyword::Type | Keyword::Abstract | Keyword::Enum));
    has_statements.then_some((tokens[next - 1].end, Kind::Semicolon))
}

/// An insertion was wrong if what follows cannot start anything, or is indented as a continuation and fails.
fn misguided_insertion(tokens: &[Token], failure: &Failure) -> Option<usize> {
    let found = tokens.get(failure.index)?;
    let is_same_construct = |token: &Token| token.line == found.line && !token.kind.is_boundary();
    let inserted = tokens[..failure.index].iter().rposition(|token| !is_same_construct(token))?;
    let is_wrong = is_inserted_separator(&tokens[inserted])
        && tokens[inserted - 1].kind != Kind::Dot
        && ((inserted + 1 == failure.index && !found.kind.is_name())
            || found.indentation > tokens[inserted].indentation);
    is_wrong.then_some(tokens[inserted].end)
}
