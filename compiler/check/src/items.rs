//! The items of a file, each with an identity that survives edits.

use crate::inheritance::{bases, extended_syntax};
use crate::own_model::{divided, has_model_and_parts};
use crate::{Db, File, Location, Name, Workspace};
use compsim_grammar::{ParsedFile, PlacedItem, ast};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A named declaration at file level.
// The macro's `unsafe(no_lifetime)` is sound because `revisions = usize::MAX` keeps salsa from ever reusing an id.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Item {
    #[returns(copy)]
    pub file: File,
    #[returns(clone)]
    pub name: Name,
    /// How many items of the same name stand before it in the file.
    #[returns(copy)]
    pub namesakes: u32,
    /// Whether it is only the model of that declaration, which has parts too.
    #[returns(copy)]
    pub is_own_model: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Constant,
    Function,
    Enum,
    Alias,
    Record,
    Role,
    Interface,
    Component,
    Experiment,
    Concept,
    Domain,
    Grammar,
    /// It has a syntax error, so whatever uses it keeps quiet.
    Broken,
}

impl ItemKind {
    pub fn description(self) -> &'static str {
        match self {
            ItemKind::Constant => "a constant",
            ItemKind::Function => "a function",
            ItemKind::Enum => "an enum",
            ItemKind::Alias | ItemKind::Record => "a type",
            ItemKind::Role => "a role",
            ItemKind::Interface => "an interface",
            ItemKind::Component => "a component",
            ItemKind::Experiment => "an experiment",
            ItemKind::Concept => "a concept",
            ItemKind::Domain => "a domain",
            ItemKind::Grammar => "a grammar",
            ItemKind::Broken => "a declaration",
        }
    }
}

impl Item {
    pub fn kind(self, db: &dyn Db) -> ItemKind {
        item_summary(db, self).0
    }

    /// Whether a syntax error may have cost it some members.
    pub fn is_damaged(self, db: &dyn Db) -> bool {
        let own = item_summary(db, self);
        own.1 || own.0 == ItemKind::Component && bases(db, self).iter().any(|&base| item_summary(db, base).1)
    }

    /// The whole declaration as it is written.
    pub fn text(self, db: &dyn Db) -> &str {
        placed_item(db, self).map_or("", |placed| &self.file(db).text(db)[placed.range.clone()])
    }

    /// Where its name stands.
    pub fn location(self, db: &dyn Db) -> Location {
        Location::Item(self, item_summary(db, self).2)
    }
}

#[salsa::tracked]
pub fn parse(db: &dyn Db, file: File) -> ParsedFile {
    compsim_grammar::parse(file.text(db), Workspace::get(db).limits(db))
}

/// The named items of a file, in the order written.
#[salsa::tracked(returns(deref))]
pub fn file_items(db: &dyn Db, file: File) -> Vec<Item> {
    let mut counts = FxHashMap::default();
    let names = parse(db, file).items.iter().filter_map(|placed| placed.item.name());
    let item = |name: &ast::Name| {
        let count = counts.entry(name.text.clone()).and_modify(|count| *count += 1).or_insert(0);
        Item::new(db, file, name.text.clone(), *count, false)
    };
    names.map(item).collect()
}

#[salsa::tracked]
fn item_positions(db: &dyn Db, file: File) -> FxHashMap<Item, usize> {
    let named = parse(db, file).items.iter().enumerate().filter(|(_, placed)| placed.item.name().is_some());
    file_items(db, file).iter().copied().zip(named.map(|(position, _)| position)).collect()
}

/// Where the item stands now. A query that calls this runs again after every edit to the file.
pub fn placed_item(db: &dyn Db, item: Item) -> Option<&PlacedItem> {
    let file = item.file(db);
    parse(db, file).items.get(*item_positions(db, file).get(&item.whole(db))?)
}

/// The firewall between a file and its items: this stays equal while the item's own text does.
#[salsa::tracked(returns(deref))]
pub(crate) fn written_syntax(db: &dyn Db, item: Item) -> Arc<ast::Item> {
    let gone = || Arc::new(ast::Item { annotations: Vec::new(), kind: ast::ItemKind::Broken(None), damage: None });
    placed_item(db, item).map_or_else(gone, |placed| placed.item.clone())
}

/// The item as it is checked: with what it inherits, and with a model beside parts as a component of its own.
pub(crate) fn item_syntax(db: &dyn Db, item: Item) -> &ast::Item {
    let whole = undivided_syntax(db, item.whole(db));
    if has_model_and_parts(whole) { &halves(db, item.whole(db))[usize::from(item.is_own_model(db))] } else { whole }
}

fn undivided_syntax(db: &dyn Db, item: Item) -> &ast::Item {
    let written = written_syntax(db, item);
    let has_base = matches!(&written.kind, ast::ItemKind::Component(component) if component.base.is_some());
    if has_base { extended_syntax(db, item) } else { written }
}

#[salsa::tracked]
fn halves(db: &dyn Db, item: Item) -> [ast::Item; 2] {
    divided(undivided_syntax(db, item))
}

#[salsa::tracked(returns(copy))]
fn item_summary(db: &dyn Db, item: Item) -> (ItemKind, bool, compsim_grammar::Span) {
    let syntax = written_syntax(db, item);
    let kind = match &syntax.kind {
        ast::ItemKind::Const { .. } => ItemKind::Constant,
        ast::ItemKind::Function(_) => ItemKind::Function,
        ast::ItemKind::Enum { .. } => ItemKind::Enum,
        ast::ItemKind::Alias { .. } => ItemKind::Alias,
        ast::ItemKind::Record(_) => ItemKind::Record,
        ast::ItemKind::Role { .. } => ItemKind::Role,
        ast::ItemKind::Component(component) if component.is_interface => ItemKind::Interface,
        ast::ItemKind::Component(_) => ItemKind::Component,
        ast::ItemKind::Experiment(_) => ItemKind::Experiment,
        ast::ItemKind::Concept(_) => ItemKind::Concept,
        ast::ItemKind::Domain(_) => ItemKind::Domain,
        ast::ItemKind::Grammar(_) => ItemKind::Grammar,
        ast::ItemKind::Package(_) | ast::ItemKind::Use(_) | ast::ItemKind::Broken(_) => ItemKind::Broken,
    };
    (kind, syntax.damage.is_some(), syntax.name().map(|name| name.span).unwrap_or_default())
}
