//! Declarations that several dependencies have with the same code. Names mean only one of them, the original, so that a
//! record that two versions share is one type.

use super::has_dependencies;
use crate::items::placed_item;
use crate::{
    Code, Db, Diagnostic, Item, ItemKind, Workspace, file_items, item_mentions, listing, parse, signature, structure,
};
use compsim_grammar::Class;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

pub(crate) fn original(db: &dyn Db, item: Item) -> Item {
    let twin_of = item.file(db).dependency(db).and_then(|_| Workspace::get(db).twins(db).get(&item));
    twin_of.copied().unwrap_or(item)
}

/// Each item with the first that has the same key.
fn group<Key: Eq + Hash>(keyed: impl Iterator<Item = (Item, Key)>) -> IndexMap<Item, Item> {
    let mut firsts = FxHashMap::default();
    keyed.map(|(item, key)| (item, *firsts.entry(key).or_insert(item))).collect()
}

fn declared_name(db: &dyn Db, item: Item) -> (Option<&str>, crate::Name) {
    (item.file(db).declared_package(db), item.name(db))
}

/// Each twin with its original. The database must know of none yet.
pub(crate) fn find_twins(db: &dyn Db) -> FxHashMap<Item, Item> {
    let mut files: Vec<_> = Workspace::get(db).files(db).iter().filter(|file| file.dependency(db).is_some()).collect();
    // Messages and exports should name an original by the package that it declares.
    files.sort_by_key(|file| file.package(db) != file.declared_package(db));
    let mut owners: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
    files.iter().for_each(|file| _ = owners.entry(file.declared_package(db)).or_default().insert(file.dependency(db)));
    if owners.values().all(|owners| owners.len() == 1) {
        return FxHashMap::default();
    }

    let mut spelt = Vec::new();
    for &&file in files.iter().filter(|file| owners[&file.declared_package(db)].len() > 1) {
        let lexemes = compsim_grammar::lexemes(file.text(db), parse(db, file));
        for &item in file_items(db, file).iter().filter(|&&item| may_be_shared(db, item)) {
            let range = placed_item(db, item).map_or(0..0, |placed| placed.range.clone());
            let rest = lexemes[lexemes.partition_point(|it| it.start < range.start)..].iter();
            let code = rest.take_while(|it| it.start < range.end).filter(|it| it.class != Class::Comment);
            spelt.push((item, (file.declared_package(db), code.map(|it| it.text).collect::<Vec<_>>())));
        }
    }
    let items = files.iter().flat_map(|&&file| file_items(db, file)).copied();
    let components: Vec<Item> = items.filter(|item| item.kind(db) == ItemKind::Component).collect();

    // Those that are spelt alike are told apart by what they use, until that tells no more apart.
    let mut groups = group(spelt.into_iter());
    loop {
        let first = |item: Item| groups.get(&item).copied().unwrap_or(item);
        let contested = contested_implementations(db, &components, first);
        let key = |item: Item| {
            let used = item_mentions(db, item).into_iter().filter_map(|it| Some(it.symbol.owner?.whole(db)));
            let implementations = contested.get(&item).into_iter().flatten().copied();
            std::iter::once(item).chain(used).chain(implementations).map(first).collect::<Vec<_>>()
        };
        let finer = group(groups.keys().map(|&item| (item, key(item))));
        if finer == groups {
            return groups.into_iter().filter(|(item, first)| item != first).collect();
        }
        groups = finer;
    }
}

/// What lies in another file is not compared, so it may differ.
fn may_be_shared(db: &dyn Db, item: Item) -> bool {
    let is_first = crate::names::first_of_its_name(db, item) == item;
    let has_stylesheet = item.kind(db) == ItemKind::Component && structure(db, item).value.stylesheet.is_some();
    is_first && !has_stylesheet && crate::native_library(db, item.model_owner(db)).value.is_none()
}

/// By interface, the implementations that come in several versions while a dependency leaves the choice open. Each
/// version then keeps an interface of its own, and so the implementation that it has always had.
fn contested_implementations(
    db: &dyn Db,
    components: &[Item],
    first: impl Fn(Item) -> Item,
) -> FxHashMap<Item, Vec<Item>> {
    let left_open = components.iter().map(|&component| &structure(db, component).value).flat_map(|structure| {
        let parts = structure.parts.iter().filter(|part| part.using.is_none());
        parts.filter_map(|part| Some(first(structure.families[part.family].variants[part.variant].as_ref()?.item)))
    });
    let left_open: FxHashSet<Item> = left_open.collect();
    let mut versions: IndexMap<_, Vec<(Item, Item)>> = IndexMap::new();
    for &component in components {
        let interface = signature(db, component).value.implements.as_ref().map(|interface| interface.item);
        if let Some(interface) = interface.filter(|&interface| left_open.contains(&first(interface))) {
            versions.entry((first(interface), declared_name(db, component))).or_default().push((interface, component));
        }
    }
    let mut contested: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    let differing = versions.into_values().filter(|all| all.iter().any(|one| first(one.1) != first(all[0].1)));
    differing.flatten().for_each(|(interface, component)| contested.entry(interface).or_default().push(component));
    contested
}

/// The full names of the declarations that come in several versions.
#[salsa::tracked]
fn versions(db: &dyn Db) -> Vec<(crate::Name, Vec<String>)> {
    let mut versions: IndexMap<_, IndexSet<String>> = IndexMap::new();
    for &file in Workspace::get(db).files(db).iter().filter(|file| file.declared_package(db).is_some()) {
        for &item in file_items(db, file) {
            versions.entry(declared_name(db, item)).or_default().insert(original(db, item).full_name(db));
        }
    }
    let several = versions.into_iter().filter(|(_, names)| names.len() > 1);
    several.map(|((_, name), names)| (name, names.into_iter().collect())).collect()
}

/// Messages use plain names, so one about two versions would seem to say that `Job` is no `Job`.
pub fn note_versions(db: &dyn Db, diagnostic: &mut Diagnostic) {
    if !has_dependencies(db) || matches!(diagnostic.code, Code::UnknownName | Code::DuplicateName) {
        return;
    }
    let labels = diagnostic.labels.iter().map(|label| &label.text);
    let texts = labels.chain(&diagnostic.notes).chain([&diagnostic.message]);
    let quoted = texts.flat_map(|text| text.split('`').skip(1).step_by(2));
    let words: Vec<&str> = quoted.flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let repeated = versions(db).iter().filter(|(name, _)| words.iter().filter(|word| *word == name).count() > 1);
    let notes = repeated.map(|(name, all)| format!("`{name}` comes in versions that differ: {}", listing(all, "and")));
    let notes: Vec<String> = notes.filter(|note| !diagnostic.notes.contains(note)).collect();
    diagnostic.notes.extend(notes);
}
