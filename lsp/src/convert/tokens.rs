//! Semantic tokens, each as numbers that count on from the one before it.

use super::places::{self, utf16_length};
use compsim_check::{ItemKind, SymbolKind};
use compsim_ide::Lines;
use compsim_ide::tokens::{Token, TokenKind};
use tower_lsp::lsp_types::{
    SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend,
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

/// The token's type, and its modifiers as bits in the order of the legend.
fn classify(kind: TokenKind) -> (Type, u32) {
    match kind {
        TokenKind::Keyword => (Type::KEYWORD, 0),
        TokenKind::Package => (Type::NAMESPACE, 0),
        TokenKind::Name { kind, is_declaration, is_predeclared } => {
            let is_constant = matches!(kind, SymbolKind::Item(ItemKind::Constant) | SymbolKind::BuiltInValue);
            (token_type(kind), u32::from(is_declaration) | u32::from(is_constant) << 1 | u32::from(is_predeclared) << 2)
        }
    }
}

pub fn tokens(lines: &Lines, tokens: Vec<Token>) -> SemanticTokens {
    let text = lines.text();
    let mut data = Vec::new();
    let mut last_line = 0;
    let mut last_start = 0;
    for Token { range, kind } in tokens {
        let line = lines.line(range.start);
        let delta_start = match line == last_line {
            true => utf16_length(&text[last_start..range.start]),
            false => places::position(lines, range.start).character,
        };
        let (ty, token_modifiers_bitset) = classify(kind);
        data.push(SemanticToken {
            delta_line: (line - last_line) as u32,
            delta_start,
            length: utf16_length(&text[range.clone()]),
            token_type: TYPES.iter().position(|known| *known == ty).unwrap_or_default() as u32,
            token_modifiers_bitset,
        });
        last_line = line;
        last_start = range.start;
    }
    SemanticTokens { result_id: None, data }
}
