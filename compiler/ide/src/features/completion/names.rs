//! Offering the names of values, types, members and items.

use super::{Offer, OfferKind, TYPES, offer};
use crate::features::describe::with_payload;
use crate::features::surroundings::{Surroundings, trailing_path};
use crate::prelude::{self, Entry};
use compsim_check::types::Type;
use compsim_check::{
    Direction, Item, ItemKind, SymbolKind, bases, declared_members, model_ports, package_items_in, package_names,
    record_fields, signature, visible_items,
};
use compsim_grammar::Lexeme;

/// More items that would need an import than this are narrowed down by what has been typed.
const MOST_IMPORTS: usize = 200;

fn item_offer(at: &Surroundings, name: &str, item: Item) -> Offer {
    let kind = match item.kind(at.document.db) {
        ItemKind::Constant => OfferKind::Constant,
        ItemKind::Function => OfferKind::Function,
        ItemKind::Enum => OfferKind::Enum,
        ItemKind::Role | ItemKind::Interface => OfferKind::Interface,
        ItemKind::Component => OfferKind::Component,
        _ => OfferKind::Type,
    };
    offer(name, kind, item.full_name(at.document.db))
}

fn built_in(entry: &Entry, name: &str, kind: OfferKind) -> Offer {
    Offer { documentation: Some(entry.documentation), ..offer(name, kind, entry.declaration) }
}

fn predeclared(kind: SymbolKind, shown_as: OfferKind) -> impl Iterator<Item = Offer> {
    let entries = prelude::ENTRIES.iter().filter(move |entry| entry.kind == kind && !entry.name.contains('.'));
    entries.map(move |entry| built_in(entry, entry.name, shown_as))
}

fn in_scope(at: &Surroundings, is_wanted: &impl Fn(Item) -> bool) -> Vec<Offer> {
    let visible = visible_items(at.document.db, at.document.file).into_iter().filter(|(_, item)| is_wanted(*item));
    visible.map(|(name, item)| item_offer(at, &name, item)).collect()
}

/// The items in scope, and then those of other packages with the edit that imports them.
pub fn items_where(at: &Surroundings, is_wanted: impl Fn(Item) -> bool) -> Vec<Offer> {
    let db = at.document.db;
    let document = at.document;
    let visible: std::collections::HashSet<_> =
        visible_items(db, document.file).into_iter().map(|(name, _)| name).collect();
    let all = package_names(db, document.file).filter_map(|package| package_items_in(db, document.file, package));
    // A dependency's package has several names.
    let mut seen = std::collections::HashSet::new();
    let all = all.flatten().filter(|(_, item)| seen.insert(**item));
    let mut foreign: Vec<Item> =
        all.filter(|(name, item)| !visible.contains(*name) && is_wanted(**item)).map(|(_, item)| *item).collect();
    if foreign.len() > MOST_IMPORTS {
        let word = document.code_in(0..at.offset).last().filter(|word| word.is_word() && at.offset <= word.range().end);
        let typed = word.map_or(String::new(), |word| document.text[word.start..at.offset].to_lowercase());
        foreign.retain(|item| item.name(db).to_lowercase().contains(&typed));
        foreign.truncate(MOST_IMPORTS);
    }
    let importing = foreign.into_iter().map(|item| Offer {
        import: document.import(item),
        remark: Some(format!("use {}", item.full_name_in(db, document.file))),
        ..item_offer(at, &item.name(db), item)
    });
    in_scope(at, &is_wanted).into_iter().chain(importing).collect()
}

pub fn items(at: &Surroundings, kinds: &[ItemKind]) -> Vec<Offer> {
    items_where(at, |item| kinds.contains(&item.kind(at.document.db)))
}

/// A composite seldom contains itself, so it comes last.
pub fn part_types(at: &Surroundings) -> Vec<Offer> {
    let mut offers = items(at, &[ItemKind::Interface, ItemKind::Component]);
    let own = at.item.map(|item| item.full_name(at.document.db));
    offers.sort_by_key(|offer| offer.detail == own);
    offers
}

/// The components that can follow `using`.
pub fn implementations(at: &Surroundings) -> Vec<Offer> {
    let after_colon = at.statement.iter().skip_while(|lexeme| lexeme.text != ":").skip(1);
    let path: String = after_colon
        .take_while(|lexeme| lexeme.text != "using" && (lexeme.is_word() || lexeme.text == "."))
        .map(|lexeme| lexeme.text)
        .collect();
    let db = at.document.db;
    let interface = at.find(&path);
    let implementing =
        interface.map_or(&[][..], |interface| compsim_check::implementations(db, interface, at.document.file));
    items_where(at, |item| implementing.contains(&item))
}

pub fn types(at: &Surroundings) -> Vec<Offer> {
    let own = declared(at, &[SymbolKind::TypeParameter]).into_iter();
    own.chain(predeclared(SymbolKind::BuiltInType, OfferKind::Type)).chain(items(at, &TYPES)).collect()
}

