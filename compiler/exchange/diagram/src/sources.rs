//! Tying the elements of a picture to their text, and to the errors in it.

use compsim_check::{Db, Diagnostic, File, Item, Location};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How many errors one tooltip lists.
const MOST_MESSAGES: usize = 5;

#[derive(Clone)]
pub(crate) struct Source {
    pub tooltip: String,
    pub place: Option<Place>,
    pub has_error: bool,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub path: String,
    pub line: usize,
    /// In UTF-16 units, as editors count.
    pub column: usize,
}

struct Error<'a> {
    diagnostic: &'a Diagnostic,
    start: Option<(File, usize)>,
    is_shown: bool,
}

pub(crate) struct Sources<'a> {
    pub db: &'a dyn Db,
    link: &'a dyn Fn(File) -> String,
    errors: Vec<Error<'a>>,
    line_starts: FxHashMap<File, Vec<usize>>,
}

impl<'a> Sources<'a> {
    pub fn new(db: &'a dyn Db, diagnostics: &'a [Diagnostic], link: &'a dyn Fn(File) -> String) -> Self {
        let error = |diagnostic: &'a Diagnostic| {
            let start = diagnostic.location.resolve(db).map(|(file, range)| (file, range.start));
            Error { diagnostic, start, is_shown: false }
        };
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(error).collect();
        Sources { db, link, errors, line_starts: FxHashMap::default() }
    }

    pub fn text(&self, location: Location) -> &'a str {
        location.resolve(self.db).and_then(|(file, range)| file.text(self.db).get(range)).unwrap_or_default()
    }

    /// From a declaration's name to its end, or to the end of the line.
    pub fn declaration(&self, name: Location) -> Location {
        let Some((file, Range { start, end })) = name.resolve(self.db) else { return name };
        let rest = file.text(self.db).get(end..).unwrap_or_default();
        Location::File(file, start, end + rest.find([';', '\n']).unwrap_or(rest.len()))
    }

    /// For an element that is written at `location`.
    pub fn source(&mut self, location: Location, tooltip: String) -> Source {
        let place = location.resolve(self.db).map(|(file, range)| self.place(file, range.start));
        let mut source = Source { tooltip, place, has_error: false };
        self.add_errors_at(&mut source, location);
        source
    }

    pub fn add_errors_at(&mut self, source: &mut Source, location: Location) {
        let Some((file, range)) = location.resolve(self.db) else { return };
        self.add_errors(source, |error| error.starts_in(file, &range));
    }

    /// For a port: the errors of its part that point to the port's declaration.
    pub fn add_errors_about(&mut self, source: &mut Source, part: Location, port: Location) {
        let Some((file, range)) = part.resolve(self.db) else { return };
        self.add_errors(source, |error| {
            error.starts_in(file, &range) && error.diagnostic.labels.iter().any(|label| label.location == port)
        });
    }

    /// For a box that hides the text of its component.
    pub fn add_errors_of(&mut self, source: &mut Source, item: Item) {
        self.add_errors(source, |error| error.is_in(item));
    }

    /// For the frame: the component's errors that no element in it has taken.
    pub fn add_remaining_errors_of(&mut self, source: &mut Source, item: Item) {
        self.add_errors(source, |error| !error.is_shown && error.is_in(item));
    }

    /// The messages of the errors that no element has taken so far.
    pub fn remaining_errors(&self) -> Vec<&'a str> {
        self.errors.iter().filter(|error| !error.is_shown).map(|error| error.diagnostic.message.as_str()).collect()
    }

    fn add_errors(&mut self, source: &mut Source, applies: impl Fn(&Error) -> bool) {
        for (index, error) in self.errors.iter_mut().filter(|error| applies(error)).enumerate() {
            (error.is_shown, source.has_error) = (true, true);
            if index < MOST_MESSAGES && !source.tooltip.contains(&error.diagnostic.message) {
                source.tooltip += &format!("\nerror: {}", error.diagnostic.message);
            }
        }
    }

    fn place(&mut self, file: File, offset: usize) -> Place {
        let text = file.text(self.db);
        let starts = self
            .line_starts
            .entry(file)
            .or_insert_with(|| [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect());
        let line = starts.partition_point(|&start| start <= offset);
        let before = text.get(starts[line - 1]..offset).unwrap_or_default();
        Place { path: (self.link)(file), line, column: before.encode_utf16().count() + 1 }
    }
}

impl Error<'_> {
    fn starts_in(&self, file: File, range: &Range<usize>) -> bool {
        self.start.is_some_and(|(found, at)| found == file && range.contains(&at))
    }

    fn is_in(&self, item: Item) -> bool {
        matches!(self.diagnostic.location, Location::Item(found, _) if found == item)
    }
}
