//! A run as an object: it can pause, take events, be read and be copied. A pause changes no result.

mod faults;
mod measurement;
mod reading;
mod recorder;
mod results;
mod sending;
mod sequence;
mod single;
mod ties;
mod trace;

pub use faults::describe as describe_fault;
pub use measurement::layout;
pub use recorder::{Event, LogLine, Recorder};
pub use results::{Results, Seconds};
pub use ties::Ties;
pub use trace::Trace;

use crate::diagnostic::Result;
use crate::prepare::Prepared;
use compsim_project::Refusal;
use compsim_runtime::fault::RunFault;
use compsim_runtime::probe::Probe;
use compsim_runtime::run::{Control, Ending, Execution, Goal, Observer, RunOptions, Unforkable};
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use recorder::{Kept, Probing};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

#[derive(Clone, Copy, Debug, Default)]
pub struct StartOptions {
    /// These two replace those of the experiment. Replications count from 1.
    pub seed: Option<u64>,
    pub replication: Option<u64>,
    /// Whether every emitted event is kept for [`Run::take_events`], which costs time.
    pub keeps_events: bool,
    /// Whether the log is kept for [`Run::take_log`].
    pub keeps_log: bool,
}

/// All times are in the model's units. It can be sent to another thread.
pub struct Run {
    prepared: Prepared,
    execution: Execution,
    probes: Vec<Probe>,
    kept: Kept,
    control: Arc<Control>,
    seed: u64,
    /// Counted from 0.
    replication: u64,
    seconds: Seconds,
}

/// A run as it was at one moment, which no later step changes. Any number of runs can go on from it.
pub struct Snapshot(Run);

/// Halts a run from another thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Control>);

impl Interrupter {
    /// Makes the call that is taking steps, or else the next one, return between two steps. The run can go on, and
    /// [`Run::is_interrupted`] tells that it was cut short.
    pub fn pause(&self) {
        self.0.pause.store(true, Relaxed);
    }

    /// As [`Self::pause`], but a handler that is in a loop or a recursion is ended with a fault, and so is the run.
    pub fn abort(&self) {
        self.pause();
        self.0.abort.store(true, Relaxed);
    }
}

impl Prepared {
    /// Starts every instance at time 0, and takes no step yet.
    pub fn start(&self) -> Result<Run> {
        self.start_with(StartOptions::default())
    }

    pub fn start_with(&self, wanted: StartOptions) -> Result<Run> {
        let usual = &self.instance.options;
        let replication = wanted.replication.map_or(Some(usual.replication), |number| number.checked_sub(1));
        let replication = replication.ok_or_else(|| Refusal::new("replications are counted from 1"))?;
        let options = RunOptions { seed: wanted.seed.unwrap_or(usual.seed), replication, ..usual.clone() };
        let mut kept = Kept::new(wanted);
        let run = Run::start(self, &options, &Control::default(), &mut kept.observer(self));
        run.require_no_fault()?;
        Ok(Run { kept, ..run })
    }
}

impl Run {
    pub(crate) fn start(prepared: &Prepared, options: &RunOptions, control: &Control, heard: &mut dyn Observer) -> Run {
        let began = Instant::now();
        let instance = &prepared.instance;
        let kernel = match &prepared.runnable {
            Some(runnable) => runnable.new_kernel(options),
            None => {
                compsim_ir::interpreter::new_kernel(prepared.code.program.clone(), instance.network.clone(), options)
            }
        };
        let probes =
            instance.probes.iter().map(|it| Probe::new(&it.measures, it.nature, options.warmup, options.until));
        let mut probes: Vec<Probe> = probes.collect();
        let observer = &mut Probing { matched: &instance.probes, probes: &mut probes, heard };
        let execution = Execution::start(kernel, options, control, observer);
        Run {
            prepared: prepared.clone(),
            execution,
            probes,
            kept: Kept::default(),
            control: Arc::default(),
            seed: options.seed,
            replication: options.replication,
            seconds: Seconds { setup: prepared.seconds.setup + began.elapsed().as_secs_f64(), ..prepared.seconds },
        }
    }

    /// A whole run, for those who watch it by themselves.
    pub(crate) fn whole(prepared: &Prepared, options: &RunOptions, control: &Control, heard: &mut dyn Observer) -> Run {
        let mut run = Run::start(prepared, options, control, heard);
        run.advance(Goal::END, control, heard);
        run
    }

    fn advance(&mut self, goal: Goal, control: &Control, heard: &mut dyn Observer) -> bool {
        let began = Instant::now();
        let fused_before = self.execution.kernel().costs().fusing_seconds;
        let observer = &mut Probing { matched: &self.prepared.instance.probes, probes: &mut self.probes, heard };
        let has_stepped = self.execution.advance(goal, control, observer);
        let fusing = self.execution.kernel().costs().fusing_seconds - fused_before;
        self.seconds.compile += fusing;
        self.seconds.simulate += began.elapsed().as_secs_f64() - fusing;
        has_stepped
    }

    fn go_on(&mut self, goal: Goal) -> Result<bool> {
        let control = self.control.clone();
        let mut kept = std::mem::take(&mut self.kept);
        let prepared = self.prepared.clone();
        let has_stepped = self.advance(goal, &control, &mut kept.observer(&prepared));
        self.kept = kept;
        if self.is_interrupted() {
            self.forget_interruption();
        }
        self.require_no_fault().map(|()| has_stepped)
    }

