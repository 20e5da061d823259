//! A timing wheel with a level for each digit of the time.
//!
//! An entry goes to the slot of the highest digit in which its time differs from the anchor. When its slot is the
//! earliest, it moves to a lower level, or with a few dozen others into a sorted batch. So it suits any delays, and any
//! number of ties.

use super::batch::{Batch, Entry, LARGEST_BATCH};
use compsim_runtime::time::{INFINITY, Ticks};

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = Ticks::BITS.div_ceil(DIGIT_BITS) as usize;
const CHUNK: usize = 32;
/// A batch takes further slots until it has this many entries.
const SMALLEST_BATCH: usize = 12;

/// Slots share their memory in chunks, since each of them is large only for a while.
#[derive(Clone, Copy)]
struct Chunk<T> {
    entries: [Entry<T>; CHUNK],
    /// The full chunk before it in its slot.
    previous: u32,
}

#[derive(Clone, Copy)]
struct Slot {
    /// It keeps one when it is empty.
    last_chunk: u32,
    length: u32,
}

pub(crate) struct Wheel<T> {
    /// Every entry up to the horizon. If it has any, it has all with the time of its first.
    pub batch: Batch<T>,
    horizon: Ticks,
    /// No entry is earlier, or will be.
    anchor: Ticks,
    slots: [[Slot; DIGITS]; LEVELS],
    /// A bit for each slot that has entries.
    occupied: [u64; LEVELS],
    chunks: Vec<Chunk<T>>,
    free_chunks: Vec<u32>,
    /// The entries in slots.
    length: usize,
}

