//! `compsim import`

use crate::arguments::Import;
use crate::folders::{Disk, write_all};
use crate::output::{Output, Refusal};
use compsim_check::{Code, Diagnostic, syntax_diagnostics};
use compsim_xml::{Folders, Source, relocate};
use std::path::{Path, PathBuf};

pub fn import(arguments: &Import, output: &mut Output) -> Result<(), Refusal> {
    let inputs = arguments.paths.iter().map(|path| named_documents(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let mut db = crate::sources::options(None).database();
    let imported = compsim_xml::import(&db, &Disk, &inputs);
    output.diagnose(&db, &imported.diagnostics);
    if imported.diagnostics.iter().any(Diagnostic::is_error) {
        return Ok(());
    }

    let files = db.add_files(imported.sources.iter().map(|(name, source)| (name.clone(), source.text().to_owned())));
    let mut diagnostics: Vec<_> = files.iter().flat_map(|&file| syntax_diagnostics(&db, file)).collect();
    if diagnostics.is_empty() {
        diagnostics = compsim_elaborate::check_files(&db, &files, None);
    }
    let sources = files.iter().copied().zip(imported.sources.iter().map(|(_, source)| source)).collect();
    diagnostics.iter_mut().for_each(|diagnostic| relocate(&db, &sources, diagnostic));
    output.diagnose(&db, &diagnostics);
    // Other mistakes are the model's own, and are easier to mend in Comp.
    if diagnostics.iter().any(|diagnostic| matches!(diagnostic.code, Code::Syntax | Code::UnknownName)) {
        return Ok(());
    }

    // The formatter builds a tree of its own, and a large import need not hold two.
    drop(db);
    let format = |(name, source): &(String, Source)| {
        (
            name.clone(),
            compsim_grammar::format(source.text(), crate::sources::limits())
                .unwrap_or_else(|_| source.text().to_owned()),
        )
    };
    write_all(&arguments.destination, imported.sources.iter().map(format).chain(imported.stylesheets).collect(), output)
}

fn named_documents(path: &Path) -> Result<Vec<PathBuf>, Refusal> {
    if !path.is_dir() {
        Disk.identify(path).map_err(|error| Refusal::of_file("read", path, error))?;
        return Ok(vec![path.to_owned()]);
    }
    let documents = Disk.documents_in(path);
    let none = || Refusal::new(format!("there is no .xml, .xsd or .scxml file in `{}`", path.display()));
    if documents.is_empty() { Err(none()) } else { Ok(documents) }
}
