//! `compsim run`

mod events;
mod progress;
mod recorder;
mod results;
mod table;

use crate::arguments::{Engine, Format, Run, Stage};
use crate::model;
use crate::output::{Output, Refusal, Status};
use crate::sources::Sources;
use crate::staged::StagedFile;
use compsim_check::{Code, Diagnostic, listing};
use compsim_elaborate::{Simulation, Written};
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::run::{Ending, RunOptions};
use compsim_runtime::time::INFINITY;
use recorder::Recorder;
use results::{Results, Seconds};
use std::path::Path;
use std::time::Instant;

pub fn run(arguments: &Run, output: &mut Output) -> Result<(), Refusal> {
    let mut clock = Instant::now();
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
    let sources = model::open(&arguments.model)?;
    let Some(checked) = model::check(&sources, &arguments.model, arguments.check_invariants, output)? else {
        return Ok(());
    };
    let (name, check_seconds) = (checked.request.top.name(&sources.db), lap());
    let Some(mut simulation) = checked.elaborate(output) else { return Ok(()) };
    let Some(options) = options(arguments, &sources, &mut simulation, output)? else { return Ok(()) };
    let elaborate_seconds = lap();

    let (program, network) = (simulation.program(), &simulation.network);
    compsim_ir::verify(program).map_err(|error| Refusal::new(format!("compsim has a bug: {error}")))?;
    if let Some(stage) = arguments.emit {
        return emit(stage, &simulation, output);
    }
    let compiled = (arguments.engine == Engine::Jit).then(|| compsim_codegen::compile(program, &simulation.constants));
    let compiled = compiled
        .transpose()
        .map_err(|error| Refusal::new(error.to_string()).help("`--engine interpreter` needs none"))?;
    let compile_seconds = check_seconds + lap();

    let trace = arguments.trace.as_deref().map(|path| create_trace(path, arguments, &sources)).transpose()?;
    let (outcome, (is_cut_short, traced)) = progress::watch(program.resolution, options.until, |control| {
        let mut recorder = Recorder::new(&simulation, trace, control);
        let outcome = match &compiled {
            None => compsim_ir::interpreter::run(program, network, &options, control, &mut recorder),
            Some(compiled) => {
                let native = compiled.run(network, &options, control, &mut recorder);
                debug_assert!(matches!(native.live_objects, None | Some(0)), "machine code has leaked");
                native.outcome
            }
        };
        (outcome, (recorder.has_failed(), recorder.finish()))
    });

    let seconds = Seconds {
        compile: compile_seconds,
        setup: elaborate_seconds + outcome.start_seconds,
        simulate: outcome.simulate_seconds,
    };
    let results = Results { simulation: &simulation, outcome: &outcome, seconds, has_states: arguments.states };
    match output.format {
        Format::Json => results.write_json(output),
        Format::Text => output.print(&table::summary(&results, &name, arguments.all)),
    }
    if let Ending::Fault(fault) = &outcome.ending {
        report_fault(fault, &sources, &simulation, output);
    }
    traced?;
    if results.ended() == "interrupted" && !is_cut_short {
        output.status = Status::Interrupted;
    }
    Ok(())
}

/// `None` if the file of inputs has an error, which has been reported.
fn options(
    arguments: &Run,
    sources: &Sources,
    simulation: &mut Simulation,
    output: &mut Output,
) -> Result<Option<RunOptions>, Refusal> {
    let until = |text: &String| {
        simulation
            .time(Written::Text(text), true)
            .map_err(|problem| Refusal::new(format!("`--until {text}`: {problem}")))
    };
    let until = arguments.until.as_ref().map_or(Ok(INFINITY), until)?;
    let inputs = match &arguments.input {
        Some(path) => events::read(path, &sources.db, simulation, output)?,
        None => Some(Vec::new()),
    };
    let Run { seed, max_steps, .. } = *arguments;
    Ok(inputs.map(|inputs| RunOptions {
        until,
        seed,
        replication: 0,
        max_steps,
        inputs,
        is_traced: arguments.trace.is_some(),
    }))
}

fn create_trace(path: &Path, arguments: &Run, sources: &Sources) -> Result<StagedFile, Refusal> {
    let is_input = arguments.input.as_ref().is_some_and(|input| input.canonicalize().ok() == path.canonicalize().ok());
    if is_input || sources.contains(path) {
        return Err(Refusal::of_file("write the trace to", path, "this run reads that file"));
    }
    StagedFile::create(path)
}

fn emit(stage: Stage, simulation: &Simulation, output: &mut Output) -> Result<(), Refusal> {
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

fn report_fault(
    RunFault { fault, instance, time, involved }: &RunFault,
    sources: &Sources,
    simulation: &Simulation,
    output: &mut Output,
) {
    let (program, hierarchy) = (simulation.program(), &simulation.hierarchy);
    let name = |instance| match hierarchy.short_path(instance) {
        path if path.is_empty() => program.models[0].name.clone(),
        path => path,
    };
    let found = simulation.diagnostic(fault.clone());
    let loop_members = if involved.is_empty() {
        String::new()
    } else {
        format!(", among {}", listing(involved.iter().copied().map(name), "and"))
    };
    let message =
        format!("in `{}` at time {}: {}{loop_members}", name(*instance), program.resolution.show(*time), found.message);
    let help = match fault.code {
        FaultCode::ZeroTimeLoop => Some("let some time pass in the loop, or raise `--max-steps` if it does end"),
        FaultCode::Overflow if fault.message.contains("clock") => {
            Some("end the run earlier with `--until`, or choose a coarser `--resolution`")
        }
        FaultCode::NegativeDelay => Some("a delay must be 0 or more; `max(0, d)` cuts one off"),
        _ => None,
    };
    debug_assert!(found.code != Code::TypeMismatch, "code with an error was run");
    output.diagnose(&sources.db, &[Diagnostic { message, help: help.map(str::to_owned), ..found }]);
    output
        .annotate([("instance", hierarchy.path(*instance).into()), ("time", results::time(program.resolution, *time))]);
}