impl<T: Copy + Default> Wheel<T> {
    pub fn new() -> Wheel<T> {
        let slot = |level, digit| Slot { last_chunk: (level * DIGITS + digit) as u32, length: 0 };
        Wheel {
            batch: Batch::default(),
            horizon: -1,
            anchor: 0,
            slots: std::array::from_fn(|level| std::array::from_fn(|digit| slot(level, digit))),
            occupied: [0; LEVELS],
            chunks: vec![
                Chunk { entries: [Entry { time: 0, item: T::default() }; CHUNK], previous: 0 };
                LEVELS * DIGITS
            ],
            free_chunks: Vec::new(),
            length: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.length + self.batch.len()
    }

    pub fn clear(&mut self) {
        while let Some((level, digit)) = self.earliest_slot() {
            self.drain(level, digit, |_, _| {});
        }
        self.batch = Batch::default();
    }

    /// The time must not be before both the last entry that [`Wheel::first`] gave and the limit that it had.
    #[inline(always)]
    pub fn push(&mut self, entry: Entry<T>) {
        if entry.time > self.horizon { self.put_in_slot(entry) } else { self.put_in_batch(entry) }
    }

    /// The earliest entry. If that is after the limit, there may be none.
    #[inline(always)]
    pub fn first(&mut self, limit: Ticks) -> Option<Entry<T>> {
        if self.batch.is_empty() {
            self.refill(limit);
        }
        self.batch.ahead(0)
    }

    /// No entry is earlier than this.
    pub fn bound(&self) -> Ticks {
        let in_slots = || self.earliest_slot().map_or(INFINITY, |(level, digit)| self.span(level, digit).0);
        self.batch.ahead(0).map_or_else(in_slots, |first| first.time)
    }

    #[inline(always)]
    fn put_in_slot(&mut self, entry: Entry<T>) {
        let level = (((entry.time ^ self.anchor) as u64 | 1).ilog2() / DIGIT_BITS) as usize;
        let digit = (entry.time >> (level as u32 * DIGIT_BITS)) as usize % DIGITS;
        let length = self.slots[level][digit].length as usize;
        if length.is_multiple_of(CHUNK) & (length > 0) {
            self.add_chunk(level, digit);
        }
        let slot = &mut self.slots[level][digit];
        self.chunks[slot.last_chunk as usize].entries[length % CHUNK] = entry;
        slot.length += 1;
        self.occupied[level] |= 1 << digit;
        self.length += 1;
    }

    #[cold]
    fn add_chunk(&mut self, level: usize, digit: usize) {
        let chunk = self.free_chunks.pop().unwrap_or_else(|| {
            self.chunks.extend_from_within(..1);
            self.chunks.len() as u32 - 1
        });
        self.chunks[chunk as usize].previous = std::mem::replace(&mut self.slots[level][digit].last_chunk, chunk);
    }

    #[inline(never)]
    fn put_in_batch(&mut self, entry: Entry<T>) {
        if self.batch.insert(entry) {
            return;
        }
        // The horizon has turned out to be too far. Slots up to it are empty, so the anchor still holds.
        self.horizon = self.anchor - 1;
        self.put_in_slot(entry);
        while let Some(entry) = self.batch.take_first() {
            self.put_in_slot(entry);
        }
    }

    fn earliest_slot(&self) -> Option<(usize, usize)> {
        let level = self.occupied.iter().position(|&digits| digits != 0)?;
        Some((level, self.occupied[level].trailing_zeros() as usize))
    }

    /// The first and the last time that belong in a slot.
    fn span(&self, level: usize, digit: usize) -> (Ticks, Ticks) {
        let shift = level as u32 * DIGIT_BITS;
        let first = (self.anchor >> shift & !(DIGITS as Ticks - 1) | digit as Ticks) << shift;
        (first, first | ((1 << shift) - 1))
    }

    /// Empties a slot. `take` may put entries into other slots.
    #[inline(always)]
    fn drain(&mut self, level: usize, digit: usize, mut take: impl FnMut(&mut Self, Entry<T>)) {
        let Slot { mut last_chunk, length } = self.slots[level][digit];
        let mut left = length as usize;
        self.length -= left;
        loop {
            let count = (left - 1) % CHUNK + 1;
            for index in 0..count {
                take(self, self.chunks[last_chunk as usize].entries[index]);
            }
            left -= count;
            if left == 0 {
                break;
            }
            self.free_chunks.push(last_chunk);
            last_chunk = self.chunks[last_chunk as usize].previous;
        }
        self.slots[level][digit] = Slot { last_chunk, length: 0 };
        self.occupied[level] &= !(1 << digit);
    }

    /// Whether all entries of a slot have one time. If not, that soon shows.
    fn is_one_instant(&self, Slot { last_chunk, length }: Slot) -> bool {
        let mut chunk = &self.chunks[last_chunk as usize];
        let time = chunk.entries[0].time;
        let mut left = length as usize;
        while left > 0 {
            let count = (left - 1) % CHUNK + 1;
            if chunk.entries[..count].iter().any(|entry| entry.time != time) {
                return false;
            }
            (left, chunk) = (left - count, &self.chunks[chunk.previous as usize]);
        }
        true
    }

    #[inline(never)]
    fn refill(&mut self, limit: Ticks) {
        while let Some((level, digit)) = self.earliest_slot() {
            let first = self.span(level, digit).0;
            let slot = self.slots[level][digit];
            if first > limit {
                return;
            }
            self.anchor = first;
            if slot.length as usize <= LARGEST_BATCH {
                return self.gather(level);
            } else if self.is_one_instant(slot) {
                self.horizon = self.span(level, digit).1;
                return self.drain(level, digit, |wheel, entry| wheel.batch.put_first(entry));
            }
            self.drain(level, digit, Self::put_in_slot);
        }
    }

    /// Makes a batch of a level's earliest slots.
    fn gather(&mut self, level: usize) {
        let mut gathered = [self.chunks[0].entries[0]; LARGEST_BATCH];
        let mut count = 0;
        while count < SMALLEST_BATCH && self.occupied[level] != 0 {
            let digit = self.occupied[level].trailing_zeros() as usize;
            if count + self.slots[level][digit].length as usize > LARGEST_BATCH {
                break;
            }
            self.horizon = self.span(level, digit).1;
            self.drain(level, digit, |_, entry| {
                gathered[count] = entry;
                count += 1;
            });
        }
        self.batch.fill(&gathered[..count], self.anchor, self.horizon);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use compsim_runtime::time::FAR;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use std::collections::BTreeSet;

    #[test]
    fn the_wheel_agrees_with_a_sorted_set() {
        for seed in 0..60 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut wheel = Wheel::<u32>::new();
            let mut expected = BTreeSet::new();
            let mut now = 0;
            let mut serial = 0;
            for _ in 0..60 {
                // Bursts that are tied, spread, or clustered far away.
                let [base, spread] = [(); 2].map(|()| (1 << random.random_range(0..52)) - 1);
                for _ in 0..1 << random.random_range(0..9) {
                    let near = now + base + random.random_range(0..=spread * (seed as i64 % 3).min(1));
                    let time = if random.random_ratio(1, 500) { FAR } else { near };
                    serial += 1;
                    wheel.push(Entry { time, item: serial });
                    expected.insert((time, serial));
                }
                let limit = if random.random() { INFINITY } else { now + (1 << random.random_range(0..52)) };
                for _ in 0..1 << random.random_range(0..9) {
                    let earliest = expected.first().map_or(INFINITY, |first| first.0);
                    if earliest >= FAR {
                        break;
                    }
                    assert!(wheel.bound() <= earliest);
                    assert_eq!(wheel.first(limit).map_or(INFINITY, |first| first.time).min(limit), earliest.min(limit));
                    now = earliest.min(limit);
                    while let Some(entry) = wheel.batch.ahead(0).filter(|entry| entry.time == now) {
                        assert!(expected.remove(&(now, entry.item)), "seed {seed}");
                        wheel.batch.take_first();
                    }
                    assert!(expected.first().is_none_or(|first| first.0 > now), "seed {seed}");
                }
                assert_eq!(wheel.len(), expected.len());
            }
            wheel.clear();
            assert!(wheel.first(INFINITY).is_none() && wheel.len() == 0);
        }
    }
}
