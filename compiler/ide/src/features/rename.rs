//! Renaming a symbol in all files, with the names that must change along with it.

use super::navigation::meanings;
use crate::document::{Document, unquoted};
use crate::occurrences::{Occurrence, search};
use crate::snapshot::{Location, View};
use compsim_check::hir::{PortKind, Verdict};
use compsim_check::types::{Type, is_subtype};
use compsim_check::{
    Db, Item, ItemKind, Name, Symbol, SymbolKind, file_items, find_item, item_mentions, model_ports, named_type,
    signature, structure,
};
use std::collections::HashSet;
use std::ops::Range;

/// The places that get the new name, and how that is written.
pub struct Renaming {
    pub locations: Vec<Location>,
    pub name: String,
}

/// The name at the offset, if it can be renamed.
pub fn prepare(views: &[View], offset: usize) -> Option<Range<usize>> {
    let (view, _) = meanings(views, offset).into_iter().next()?;
    renamable(&view.document(), offset).map(|found| found.range)
}

/// Predeclared names, which have no owner, cannot be renamed, and neither can those of the library or a dependency.
/// The other name that an import gives such an item can.
fn renamable(document: &Document, offset: usize) -> Option<Occurrence> {
    let db = document.db;
    let found = document.occurrence_at(offset)?;
    let is_alias = unquoted(&document.text[found.range.clone()]) != found.symbol.name;
    let is_fixed = found.symbol.owner?.file(db).is_foreign(db) && !is_alias;
    (!is_fixed && !document.file.is_foreign(db)).then_some(found)
}

/// `None` if there is nothing to rename at the offset, and an error if the new name will not do.
pub fn rename(views: &[View], offset: usize, new_name: &str) -> Option<Result<Renaming, String>> {
    prepare(views, offset)?;
    let new = unquoted(new_name.trim());
    if new.is_empty() || new == "_" || new.contains(['`', '\n', '\r']) {
        return Some(Err(format!("\"{new_name}\" cannot be a name")));
    }
    let found: Result<Vec<_>, _> =
        meanings(views, offset).into_iter().map(|(view, _)| places(view, offset, new)).collect();
    let mut seen = HashSet::new();
    Some(found.map(|found| Renaming {
        locations: found.into_iter().flatten().filter(|location| seen.insert(location.place())).collect(),
        name: compsim_grammar::quote_name(new).into_owned(),
    }))
}

/// The places to rename that one view sees.
fn places(view: &View, offset: usize, new: &str) -> Result<Vec<Location>, String> {
    let document = view.document();
    let db = document.db;
    let Some(found) = renamable(&document, offset) else { return Ok(Vec::new()) };
    let old = unquoted(&document.text[found.range.clone()]);
    // The name that an import gives an item is the file's own affair.
    let is_alias = old != found.symbol.name;
    let group = linked(db, &found.symbol);
    let fixed = group.iter().filter_map(|symbol| symbol.owner).find(|owner| owner.file(db).is_foreign(db));
    if let Some(owner) = fixed.filter(|_| !is_alias) {
        return Err(format!("`{old}` must keep the name that it has in `{}`", owner.full_name(db)));
    }
    let mut locations = Vec::new();
    for (other, mut occurrences) in search(db, &group) {
        if is_alias && other.file != document.file {
            continue;
        }
        occurrences.retain(|found| unquoted(&other.text[found.range.clone()]) == old);
        if new != old && occurrences.iter().any(|found| is_taken(&other, found, new)) {
            let path = view.snapshot.path(other.file);
            return Err(format!(
                "`{new}` already means something else in {}",
                path.file_name().unwrap_or_default().display()
            ));
        }
        locations.extend(occurrences.into_iter().map(|found| view.snapshot.location(other.file, found.range)));
    }
    Ok(locations)
}

