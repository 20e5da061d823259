//! Tokens and keywords.

use logos::Logos;
use std::ops::Range;

/// Words and signs that the grammar treats alike share a kind, which keeps the parse tables small.
///
/// The patterns of names, strings and comments match only their beginning; the lexer finds their end.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    #[regex("[a-zA-Z_]")]
    #[token("`")]
    Identifier,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?([eE][+-]?[0-9][0-9_]*)?")]
    Number,
    #[token("\"")]
    String,
    #[token("//")]
    #[token("/*")]
    Comment,
    /// Text that is no part of the language.
    Invalid,
    Reserved(Reserved),
    Keyword(Keyword),

    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("@")]
    At,
    #[token("~")]
    Tilde,
    #[token("?")]
    Question,
    #[token("->")]
    Arrow,
    #[token("<->")]
    TwoWayArrow,
    #[token("=>")]
    FatArrow,
    #[token("=")]
    Assign,
    #[token("+=")]
    #[token("-=")]
    #[token("*=")]
    CompoundAssign,
    #[token("||")]
    Or,
    #[token("|")]
    Bar,
    #[token("&&")]
    And,
    #[token("==")]
    #[token("!=")]
    #[token("<=")]
    Comparison,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    /// The first half of `>=`, which is two tokens so that `list<int>= x` can close its type.
    GreaterBeforeAssign,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    #[token("%")]
    Division,
    #[token("!")]
    Not,
}

/// A word that is a name only in back quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reserved {
    If,
    Else,
    While,
    Match,
    Return,
    Assert,
    Bool,
    This,
}

/// A word that is a keyword in some places and a name in all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Abstract,
    Advance,
    After,
    As,
    Bind,
    /// `start`, `entry` and the others that are followed by a block.
    Block,
    Cancel,
    Component,
    Concept,
    Configurator,
    Connect,
    Const,
    Deep,
    Default,
    Defer,
    Domain,
    Done,
    Enum,
    Event,
    Experiment,
    Extends,
    Extern,
    Fn,
    For,
    Grammar,
    History,
    Implements,
    In,
    Initial,
    Interface,
    Invariant,
    Is,
    Let,
    Local,
    Model,
    On,
    Optional,
    Out,
    Package,
    Param,
    Part,
    Passes,
    Perfect,
    Port,
    Related,
    Require,
    Role,
    /// `emit`, `schedule` or `raise`.
    Send,
    Stat,
    /// `state`, `parallel` or `final`.
    State,
    To,
    Transient,
    Type,
    Use,
    Using,
    Var,
    Via,
    When,
    Within,
}

