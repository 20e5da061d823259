//! The event queue of a large network: a ring for what is near, and a wheel for whatever the ring has no place for.
//!
//! Each change of an instance's time adds an entry, and entries that their instance no longer agrees with are passed
//! over. The width of the ring's slots follows the time between steps.

use super::Queue;
use super::batch::Entry;
use super::ring::Ring;
use super::wheel::Wheel;
use crate::instances::{IMMINENT, Instance, Instances};
use crate::lists::Cursor;
use compsim_runtime::time::{INFINITY, Ticks};
use std::hint::select_unpredictable;

/// An instance is prefetched when this many others are still before it.
const PREFETCH_DISTANCE: usize = 2;
/// A slot is tuned to hold from this many instants to twice as many.
const INSTANTS_IN_SLOT: u64 = 8;
const FIRST_PERIOD: u64 = 256;
const MOST_POSTPONED: usize = 64;

pub(crate) struct Calendar {
    ring: Ring,
    wheel: Wheel<*mut Instance>,
    /// Entries beyond the ring's batch. Their slots are seldom in the cache, and added together their misses overlap.
    postponed: [Entry<*mut Instance>; MOST_POSTPONED],
    postponed_count: usize,
    /// No entry of the wheel is earlier.
    wheel_time: Ticks,
    /// Timeouts that are cancelled long before their time would pile up, so with this many entries it starts afresh.
    most_entries: usize,
    /// The instants since the width was last considered, and the first of them.
    instants: u64,
    since: Ticks,
    /// It is considered again after this many instants and turns of the ring.
    period: u64,
}

impl Calendar {
    #[inline(always)]
    fn add_if_finite(&mut self, entry: Entry<*mut Instance>) {
        if entry.time != INFINITY {
            self.add(entry);
        }
    }

    #[inline(always)]
    fn add(&mut self, entry: Entry<*mut Instance>) {
        if !self.ring.offer(entry) {
            self.add_to_wheel(entry);
        }
    }

    #[inline(never)]
    fn add_to_wheel(&mut self, entry: Entry<*mut Instance>) {
        self.wheel.push(entry);
        self.wheel_time = self.wheel_time.min(entry.time);
    }

    #[inline(never)]
    fn add_postponed(&mut self) {
        for index in 0..std::mem::take(&mut self.postponed_count) {
            self.add(self.postponed[index % MOST_POSTPONED]);
        }
    }

    unsafe fn add_again(&mut self, items: &[*mut Instance], now: Ticks) {
        for &item in items {
            // SAFETY: instances live as long as the run.
            let time = unsafe { (*item).next_time };
            if now < time {
                self.add_if_finite(Entry { time, item });
            }
        }
    }

    #[cold]
    unsafe fn tidy(&mut self, instances: &Instances, now: Ticks) {
        self.add_postponed();
        let starts_afresh = self.wheel.len() > self.most_entries;
        let mut shift = self.ring.shift();
        if self.instants + self.ring.turns >= self.period {
            let width = ((now - self.since) as u64 / self.instants.max(1)).saturating_mul(2 * INSTANTS_IN_SLOT);
            // A width a little out of range is left alone, or one at the edge would change all the time.
            if !(7 << shift..=18 << shift).contains(&(8 * u128::from(width))) {
                shift = (width | 1).ilog2().min(Ticks::BITS - 2);
            }
            self.period = (2 * self.period).min(FIRST_PERIOD + 16 * self.ring.slot_count() as u64);
            (self.instants, self.ring.turns, self.since) = (0, 0, now);
        }
        if starts_afresh || shift != self.ring.shift() {
            let held = self.ring.restart(shift, now);
            if starts_afresh {
                self.wheel.clear();
            }
            // SAFETY: these are instances of the run.
            unsafe { self.add_again(if starts_afresh { &instances.all } else { &held }, now) };
        }
    }

    /// The ring's earliest time, unless that is after the limit or the wheel's time.
    #[inline(always)]
    unsafe fn earliest_in_ring(&mut self, instances: &Instances, limit: Ticks) -> Ticks {
        loop {
            if self.ring.batch.is_empty() {
                self.add_postponed();
                // SAFETY: instances live as long as the run.
                unsafe {
                    self.ring.refill(limit.min(self.wheel_time));
                    instances.fetcher.foresee(self.ring.batch.items());
                }
            }
            match self.ring.batch.ahead(0) {
                // SAFETY: as above.
                Some(Entry { time, item }) if unsafe { (*item).next_time } != time => _ = self.ring.batch.take_first(),
                first => return first.map_or(INFINITY, |first| first.time),
            }
        }
    }
}

