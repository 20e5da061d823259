//! What each name in the source was found to mean. The checker notes this on its way, for the editor.

use crate::context::Context;
use crate::hir::{ModelPort, PortOrigin};
use crate::types::Type;
use crate::{Db, Item, ItemKind, Location, Name, Span};
use compsim_grammar::ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Item(ItemKind),
    TypeParameter,
    Label,
    Field,
    /// An event port of a role, or a private event of a model.
    Event,
    Parameter,
    Port,
    ModelPort,
    Part,
    Variable,
    Statistic,
    /// A function of a model.
    Function,
    State,
    /// A rule of a grammar.
    Rule,
    Local,
    ConfiguratorLocal,
    BuiltInType,
    BuiltInValue,
    /// A method's name begins with its type and a dot.
    BuiltInFunction,
}

/// Something that can be named. It holds no place, so it stays the same when its declaration moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// The item that it is, or is declared in. `None` if it is predeclared.
    pub owner: Option<Item>,
    pub name: Name,
    /// Tells apart states and locals of one name.
    pub serial: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mention {
    pub span: Span,
    pub symbol: Symbol,
    pub ty: Option<Type>,
    /// Only the declarations of locals are noted; the others can be read off the syntax tree.
    pub is_declaration: bool,
}

impl Symbol {
    pub fn of_item(db: &dyn Db, item: Item) -> Symbol {
        Symbol::member(SymbolKind::Item(item.kind(db)), item, &item.name(db))
    }

    pub fn member(kind: SymbolKind, owner: Item, name: &str) -> Symbol {
        Symbol { kind, owner: Some(owner), name: name.into(), serial: 0 }
    }

    pub fn declared_at(kind: SymbolKind, location: Location, name: &str) -> Symbol {
        let owner = if let Location::Item(item, _) = location { Some(item) } else { None };
        Symbol { kind, owner, name: name.into(), serial: 0 }
    }

    pub(crate) fn built_in(kind: SymbolKind, name: &str) -> Symbol {
        Symbol { kind, owner: None, name: name.into(), serial: 0 }
    }

    pub fn is_local(&self) -> bool {
        matches!(self.kind, SymbolKind::Local | SymbolKind::ConfiguratorLocal)
    }
}

impl ModelPort {
    pub fn symbol(&self) -> Symbol {
        let kind =
            if matches!(self.origin, PortOrigin::Interface(_)) { SymbolKind::Port } else { SymbolKind::ModelPort };
        Symbol::declared_at(kind, self.location, &self.name)
    }
}

impl Context<'_> {
    pub fn mention(&self, name: &ast::Name, symbol: Symbol, ty: Option<&Type>) {
        let symbol = symbol.at_home(self.db);
        self.mentions.borrow_mut().push(Mention { span: name.span, symbol, ty: ty.cloned(), is_declaration: false });
    }

    /// Notes a use of something that the item itself declares.
    pub fn mention_own(&self, name: &ast::Name, kind: SymbolKind, serial: usize, ty: Option<&Type>) {
        self.mention(name, Symbol { serial, ..Symbol::member(kind, self.item, &name.text) }, ty);
    }

    pub fn mention_declared(&self, name: &ast::Name, kind: SymbolKind, location: Location) {
        self.mention(name, Symbol::declared_at(kind, location, &name.text), None);
    }

    pub fn mention_built_in(&self, name: &ast::Name, kind: SymbolKind) {
        self.mention(name, Symbol::built_in(kind, &name.text), None);
    }

    pub fn mention_local_declaration(&self, name: &ast::Name, kind: SymbolKind, serial: usize, ty: &Type) {
        let symbol = Symbol { serial, ..Symbol::member(kind, self.item.whole(self.db), &name.text) };
        self.mentions.borrow_mut().push(Mention {
            span: name.span,
            symbol,
            ty: Some(ty.clone()),
            is_declaration: true,
        });
    }
}
