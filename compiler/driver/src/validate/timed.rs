//! The layer `timed`: seeded runs with every monitor on.

use super::native::blind_spot;
use super::{Finding, ValidationOptions, Verdict};
use crate::design::Experiment;
use crate::diagnostic::{Diagnostic, Result};
use crate::load::Model;
use crate::lock;
use crate::model::{Checked, Loaded};
use crate::prepare::{Job, Prepared};
use crate::run::Run;
use crate::study::point_flags;
use crate::text::{counted, shell_line};
use crate::watch::{Progress, Watch, pause};
use compsim_check::{Code, Design, Wish, distributions_file};
use compsim_elaborate::axes;
use compsim_ir::{Expr, ExprKind, Node};
use compsim_project::Refusal;
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::run::{Control, Ending, RunOptions};
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Of a model that draws at all.
const FEWEST_RUNS: u64 = 10;

pub fn validate(
    model: &Model,
    checked: &Checked,
    options: &ValidationOptions,
    watch: &Watch,
    told: &mut Vec<Diagnostic>,
) -> Result<Finding> {
    let Subject { prepared, needed, wanted, is_blind } =
        model.with(|loaded| prepare(model, loaded, checked, options, told))?;
    let trials = Trials { prepared: &prepared, next: 0.into(), sound: 0.into(), first_fault: u64::MAX.into() };
    let (until, fault) = trials.run(wanted, options.max_time, watch);

    let sound = trials.sound.into_inner();
    let until = prepared.program().resolution.show(until);
    let undecided = |message: String, help: &str| {
        (Verdict::Unknown, Some(Refusal::warning(Code::Undecided, message).help(help).into()))
    };
    let (verdict, diagnostic) = match &fault {
        Some((run, fault)) => {
            let command = command(options, &checked.design, [prepared.instance.options.seed, run + 1], &until);
            (Verdict::Invalid, Some(prepared.describe(fault).reproducible(run + 1, command)))
        }
        None if sound < wanted => undecided(
            format!("the time was up after {sound} of {}", counted(wanted, "run")),
            "raise `--max-seconds`, or lower `--until`",
        ),
        None if sound < needed => {
            undecided(format!("this model needs {}", counted(needed, "run")), "leave `--runs` out")
        }
        None if is_blind => (Verdict::Unknown, None),
        None => (Verdict::Valid, None),
    };
    let runs = fault.map_or(sound, |(run, _)| run + 1);
    let keys = [("runs", runs.into()), ("runs_needed", needed.into()), ("until", until.parse().unwrap_or_default())];
    Ok(Finding::new(verdict, format!(", after {} until time {until}", counted(runs, "run")), keys).with(diagnostic))
}

struct Subject {
    prepared: Prepared,
    /// The runs that the paper's rule asks for, and those that will be made.
    needed: u64,
    wanted: u64,
    /// Native code may draw in any number of places, so no number of runs is known to be enough.
    is_blind: bool,
}

fn prepare(
    model: &Model,
    loaded: &mut Loaded,
    checked: &Checked,
    options: &ValidationOptions,
    told: &mut Vec<Diagnostic>,
) -> Result<Subject> {
    let design = Design {
        until: options.until.as_ref().map(|until| Wish::flag("until", "", until)).or(checked.design.until.clone()),
        seed: options.seed.or(checked.design.seed),
        warmup: None,
        probes: Vec::new(),
        ..checked.first_point()
    };
    let experiment = Experiment { max_steps: options.max_steps, ..Experiment::default() };
    let job = Job::new(model, loaded, Checked { design: design.clone(), ..checked.clone() }, &experiment, false)?;
    // A program of its own has no native code but that of this network.
    let job = Arc::new(Job { workshop: Arc::default(), ..job });
    let instance = job.elaborate(loaded, design)?;
    told.extend(checked.report(loaded.db(), Vec::new()));
    told.extend(instance.diagnostics);
    let instance = instance.value;
    let code = lock(&job.workshop).code()?;
    let locate = |site| lock(&job.workshop).location(site);

    // The paper's rule is the models times the places where they draw. All draws through the library are one place.
    let db = loaded.db();
    let mut places = vec![HashSet::new(); code.program.models.len()];
    for (function, owner) in code.program.functions.iter().filter_map(|it| Some((it, it.model?))) {
        for node in Node::all_in(&function.body) {
            if let Node::Expr(&Expr { kind: ExprKind::Draw(..), site, .. }) = node {
                let is_own = locate(site).resolve(db).is_some_and(|(file, _)| file != distributions_file(db));
                places[owner.index()].insert(is_own.then_some(site));
            }
        }
    }
    let instances = &instance.network.instances;
    let needed = instances.iter().map(|it| places[it.model.index()].len() as u64).sum::<u64>() * instances.len() as u64;

    let blind_spot = blind_spot(db, &code.program, locate);
    let is_blind = blind_spot.is_some();
    told.extend(blind_spot.into_iter().flat_map(|finding| finding.diagnostics));
    let wanted = options.runs.unwrap_or(if needed == 0 && !is_blind { 1 } else { needed.max(FEWEST_RUNS) });
    Ok(Subject { prepared: Prepared::new(job, Arc::new(instance), code, wanted)?, needed, wanted, is_blind })
}

