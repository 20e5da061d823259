//! Reads the document that `compsim run --format json` prints. The peers print the same keys.

use serde_json::Value;

pub struct Report {
    /// Confluent transitions count here, and as external ones too.
    pub internal: u64,
    pub external: u64,
    pub time: f64,
    pub seconds: Seconds,
    pub statistics: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seconds {
    /// Only `compsim run` compiles when it starts.
    pub compile: f64,
    pub setup: f64,
    pub simulate: f64,
}

impl Report {
    pub fn parse(text: &str) -> Result<Report, String> {
        let mut document: Value = serde_json::from_str(text).map_err(|error| format!("it printed no JSON: {error}"))?;
        let seconds = |phase: &str| number(&document, &format!("/seconds/{phase}"));
        let count = |kind: &str| number(&document, &format!("/transitions/{kind}")).map(|count| count as u64);
        Ok(Report {
            internal: count("internal")? + count("confluent")?,
            external: count("external")? + count("confluent")?,
            time: number(&document, "/time")?,
            seconds: Seconds { compile: seconds("compile")?, setup: seconds("setup")?, simulate: seconds("simulate")? },
            statistics: document["stats"].take(),
        })
    }

    pub fn transitions(&self) -> u64 {
        self.internal + self.external
    }

    pub fn statistic(&self, name: &str, figure: &str) -> Result<f64, String> {
        number(&self.statistics, &format!("/{name}/{figure}"))
    }
}

impl Seconds {
    /// Noise only ever adds time, so the least of each phase is the best estimate of it.
    pub fn best(self, other: Seconds) -> Seconds {
        Seconds {
            compile: self.compile.min(other.compile),
            setup: self.setup.min(other.setup),
            simulate: self.simulate.min(other.simulate),
        }
    }

    /// Everything before the first step.
    pub fn prepare(self) -> f64 {
        self.compile + self.setup
    }
}

fn number(document: &Value, pointer: &str) -> Result<f64, String> {
    document.pointer(pointer).and_then(Value::as_f64).ok_or_else(|| format!("it reported no number at {pointer}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_counts_a_confluent_transition_as_both_kinds() {
        let report = Report::parse(
            r#"{"transitions": {"internal": 6, "external": 5, "confluent": 2}, "stats": {"sink.sojourn": {"mean": 4.5}},
                "time": 9, "seconds": {"compile": 0.5, "setup": 0.25, "simulate": 2}}"#,
        )
        .unwrap();
        assert_eq!((report.internal, report.external), (8, 7));
        assert_eq!((report.seconds.prepare(), report.seconds.simulate), (0.75, 2.0));
        assert_eq!(report.statistic("sink.sojourn", "mean"), Ok(4.5));
        assert!(report.statistic("sink.sojourn", "count").is_err());
    }
}
