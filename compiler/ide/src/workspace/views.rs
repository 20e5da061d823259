//! What the features and the checker may see of the workspace.

use super::{Scope, Workspace};
use crate::copies;
use crate::features::diagnostics::Diagnostic;
use crate::snapshot::{Snapshot, View};
use compsim_check::standard_files;
use compsim_project::Sources;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Workspace {
    /// The file as the command line would load it, or else as a project that depends on it sees it.
    pub fn view(&self, path: &Path) -> Option<View> {
        if let Some(name) = copies::name(path) {
            return self.standard_view(name);
        }
        let canonical = self.canonical(path);
        match self.homes.get(path) {
            Some(home) => self.projects.get(home)?.view(&canonical),
            None => self.projects.values().find_map(|project| project.view(&canonical)),
        }
    }

    /// That [view](Self::view), and then the file as it is seen from the folders above its own.
    pub fn views(&self, path: &Path) -> Vec<View> {
        let canonical = self.canonical(path);
        let home = self.homes.get(path);
        let others =
            self.projects.iter().filter(|(scope, project)| Some(*scope) != home && !project.borrows(&canonical));
        let wider = others.filter_map(|(_, project)| project.view(&canonical));
        self.view(path).into_iter().chain(wider).collect()
    }

    /// The projects that judge files. Each file has one of them as its home.
    pub fn snapshots(&self) -> Vec<Snapshot> {
        self.projects.iter().filter(|(scope, _)| scope.judges()).map(|(_, project)| project.snapshot()).collect()
    }

    fn standard_view(&self, name: &str) -> Option<View> {
        let alone = || Snapshot { sources: Sources::unplaced(name.as_ref(), &self.options), paths: Arc::default() };
        let widest = self.projects.iter().min_by_key(|(scope, _)| scope.judges());
        let snapshot = widest.map_or_else(alone, |(_, project)| project.snapshot());
        let db = snapshot.db();
        let file = standard_files(db).iter().copied().find(|file| file.standard_name(db) == Some(name))?;
        Some(View { snapshot, file })
    }

    /// The file among all of the editor's folder, if that is more than its own root shows.
    pub(crate) fn overview(&self, path: &Path) -> Option<View> {
        let canonical = self.canonical(path);
        let mut overviews = self.projects.iter().filter(|(scope, _)| !scope.judges());
        overviews.find_map(|(_, project)| project.view(&canonical))
    }

    /// The path by which the project that judges the file calls it, if links give it another than this.
    pub(crate) fn other_name(&self, path: &Path) -> Option<PathBuf> {
        self.view(path).map(|view| view.path()).filter(|name| name != path)
    }

    /// It grows with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub(crate) fn home(&self, path: &Path) -> Option<&Scope> {
        self.homes.get(path)
    }

    /// The version of each open document.
    pub(crate) fn versions(&self) -> HashMap<PathBuf, i32> {
        self.buffers.iter().map(|(path, buffer)| (path.clone(), buffer.version)).collect()
    }

    /// The scopes that judge files, each with the revision in which it last changed.
    pub(crate) fn scopes(&self) -> Vec<(Scope, u64)> {
        let judging = self.projects.iter().filter(|(scope, _)| scope.judges());
        judging.map(|(scope, project)| (scope.clone(), project.revision)).collect()
    }

    /// A scope's project, and what has gone wrong in loading it.
    pub(crate) fn project(&self, scope: &Scope) -> Option<(Snapshot, Vec<Diagnostic>)> {
        self.projects.get(scope).map(|project| (project.snapshot(), project.failures.clone()))
    }
}
