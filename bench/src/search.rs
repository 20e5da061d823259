//! `validate --layer process` beside Spin, from the model's text to the verdict.

use crate::compsim::Compsim;
use crate::model::grouped;
use crate::process::{self, Finished};
use crate::tables::{print_table, rounded};
use crate::targets::{Bound, Target, print_targets};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

const SEATS: u32 = 6;

#[derive(Clone, Copy)]
struct Figures {
    states: u64,
    seconds: f64,
    megabytes: f64,
}

pub fn report(compsim: &Compsim, rounds: usize) -> Result<(), String> {
    let validate = |flags: &str| {
        let line = format!("--layer process --set ordered=true --set seats={SEATS} {flags}");
        process::run(compsim.command("validate", "philosophers.comp").args(line.split(' ')))
    };
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let emitted = folder.path().join("emitted.pml");
    let own = process::package().join("peers/spin/philosophers.pml");
    std::fs::write(&emitted, validate("--emit promela")?.output).map_err(|error| error.to_string())?;
    let mut best: Vec<Figures> = Vec::new();
    for _ in 0..rounds {
        let round =
            [searched(&validate("--format json")?)?, spin(&emitted, folder.path())?, spin(&own, folder.path())?];
        best = round
            .iter()
            .enumerate()
            .map(|(side, &new)| *best.get(side).filter(|old| old.seconds < new.seconds).unwrap_or(&new))
            .collect();
    }
    // Spin has one more state, in which nothing has begun.
    if best[0].states + 1 != best[1].states || best[0].states < 1_000_000 {
        return Err(format!("compsim has searched {} states, and Spin {}", best[0].states, best[1].states));
    }
    let names = ["compsim", "Spin, on the same system", "Spin, on a model written for it"];
    let line = |(name, it): (&str, &Figures)| {
        vec![name.to_owned(), grouped(it.states), rounded(it.seconds), rounded(it.megabytes)]
    };
    let head = ["Search", "States", "Seconds", "MB"].map(String::from);
    print_table(
        &format!("{SEATS} philosophers, best of {rounds} rounds"),
        head.into(),
        names.into_iter().zip(&best).map(line).collect(),
        1,
    );
    let target = |workload: &str, most, ratio| Target {
        workload: workload.to_owned(),
        bound: Bound::AtMost(most),
        unit: "×".to_owned(),
        measured: Ok(ratio),
    };
    let time = target("Time, against Spin on the same system", 1.0, best[0].seconds / best[1].seconds);
    print_targets([time, target("Memory, against the same", 2.0, best[0].megabytes / best[1].megabytes)].into_iter());
    Ok(())
}

fn searched(Finished { output, seconds, megabytes }: &Finished) -> Result<Figures, String> {
    let document: Value = serde_json::from_str(output).map_err(|error| format!("it printed no JSON: {error}"))?;
    let states = document["layers"]["process"]["states"].as_u64().filter(|_| document["verdict"] == "valid");
    Ok(Figures {
        states: states.ok_or("compsim did not find the philosophers valid")?,
        seconds: *seconds,
        megabytes: *megabytes,
    })
}

/// The time includes building the verifier, and the memory is that of the search alone.
fn spin(model: &Path, folder: &Path) -> Result<Figures, String> {
    let shell = |script: &str| {
        process::run(Command::new("sh").args(["-c", &format!("cd \"$0\" && {script}")]).args([folder, model]))
    };
    let built = shell(&format!("spin -DSEATS={SEATS} -a \"$1\" && cc -w -O2 -DSAFETY -DBFS -o pan pan.c"))?;
    let search = shell("exec ./pan -n -w22")?;
    let states = stored_states(&search.output)
        .ok_or_else(|| format!("Spin did not finish without an error:\n{}", search.output))?;
    Ok(Figures { states, seconds: built.seconds + search.seconds, megabytes: search.megabytes })
}

fn stored_states(output: &str) -> Option<u64> {
    let is_complete =
        output.contains("errors: 0") && !output.contains("not completed") && !output.contains("too small");
    let line = output.lines().find(|line| is_complete && line.contains("states, stored"))?;
    line.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_was_cut_short_does_not_count() {
        let output = "depth reached 9, errors: 0\n   123 states, stored\n";
        assert_eq!(stored_states(output), Some(123));
        assert_eq!(stored_states(&format!("Warning: Search not completed\n{output}")), None);
    }
}
