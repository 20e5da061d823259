//! `compsim validate`

use crate::arguments::Validate;
use crate::output::{Output, Status};
use crate::progress::WATCH;
use compsim_driver::{Finding, LoadOptions, Result, Validation, Verdict};
use serde_json::Map;

pub fn validate(arguments: &Validate, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let model = arguments.model.load(options)?;
    let mut layers = Map::new();
    let verdict = match model.validate(&arguments.model.instance.wanted(), arguments.options()) {
        Ok(validation) if arguments.process.emit.is_some() => return emit(&validation, output),
        Ok(mut validation) => {
            if validation.leaves_out_points() {
                output.remark("This is about the experiment's first point; `--set` and `--use` choose another.");
            }
            while let Some((layer, found)) = validation.next_layer(&WATCH) {
                match found {
                    Ok(Finding { verdict, text, keys, diagnostics }) => {
                        output.diagnose(&diagnostics);
                        output.print(&format!("{}: {}{text}\n", layer.name(), verdict.name()));
                        layers.insert(layer.name().to_owned(), keys.into());
                    }
                    Err(error) => output.diagnose(&error.diagnostics),
                }
            }
            validation.verdict()
        }
        Err(error) => {
            output.diagnose(&error.diagnostics);
            Verdict::Invalid
        }
    };
    // A slip on the command line says nothing of the model.
    if output.status != Status::Usage {
        output.set("verdict", verdict.name());
        output.set("layers", layers);
    }
    if WATCH.is_interrupted() {
        output.raise(Status::Interrupted);
    } else if verdict == Verdict::Unknown {
        output.raise(Status::Unknown);
    }
    Ok(())
}

fn emit(validation: &Validation, output: &mut Output) -> Result<()> {
    match output.take(validation.promela()?) {
        Some(text) => {
            output.print(&text);
            output.set("promela", text);
        }
        None => output.raise(Status::Unknown),
    }
    Ok(())
}
