//! Semantic tokens. They settle what a grammar of patterns cannot: what each name is, and which keywords are names.

use crate::document::Document;
use compsim_check::{ItemKind, SymbolKind};
use compsim_grammar::Class;
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend,
};

const TYPES: [Type; 14] = [
    Type::KEYWORD,
    Type::TYPE,
    Type::STRUCT,
    Type::ENUM,
    Type::INTERFACE,
    Type::CLASS,
    Type::TYPE_PARAMETER,
    Type::ENUM_MEMBER,
    Type::PROPERTY,
    Type::EVENT,
    Type::PARAMETER,
    Type::VARIABLE,
    Type::FUNCTION,
    Type::NAMESPACE,
];

pub fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![
        SemanticTokenModifier::DECLARATION,
        SemanticTokenModifier::READONLY,
        SemanticTokenModifier::DEFAULT_LIBRARY,
    ];
    SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers }
}

fn token_type(kind: SymbolKind) -> Type {
    use SymbolKind::*;
    match kind {
        Item(ItemKind::Alias | ItemKind::Concept | ItemKind::Broken) | BuiltInType => Type::TYPE,
        Item(ItemKind::Record) => Type::STRUCT,
        Item(ItemKind::Enum) => Type::ENUM,
        Item(ItemKind::Role | ItemKind::Interface) => Type::INTERFACE,
        Item(ItemKind::Component | ItemKind::Experiment | ItemKind::Domain | ItemKind::Grammar) | Rule => Type::CLASS,
        Item(ItemKind::Function) | Function | BuiltInFunction => Type::FUNCTION,
        TypeParameter => Type::TYPE_PARAMETER,
        Label | State => Type::ENUM_MEMBER,
        Field | Variable | Statistic => Type::PROPERTY,
        Event | Port | ModelPort => Type::EVENT,
        Parameter => Type::PARAMETER,
        Item(ItemKind::Constant) | Part | Local | ConfiguratorLocal | BuiltInValue => Type::VARIABLE,
    }
}

pub fn tokens(document: &Document) -> SemanticTokens {
    let occurrences = document.occurrences();
    let mut data = Vec::new();
    let mut last = Position::default();
    let mut is_in_heading = false;
    let mut last_offset = 0;
    for lexeme in document.code() {
        is_in_heading = lexeme.text != ";"
            && (is_in_heading || lexeme.class == Class::Keyword && matches!(lexeme.text, "package" | "use"));
        let found = occurrences.get(occurrences.partition_point(|found| found.range.start < lexeme.start));
        let (ty, modifiers) = match found.filter(|found| found.range.start == lexeme.start) {
            Some(found) => {
                let is_constant =
                    matches!(found.symbol.kind, SymbolKind::Item(ItemKind::Constant) | SymbolKind::BuiltInValue);
                let modifiers = [found.declares.is_some(), is_constant, found.symbol.owner.is_none()];
                (
                    token_type(found.symbol.kind),
                    modifiers.into_iter().zip(0..).map(|(is_set, bit)| u32::from(is_set) << bit).sum(),
                )
            }
            None if lexeme.class == Class::Keyword => (Type::KEYWORD, 0),
            None if lexeme.class == Class::Name && is_in_heading => (Type::NAMESPACE, 0),
            None => continue,
        };
        // Counting on from the last token keeps one long line from costing its length for each of its tokens.
        let line = document.lines().line(lexeme.start) as u32;
        let start = match line == last.line {
            true => Position::new(
                line,
                last.character + document.text[last_offset..lexeme.start].encode_utf16().count() as u32,
            ),
            false => document.lines().position(document.text, lexeme.start),
        };
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: lexeme.text.encode_utf16().count() as u32,
            token_type: TYPES.iter().position(|known| *known == ty).unwrap_or_default() as u32,
            token_modifiers_bitset: modifiers,
        });
        (last, last_offset) = (start, lexeme.start);
    }
    SemanticTokens { result_id: None, data }
}
