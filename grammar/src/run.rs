//! One run of the generated parser over some tokens, with what went wrong in terms of those tokens.

use crate::anchors::Placement;
use crate::builder::{Builder, ParseError};
use crate::expected::Expected;
use crate::token::{Kind, Token};
use crate::{MAX_ERRORS, Position, SyntaxError, ast, generated};
use compsim_limits::Limits;
use std::ops::Range;

/// Each recovery is costly, and beyond this many none would be reported.
const MAX_RECOVERIES: usize = 2 * MAX_ERRORS;

/// A token that the parser could not take.
pub struct Failure {
    /// One past the last token if the parser ran out of them.
    pub index: usize,
    pub expected: Expected,
    /// The text that was skipped to go on.
    pub skipped: Range<usize>,
}

pub struct Run<T> {
    /// `None` if the parser could not recover.
    pub tree: Option<T>,
    /// In the order of the text.
    pub failures: Vec<Failure>,
    /// Mistakes in text that fits the grammar.
    pub errors: Vec<SyntaxError>,
    /// Text that is missing from the tree.
    pub skipped: Vec<Range<usize>>,
    /// See [`crate::ParsedFile::exceptions`].
    pub exceptions: Vec<usize>,
}

type Input<'a> = &'a mut dyn Iterator<Item = (Position, Kind, Position)>;

pub fn item(text: &str, tokens: &[Token], placement: &Placement, limits: Limits) -> Run<ast::Item> {
    run(text, tokens, placement, limits, |builder, input| generated::ItemParser::new().parse(builder, input))
}

pub fn expression(text: &str, tokens: &[Token], placement: &Placement, limits: Limits) -> Run<ast::Expr> {
    run(text, tokens, placement, limits, |builder, input| generated::ValueParser::new().parse(builder, input))
}

fn run<T>(
    text: &str,
    tokens: &[Token],
    placement: &Placement,
    limits: Limits,
    parse: impl FnOnce(&Builder, Input) -> Result<T, ParseError>,
) -> Run<T> {
    let builder = Builder::new(text, placement, limits);
    let mut input = (tokens.iter().enumerate())
        .map(|(index, token)| placement.locate(index, token))
        .take_while(|_| builder.findings.borrow().recoveries.len() <= MAX_RECOVERIES);
    let result = match too_deep_bracket(tokens, builder.max_nesting()) {
        Some(bracket) => Err(builder.too_deeply_nested(bracket.range()).into()),
        None => parse(&builder, &mut input),
    };
    let mut findings = builder.findings.into_inner();
    let tree = result.map_err(|error| findings.recoveries.push((error, 0..0))).ok();

    let index_of = |(start, kind, _): (Position, Kind, Position)| {
        // Inserted tokens share their start with the next one.
        let first = tokens.partition_point(|token| token.start < placement.byte(start));
        first + tokens[first..].iter().take_while(|token| token.kind != kind).count()
    };
    let mut failures = Vec::new();
    for (error, skipped) in findings.recoveries {
        let (index, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => (index_of(token), expected),
            ParseError::ExtraToken { token } => (index_of(token), Vec::new()),
            ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
            ParseError::InvalidToken { .. } => (tokens.len(), Vec::new()),
            ParseError::User { error } => {
                findings.errors.push(error);
                continue;
            }
        };
        failures.push(Failure { index, expected: Expected::new(expected), skipped });
    }
    failures.sort_by_key(|failure| failure.index);
    Run { tree, failures, errors: findings.errors, skipped: findings.skipped, exceptions: findings.exceptions }
}

fn too_deep_bracket(tokens: &[Token], max_nesting: usize) -> Option<&Token> {
    let mut braces = 0_usize;
    let mut awaited = Vec::new();
    tokens.iter().find(|token| {
        match token.kind {
            Kind::OpenParenthesis => awaited.push(Kind::CloseParenthesis),
            Kind::OpenBracket => awaited.push(Kind::CloseBracket),
            Kind::OpenBrace => braces += 1,
            Kind::CloseBrace => braces = braces.saturating_sub(1),
            kind if awaited.last() == Some(&kind) => awaited.truncate(awaited.len() - 1),
            _ => {}
        }
        // No parenthesis stays open beyond its statement.
        if token.kind.is_boundary() {
            awaited.clear();
        }
        braces + awaited.len() > max_nesting
    })
}
