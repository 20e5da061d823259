//! Diagnostics as plain data, for the terminal and the editor alike.

use crate::items::placed_item;
use crate::{Code, Db, File, Item, Mention, Name};
use compsim_grammar::Span;
use std::fmt::Display;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// Stays the same when the item moves.
    Item(Item, Span),
    /// The first byte and the one past the last.
    File(File, usize, usize),
    CommandLine,
}

impl Location {
    pub fn resolve(self, db: &dyn Db) -> Option<(File, Range<usize>)> {
        match self.at_home(db) {
            Location::Item(item, span) => Some((item.file(db), span.resolve(&placed_item(db, item)?.anchors))),
            Location::File(file, start, end) => Some((file, start..end)),
            Location::CommandLine => None,
        }
    }

    /// What is written there.
    pub fn text(self, db: &dyn Db) -> Option<&str> {
        self.resolve(db).and_then(|(file, range)| file.text(db).get(range))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub location: Location,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub location: Location,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub remedy: Option<Remedy>,
}

/// What the help says, in a form that an editor can apply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Remedy {
    Replace { written: Name, meant: Name },
    Import(Name),
}

impl Diagnostic {
    pub fn new(code: Code, location: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            location,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            remedy: None,
        }
    }

    pub fn label(mut self, location: Location, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { location, text: text.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn instead_of(self, written: &str, meant: &str) -> Diagnostic {
        let remedy = Some(Remedy::Replace { written: written.into(), meant: meant.into() });
        Diagnostic { remedy, ..self.help(format!("did you mean `{meant}`?")) }
    }

    /// Helps with the candidate that `written` is probably a misspelling of, or else lists a few candidates.
    pub fn suggest<S: AsRef<str>>(self, written: &str, candidates: impl IntoIterator<Item = S>) -> Diagnostic {
        let candidates: Vec<S> = candidates.into_iter().collect();
        match closest(written, &candidates) {
            Some(name) => self.instead_of(written, name.as_ref()),
            None if (1..=6).contains(&candidates.len()) => {
                self.help(format!("expected {}", listing(candidates.iter().map(S::as_ref), "or")))
            }
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        !self.code.is_warning()
    }
}

/// The result of a query, with what went wrong on the way. The value is usable either way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checked<T> {
    pub value: T,
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) mentions: Vec<Mention>,
}

/// The candidate nearest to `written`, if it is near enough to be what was meant.
pub fn closest<S: AsRef<str>>(written: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let lowered = written.to_lowercase();
    let length = written.chars().count();
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    let is_plausible = |candidate: &S| {
        let candidate = candidate.as_ref();
        candidate != written && candidate.len().abs_diff(written.len()) <= 8 && length <= 100
    };
    let distance = |candidate: &S| strsim::osa_distance(&lowered, &candidate.as_ref().to_lowercase());
    let scored = candidates.into_iter().filter(is_plausible).map(|candidate| (distance(&candidate), candidate));
    scored.filter(|(distance, _)| *distance <= allowed).min_by_key(|(distance, _)| *distance).map(|(_, name)| name)
}

/// Names in back quotes, as a sentence lists them: `a`, `b` and `c`. A long list is cut short.
pub fn listing(names: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const MOST: usize = 8;
    let mut names = names.into_iter();
    let mut words: Vec<String> = names.by_ref().take(MOST).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// Def. 9. Some such connections are seen in the text, and others only when their indices are known.
pub fn self_connection(owner: &str, connection: Location, ends: [Location; 2]) -> Diagnostic {
    Diagnostic::new(Code::SelfConnection, connection, format!("both ends of this connection are on `{owner}`"))
        .label(ends[0], "this end")
        .label(ends[1], "and this one")
        .help("`<->` joins two different parts, or a part and `this`; only plain ports can lead back to their owner")
}
