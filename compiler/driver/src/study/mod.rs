//! Many runs: the replications of every point, on threads and perhaps on the ranks of a cluster.

mod cluster;
mod coordinator;
mod folder;
mod merging;
mod plan;
mod points;
mod pool;
mod replicator;
mod results;

pub use cluster::{Cluster, Link};
pub use merging::merge;
pub use plan::plan_of_one_run;
pub use replicator::point_flags;
pub use results::StudyResults;

use crate::design::{self, Experiment};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::load::Model;
use crate::prepare::{Job, Prepared, distinct};
use crate::run::{Recorder, Run, Seconds, Trace};
use crate::text::counted;
use crate::watch::Watch;
use compsim_check::Code;
use compsim_elaborate::Request;
use compsim_project::Refusal;
use compsim_study::{Plan, Shard};
use coordinator::Coordinator;
use folder::Folder;
use points::Points;
use replicator::Replicator;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// An experiment whose points have all been elaborated once and compiled, so that a mistake costs no time.
pub struct Study {
    points: Points,
    /// It has no pictures yet.
    plan: Plan,
    warnings: Vec<Diagnostic>,
    seconds: Seconds,
}

/// How a study is carried out. None of this changes a result.
#[derive(Default)]
pub struct StudyOptions {
    /// The number of threads. By default there is one for each core, or in a cluster one.
    pub jobs: Option<usize>,
    /// Each replication is kept here as it ends, and the result files are written here. If the folder holds this study
    /// already, it is completed.
    pub folder: Option<PathBuf>,
    /// Whether the folder is expected to hold the study. If it does not, the watch is told so.
    pub resume: bool,
    /// Whether another study in that folder, or files with the names of results, may be replaced.
    pub force: bool,
    pub shard: Option<Shard>,
    /// For the events of the first replication.
    pub trace: Option<PathBuf>,
    pub cluster: Option<Cluster>,
    /// The words of a command that makes one run of this experiment. A fault then says how to reproduce it.
    pub command: Option<Vec<String>>,
}

impl Model {
    /// Checks, elaborates and compiles every point of the experiment. Its replications are always those from 1 on.
    pub fn study(&self, experiment: &Experiment) -> Result<Study> {
        if let Some(number) = experiment.replication {
            let refusal = Refusal::new(format!("replication {number} is a single run, and no study"));
            return Err(refusal.help("leave it out, or prepare the model instead").into());
        }
        self.with(|loaded| {
            let began = Instant::now();
            let checked = loaded.check_experiment(experiment)?;
            let job = Arc::new(Job::new(self, loaded, checked, experiment, false)?);
            let check_seconds = std::mem::take(&mut loaded.uncounted_seconds) + began.elapsed().as_secs_f64();

            let began = Instant::now();
            let mut warnings = design::overridden(&job.checked.design);
            let surveyed = Points::survey(loaded, job.clone(), &mut warnings);
            warnings.extend(job.checked.report(loaded.db(), Vec::new()));
            let warnings = distinct(warnings);
            let (points, plan) = surveyed.map_err(|error| error.after(&warnings))?;
            check_precisions(&job, &plan).map_err(|error| Error::of(loaded.db(), [*error]).after(&warnings))?;
            let setup = began.elapsed().as_secs_f64();

            let began = Instant::now();
            points.compile().map_err(|refusal| Error::from(refusal).after(&warnings))?;
            let seconds = Seconds { compile: check_seconds + began.elapsed().as_secs_f64(), setup, simulate: 0.0 };
            Ok(Study { points, plan, warnings, seconds })
        })
    }
}

fn check_precisions(job: &Job, plan: &Plan) -> Result<(), Box<compsim_check::Diagnostic>> {
    let keys = plan.setup.points.iter().flat_map(|point| &point.figures);
    let mut precisions = plan.effort.precisions.iter().zip(&job.checked.design.precisions);
    let Some((_, wish)) = precisions.find(|(precision, _)| !keys.clone().any(|key| precision.applies_to(key))) else {
        return Ok(());
    };
    let error = wish.origin.error(Code::UnknownName, format!("no statistic or probe gives `{}`", wish.target));
    Err(Box::new(error.suggest(&wish.target, &plan.setup.points[0].figures)))
}

impl Study {
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The network of the first point, whose program is that of all points.
    pub fn first_point(&self) -> Result<Prepared> {
        self.points.prepared(0)
    }

