//! Collecting diagnostics so that one mistake gives one, however many instances and loop turns run into it.

use compsim_check::{Code, Diagnostic, Location};
use indexmap::IndexMap;

/// What makes two diagnostics the same mistake. Options on the command line have no place to tell them apart.
pub(crate) fn identity(diagnostic: &Diagnostic) -> (Code, Location, Option<String>) {
    let is_option = diagnostic.location == Location::CommandLine;
    (diagnostic.code, diagnostic.location, is_option.then(|| diagnostic.message.clone()))
}

#[derive(Default)]
pub(crate) struct Report {
    /// Each diagnostic, and how often it came up again.
    found: IndexMap<(Code, Location, Option<String>), (Diagnostic, usize)>,
    /// Nobody will read it, so every complaint counts as a repetition and none is worded.
    pub is_muted: bool,
    /// How often an error has come up.
    pub complaints: usize,
}

impl Report {
    /// Counts a repetition, if it is one. That spares the caller wording a message.
    pub fn repeats(&mut self, code: Code, location: Location) -> bool {
        self.complaints += usize::from(!code.is_warning());
        self.is_muted || self.found.get_mut(&(code, location, None)).map(|(_, repeats)| *repeats += 1).is_some()
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.complaints += usize::from(diagnostic.is_error());
        self.found.entry(identity(&diagnostic)).or_insert((diagnostic, 0));
    }

    pub fn has_errors(&self) -> bool {
        self.found.values().any(|(diagnostic, _)| diagnostic.is_error())
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let counted = |(diagnostic, repeats): (Diagnostic, usize)| match repeats {
            0 => diagnostic,
            1 => diagnostic.note("the same happens once more"),
            _ => diagnostic.note(format!("the same happens {repeats} more times")),
        };
        self.found.into_values().map(counted).collect()
    }
}
