//! Definitions, implementations and references.
//!
//! Those that cross files take all the [views](crate::Workspace::views) of a file, of which its own is the first.

use crate::document::Document;
use crate::occurrences::{declarations, search};
use crate::prelude;
use crate::snapshot::{Location, View};
use compsim_check::{Db, Item, ItemKind, Symbol, SymbolKind, file_items, packages, signature};
use std::collections::HashSet;
use std::ops::Range;

/// The views in which the name at the offset means one and the same thing, each with its symbol for that.
pub(crate) fn meanings(views: &[View], offset: usize) -> Vec<(&View, Symbol)> {
    let mut meanings = Vec::new();
    let mut first = None;
    for (index, view) in views.iter().enumerate() {
        let db = view.snapshot.db();
        let Some(symbol) = view.document().occurrence_at(offset).map(|found| found.symbol) else { continue };
        // Two folders may each have a package of one name. Seen from above both, its names tell nothing apart.
        if index > 0 && symbol.owner.is_some_and(|owner| is_declared_twice(db, owner)) {
            continue;
        }
        let declarer = symbol.owner.map(|owner| (view.snapshot.sources.paths().get(&owner.file(db)), owner.name(db)));
        if *first.get_or_insert(declarer.clone()) == declarer {
            meanings.push((view, symbol));
        }
    }
    meanings
}

fn is_declared_twice(db: &dyn Db, item: Item) -> bool {
    let files = item.file(db).package(db).and_then(|package| packages(db).get(package)).into_iter().flatten();
    let mut elsewhere = files.filter(|file| **file != item.file(db)).flat_map(|&file| file_items(db, file));
    elsewhere.any(|other| other.name(db) == item.name(db))
}

/// What `find` gives for the name at the offset in any of the views, once each. `None` if it gives that in all.
fn in_all(
    views: &[View],
    offset: usize,
    find: impl Fn(&View, Symbol) -> Option<Vec<Location>>,
) -> Option<Vec<Location>> {
    let found: Vec<_> = meanings(views, offset).into_iter().filter_map(|(view, symbol)| find(view, symbol)).collect();
    let mut seen = HashSet::new();
    (!found.is_empty()).then(|| found.into_iter().flatten().filter(|location| seen.insert(location.place())).collect())
}

pub fn definition(views: &[View], offset: usize) -> Option<Vec<Location>> {
    views.iter().find_map(|view| {
        let symbol = view.document().occurrence_at(offset)?.symbol;
        if let Some(entry) = prelude::entry(&symbol) {
            return Some(vec![entry.location()?]);
        }
        let (home, found) = declarations(view.snapshot.db(), &symbol)?;
        Some(found.into_iter().map(|declaration| view.snapshot.location(home.file, declaration.range)).collect())
    })
}

pub fn implementations(views: &[View], offset: usize) -> Option<Vec<Location>> {
    in_all(views, offset, |view, symbol| {
        let db = view.snapshot.db();
        let interface = symbol.owner.filter(|_| symbol.kind == SymbolKind::Item(ItemKind::Interface))?;
        let implements = |item: &&Item| {
            item.kind(db) == ItemKind::Component
                && signature(db, **item).value.implements.as_ref().is_some_and(|own| own.item == interface)
        };
        let components = Document::all(db).flat_map(|other| file_items(db, other.file)).filter(implements);
        let places = components.filter_map(|item| item.location(db).resolve(db));
        Some(places.map(|(file, range)| view.snapshot.location(file, range)).collect())
    })
}

pub fn references(views: &[View], offset: usize, with_declaration: bool) -> Option<Vec<Location>> {
    in_all(views, offset, |view, symbol| {
        let mut locations = Vec::new();
        for (document, occurrences) in search(view.snapshot.db(), &[symbol]) {
            let wanted = occurrences.into_iter().filter(|found| with_declaration || found.declares.is_none());
            locations.extend(wanted.map(|found| view.snapshot.location(document.file, found.range)));
        }
        Some(locations)
    })
}

/// Where the name at the offset occurs in its own document.
pub fn highlights(document: &Document, offset: usize) -> Option<Vec<Range<usize>>> {
    let symbol = document.occurrence_at(offset)?.symbol;
    Some(document.occurrences().into_iter().filter(|found| found.symbol == symbol).map(|found| found.range).collect())
}
