//! Text to tokens. The lexer never fails: what it cannot read becomes a token that the parser rejects.

use crate::token::{Kind, Token};
use crate::{Comment, SyntaxError};
use logos::Logos;
use std::collections::BTreeSet;
use unicode_ident::{is_xid_continue, is_xid_start};

const TAB_WIDTH: u32 = 4;

/// The errors of a file so far.
#[derive(Default)]
pub struct Problems {
    pub errors: Vec<SyntaxError>,
    /// Lines whose tokens are a guess after a reported mistake. What else goes wrong there is a consequence of it.
    pub doubtful_lines: BTreeSet<u32>,
}

pub struct Lexer<'text> {
    scanner: logos::Lexer<'text, Kind>,
    line: u32,
    indentation: u32,
    /// Whether the line has held only white space so far.
    is_indenting: bool,
    line_of_last_token: Option<u32>,
    pub comments: Vec<Comment>,
    pub problems: Problems,
}

impl<'text> Lexer<'text> {
    pub fn new(text: &'text str) -> Self {
        Lexer {
            scanner: Kind::lexer(text),
            line: 0,
            indentation: 0,
            is_indenting: true,
            line_of_last_token: None,
            comments: Vec::new(),
            problems: Problems::default(),
        }
    }

    fn skip_white_space(&mut self) {
        let rest = self.scanner.remainder();
        let length = length_while(rest, |c| c.is_whitespace() || c == '\u{feff}');
        self.track_lines(&rest[..length]);
        self.is_indenting = false;
        self.scanner.bump(length);
    }

    fn track_lines(&mut self, passed: &str) {
        for character in passed.chars() {
            match character {
                '\n' | '\r' => (self.line, self.indentation, self.is_indenting) = (self.line + 1, 0, true),
                '\u{feff}' => {}
                _ if !character.is_whitespace() => self.is_indenting = false,
                _ if !self.is_indenting => {}
                '\t' => self.indentation = self.indentation.saturating_add(TAB_WIDTH),
                _ => self.indentation = self.indentation.saturating_add(1),
            }
        }
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) {
        self.scanner.bump(length_while(self.scanner.remainder(), accepts));
    }

    fn report(&mut self, message: &str, help: &str) {
        self.problems.errors.push(SyntaxError::new(self.scanner.span(), message).with_help(help));
        self.problems.doubtful_lines.insert(self.line);
    }

    fn word(&mut self) -> Kind {
        self.take_while(is_xid_continue);
        Kind::of_word(self.scanner.slice())
    }

    fn quoted_name(&mut self) -> Kind {
        let rest = self.scanner.remainder();
        let length = length_while(rest, |c| c != '`' && !is_line_break(c));
        if rest[length..].starts_with('`') {
            self.scanner.bump(length + 1);
            if length == 0 {
                self.report("a name cannot be empty", "write the name between the back quotes");
            }
        } else {
            self.take_while(|c| is_xid_continue(c) || c == '-');
            self.report("this back quote is never closed", "end the name with another back quote on the same line");
        }
        Kind::Identifier
    }

    /// Takes the rest of a string, and says whether one of `quotes` closed it.
    fn string_until(&mut self, quotes: &[char]) -> bool {
        let rest = self.scanner.remainder();
        let mut is_escaped = false;
        let mut line_end = rest.len();
        for (offset, character) in rest.char_indices() {
            if is_line_break(character) {
                line_end = offset;
                break;
            }
            if !is_escaped && quotes.contains(&character) {
                self.scanner.bump(offset + character.len_utf8());
                return true;
            }
            is_escaped = !is_escaped && character == '\\';
        }
        // The signs that end the line most likely belong to the code around the string.
        self.scanner.bump(rest[..line_end].trim_end_matches([')', ']', '{', '}', ';', ',', ' ', '\t']).len());
        false
    }

    fn string(&mut self) -> Kind {
        if !self.string_until(&['"']) {
            self.report("this string is never closed", "end it with `\"` on the same line; `\\n` is a line break");
        }
        Kind::String
    }

    /// Takes a comment, and says whether it was closed.
    fn comment(&mut self) -> bool {
        let rest = self.scanner.remainder();
        let mut is_documentation = false;
        let mut is_closed = true;
        if self.scanner.slice() == "//" {
            is_documentation = rest.starts_with('/') && !rest.starts_with("//");
            self.take_while(|c| !is_line_break(c));
        } else if let Some(length) = rest.find("*/") {
            self.track_lines(&rest[..length + 2]);
            self.scanner.bump(length + 2);
        } else {
            self.report("this comment is never closed", "end it with `*/`");
            self.scanner.bump(rest.len());
            is_closed = false;
        }
        self.comments.push(Comment { range: self.scanner.span(), is_documentation });
        is_closed
    }

    /// Anything that starts with a character for which there is no pattern.
    fn unusual(&mut self) -> Kind {
        match self.scanner.slice().chars().next() {
            Some(first) if is_xid_start(first) => self.word(),
            Some('“' | '”' | '„') => {
                self.string_until(&['“', '”', '"']);
                self.report("a string cannot stand in curly quotes", "use straight double quotes: `\"text\"`");
                Kind::String
            }
            Some('\'' | '‘' | '’') => {
                self.string_until(&['\'', '‘', '’']);
                self.report("a string cannot stand in single quotes", "use straight double quotes: `\"text\"`");
                Kind::String
            }
            _ => Kind::Invalid,
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let kind = loop {
            self.skip_white_space();
            break match self.scanner.next()? {
                Ok(Kind::Comment) if self.comment() => continue,
                Ok(Kind::Comment) => Kind::Invalid,
                Ok(Kind::Identifier) if self.scanner.slice() == "`" => self.quoted_name(),
                Ok(Kind::Identifier) => self.word(),
                Ok(Kind::String) => self.string(),
                Ok(Kind::Number) => {
                    self.take_while(is_xid_continue);
                    Kind::Number
                }
                Ok(Kind::Greater) if self.scanner.remainder().starts_with('=') => Kind::GreaterBeforeAssign,
                Ok(kind) => kind,
                Err(()) => self.unusual(),
            };
        };
        let starts_line = self.line_of_last_token.replace(self.line) != Some(self.line);
        let span = self.scanner.span();
        Some(Token {
            kind,
            start: span.start,
            end: span.end,
            line: self.line,
            indentation: self.indentation,
            starts_line,
        })
    }
}

fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

fn length_while(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    text.find(|character| !accepts(character)).unwrap_or(text.len())
}
