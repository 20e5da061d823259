//! `compsim run`

mod design;
mod events;
pub(super) mod faults;
mod measurement;
mod numbers;
mod plan;
pub(super) mod points;
pub(super) mod progress;
pub(super) mod recorder;
mod results;
mod sequence;
mod single;
mod study;
mod table;
mod ties;

pub use study::Cluster;

use crate::arguments::{Run, RunFlags};
use crate::model::{self, Checked};
use crate::output::{Output, Refusal, Status};
use crate::simulator::Variant;
use compsim_runtime::run::RunOptions;
use points::Points;
use std::time::Instant;

pub fn run(arguments: &Run, output: &mut Output) -> Result<(), Refusal> {
    let cluster = Cluster::join(&arguments.flags, output)?;
    let began = Instant::now();
    let sources = model::open(&arguments.model)?;
    let checked = model::check(&sources, &arguments.model.instance, arguments.flags.check_invariants, output)?;
    checked.map_or(Ok(()), |checked| simulate(checked, &arguments.flags, None, cluster, began, output))
}

pub fn verify(program: &compsim_ir::Program) -> Result<(), Refusal> {
    compsim_ir::verify(program).map_err(|error| Refusal::new(format!("compsim has a bug: {error}")))
}

pub fn without_machine_code(error: compsim_codegen::CodegenError) -> Refusal {
    Refusal::new(error.to_string()).help("`--engine interpreter` needs none")
}

/// `prebuilt` is the machine code of a built simulator. Work on the model began at `began`.
pub fn simulate(
    mut checked: Checked,
    flags: &RunFlags,
    prebuilt: Option<&Variant>,
    cluster: Option<Cluster>,
    began: Instant,
    output: &mut Output,
) -> Result<(), Refusal> {
    let design = design::with_flags(checked.design.clone(), flags)?;
    design::overridden(&design).for_each(|warning| output.refuse(warning));
    let is_study = design::is_study(&design, flags)?;
    if is_study && flags.shuffle_ties.is_some() {
        let refusal = Refusal::new("`--shuffle-ties` repeats a single run, and this is a study");
        return Err(refusal.help("name the component with `--top`, or one run with `--replication`"));
    }
    if let Some(input) = flags.input.as_ref().filter(|it| flags.shuffle_ties.is_some() && it.exists() && !it.is_file())
    {
        return Err(Refusal::of_file("read", input, "`--shuffle-ties` reads it for each run").help("save it as a file"));
    }
    // Probes and generators are code that no build could foresee, and a study fuses each point with its parameters.
    let prebuilt = prebuilt.filter(|_| !is_study && design.probes.is_empty() && design.generators.is_empty());
    checked.has_repertoire &= prebuilt.is_some();
    let check_seconds = began.elapsed().as_secs_f64();
    let replication = flags.study.replication.map_or(0, |number| number - 1);
    let options = RunOptions { replication, max_steps: flags.max_steps, ..RunOptions::default() };
    let Some(points) = Points::prepare(&checked, design, flags.input.clone(), &options, output)? else { return Ok(()) };
    let seconds = results::Seconds {
        compile: check_seconds,
        setup: began.elapsed().as_secs_f64() - check_seconds,
        simulate: 0.0,
    };
    if let Some(stage) = flags.emit {
        return single::emit(stage, &points.all[0].simulation, output);
    } else if is_study {
        return study::run(&points, flags, cluster, seconds, output);
    }
    output.is_muted = false;
    single::run(&points, flags, prebuilt, seconds, output)?;
    let orders = flags.shuffle_ties.filter(|_| output.status != Status::Interrupted);
    orders.map_or(Ok(()), |orders| ties::compare(&checked, &points, flags, orders, output))
}