    /// Runs every replication that is due. If the watch interrupts that, the results are those so far.
    ///
    /// In a cluster, only the leader gets the results. The other ranks get those of a study without replications.
    pub fn run(&self, mut options: StudyOptions, watch: &Watch) -> Result<StudyResults> {
        let began = Instant::now();
        let shard = options.shard.unwrap_or(Shard::WHOLE);
        self.check_shard(options.shard)?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = options.jobs.unwrap_or_else(|| if options.cluster.is_some() { 1 } else { cores() }).max(1);
        let replicator = Replicator::new(&self.points, &self.plan.setup, options.command.as_deref(), watch);
        if let Some(cluster) = options.cluster.as_mut().filter(|cluster| !cluster.is_leader()) {
            cluster.serve(&replicator, jobs)?;
            return Ok(StudyResults::new(compsim_study::Study::new(self.plan.clone(), shard)));
        }

        // Whatever can be refused comes before the folder is changed.
        let claim = |path| Folder::claim(path, options.shard, &self.plan.setup, options.force, watch);
        let (mut folder, kept) = options.folder.as_deref().map(claim).transpose()?.unzip();
        let mut study = compsim_study::Study::new(self.illustrated_plan(&options, folder.as_ref(), watch)?, shard);
        if watch.is_interrupted() {
            return Ok(StudyResults::new(study));
        }
        let (retried, kept): (Vec<_>, Vec<_>) = kept.into_iter().flatten().partition(|it| it.has_hit_a_limit());
        kept.into_iter().for_each(|replication| _ = study.add(replication));
        if let Some(folder) = &mut folder {
            folder.rewrite_journal(&study)?;
            let kept = study.all().count();
            if kept > 0 || options.resume {
                watch.remark(&format!(
                    "Going on from {} in `{}`.",
                    counted(kept, "replication"),
                    folder.path.display()
                ));
            }
            if !retried.is_empty() {
                watch.remark(&format!("Trying {} again that had hit a limit.", counted(retried.len(), "replication")));
            }
        }

        let worked = Coordinator::new(&mut study, folder.as_mut(), options.cluster.as_mut()).work(&replicator, jobs);
        folder.iter().for_each(|folder| folder.tell_of_unused(&study, watch));
        let mut results = StudyResults::new(study);
        results.diagnostics.extend(options.cluster.take().iter().flat_map(Cluster::absentees));
        results.seconds = Some(Seconds { simulate: began.elapsed().as_secs_f64(), ..self.seconds });
        let finished = worked.and_then(|()| match &mut folder {
            Some(folder) if results.missing() == 0 => Ok(folder.finish(&results.summary())?),
            _ => Ok(Vec::new()),
        });
        match finished {
            Ok(written) => results.written = written,
            Err(Error { mut diagnostics }) => {
                for diagnostic in diagnostics.iter_mut().filter(|it| folder.is_some() && it.help.is_none()) {
                    diagnostic.help =
                        Some("the replications so far are kept, and `--resume` completes the study".into());
                }
                results.diagnostics.extend(diagnostics);
            }
        }
        Ok(results)
    }

    fn check_shard(&self, shard: Option<Shard>) -> Result<(), Refusal> {
        match shard {
            Some(Shard { index, count }) if count == 0 || index > count => {
                Err(Refusal::new(format!("there is no shard {index} of {count}")))
            }
            Some(_) if !self.plan.effort.precisions.is_empty() => {
                let message = "a shard cannot run until a precision is reached, as it does not see the others";
                Err(Refusal::new(message).help("run shards without one, and then add it in a run with `--resume`"))
            }
            _ => Ok(()),
        }
    }

    /// Draws the first point for the report, and traces its first replication.
    fn illustrated_plan(&self, options: &StudyOptions, folder: Option<&Folder>, watch: &Watch) -> Result<Plan> {
        let mut plan = self.plan.clone();
        let job = &self.points.job;
        if folder.is_some() {
            let request = Request { top: job.checked.top, design: job.checked.first_point(), has_monitors: false };
            plan.diagram = Some(job.model.with(|loaded| compsim_diagram::draw(loaded.db(), &request, &[])));
        }
        let Some(path) = &options.trace else { return Ok(plan) };
        if folder.is_some_and(|folder| folder.would_write(path)) {
            return Err(Refusal::of_file("write the trace to", path, "the study writes a file of that name").into());
        }
        let first = self.first_point()?;
        let mut trace = Trace::create(path, &first, folder.is_some())?;
        plan.sequence = first.supervise(watch, |control| {
            let mut recorder = Recorder { prepared: &first, control, trace: Some(&mut trace), log: None };
            Run::whole(&first, &first.options_of(1), control, &mut recorder);
            trace.finish(&job.top_name)
        })?;
        Ok(plan)
    }
}
