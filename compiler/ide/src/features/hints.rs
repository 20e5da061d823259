//! Inlay hints: the positions that connectors take, and the types that are left to be inferred.

use crate::document::Document;
use compsim_check::hir::PortKind;
use compsim_check::{Item, ItemKind, Location, port_type, signature};
use compsim_grammar::PlacedItem;
use std::ops::Range;

/// A label that is shown in the text without being part of it.
pub struct Hint {
    pub offset: usize,
    pub label: String,
    pub kind: HintKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HintKind {
    Type,
    Positions,
}

/// The hints of all items that the range touches, in the order of the text.
pub fn hints(document: &Document, range: Range<usize>) -> Vec<Hint> {
    let is_in_range = |placed: &PlacedItem| placed.range.start <= range.end && range.start <= placed.range.end;
    let mut hints = Vec::new();
    for (item, placed) in document.items().filter(|(_, placed)| is_in_range(placed)) {
        hints.extend(types_of_declarations(document, item, placed));
        if item.kind(document.db) == ItemKind::Component {
            hints.extend(types_of_ports(document, item, placed));
            hints.extend(positions(document, item));
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// The types of the names that are declared with a value alone.
fn types_of_declarations(document: &Document, item: Item, placed: &PlacedItem) -> Vec<Hint> {
    let declarations = document.occurrences_in(item, placed).into_iter().filter(|found| found.declares.is_some());
    let hints = declarations.filter_map(|found| {
        let next = document.code_in(found.range.end..placed.range.end).first()?;
        let ty = found.ty.filter(|ty| next.text == "=" && !ty.has_error())?;
        Some(Hint { offset: found.range.end, label: format!(": {ty}"), kind: HintKind::Type })
    });
    hints.collect()
}

/// The types of the ports that are declared with `_`.
fn types_of_ports(document: &Document, item: Item, placed: &PlacedItem) -> Vec<Hint> {
    let db = document.db;
    let hints = signature(db, item).value.ports.iter().enumerate().filter_map(|(index, port)| {
        let PortKind::Plain { ty: None, .. } = port.kind else { return None };
        let name = match port.location {
            Location::Item(writer, name) if writer == item => document.resolve(item, name),
            _ => return None,
        };
        let blank = document.code_in(name.end..placed.range.end).iter().find(|lexeme| lexeme.text == "_")?;
        let ty = port_type(db, item, index);
        (!ty.has_error()).then(|| Hint { offset: blank.range().end, label: format!(" = {ty}"), kind: HintKind::Type })
    });
    hints.collect()
}

fn positions(document: &Document, item: Item) -> Vec<Hint> {
    let hints = compsim_elaborate::survey(document.db, item).positions.iter().map(|taken| {
        let label = if taken.first == taken.last {
            format!("[{}]", taken.first)
        } else {
            format!("[{}..{}]", taken.first, taken.last)
        };
        Hint { offset: document.resolve(item, taken.connector).end, label, kind: HintKind::Positions }
    });
    hints.collect()
}
