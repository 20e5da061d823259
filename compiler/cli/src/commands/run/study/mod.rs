//! Many runs: the replications of every point, on threads and perhaps on the ranks of a cluster.

mod cluster;
mod coordinator;
mod link;
mod pool;
mod replicator;

pub use cluster::Cluster;

use super::points::Points;
use super::recorder::{Recorder, Trace};
use super::results::Seconds;
use super::sequence::Collector;
use super::{plan, progress};
use crate::arguments::RunFlags;
use crate::output::{Output, Refusal, Status, counted};
use crate::studies::{self, Folder, OnConflict};
use compsim_check::Code;
use compsim_elaborate::{Request, design_at};
use compsim_study::{Plan, Shard, Study, Summary};
use coordinator::Coordinator;
use replicator::Replicator;
use serde_json::json;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

pub fn run(
    points: &Points,
    flags: &RunFlags,
    mut cluster: Option<Cluster>,
    seconds: Seconds,
    output: &mut Output,
) -> Result<(), Refusal> {
    let began = Instant::now();
    let mut plan = plan::plan(points, flags)?;
    let wishes = &flags.study;
    if !has_known_precisions(points, &plan, output) {
        return Ok(());
    } else if cluster.is_none() && wishes.shard.is_none() {
        link::require_single_process()?;
    }
    if flags.states {
        let warning = Refusal::warning(Code::IgnoredOption, "`--states` has no effect on a study");
        output.refuse(warning.help("`--replication 1` runs one replication by itself"));
    }
    let cores = || if cluster.is_some() { 1 } else { std::thread::available_parallelism().map_or(1, usize::from) };
    let jobs = wishes.jobs.map_or_else(cores, usize::from);
    let setup = plan.setup.clone();
    let replicator = Replicator::new(points, flags, &setup);
    if let Some(cluster) = cluster.as_mut().filter(|cluster| !cluster.is_leader()) {
        return cluster.serve(&replicator, jobs);
    }

    let on_conflict = if wishes.force { OnConflict::Replace } else { OnConflict::Refuse };
    let claim = |path| Folder::claim(path, wishes.shard, &setup, on_conflict, output);
    let (mut folder, kept) = wishes.out.as_deref().map(claim).transpose()?.unzip();
    if !illustrate(&mut plan, points, flags, &replicator)? {
        output.status = Status::Interrupted;
        return Ok(());
    }
    let mut study = Study::new(plan, wishes.shard.unwrap_or(Shard::WHOLE));
    kept.into_iter().flatten().for_each(|replication| _ = study.add(replication));
    let kept = study.all().count();
    if let Some(folder) = &mut folder {
        folder.rewrite_journal(&study)?;
        if kept > 0 || wishes.resume {
            output.remark(&format!("Going on from {} in `{}`.", counted(kept, "replication"), folder.path.display()));
        }
    }

    let worked = Coordinator::new(&mut study, folder.as_mut(), cluster.as_mut()).work(&replicator, jobs, output);
    drop(cluster);
    let summary = Summary::of(&study);
    let simulate = began.elapsed().as_secs_f64();
    let written = match (&mut folder, &worked) {
        (Some(folder), Ok(())) if study.missing() == 0 => folder.finish(&summary),
        _ => Ok(Vec::new()),
    };
    studies::present(&summary, written.as_deref().unwrap_or_default(), flags.all, output);
    output.set("seconds", json!({"compile": seconds.compile, "setup": seconds.setup, "simulate": simulate}));
    let kept_for = |refusal: Refusal| match folder {
        Some(_) if refusal.0.help.is_none() => {
            refusal.help("the replications so far are kept, and `--resume` completes the study")
        }
        _ => refusal,
    };
    worked.and(written).map_err(kept_for)?;
    if study.missing() > 0 {
        let advice = if wishes.out.is_some() {
            "`--resume` completes the study"
        } else {
            "with `--out`, a study can be resumed"
        };
        output.remark(&format!("Interrupted with {} to go; {advice}.", counted(study.missing(), "replication")));
        output.status = Status::Interrupted;
    }
    Ok(())
}

/// Otherwise an error has been reported.
fn has_known_precisions(points: &Points, plan: &Plan, output: &mut Output) -> bool {
    let keys = plan.setup.points.iter().flat_map(|point| &point.figures);
    let mut precisions = plan.effort.precisions.iter().zip(&points.design.precisions);
    let Some((_, wish)) = precisions.find(|(precision, _)| !keys.clone().any(|key| precision.applies_to(key))) else {
        return true;
    };
    let error = wish.origin.error(Code::UnknownName, format!("no statistic or probe gives `{}`", wish.target));
    output.diagnose(&points.sources.db, &[error.suggest(&wish.target, &plan.setup.points[0].figures)]);
    false
}

/// Draws the first point for the report, and traces its first replication. `false` if that was interrupted.
fn illustrate(plan: &mut Plan, points: &Points, flags: &RunFlags, replicator: &Replicator) -> Result<bool, Refusal> {
    let first = &points.all[0];
    let has_report = flags.study.out.is_some();
    if has_report {
        let request =
            Request { top: points.top, design: design_at(&points.design, &first.position), has_monitors: false };
        plan.diagram = Some(compsim_diagram::draw(&points.sources.db, &request, &[]));
    }
    let Some(path) = &flags.trace else { return Ok(true) };
    let trace = Trace::create(path, points, has_report.then(|| Collector::new(&first.simulation, &plan.setup.top)))?;
    let compiled = replicator.shared.compiled(0)?;
    let (recorded, is_paused) = progress::watch_one(first.runnable(), |control| {
        (Recorder::new(first.runnable(), control, Some(trace), None).run(compiled, 0), control.pause.load(Relaxed))
    });
    let is_interrupted = is_paused && !recorded.trace.as_ref().is_some_and(Trace::has_failed);
    plan.sequence = recorded.trace.map(Trace::finish).transpose()?.flatten();
    Ok(!is_interrupted)
}
