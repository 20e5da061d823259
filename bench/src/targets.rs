//! The project's targets for speed and memory, each beside what was measured.

use crate::measure::{Figures, Results};
use crate::model::Model;
use crate::simulator::Simulator::{self, Adevs, Built, Compsim, SimPy, Xdevs};
use crate::suite::{GROWTH, HOMOD, LARGE_HI, MM1, PHOLDS, Suite, devstone_set};
use crate::tables::{print_table, rounded};

/// A figure, or why there is none.
type Measured = Result<f64, String>;

#[derive(Clone, Copy)]
pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
    Under(f64),
}

pub struct Target {
    pub workload: String,
    pub bound: Bound,
    /// What follows the bound and the figure.
    pub unit: String,
    pub measured: Measured,
}

pub fn print(results: &Results, suites: &[Suite]) {
    let is_covered =
        |suite: &Suite| suites.contains(suite) || *suite == Suite::HOmod && suites.contains(&Suite::DevStone);
    print_targets(Suite::ALL.into_iter().filter(is_covered).flat_map(|suite| targets_of(suite, results)));
}

pub fn print_targets(targets: impl Iterator<Item = Target>) {
    let head = ["Workload", "Target", "Measured", "Result"].map(String::from);
    print_table("Targets", head.into(), targets.map(Target::cells).collect(), 4);
}

fn targets_of(suite: Suite, results: &Results) -> Vec<Target> {
    let target = |workload: &str, bound, unit: &str, measured| Target {
        workload: workload.to_owned(),
        bound,
        unit: unit.to_owned(),
        measured,
    };
    // The sum of a figure over some models.
    let total = |models: &[Model], simulator: Simulator, figure: fn(Figures) -> f64| -> Measured {
        models.iter().map(|&model| figures(results, suite, model, simulator).map(figure)).sum()
    };
    let faster = |workload: &str, models: &[Model], peer: Simulator, times: f64, figure: fn(Figures) -> f64| {
        let measured = ratio(total(models, peer, figure), total(models, Compsim, figure));
        target(workload, Bound::AtLeast(times), &format!("× {}", peer.name()), measured)
    };
    let each = Figures::nanoseconds_each;
    let memory = |figures: Figures| figures.megabytes;
    match suite {
        Suite::DevStone => vec![
            faster("DEVStone 12-model set", &devstone_set(), Xdevs, 15.0, |figures| figures.seconds.simulate),
            faster("The same, with compilation and set-up", &devstone_set(), Xdevs, 5.0, |figures| {
                figures.seconds.prepare() + figures.seconds.simulate
            }),
        ],
        Suite::HOmod => vec![faster(&HOMOD.name(), &[HOMOD], Xdevs, 4.0, each)],
        Suite::Phold => PHOLDS.map(|model| faster(&model.name(), &[model], Adevs, 2.0, each)).into(),
        Suite::Mm1 => vec![faster("M/M/1", &[MM1], Adevs, 2.0, each), faster("M/M/1", &[MM1], SimPy, 50.0, each)],
        Suite::JobShop | Suite::Cellular => Vec::new(),
        Suite::Built => {
            let mut models = suite.workloads().into_iter().map(|workload| [workload.model]);
            let worst = models.try_fold(0.0, |worst: f64, model| {
                Ok(worst.max(total(&model, Built, each)? / total(&model, Compsim, each)?))
            });
            vec![target("Built simulator, at its worst", Bound::AtMost(1.05), "× the time of `run`", worst)]
        }
        Suite::Memory => {
            let name = "HI 400×400, peak memory";
            let own = || total(&[LARGE_HI], Compsim, memory);
            let saving = ratio(total(&[LARGE_HI], Xdevs, memory), own());
            vec![
                target(name, Bound::Under(100.0), " MB", own()),
                target(name, Bound::AtLeast(3.0), "× less than xdevs.rs", saving),
            ]
        }
        Suite::Growth => {
            let (small, large) = GROWTH.split_at(1);
            let growth = |figure| ratio(total(large, Compsim, figure), total(small, Compsim, figure));
            // Compilation takes as long at any size, and would hide some of the growth.
            let setup = growth(|figures| figures.seconds.setup);
            vec![
                target("PHOLD 100,000 to 1,000,000, set-up time", Bound::AtMost(12.0), "-fold", setup),
                target("PHOLD 100,000 to 1,000,000, peak memory", Bound::AtMost(12.0), "-fold", growth(memory)),
                target("PHOLD 1,000,000, peak memory", Bound::Under(500.0), " MB", total(large, Compsim, memory)),
            ]
        }
        Suite::Cell => {
            let measured = results.cell_seconds.map(|seconds| 1e3 * seconds).ok_or_else(|| "it was not run".to_owned());
            vec![target("The cell, from command to result", Bound::Under(30.0), " ms", measured)]
        }
    }
}

