//! `compsim prove`

use crate::arguments::Prove;
use crate::output::{Output, Status};
use compsim_driver::text::counted;
use compsim_driver::{LoadOptions, Proof, Result, Values, listing};
use serde_json::Value as Json;

const MOST_SHOWN: usize = 6;

pub fn prove(Prove { model, timeout, .. }: &Prove, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let (name, proof) = output.take(model.load(options)?.prove(&model.instance.wanted(), *timeout)?);
    match proof {
        Proof::Proved { has_settings, trusted } => {
            output.set("verdict", "proved");
            output.set("interfaces", Json::from_iter(trusted.iter().map(|name| name.as_str())));
            let pinned = if has_settings { " that are not set" } else { "" };
            output.print(&format!("proved: `{name}` is correct for all allowed values of the parameters{pinned}\n"));
            if !trusted.is_empty() {
                let names = listing(trusted, "and");
                output.print(&format!("no implementation is chosen for {names}, so only the interface was used\n"));
            }
        }
        Proof::Refuted { values, is_least } => {
            output.set("verdict", "refuted");
            output.set("counterexample", json(&values));
            output.set("least", is_least);
            let place = if values.is_empty() { String::new() } else { format!(" for {}", text(&values)) };
            let doubt = if is_least { "" } else { "; a lesser counterexample was not ruled out" };
            output.print(&format!("refuted: `{name}` is wrong{place}{doubt}\n"));
        }
        Proof::Unknown { tried, untried } => {
            output.raise(Status::Unknown);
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
