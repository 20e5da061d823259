//! The lists of instances that a step works through, and putting them in instance order.

use crate::instances::{Instance, Instances};

/// A place in a list of instances.
pub(crate) type Cursor = *mut *mut Instance;

/// The starts of four lists, each with room for every instance. Their ends are in the context.
pub(crate) struct Lists {
    _memory: Vec<*mut Instance>,
    pub imminent: Cursor,
    /// There is a spare place before it.
    pub receivers: Cursor,
    /// The imminent instances and the receivers together.
    pub active: Cursor,
    pub rescheduled: Cursor,
    /// A bit for each instance, all clear between uses.
    marks: Vec<u64>,
}

impl Lists {
    pub fn new(count: usize) -> Lists {
        // Machine code may write one entry past the end of a list, to spare itself a branch.
        // Most of the room is never touched, and so costs no memory.
        let mut memory = Vec::with_capacity(4 * (count + 2));
        let first: Cursor = memory.as_mut_ptr();
        let [imminent, receivers, active, rescheduled] =
            [0, 1, 2, 3].map(|list| first.wrapping_add(list * (count + 2)));
        Lists { _memory: memory, imminent, receivers, active, rescheduled, marks: vec![0; count.div_ceil(64)] }
    }

    /// Fills the active list in instance order, and gives its end.
    ///
    /// # Safety
    /// The two lists are filled up to these ends, the first in order, and no instance is in both.
    #[inline(always)]
    pub unsafe fn merge(&mut self, instances: &Instances, imminent_end: Cursor, receivers_end: Cursor) -> Cursor {
        // SAFETY: the two lists hold distinct instances, so the third has room for both.
        unsafe {
            let imminent = between(self.imminent, imminent_end);
            let receivers = between(self.receivers, receivers_end);
            let (&[sender], &[receiver]) = (&*imminent, &*receivers) else {
                return self.merge_many(instances, imminent, receivers);
            };
            instances.fetcher.fetch(receiver);
            self.active.write(sender.min(receiver));
            self.active.add(1).write(sender.max(receiver));
            self.active.add(2)
        }
    }

    #[inline(never)]
    unsafe fn merge_many(
        &mut self,
        instances: &Instances,
        imminent: &[*mut Instance],
        receivers: &mut [*mut Instance],
    ) -> Cursor {
        receivers.iter().take(8).for_each(|&receiver| instances.fetcher.fetch(receiver));
        self.sort(instances, receivers);
        let mut imminent = imminent.iter().peekable();
        let mut end = self.active;
        // SAFETY: the active list has room for both.
        let mut push = |instance| unsafe {
            end.write(instance);
            end = end.add(1);
        };
        for &receiver in &*receivers {
            while let Some(&earlier) = imminent.next_if(|&&instance| instance < receiver) {
                push(earlier);
            }
            push(receiver);
        }
        imminent.for_each(|&later| push(later));
        end
    }

    /// Sorts by setting and then scanning bits where there are enough instances to pay for the scan.
    #[inline(never)]
    pub fn sort(&mut self, instances: &Instances, list: &mut [*mut Instance]) {
        if list.is_sorted() {
            return;
        } else if list.len() < 32 || list.len() < self.marks.len() / 8 {
            return list.sort_unstable();
        }
        for &instance in &*list {
            // SAFETY: the list holds instances, which live as long as the run.
            let index = unsafe { (*instance).id }.index();
            self.marks[index / 64] |= 1 << (index % 64);
        }
        let mut filled = 0;
        for (word, marks) in self.marks.iter_mut().enumerate() {
            while *marks != 0 {
                list[filled] = instances.all[word * 64 + marks.trailing_zeros() as usize];
                filled += 1;
                *marks &= *marks - 1;
            }
        }
    }
}

/// # Safety
/// The cursors bound a filled stretch of one list, which nothing else touches while the slice is used.
#[inline(always)]
pub(crate) unsafe fn between<'a>(first: Cursor, end: Cursor) -> &'a mut [*mut Instance] {
    // SAFETY: that is what a slice needs.
    unsafe { std::slice::from_raw_parts_mut(first, end.offset_from_unsigned(first)) }
}
