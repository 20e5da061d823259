//! `compsim validate`

mod native;
mod process;
mod reference;
mod story;
mod timed;
mod units;

use crate::arguments::{Layer, Validate};
use crate::model;
use crate::output::{Output, Refusal, Status};
use clap::ValueEnum;
use serde_json::{Map, Value as Json};

/// Of several, the latest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Valid,
    Unknown,
    Invalid,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Verdict::Valid => "valid",
            Verdict::Unknown => "unknown",
            Verdict::Invalid => "invalid",
        }
    }
}

/// What a layer has found, apart from its diagnostics.
struct Finding {
    verdict: Verdict,
    /// What follows the verdict on its line, and any further lines.
    text: String,
    keys: Map<String, Json>,
}

impl Finding {
    fn new<const N: usize>(verdict: Verdict, text: String, keys: [(&str, Json); N]) -> Finding {
        let keys = [("verdict", verdict.name().into())].into_iter().chain(keys);
        Finding { verdict, text, keys: keys.map(|(key, value)| (key.to_owned(), value)).collect() }
    }
}

pub fn validate(arguments: &Validate, output: &mut Output) -> Result<(), Refusal> {
    let sources = model::open(&arguments.model)?;
    let mut verdict = Verdict::Invalid;
    let mut layers = Map::new();
    if let Some(checked) = model::check(&sources, &arguments.model.instance, true, output)? {
        if arguments.process.emit.is_some() {
            return process::emit(&checked, arguments, output);
        }
        if compsim_elaborate::axes(&checked.design).next().is_some() {
            output.remark("This is about the experiment's first point; `--set` and `--use` choose another.");
        }
        verdict = Verdict::Valid;
        let has_domain = compsim_check::claimed_domain(&sources.db, checked.request.top).is_some();
        let is_wanted =
            |&&layer: &&Layer| arguments.layer.map_or(layer != Layer::Reference || has_domain, |only| only == layer);
        for layer in Layer::value_variants().iter().filter(is_wanted) {
            let finding = match layer {
                Layer::Process => process::validate(&checked, arguments, output)?,
                Layer::Timed => timed::validate(&checked, arguments, output)?,
                Layer::Reference => reference::validate(&checked, arguments, output)?,
            };
            verdict = verdict.max(finding.as_ref().map_or(Verdict::Invalid, |finding| finding.verdict));
            if let Some((Finding { verdict, text, keys }, name)) = finding.zip(layer.to_possible_value()) {
                output.print(&format!("{}: {}{text}\n", name.get_name(), verdict.name()));
                layers.insert(name.get_name().to_owned(), keys.into());
            }
            if verdict == Verdict::Invalid || output.status == Status::Interrupted {
                break;
            }
        }
    }
    // A slip on the command line says nothing of the model.
    if output.status != Status::Usage {
        output.set("verdict", verdict.name());
        output.set("layers", layers);
        output.status = output.status.max(if verdict == Verdict::Unknown { Status::Unknown } else { Status::Success });
    }
    Ok(())
}
