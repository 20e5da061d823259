//! `compsim prove`

use crate::arguments::Prove;
use crate::model;
use crate::output::{Output, Refusal, Status, counted};
use crate::z3::Z3;
use compsim_check::{Code, listing};
use compsim_elaborate::merge;
use compsim_prove::{Solver, Values, Verdict};
use serde_json::Value as Json;

const MOST_SHOWN: usize = 6;

pub fn prove(arguments: &Prove, output: &mut Output) -> Result<(), Refusal> {
    let sources = model::open(&arguments.model)?;
    let Some(checked) = model::check(&sources, &arguments.model.instance, false, output)? else { return Ok(()) };
    let db = &sources.db;
    let mut z3 = Z3::start();
    let name = checked.request.top.name(db);
    let solver = z3.as_mut().ok().map(|z3| z3 as &mut dyn Solver);
    let verdict = compsim_prove::prove(db, &checked.request, solver, arguments.timeout);
    let report = |output: &mut Output, more| output.diagnose(db, &merge(db, checked.warnings.clone(), more));
    let advise = |output: &mut Output| {
        if let Err(error) = &z3 {
            let cause = error.to_string();
            let cause = cause.split(" (os error").next().unwrap_or_default();
            let message = format!("only small values were searched, since `z3` cannot be started: {cause}");
            let help =
                "install it and put it on the PATH: `apt install z3`, `brew install z3` or `pip install z3-solver`";
            output.refuse(Refusal::warning(Code::Undecided, message).help(help));
        }
    };
    match verdict {
        Verdict::Refused(diagnostics) => report(output, diagnostics),
        Verdict::Proved { trusted } => {
            report(output, Vec::new());
            output.set("verdict", "proved");
            output.set("interfaces", Json::from_iter(trusted.iter().map(|name| name.as_str())));
            let pinned = if checked.request.design.settings.is_empty() { "" } else { " that are not set" };
            output.print(&format!("proved: `{name}` is correct for all allowed values of the parameters{pinned}\n"));
            if !trusted.is_empty() {
                let names = listing(trusted, "and");
                output.print(&format!("no implementation is chosen for {names}, so only the interface was used\n"));
            }
        }
        Verdict::Refuted { values, diagnostics, is_least } => {
            report(output, diagnostics);
            advise(output);
            output.set("verdict", "refuted");
            output.set("counterexample", json(&values));
            output.set("least", is_least);
            let place = if values.is_empty() { String::new() } else { format!(" for {}", text(&values)) };
            let doubt = if is_least { "" } else { "; a lesser counterexample was not ruled out" };
            output.print(&format!("refuted: `{name}` is wrong{place}{doubt}\n"));
        }
        Verdict::Unknown { open, tried, untried } => {
            report(output, open);
            advise(output);
            output.status = output.status.max(Status::Unknown);
            output.set("verdict", "unknown");
            output.set("tried", Json::from_iter(tried.iter().map(json)));
            output.print(&format!("unknown: `{name}` is neither proved nor refuted\n"));
            output.print(&sample("tried without an error", &tried));
            output.print(&sample("too large to try", &untried));
        }
    }
    Ok(())
}

fn text(values: &Values) -> String {
    let each: Vec<String> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if each.is_empty() { "the defaults".to_owned() } else { each.join(", ") }
}

/// The first few and the last.
fn sample(title: &str, all: &[Values]) -> String {
    let Some((last, others)) = all.split_last() else { return String::new() };
    let gap = (others.len() > MOST_SHOWN).then(|| "…".to_owned());
    let lines = others.iter().take(MOST_SHOWN).map(text).chain(gap).chain([text(last)]);
    lines.fold(format!("{} {title}:\n", counted(all.len(), "case")), |text, line| text + "  " + &line + "\n")
}

/// What is no JSON as it is written, such as a label, becomes a string.
fn json(values: &Values) -> Json {
    let value = |text: &String| serde_json::from_str(text).unwrap_or_else(|_| Json::from(text.as_str()));
    values.iter().map(|(name, text)| (name.as_str(), value(text))).collect()
}