pub fn declared(at: &Surroundings, kinds: &[SymbolKind]) -> Vec<Offer> {
    let mut found: Vec<_> = at.visible.iter().filter(|found| kinds.contains(&found.symbol.kind)).collect();
    found.sort_by_key(|found| (!found.symbol.is_local()).then_some(found.range.start));
    let shown_as = |kind| match kind {
        SymbolKind::State => OfferKind::Label,
        SymbolKind::Event => OfferKind::Event,
        SymbolKind::Function => OfferKind::Method,
        SymbolKind::TypeParameter => OfferKind::TypeParameter,
        _ => OfferKind::Variable,
    };
    let convert = |found: &crate::occurrences::Occurrence| {
        let detail =
            found.ty.as_ref().map(Type::to_string).or_else(|| Some(at.document.heading(found.declares.clone()?)));
        offer(&found.symbol.name, shown_as(found.symbol.kind), detail.unwrap_or_default())
    };
    let db = at.document.db;
    let bases = at.component().filter(|_| at.blocks.contains(&"model")).map_or(&[][..], |item| bases(db, item));
    let inherited = bases.iter().flat_map(|&base| {
        let members = declared_members(db, base).iter().filter(|(kind, _)| kinds.contains(kind));
        members.map(move |(kind, name)| offer(name, shown_as(*kind), format!("from {}", base.name(db))))
    });
    found.into_iter().map(convert).chain(inherited).collect()
}

pub fn ports(at: &Surroundings, direction: Direction) -> Vec<Offer> {
    let ports = at.component().into_iter().flat_map(|item| &model_ports(at.document.db, item).value);
    ports
        .filter(|port| port.direction == direction)
        .map(|port| offer(&port.name, OfferKind::Event, with_payload(&port.name, &port.ty)))
        .collect()
}

pub fn values(at: &Surroundings) -> Vec<Offer> {
    let db = at.document.db;
    let mut offers = declared(at, &[SymbolKind::Local, SymbolKind::ConfiguratorLocal]);
    if at.blocks.contains(&"model") {
        offers.extend(declared(at, &[SymbolKind::Variable, SymbolKind::Statistic, SymbolKind::Function]));
    }
    if at.blocks.iter().any(|block| matches!(*block, "external" | "confluent")) {
        offers.extend(ports(at, Direction::In));
    }
    let parameters = at.component().into_iter().flat_map(|item| &signature(db, item).value.parameters);
    offers.extend(parameters.map(|parameter| offer(&parameter.name, OfferKind::Parameter, parameter.ty.to_string())));
    let kinds = [ItemKind::Constant, ItemKind::Function, ItemKind::Enum, ItemKind::Record];
    offers.extend(in_scope(at, &|item| kinds.contains(&item.kind(db))));
    // Only a model has a clock.
    let exists = |value: &Offer| at.blocks.contains(&"model") || !matches!(&*value.label, "now" | "elapsed");
    offers.extend(predeclared(SymbolKind::BuiltInValue, OfferKind::Constant).filter(exists));
    offers.extend(predeclared(SymbolKind::BuiltInFunction, OfferKind::Function));
    offers.extend(super::keywords::offers("true false"));
    offers
}

/// What can follow `owner` and a dot: fields, methods, labels, states, or the contents of a package.
pub fn members(at: &Surroundings, owner: &[Lexeme]) -> Vec<Offer> {
    let db = at.document.db;
    let path = trailing_path(owner).unwrap_or_default();
    if let Some(receiver) = at.receiver(owner) {
        let method = |entry: &Entry| {
            Some(built_in(entry, entry.name.strip_prefix(receiver)?.strip_prefix('.')?, OfferKind::Method))
        };
        return prelude::ENTRIES.iter().filter_map(method).collect();
    }
    if let Some(Type::Record(record)) = at.type_of(owner).as_ref().map(Type::upper_bound) {
        return record_fields(db, record)
            .iter()
            .map(|field| offer(&field.name, OfferKind::Field, field.ty.to_string()))
            .collect();
    }
    if let Some(Type::Enum(labels)) = at.find(&path).map(|item| compsim_check::named_type(db, item)) {
        return labels.labels.iter().map(|label| offer(label, OfferKind::Label, path.clone())).collect();
    }
    let name = path.rsplit('.').next().unwrap_or_default();
    if let Some(outer) =
        at.declared(SymbolKind::State).find(|state| state.symbol.name == name).and_then(|state| state.declares.as_ref())
    {
        let inner = at
            .declared(SymbolKind::State)
            .filter(|state| outer.contains(&state.range.start) && state.declares.as_ref() != Some(outer));
        return inner.map(|state| offer(&state.symbol.name, OfferKind::Label, "")).collect();
    }
    in_package(at, &path)
}

pub fn importable(at: &Surroundings) -> Vec<Offer> {
    let end = at.statement.iter().rposition(|lexeme| lexeme.text == ".").unwrap_or(0);
    in_package(at, &trailing_path(&at.statement[1..end.max(1)]).unwrap_or_default())
}

/// The items of a package, and the next names of the packages below it.
fn in_package(at: &Surroundings, package: &str) -> Vec<Offer> {
    let db = at.document.db;
    let prefix = if package.is_empty() { String::new() } else { format!("{package}.") };
    let below = package_names(db, at.document.file).filter_map(|other| other.strip_prefix(&prefix)?.split('.').next());
    let items = package_items_in(db, at.document.file, package)
        .into_iter()
        .flatten()
        .map(|(name, item)| item_offer(at, name, *item));
    items
        .chain(
            below
                .filter(|_| !package.is_empty() || at.first_word() == "use")
                .map(|name| offer(name, OfferKind::Package, "")),
        )
        .collect()
}
