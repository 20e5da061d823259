//! Configurators in XSLT. A stylesheet's result is Comp text again, which is then checked like any other component.

use crate::{Db, Diagnostic, File, Item, ItemKind, Location, Name, Span, file_items, structure};

/// What a stylesheet is asked for one instance.
pub struct Transformation<'a> {
    pub component: Item,
    /// Its path as written, and where that stands.
    pub stylesheet: (&'a str, Location),
    pub parameters: Vec<(Name, StylesheetValue)>,
    /// `size(p)` of each port.
    pub sizes: Vec<(Name, i64)>,
}

/// A value as XPath has it.
#[derive(Clone, Debug)]
pub enum StylesheetValue {
    Truth(bool),
    Number(String),
    Text(String),
}

/// A component with the parts, connections and bindings that its stylesheet has given it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configured {
    /// How messages name the text.
    pub title: String,
    pub text: String,
}

/// Runs stylesheets. Only the command line can, so elsewhere what they would add is unknown.
pub trait Stylesheets: Send + Sync + std::panic::RefUnwindSafe {
    /// There is a result unless one of the diagnostics is an error.
    fn apply(&self, db: &dyn Db, transformation: &Transformation) -> (Option<Configured>, Vec<Diagnostic>);
    /// The results that a built simulator needs code for.
    fn foreseen(&self, db: &dyn Db, component: Item) -> Vec<Configured>;
}

/// The path of a component's stylesheet, and where that is written.
pub fn stylesheet_of(db: &dyn Db, item: Item) -> Option<&(Name, Span)> {
    (item.kind(db) == ItemKind::Component).then(|| structure(db, item).value.stylesheet.as_ref())?
}

/// The text as an item of its own, in which names mean what they do in the component.
#[salsa::tracked(returns(copy))]
pub fn configured_item(db: &dyn Db, component: Item, configured: Configured) -> Option<Item> {
    let file = File::builder(configured.title, configured.text, None).scope(Some(component.file(db))).new(db);
    file_items(db, file).first().copied()
}

/// The component that a stylesheet has made an item from, or else the item itself.
pub fn unconfigured(db: &dyn Db, item: Item) -> Item {
    item.file(db).scope(db).map_or(item, |file| Item::new(db, file, item.name(db), 0, item.is_own_model(db)))
}