fn command(options: &ValidationOptions, design: &Design, [seed, replication]: [u64; 2], until: &str) -> Option<String> {
    let mut words = options.command.clone()?;
    words.extend(point_flags(design, &vec![0; axes(design).count()]));
    let mut add = |flag: &str, value: String| words.extend([format!("--{flag}"), value]);
    if design.warmup.is_some() {
        add("warmup", "0".to_owned());
    }
    if options.max_steps != RunOptions::default().max_steps {
        add("max-steps", options.max_steps.to_string());
    }
    add("until", until.to_owned());
    add("seed", seed.to_string());
    add("replication", replication.to_string());
    words.push("--check-invariants".to_owned());
    Some(shell_line(&words))
}

/// Runs count from 0.
struct Trials<'a> {
    prepared: &'a Prepared,
    next: AtomicU64,
    sound: AtomicU64,
    first_fault: AtomicU64,
}

impl Trials<'_> {
    fn once(&self, run: u64, until: Ticks, control: &Control) -> Run {
        Run::whole(self.prepared, &RunOptions { until, ..self.prepared.options_of(run + 1) }, control, &mut ())
    }

    /// Without a given length, the first power of ten at which a run has done enough, whatever its scale of time.
    fn length(&self, control: &Control) -> Ticks {
        let unit = self.prepared.program().resolution.0;
        let given = self.prepared.instance.options.until;
        let lengths = std::iter::successors(Some(unit), |length| length.checked_mul(10).filter(|&longer| longer < FAR));
        let mut length = given;
        for tried in lengths.filter(|_| given == INFINITY) {
            let run = self.once(0, tried, control);
            let is_over = run.ending() != Ending::Until;
            let work = run.transitions();
            length = tried;
            if work >= 1_000_000 || tried / unit >= 1000 && (is_over || work >= 10_000) {
                break;
            }
        }
        length
    }

    /// All runs before one that faults are completed, so the first fault does not depend on the threads.
    fn work(&self, wanted: u64, until: Ticks, control: &Control) -> Option<(u64, RunFault)> {
        loop {
            let run = self.next.fetch_add(1, Relaxed);
            if run >= wanted.min(self.first_fault.load(Relaxed)) || control.pause.load(Relaxed) {
                return None;
            }
            match self.once(run, until, control).ending() {
                Ending::Fault(fault) if fault.fault.code != FaultCode::Interrupted => {
                    self.first_fault.fetch_min(run, Relaxed);
                    return Some((run, fault));
                }
                Ending::Fault(_) | Ending::Interrupted => return None,
                _ => self.sound.fetch_add(1, Relaxed),
            };
        }
    }

    /// Gives the runs' length, and the first that faults.
    fn run(&self, wanted: u64, allowed: Duration, watch: &Watch) -> (Ticks, Option<(u64, RunFault)>) {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let progress = |_: &[Control]| {
            let done = self.sound.load(Relaxed);
            Some(Progress::Replications { done, missing: wanted - done })
        };
        watch.supervise(threads, progress, |controls| {
            std::thread::scope(|scope| {
                let (done, is_done) = mpsc::channel::<()>();
                scope.spawn(move || {
                    if is_done.recv_timeout(allowed) == Err(RecvTimeoutError::Timeout) {
                        pause(controls);
                    }
                });
                let until = self.length(&controls[0]);
                let workers: Vec<_> =
                    controls.iter().map(|it| scope.spawn(move || self.work(wanted, until, it))).collect();
                let ended =
                    workers.into_iter().map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                let first = ended.flatten().min_by_key(|fault| fault.0);
                drop(done);
                (until, first)
            })
        })
    }
}
