//! Semantic tokens. They settle what a grammar of patterns cannot: what each name is, and which keywords are names.

use crate::document::Document;
use compsim_check::SymbolKind;
use compsim_grammar::Class;
use std::ops::Range;

pub struct Token {
    pub range: Range<usize>,
    pub kind: TokenKind,
}

#[derive(Clone, Copy)]
pub enum TokenKind {
    Keyword,
    /// A step in the name of a package.
    Package,
    Name {
        kind: SymbolKind,
        is_declaration: bool,
        is_predeclared: bool,
    },
}

/// In the order of the text.
pub fn tokens(document: &Document) -> Vec<Token> {
    let occurrences = document.occurrences();
    let mut tokens = Vec::new();
    let mut is_in_heading = false;
    for lexeme in document.code() {
        let starts_heading = lexeme.class == Class::Keyword && matches!(lexeme.text, "package" | "use");
        is_in_heading = lexeme.text != ";" && (is_in_heading || starts_heading);
        let found = occurrences.get(occurrences.partition_point(|found| found.range.start < lexeme.start));
        let kind = match found.filter(|found| found.range.start == lexeme.start) {
            Some(found) => TokenKind::Name {
                kind: found.symbol.kind,
                is_declaration: found.declares.is_some(),
                is_predeclared: found.symbol.owner.is_none(),
            },
            None if lexeme.class == Class::Keyword => TokenKind::Keyword,
            None if lexeme.class == Class::Name && is_in_heading => TokenKind::Package,
            None => continue,
        };
        tokens.push(Token { range: lexeme.range(), kind });
    }
    tokens
}
