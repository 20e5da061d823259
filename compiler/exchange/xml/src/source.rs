//! Comp text that is being written from XML. The formatter indents it afterwards, and keeps its line breaks.

use compsim_check::{Code, Db, Diagnostic, File, Location};
use std::collections::HashMap;
use std::fmt::Write;

#[derive(Clone, Default)]
pub struct Source {
    text: String,
    /// From each of these bytes on, the text stands for that place in a document.
    origins: Vec<(usize, Location)>,
}

impl Source {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place in a document that a byte of the text comes from.
    pub(crate) fn origin(&self, offset: usize) -> Option<Location> {
        let passed = self.origins.partition_point(|(start, _)| *start <= offset);
        Some(self.origins.get(passed.saturating_sub(1))?.1)
    }

    /// Has mistakes in the text that follows reported at this place.
    pub(crate) fn mark(&mut self, origin: Location) {
        self.origins.push((self.text.len(), origin));
    }

    pub(crate) fn push(&mut self, text: &str) {
        self.text += text;
    }

    pub(crate) fn line(&mut self, text: &str) {
        self.text += text;
        self.text.push('\n');
    }

    pub(crate) fn trim_end(&mut self) {
        self.text.truncate(self.text.trim_end().len());
        self.origins.truncate(self.origins.partition_point(|(start, _)| *start <= self.text.len()));
    }

    pub(crate) fn end_line(&mut self) {
        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
    }

    pub(crate) fn append(&mut self, other: Source) {
        let shift = self.text.len();
        self.origins.extend(other.origins.into_iter().map(|(start, origin)| (start + shift, origin)));
        self.text += &other.text;
    }

    pub(crate) fn documentation(&mut self, prose: &str) {
        self.prose("///", prose);
    }

    pub(crate) fn comment(&mut self, prose: &str) {
        self.prose("//", prose);
    }

    fn prose(&mut self, sign: &str, prose: &str) {
        for line in tidy(prose).lines() {
            self.line(format!("{sign} {line}").trim_end());
        }
    }
}

/// Without blank lines around it, spaces at the ends of its lines, and the indentation that its lines share.
pub(crate) fn tidy(prose: &str) -> String {
    let lines: Vec<&str> = prose.trim_end().split(['\n', '\r']).map(str::trim_end).collect();
    let written = || lines.iter().skip_while(|line| line.is_empty());
    let indentation = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = written().filter(|line| !line.is_empty()).map(indentation).min().unwrap_or(0);
    written().map(|line| line.get(shared..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
}

/// Any text as a name, in back quotes if need be. What no name can hold becomes `_`.
pub(crate) fn name(text: &str) -> String {
    let possible = if text.is_empty() { "_".to_owned() } else { text.replace(['`', '\n', '\r'], "_") };
    compsim_grammar::quote_name(&possible).into_owned()
}

/// Any text as a string literal.
pub(crate) fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => literal.extend(character.escape_default()),
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                _ = write!(literal, "{}", character.escape_unicode());
            }
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// For text that stands where an attribute needs an expression.
pub(crate) fn quoting_advice(attribute: &str, text: &str) -> String {
    format!("a string needs quotes of its own, as in `{attribute}='{}'`", string(text).replace('\'', "&apos;"))
}

/// Moves a diagnostic from Comp text to the places in the documents that this text stands for.
pub fn relocate(db: &dyn Db, sources: &HashMap<File, &Source>, diagnostic: &mut Diagnostic) {
    let origin = |location: Location| {
        let (file, range) = location.resolve(db)?;
        sources.get(&file)?.origin(range.start)
    };
    let labels = diagnostic.labels.iter_mut().map(|label| &mut label.location);
    for location in labels.chain([&mut diagnostic.location]) {
        *location = origin(*location).unwrap_or(*location);
    }
    if diagnostic.code == Code::UnknownName
        && let Some((file, range)) = diagnostic.location.resolve(db)
        && let Some((attribute @ ("default" | "expr" | "message"), quoted)) =
            file.text(db).get(range).and_then(|written| written.split_once('='))
        && let Some(word) = Some(quoted.trim_matches(['"', '\''])).filter(|word| name(word) == *word)
    {
        diagnostic.notes.push(quoting_advice(attribute, word));
    }
}
