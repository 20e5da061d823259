//! The state of one proof: the conditions that have been collected so far.

use crate::conditions::{Circuit, Level, Override};
use crate::logic::{Oracle, Term};
use compsim_check::types::Type;
use compsim_check::{Db, File, Item, Location, Name, Workspace};
use compsim_runtime::time::Resolution;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// Something that must hold for the model to be correct.
pub(crate) struct Condition {
    /// Can hold wherever the claim is false.
    pub breach: Term,
    pub claim: String,
    pub location: Location,
    /// Whether it only says that something which has no translation is never reached.
    pub is_untranslated: bool,
}

pub(crate) struct Prover<'db, 's> {
    pub db: &'db dyn Db,
    pub oracle: Oracle<'s>,
    /// Names on the command line mean what they do in its file.
    pub scope: Item,
    pub overrides: Vec<Override>,
    pub conditions: Vec<Condition>,
    /// Labels and strings, each of which stands for its index.
    pub texts: IndexSet<Name>,
    /// The components from the top down to the current one.
    pub levels: Vec<Level>,
    pub circuits: Vec<Circuit>,
    /// The interfaces behind which no implementation was chosen.
    pub trusted: IndexSet<Name>,
    pub sound_files: FxHashMap<File, bool>,
    pub tested_types: IndexSet<Type>,
    /// Whether some recursion could not be shown to end.
    pub may_not_end: bool,
}

impl<'db, 's> Prover<'db, 's> {
    pub fn new(db: &'db dyn Db, oracle: Oracle<'s>, scope: Item, overrides: Vec<Override>) -> Self {
        let (conditions, levels, circuits, trusted, sound_files, tested_types) = Default::default();
        let texts = IndexSet::from([Name::default()]);
        Prover {
            db,
            oracle,
            scope,
            conditions,
            texts,
            levels,
            circuits,
            trusted,
            sound_files,
            tested_types,
            overrides,
            may_not_end: false,
        }
    }

    pub fn resolution(&self) -> Resolution {
        Workspace::get(self.db).resolution(self.db)
    }

    pub fn text(&mut self, text: &str) -> Term {
        Term::from(self.texts.insert_full(text.into()).0 as i128)
    }

    /// Wherever the facts hold, `holds` must.
    pub fn demand(&mut self, facts: Term, holds: Term, location: Location, claim: impl Into<String>) {
        self.add(facts & !holds, location, claim.into(), false);
    }

    /// Wherever the facts hold, the prover is at a loss. `what` has no translation.
    pub fn give_up(&mut self, facts: Term, location: Location, what: &str) {
        self.add(facts, location, format!("cannot reason about {what}"), true);
    }

    /// Gives up on this place if it is.
    pub fn is_out_of_time(&mut self, facts: Term, location: Location) -> bool {
        let is_late = self.oracle.is_out_of_time();
        if is_late {
            self.give_up(facts, location, "this in the time given");
        }
        is_late
    }

    fn add(&mut self, breach: Term, location: Location, claim: String, is_untranslated: bool) {
        if !breach.is(false) {
            self.conditions.push(Condition { breach, claim, location, is_untranslated });
        }
    }
}
