//! `compsim diagram`

use crate::arguments::Diagram;
use crate::model::{self, ONLY_FOR_A_RUN};
use crate::output::{Output, Refusal, Status};
use compsim_check::{Diagnostic, file_items};
use compsim_elaborate::{elaborate, merge};
use compsim_project::StagedFile;
use std::io::Write;

pub fn diagram(arguments: &Diagram, output: &mut Output) -> Result<(), Refusal> {
    let model = &arguments.model.instance;
    let sources = model::open(&arguments.model)?;
    if sources.contains(&arguments.output) {
        return Err(Refusal::of_file("write", &arguments.output, "it is one of the model's sources"));
    }
    let db = &sources.db;
    let mut diagnostics = sources.check(None);
    let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
    let top = match model::top_component(&sources, model.top.as_deref()) {
        Ok(top) => top,
        Err(refusal) if is_sound => return Err(refusal),
        // A syntax error may have cost the file the very component that was meant.
        Err(_) => match file_items(db, sources.files[0]).last() {
            Some(&last) => last,
            None => {
                output.diagnose(db, &diagnostics);
                return Ok(());
            }
        },
    };
    let request = model::request(db, top, model, false);
    if is_sound {
        let found = elaborate(db, &request).1.into_iter();
        diagnostics = merge(db, diagnostics, found.filter(|diagnostic| !ONLY_FOR_A_RUN.contains(&diagnostic.code)));
    }
    output.diagnose(db, &diagnostics);
    // With a slip on the command line, the picture would not be the one that was asked for.
    if output.status > Status::WrongModel {
        return Ok(());
    }
    let mut file = StagedFile::create(&arguments.output)?;
    let written = file.write_all(compsim_diagram::draw(db, &request, &diagnostics).as_bytes());
    file.commit(written)
}
