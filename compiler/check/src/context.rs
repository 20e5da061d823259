//! What every check of an item needs: its file's names, its type parameters, and a place for diagnostics.

use crate::inheritance::{bases, lacks_base};
use crate::items::written_syntax;
use crate::names::{Lookup, has_broken_wildcard, look_up, namesakes, package_item, package_items_in, visible_items};
use crate::types::Type;
use crate::{Checked, Code, Db, Diagnostic, Item, ItemKind, Location, Mention, Name, Remedy, Span, Symbol, closest};
use compsim_grammar::ast;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub(crate) struct Context<'db> {
    pub db: &'db dyn Db,
    pub item: Item,
    pub generics: Vec<Type>,
    pub diagnostics: Vec<Diagnostic>,
    /// The names of declarations that are refused for where they stand.
    pub misplaced: Vec<Name>,
    pub mentions: RefCell<Vec<Mention>>,
}

impl<'db> Context<'db> {
    /// A context in which the item's own type parameters are in scope.
    pub fn new(db: &'db dyn Db, item: Item) -> Self {
        Context { generics: crate::declarations::generics(db, item).value.clone(), ..Context::bare(db, item) }
    }

    pub fn bare(db: &'db dyn Db, item: Item) -> Self {
        Context {
            db,
            item,
            generics: Vec::new(),
            diagnostics: Vec::new(),
            misplaced: Vec::new(),
            mentions: RefCell::default(),
        }
    }

    pub fn finish<T>(self, value: T) -> Checked<T> {
        Checked { value, diagnostics: self.diagnostics, mentions: self.mentions.into_inner() }
    }

    pub fn at(&self, span: Span) -> Location {
        Location::of(self.db, self.item, span)
    }

