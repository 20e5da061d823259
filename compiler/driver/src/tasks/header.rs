//! The C header for the native models and functions of one library.

use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result, without_errors};
use crate::load::LoadOptions;
use compsim_check::{Code, file_items, listing};
use compsim_lower::Lowerer;
use compsim_project::{Refusal, Sources, main_file};
use compsim_runtime::foreign::Extern;
use compsim_runtime::with_large_stack;
use std::collections::BTreeSet;
use std::path::Path;

pub struct Header {
    pub text: String,
    /// The names of the models and functions in it.
    pub externs: Vec<String>,
    sources: Sources,
}

impl Header {
    /// Whether the path names one of the files that were read, which the header must not replace.
    pub fn has_source(&self, path: &Path) -> bool {
        self.sources.contains(path)
    }
}

/// `library` is the name after `extern`, which may be left out if there is only one.
pub fn header(path: &Path, library: Option<&str>, options: &LoadOptions) -> Result<Diagnosed<Header>> {
    with_large_stack(|| {
        let loader = options.for_loader();
        let mut sources = Sources::of_file(&main_file(path, &loader)?, &loader)?;
        sources.ignore_stylesheets();
        let db = &sources.db;
        let diagnostics = without_errors(Diagnostic::all(db, sources.check(None)))?;
        let mut lowerer = Lowerer::new(db, false);
        for &item in compsim_xml::needed_files(db, &sources.files).iter().flat_map(|&file| file_items(db, file)) {
            lowerer.external(item.model_owner(db));
        }
        let all = &lowerer.program.externs;
        let library = chosen_library(path, library, all).map_err(|refusal| Error::from(refusal).after(&diagnostics))?;
        let externs: Vec<&Extern> = all.iter().filter(|target| target.library == library).collect();
        let text = compsim_foreign::header(&externs).map_err(|(target, symbol)| {
            let message = format!("`{}` needs the symbol `{symbol}`, and so does another `extern`", target.name);
            let error = compsim_check::Diagnostic::new(Code::DuplicateName, lowerer.location(target.site), message);
            Error::of(db, [error.help("rename one of them, or give it a library of its own")]).after(&diagnostics)
        })?;
        let externs = externs.iter().map(|target| target.name.clone()).collect();
        Ok(Diagnosed { value: Header { text, externs, sources }, diagnostics })
    })
}

fn chosen_library<'a>(path: &Path, wanted: Option<&str>, externs: &'a [Extern]) -> Result<&'a str, Refusal> {
    let file = path.display();
    let all: BTreeSet<&str> = externs.iter().map(|it| it.library.as_str()).collect();
    let choice = format!("choose {} with `--extern`", listing(&all, "or"));
    match (wanted, all.first()) {
        (_, None) => Err(Refusal::new(format!("`{file}` has no native code"))
            .help("declare some with `model extern \"library\" { … }` or `extern \"library\" fn …;`")),
        (None, Some(only)) if all.len() == 1 => Ok(only),
        (None, _) => {
            Err(Refusal::new(format!("`{file}` uses several libraries, and a header is for one")).help(choice))
        }
        (Some(wanted), _) => all
            .get(wanted)
            .copied()
            .ok_or_else(|| Refusal::new(format!("`{file}` uses no library `{wanted}`")).help(choice)),
    }
}
