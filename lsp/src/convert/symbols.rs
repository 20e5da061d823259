//! Outlines, search results, folds and lenses.

use super::places;
use compsim_check::{ItemKind, SymbolKind as Kind};
use compsim_ide::Lines;
use compsim_ide::symbols::{Action, Fold, Lens, Match, OutlineEntry};
use serde_json::json;
use tower_lsp::lsp_types::*;

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Item(ItemKind::Constant) => SymbolKind::CONSTANT,
        Kind::Item(ItemKind::Function) => SymbolKind::FUNCTION,
        Kind::Item(ItemKind::Enum) => SymbolKind::ENUM,
        Kind::Item(ItemKind::Alias | ItemKind::Record) => SymbolKind::STRUCT,
        Kind::Item(ItemKind::Role | ItemKind::Interface) => SymbolKind::INTERFACE,
        Kind::Item(_) => SymbolKind::CLASS,
        Kind::Label | Kind::State => SymbolKind::ENUM_MEMBER,
        Kind::Field => SymbolKind::FIELD,
        Kind::Event | Kind::Port | Kind::ModelPort => SymbolKind::EVENT,
        Kind::Parameter => SymbolKind::PROPERTY,
        Kind::Part => SymbolKind::OBJECT,
        Kind::Function => SymbolKind::METHOD,
        Kind::TypeParameter => SymbolKind::TYPE_PARAMETER,
        _ => SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the protocol's structs have a deprecated field that must be filled")]
pub fn outline(lines: &Lines, entries: Vec<OutlineEntry>) -> Vec<DocumentSymbol> {
    let symbol = |entry: OutlineEntry| DocumentSymbol {
        name: entry.name,
        detail: entry.keyword,
        kind: symbol_kind(entry.kind),
        tags: None,
        deprecated: None,
        range: places::range(lines, entry.whole),
        selection_range: places::range(lines, entry.name_range),
        children: Some(outline(lines, entry.children)),
    };
    entries.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the protocol's structs have a deprecated field that must be filled")]
pub fn search_result(found: Match) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: found.name,
        kind: symbol_kind(found.kind),
        tags: None,
        deprecated: None,
        location: places::location(&found.location)?,
        container_name: found.container,
    })
}

pub fn fold(fold: Fold) -> FoldingRange {
    FoldingRange {
        start_line: fold.first_line as u32,
        end_line: fold.last_line as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    }
}

/// The commands are the client's, and take the file and the name of the component or experiment.
pub fn lens(url: &Url, lines: &Lines, lens: Lens) -> CodeLens {
    let (title, command) = match lens.action {
        Action::Run => ("Run", "compsim.run"),
        Action::Diagram => ("Diagram", "compsim.openDiagram"),
        Action::Prove => ("Prove", "compsim.prove"),
        Action::Report => ("Report", "compsim.report"),
    };
    let command = Command::new(title.to_owned(), command.to_owned(), Some(vec![json!(url), json!(lens.item)]));
    CodeLens { range: places::range(lines, lens.offset..lens.offset), command: Some(command), data: None }
}
