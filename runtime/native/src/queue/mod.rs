//! Which instances are due next. The kernel chooses a queue by the size of the network.

mod tournament;
mod wheel;

pub(crate) use tournament::{Node, Tournament};

use crate::instances::{IMMINENT, Instance, Instances};
use crate::lists::Cursor;
use compsim_runtime::time::{INFINITY, Ticks};
use wheel::{Entry, Wheel};

/// An instance is prefetched when this many others are still before it.
const PREFETCH_DISTANCE: usize = 3;

/// # Safety
/// Every method must be given the instances of one run, and only [`Queue::update`] is called while one is imminent.
pub(crate) trait Queue {
    /// Whether [`Queue::gather`] lists instances in their order.
    const KEEPS_ORDER: bool;

    fn new(count: usize) -> Self;

    /// The earliest time. If that is after the limit, it may be any time after the limit.
    unsafe fn earliest(&mut self, limit: Ticks) -> Ticks;

    /// Flags the instances that have the earliest time, which is finite, and lists them. Gives the end of the list.
    unsafe fn gather(&mut self, instances: &Instances, time: Ticks, list: Cursor) -> Cursor;

    /// Learns of the next times of some instances, which are in order and not due now.
    unsafe fn update(&mut self, instances: &Instances, changed: &[*mut Instance], now: Ticks);

    /// What a fused network keeps up to date by itself.
    fn nodes(&mut self) -> Option<*mut Node>;
}

impl Queue for Tournament {
    const KEEPS_ORDER: bool = true;

    fn new(count: usize) -> Self {
        Tournament::new(count)
    }

    #[inline(always)]
    unsafe fn earliest(&mut self, _: Ticks) -> Ticks {
        self.root().time
    }

    #[inline(always)]
    unsafe fn gather(&mut self, instances: &Instances, _: Ticks, mut list: Cursor) -> Cursor {
        // SAFETY: each instance has one leaf, and the list has room for all.
        let mut gather = |index: usize| unsafe {
            let instance = instances.all[index];
            (*instance).flags = IMMINENT;
            list.write(instance);
            list = list.add(1);
        };
        if self.is_tied() {
            self.for_each_earliest(gather)
        } else {
            gather(self.root().winner)
        }
        list
    }

    #[inline(always)]
    unsafe fn update(&mut self, _: &Instances, changed: &[*mut Instance], _: Ticks) {
        // SAFETY: instances live as long as the run.
        self.set_all(changed, |instance| unsafe {
            Node { time: (*instance).next_time, winner: (*instance).id.index() }
        });
    }

    fn nodes(&mut self) -> Option<*mut Node> {
        Some(self.nodes.as_mut_ptr())
    }
}

/// A wheel that gets an entry for each change, and passes over those that their instance no longer agrees with.
pub(crate) struct Calendar {
    wheel: Wheel<*mut Instance>,
    /// Timeouts that are cancelled long before their time would pile up, so with this many entries it starts afresh.
    most_entries: usize,
}

impl Calendar {
    #[cold]
    unsafe fn start_afresh(&mut self, instances: &Instances, now: Ticks) {
        self.wheel.clear();
        for &item in instances.all.iter() {
            // SAFETY: instances live as long as the run.
            let time = unsafe { (*item).next_time };
            if now < time && time < INFINITY {
                self.wheel.push(Entry { time, item });
            }
        }
    }
}

impl Queue for Calendar {
    const KEEPS_ORDER: bool = false;

    fn new(count: usize) -> Self {
        Calendar { wheel: Wheel::new(), most_entries: 4 * count }
    }

    #[inline(always)]
    unsafe fn earliest(&mut self, limit: Ticks) -> Ticks {
        while let Some(Entry { time, item }) = self.wheel.first(limit) {
            // SAFETY: instances live as long as the run.
            if unsafe { (*item).next_time } == time {
                return time;
            }
            self.wheel.remove_first();
        }
        INFINITY
    }

    #[inline(always)]
    unsafe fn gather(&mut self, instances: &Instances, time: Ticks, mut list: Cursor) -> Cursor {
        while let Some(Entry { item, .. }) = self.wheel.ahead(0).filter(|first| first.time == time) {
            self.wheel.remove_first();
            if let Some(later) = self.wheel.ahead(PREFETCH_DISTANCE) {
                instances.prefetch(later.item);
            }
            // SAFETY: the flag keeps an instance with two entries from being listed twice, and the list has room for
            // one more than all.
            unsafe {
                let is_due = ((*item).next_time == time) & ((*item).flags == 0);
                (*item).flags |= IMMINENT * u8::from(is_due);
                list.write(item);
                list = list.add(usize::from(is_due));
            }
        }
        list
    }

    #[inline(always)]
    unsafe fn update(&mut self, instances: &Instances, changed: &[*mut Instance], now: Ticks) {
        for &item in changed {
            // SAFETY: instances live as long as the run.
            let time = unsafe { (*item).next_time };
            if time != INFINITY {
                self.wheel.push(Entry { time, item });
            }
        }
        if self.wheel.len() > self.most_entries {
            // SAFETY: these are the instances of the run.
            unsafe { self.start_afresh(instances, now) };
        }
    }

    fn nodes(&mut self) -> Option<*mut Node> {
        None
    }
}
