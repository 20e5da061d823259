//! A run that can pause, on either engine. The warm-up and the end of the run are handled here, once for both.

use super::{Control, Ending, Goal, Halt, InputEvent, Kernel, Observer, Outcome, RunOptions};
use crate::fault::RunFault;
use crate::network::InstanceId;
use crate::statistics::Statistic;
use crate::time::{INFINITY, Ticks};

pub struct Execution {
    kernel: Box<dyn Kernel>,
    until: Ticks,
    warmup: Ticks,
    is_warming_up: bool,
    /// The latest finite goal that was reached. No event can be sent for an earlier time.
    reached: Ticks,
    status: Status,
}

#[derive(Clone)]
enum Status {
    Paused,
    Interrupted,
    /// No step is left up to the end of the run, unless another event is sent.
    Complete,
    Stopped,
    Failed(RunFault),
}

/// Why a run cannot be copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unforkable {
    /// A model in C keeps its state where no engine can see it.
    NativeModel,
    /// A fault has left some transition half done.
    Failed,
    OutOfMemory,
}

impl Execution {
    /// Starts every instance, and takes no step. The kernel must have been made with these options.
    pub fn start(
        mut kernel: Box<dyn Kernel>,
        options: &RunOptions,
        control: &Control,
        observer: &mut dyn Observer,
    ) -> Execution {
        let status = kernel.start(control, observer).map_or_else(Status::Failed, |()| Status::Paused);
        let RunOptions { until, warmup, .. } = *options;
        Execution { kernel, until, warmup, is_warming_up: warmup > 0, reached: 0, status }
    }

    /// Goes on to the goal, or to the end of the run if that comes first. Gives whether one step was asked for and
    /// taken. After a `stop` or a fault it does nothing.
    pub fn advance(&mut self, goal: Goal, control: &Control, observer: &mut dyn Observer) -> bool {
        if self.is_over() {
            return false;
        }
        let goal = Goal { until: goal.until.min(self.until), ..goal };
        let before = self.kernel.transitions();
        let halt = self.take_steps(goal, control, observer);
        let has_stepped = goal.is_one_step && (halt == Ok(Halt::Stepped) || self.kernel.transitions() != before);
        self.status = match halt {
            Ok(Halt::Reached) => {
                if goal.until != INFINITY {
                    self.reached = self.reached.max(goal.until);
                }
                if goal.until == self.until { Status::Complete } else { Status::Paused }
            }
            Ok(Halt::Stepped) => Status::Paused,
            Ok(Halt::Stop) => Status::Stopped,
            Ok(Halt::Interrupted) => Status::Interrupted,
            Err(fault) => Status::Failed(fault),
        };
        has_stepped
    }

    fn take_steps(&mut self, goal: Goal, control: &Control, observer: &mut dyn Observer) -> Result<Halt, RunFault> {
        if self.is_warming_up && goal.until > self.warmup {
            let halt = self.kernel.advance(Goal { until: self.warmup, ..goal }, control, observer)?;
            // A run without an end that falls quiet stays at its last step, and so within its warm-up.
            if halt != Halt::Reached || goal.until == INFINITY && self.kernel.next_time() == INFINITY {
                return Ok(halt);
            }
            self.kernel.restart_statistics(self.warmup);
            self.is_warming_up = false;
            self.reached = self.reached.max(self.warmup);
        }
        self.kernel.advance(goal, control, observer)
    }

    /// Whether a `stop` or a fault has ended the run for good.
    pub fn is_over(&self) -> bool {
        matches!(self.status, Status::Stopped | Status::Failed(_))
    }

    pub fn is_interrupted(&self) -> bool {
        matches!(self.status, Status::Interrupted)
    }

    pub fn fault(&self) -> Option<&RunFault> {
        if let Status::Failed(fault) = &self.status { Some(fault) } else { None }
    }

    /// The time of the last step, or the later one that the run was told to reach. A run without an end that has
    /// completed is at its last step again, as it would be without any pause.
    pub fn time(&self) -> Ticks {
        match self.status {
            Status::Complete if self.until == INFINITY => self.kernel.now(),
            Status::Stopped | Status::Failed(_) => self.kernel.now(),
            _ => self.earliest_input(),
        }
    }

    /// The earliest time for which an event can be sent.
    pub fn earliest_input(&self) -> Ticks {
        self.reached.max(self.kernel.now())
    }

    /// Panics if the event comes too late, or the run is over.
    pub fn send(&mut self, event: InputEvent) {
        assert!(event.time >= self.earliest_input() && !self.is_over(), "the run can take the event");
        self.kernel.send(event);
        self.status = Status::Paused;
    }

    pub fn fork(&self) -> Result<Execution, Unforkable> {
        if self.fault().is_some() {
            return Err(Unforkable::Failed);
        }
        Ok(Execution { kernel: self.kernel.fork()?, status: self.status.clone(), ..*self })
    }

    pub fn reseed(&mut self, seed: u64, replication: u64) {
        if !self.is_over() {
            self.kernel.reseed(seed, replication);
        }
    }

    /// For reading the state as it is.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.kernel
    }

    pub fn statistic(&self, instance: InstanceId, index: usize) -> Statistic {
        self.without_warmup(self.kernel.statistic(instance, index))
    }

    /// The time that the statistics cover so far.
    pub fn period(&self) -> [Ticks; 2] {
        [self.warmup, self.time()]
    }

    fn without_warmup(&self, mut statistic: Statistic) -> Statistic {
        if self.is_warming_up {
            statistic.restart(self.warmup);
        }
        statistic
    }

    pub fn ending(&self) -> Ending {
        match &self.status {
            Status::Paused => Ending::Paused,
            Status::Interrupted => Ending::Interrupted,
            Status::Complete if self.until == INFINITY || self.kernel.next_time() == INFINITY => Ending::Quiet,
            Status::Complete => Ending::Until,
            Status::Stopped => Ending::Stop,
            Status::Failed(fault) => Ending::Fault(fault.clone()),
        }
    }

    /// The results so far. Asking for them changes nothing.
    pub fn outcome(&self) -> Outcome {
        let mut statistics = self.kernel.statistics();
        if self.is_warming_up {
            statistics = statistics.iter().map(|statistic| self.without_warmup(statistic)).collect();
        }
        let transitions = self.kernel.transitions();
        Outcome { ending: self.ending(), time: self.time(), warmup: self.warmup, transitions, statistics }
    }
}