impl Queue for Calendar {
    const KEEPS_ORDER: bool = false;

    unsafe fn new(instances: &Instances, now: Ticks) -> Self {
        let mut calendar = Calendar {
            ring: Ring::new(instances.all.first().copied().unwrap_or_default(), instances.all.len()),
            wheel: Wheel::new(),
            postponed: [Entry { time: 0, item: std::ptr::null_mut() }; MOST_POSTPONED],
            postponed_count: 0,
            wheel_time: INFINITY,
            // The wheel counts the entries of a slot in 32 bits.
            most_entries: (4 * instances.all.len()).min(i32::MAX as usize),
            instants: 0,
            since: now,
            period: FIRST_PERIOD,
        };
        calendar.ring.restart(0, now);
        // SAFETY: these are the instances of the run.
        unsafe { calendar.add_again(&instances.all, now) };
        calendar
    }

    unsafe fn earliest(&mut self, instances: &Instances, limit: Ticks) -> Ticks {
        loop {
            // SAFETY: instances live as long as the run.
            let near = unsafe { self.earliest_in_ring(instances, limit) };
            if near < self.wheel_time || limit < self.wheel_time || self.wheel_time == INFINITY {
                return near.min(self.wheel_time);
            }
            // The wheel is taken no further than its bound, up to which the ring is known to have nothing earlier.
            match self.wheel.first(self.wheel_time).filter(|first| first.time <= self.wheel_time) {
                // SAFETY: as above.
                Some(Entry { time, item }) if unsafe { (*item).next_time } == time => return time,
                Some(_) => _ = self.wheel.batch.take_first(),
                None => {}
            }
            self.wheel_time = self.wheel.bound();
        }
    }

    #[inline(always)]
    unsafe fn take_sole(&mut self, instances: &Instances, limit: Ticks) -> Option<Entry<*mut Instance>> {
        // SAFETY: instances live as long as the run.
        let time = unsafe { self.earliest_in_ring(instances, limit) };
        if time > limit || time >= self.wheel_time || self.ring.batch.ahead(1).is_some_and(|second| second.time == time)
        {
            return None;
        }
        self.instants += 1;
        self.ring.batch.take_first()
    }

    unsafe fn gather(&mut self, instances: &Instances, time: Ticks, mut list: Cursor) -> Cursor {
        for batch in [&mut self.ring.batch, &mut self.wheel.batch] {
            while let Some(Entry { item, .. }) = batch.ahead(0).filter(|first| first.time == time) {
                if let Some(later) = batch.ahead(PREFETCH_DISTANCE) {
                    instances.fetcher.fetch(later.item);
                }
                batch.take_first();
                // SAFETY: the flag keeps an instance with two entries from being listed twice, and the list has room
                // for one more than all.
                unsafe {
                    let is_due = ((*item).next_time == time) & ((*item).flags == 0);
                    (*item).flags |= IMMINENT * u8::from(is_due);
                    list.write(item);
                    list = list.add(usize::from(is_due));
                }
            }
        }
        self.wheel_time = self.wheel.bound();
        self.instants += 1;
        list
    }

    #[inline(always)]
    unsafe fn update(&mut self, instances: &Instances, changed: &[*mut Instance], now: Ticks) {
        for &item in changed {
            // SAFETY: instances live as long as the run.
            let time = unsafe { (*item).next_time };
            self.add_if_finite(Entry { time, item });
        }
        if self.wheel.len() > self.most_entries || self.instants + self.ring.turns >= self.period {
            // SAFETY: these are the instances of the run.
            unsafe { self.tidy(instances, now) };
        }
    }

    #[inline(always)]
    unsafe fn update_if(&mut self, item: *mut Instance, has_changed: bool) {
        // SAFETY: instances live as long as the run.
        let time = select_unpredictable(has_changed, unsafe { (*item).next_time }, INFINITY);
        if self.ring.is_in_batch(time) || self.postponed_count >= MOST_POSTPONED {
            self.add_if_finite(Entry { time, item });
        } else {
            self.postponed[self.postponed_count] = Entry { time, item };
            self.postponed_count += usize::from(time != INFINITY);
        }
    }
}
