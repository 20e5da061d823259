//! The shape of files: their symbols, what can be folded, and what can be run.

use crate::document::Document;
use crate::outline::{Declaration, outline};
use compsim_check::{Db, ItemKind, SymbolKind as Kind, signature};
use compsim_grammar::Class;
use lsp_types::{CodeLens, Command, DocumentSymbol, FoldingRange, FoldingRangeKind, SymbolInformation, SymbolKind};
use serde_json::json;

const MOST_SEARCH_RESULTS: usize = 500;
const RUN: (&str, &str) = ("Run", "compsim.run");
const DIAGRAM: (&str, &str) = ("Diagram", "compsim.openDiagram");
const PROVE: (&str, &str) = ("Prove", "compsim.prove");
const REPORT: (&str, &str) = ("Report", "compsim.report");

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

fn is_listed(declaration: &&Declaration) -> bool {
    declaration.symbol.kind != Kind::TypeParameter && !declaration.symbol.name.trim().is_empty()
}

#[expect(deprecated, reason = "the protocol's structs have a deprecated field that must be filled")]
pub fn in_document(document: &Document) -> Vec<DocumentSymbol> {
    fn convert(document: &Document, declaration: &Declaration) -> DocumentSymbol {
        DocumentSymbol {
            name: declaration.symbol.name.to_string(),
            detail: document
                .code_in(declaration.whole.start..declaration.name.start)
                .last()
                .map(|keyword| keyword.text.to_owned()),
            kind: symbol_kind(declaration.symbol.kind),
            tags: None,
            deprecated: None,
            range: document.range(declaration.whole.clone()),
            selection_range: document.range(declaration.name.clone()),
            children: Some(
                declaration.children.iter().filter(is_listed).map(|child| convert(document, child)).collect(),
            ),
        }
    }
    let outlines: Vec<Declaration> =
        document.items().map(|(item, placed)| outline(document.db, item, placed)).collect();
    outlines.iter().filter(is_listed).map(|declaration| convert(document, declaration)).collect()
}

/// The declarations whose names hold the query's letters in order, whatever their case. Closer matches come first.
#[expect(deprecated, reason = "the protocol's structs have a deprecated field that must be filled")]
pub fn search(db: &dyn Db, query: &str) -> Vec<SymbolInformation> {
    let query = query.to_lowercase();
    let mut found = Vec::new();
    let is_match = |declaration: &&Declaration| {
        let mut letters = declaration.symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    for document in Document::all(db) {
        for (item, placed) in document.items() {
            found.extend(outline(db, item, placed).flattened().into_iter().filter(is_listed).filter(is_match).map(
                |declaration| SymbolInformation {
                    name: declaration.symbol.name.to_string(),
                    kind: symbol_kind(declaration.symbol.kind),
                    tags: None,
                    deprecated: None,
                    location: document.location(declaration.name.clone()),
                    container_name:
                        (!matches!(declaration.symbol.kind, Kind::Item(_))).then(|| item.name(db).to_string()),
                },
            ));
        }
    }
    found.sort_by_key(|symbol| (symbol.container_name.is_some(), symbol.name.len()));
    found.truncate(MOST_SEARCH_RESULTS);
    found
}

pub fn folds(document: &Document) -> Vec<FoldingRange> {
    let line = |offset: usize| document.lines().line(offset) as u32;
    let mut folds = Vec::new();
    let mut open = Vec::new();
    for lexeme in document.code() {
        match lexeme.class {
            Class::Open => open.push(line(lexeme.start)),
            // The line of the closing bracket stays in view.
            Class::Close => folds.extend(open.pop().map(|start| (start, line(lexeme.start).saturating_sub(1), None))),
            _ => {}
        }
    }
    for run in document.comments().chunk_by(|a, b| {
        document.text[a.range().end..b.start].trim().is_empty() && line(a.range().end) + 1 == line(b.start)
    }) {
        folds.push((line(run[0].start), line(run[run.len() - 1].range().end), Some(FoldingRangeKind::Comment)));
    }
    folds.retain(|(start, end, _)| start < end);
    folds.sort_by_key(|(start, end, _)| (*start, u32::MAX - end));
    folds
        .into_iter()
        .map(|(start_line, end_line, kind)| FoldingRange { start_line, end_line, kind, ..FoldingRange::default() })
        .collect()
}

/// The commands are the client's, and take the file and the name of the component or experiment.
pub fn lenses(document: &Document) -> Vec<CodeLens> {
    let db = document.db;
    let mut lenses = Vec::new();
    for (item, placed) in document.items() {
        let is_generic = || !signature(db, item).value.generics.is_empty();
        let has_defaults = || signature(db, item).value.parameters.iter().all(|parameter| parameter.has_default);
        let commands: &[_] = match item.kind(db) {
            ItemKind::Component if is_generic() => &[DIAGRAM],
            ItemKind::Component if has_defaults() => &[RUN, DIAGRAM, PROVE],
            ItemKind::Component => &[DIAGRAM, PROVE],
            ItemKind::Experiment => &[RUN, REPORT],
            _ => &[],
        };
        for &(title, command) in commands {
            let command = Command::new(
                title.to_owned(),
                command.to_owned(),
                Some(vec![json!(document.url()), json!(item.name(db).as_str())]),
            );
            lenses.push(CodeLens {
                range: document.range(placed.range.start..placed.range.start),
                command: Some(command),
                data: None,
            });
        }
    }
    lenses
}
