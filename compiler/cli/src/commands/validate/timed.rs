//! The layer `timed`: seeded runs with every monitor on.

use super::native::blind_spot;
use super::{Finding, Verdict};
use crate::arguments::Validate;
use crate::commands::run::points::{Points, Runnable};
use crate::commands::run::recorder::Recorder;
use crate::commands::run::{faults, progress, without_machine_code};
use crate::commands::shell_line;
use crate::model::Checked;
use crate::output::{Output, Refusal, Status, counted};
use compsim_check::{Code, Design, Wish, distributions_file};
use compsim_codegen::Compiled;
use compsim_elaborate::{axes, design_at};
use compsim_ir::{Expr, ExprKind, Node};
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::run::{Control, Ending, Outcome, RunOptions};
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use std::collections::HashSet;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Of a model that draws at all.
const FEWEST_RUNS: u64 = 10;

/// `None` if the model has an error, which has been reported.
pub fn validate(checked: &Checked, arguments: &Validate, output: &mut Output) -> Result<Option<Finding>, Refusal> {
    let flags = &arguments.timed;
    let first_point = vec![0; axes(&checked.design).count()];
    let design = Design {
        until: flags.until.as_ref().map(|until| Wish::flag("until", "", until)).or(checked.design.until.clone()),
        seed: flags.seed.or(checked.design.seed),
        warmup: None,
        probes: Vec::new(),
        ..design_at(&checked.design, &first_point)
    };
    let options = RunOptions { max_steps: flags.max_steps, ..RunOptions::default() };
    let Some(points) = Points::prepare(checked, design, None, &options, output)? else { return Ok(None) };
    let runnable = points.all[0].runnable();
    let needed = papers_runs(&points);
    // Native code may draw in any number of places, so no number of runs is known to be enough.
    let is_blind = blind_spot(&checked.sources.db, &points.all[0].simulation, output).is_some();
    let wanted = flags.runs.unwrap_or(if needed == 0 && !is_blind { 1 } else { needed.max(FEWEST_RUNS) });
    let mut compiled = compsim_codegen::compile(runnable.program, runnable.constants).map_err(without_machine_code)?;
    compiled.fuse_ahead(runnable.network);
    let trials =
        Trials { runnable, compiled: &compiled, next: 0.into(), sound: 0.into(), first_fault: u64::MAX.into() };
    let (until, fault, is_late) = trials.run(wanted, Duration::from_secs(arguments.max_seconds.into()));

    let sound = trials.sound.into_inner();
    let until = runnable.program.resolution.show(until);
    let undecided =
        |message: String, help: &str| (Verdict::Unknown, Some(Refusal::warning(Code::Undecided, message).help(help)));
    let (verdict, warning) = match &fault {
        Some((run, fault)) => {
            let (error, keys) = faults::diagnostic(fault, &points.all[0].simulation);
            let command = command(arguments, &checked.design, [runnable.options.seed, run + 1], &until);
            output.diagnose(&checked.sources.db, &[error.note(format!("to reproduce it: {command}"))]);
            output.annotate(keys.into_iter().chain([("replication", (run + 1).into()), ("command", command.into())]));
            (Verdict::Invalid, None)
        }
        None if sound < wanted => {
            if !is_late {
                output.status = Status::Interrupted;
            }
            undecided(
                format!("the time was up after {sound} of {}", counted(wanted, "run")),
                "raise `--max-seconds`, or lower `--until`",
            )
        }
        None if sound < needed => {
            undecided(format!("this model needs {}", counted(needed, "run")), "leave `--runs` out")
        }
        None if is_blind => (Verdict::Unknown, None),
        None => (Verdict::Valid, None),
    };
    warning.into_iter().for_each(|warning| output.refuse(warning));
    let runs = fault.map_or(sound, |(run, _)| run + 1);
    let keys = [("runs", runs.into()), ("runs_needed", needed.into()), ("until", until.parse().unwrap_or_default())];
    Ok(Some(Finding::new(verdict, format!(", after {} until time {until}", counted(runs, "run")), keys)))
}

