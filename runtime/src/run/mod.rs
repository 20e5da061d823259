//! What an engine is asked to do, and what it reports. Both engines give equal outcomes for equal requests.

mod execution;
mod inputs;

pub use execution::{Execution, Unforkable};
pub use inputs::{InputEvent, Inputs};

use crate::fault::RunFault;
use crate::foreign::Linkage;
use crate::network::InstanceId;
use crate::statistics::{Statistic, Statistics};
use crate::time::{INFINITY, Ticks};
use crate::value::Value;
use compsim_limits::Limits;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};

/// To name the models in a zero-time loop, an engine notes the imminent ones of this many steps before the limit, or
/// of the last half of the steps if that is fewer.
pub const WATCHED_STEPS: u64 = 1000;

#[derive(Clone, Debug)]
pub struct RunOptions {
    /// Steps at this time are still taken. `INFINITY` for no end; otherwise below `FAR`.
    pub until: Ticks,
    /// Statistics leave out the steps up to and including this time, unless it is 0.
    pub warmup: Ticks,
    pub seed: u64,
    /// Counted from 0.
    pub replication: u64,
    /// How many steps one instant may have.
    pub max_steps: u64,
    /// Events from outside, sorted by time.
    pub inputs: Arc<[InputEvent]>,
    /// The native code that the network calls, if it calls any.
    pub linkage: Option<Arc<dyn Linkage>>,
    pub limits: Limits,
}

impl Default for RunOptions {
    fn default() -> Self {
        RunOptions {
            until: INFINITY,
            warmup: 0,
            seed: 1,
            replication: 0,
            max_steps: 1_000_000,
            inputs: Arc::default(),
            linkage: None,
            limits: Limits::default(),
        }
    }
}

/// The state of one run on one engine. An [`Execution`] drives it, and calls nothing that changes it after a fault.
pub trait Kernel: Send + Sync {
    /// Starts every instance. It is called once, before anything else.
    fn start(&mut self, control: &Control, observer: &mut dyn Observer) -> Result<(), RunFault>;
    fn advance(&mut self, goal: Goal, control: &Control, observer: &mut dyn Observer) -> Result<Halt, RunFault>;
    /// The event's time is not before the last step, and its value has the type of its slot.
    fn send(&mut self, event: InputEvent);
    /// An equal state that goes on by itself.
    fn fork(&self) -> Result<Box<dyn Kernel>, Unforkable>;
    /// Gives every instance the stream that it would have at the start of that replication.
    fn reseed(&mut self, seed: u64, replication: u64);
    fn restart_statistics(&mut self, time: Ticks);

    /// The time of the last step, or 0.
    fn now(&self) -> Ticks;
    /// The time of the next step, or `INFINITY`. It may look at every instance.
    fn next_time(&self) -> Ticks;
    fn transitions(&self) -> Transitions;
    fn statistic(&self, instance: InstanceId, index: usize) -> Statistic;
    /// Those of each instance, one instance after the other.
    fn statistics(&self) -> Statistics;
    /// `None` if a fault may have left it half changed.
    fn variable(&self, instance: InstanceId, index: usize) -> Option<Value>;
    /// The active innermost states, each as an instance and an index into its model's states, in that order.
    fn active_states(&self, instances: std::ops::Range<usize>) -> Vec<(InstanceId, u32)>;

    fn costs(&self) -> Costs {
        Costs::default()
    }
}

/// How far to go on.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// Steps at this time are still taken.
    pub until: Ticks,
    /// Whether to halt after the first step.
    pub is_one_step: bool,
}

impl Goal {
    pub const END: Goal = Goal { until: INFINITY, is_one_step: false };
    pub const STEP: Goal = Goal { until: INFINITY, is_one_step: true };
}

/// Why a kernel has halted between two steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// No step is left up to the goal's time.
    Reached,
    Stepped,
    /// A model has said `stop`.
    Stop,
    Interrupted,
}

/// What machine code has needed beside its steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    /// The time spent waiting for the code of a fused network.
    pub fusing_seconds: f64,
    /// How often the run went to the system for memory.
    pub allocations: u64,
}

pub trait Observer {
    /// Whether it wants to hear of every emitted event, which costs time.
    fn is_tracing(&self) -> bool {
        false
    }
    /// `output` counts the model's outputs from 0, and `element` counts an array's from 1 or is 0.
    fn emitted(&mut self, _time: Ticks, _sender: InstanceId, _output: u32, _element: u32, _value: &Value) {}
    fn logged(&mut self, _time: Ticks, _instance: InstanceId, _text: &str) {}
    /// Only a model that is probed takes samples.
    fn sampled(&mut self, _time: Ticks, _instance: InstanceId, _tap: u32, _value: f64) {}
}

/// Hears nothing.
impl Observer for () {}

/// Lets another thread watch a run and end it.
#[derive(Debug, Default)]
pub struct Control {
    /// Halts the run soon, between two steps. It can go on afterwards.
    pub pause: AtomicBool,
    /// Ends the run even inside a loop or a recursion, with an `Interrupted` fault.
    pub abort: AtomicBool,
    /// The engine updates these two now and then.
    pub time: AtomicI64,
    pub transitions: AtomicU64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Stop,
    /// No event and no input is pending.
    Quiet,
    Until,
    /// The run has reached a goal before its end.
    Paused,
    Interrupted,
    Fault(RunFault),
}

/// A transition counts once it has completed, its time advance included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transitions {
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
}

impl Transitions {
    pub fn total(self) -> u64 {
        self.internal + self.external + self.confluent
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// See [`Execution::time`].
    pub time: Ticks,
    /// When the statistics begin: at the end of the warm-up, even if the run did not get there.
    pub warmup: Ticks,
    pub transitions: Transitions,
    /// The statistics of each instance, one instance after the other.
    pub statistics: Statistics,
}

impl Outcome {
    /// The time that the statistics cover.
    pub fn period(&self) -> [Ticks; 2] {
        [self.warmup, self.time]
    }
}