/// Sorted, for binary search.
pub const WORDS: &[(&str, Kind)] = {
    use self::{Keyword::*, Reserved::*};
    use Kind::{Keyword, Reserved};
    &[
        ("abstract", Keyword(Abstract)),
        ("advance", Keyword(Advance)),
        ("after", Keyword(After)),
        ("as", Keyword(As)),
        ("assert", Reserved(Assert)),
        ("bind", Keyword(Bind)),
        ("cancel", Keyword(Cancel)),
        ("component", Keyword(Component)),
        ("concept", Keyword(Concept)),
        ("configurator", Keyword(Configurator)),
        ("confluent", Keyword(Block)),
        ("connect", Keyword(Connect)),
        ("const", Keyword(Const)),
        ("deep", Keyword(Deep)),
        ("default", Keyword(Default)),
        ("defer", Keyword(Defer)),
        ("domain", Keyword(Domain)),
        ("done", Keyword(Done)),
        ("else", Reserved(Else)),
        ("emit", Keyword(Send)),
        ("entry", Keyword(Block)),
        ("enum", Keyword(Enum)),
        ("event", Keyword(Event)),
        ("exit", Keyword(Block)),
        ("experiment", Keyword(Experiment)),
        ("extends", Keyword(Extends)),
        ("extern", Keyword(Extern)),
        ("external", Keyword(Block)),
        ("false", Reserved(Bool)),
        ("final", Keyword(State)),
        ("fn", Keyword(Fn)),
        ("for", Keyword(For)),
        ("grammar", Keyword(Grammar)),
        ("history", Keyword(History)),
        ("if", Reserved(If)),
        ("implements", Keyword(Implements)),
        ("in", Keyword(In)),
        ("initial", Keyword(Initial)),
        ("interface", Keyword(Interface)),
        ("internal", Keyword(Block)),
        ("invariant", Keyword(Invariant)),
        ("is", Keyword(Is)),
        ("let", Keyword(Let)),
        ("local", Keyword(Local)),
        ("match", Reserved(Match)),
        ("model", Keyword(Model)),
        ("on", Keyword(On)),
        ("optional", Keyword(Optional)),
        ("out", Keyword(Out)),
        ("output", Keyword(Block)),
        ("package", Keyword(Package)),
        ("parallel", Keyword(State)),
        ("param", Keyword(Param)),
        ("part", Keyword(Part)),
        ("passes", Keyword(Passes)),
        ("perfect", Keyword(Perfect)),
        ("port", Keyword(Port)),
        ("raise", Keyword(Send)),
        ("related", Keyword(Related)),
        ("require", Keyword(Require)),
        ("return", Reserved(Return)),
        ("role", Keyword(Role)),
        ("schedule", Keyword(Send)),
        ("start", Keyword(Block)),
        ("stat", Keyword(Stat)),
        ("state", Keyword(State)),
        ("this", Reserved(This)),
        ("to", Keyword(To)),
        ("transient", Keyword(Transient)),
        ("true", Reserved(Bool)),
        ("type", Keyword(Type)),
        ("use", Keyword(Use)),
        ("using", Keyword(Using)),
        ("var", Keyword(Var)),
        ("via", Keyword(Via)),
        ("when", Keyword(When)),
        ("while", Reserved(While)),
        ("within", Keyword(Within)),
    ]
};

impl Kind {
    pub fn of_word(word: &str) -> Kind {
        WORDS.binary_search_by_key(&word, |entry| entry.0).map_or(Kind::Identifier, |index| WORDS[index].1)
    }

    pub fn is_name(self) -> bool {
        matches!(self, Kind::Identifier | Kind::Keyword(_))
    }

    /// Whether a statement or a member may begin after this.
    pub fn is_boundary(self) -> bool {
        matches!(self, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    pub line: u32,
    /// How far the token's line is indented.
    pub indentation: u32,
    pub starts_line: bool,
}

impl Token {
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// A token without text that repairs a mistake right after this one.
    pub fn followed_by(&self, kind: Kind) -> Token {
        Token { kind, start: self.end, starts_line: false, ..*self }
    }

    pub fn is_inserted(&self) -> bool {
        self.start == self.end
    }
}

/// The kind of the token at `index`, if there is one.
pub fn kind_at(tokens: &[Token], index: usize) -> Option<Kind> {
    tokens.get(index).map(|token| token.kind)
}

/// A name as written, without its back quotes.
pub fn unquoted(written: &str) -> &str {
    written.trim_matches('`')
}

/// How many tokens the annotations at the start of `tokens` take up.
pub fn annotations_length(tokens: &[Token]) -> usize {
    let mut index = 0;
    while kind_at(tokens, index) == Some(Kind::At) && kind_at(tokens, index + 1).is_some_and(Kind::is_name) {
        index += 2;
        let mut depth = 0;
        while let Some(kind) = kind_at(tokens, index) {
            match kind {
                Kind::OpenParenthesis => depth += 1,
                _ if depth == 0 || kind.is_boundary() => break,
                Kind::CloseParenthesis => depth -= 1,
                _ => {}
            }
            index += 1;
        }
    }
    index
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_are_sorted() {
        assert!(super::WORDS.is_sorted_by_key(|entry| entry.0));
    }
}