/// The models times the places where they draw. All that a model draws through the library counts as one place.
fn papers_runs(points: &Points) -> u64 {
    let db = &points.sources.db;
    let simulation = &points.all[0].simulation;
    let mut places = vec![HashSet::new(); simulation.program().models.len()];
    for (function, model) in simulation.program().functions.iter().filter_map(|it| Some((it, it.model?))) {
        for node in Node::all_in(&function.body) {
            if let Node::Expr(Expr { kind: ExprKind::Draw(..), site, .. }) = node {
                let is_own =
                    simulation.location(*site).resolve(db).is_some_and(|(file, _)| file != distributions_file(db));
                places[model.index()].insert(is_own.then_some(*site));
            }
        }
    }
    let instances = &simulation.network.instances;
    instances.iter().map(|instance| places[instance.model.index()].len() as u64).sum::<u64>() * instances.len() as u64
}

fn command(
    Validate { model, timed, .. }: &Validate,
    design: &Design,
    [seed, replication]: [u64; 2],
    until: &str,
) -> String {
    let program = std::env::args_os().next().unwrap_or_default().to_string_lossy().into_owned();
    let instance = &model.instance;
    let mut words = vec![program, "run".to_owned(), model.file.display().to_string()];
    let mut add = |flag: &str, value: String| words.extend([format!("--{flag}"), value]);
    instance.top.iter().for_each(|top| add("top", top.clone()));
    instance.clock.resolution.iter().for_each(|resolution| add("resolution", resolution.0.to_string()));
    instance.settings.iter().for_each(|(name, value)| add("set", format!("{name}={value}")));
    instance.choices.iter().for_each(|(path, component)| add("use", format!("{path}={component}")));
    design.sweeps.iter().for_each(|axis| add("set", format!("{}={}", axis.target, axis.value[0])));
    design.comparison.iter().for_each(|axis| add("use", format!("{}={}", axis.target, axis.value[0])));
    design.warmup.iter().for_each(|_| add("warmup", "0".to_owned()));
    if timed.max_steps != RunOptions::default().max_steps {
        add("max-steps", timed.max_steps.to_string());
    }
    add("until", until.to_owned());
    add("seed", seed.to_string());
    add("replication", replication.to_string());
    words.push("--check-invariants".to_owned());
    shell_line(&words)
}

/// Runs count from 0.
struct Trials<'a> {
    runnable: Runnable<'a>,
    compiled: &'a Compiled<'a>,
    next: AtomicU64,
    sound: AtomicU64,
    first_fault: AtomicU64,
}

impl Trials<'_> {
    fn once(&self, run: u64, until: Ticks, control: &Control) -> Outcome {
        let options = &RunOptions { until, ..self.runnable.options.clone() };
        Recorder::new(Runnable { options, ..self.runnable }, control, None, None).run(Some(self.compiled), run).outcome
    }

    /// Without a given length, the first power of ten at which a run has done enough, whatever its scale of time.
    fn length(&self, control: &Control) -> Ticks {
        let unit = self.runnable.program.resolution.0;
        let given = self.runnable.options.until;
        let lengths = std::iter::successors(Some(unit), |length| length.checked_mul(10).filter(|&longer| longer < FAR));
        let mut length = given;
        for tried in lengths.filter(|_| given == INFINITY) {
            let outcome = self.once(0, tried, control);
            let is_over = outcome.ending != Ending::Until;
            let work = outcome.transitions.total();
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
            match self.once(run, until, control).ending {
                Ending::Fault(fault) if fault.fault.code != FaultCode::Interrupted => {
                    self.first_fault.fetch_min(run, Relaxed);
                    return Some((run, fault));
                }
                Ending::Fault(_) | Ending::Interrupted => return None,
                _ => self.sound.fetch_add(1, Relaxed),
            };
        }
    }

    /// Gives the runs' length, the first that faults, and whether the time was up.
    fn run(&self, wanted: u64, allowed: Duration) -> (Ticks, Option<(u64, RunFault)>, bool) {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let began = Instant::now();
        let bar =
            |_: &[Control]| progress::bar(self.sound.load(Relaxed), wanted - self.sound.load(Relaxed), began.elapsed());
        progress::watch(threads, bar, |controls| {
            std::thread::scope(|scope| {
                let (done, is_done) = mpsc::channel::<()>();
                let alarm = scope.spawn(move || {
                    (is_done.recv_timeout(allowed) == Err(RecvTimeoutError::Timeout)).then(|| progress::pause(controls))
                });
                let until = self.length(&controls[0]);
                let workers: Vec<_> =
                    controls.iter().map(|it| scope.spawn(move || self.work(wanted, until, it))).collect();
                let faults = workers
                    .into_iter()
                    .filter_map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                let first = faults.min_by_key(|fault| fault.0);
                drop(done);
                (until, first, matches!(alarm.join(), Ok(Some(()))))
            })
        })
    }
}
