//! What studies cost: the library beside a model written for the purpose, a second thread, probes over a long run, and
//! the points of a sweep.

use crate::compsim::Compsim;
use crate::model::{Model, grouped};
use crate::process::{self, Finished};
use crate::report::Report;
use crate::tables::{print_table, rounded};
use crate::targets::{Bound, Target, print_targets};
use serde_json::Value;

const LIBRARY: &str = "mm1-library.comp";
const LIBRARY_UNTIL: u32 = 10_000_000;
/// Replications and their length. Short ones show what it costs to hand them out and to sum them up.
const REPLICATIONS: [(u32, u32); 2] = [(200, 100_000), (20_000, 1000)];
const PROBED_UNTIL: [u32; 2] = [200_000, 20_000_000];
const PROBES: &str = "--probe sink.sojourn=quantiles,histogram(0,30,15),series --probe server.queue=quantiles,series";
const POINTS: u32 = 1000;

/// Two figures, and a target for the ratio of the second to the first.
struct Pair {
    workload: String,
    unit: &'static str,
    figures: [f64; 2],
    bound: Bound,
}

pub fn report(compsim: &Compsim, rounds: usize) -> Result<(), String> {
    let mut pairs = vec![library(compsim, rounds)?];
    for (replications, until) in REPLICATIONS {
        pairs.push(threads(compsim, rounds, replications, until)?);
    }
    pairs.push(memory(compsim)?);
    pairs.extend(sweep(compsim, rounds)?);

    let head = ["Workload", "Unit", "First", "Second"].map(String::from);
    let line = |pair: &Pair| [[pair.workload.clone(), pair.unit.to_owned()], pair.figures.map(rounded)].concat();
    print_table(&format!("Studies, best of {rounds} rounds"), head.into(), pairs.iter().map(line).collect(), 2);
    print_targets(pairs.into_iter().map(|Pair { workload, figures: [first, second], bound, .. }| Target {
        workload,
        bound,
        unit: "×".to_owned(),
        measured: Ok(second / first),
    }));
    Ok(())
}

fn run(compsim: &Compsim, example: &str, flags: &str) -> Result<Finished, String> {
    process::run(compsim.command("run", example).args(flags.split(' ')).args(["--format", "json"]))
}

/// The least figure of each of two sides, which take turns.
fn least(rounds: usize, mut measure: impl FnMut(usize) -> Result<f64, String>) -> Result<[f64; 2], String> {
    (0..rounds).try_fold([f64::INFINITY; 2], |[first, second], _| Ok([first.min(measure(0)?), second.min(measure(1)?)]))
}

fn library(compsim: &Compsim, rounds: usize) -> Result<Pair, String> {
    let figures = least(rounds, |side| {
        let finished = run(compsim, ["mm1.comp", LIBRARY][side], &format!("--until {LIBRARY_UNTIL}"))?;
        let report = Report::parse(&finished.output)?;
        crate::checks::against_theory(Model::Mm1 { until: LIBRARY_UNTIL }, &report)?;
        Ok(1e3 * report.seconds.simulate)
    })?;
    let workload = "M/M/1 by itself, then from the library".to_owned();
    Ok(Pair { workload, unit: "ms", figures, bound: Bound::AtMost(1.5) })
}

/// The time is that of the whole process, so it includes what no second thread can share.
fn threads(compsim: &Compsim, rounds: usize, replications: u32, until: u32) -> Result<Pair, String> {
    let mut first = None;
    let seconds = least(rounds, |side| {
        let flags = format!("--until {until} --replications {replications} --jobs {}", side + 1);
        let finished = run(compsim, LIBRARY, &flags)?;
        let point = checked_point(&finished.output, replications, until)?;
        if *first.get_or_insert_with(|| point.clone()) != point {
            return Err("the number of threads changed the results".to_owned());
        }
        Ok(finished.seconds)
    })?;
    Ok(Pair {
        workload: format!("{} runs to {}, one thread then two", grouped(replications.into()), grouped(until.into())),
        unit: "replications a second",
        figures: seconds.map(|seconds| f64::from(replications) / seconds),
        bound: Bound::AtLeast(1.8),
    })
}

fn memory(compsim: &Compsim) -> Result<Pair, String> {
    let figures = least(1, |side| {
        let finished = run(compsim, LIBRARY, &format!("--until {} --replications 2 {PROBES}", PROBED_UNTIL[side]))?;
        checked_point(&finished.output, 2, PROBED_UNTIL[side])?;
        Ok(finished.megabytes)
    })?;
    let [short, long] = PROBED_UNTIL.map(|until| grouped(until.into()));
    let workload = format!("Peak memory with probes, to {short} then {long}");
    Ok(Pair { workload, unit: "MB", figures, bound: Bound::AtMost(1.1) })
}

/// The runs are so short that the time is all in elaborating, compiling and summing up.
fn sweep(compsim: &Compsim, rounds: usize) -> Result<[Pair; 2], String> {
    let study = |flags: String, runs: u32| {
        let finished = run(compsim, LIBRARY, &format!("--until 10 --jobs 1 {flags}"))?;
        let made = count_runs(&finished.output);
        if made == u64::from(runs) { Ok(finished) } else { Err(format!("a study made {made} runs, not {runs}")) }
    };
    let replicated = || study(format!("--replications {POINTS}"), POINTS);
    let swept = |points| study(format!("--sweep server.units=1..{points}"), points);
    let milliseconds = least(rounds, |side| Ok(1e3 * if side == 0 { replicated() } else { swept(POINTS) }?.seconds))?;
    let megabytes = least(1, |side| Ok(swept([POINTS / 10, POINTS][side])?.megabytes))?;
    let count = grouped(POINTS.into());
    let of_time = format!("{count} short replications, then as many points");
    let of_memory = format!("Peak memory of {} points, then {count}", POINTS / 10);
    Ok([
        Pair { workload: of_time, unit: "ms", figures: milliseconds, bound: Bound::AtMost(4.0) },
        Pair { workload: of_memory, unit: "MB", figures: megabytes, bound: Bound::AtMost(1.5) },
    ])
}

fn count_runs(output: &str) -> u64 {
    let document: Value = serde_json::from_str(output).unwrap_or_default();
    document["points"].as_array().into_iter().flatten().filter_map(|point| point["replications"].as_u64()).sum()
}

/// The study's one point, if it did the work: four transitions for each customer.
fn checked_point(output: &str, replications: u32, until: u32) -> Result<Value, String> {
    let mut document: Value = serde_json::from_str(output).map_err(|error| format!("it printed no JSON: {error}"))?;
    let point = document.pointer_mut("/points/0").map(Value::take).unwrap_or_default();
    let expected = 4.0 * 0.8 * f64::from(until) * f64::from(replications);
    match point["transitions"].as_f64() {
        Some(transitions) if (transitions / expected - 1.0).abs() < 0.01 => Ok(point),
        _ => Err(format!("a study made {} transitions, not about {expected}", point["transitions"])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sides_take_turns_and_keep_their_least() {
        let mut figures = [(0, 5.0), (1, 2.0), (0, 4.0), (1, 3.0)].into_iter();
        let measure = |side| figures.next().filter(|next| next.0 == side).map(|next| next.1).ok_or(String::new());
        assert_eq!(least(2, measure), Ok([4.0, 2.0]));
    }

    #[test]
    fn a_study_that_did_less_work_is_refused() {
        let study = r#"{"points": [{"transitions": 6390}]}"#;
        assert!(checked_point(study, 2, 1000).is_ok());
        assert!(checked_point(study, 3, 1000).is_err() && checked_point("{}", 2, 1000).is_err());
    }
}
