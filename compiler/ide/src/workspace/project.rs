//! The database of one scope, and the names that the editor has for its files.

use super::inventory::spelt_like;
use super::scopes::Scope;
use crate::features::diagnostics::Diagnostic;
use crate::snapshot::{Snapshot, View};
use compsim_check::File;
use compsim_project::{Options, Sources};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Project {
    snapshot: Snapshot,
    /// The files that it was loaded for, as the editor spells them.
    pub members: Vec<PathBuf>,
    /// All its files by their canonical paths. Two library entries may each have a copy of one file.
    files: HashMap<PathBuf, Vec<File>>,
    /// What has gone wrong in loading it.
    pub failures: Vec<Diagnostic>,
    /// The revision of the workspace in which it last changed.
    pub revision: u64,
}

impl Project {
    /// What an `earlier` state of the project has worked out is kept.
    pub fn load(
        scope: &Scope,
        members: Vec<PathBuf>,
        earlier: Option<Project>,
        revision: u64,
        options: &Options,
    ) -> Project {
        let (fresh, unreadable) = match scope {
            Scope::Unplaced(name) => (Sources::unplaced(name, options), Vec::new()),
            _ => Sources::for_editing(scope.root().to_owned(), &members, options),
        };
        let sources = match earlier {
            Some(Project { snapshot: Snapshot { mut sources, .. }, .. }) => {
                sources.update(fresh);
                sources
            }
            None => fresh,
        };
        let mut failures: Vec<_> =
            unreadable.into_iter().map(|(path, why)| Diagnostic::of_refusal(path, why)).collect();
        for problem in sources.problems() {
            let root = spelt_like(&members[0], scope.root(), options);
            failures.push(Diagnostic::of_problem(root.join(problem.path.file_name().unwrap_or_default()), problem));
        }
        let mut files: HashMap<PathBuf, Vec<File>> = HashMap::new();
        for &file in compsim_check::Workspace::get(&sources.db).files(&sources.db) {
            files.entry(sources.paths()[&file].clone()).or_default().push(file);
        }
        Project { snapshot: Snapshot { sources, paths: Arc::default() }, members, files, failures, revision }
    }

    /// `spellings` has the editor's paths for each canonical path, the preferred one first.
    pub fn name_files(&mut self, spellings: &HashMap<PathBuf, Vec<PathBuf>>, revision: u64) {
        let name = |canonical: &PathBuf| {
            let known = spellings.get(canonical).map_or(&[][..], Vec::as_slice);
            let as_member = known.iter().find(|path| known.len() > 1 && self.members.contains(path));
            as_member.or(known.first()).unwrap_or(canonical).clone()
        };
        let paths = self.snapshot.sources.paths().iter().map(|(&file, canonical)| (file, name(canonical))).collect();
        if *self.snapshot.paths != paths {
            self.snapshot.paths = Arc::new(paths);
            self.revision = revision;
        }
    }

    pub fn sources(&self) -> &Sources {
        &self.snapshot.sources
    }

    pub fn snapshot(&self) -> Snapshot {
        self.snapshot.clone()
    }

    pub fn file(&self, canonical: &Path) -> Option<File> {
        self.files.get(canonical)?.first().copied()
    }

    /// Whether it has the file from a dependency.
    pub fn borrows(&self, canonical: &Path) -> bool {
        self.file(canonical).is_some_and(|file| file.is_foreign(&self.sources().db))
    }

    pub fn view(&self, canonical: &Path) -> Option<View> {
        self.file(canonical).map(|file| View { snapshot: self.snapshot(), file })
    }

    pub fn edit(&mut self, canonical: &Path, text: &str, damage: Option<usize>, revision: u64) {
        for &file in self.files.get(canonical).into_iter().flatten() {
            if self.snapshot.sources.edit(file, text, damage) {
                self.revision = revision;
            }
        }
    }
}
