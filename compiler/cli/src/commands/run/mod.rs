//! `compsim run`

mod events;
mod progress;
mod recorder;
mod results;
mod table;

use crate::arguments::{Engine, Format, Run, RunFlags, Stage};
use crate::model::{self, Checked};
use crate::output::{Output, Refusal, Status};
use crate::simulator::Variant;
use crate::sources::Sources;
use crate::staged::StagedFile;
use compsim_check::{Code, Diagnostic, listing};
use compsim_elaborate::{Simulation, Written};
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Ending, RunOptions};
use compsim_runtime::time::INFINITY;
use recorder::Recorder;
use results::{Results, Seconds};
use std::path::Path;
use std::time::Instant;

pub fn run(arguments: &Run, output: &mut Output) -> Result<(), Refusal> {
    let (began, sources) = (Instant::now(), model::open(&arguments.model)?);
    let checked = model::check(&sources, &arguments.model.instance, arguments.flags.check_invariants, output)?;
    checked.map_or(Ok(()), |checked| simulate(checked, &arguments.flags, None, began, output))
}

pub fn verify(program: &compsim_ir::Program) -> Result<(), Refusal> {
    compsim_ir::verify(program).map_err(|error| Refusal::new(format!("compsim has a bug: {error}")))
}

pub fn without_machine_code(error: compsim_codegen::CodegenError) -> Refusal {
    Refusal::new(error.to_string()).help("`--engine interpreter` needs none")
}

/// `prebuilt` is the machine code of a built simulator. Work on the model began at `clock`.
pub fn simulate(
    checked: Checked,
    arguments: &RunFlags,
    prebuilt: Option<&Variant>,
    mut clock: Instant,
    output: &mut Output,
) -> Result<(), Refusal> {
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
    let sources = checked.sources;
    let (name, check_seconds) = (checked.request.top.name(&sources.db), lap());
    let Some(mut simulation) = checked.elaborate(output) else { return Ok(()) };
    let Some(options) = options(arguments, sources, &mut simulation, output)? else { return Ok(()) };
    let elaborate_seconds = lap();

    let (program, network) = (simulation.program(), &simulation.network);
    verify(program)?;
    if let Some(stage) = arguments.emit {
        return emit(stage, &simulation, output);
    }
    let mut compiled = match (arguments.engine, prebuilt) {
        (Engine::Interpreter, _) => None,
        (Engine::Jit, Some(variant)) => Some(variant.load(&simulation)?),
        (Engine::Jit, None) => {
            Some(compsim_codegen::compile(program, &simulation.constants).map_err(without_machine_code)?)
        }
    };
    compiled.iter_mut().for_each(|compiled| compiled.fuses_after = arguments.fuse_after);
    let mut compile_seconds = check_seconds + lap();

    let trace = arguments.trace.as_deref().map(|path| create_trace(path, arguments, sources)).transpose()?;
    let (outcome, (is_cut_short, traced)) = progress::watch(program.resolution, options.until, |control| {
        let mut recorder = Recorder::new(&simulation, trace, control);
        let outcome = match &compiled {
            None => compsim_ir::interpreter::run(program, network, &options, control, &mut recorder),
            Some(compiled) => {
                let native = compiled.run(network, &options, control, &mut recorder);
                debug_assert!(matches!(native.live_objects, None | Some(0)), "machine code has leaked");
                compile_seconds += native.fusing_seconds.unwrap_or(0.0);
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
        report_fault(fault, sources, &simulation, output);
    }
    traced?;
    if results.ended() == "interrupted" && !is_cut_short {
        output.status = Status::Interrupted;
    }
    Ok(())
}

/// `None` if the file of inputs has an error, which has been reported.
fn options(
    arguments: &RunFlags,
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
    let RunFlags { seed, max_steps, .. } = *arguments;
    Ok(inputs.map(|inputs| RunOptions {
        until,
        seed,
        replication: 0,
        max_steps,
        inputs,
        is_traced: arguments.trace.is_some(),
    }))
}

fn create_trace(path: &Path, arguments: &RunFlags, sources: &Sources) -> Result<StagedFile, Refusal> {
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
    let name = |instance: InstanceId| match hierarchy.short_path(instance) {
        path if path.is_empty() => {
            program.models[simulation.network.instances[instance.index()].model.index()].name.clone()
        }
        path => path,
    };
    let found = simulation.diagnostic(fault.clone());
    let loop_members = if involved.is_empty() {
        String::new()
    } else {
        // Only the first few of a long list are shown, and only their paths are built.
        let names = involved.iter().map(|&instance| std::fmt::from_fn(move |out| out.write_str(&name(instance))));
        format!(", among {}", listing(names, "and"))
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
