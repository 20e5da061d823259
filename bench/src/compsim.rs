//! Builds the compsim binary, runs models with it, and reads its reports.

use crate::timing::Timing;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Compsim {
    pub executable: PathBuf,
}

/// What one `compsim run` reports.
pub struct Report {
    pub timing: Timing,
    /// Confluent transitions count here, and as external ones too.
    pub internal: u64,
    pub external: u64,
    document: Value,
}

impl Compsim {
    pub fn build() -> Result<Compsim, String> {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(["build", "--release", "--package", "compsim", "--message-format", "json-render-diagnostics"]);
        // Cargo says where the binary is, as the target folder can be configured.
        let messages = output_of(&mut cargo)?;
        let mut messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let executable = messages.find_map(|message| {
            message["executable"].as_str().filter(|_| message["target"]["name"] == "compsim").map(PathBuf::from)
        });
        Ok(Compsim { executable: executable.ok_or("cargo built no compsim binary")? })
    }

    /// Runs a model of the examples folder. `flags` are separated by spaces.
    pub fn run(&self, model: &str, flags: &str) -> Result<Report, String> {
        let mut command = Command::new(&self.executable);
        command.arg("run").arg(format!("examples/{model}.comp")).args(flags.split(' ')).args(["--format", "json"]);
        Report::parse(&output_of(&mut command)?)
    }
}

impl Report {
    fn parse(text: &str) -> Result<Report, String> {
        let document: Value =
            serde_json::from_str(text).map_err(|error| format!("compsim printed no JSON: {error}"))?;
        let seconds = |phase: &str| number(&document, &format!("/seconds/{phase}"));
        let count = |kind: &str| number(&document, &format!("/transitions/{kind}")).map(|count| count as u64);
        Ok(Report {
            timing: Timing { prepare: seconds("compile")? + seconds("setup")?, simulate: seconds("simulate")? },
            internal: count("internal")? + count("confluent")?,
            external: count("external")? + count("confluent")?,
            document,
        })
    }

    pub fn statistic(&self, name: &str, figure: &str) -> Result<f64, String> {
        number(&self.document, &format!("/stats/{name}/{figure}"))
    }
}

fn number(document: &Value, pointer: &str) -> Result<f64, String> {
    document.pointer(pointer).and_then(Value::as_f64).ok_or_else(|| format!("compsim reported no number at {pointer}"))
}

/// Runs a command in the root of the repository, and gives its standard output.
fn output_of(command: &mut Command) -> Result<String, String> {
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).stderr(Stdio::inherit());
    let output = command.output().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        return Ok(text);
    }
    // The diagnostics of a failed run are in its one JSON document.
    let diagnostics = serde_json::from_str::<Value>(&text).map(|document| format!("\n{:#}", document["diagnostics"]));
    Err(format!("{command:?} ended with {}{}", output.status, diagnostics.unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_counts_a_confluent_transition_as_both_kinds() {
        let report = Report::parse(
            r#"{"transitions": {"internal": 6, "external": 5, "confluent": 2}, "stats": {"sink.sojourn": {"mean": 4.5}},
                "seconds": {"compile": 0.5, "setup": 0.25, "simulate": 2}}"#,
        )
        .unwrap();
        assert_eq!((report.internal, report.external), (8, 7));
        assert_eq!(report.timing, Timing { prepare: 0.75, simulate: 2.0 });
        assert_eq!(report.statistic("sink.sojourn", "mean"), Ok(4.5));
        assert!(report.statistic("sink.sojourn", "count").is_err());
    }
}
