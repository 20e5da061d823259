//! One run, with all its statistics.

use super::points::Points;
use super::recorder::{Recorder, Trace};
use super::results::{Results, Seconds};
use super::{design, faults, measurement, plan, progress, table, without_machine_code};
use crate::arguments::{Engine, Format, RunFlags, Stage};
use crate::output::{Output, Refusal, Status};
use crate::simulator::Variant;
use compsim_elaborate::Simulation;
use compsim_runtime::run::Ending;
use compsim_study::{Effort, Plan, Shard, Study, Summary, Task};
use std::time::Instant;

pub fn run(
    points: &Points,
    flags: &RunFlags,
    prebuilt: Option<&Variant>,
    mut seconds: Seconds,
    output: &mut Output,
) -> Result<(), Refusal> {
    let db = &points.sources.db;
    let began = Instant::now();
    let simulation = &points.all[0].simulation;
    let runnable = points.all[0].runnable();
    let mut compiled = match (flags.engine, prebuilt) {
        (Engine::Interpreter, _) => None,
        (Engine::Jit, Some(variant)) => Some(variant.load(simulation)?),
        (Engine::Jit, None) => {
            Some(compsim_codegen::compile(runnable.program, runnable.constants).map_err(without_machine_code)?)
        }
    };
    compiled.iter_mut().for_each(|compiled| compiled.fuses_after = flags.fuse_after);
    seconds.compile += began.elapsed().as_secs_f64();

    let plan = design::is_experiment(&points.design).then(|| plan::plan(points, flags)).transpose()?;
    let trace = flags.trace.as_deref().map(|path| Trace::create(path, points, None)).transpose()?;
    let recorded = progress::watch_one(runnable, |control| {
        Recorder::new(runnable, control, trace, Some("")).run(compiled.as_ref(), runnable.options.replication)
    });
    let outcome = &recorded.outcome;
    seconds.compile += recorded.fusing_seconds;
    seconds.setup += outcome.start_seconds;
    seconds.simulate = outcome.simulate_seconds;

    let study = plan.map(|plan| {
        let effort = Effort { replications: 1, max_replications: 1, precisions: Vec::new() };
        let mut study = Study::new(Plan { effort, ..plan }, Shard::WHOLE);
        study.add(measurement::replication(runnable, Task { point: 0, number: 1 }, outcome, recorded.readings));
        study
    });
    let summary = study.as_ref().map(Summary::of);
    let results = Results { runnable, outcome, seconds, has_states: flags.states, summary: summary.as_ref() };
    match output.format {
        Format::Json => results.write_json(output),
        Format::Text => output.print(&table::summary(&results, &points.top.name(db), flags.all)),
    }
    if let Ending::Fault(fault) = &outcome.ending {
        let (diagnostic, keys) = faults::diagnostic(fault, simulation);
        output.diagnose(db, &[diagnostic]);
        output.annotate(keys);
    }
    let is_cut_short = recorded.trace.as_ref().is_some_and(Trace::has_failed);
    recorded.trace.map(Trace::finish).transpose()?;
    if results.ended() == "interrupted" && !is_cut_short {
        output.status = Status::Interrupted;
    }
    Ok(())
}

pub fn emit(stage: Stage, simulation: &Simulation, output: &mut Output) -> Result<(), Refusal> {
    let (key, text) = match stage {
        Stage::Ir => ("ir", simulation.program().to_string()),
        Stage::Clif => (
            "clif",
            compsim_codegen::clif(simulation.program(), &simulation.constants)
                .map_err(|error| Refusal::new(error.to_string()))?,
        ),
    };
    output.print(&text);
    output.set(key, text);
    Ok(())
}