    pub fn diagnostic(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.at(span), message)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(self.diagnostic(code, span, message));
    }

    pub fn error_with_help(&mut self, code: Code, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(self.diagnostic(code, span, message).help(help));
    }

    /// Whether a misplaced declaration, or text lost to a syntax error, may have declared the name.
    pub fn is_lost(&self, name: &str) -> bool {
        let texts = std::iter::once(&self.item).chain(bases(self.db, self.item));
        let damages = texts.flat_map(|&item| &written_syntax(self.db, item).damage);
        name.is_empty()
            || lacks_base(self.db, self.item) && !self.is_base(name)
            || damages.flat_map(|damage| &damage.names).chain(&self.misplaced).any(|lost| lost == name)
    }

    fn is_base(&self, name: &str) -> bool {
        let base = crate::inheritance::written_component(self.db, self.item).and_then(|it| it.base.as_ref());
        base.is_some_and(|base| base.path.0.iter().any(|step| step.text == name))
    }

    /// Reports a name that is not among `candidates`.
    pub fn unknown<S: AsRef<str>>(
        &mut self,
        name: &ast::Name,
        message: String,
        candidates: impl IntoIterator<Item = S>,
    ) {
        if !self.is_lost(&name.text) {
            self.report(self.diagnostic(Code::UnknownName, name.span, message).suggest(&name.text, candidates));
        }
    }

    /// Notes a declaration among `seen`. Reports it, and gives `false`, if the name is taken.
    pub fn declare(&mut self, seen: &mut FxHashMap<Name, Location>, name: &ast::Name) -> bool {
        let Some(&first) = seen.get(&name.text) else {
            seen.insert(name.text.clone(), self.at(name.span));
            return true;
        };
        self.report(duplicate(&name.text, self.at(name.span), first));
        false
    }

    /// The item that a path begins with, and how many of its names that takes.
    pub fn find_prefix(&self, path: &[ast::Name]) -> (Lookup, usize) {
        let (lookup, length) = self.look_up_prefix(path);
        if let Lookup::Found(item) = lookup {
            self.mention(&path[length - 1], Symbol::of_item(self.db, item), None);
        }
        (lookup, length)
    }

    fn look_up_prefix(&self, path: &[ast::Name]) -> (Lookup, usize) {
        let plain = look_up(self.db, self.file_at(path[0].span), path[0].text.clone());
        if plain != Lookup::Missing {
            return (plain, 1);
        }
        for length in (1..path.len()).rev() {
            if let Some(item) = self.package_item(path, length) {
                let is_broken = item.kind(self.db) == ItemKind::Broken;
                return (if is_broken { Lookup::Broken } else { Lookup::Found(item) }, length + 1);
            }
        }
        (Lookup::Missing, 0)
    }

    /// What follows the first `length` names of a path, if those are a package.
    fn package_item(&self, path: &[ast::Name], length: usize) -> Option<Item> {
        package_item(self.db, self.file_at(path[0].span), dotted(&path[..length]), path[length].text.clone())
    }

    /// The item of one of the `kinds` that the whole path names. `others` are further names to suggest.
    pub fn find(&mut self, path: &[ast::Name], what: &str, kinds: &[ItemKind], others: &[&str]) -> Option<Item> {
        let span = path[0].span.to(path[path.len() - 1].span);
        let lookup = match self.find_prefix(path) {
            (Lookup::Found(_), length) if length < path.len() => {
                self.package_item(path, path.len() - 1).map_or(Lookup::Missing, Lookup::Found)
            }
            (lookup, _) => lookup,
        };
        match lookup {
            Lookup::Found(item) if kinds.contains(&item.kind(self.db)) => return Some(item),
            Lookup::Found(item) => {
                let message = format!("`{}` is {}, not {what}", dotted(path), item.kind(self.db).description());
                let diagnostic = self.diagnostic(Code::TypeMismatch, span, message);
                self.report(diagnostic.label(item.location(self.db), "declared here"));
            }
            Lookup::Ambiguous(one, other) => {
                let [one, other] = [one, other].map(|item| item.full_name_in(self.db, self.item.file(self.db)));
                let message = format!("`{}` could be `{one}` or `{other}`", path[0].text);
                self.error_with_help(Code::DuplicateName, span, message, format!("choose one, as in `use {one};`"));
            }
            Lookup::Broken => {}
            Lookup::Missing => self.report_missing(path, what, kinds, others),
        }
        None
    }

    fn report_missing(&mut self, path: &[ast::Name], what: &str, kinds: &[ItemKind], others: &[&str]) {
        let db = self.db;
        let file = self.file_at(path[0].span);
        if path.iter().any(|name| self.is_lost(&name.text)) || has_broken_wildcard(db, file) {
            return;
        }
        let visible = visible_items(db, file);
        let suitable = visible.iter().filter(|(_, item)| kinds.contains(&item.kind(db))).map(|(name, _)| name.as_str());
        let first = &path[0];
        let similar = closest(&first.text, others.iter().copied().chain(suitable));
        let ambiguous = |end| crate::files::ambiguous_package(db, file, &dotted(&path[..end]), self.at(first.span));
        if let Some(ambiguity) = (1..path.len()).find_map(ambiguous) {
            return self.report(ambiguity);
        }
        let known =
            (1..path.len()).rev().find_map(|end| Some((end, package_items_in(db, file, &dotted(&path[..end]))?)));
        if let Some((end, items)) = known {
            let message = format!("the package `{}` has no `{}`", dotted(&path[..end]), path[end].text);
            return self.unknown(&path[end], message, items.keys());
        }
        let diagnostic = self.diagnostic(Code::UnknownName, first.span, format!("cannot find {what} `{}`", first.text));
        // The library's names are common words, so a slip in one of the file's own is more likely.
        let is_slip = similar.is_some_and(|similar| !others.contains(&similar));
        let is_likely = |item: &Item| !item.file(db).is_standard(db) || !is_slip && kinds.contains(&item.kind(db));
        let home = namesakes(db, file, &first.text).into_iter().find(is_likely);
        self.report(match (home, similar) {
            (Some(item), _) => Diagnostic {
                remedy: Some(Remedy::Import(first.text.clone())),
                ..diagnostic.help(format!("import it with `use {};`", item.full_name_in(db, file)))
            },
            (None, Some(similar)) => diagnostic.instead_of(&first.text, similar),
            (None, None) => diagnostic,
        });
    }
}

pub(crate) fn dotted(path: &[ast::Name]) -> String {
    path.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(".")
}

pub(crate) fn duplicate(name: &str, second: Location, first: Location) -> Diagnostic {
    Diagnostic::new(Code::DuplicateName, second, format!("`{name}` is declared twice"))
        .label(second, "declared again here")
        .label(first, "first declared here")
        .help("rename or remove one of them")
}

/// "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The result of a query that needed itself.
pub(crate) fn cyclic<T>(db: &dyn Db, item: Item, value: T) -> Checked<T> {
    let message = format!("`{}` is defined in terms of itself", item.name(db));
    let diagnostic = Diagnostic::new(Code::CyclicDefinition, item.location(db), message);
    Checked {
        value,
        diagnostics: vec![diagnostic.help("break the cycle: no definition may need its own result")],
        mentions: Vec::new(),
    }
}
