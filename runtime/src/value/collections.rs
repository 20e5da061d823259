//! Lists, maps and heaps of values, written for plainness.

use super::Value;
use crate::fault::Reason;
use crate::time::{FAR, INFINITY, Resolution, Ticks};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};

pub type List = VecDeque<Value>;

/// A key that holds NaN equals no key, itself included, so it can be inserted but never found.
#[derive(Clone, Debug, PartialEq, Hash)]
struct Key(Value);

impl Eq for Key {}

/// A map that remembers the order in which keys were first inserted.
#[derive(Clone, Debug, Default)]
pub struct Map {
    places: FxHashMap<Key, u64>,
    entries: BTreeMap<u64, (Value, Value)>,
}

impl Map {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn get(&self, key: &Value) -> Option<&Value> {
        Some(&self.entries.get(self.places.get(&Key(key.clone()))?)?.1)
    }

    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        Some(&mut self.entries.get_mut(self.places.get(&Key(key.clone()))?)?.1)
    }

    /// A key that is there already stays as and where it is.
    pub fn insert(&mut self, key: Value, value: Value) {
        if let Some(old) = self.get_mut(&key) {
            *old = value;
            return;
        }
        let place = self.entries.last_key_value().map_or(0, |(last, _)| last + 1);
        self.places.insert(Key(key.clone()), place);
        self.entries.insert(place, (key, value));
    }

    pub fn remove(&mut self, key: &Value) {
        if let Some(place) = self.places.remove(&Key(key.clone())) {
            self.entries.remove(&place);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Value, Value)> {
        self.entries.values()
    }
}

impl PartialEq for Map {
    fn eq(&self, other: &Map) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

/// The place of an entry in a heap: the least comes out first. No two entries of a heap have the same rank.
///
/// An agenda ranks by time and by order of scheduling. For a user's priority, which may be an `int`, a `float` or a
/// time within one heap, `key` orders like the nearest float, and `tie` holds what rounding lost above a serial number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub struct Rank {
    pub key: i64,
    pub tie: i64,
}

impl Rank {
    const SERIAL_BITS: u32 = 50;

    pub fn of_float(priority: f64, serial: i64) -> Result<Rank, Reason> {
        if priority.is_nan() { Err(Reason::NotANumber) } else { Ok(Rank::new(priority, 0, serial)) }
    }

    pub fn of_int(priority: i64, serial: i64) -> Rank {
        Rank::new(priority as f64, priority - priority as f64 as i64, serial)
    }

    pub fn of_time(priority: Ticks, resolution: Resolution, serial: i64) -> Rank {
        if priority == INFINITY {
            return Rank::new(f64::INFINITY, 0, serial);
        }
        let units = priority as f64 / resolution.0 as f64;
        Rank::new(units, priority - resolution.ticks_of_float(units).unwrap_or(-FAR), serial)
    }

    fn new(nearest: f64, lost: i64, serial: i64) -> Rank {
        let bits = (nearest + 0.0).to_bits() as i64;
        let key = if bits < 0 { bits ^ i64::MAX } else { bits };
        Rank { key, tie: (lost.clamp(-8191, 8191) << Rank::SERIAL_BITS) + serial }
    }

    /// The float that is nearest to the priority.
    pub fn priority(self) -> f64 {
        f64::from_bits((if self.key < 0 { self.key ^ i64::MAX } else { self.key }) as u64)
    }

    /// What that float lacks of an `int`, or in ticks of a time.
    pub fn lost(self) -> i64 {
        self.tie >> Rank::SERIAL_BITS
    }

    /// A heap's next serial number is the greatest of these over all that was pushed since it was last cleared.
    pub fn next_serial(self) -> i64 {
        (self.tie & ((1 << Rank::SERIAL_BITS) - 1)) + 1
    }

    pub fn has_priority_of(self, other: Rank) -> bool {
        (self.key, self.lost()) == (other.key, other.lost())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Heap {
    entries: BTreeMap<Rank, Value>,
    next_serial: i64,
}

impl Heap {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn next_serial(&self) -> i64 {
        self.next_serial
    }

    pub fn push(&mut self, rank: Rank, value: Value) {
        self.next_serial = self.next_serial.max(rank.next_serial());
        self.entries.insert(rank, value);
    }

    pub fn pop(&mut self) -> Option<Value> {
        Some(self.entries.pop_first()?.1)
    }

    /// The entries in the order in which they would be popped.
    pub fn iter(&self) -> impl Iterator<Item = (Rank, &Value)> {
        self.entries.iter().map(|(rank, value)| (*rank, value))
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        self.len() == other.len() && self.iter().zip(other.iter()).all(|(a, b)| a.0.has_priority_of(b.0) && a.1 == b.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priorities_of_all_kinds_order_exactly() {
        let resolution = Resolution::default();
        let ascending = [
            Rank::of_float(-2.5, 9).unwrap(),
            Rank::of_int(-2, 8),
            Rank::of_time(100_000_000, resolution, 6),
            Rank::of_float(0.1, 7).unwrap(),
            Rank::of_time(1 << 62, resolution, 5),
            Rank::of_time((1 << 62) + 1, resolution, 4),
            Rank::of_int((1 << 62) - 1, 3),
            Rank::of_int(1 << 62, 2),
            Rank::of_time(INFINITY, resolution, 1),
        ];
        assert!(ascending.is_sorted(), "{ascending:?}");
    }
}
