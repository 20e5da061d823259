//! What an engine is asked to do, and what it reports. Both engines give equal outcomes for equal requests.

use crate::fault::RunFault;
use crate::foreign::Linkage;
use crate::network::InstanceId;
use crate::statistics::Statistics;
use crate::time::{INFINITY, Ticks};
use crate::types::TypeId;
use crate::value::Value;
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
    pub replication: u64,
    /// How many steps one instant may have.
    pub max_steps: u64,
    /// Events from outside, sorted by time.
    pub inputs: Vec<InputEvent>,
    /// Whether the observer hears of every emitted event.
    pub is_traced: bool,
    /// The native code that the network calls, if it calls any.
    pub linkage: Option<Arc<dyn Linkage>>,
}

impl Default for RunOptions {
    fn default() -> Self {
        let until = INFINITY;
        let max_steps = 1_000_000;
        let inputs = Vec::new();
        RunOptions { until, warmup: 0, seed: 1, replication: 0, max_steps, inputs, is_traced: false, linkage: None }
    }
}

/// It is routed in the first step at its time, before any model's output.
#[derive(Clone, Debug)]
pub struct InputEvent {
    pub time: Ticks,
    /// An output slot of the network that belongs to no instance.
    pub slot: u32,
    pub ty: TypeId,
    pub value: Value,
}

pub trait Observer {
    /// `output` counts the model's outputs from 0, and `element` counts an array's from 1 or is 0.
    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value);
    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str);
    /// Only a model that is probed takes samples.
    fn sampled(&mut self, _time: Ticks, _instance: InstanceId, _tap: u32, _value: f64) {}
}

/// Lets another thread watch a run and end it.
#[derive(Debug, Default)]
pub struct Control {
    /// Ends the run soon, between two steps.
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
    /// A finite `until` if the run ended quietly or there; otherwise the time of the last step, or 0.
    pub time: Ticks,
    /// When the statistics begin: at the end of the warm-up, even if the run did not get there.
    pub warmup: Ticks,
    pub transitions: Transitions,
    /// The statistics of each instance, one instance after the other.
    pub statistics: Statistics,
    /// The active innermost states, each as an instance and an index into its model's states, in that order.
    pub active_states: Vec<(InstanceId, u32)>,
    /// Seconds from the call until every model has started.
    pub start_seconds: f64,
    /// Seconds spent on the steps.
    pub simulate_seconds: f64,
}

impl Outcome {
    /// The time that the statistics cover.
    pub fn period(&self) -> [Ticks; 2] {
        [self.warmup, self.time]
    }
}
