//! The commands that show a model's structure: `flatten`, `production` and `diagram`.

use crate::arguments::{Diagram, Flatten, Format};
use crate::output::Output;
use compsim_driver::text::{counted, qualified};
use compsim_driver::{Coupling, Flattened, LoadOptions, ProductionString, Refusal, Result, write_atomically};
use serde_json::{Value as Json, json};

pub fn flatten(Flatten { model, .. }: &Flatten, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let Flattened { models, couplings } = output.take(model.load(options)?.flatten(&model.instance.wanted())?);
    let path = |model: usize| &models[model].0;
    if output.format == Format::Json {
        let coupling = |Coupling { from, to }: &Coupling| json!({"from": path(from.0), "output": from.1, "to": path(to.0), "input": to.1});
        output.set("models", models.iter().map(|(path, _)| path.as_str()).collect::<Json>());
        output.set("couplings", couplings.iter().map(coupling).collect::<Json>());
        return Ok(());
    }
    let mut text = format!("{}\n", counted(models.len(), "model"));
    for (path, component) in &models {
        text += &if path.is_empty() { format!("  {component}\n") } else { format!("  {path}: {component}\n") };
    }
    text += &format!("\n{}\n", counted(couplings.len(), "coupling"));
    for Coupling { from, to } in &couplings {
        text += &format!("  {} -> {}\n", qualified(path(from.0), &from.1), qualified(path(to.0), &to.1));
    }
    output.print(&text);
    Ok(())
}

pub fn production(Flatten { model, .. }: &Flatten, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let ProductionString { text, hash } =
        output.take(model.load(options)?.production_string(&model.instance.wanted())?);
    output.print(&format!("{text}\nhash {hash}\n"));
    output.set("production", text);
    output.set("hash", hash);
    Ok(())
}

pub fn diagram(arguments: &Diagram, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let model = arguments.model.load(options)?;
    if model.has_source(&arguments.output) {
        return Err(Refusal::of_file("write", &arguments.output, "it is one of the model's sources").into());
    }
    let picture = output.take(model.diagram(&arguments.model.instance.wanted())?);
    Ok(write_atomically(&arguments.output, picture)?)
}
