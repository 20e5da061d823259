//! Every name in a file with what it means: declarations from the outline, and uses from the checker.

use crate::document::{Document, touches, unquoted};
use crate::outline::outline;
use compsim_check::types::Type;
use compsim_check::{Db, Item, Symbol, find_item, item_mentions, parse};
use compsim_grammar::ast::ItemKind;
use compsim_grammar::{Class, PlacedItem};
use std::ops::Range;

#[derive(Clone)]
pub struct Occurrence {
    pub range: Range<usize>,
    pub symbol: Symbol,
    /// For a declaration: all of it.
    pub declares: Option<Range<usize>>,
    pub ty: Option<Type>,
}

impl<'db> Document<'db> {
    /// In the order of the text. A name that means two things, like a port of two interfaces, is there twice.
    pub(crate) fn occurrences(&self) -> Vec<Occurrence> {
        let mut found = self.imports();
        found.extend(self.items().flat_map(|(item, placed)| self.occurrences_in(item, placed)));
        found.sort_by_key(|occurrence| occurrence.range.start);
        found
    }

    pub(crate) fn occurrences_in(&self, item: Item, placed: &PlacedItem) -> Vec<Occurrence> {
        let outline = outline(self.db, item, placed);
        let declarations = outline.flattened().into_iter().map(|declared| Occurrence {
            range: declared.name.clone(),
            symbol: declared.symbol.clone(),
            declares: Some(declared.whole.clone()),
            ty: None,
        });
        let uses = item_mentions(self.db, item).into_iter().map(|mention| {
            let range = mention.span.resolve(&placed.anchors);
            Occurrence {
                declares: mention.is_declaration.then(|| range.clone()),
                range,
                symbol: mention.symbol.clone(),
                ty: mention.ty.clone(),
            }
        });
        let mut found: Vec<Occurrence> =
            declarations.chain(uses).filter(|occurrence| !occurrence.range.is_empty()).collect();
        found.sort_by_key(|occurrence| occurrence.range.start);
        found.dedup_by(|later, earlier| later.range == earlier.range && later.symbol == earlier.symbol);
        found
    }

    fn imports(&self) -> Vec<Occurrence> {
        let mut found = Vec::new();
        for placed in &parse(self.db, self.file).items {
            let ItemKind::Use(import) = &placed.item.kind else { continue };
            for named in import.names.iter().flatten() {
                let Some(item) =
                    find_item(self.db, self.file, &format!("{}.{}", import.package.dotted(), named.name.text))
                else {
                    continue;
                };
                found.extend([Some(&named.name), named.alias.as_ref()].into_iter().flatten().map(|name| Occurrence {
                    range: name.span.resolve(&placed.anchors),
                    symbol: Symbol::of_item(self.db, item),
                    declares: None,
                    ty: None,
                }));
            }
        }
        found
    }

    pub(crate) fn occurrence_at(&self, offset: usize) -> Option<Occurrence> {
        let inside = self.item_at(offset).map(|(item, placed)| self.occurrences_in(item, placed)).unwrap_or_default();
        let found = inside.into_iter().chain(self.imports()).find(|occurrence| touches(&occurrence.range, offset));
        found.or_else(|| self.guess(offset))
    }

    /// The checker never sees a statement that is half typed, so a name in one is looked up by its spelling.
    fn guess(&self, offset: usize) -> Option<Occurrence> {
        let word = self
            .code_in(0..offset + 1)
            .iter()
            .rev()
            .take(2)
            .find(|lexeme| lexeme.is_word() && touches(&lexeme.range(), offset))?;
        let (item, placed) = self.item_at(offset).filter(|(_, placed)| placed.item.damage.is_some())?;
        let name = unquoted(word.text);
        let own = self
            .visible(item, placed, word.start)
            .into_iter()
            .find(|visible| visible.symbol.name == name && word.class == Class::Name);
        let symbol = own
            .map(|own| own.symbol)
            .or_else(|| Some(Symbol::of_item(self.db, find_item(self.db, self.file, name)?)))?;
        Some(Occurrence { range: word.range(), symbol, declares: None, ty: None })
    }

    /// What the item declares, without the locals that are out of scope at the offset. Inner locals come first.
    pub(crate) fn visible(&self, item: Item, placed: &PlacedItem, offset: usize) -> Vec<Occurrence> {
        let is_visible = |found: &Occurrence| {
            found.declares.is_some() && (!found.symbol.is_local() || self.is_in_scope(found.range.clone(), offset))
        };
        let mut visible: Vec<Occurrence> = self.occurrences_in(item, placed).into_iter().filter(is_visible).collect();
        visible.sort_by_key(|found| (!found.symbol.is_local(), usize::MAX - found.range.start));
        visible
    }

    /// A `let` or `var` lasts to the end of its block; any other local to the end of the statement that binds it.
    fn is_in_scope(&self, declared: Range<usize>, offset: usize) -> bool {
        let is_let = self.code_in(0..declared.start).last().is_some_and(|before| matches!(before.text, "let" | "var"));
        let mut depth = 0;
        let ends_scope = |text: &str| {
            depth += i32::from(text == "{") - i32::from(text == "}");
            depth < 0 || !is_let && depth == 0 && matches!(text, "}" | ";")
        };
        declared.end < offset && !self.code_in(declared.end..offset).iter().map(|lexeme| lexeme.text).any(ends_scope)
    }
}

/// Where a symbol is declared. A part may be declared in several places.
pub fn declarations<'db>(db: &'db dyn Db, symbol: &Symbol) -> Option<(Document<'db>, Vec<Occurrence>)> {
    let document = Document::of_item(db, symbol.owner?);
    let (item, placed) = document.items().find(|(item, _)| Some(*item) == symbol.owner)?;
    let found = document
        .occurrences_in(item, placed)
        .into_iter()
        .filter(|found| found.symbol == *symbol && found.declares.is_some())
        .collect();
    Some((document, found))
}

/// Every occurrence in the project of any of the symbols.
pub fn search<'db>(db: &'db dyn Db, symbols: &[Symbol]) -> Vec<(Document<'db>, Vec<Occurrence>)> {
    // Even an import under another name spells the name once.
    let may_mention = |document: &Document| symbols.iter().any(|symbol| document.text.contains(symbol.name.as_str()));
    let with_occurrences = |document: Document<'db>| {
        let mut found: Vec<Occurrence> =
            document.occurrences().into_iter().filter(|found| symbols.contains(&found.symbol)).collect();
        found.dedup_by_key(|found| found.range.start);
        (!found.is_empty()).then_some((document, found))
    };
    Document::all(db).filter(may_mention).filter_map(with_occurrences).collect()
}
