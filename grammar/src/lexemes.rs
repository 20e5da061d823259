//! A file as a flat list of words, signs and comments, for the formatter and the editor.

use crate::ParsedFile;
use crate::lexer::Lexer;
use crate::token::Kind;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Also `this`, which stands where a part's name would.
    Name,
    /// A contextual keyword counts as one unless the parser took it for a name.
    Keyword,
    /// A number, a string, `true` or `false`.
    Literal,
    Comment,
    /// `(`, `[`, `{`, or the `<` of type arguments.
    Open,
    Close,
    Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'text> {
    pub class: Class,
    pub text: &'text str,
    pub start: usize,
}

impl Lexeme<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_word(&self) -> bool {
        matches!(self.class, Class::Name | Class::Keyword)
    }
}

/// Everything in the text but its white space. `parsed` must be of this text.
pub fn lexemes<'text>(text: &'text str, parsed: &ParsedFile) -> Vec<Lexeme<'text>> {
    let mut lexer = Lexer::new(text);
    let (mut lexemes, mut open_angles): (Vec<Lexeme>, usize) = (Vec::new(), 0);
    let tokens = lexer.by_ref();
    while let Some(token) = tokens.next() {
        let mut range = token.range();
        let is_exception = parsed.exceptions.binary_search(&token.start).is_ok();
        let class = match token.kind {
            Kind::Identifier | Kind::Reserved(crate::token::Reserved::This) => Class::Name,
            Kind::Keyword(_) if is_exception => Class::Name,
            Kind::Number | Kind::String | Kind::Reserved(crate::token::Reserved::Bool) => Class::Literal,
            Kind::Keyword(_) | Kind::Reserved(_) => Class::Keyword,
            Kind::OpenBrace | Kind::OpenBracket | Kind::OpenParenthesis => Class::Open,
            Kind::CloseBrace | Kind::CloseBracket | Kind::CloseParenthesis => Class::Close,
            Kind::Less if is_exception => {
                open_angles += 1;
                Class::Open
            }
            Kind::Greater | Kind::GreaterBeforeAssign if open_angles > 0 => {
                open_angles -= 1;
                Class::Close
            }
            Kind::GreaterBeforeAssign => {
                range.end = tokens.next().map_or(range.end, |assign| assign.end);
                Class::Sign
            }
            _ => Class::Sign,
        };
        if token.kind.is_boundary() {
            open_angles = 0;
        }
        lexemes.push(Lexeme { class, start: range.start, text: &text[range] });
    }
    let comments = lexer.comments.into_iter().map(|comment| comment.range);
    lexemes.extend(comments.map(|range| Lexeme { class: Class::Comment, start: range.start, text: &text[range] }));
    lexemes.sort_by_key(|lexeme| lexeme.start);
    // A comment without an end is also an invalid token.
    lexemes.dedup_by_key(|lexeme| lexeme.start);
    lexemes
}
