//! The next few entries of a queue, in order. They tell which instances are next while there is time to prefetch them.

use compsim_runtime::time::Ticks;

/// No more entries than this are sorted at once.
pub(crate) const LARGEST_BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Entry<T> {
    pub time: Ticks,
    pub item: T,
}

/// The earliest is last.
#[derive(Default)]
pub(crate) struct Batch<T>(Vec<Entry<T>>);

impl<T: Copy> Batch<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The earliest first.
    #[inline(always)]
    pub fn items(&self) -> impl Iterator<Item = T> + Clone {
        self.0.iter().rev().map(|entry| entry.item)
    }

    /// The entry with this many before it.
    #[inline(always)]
    pub fn ahead(&self, distance: usize) -> Option<Entry<T>> {
        self.0.get(self.0.len().wrapping_sub(distance + 1)).copied()
    }

    #[inline(always)]
    pub fn take_first(&mut self) -> Option<Entry<T>> {
        self.0.pop()
    }

    /// Adds an entry that is no later than any other.
    pub fn put_first(&mut self, entry: Entry<T>) {
        self.0.push(entry);
    }

    /// Gives `false` if there are too many entries to find its place among them.
    #[inline(never)]
    pub fn insert(&mut self, entry: Entry<T>) -> bool {
        let has_room = self.0.len() < 2 * LARGEST_BATCH;
        if has_room {
            self.0.push(entry);
            settle_last(&mut self.0);
        }
        has_room
    }

    /// Fills an empty batch with entries whose times are from `first` to `last`.
    #[inline(always)]
    pub fn fill(&mut self, entries: &[Entry<T>], first: Ticks, last: Ticks) {
        if entries.len() <= LARGEST_BATCH / 2 {
            sort_into::<T, { LARGEST_BATCH / 2 }>(&mut self.0, entries, first, last);
        } else {
            sort_into::<T, LARGEST_BATCH>(&mut self.0, entries, first, last);
        }
    }
}

/// Moves the last entry to its place among the others, which are sorted.
#[inline(always)]
fn settle_last<T: Copy>(entries: &mut [Entry<T>]) {
    let mut hole = entries.len() - 1;
    let entry = entries[hole];
    while hole > 0 && entries[hole - 1].time < entry.time {
        entries[hole] = entries[hole - 1];
        hole -= 1;
    }
    entries[hole] = entry;
}

/// Sorts by counting, for each entry, those that are later. That is quadratic, but in vector instructions and without
/// a branch to mispredict. It looks only at the leading bits, and a pass of insertion mends what that leaves wrong.
fn sort_into<T: Copy, const MOST: usize>(sorted: &mut Vec<Entry<T>>, entries: &[Entry<T>], first: Ticks, last: Ticks) {
    let index_bits = MOST.ilog2();
    let unused_bits = (Ticks::BITS - (last - first).leading_zeros()).saturating_sub(i16::BITS - 1 - index_bits);
    let mut keys = [0; MOST];
    for (index, (key, entry)) in keys.iter_mut().zip(entries).enumerate() {
        *key = (((entry.time - first) >> unused_bits) as i16) << index_bits | index as i16;
    }
    sorted.extend_from_slice(entries);
    for (&own, &entry) in keys.iter().zip(entries) {
        let later: u16 = keys.iter().map(|&key| u16::from(key > own)).sum();
        sorted[usize::from(later)] = entry;
    }
    for end in 1..sorted.len() {
        if sorted[end - 1].time < sorted[end].time {
            settle_last(&mut sorted[..=end]);
        }
    }
}
