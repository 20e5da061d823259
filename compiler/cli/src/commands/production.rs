//! `compsim production`

use crate::arguments::Flatten;
use crate::model;
use crate::output::{Output, Refusal};
use crate::sources::Sources;
use compsim_check::{Code, Diagnostic, signature};
use compsim_elaborate::{ProductionString, production_string};

pub fn production(arguments: &Flatten, output: &mut Output) -> Result<(), Refusal> {
    let sources = model::open(&arguments.model)?;
    if let Some(ProductionString { text, hash }) = of_model(&sources, &arguments.model.instance, output)? {
        output.print(&format!("{text}\nhash {hash}\n"));
        output.set("production", text);
        output.set("hash", hash);
    }
    Ok(())
}

/// `None` if that has reported an error. A composition that only breaks its grammar still has its string.
pub fn of_model(
    sources: &Sources,
    instance: &crate::arguments::Instantiation,
    output: &mut Output,
) -> Result<Option<ProductionString>, Refusal> {
    let db = &sources.db;
    let top = model::top_component(sources, instance.top.as_deref());
    let request = top.map(|top| model::request(db, top, instance, false));
    let diagnostics = sources.check(request.as_ref().ok().map(|request| request.top));
    if diagnostics.iter().any(|it| it.is_error() && it.code != Code::GrammarViolated) {
        output.diagnose(db, &diagnostics);
        return Ok(None);
    }
    let request = request?;
    let (string, found) = production_string(db, &request);
    let diagnostics = compsim_elaborate::merge(db, diagnostics, found);
    if string.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
        let refusal = Refusal::new(format!("`{}` has no production string", request.top.name(db)));
        return Err(refusal.help(match signature(db, request.top).value.has_model {
            true => "it is atomic; choose a composite with `--top`",
            false => "give its parameters values with `--set`",
        }));
    }
    output.diagnose(db, &diagnostics);
    Ok(string)
}
