//! One file, as the features see it.

use crate::lines::{Lines, file_lines};
use compsim_check::{Db, File, Item, Span, Workspace, file_items, parse};
use compsim_grammar::{Class, Lexeme, PlacedItem};
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

/// A replacement of some bytes of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: Range<usize>,
    pub text: String,
}

pub struct Document<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) file: File,
    pub(crate) text: &'db str,
    /// The code and the comments.
    lexemes: OnceCell<(Vec<Lexeme<'db>>, Vec<Lexeme<'db>>)>,
}

impl<'db> Document<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> Self {
        Document { db, file, text: file.text(db), lexemes: OnceCell::new() }
    }

    pub(crate) fn of_item(db: &'db dyn Db, item: Item) -> Self {
        Document::new(db, item.file(db))
    }

    /// Every file of the project.
    pub(crate) fn all(db: &'db dyn Db) -> impl Iterator<Item = Document<'db>> {
        Workspace::get(db).files(db).iter().map(move |&file| Document::new(db, file))
    }

    pub fn lines(&self) -> &'db Arc<Lines> {
        file_lines(self.db, self.file)
    }

    /// Replaces the range, in the file's own line ends.
    pub(crate) fn edit(&self, range: Range<usize>, text: &str) -> TextEdit {
        let text = if self.text.contains("\r\n") { text.replace('\n', "\r\n") } else { text.to_owned() };
        TextEdit { range, text }
    }

    /// The white space that the offset's line starts with.
    pub(crate) fn indentation(&self, offset: usize) -> &'db str {
        let line = &self.text[self.lines().start_of_line(offset)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    fn split_lexemes(&self) -> &(Vec<Lexeme<'db>>, Vec<Lexeme<'db>>) {
        let split = || {
            compsim_grammar::lexemes(self.text, parse(self.db, self.file))
                .into_iter()
                .partition(|lexeme| lexeme.class != Class::Comment)
        };
        self.lexemes.get_or_init(split)
    }

    /// The lexemes that are no comments.
    pub(crate) fn code(&self) -> &[Lexeme<'db>] {
        &self.split_lexemes().0
    }

    pub(crate) fn comments(&self) -> &[Lexeme<'db>] {
        &self.split_lexemes().1
    }

    /// The lexemes that start in the range.
    pub(crate) fn code_in(&self, range: Range<usize>) -> &[Lexeme<'db>] {
        let [first, end] =
            [range.start, range.end].map(|offset| self.code().partition_point(|lexeme| lexeme.start < offset));
        &self.code()[first..end.max(first)]
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = (Item, &'db PlacedItem)> + use<'db> {
        let named = parse(self.db, self.file).items.iter().filter(|placed| placed.item.name().is_some());
        file_items(self.db, self.file).iter().copied().zip(named)
    }

    /// The last item that starts before the offset. One that is being typed may not reach that far yet.
    pub(crate) fn item_at(&self, offset: usize) -> Option<(Item, &'db PlacedItem)> {
        self.items().take_while(|(_, placed)| placed.range.start <= offset).last()
    }

    pub(crate) fn resolve(&self, item: Item, span: Span) -> Range<usize> {
        let resolved = compsim_check::Location::Item(item, span).resolve(self.db);
        resolved.filter(|(file, _)| *file == item.file(self.db)).map(|(_, range)| range).unwrap_or_default()
    }

    /// The edit that imports an item, unless its plain name means it already.
    pub(crate) fn import(&self, item: Item) -> Option<TextEdit> {
        if compsim_check::find_item(self.db, self.file, &item.name(self.db)).is_some() {
            return None;
        }
        let names: Vec<String> = item
            .full_name_in(self.db, self.file)
            .split('.')
            .map(|name| compsim_grammar::quote_name(name).into_owned())
            .collect();
        let is_heading = |placed: &&PlacedItem| placed.item.name().is_none() && placed.item.damage.is_none();
        Some(match parse(self.db, self.file).items.iter().take_while(is_heading).last() {
            Some(last) => {
                let gap =
                    if matches!(last.item.kind, compsim_grammar::ast::ItemKind::Package(_)) { "\n\n" } else { "\n" };
                let end = self.end_of_line(last.range.end);
                self.edit(end..end, &format!("{gap}use {};", names.join(".")))
            }
            None => self.edit(0..0, &format!("use {};\n\n", names.join("."))),
        })
    }

    /// The end of the offset's line if only a comment follows the offset, and otherwise the offset.
    pub(crate) fn end_of_line(&self, offset: usize) -> usize {
        let rest = self.text[offset..].split(['\r', '\n']).next().unwrap_or_default();
        if rest.trim().is_empty() || rest.trim_start().starts_with("//") { offset + rest.len() } else { offset }
    }
}

/// Whether the cursor at `offset` is in the range or at its end.
pub(crate) fn touches(range: &Range<usize>, offset: usize) -> bool {
    (range.start..=range.end).contains(&offset)
}

/// A word without its back quotes.
pub(crate) fn unquoted(word: &str) -> &str {
    word.trim_matches('`')
}