/// Takes the figures from the rounds of this suite, as only simulators that took turns can be compared.
fn figures(results: &Results, suite: Suite, model: Model, simulator: Simulator) -> Result<Figures, String> {
    let workload = suite.workloads().into_iter().find(|workload| workload.model == model);
    let row = results.rows.iter().find(|row| Some(row.workload) == workload);
    row.and_then(|row| row.figures.get(&simulator).copied()).ok_or_else(|| {
        let reason = results.unavailable.get(&simulator).map_or("it was not run", String::as_str);
        // The details after the colon are too long for a table, and are printed at the end.
        reason.split(':').next().unwrap_or_default().to_owned()
    })
}

fn ratio(above: Measured, below: Measured) -> Measured {
    Ok(above? / below?)
}

impl Target {
    fn cells(self) -> Vec<String> {
        let Target { workload, bound, unit, measured } = self;
        let (wording, limit, holds): (_, _, fn(&f64, &f64) -> bool) = match bound {
            Bound::AtLeast(limit) => ("at least", limit, f64::ge),
            Bound::AtMost(limit) => ("at most", limit, f64::le),
            Bound::Under(limit) => ("under", limit, f64::lt),
        };
        let (figure, verdict) = match measured {
            Ok(figure) => (rounded(figure) + &unit, if holds(&figure, &limit) { "met" } else { "missed" }),
            Err(reason) => (reason, "not measured"),
        };
        vec![workload, format!("{wording} {limit}{unit}"), figure, verdict.to_owned()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Row;
    use crate::report::Seconds;

    fn verdicts(times: &[(Simulator, u64, f64)], unavailable: &[(Simulator, &str)]) -> Vec<String> {
        let figures = times.iter().map(|&(simulator, transitions, simulate)| {
            let seconds = Seconds { compile: 0.0, setup: 0.0, simulate };
            (simulator, Figures { transitions, seconds, megabytes: 1.0 })
        });
        let results = Results {
            rows: vec![Row { workload: Suite::Mm1.workloads()[0], figures: figures.collect() }],
            cell_seconds: None,
            unavailable: unavailable.iter().map(|&(simulator, reason)| (simulator, reason.to_owned())).collect(),
        };
        targets_of(Suite::Mm1, &results).into_iter().map(|target| target.cells()[2..].join("; ")).collect()
    }

    #[test]
    fn a_ratio_compares_the_time_for_each_transition() {
        let times = [(Compsim, 1000, 1.0), (Adevs, 1000, 1.9), (SimPy, 100, 6.0)];
        assert_eq!(verdicts(&times, &[]), ["1.90× adevs; missed", "60.0× SimPy; met"]);
    }

    #[test]
    fn a_missing_peer_meets_no_target() {
        let found = verdicts(&[(Compsim, 1000, 1.0), (Adevs, 1000, 2.0)], &[(SimPy, "no Python: details")]);
        assert_eq!(found, ["2.00× adevs; met", "no Python; not measured"]);
    }
}