/// Whether the new name would clash with, or be captured by, another one at this place.
fn is_taken(document: &Document, found: &Occurrence, new: &str) -> bool {
    use SymbolKind::*;
    let namespace = |kind: SymbolKind| match kind {
        Item(ItemKind::Constant) | Parameter | Variable | Statistic | Local | ConfiguratorLocal | BuiltInValue => Local,
        Item(ItemKind::Function) | BuiltInFunction => Function,
        Item(_) | BuiltInType => TypeParameter,
        ModelPort | Event => Port,
        other => other,
    };
    let is_item = matches!(found.symbol.kind, Item(_));
    let follows_dot = document.code_in(0..found.range.start).last().is_some_and(|before| before.text == ".");
    let Some((item, placed)) = document.item_at(found.range.start).filter(|_| !follows_dot) else {
        return is_item && find_item(document.db, document.file, new).is_some();
    };
    let is_rival = |other: &Symbol| other.name == new && namespace(other.kind) == namespace(found.symbol.kind);
    // A local clashes with the locals in its own reach alone.
    let in_reach = document.visible(item, placed, found.range.end + 1).into_iter().map(|visible| visible.symbol);
    let used =
        document.occurrences_in(item, placed).into_iter().map(|other| other.symbol).filter(|other| !other.is_local());
    let is_own = is_item
        || found.symbol.owner == Some(item)
        || found.symbol.kind == Parameter && signature(document.db, item).value.has_model;
    let rivals_here = in_reach.chain(used).any(|other| {
        is_rival(&other) && (other.owner == Some(item) || matches!(other.kind, Item(_)) || other.owner.is_none())
    });
    is_own && rivals_here || is_item && find_item(document.db, document.file, new).is_some()
}

/// The symbol, and all that are tied to it by having the same name.
fn linked(db: &dyn Db, symbol: &Symbol) -> Vec<Symbol> {
    let documents = Document::all(db).filter(|document| document.text.contains(symbol.name.as_str()));
    let items: Vec<Item> = documents.flat_map(|document| file_items(db, document.file)).copied().collect();
    let items = items.iter().copied();
    let mut links = match symbol.kind {
        SymbolKind::Event | SymbolKind::ModelPort | SymbolKind::Port => default_bindings(db, items.clone()),
        SymbolKind::Label => shared_labels(db, items.clone(), &symbol.name),
        _ => Vec::new(),
    };
    links.extend(shared_steps(db, items, &symbol.name));
    let mut group = vec![symbol.clone()];
    while let Some(index) = links.iter().position(|link| link.iter().any(|end| group.contains(end))) {
        group.extend(links.swap_remove(index));
    }
    group
}

/// One step of an experiment's path can name members of several components, after `*` or an interface.
fn shared_steps(db: &dyn Db, items: impl Iterator<Item = Item>, name: &Name) -> Vec<[Symbol; 2]> {
    let mut links = Vec::new();
    for item in items.filter(|item| item.kind(db) == ItemKind::Experiment) {
        let mentions = item_mentions(db, item);
        let pairs = mentions.windows(2).filter(|pair| pair[0].span == pair[1].span && pair[0].symbol.name == *name);
        links.extend(pairs.map(|pair| [pair[0].symbol.clone(), pair[1].symbol.clone()]));
    }
    links
}

/// An enum is a subtype of another only while its labels keep the other's names.
fn shared_labels(db: &dyn Db, items: impl Iterator<Item = Item>, label: &Name) -> Vec<[Symbol; 2]> {
    let enums = items.filter(|item| item.kind(db) == ItemKind::Enum).map(|item| (item, named_type(db, item)));
    let enums: Vec<_> =
        enums.filter(|(_, ty)| matches!(ty, Type::Enum(labels) if labels.labels.contains(label))).collect();
    let pairs = enums.iter().flat_map(|sub| enums.iter().map(move |sup| [sub, sup]));
    pairs
        .filter(|[sub, sup]| is_subtype(db, &sub.1, &sup.1))
        .map(|pair| pair.map(|(item, _)| Symbol::member(SymbolKind::Label, *item, label)))
        .collect()
}

/// Each event of a role with the model port that its name binds it to.
fn default_bindings(db: &dyn Db, items: impl Iterator<Item = Item>) -> Vec<[Symbol; 2]> {
    let mut links = Vec::new();
    for item in items.filter(|item| item.kind(db) == ItemKind::Component) {
        let structure = &structure(db, item).value;
        for (port, (declared, defaults)) in
            signature(db, item).value.ports.iter().zip(&structure.default_bindings).enumerate()
        {
            let PortKind::Role { role: Some(role), .. } = &declared.kind else { continue };
            for (event, default) in defaults.iter().enumerate() {
                let is_overridden = structure
                    .bindings
                    .iter()
                    .any(|bound| (bound.port, bound.event) == (port, event) && bound.position.is_none());
                if let (Verdict::Sound(target), false) = (default, is_overridden) {
                    let target = &model_ports(db, item).value[*target];
                    links.push([Symbol::member(SymbolKind::Event, role.item, &target.name), target.symbol()]);
                }
            }
        }
    }
    links
}
