//! `compsim header`

use crate::arguments::Header;
use crate::output::{Output, Refusal};
use crate::sources::Sources;
use compsim_check::{Code, Diagnostic, file_items, listing};
use compsim_lower::Lowerer;
use compsim_project::StagedFile;
use compsim_runtime::foreign::Extern;
use std::collections::BTreeSet;
use std::io::Write;

pub fn header(arguments: &Header, output: &mut Output) -> Result<(), Refusal> {
    let mut sources = Sources::of_file(
        &compsim_project::main_file(&arguments.file, &crate::sources::options(None))?,
        &crate::sources::options(None),
    )?;
    if sources.contains(&arguments.output) {
        return Err(Refusal::of_file("write", &arguments.output, "that is a source of the model"));
    }
    sources.ignore_stylesheets();
    let db = &sources.db;
    let diagnostics = sources.check(None);
    output.diagnose(db, &diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Ok(());
    }
    let mut lowerer = Lowerer::new(db, false);
    for &item in compsim_xml::needed_files(db, &sources.files).iter().flat_map(|&file| file_items(db, file)) {
        lowerer.external(item.model_owner(db));
    }
    let library = chosen_library(arguments, &lowerer.program.externs)?;
    let externs: Vec<&Extern> = lowerer.program.externs.iter().filter(|target| target.library == library).collect();
    let text = match compsim_foreign::header(&externs) {
        Ok(text) => text,
        Err((target, symbol)) => {
            let message = format!("`{}` needs the symbol `{symbol}`, and so does another `extern`", target.name);
            let error = Diagnostic::new(Code::DuplicateName, lowerer.location(target.site), message);
            output.diagnose(db, &[error.help("rename one of them, or give it a library of its own")]);
            return Ok(());
        }
    };
    let mut file = StagedFile::create(&arguments.output)?;
    let written = file.write_all(text.as_bytes());
    file.commit(written)?;
    output.set("header", arguments.output.display().to_string());
    output.set("externs", externs.iter().map(|target| target.name.clone()).collect::<Vec<_>>());
    Ok(())
}

fn chosen_library<'a>(arguments: &Header, externs: &'a [Extern]) -> Result<&'a str, Refusal> {
    let file = arguments.file.display();
    let all = externs.iter().map(|it| it.library.as_str()).collect::<BTreeSet<_>>();
    let choice = format!("choose {} with `--extern`", listing(&all, "or"));
    match (&arguments.library, all.first()) {
        (_, None) => Err(Refusal::new(format!("`{file}` has no native code"))
            .help("declare some with `model extern \"library\" { … }` or `extern \"library\" fn …;`")),
        (None, Some(only)) if all.len() == 1 => Ok(only),
        (None, _) => {
            Err(Refusal::new(format!("`{file}` uses several libraries, and a header is for one")).help(choice))
        }
        (Some(wanted), _) => all
            .get(wanted.as_str())
            .copied()
            .ok_or_else(|| Refusal::new(format!("`{file}` uses no library `{wanted}`")).help(choice)),
    }
}
