//! The events that reach a run from outside.

use crate::time::{INFINITY, Ticks};
use crate::types::TypeId;
use crate::value::Value;
use std::collections::VecDeque;
use std::sync::Arc;

/// It is routed in the next step at its time, before any model's output.
#[derive(Clone, Debug)]
pub struct InputEvent {
    pub time: Ticks,
    /// An output slot of the network that belongs to no instance.
    pub slot: u32,
    pub ty: TypeId,
    pub value: Value,
}

/// Those that are still to come. Of one time, the recorded ones come first, and then the others as they were sent.
#[derive(Clone, Debug)]
pub struct Inputs {
    /// All runs and forks share these, so each has only its own place in them.
    recorded: Arc<[InputEvent]>,
    next_recorded: usize,
    sent: VecDeque<InputEvent>,
}

impl Inputs {
    /// The events must be sorted by time.
    pub fn new(recorded: Arc<[InputEvent]>) -> Inputs {
        Inputs { recorded, next_recorded: 0, sent: VecDeque::new() }
    }

    pub fn recorded(&self) -> &[InputEvent] {
        &self.recorded
    }

    pub fn send(&mut self, event: InputEvent) {
        let place = self.sent.partition_point(|earlier| earlier.time <= event.time);
        self.sent.insert(place, event);
    }

    /// `INFINITY` if there is no further event.
    pub fn next_time(&self) -> Ticks {
        let firsts = [self.recorded.get(self.next_recorded), self.sent.front()];
        firsts.into_iter().flatten().map(|event| event.time).min().unwrap_or(INFINITY)
    }

    pub fn take_due(&mut self, now: Ticks) -> Option<InputEvent> {
        if let Some(event) = self.recorded.get(self.next_recorded).filter(|event| event.time == now) {
            self.next_recorded += 1;
            return Some(event.clone());
        }
        self.sent.pop_front_if(|event| event.time == now)
    }
}
