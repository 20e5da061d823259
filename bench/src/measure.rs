//! Runs the workloads, with the simulators taking turns, and keeps the best figures.

use crate::compsim::Compsim;
use crate::model::Model;
use crate::report::{Report, Seconds};
use crate::simulator::Simulator;
use crate::suite::{Suite, Workload};
use crate::{checks, process};
use std::collections::btree_map::{BTreeMap, Entry};
use std::process::Command;

#[derive(Clone, Copy)]
pub struct Figures {
    pub transitions: u64,
    pub seconds: Seconds,
    pub megabytes: f64,
}

pub struct Row {
    pub workload: Workload,
    pub figures: BTreeMap<Simulator, Figures>,
}

#[derive(Default)]
pub struct Results {
    pub rows: Vec<Row>,
    /// From starting `compsim run` on the cell until it has ended.
    pub cell_seconds: Option<f64>,
    /// The simulators that could not be installed or built, each with the reason.
    pub unavailable: BTreeMap<Simulator, String>,
}

impl Figures {
    pub fn nanoseconds_each(self) -> f64 {
        self.seconds.simulate * 1e9 / self.transitions as f64
    }

    /// All rounds have the same seed, and so the same transitions.
    fn with_round(self, other: Figures) -> Figures {
        Figures { seconds: self.seconds.best(other.seconds), megabytes: self.megabytes.max(other.megabytes), ..self }
    }
}

impl Row {
    pub fn is_of_built(&self) -> bool {
        self.workload.simulators.contains(&Simulator::Built)
    }
}

pub fn all(compsim: &Compsim, suites: &[Suite], rounds: usize) -> Result<Results, String> {
    let scratch = tempfile::tempdir().map_err(|error| format!("cannot make a temporary folder: {error}"))?;
    let mut results = Results::default();
    for suite in Suite::ALL.into_iter().filter(|suite| suites.contains(suite)) {
        for workload in suite.workloads() {
            if results.rows.iter().any(|row| row.workload == workload) {
                continue;
            }
            let mut commands = Vec::new();
            for &simulator in workload.simulators {
                let Entry::Vacant(absence) = results.unavailable.entry(simulator) else { continue };
                match simulator.command(simulator.share_of(workload.model), compsim, scratch.path()) {
                    Ok(command) => commands.push((simulator, command)),
                    Err(reason) => _ = absence.insert(reason),
                }
            }
            if suite == Suite::Built && results.unavailable.contains_key(&Simulator::Built) {
                break;
            }
            let names: Vec<_> = commands.iter().map(|(simulator, _)| simulator.name()).collect();
            eprintln!("Running {}: {}", workload.model.name(), names.join(", "));
            let figures = take_turns(workload.model, &mut commands, suite.rounds(rounds))?;
            results.rows.push(Row { workload, figures });
        }
    }
    if suites.contains(&Suite::Cell) {
        results.cell_seconds = Some(cell(compsim, Suite::Cell.rounds(rounds))?);
    }
    Ok(results)
}

fn take_turns(
    model: Model,
    commands: &mut [(Simulator, Command)],
    rounds: usize,
) -> Result<BTreeMap<Simulator, Figures>, String> {
    let mut best = BTreeMap::<Simulator, Figures>::new();
    let mut of_compsim = None;
    for _ in 0..rounds {
        for (simulator, command) in &mut *commands {
            let finished = process::run(command)?;
            let report = checked(&finished.output, model, *simulator, of_compsim.as_ref())
                .map_err(|problem| format!("{} ({}): {problem}", model.name(), simulator.name()))?;
            let round =
                Figures { transitions: report.transitions(), seconds: report.seconds, megabytes: finished.megabytes };
            best.entry(*simulator).and_modify(|figures| *figures = figures.with_round(round)).or_insert(round);
            if *simulator == Simulator::Compsim {
                of_compsim = Some(report);
            }
        }
    }
    Ok(best)
}

fn checked(output: &str, model: Model, simulator: Simulator, of_compsim: Option<&Report>) -> Result<Report, String> {
    let report = Report::parse(output)?;
    checks::against_theory(simulator.share_of(model), &report)?;
    match (simulator, of_compsim) {
        (_, None) => {}
        (Simulator::Compsim | Simulator::Built, Some(of_compsim)) => checks::identical(&report, of_compsim)?,
        (_, Some(of_compsim)) => checks::against_compsim(model, &report, of_compsim)?,
    }
    Ok(report)
}

fn cell(compsim: &Compsim, rounds: usize) -> Result<f64, String> {
    let mut command = compsim.command("run", "cell");
    command.args(["--set", "mito=10"]);
    (0..rounds).try_fold(f64::INFINITY, |best, _| Ok(best.min(process::run(&mut command)?.seconds)))
}
