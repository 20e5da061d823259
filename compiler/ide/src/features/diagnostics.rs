//! The diagnostics of the checker and the loader, each at a place that an editor can show.

use crate::lines::Lines;
use crate::snapshot::{Location, Snapshot, View};
use compsim_check::{Code, File, find_item, package_items_in};
use compsim_project::{MANIFEST, Problem, Refusal};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub location: Location,
    pub message: String,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Other places that play a part, each with a word on it.
    pub related: Vec<(Location, String)>,
}

impl Diagnostic {
    /// `None` if it has no place outside the standard library.
    pub(crate) fn of(snapshot: &Snapshot, diagnostic: &compsim_check::Diagnostic) -> Option<Diagnostic> {
        let db = snapshot.db();
        let places = std::iter::once(diagnostic.location).chain(diagnostic.labels.iter().map(|label| label.location));
        let places = places.map_while(|place| place.resolve(db)).filter(|(file, _)| !file.is_standard(db));
        // What goes wrong inside a dependency is shown where the project's own code called for it, if it did.
        let (file, range) = places.min_by_key(|(file, _)| file.is_foreign(db))?;
        let related = diagnostic.labels.iter().filter_map(|label| {
            let (file, range) = label.location.resolve(db)?;
            Some((snapshot.location(file, range), label.text.clone()))
        });
        Some(Diagnostic {
            code: diagnostic.code,
            location: snapshot.location(file, range),
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
            related: related.collect(),
        })
    }

    /// `path` is that of the manifest or the lock file.
    pub(crate) fn of_problem(path: PathBuf, Problem { text, range, failure, .. }: &Problem) -> Diagnostic {
        Diagnostic {
            code: Code::Usage,
            location: Location { path, range: range.clone(), lines: Arc::new(Lines::of(text)) },
            message: failure.message.clone(),
            notes: failure.notes.clone(),
            help: Some(failure.help.clone()),
            related: Vec::new(),
        }
    }

    /// A refusal has no place, so it stands at the start of the file.
    pub(crate) fn of_refusal(path: PathBuf, Refusal(refusal): Refusal) -> Diagnostic {
        let compsim_check::Diagnostic { code, message, notes, help, .. } = *refusal;
        let location = Location { path, range: 0..0, lines: Arc::new(Lines::of("")) };
        Diagnostic { code, location, message, notes, help, related: Vec::new() }
    }
}

/// What checking these files finds, by the file in which it is shown.
pub(crate) fn in_files(snapshot: &Snapshot, files: &[File]) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let mut by_file: BTreeMap<PathBuf, Vec<Diagnostic>> = BTreeMap::new();
    for diagnostic in snapshot.sources.check_each(files).iter().filter_map(|found| Diagnostic::of(snapshot, found)) {
        by_file.entry(diagnostic.location.path.clone()).or_default().push(diagnostic);
    }
    by_file
}

/// Gives better help for each unknown name that is declared outside the file's folder. `overview` sees all folders.
pub(crate) fn advise_manifest(overview: &View, diagnostics: &mut [Diagnostic]) {
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.code == Code::UnknownName) {
        let Some(own_folder) = diagnostic.location.path.parent() else { continue };
        let mut paths =
            declaring_files(overview, &diagnostic.location).into_iter().map(|file| overview.snapshot.path(file));
        let Some(declaring) = paths.find(|path| !path.starts_with(own_folder)) else { continue };
        let Some(folder) = own_folder.ancestors().find(|folder| declaring.starts_with(folder)) else { continue };
        if !has_manifest(overview, folder) {
            let name = declaring.strip_prefix(folder).unwrap_or(&declaring).display();
            diagnostic.help = Some(format!(
                "add a `{MANIFEST}`, which may be empty, to `{}`; without one, this file sees only its own folder and \
                 not `{name}`",
                folder.display()
            ));
        }
    }
}

/// Whether the folder is in a project already. What that cannot see is hidden, and no manifest would help.
fn has_manifest(overview: &View, folder: &Path) -> bool {
    compsim_project::project_above(&*overview.snapshot.sources.options().file_system, folder).is_some()
}

/// The files that declare the package or the item whose name starts at this place.
fn declaring_files(view: &View, unknown: &Location) -> Vec<File> {
    let document = view.document();
    let db = document.db;
    let code = document.code_in(unknown.range.start..document.text.len());
    let mut name = String::new();
    for step in code.chunks(2).take_while(|step| step[0].is_word()) {
        name += crate::document::unquoted(step[0].text);
        // A shorter name than the one that is reported was found, so it is not what is missing.
        if step[0].range().end >= unknown.range.end {
            if let Some(item) = find_item(db, view.file, &name) {
                return Vec::from_iter(Some(item.file(db)).filter(|file| !file.is_foreign(db)));
            } else if let Some(items) = package_items_in(db, view.file, &name) {
                return items.values().map(|item| item.file(db)).filter(|file| !file.is_foreign(db)).collect();
            }
        }
        if step.get(1).is_none_or(|next| next.text != ".") {
            break;
        }
        name.push('.');
    }
    Vec::new()
}