    fn forget_interruption(&self) {
        self.control.pause.store(false, Relaxed);
        self.control.abort.store(false, Relaxed);
    }

    fn require_no_fault(&self) -> Result<()> {
        self.execution.fault().map_or(Ok(()), |fault| Err(self.prepared.describe(fault).into()))
    }

    /// Takes all steps up to and including this time, or up to the experiment's end if that comes first. The error is
    /// a fault, which ends the run; its results so far can still be read.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        let until = if time == f64::INFINITY { INFINITY } else { self.ticks_from_now(time)? };
        self.go_on(Goal { until, is_one_step: false }).map(drop)
    }

    /// Takes the next step, in which all models that are due at one time send and all that they reach react. Gives
    /// `false`, and leaves the clock alone, if none is due before the experiment's end or if the run is interrupted.
    pub fn step(&mut self) -> Result<bool> {
        if self.next_time().is_none() {
            return self.require_no_fault().map(|()| false);
        }
        self.go_on(Goal::STEP)
    }

    /// Runs to the experiment's end, or without one until nothing is pending.
    pub fn finish(&mut self) -> Result<Results> {
        self.go_on(Goal::END).map(|_| self.results())
    }

    fn ticks_from_now(&self, time: f64) -> Result<Ticks, Refusal> {
        let now = self.execution.earliest_input();
        // Far from 0, a float cannot tell all ticks apart, and `now()` must still mean now.
        if time == self.units(now) {
            return Ok(now);
        }
        match self.prepared.program().resolution.ticks_of_float(time) {
            Ok(ticks) if (now..FAR).contains(&ticks) => Ok(ticks),
            _ if time < self.units(now) => {
                let refusal = Refusal::new(format!("the time {time} is past, as the run is at {}", self.units(now)));
                Err(refusal.help("restore a snapshot to go back"))
            }
            _ => Err(Refusal::new(format!("the clock cannot hold the time {time}"))),
        }
    }

    fn units(&self, ticks: Ticks) -> f64 {
        self.prepared.units(ticks)
    }

    /// The time that the run has reached.
    pub fn now(&self) -> f64 {
        self.units(self.execution.earliest_input())
    }

    /// When the next step is due, if there is one before the experiment's end.
    pub fn next_time(&self) -> Option<f64> {
        let next = self.execution.kernel().next_time();
        let is_due = next != INFINITY && next <= self.prepared.instance.options.until;
        (is_due && !self.execution.is_over()).then(|| self.units(next))
    }

    /// Whether a model has said `stop`, or a fault has ended the run. One that has only reached its end can still take
    /// events for that time; [`Self::next_time`] tells whether any step is left.
    pub fn is_over(&self) -> bool {
        self.execution.is_over()
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.control.clone())
    }

    /// The events since the last call, if [`StartOptions::keeps_events`] was set.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.kept.events)
    }

    /// The lines since the last call, if [`StartOptions::keeps_log`] was set.
    pub fn take_log(&mut self) -> Vec<LogLine> {
        std::mem::take(&mut self.kept.log)
    }

    /// A copy that goes on alone, with the same draws unless it is reseeded. It has no kept events or lines yet.
    pub fn fork(&self) -> Result<Run> {
        let execution = self.execution.fork().map_err(|cause| match cause {
            Unforkable::NativeModel => {
                Refusal::new("a run with a native model cannot be copied, as its state lies in C")
                    .help("start another run with the same seed, which takes the same steps")
            }
            Unforkable::Failed => {
                Refusal::new("a run cannot be copied after a fault").help("take a snapshot before it")
            }
            Unforkable::OutOfMemory => Refusal::new("there is no memory for a copy of this run"),
        })?;
        Ok(Run {
            prepared: self.prepared.clone(),
            execution,
            probes: self.probes.clone(),
            kept: self.kept.emptied(),
            control: Arc::default(),
            ..*self
        })
    }

    /// From now on, every instance draws what it would from the start of a run with this seed. What has been drawn and
    /// scheduled already stays, and results still name the seed with which the run began.
    pub fn reseed(&mut self, seed: u64) {
        self.execution.reseed(seed, self.replication);
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        self.fork().map(Snapshot)
    }

    /// Becomes the run of the snapshot, also after a fault. Events and lines that were not taken are dropped.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        *self = Run { control: self.control.clone(), ..snapshot.resume()? };
        self.forget_interruption();
        Ok(())
    }

    pub(crate) fn fault(&self) -> Option<&RunFault> {
        self.execution.fault()
    }

    /// Whether the last call that took steps was cut short by an [`Interrupter`], and so did not reach its goal.
    pub fn is_interrupted(&self) -> bool {
        self.execution.is_interrupted()
    }

    pub(crate) fn ending(&self) -> Ending {
        self.execution.ending()
    }

    pub(crate) fn transitions(&self) -> u64 {
        self.execution.kernel().transitions().total()
    }
}

impl Snapshot {
    /// A new run that goes on from here.
    pub fn resume(&self) -> Result<Run> {
        self.0.fork()
    }

    pub fn now(&self) -> f64 {
        self.0.now()
    }
}
