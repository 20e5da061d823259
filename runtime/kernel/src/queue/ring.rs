//! The near future of a large network: a ring of slots that each cover a stretch of time with a dozen events.
//!
//! A slot lists only instances. When its turn comes their times are read, which passes over those that have moved on
//! and starts fetching the others, and they are sorted into a batch.

use super::batch::{Batch, Entry, LARGEST_BATCH};
use crate::instances::Instance;
use compsim_runtime::scalar::Word;
use compsim_runtime::time::{INFINITY, Ticks};

const SLOT_ROOM: usize = 32;
const MOST_SLOTS: usize = 1 << 16;

const _: () = assert!(SLOT_ROOM <= LARGEST_BATCH);

pub(crate) struct Ring {
    /// Every instance up to the horizon.
    pub batch: Batch<*mut Instance>,
    /// A time's slot is numbered by its bits from this one on.
    shift: u32,
    /// The number of the first slot after the horizon.
    first: i64,
    /// Each instance is its distance in words from `base`. A larger arena than that reaches is refused at the start.
    slots: Box<[[u32; SLOT_ROOM]]>,
    lengths: Box<[u8]>,
    /// The entries in slots.
    length: usize,
    base: *mut Instance,
    /// The slots that have been passed.
    pub turns: u64,
}

impl Ring {
    /// `base` is the first of this many instances.
    pub fn new(base: *mut Instance, count: usize) -> Ring {
        let slots = count.next_power_of_two().clamp(2, 2 * MOST_SLOTS) / 2;
        Ring {
            batch: Batch::default(),
            shift: 0,
            first: 0,
            slots: vec![[0; SLOT_ROOM]; slots].into(),
            lengths: vec![0; slots].into(),
            length: 0,
            base,
            turns: 0,
        }
    }

    pub fn slot_count(&self) -> usize {
        self.lengths.len()
    }

    pub fn shift(&self) -> u32 {
        self.shift
    }

    #[inline(always)]
    pub fn is_in_batch(&self, time: Ticks) -> bool {
        time >> self.shift < self.first
    }

    /// Gives whether there was a place for the entry.
    #[inline(always)]
    pub fn offer(&mut self, Entry { time, item }: Entry<*mut Instance>) -> bool {
        let number = time >> self.shift;
        if number.wrapping_sub(self.first) as u64 >= self.lengths.len() as u64 {
            return number < self.first && self.batch.insert(Entry { time, item });
        }
        let slot = number as usize & (self.lengths.len() - 1);
        // SAFETY: there are as many slots as lengths, and that is a power of two.
        let (length, places) = unsafe { (self.lengths.get_unchecked_mut(slot), self.slots.get_unchecked_mut(slot)) };
        let Some(place) = places.get_mut(usize::from(*length)) else { return false };
        *place = ((item.addr() - self.base.addr()) / size_of::<Word>()) as u32;
        *length += 1;
        self.length += 1;
        true
    }

    /// Fills the empty batch, unless nothing is due up to the limit.
    ///
    /// # Safety
    /// The instances are alive.
    #[inline(never)]
    pub unsafe fn refill(&mut self, limit: Ticks) {
        while self.batch.is_empty() && self.first <= limit >> self.shift {
            if self.length == 0 {
                self.first = if limit == INFINITY { self.first } else { limit >> self.shift };
                return;
            }
            let first = self.first << self.shift;
            let slot = self.first as usize & (self.lengths.len() - 1);
            let last = first | ((1 << self.shift) - 1);
            let length = usize::from(std::mem::take(&mut self.lengths[slot]));
            (self.first, self.length, self.turns) = (self.first + 1, self.length - length, self.turns + 1);
            let mut due = [Entry { time: 0, item: self.base }; SLOT_ROOM];
            let mut count = 0;
            for &distance in &self.slots[slot][..length] {
                let item = instance_at(self.base, distance);
                // SAFETY: `offer` took the distance from an instance.
                let (time, is_met) = unsafe { ((*item).next_time, &mut (*item).is_met) };
                // An instance that went elsewhere and came back is listed twice.
                let is_due = (time.wrapping_sub(first) as u64 <= (last.min(INFINITY - 1) - first) as u64) & !*is_met;
                *is_met = true;
                due[count % SLOT_ROOM] = Entry { time, item };
                count += usize::from(is_due);
            }
            for &distance in &self.slots[slot][..length] {
                // SAFETY: as above.
                unsafe { (*instance_at(self.base, distance)).is_met = false };
            }
            self.batch.fill(&due[..count], first, last);
        }
    }

    /// Gives slots another width, and hands out the instances that they had.
    pub fn restart(&mut self, shift: u32, now: Ticks) -> Vec<*mut Instance> {
        let mut held: Vec<_> = std::iter::from_fn(|| self.batch.take_first()).map(|entry| entry.item).collect();
        for (places, length) in self.slots.iter().zip(&mut self.lengths) {
            let listed = &places[..usize::from(std::mem::take(length))];
            held.extend(listed.iter().map(|&distance| instance_at(self.base, distance)));
        }
        (self.shift, self.first, self.length) = (shift, now >> shift, 0);
        held
    }
}

fn instance_at(base: *mut Instance, distance: u32) -> *mut Instance {
    base.cast::<Word>().wrapping_add(distance as usize).cast()
}
