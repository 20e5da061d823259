//! A model as XML documents: its declarations, or one instance as a flat network.

use super::standalone;
use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Diagnostic, Result, without_errors};
use crate::load::{LoadOptions, Model};
use crate::model::Loaded;
use compsim_check::{Db, find_item, imported_files, unconfigured};
use compsim_elaborate::elaborate_in_detail;
use compsim_project::{MAIN, Sources, main_file, named_files, project_root};
use compsim_runtime::with_large_stack;
use compsim_xml::{Exported, needed_files};
use std::path::Path;
use std::time::Instant;

/// Each document has its file's name.
type Documents = Diagnosed<Vec<(String, String)>>;

/// Exports a file, or all files in a folder, with all that they need.
pub fn export(path: &Path, options: &LoadOptions) -> Result<Documents> {
    with_large_stack(|| {
        let loader = options.for_loader();
        let mut sources = if options.file_system.is_folder(path) {
            let mut files = named_files(path, &loader)?;
            files.sort_by_key(|file| *file != path.join(MAIN));
            Sources::open(project_root(&*options.file_system, &files[0])?.unwrap_or(path.to_owned()), &files, &loader)?
        } else {
            Sources::of_file(&main_file(path, &loader)?, &loader)?
        };
        sources.ignore_stylesheets();
        let mut sources = standalone(sources, options)?;
        sources.ignore_stylesheets();
        sources.files = needed_files(&sources.db, &sources.files);
        let db = &sources.db;
        let warnings = without_errors(Diagnostic::all(db, sources.check(None)))?;
        documents(db, compsim_xml::export(db, &options.documents(), &sources.files, None), warnings)
    })
}

fn documents(db: &dyn Db, exported: Exported, mut diagnostics: Vec<Diagnostic>) -> Result<Documents> {
    diagnostics.extend(Diagnostic::all(db, exported.diagnostics));
    Ok(Diagnosed { value: exported.documents, diagnostics: without_errors(diagnostics)? })
}

/// The keys of dependencies mean nothing in a model that stands alone.
fn with_unique_names(Sources { db, files, .. }: &Sources, wanted: &Instantiation) -> Instantiation {
    let unique = |name: &String| match find_item(db, files[0], name) {
        Some(item) if item.file(db).dependency(db).is_some() => item.full_name(db),
        _ => name.clone(),
    };
    Instantiation {
        top: wanted.top.as_ref().map(unique),
        choices: wanted.choices.iter().map(|(path, component)| (path.clone(), unique(component))).collect(),
        settings: wanted.settings.clone(),
    }
}

impl Model {
    /// Exports one instance as a network of atomic models, for tools that know no components.
    pub fn export_flat(&self, wanted: &Instantiation) -> Result<Documents> {
        self.with(|loaded| {
            loaded.find_names(wanted);
            let wanted = with_unique_names(&loaded.sources, wanted);
            let options = &loaded.options;
            let sources = standalone(loaded.sources.clone(), options)?;
            // It may share the database, which is safe since all names have been searched for.
            let mut alone = Loaded::new(sources, loaded.stylesheets.clone(), options.clone(), Instant::now());
            let checked = alone.check_known_names(&wanted, false)?;
            let db = alone.db();
            let elaborated = checked.accept(db, elaborate_in_detail(db, &checked.request()))?;
            let simulation = &elaborated.value;
            let kinds = simulation.details.iter().map(|model| unconfigured(db, model.kind.item).file(db));
            let files = imported_files(db, [alone.sources.files[0], checked.top.file(db)].into_iter().chain(kinds));
            let exported = compsim_xml::export(db, &options.documents(), &files, Some((checked.top, simulation)));
            documents(db, exported, elaborated.diagnostics)
        })
    }
}
