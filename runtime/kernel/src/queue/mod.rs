//! Which instances are due next. The kernel chooses a queue by the size of the network.

mod batch;
mod calendar;
mod ring;
mod tournament;
mod wheel;

pub(crate) use batch::Entry;
pub(crate) use calendar::Calendar;
pub(crate) use tournament::{Node, Tournament};

use crate::instances::{IMMINENT, Instance, Instances};
use crate::lists::Cursor;
use compsim_runtime::time::Ticks;

/// # Safety
/// Every method must be given the instances of one run, and only the updates are called while one is imminent.
pub(crate) trait Queue {
    /// Whether [`Queue::gather`] lists instances in their order.
    const KEEPS_ORDER: bool;

    /// A queue with the time that each instance has in its header.
    unsafe fn new(instances: &Instances, now: Ticks) -> Self;

    /// The earliest time. If that is after the limit, it may be any time after the limit.
    unsafe fn earliest(&mut self, instances: &Instances, limit: Ticks) -> Ticks;

    /// Flags the instances that have the earliest time, which is finite, and lists them. Gives the end of the list.
    unsafe fn gather(&mut self, instances: &Instances, time: Ticks, list: Cursor) -> Cursor;

    /// Takes the earliest instance, if it is plain that it is due by the limit and that no other is due with it.
    unsafe fn take_sole(&mut self, instances: &Instances, limit: Ticks) -> Option<Entry<*mut Instance>>;

    /// Learns of one instance's time, with no upkeep of the queue. A later [`Queue::update`] sees to that.
    unsafe fn update_if(&mut self, instance: *mut Instance, has_changed: bool);

    /// Learns of the next times of some instances, which are in order and not due now.
    unsafe fn update(&mut self, instances: &Instances, changed: &[*mut Instance], now: Ticks);

    /// What a fused network keeps up to date by itself.
    fn nodes(&mut self) -> Option<*mut Node> {
        None
    }
}

impl Queue for Tournament {
    const KEEPS_ORDER: bool = true;

    unsafe fn new(instances: &Instances, _: Ticks) -> Self {
        let mut tournament = Tournament::new(instances.all.len());
        tournament.set_all(&instances.all, node_of);
        tournament
    }

    #[inline(always)]
    unsafe fn earliest(&mut self, _: &Instances, _: Ticks) -> Ticks {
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
    unsafe fn take_sole(&mut self, instances: &Instances, limit: Ticks) -> Option<Entry<*mut Instance>> {
        let Node { time, winner } = self.root();
        (time <= limit && !self.is_tied()).then(|| Entry { time, item: instances.all[winner] })
    }

    #[inline(always)]
    unsafe fn update_if(&mut self, instance: *mut Instance, has_changed: bool) {
        self.set_all(&[instance][..usize::from(has_changed)], node_of);
    }

    #[inline(always)]
    unsafe fn update(&mut self, _: &Instances, changed: &[*mut Instance], _: Ticks) {
        self.set_all(changed, node_of);
    }

    fn nodes(&mut self) -> Option<*mut Node> {
        Some(self.nodes.as_mut_ptr())
    }
}

#[inline(always)]
fn node_of(instance: *mut Instance) -> Node {
    // SAFETY: a queue is only given instances of its run, which live as long as that.
    unsafe { Node { time: (*instance).next_time, winner: (*instance).id.index() } }
}
