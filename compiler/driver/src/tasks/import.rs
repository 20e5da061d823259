//! XML documents, schemas and charts as Comp text.

use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result, without_errors};
use crate::load::LoadOptions;
use compsim_check::{Code, syntax_diagnostics};
use compsim_project::{Options, Refusal};
use compsim_runtime::with_large_stack;
use compsim_xml::{Folders, Source, relocate};
use std::path::{Path, PathBuf};

/// Imports documents, or all in folders, and those that they refer to. Gives each file's name and text.
///
/// The diagnostics may have errors beside the files: those are the model's own, and are easier to mend in Comp.
pub fn import(paths: &[PathBuf], options: &LoadOptions) -> Result<Diagnosed<Vec<(String, String)>>> {
    let inputs = paths.iter().map(|path| named_documents(path, options)).collect::<Result<Vec<_>, _>>()?.concat();
    with_large_stack(|| {
        let mut db = Options { stylesheets: None, ..options.for_loader() }.database();
        let imported = compsim_xml::import(&db, &options.documents(), &inputs);
        let mut diagnostics = without_errors(Diagnostic::all(&db, imported.diagnostics))?;

        let files =
            db.add_files(imported.sources.iter().map(|(name, source)| (name.clone(), source.text().to_owned())));
        let mut found: Vec<_> = files.iter().flat_map(|&file| syntax_diagnostics(&db, file)).collect();
        if found.is_empty() {
            found = compsim_elaborate::check_files(&db, &files, None);
        }
        let sources = files.iter().copied().zip(imported.sources.iter().map(|(_, source)| source)).collect();
        found.iter_mut().for_each(|diagnostic| relocate(&db, &sources, diagnostic));
        let is_unusable = found.iter().any(|diagnostic| matches!(diagnostic.code, Code::Syntax | Code::UnknownName));
        diagnostics.extend(Diagnostic::all(&db, found));
        if is_unusable {
            return Err(Error { diagnostics });
        }

        // The formatter builds a tree of its own, and a large import need not hold two.
        drop(db);
        let format = |(name, source): &(String, Source)| {
            let formatted = compsim_grammar::format(source.text(), options.limits);
            (name.clone(), formatted.unwrap_or_else(|_| source.text().to_owned()))
        };
        Ok(Diagnosed { value: imported.sources.iter().map(format).chain(imported.stylesheets).collect(), diagnostics })
    })
}

fn named_documents(path: &Path, options: &LoadOptions) -> Result<Vec<PathBuf>, Refusal> {
    if !options.file_system.is_folder(path) {
        options.documents().identify(path).map_err(|error| Refusal::of_file("read", path, error))?;
        return Ok(vec![path.to_owned()]);
    }
    let documents = options.documents().documents_in(path);
    let none = || Refusal::new(format!("there is no .xml, .xsd or .scxml file in `{}`", path.display()));
    if documents.is_empty() { Err(none()) } else { Ok(documents) }
}
