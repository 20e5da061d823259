//! Running one command, and holding what it printed against the expectations.

use crate::case::MAIN;
use serde_json::Value as Json;
use std::path::Path;
use std::process::{Command, Output};

pub struct Outcome {
    status: Option<i32>,
    document: Json,
    errors: String,
    trace: String,
}

/// Runs `compsim` on the main file of a folder.
pub fn compsim(folder: &Path, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_compsim"));
    command.current_dir(folder).args(line.split_whitespace()).arg(MAIN).output().unwrap()
}

impl Outcome {
    pub fn of(folder: &Path, line: &str) -> Outcome {
        let trace = if line.starts_with("run") { "--trace trace.jsonl" } else { "" };
        let output = compsim(folder, &format!("{line} {trace} --format json"));
        Outcome {
            status: output.status.code(),
            document: serde_json::from_slice(&output.stdout).unwrap_or_default(),
            errors: String::from_utf8_lossy(&output.stderr).into_owned(),
            trace: std::fs::read_to_string(folder.join("trace.jsonl")).unwrap_or_default(),
        }
    }

    pub fn problems(&self, expectations: &[String]) -> Vec<String> {
        let Some(mut unclaimed) = self.document["diagnostics"].as_array().cloned() else {
            return vec![format!("no document, with status {:?}: {}", self.status, self.errors)];
        };
        let mut status = i32::from(unclaimed.iter().any(|diagnostic| diagnostic["severity"] == "error"));
        let mut problems = Vec::new();
        for expectation in expectations {
            let (subject, wanted) = expectation.split_once(' ').unwrap();
            match subject {
                "status" => status = wanted.parse().unwrap(),
                "gives" => match unclaimed.iter().position(|diagnostic| is_described(diagnostic, wanted)) {
                    Some(index) => drop(unclaimed.remove(index)),
                    None => problems.push(format!("missing: {wanted}")),
                },
                _ => problems
                    .extend(self.difference(subject, wanted).map(|found| format!("{expectation}\n  found {found}"))),
            }
        }
        problems.extend(unclaimed.iter().map(|diagnostic| format!("unexpected: {diagnostic}")));
        if self.status != Some(status) {
            problems.push(format!("the status is {:?}, not {status}", self.status));
        }
        problems
    }

    /// What was found instead, if the expectation does not hold.
    fn difference(&self, subject: &str, wanted: &str) -> Option<String> {
        let found = self.observe(subject);
        let holds = match wanted.split_once(' ').unwrap() {
            ("=", value) => found == value,
            ("~", estimate) => {
                let (centre, tolerance) = estimate.split_once(" +- ").unwrap();
                let (centre, tolerance): (f64, f64) = (centre.parse().unwrap(), tolerance.parse().unwrap());
                found.parse().is_ok_and(|number: f64| (number - centre).abs() <= tolerance)
            }
            (sign, _) => panic!("unknown comparison `{sign}`"),
        };
        (!holds).then_some(found)
    }

    fn observe(&self, subject: &str) -> String {
        let listed: Vec<String> = match subject {
            "log" => self.errors.lines().map(|line| message(line).to_owned()).collect(),
            "trace" => self.trace.lines().map(|line| event(&serde_json::from_str(line).unwrap())).collect(),
            "couplings" => {
                let mut couplings: Vec<_> =
                    self.document[subject].as_array().into_iter().flatten().map(coupling).collect();
                couplings.sort();
                couplings
            }
            path => vec![self.document.pointer(&format!("/{path}")).map_or("nothing".to_owned(), plain)],
        };
        listed.join("; ")
    }
}

/// Whether a diagnostic fits `CODE "text"… at FILE:LINE`.
fn is_described(diagnostic: &Json, description: &str) -> bool {
    let pieces: Vec<&str> = description.split('"').collect();
    let whole = diagnostic.to_string();
    let has_texts = pieces.iter().skip(1).step_by(2).all(|text| whole.contains(text));
    let place = format!("{}:{}", plain(&diagnostic["file"]), diagnostic["line"]);
    let is_there = pieces[pieces.len() - 1].split_once(" at ").is_none_or(|(_, wanted)| wanted == place);
    description.split(' ').next() == diagnostic["code"].as_str() && has_texts && is_there
}

/// A line of the log without its time and path.
fn message(line: &str) -> &str {
    let text = line.split_once("] ").map_or(line, |(_, text)| text);
    text.split_once(": ").filter(|(path, _)| !path.contains(' ')).map_or(text, |(_, text)| text)
}

/// JSON without its quotes.
fn plain(value: &Json) -> String {
    value.to_string().replace('"', "")
}

fn port(path: &Json, name: &Json) -> String {
    format!("{}.{}", plain(path), plain(name)).trim_start_matches('.').to_owned()
}

fn event(line: &Json) -> String {
    let payload = if line["value"].is_null() { String::new() } else { format!(" {}", plain(&line["value"])) };
    format!("{} {}{payload}", line["time"], port(&line["from"], &line["port"]))
}

fn coupling(entry: &Json) -> String {
    format!("{}>{}", port(&entry["from"], &entry["output"]), port(&entry["to"], &entry["input"]))
}
