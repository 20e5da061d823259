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
        sort_into(&mut self.0, entries, first, last);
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
fn sort_into<T: Copy>(sorted: &mut Vec<Entry<T>>, entries: &[Entry<T>], first: Ticks, last: Ticks) {
    const LANES: usize = 16;
    const INDEX_BITS: u32 = LARGEST_BATCH.ilog2();
    let unused_bits = (Ticks::BITS - (last - first).leading_zeros()).saturating_sub(i32::BITS - 1 - INDEX_BITS);
    let mut keys = [0; LARGEST_BATCH];
    for (index, (key, entry)) in keys.iter_mut().zip(entries).enumerate() {
        *key = (((entry.time - first) >> unused_bits) as i32) << INDEX_BITS | index as i32;
    }
    sorted.extend_from_slice(entries);
    for (own_keys, own_entries) in keys.as_chunks::<LANES>().0.iter().zip(entries.chunks(LANES)) {
        let mut later = [0_u32; LANES];
        for &key in &keys[..entries.len()] {
            for (later, &own) in later.iter_mut().zip(own_keys) {
                *later += u32::from(key > own);
            }
        }
        for (&place, &entry) in later.iter().zip(own_entries) {
            sorted[place as usize] = entry;
        }
    }
    for end in 1..sorted.len() {
        if sorted[end - 1].time < sorted[end].time {
            settle_last(&mut sorted[..=end]);
        }
    }
}
