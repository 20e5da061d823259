//! Steps in which one instance is imminent. With random delays nearly all are, so they have a loop of their own.

use super::{State, call};
use crate::context::Failed;
use crate::instances::{IMMINENT, Instance};
use crate::lists::between;
use crate::queue::{Entry, Queue};
use compsim_runtime::time::Ticks;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// Between two rounds, progress is reported and the queue is kept up.
const STEPS_IN_ROUND: isize = 256;

impl<Q: Queue> State<'_, Q> {
    /// Takes steps up to the horizon for as long as each is the first of its instant and has one imminent instance.
    /// None is imminent at the start. Gives about the number of transitions.
    #[inline(never)]
    pub(super) fn take_sole_steps(&mut self, horizon: Ticks, pause: &AtomicBool) -> Result<isize, Failed> {
        let imminent = self.lists.imminent;
        let max_steps = self.context.max_steps;
        let mut steps = 0;
        while steps < STEPS_IN_ROUND && self.context.is_stopping == 0 && !pause.load(Relaxed) {
            // SAFETY: no instance is imminent.
            let Some(Entry { time, item: sender }) = (unsafe { self.queue.take_sole(&self.instances, horizon) }) else {
                break;
            };
            (self.context.now, self.context.steps_left, steps) = (time, max_steps - 1, steps + 1);
            // SAFETY: the sender is flagged, and the only one on the list.
            let is_quiet = unsafe {
                (*sender).flags = IMMINENT;
                imminent.write(sender);
                call(&mut self.context, &self.outputs, imminent, imminent.add(1))?;
                self.are_quiet[usize::from((*sender).model)] && (*sender).flags == IMMINENT
            };
            if is_quiet && self.context.receivers_end == self.lists.receivers.wrapping_add(1) {
                // SAFETY: the sender has given its output, and the list has one receiver.
                unsafe { self.take_pair(sender)? };
            } else {
                self.context.imminent_end = imminent.wrapping_add(1);
                self.take_transitions()?;
            }
            if self.context.imminent_end != imminent {
                break;
            }
        }
        Ok(2 * steps)
    }

    /// The transitions of a sender and its one receiver. The sender's is quiet, so it may come first whatever their
    /// order. That spares machine code a branch which could not be predicted.
    ///
    /// # Safety
    /// The imminent list is empty, and the receiver is the only one on its list.
    #[inline(always)]
    unsafe fn take_pair(&mut self, sender: *mut Instance) -> Result<(), Failed> {
        let pair = self.lists.receivers.wrapping_sub(1);
        let rescheduled = self.lists.rescheduled;
        self.context.receivers_end = self.lists.receivers;
        // SAFETY: the receivers have a spare place before them, and every list has room for two. Both places of the
        // rescheduled list hold instances, even if they are past its end.
        unsafe {
            let receiver = self.lists.receivers.read();
            if !self.has_lanes {
                self.instances.fetcher.fetch(receiver);
            }
            for place in [pair, rescheduled, rescheduled.add(1)] {
                place.write(sender);
            }
            if let Err(failed) = call(&mut self.context, &self.transitions, pair, pair.add(2)) {
                // In their order, the fault would have come before the sender's transition.
                self.context.transitions[usize::from(IMMINENT)] -= u64::from(receiver < sender);
                return Err(failed);
            }
            let end = std::mem::replace(&mut self.context.rescheduled_end, rescheduled);
            for place in [rescheduled, rescheduled.add(1)] {
                self.queue.update_if(place.read(), place < end);
            }
            if self.context.imminent_end == self.lists.imminent.add(2) {
                between(self.lists.imminent, self.context.imminent_end).sort_unstable();
            }
        }
        Ok(())
    }
}
