//! `--set` and `--use`, which may reach only some of the parts that a statement adds.

use crate::logic::{Term, all};
use crate::prover::Prover;
use compsim_check::types::Reference;
use compsim_check::{Db, Design, Item, ItemKind, find_in_any_package, find_item};
use compsim_elaborate::{Segment, parse_path, split_setting};

pub(crate) struct Override {
    path: Vec<Segment>,
    change: Change,
}

enum Change {
    Set { parameter: String, text: String },
    Use(Item),
}

/// The overrides whose paths can agree with an instance's so far, each with when it does.
#[derive(Clone, Default)]
pub(super) struct Active {
    overrides: Vec<(usize, Term)>,
    depth: usize,
}

impl Active {
    pub fn is_empty(&self) -> bool {
        self.overrides.is_empty()
    }
}

impl Override {
    /// Elaboration has reported those that cannot be read.
    pub fn of(db: &dyn Db, scope: Item, design: &Design) -> Vec<Override> {
        let settings = design.settings.iter().filter_map(|wish| {
            let (path, parameter) = split_setting(&wish.target);
            let change = Change::Set { parameter: parameter.to_owned(), text: wish.value.clone() };
            Some(Override { path: parse_path(path)?, change })
        });
        let choices = design.choices.iter().filter_map(|wish| {
            let name = wish.value.replace('`', "");
            let component = find_item(db, scope.file(db), &name).or_else(|| find_in_any_package(db, &name))?;
            Some(Override { path: parse_path(&wish.target)?, change: Change::Use(component) })
        });
        settings.chain(choices).collect()
    }

    /// The text that it gives to this parameter of the top.
    pub fn pins(&self, name: &str) -> Option<&str> {
        match &self.change {
            Change::Set { parameter, text } if self.path.is_empty() && parameter == name => Some(text),
            _ => None,
        }
    }
}

impl Prover<'_, '_> {
    pub(super) fn active_at_top(&self) -> Active {
        Active { overrides: (0..self.overrides.len()).map(|index| (index, Term::truth(true))).collect(), depth: 0 }
    }

    pub(super) fn descend(&self, parent: &Active, name: &str, indices: &[Term]) -> Active {
        let follow = |&(index, when): &(usize, Term)| {
            let Segment { name: wanted, indices: chosen } = self.overrides[index].path.get(parent.depth)?;
            let fits = (wanted == name || wanted == "*") && (chosen.is_empty() || chosen.len() == indices.len());
            let equal = chosen.iter().zip(indices).filter_map(|(it, index)| Some(index.equals(i128::from((*it)?))));
            fits.then(|| (index, when & all(equal)))
        };
        Active { overrides: parent.overrides.iter().filter_map(follow).collect(), depth: parent.depth + 1 }
    }

    fn here<'a>(&'a self, active: &'a Active) -> impl Iterator<Item = (&'a Change, Term)> {
        let all = active.overrides.iter().map(|&(index, when)| (&self.overrides[index], when));
        all.filter(|(it, _)| it.path.len() == active.depth).map(|(it, when)| (&it.change, when))
    }

    /// Each parameter that is set, its text, and when. Later ones win.
    pub(super) fn settings_here(&self, active: &Active) -> Vec<(String, String, Term)> {
        let set = |(change, when): (&Change, Term)| match change {
            Change::Set { parameter, text } => Some((parameter.clone(), text.clone(), when)),
            Change::Use(_) => None,
        };
        self.here(active).filter_map(set).collect()
    }

    /// The components that `--use` chooses for a part, each with when. `None` is one that does not fit.
    pub(super) fn choices_here(&self, active: &Active, declared: &Reference) -> Vec<(Option<Reference>, Term)> {
        let chosen = |(change, when): (&Change, Term)| match change {
            Change::Use(item) if *item == declared.item => Some((Some(declared.clone()), when)),
            Change::Use(item) => Some((declared.implemented_by(self.db, *item), when)),
            Change::Set { .. } => None,
        };
        self.here(active).filter_map(chosen).collect()
    }

    /// The component itself, or the interface's only implementation, or its default.
    pub(super) fn usual_implementation(&self, declared: &Reference) -> Option<Reference> {
        let db = self.db;
        if declared.item.kind(db) == ItemKind::Component {
            return Some(declared.clone());
        }
        let mut candidates = declared.usual_implementations(db, self.scope.file(db));
        candidates.pop().filter(|_| candidates.is_empty())
    }
}
