//! The diagnostics of a workspace that keeps changing.

use crate::features::diagnostics::{Diagnostic, advise_manifest, in_files};
use crate::snapshot::Snapshot;
use crate::workspace::{Scope, SharedWorkspace};
use compsim_check::{Code, imported_files};
use salsa::Cancelled;
use std::collections::{BTreeMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// All that is wrong in one file.
#[derive(Default)]
pub struct Verdict {
    /// The version of the text that was checked, if the document is open.
    pub version: Option<i32>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What checking one project has found.
#[derive(Default)]
struct Findings {
    revision: u64,
    diagnostics: BTreeMap<PathBuf, Vec<Diagnostic>>,
    /// The files with diagnostics that only the check of another file gives.
    involved: HashSet<PathBuf>,
}

/// It remembers its findings, so that an edit costs nothing in the projects that it does not touch.
///
/// It locks the workspace only while it holds no snapshot, since an edit holds the lock while it waits for those.
pub struct Checker {
    workspace: SharedWorkspace,
    findings: BTreeMap<Scope, Findings>,
}

impl Checker {
    pub fn new(workspace: SharedWorkspace) -> Checker {
        Checker { workspace, findings: BTreeMap::new() }
    }

    /// Checks one document without waiting for the others. `None` if an edit has come between, or if the verdict
    /// has lately depended on other files and so needs [`Self::check_all`].
    pub fn check_document(&self, path: &Path) -> Option<Verdict> {
        let workspace = self.workspace.lock();
        let home = workspace.home(path)?;
        let is_involved = |(scope, findings): (&Scope, &Findings)| {
            if scope == home { findings.involved.contains(path) } else { findings.diagnostics.contains_key(path) }
        };
        if self.findings.iter().any(is_involved) || workspace.other_name(path).is_some() {
            return None;
        }
        let version = workspace.versions().remove(path);
        let view = workspace.view(path)?;
        drop(workspace);
        let found = catch_unwind(AssertUnwindSafe(move || in_files(&view.snapshot, &[view.file]).remove(path)));
        let mut verdict = Verdict { version, diagnostics: found.ok()?.unwrap_or_default() };
        self.advise(path, &mut verdict)?;
        Some(verdict)
    }

    /// The verdict on each file that is open or has diagnostics. `None` once the workspace has left this revision.
    pub fn check_all(&mut self, revision: u64) -> Option<BTreeMap<PathBuf, Verdict>> {
        self.update_findings(revision)?;
        let mut verdicts = self.verdicts();
        for (path, verdict) in &mut verdicts {
            self.advise(path, verdict)?;
        }
        (self.workspace.lock().revision() == revision).then_some(verdicts)
    }

    /// Checks the projects that have changed since they were last checked.
    fn update_findings(&mut self, revision: u64) -> Option<()> {
        let scopes = self.workspace.lock().scopes();
        self.findings.retain(|known, _| scopes.binary_search_by(|(scope, _)| scope.cmp(known)).is_ok());
        for (scope, changed) in scopes {
            if self.findings.get(&scope).is_some_and(|findings| findings.revision == changed) {
                continue;
            }
            let workspace = self.workspace.lock();
            let (snapshot, failures) = workspace.project(&scope).filter(|_| workspace.revision() == revision)?;
            drop(workspace);
            let mut findings = match catch_unwind(AssertUnwindSafe(move || check_project(&snapshot))) {
                Ok(findings) => findings,
                Err(panic) if panic.is::<Cancelled>() => return None,
                // A fault in checking one project must not silence the others.
                Err(_) => Findings::default(),
            };
            for failure in failures {
                findings.diagnostics.entry(failure.location.path.clone()).or_default().push(failure);
            }
            self.findings.insert(scope, Findings { revision: changed, ..findings });
        }
        Some(())
    }

    /// A file has the diagnostics of its own scope, and those that other scopes find in other places of it.
    fn verdicts(&self) -> BTreeMap<PathBuf, Verdict> {
        let workspace = self.workspace.lock();
        let mut by_file: Vec<_> = Vec::new();
        for (scope, findings) in &self.findings {
            let files = findings.diagnostics.iter();
            by_file.extend(files.map(|(path, found)| (workspace.home(path) != Some(scope), path, found)));
        }
        let versions = workspace.versions();
        for path in versions.keys() {
            // Through a link, one file can be open under two names.
            let (Some(name), Some(home)) = (workspace.other_name(path), workspace.home(path)) else { continue };
            let found = self.findings.get(home).and_then(|findings| findings.diagnostics.get(&name));
            by_file.extend(found.map(|found| (false, path, found)));
        }
        drop(workspace);
        by_file.sort_by_key(|(is_from_elsewhere, ..)| *is_from_elsewhere);
        let mut verdicts: BTreeMap<_, _> = versions
            .iter()
            .map(|(path, &version)| (path.clone(), Verdict { version: Some(version), diagnostics: Vec::new() }))
            .collect();
        for (_, path, found) in by_file {
            let known = &mut verdicts.entry(path.clone()).or_default().diagnostics;
            let identity = |diagnostic: &Diagnostic| (diagnostic.code, diagnostic.location.range.clone());
            let taken: HashSet<_> = known.iter().map(identity).collect();
            known.extend(found.iter().filter(|diagnostic| !taken.contains(&identity(diagnostic))).cloned());
        }
        verdicts
    }

    /// Advises a manifest for each unknown name that one would make known. `None` if an edit has come between.
    fn advise(&self, path: &Path, verdict: &mut Verdict) -> Option<()> {
        if verdict.diagnostics.iter().all(|diagnostic| diagnostic.code != Code::UnknownName) {
            return Some(());
        }
        let Some(overview) = self.workspace.lock().overview(path) else { return Some(()) };
        Cancelled::catch(AssertUnwindSafe(move || advise_manifest(&overview, &mut verdict.diagnostics))).ok()
    }
}

/// Like the command line, this checks the files that the project was loaded for and all that they import.
fn check_project(snapshot: &Snapshot) -> Findings {
    let db = snapshot.db();
    let named = &snapshot.sources.files;
    let are_all_named = named.len() == snapshot.sources.paths().len();
    let files = if are_all_named { named.clone() } else { imported_files(db, named.iter().copied()) };
    let diagnostics = in_files(snapshot, &files);
    let mut involved = HashSet::new();
    for &file in named {
        let path = snapshot.path(file);
        if diagnostics.get(&path).is_some_and(|found| in_files(snapshot, &[file]).get(&path) != Some(found)) {
            involved.insert(path);
        }
    }
    Findings { diagnostics, involved, ..Findings::default() }
}
