//! Other people's SCXML.

mod algorithm;
mod corpus;
mod data;
mod documents;
mod events;
mod random;

use crate::sandbox::Sandbox;
use serde_json::json;

/// What a chart did in one run.
struct Run {
    /// Sorted.
    states: Vec<String>,
    log: Vec<String>,
}

/// A folder in which `c.scxml` has become `out/c.comp`.
#[track_caller]
fn imported(chart: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.scxml", chart);
    let finished = sandbox.run("import c.scxml -o out");
    assert_eq!(finished.status, 0, "{}\n{chart}", finished.err);
    sandbox
}

fn chart(content: &str) -> String {
    format!("<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>{content}</scxml>")
}

/// Runs `out/c.comp` on events, which are each a time and a name.
#[track_caller]
fn run(sandbox: &Sandbox, events: &[(f64, &str)], until: f64) -> Run {
    let lines = events.iter().map(|(time, port)| json!({"time": time, "port": port}).to_string() + "\n");
    sandbox.write("in.jsonl", lines.collect::<String>());
    let finished = sandbox.run(&format!("run out/c.comp --input in.jsonl --states --until {until} --format json"));
    let mut states: Vec<String> =
        serde_json::from_value(finished.document(0)["states"][""].clone()).unwrap_or_default();
    states.sort();
    let log = finished.err.lines().filter_map(|line| Some(line.split_once("] ")?.1.to_owned())).collect();
    Run { states, log }
}
