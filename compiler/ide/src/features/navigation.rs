//! Definitions, implementations and references.

use crate::document::Document;
use crate::occurrences::{Occurrence, declarations, search};
use crate::prelude;
use compsim_check::{ItemKind, SymbolKind, file_items, signature};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location};

pub fn definition(document: &Document, offset: usize) -> Option<Vec<Location>> {
    let symbol = document.occurrence_at(offset)?.symbol;
    if let Some(entry) = prelude::entry(&symbol) {
        return Some(vec![entry.location()?]);
    }
    let (home, found) = declarations(document.db, &symbol)?;
    Some(found.into_iter().map(|declaration| home.location(declaration.range)).collect())
}

pub fn implementations(document: &Document, offset: usize) -> Option<Vec<Location>> {
    let db = document.db;
    let symbol = document.occurrence_at(offset)?.symbol;
    let interface = symbol.owner.filter(|_| symbol.kind == SymbolKind::Item(ItemKind::Interface))?;
    let mut locations = Vec::new();
    for other in Document::all(db) {
        let components = file_items(db, other.file).iter().filter(|item| item.kind(db) == ItemKind::Component);
        let implementing = components
            .filter(|&&item| signature(db, item).value.implements.as_ref().is_some_and(|own| own.item == interface));
        locations.extend(implementing.filter_map(|item| Some(other.location(item.location(db).resolve(db)?.1))));
    }
    Some(locations)
}

pub fn references(document: &Document, offset: usize, with_declaration: bool) -> Option<Vec<Location>> {
    let in_file = |(home, found): (Document, Vec<Occurrence>)| -> Vec<Location> {
        found
            .into_iter()
            .filter(|found| with_declaration || found.declares.is_none())
            .map(|found| home.location(found.range))
            .collect()
    };
    Some(search(document.db, &[document.occurrence_at(offset)?.symbol]).into_iter().flat_map(in_file).collect())
}

pub fn highlights(document: &Document, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let symbol = document.occurrence_at(offset)?.symbol;
    let highlight = |found: Occurrence| DocumentHighlight {
        range: document.range(found.range),
        kind: Some(DocumentHighlightKind::TEXT),
    };
    Some(document.occurrences().into_iter().filter(|found| found.symbol == symbol).map(highlight).collect())
}
