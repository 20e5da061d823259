//! A file's text for a project that has the files of its dependencies as its own, as an export and a library entry do.

use super::{original, unique_name};
use crate::names::{item_in, package_items_in, quoted_path};
use crate::{Db, File, Item, SymbolKind, file_items, item_mentions, parse, visible_items};
use compsim_grammar::{Class, Lexeme, PlacedItem, ast, quote_name};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::ops::Range;

type Edit = (Range<usize>, String);

/// Packages go by their unique names, and twins give way to their originals. The project's own lines stay in place.
pub fn standalone_text(db: &dyn Db, file: File) -> String {
    let parsed = parse(db, file);
    let mut text = file.text(db).to_owned();
    let mut lexemes = compsim_grammar::lexemes(file.text(db), parsed);
    lexemes.retain(|lexeme| lexeme.class != Class::Comment);
    let rewriter = Rewriter { db, file, lexemes };

    let mut edits = Vec::new();
    let mut items = file_items(db, file).iter();
    let mut end = 0;
    let package = quoted_path(file.package(db).unwrap_or_default());
    let imports = rewriter.imports_of_originals();
    match parsed.items.first().map(|first| (first, &first.item.kind)) {
        Some((first, ast::ItemKind::Package(name))) => {
            edits.push((name.span().resolve(&first.anchors), package));
            edits.push((first.range.end..first.range.end, imports));
        }
        _ if file.dependency(db).is_some() => edits.push((0..0, format!("package {package};{imports}\n"))),
        _ => edits.push((0..0, imports)),
    }
    for placed in &parsed.items {
        match (&placed.item.kind, placed.item.name().and_then(|_| items.next())) {
            (ast::ItemKind::Use(import), _) => edits.extend(rewriter.import(placed, import)),
            // Its documentation goes with it.
            (_, Some(&item)) if original(db, item) != item => edits.push((end..placed.range.end, String::new())),
            (_, Some(&item)) => edits.extend(rewriter.full_names(placed, item)),
            _ => {}
        }
        end = placed.range.end;
    }
    edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, &new));
    text
}

struct Rewriter<'db> {
    db: &'db dyn Db,
    file: File,
    lexemes: Vec<Lexeme<'db>>,
}

impl<'db> Rewriter<'db> {
    fn home(&self, item: Item) -> String {
        quoted_path(item.file(self.db).package(self.db).unwrap_or_default())
    }

    /// For the names that the file finds in its own package or through a `*`, and that will no longer be there.
    fn imports_of_originals(&self) -> String {
        let db = self.db;
        let file = self.file;
        let mut open = Vec::from_iter(file.package(db));
        let mut imported = FxHashSet::default();
        let uses = parse(db, file).items.iter().filter_map(|placed| match &placed.item.kind {
            ast::ItemKind::Use(import) => Some((import.package.dotted(), &import.names)),
            _ => None,
        });
        let uses: Vec<_> = uses.collect();
        for (package, names) in &uses {
            open.extend(unique_name(db, file, package).filter(|_| names.is_none()));
            imported.extend(names.iter().flatten().map(|import| &import.alias.as_ref().unwrap_or(&import.name).text));
        }
        let words: FxHashSet<&str> = self.lexemes.iter().map(|lexeme| lexeme.text.trim_matches('`')).collect();
        let is_gone = |(name, item): &(crate::Name, Item)| {
            words.contains(name.as_str())
                && !imported.contains(name)
                && item.file(db).package(db).is_some_and(|home| !open.contains(&home))
                && crate::find_item(db, file, name) == Some(*item)
        };
        let gone: IndexMap<_, _> = visible_items(db, file).into_iter().filter(is_gone).collect();
        gone.values().map(|item| format!(" use {};", item.written(db))).collect()
    }

    fn import(&self, placed: &PlacedItem, ast::Use { package, names }: &ast::Use) -> Option<Edit> {
        let written = package.dotted();
        let place = package.span().resolve(&placed.anchors);
        let items = package_items_in(self.db, self.file, &written)?;
        let mut by_home: IndexMap<String, Vec<String>> = IndexMap::new();
        for ast::Import { name, alias } in names.iter().flatten() {
            let alias = alias.as_ref().map_or(String::new(), |alias| format!(" as {}", quote_name(&alias.text)));
            let home = self.home(*items.get(&name.text)?);
            by_home.entry(home).or_default().push(format!("{}{alias}", quote_name(&name.text)));
        }
        if by_home.len() > 1 {
            let uses = by_home.iter().map(|(home, names)| format!("use {home}.{{{}}};", names.join(", ")));
            let line_ends = "\n".repeat(self.file.text(self.db)[placed.range.clone()].matches('\n').count());
            return Some((placed.range.clone(), uses.collect::<String>() + &line_ends));
        }
        let whole = || unique_name(self.db, self.file, &written).map(quoted_path);
        Some((place, by_home.into_keys().next().or_else(whole)?))
    }

    /// The packages before the names of declarations.
    fn full_names(&self, placed: &PlacedItem, item: Item) -> Vec<Edit> {
        let mentions = item_mentions(self.db, item).into_iter();
        let mentions = mentions.filter(|mention| matches!(mention.symbol.kind, SymbolKind::Item(_)));
        let edit = |mention: &crate::Mention| {
            let meant = mention.symbol.owner?;
            let start = mention.span.resolve(&placed.anchors).start;
            let before = &self.lexemes[..self.lexemes.partition_point(|lexeme| lexeme.start < start)];
            let steps = before.rchunks_exact(2).take_while(|pair| pair[0].is_word() && pair[1].text == ".");
            let mut steps: Vec<&Lexeme> = steps.map(|pair| &pair[0]).collect();
            steps.reverse();
            let written = steps.iter().map(|step| step.text.trim_matches('`')).collect::<Vec<_>>().join(".");
            let range = steps.first()?.start..steps.last()?.range().end;
            (item_in(self.db, self.file, &written, &meant.name(self.db)) == Some(meant))
                .then(|| (range, self.home(meant)))
        };
        let mut edits: Vec<Edit> = mentions.filter_map(edit).collect();
        edits.sort_by_key(|(range, _)| range.start);
        edits.dedup();
        edits
    }
}
