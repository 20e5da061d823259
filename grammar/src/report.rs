//! Decides which of an item's failures are mistakes of their own and which only follow from an earlier one.

use crate::SyntaxError;
use crate::lexer::Problems;
use crate::messages::Site;
use crate::repair::{Repaired, is_inserted_separator};
use crate::run::Failure;
use crate::token::{Kind, Token};
use std::collections::BTreeSet;
use std::ops::Range;

pub fn report(text: &str, item: &Repaired, has_guessed_braces: bool, problems: &mut Problems) {
    let Repaired { tokens, run, .. } = item;
    let mut errors = Vec::new();
    let mut echoes: Vec<Range<usize>> = Vec::new();
    let mut end_of_skipped = None;
    for failure in &run.failures {
        let found = tokens.get(failure.index);
        let previous = failure.index.checked_sub(1).map(|index| &tokens[index]);
        let Some(nearest) = found.or(previous) else { continue };
        // What continues a skipped block, such as `else` or `;`, belongs to the same mistake.
        let continues_skipped = previous.is_some_and(|previous| {
            previous.kind == Kind::CloseBrace && Some(previous.end) == end_of_skipped && !starts_anew(nearest.kind)
        });
        let is_misplaced = has_guessed_braces
            && previous.is_some_and(|previous| previous.kind.is_boundary())
            && matches!(nearest.kind, Kind::Keyword(_));
        let is_consequence = continues_skipped
            || is_misplaced
            || (nearest.is_inserted() && nearest.kind == Kind::CloseBrace)
            || problems.doubtful_lines.contains(&nearest.line)
            || echoes.iter().any(|echo| echo.contains(&nearest.start));
        if !is_consequence {
            errors.push(Site { text, tokens, failure, whole: "the declaration" }.error());
            echoes.extend(echo_of(tokens, failure));
        }
        end_of_skipped = Some(failure.skipped.end);
    }
    let is_echo = |error: &SyntaxError| echoes.iter().any(|echo| echo.contains(&error.range.start));
    errors.extend(run.errors.iter().filter(|error| !is_echo(error)).cloned());

    let reported_ends: BTreeSet<usize> = errors.iter().map(|error| error.range.end).collect();
    for (index, separator) in tokens.iter().enumerate().filter(|(_, token)| is_inserted_separator(token)) {
        let is_consequence = tokens[index - 1].kind == Kind::Dot
            || tokens.get(index + 1).is_some_and(Token::is_inserted)
            || reported_ends.contains(&separator.end)
            || run.failures.iter().any(|failure| failure.skipped.end == separator.end)
            || problems.doubtful_lines.contains(&separator.line);
        if !is_consequence {
            let sign = if separator.kind == Kind::Comma { "," } else { ";" };
            let last = crate::messages::describe(text, &tokens[index - 1]);
            let error = SyntaxError::new(separator.range(), format!("expected `{sign}` after {last}"));
            errors.push(SyntaxError { correction: Some(sign), ..error.with_help(format!("add a `{sign}` here")) });
        }
    }
    problems.errors.append(&mut errors);
}

pub fn starts_anew(kind: Kind) -> bool {
    use crate::token::Reserved::Else;
    kind.is_name() || kind == Kind::At || matches!(kind, Kind::Reserved(word) if word != Else)
}

/// The text after a failure in which the parser resumed too early, so that further errors there mean nothing.
fn echo_of(tokens: &[Token], failure: &Failure) -> Option<Range<usize>> {
    let found = tokens.get(failure.index)?;
    let first = tokens.partition_point(|token| token.start < failure.skipped.start).min(failure.index);
    let is_after_dot = failure.index > 0 && tokens[failure.index - 1].kind == Kind::Dot;
    if is_after_dot && first == failure.index {
        let end = tokens[failure.index..].iter().find(|token| token.kind.is_boundary()).unwrap_or(found);
        return Some(found.start..end.start + 1);
    }
    // The parser also resumes at a `;` or `,` inside brackets, as in `for (i = 0; i < n; i += 1)`.
    let is_type = |index: usize| tokens[first..index].iter().all(|token| token.kind != Kind::Assign);
    let is_field = tokens[first..].iter().any(|token| token.end == failure.skipped.end && token.kind == Kind::Comma);
    let has_angles = is_field && is_type(failure.index);
    let mut depth = 0_usize;
    for token in &tokens[first..] {
        let is_skipped = token.start < failure.skipped.end;
        if !is_skipped && (depth == 0 || matches!(token.kind, Kind::OpenBrace | Kind::CloseBrace)) {
            return (depth == 0).then_some(failure.skipped.end..token.start);
        }
        match token.kind {
            Kind::OpenParenthesis | Kind::OpenBracket => depth += 1,
            Kind::CloseParenthesis | Kind::CloseBracket => depth = depth.saturating_sub(1),
            Kind::Less if has_angles => depth += 1,
            Kind::Greater if has_angles => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}
