//! The message for a token that the parser could not take.

use crate::SyntaxError;
use crate::run::Failure;
use crate::token::{Kind, Token};
use std::borrow::Cow;
use std::ops::Range;

const MAX_QUOTED_CHARACTERS: usize = 40;

/// A failure among its tokens.
pub struct Site<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub failure: &'a Failure,
    /// What the tokens make up, to name its end.
    pub whole: &'a str,
}

impl Site<'_> {
    /// The token `distance` after the one that failed.
    pub fn token(&self, distance: isize) -> Option<&Token> {
        self.tokens.get(self.failure.index.checked_add_signed(distance)?)
    }

    pub fn kind(&self, distance: isize) -> Option<Kind> {
        self.token(distance).map(|token| token.kind)
    }

    pub fn written(&self, distance: isize) -> &str {
        self.token(distance).map_or("", |token| &self.text[whole_range(token)])
    }

    pub fn error(&self) -> SyntaxError {
        self.known_mistake().unwrap_or_else(|| self.helped(self.unexpected()))
    }

    pub fn range(&self) -> Range<usize> {
        let end_of_previous = self.token(-1).map_or(0, |previous| previous.end);
        self.token(0).map_or(end_of_previous..end_of_previous, whole_range)
    }

    fn unexpected(&self) -> SyntaxError {
        let expected = self.failure.expected.in_words(self.kind(-1));
        let message = match self.token(0) {
            Some(found) if found.is_inserted() && self.kind(-1) == Some(Kind::Dot) => {
                format!("expected {expected} after `.`")
            }
            Some(found) => format!("expected {expected}, found {}", describe(self.text, found)),
            None => format!("expected {expected}, found the end of {}", self.whole),
        };
        SyntaxError::new(self.range(), message)
    }
}

/// The reader sees `>=` as one sign.
fn whole_range(token: &Token) -> Range<usize> {
    token.start..token.end + usize::from(token.kind == Kind::GreaterBeforeAssign)
}

pub fn describe(text: &str, token: &Token) -> String {
    let written = &text[whole_range(token)];
    match (token.kind, written.chars().next()) {
        (_, None) => "the end of the line".to_owned(),
        (Kind::String, _) => "a string".to_owned(),
        (Kind::Invalid, Some(character)) if character.escape_debug().len() > 2 || character.is_control() => {
            format!("the character U+{:04X}", u32::from(character))
        }
        _ => format!("`{}`", shortened(crate::token::unquoted(written))),
    }
}

pub fn shortened(written: &str) -> Cow<'_, str> {
    match written.char_indices().nth(MAX_QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &written[..end]).into(),
        None => written.into(),
    }
}
