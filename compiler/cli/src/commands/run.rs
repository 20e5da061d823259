//! `compsim run`

use super::study;
use crate::arguments::{Format, Instantiation, Run, RunFlags, Stage};
use crate::output::{Output, Status};
use crate::progress::WATCH;
use crate::{link, tables};
use compsim_driver::text::counted;
use compsim_driver::{Cluster, Engine, Experiment, LoadOptions, Model, Prepared, Result, Ties};
use serde_json::json;

pub fn run(arguments: &Run, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let cluster = join_cluster(&arguments.flags, output)?;
    simulate(&arguments.model.load(options)?, &arguments.model.instance, &arguments.flags, cluster, output)
}

/// `None` unless the process is one of several ranks. Only the leader goes on to print.
pub fn join_cluster(flags: &RunFlags, output: &mut Output) -> Result<Option<Cluster>> {
    let link = if flags.study.shard.is_none() { link::open()? } else { None };
    let cluster = link.map(Cluster::join);
    output.is_muted = cluster.as_ref().is_some_and(|cluster| !cluster.is_leader());
    Ok(cluster)
}

pub fn simulate(
    model: &Model,
    instance: &Instantiation,
    flags: &RunFlags,
    cluster: Option<Cluster>,
    output: &mut Output,
) -> Result<()> {
    let experiment = flags.experiment(instance);
    let is_study = model.is_study(&experiment)? || flags.study.out.is_some();
    if let Some(stage) = flags.emit {
        return emit(model, experiment, is_study, stage, output);
    } else if is_study {
        return study::run(model, &experiment, flags, cluster, output);
    }
    output.is_muted = false;
    let prepared = model.prepare(&experiment)?;
    output.diagnose(prepared.warnings());
    let results = prepared.run(flags.trace.as_deref(), &WATCH)?;
    match output.format {
        Format::Json => output.set_all(results.to_json(flags.states)),
        Format::Text => output.print(&tables::run::summary(&results, flags.states, flags.all)),
    }
    output.diagnose(&results.diagnostics);
    if results.ended() != "interrupted" {
        return flags.shuffle_ties.map_or(Ok(()), |orders| shuffle_ties(&prepared, orders, output));
    }
    // A trace that can take no more also interrupts its run.
    if WATCH.is_interrupted() {
        output.raise(Status::Interrupted);
    }
    Ok(())
}

fn emit(model: &Model, experiment: Experiment, is_study: bool, stage: Stage, output: &mut Output) -> Result<()> {
    // For the interpreter, no machine code is made.
    let experiment = Experiment { engine: Engine::Interpreter, ..experiment };
    let prepared = if is_study {
        let study = model.study(&experiment)?;
        output.diagnose(study.warnings());
        study.first_point()?
    } else {
        model.prepare(&experiment)?
    };
    output.diagnose(prepared.warnings());
    let (key, text) = match stage {
        Stage::Ir => ("ir", prepared.ir()),
        Stage::Clif => ("clif", prepared.clif()?),
    };
    output.print(&text);
    output.set(key, text);
    Ok(())
}

fn shuffle_ties(prepared: &Prepared, orders: u32, output: &mut Output) -> Result<()> {
    let Some(found) = prepared.shuffle_ties(orders, &WATCH)? else {
        output.raise(Status::Interrupted);
        return Ok(());
    };
    let Ties { depends, differences } = output.take(found);
    if !depends {
        let others = counted(orders, "other order");
        output.print(&format!("The results are the same with simultaneous events in {others}.\n"));
    }
    output.set("ties", json!({"orders": orders, "depends": depends, "differences": differences}));
    Ok(())
}
