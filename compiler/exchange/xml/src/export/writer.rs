//! What all kinds of declaration are made of: types, expressions, code and links.

use super::contents::Contents;
use super::element::Element;
use super::excerpts::Excerpts;
use compsim_check::{Db, Direction, Item, Span, Symbol, SymbolKind, item_mentions};
use compsim_grammar::PlacedItem;
use compsim_grammar::ast::{Block, Expr, ExprKind, Function, PlainPort, TypeParameter, TypeRef};
use std::collections::BTreeMap;
use std::ops::Range;

/// Writes one item.
pub(super) struct Writer<'a> {
    pub db: &'a dyn Db,
    pub contents: &'a Contents,
    pub excerpts: &'a Excerpts<'a>,
    pub placed: &'a PlacedItem,
    /// What the name means that starts at each byte.
    symbols: BTreeMap<usize, &'a Symbol>,
}

impl<'a> Writer<'a> {
    pub fn new(
        db: &'a dyn Db,
        contents: &'a Contents,
        excerpts: &'a Excerpts<'a>,
        placed: &'a PlacedItem,
        item: Option<Item>,
    ) -> Self {
        let mentions = item.into_iter().flat_map(|item| item_mentions(db, item));
        let symbols = mentions.map(|mention| (mention.span.resolve(&placed.anchors).start, &mention.symbol)).collect();
        Writer { db, contents, excerpts, placed, symbols }
    }

    pub fn bytes(&self, span: Span) -> Range<usize> {
        span.resolve(&self.placed.anchors)
    }

    pub fn symbols(&self, span: Span) -> impl Iterator<Item = &'a Symbol> {
        self.symbols.range(self.bytes(span)).map(|(_, symbol)| *symbol)
    }

    pub fn inline(&self, span: Span) -> String {
        self.excerpts.inline(&self.bytes(span))
    }

    pub fn expression(&self, written: &Expr) -> String {
        self.inline(written.span)
    }

    pub fn optional(&self, written: &Option<Expr>) -> Option<String> {
        written.as_ref().map(|written| self.expression(written))
    }

    /// The bytes between a block's braces.
    pub fn inside(&self, block: &Block) -> Range<usize> {
        let Range { start, end } = self.bytes(block.span);
        start + 1..end - 1
    }

    pub fn code(&self, block: &Block) -> Element {
        Element::new("code").text(self.excerpts.statements(&self.inside(block)))
    }

    /// The first declaration at file level that is named in a piece of text.
    pub fn named_item(&self, span: Span) -> Option<Item> {
        self.symbols(span).find(|symbol| matches!(symbol.kind, SymbolKind::Item(_)))?.owner
    }

    /// Adds a type or the like, and a link to the document that declares it.
    pub fn typed<'t>(&self, element: Element, attribute: &str, written: impl Into<Option<&'t TypeRef>>) -> Element {
        let Some(written) = written.into() else { return element };
        self.linked(element, attribute, written.span)
    }

    pub fn linked(&self, element: Element, attribute: &str, span: Span) -> Element {
        let link = self.named_item(span).and_then(|item| self.contents.link(self.db, item));
        element.with(attribute, self.inline(span)).link("href", link)
    }

    pub fn generics(&self, written: &[TypeParameter]) -> Vec<Element> {
        let parameter = |TypeParameter { name, bound }: &TypeParameter| {
            self.typed(Element::new("typeParameter").with("name", &name.text), "bound", bound)
        };
        written.iter().map(parameter).collect()
    }

    pub fn plain_port(&self, PlainPort { name, direction, is_optional, length, ty }: &PlainPort) -> Element {
        let port = self.typed(port(*direction, &name.text), "type", ty);
        port.maybe("length", self.optional(length)).flag("optional", *is_optional)
    }

    pub fn function(&self, Function { name, generics, parameters, result, body, library }: &Function) -> Element {
        let parameters = parameters
            .iter()
            .map(|(name, ty)| self.typed(Element::new("parameter").with("name", &name.text), "type", ty));
        let function = self.typed(Element::new("function").with("name", &name.text), "result", result);
        let function = function.maybe("library", standard_name(library)).children(self.generics(generics));
        function.children(parameters).children(library.is_none().then(|| self.code(body)))
    }
}

/// What follows `extern`.
pub(super) fn standard_name(written: &Option<Expr>) -> Option<&str> {
    if let ExprKind::String(name) = &*written.as_ref()?.kind { Some(name) } else { None }
}

pub(super) fn port(direction: Direction, name: &str) -> Element {
    Element::new(if direction == Direction::In { "input" } else { "output" }).with("name", name)
}
