//! The set of states, each packed into a few words.
//!
//! A slot gets more bits when a number outgrows it. They are added at the end, where all earlier states have zeros, and
//! zeros add nothing to a hash, so nothing has to be packed or hashed again.

/// Some bits of a slot's number.
#[derive(Clone, Copy)]
struct Piece {
    slot: u32,
    word: u32,
    /// Where it lies in the word, and where in the number.
    shift: u8,
    place: u8,
    mask: u32,
}

pub struct Store {
    pieces: Vec<Piece>,
    /// For each slot: its pieces, and how many bits they have.
    slots: Vec<(Vec<Piece>, u8)>,
    bits: usize,
    /// The words of one state.
    stride: usize,
    words: Vec<u64>,
    /// The state from which each was first reached.
    pub parents: Vec<u32>,
    /// Open addressing: the upper half of a hash, and then one more than the state's number.
    table: Vec<u64>,
    candidate: Vec<u64>,
}

impl Store {
    /// It has the state in which every slot is 0.
    pub fn new(slots: usize) -> Store {
        let mut table = vec![0; 1024];
        table[0] = 1;
        Store {
            pieces: Vec::new(),
            slots: vec![(Vec::new(), 0); slots],
            bits: 0,
            stride: 1,
            words: vec![0],
            parents: vec![0],
            table,
            candidate: vec![0],
        }
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> usize {
        8 * (self.words.len() + self.table.len()) + 4 * self.parents.len()
    }

    fn words(&self, state: u32) -> &[u64] {
        &self.words[state as usize * self.stride..][..self.stride]
    }

    pub fn unpack(&self, state: u32, numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers.resize(self.slots.len(), 0);
        let words = self.words(state);
        for piece in &self.pieces {
            numbers[piece.slot as usize] |=
                ((words[piece.word as usize] >> piece.shift) as u32 & piece.mask) << piece.place;
        }
    }

    #[cold]
    fn make_room(&mut self, slot: u32, number: u32) {
        let (pieces, place) = &mut self.slots[slot as usize];
        while u64::from(number) >> *place != 0 {
            let width = ((32 - number.leading_zeros()) as u8 - *place)
                .max(*place / 2)
                .min(32 - *place)
                .min(64 - (self.bits % 64) as u8);
            let mask = u32::MAX >> (32 - width);
            pieces.push(Piece {
                slot,
                word: (self.bits / 64) as u32,
                shift: (self.bits % 64) as u8,
                place: *place,
                mask,
            });
            self.pieces.extend(pieces.last());
            (*place, self.bits) = (*place + width, self.bits + usize::from(width));
        }
        let old = self.stride;
        let needed = self.bits.div_ceil(64);
        if needed > old {
            self.stride = needed + needed / 8;
            self.words.resize(self.count() * self.stride, 0);
            for state in (0..self.count()).rev() {
                self.words.copy_within(state * old..(state + 1) * old, state * self.stride);
                self.words[state * self.stride + old..(state + 1) * self.stride].fill(0);
            }
            self.candidate.resize(self.stride, 0);
        }
    }

    /// Finds the state that differs from `parent` by these changes. Otherwise gives where it belongs, and its tag.
    #[inline]
    fn find(&mut self, parent: u32, changes: &[(u32, u32)]) -> Result<u32, (usize, u64)> {
        for &(slot, number) in changes {
            if u64::from(number) >> self.slots[slot as usize].1 != 0 {
                self.make_room(slot, number);
            }
        }
        self.candidate.copy_from_slice(&self.words[parent as usize * self.stride..][..self.stride]);
        for &(slot, number) in changes {
            for piece in &self.slots[slot as usize].0 {
                let word = &mut self.candidate[piece.word as usize];
                *word = *word & !(u64::from(piece.mask) << piece.shift)
                    | u64::from(number >> piece.place & piece.mask) << piece.shift;
            }
        }
        let mixed = self.candidate.iter().zip(1..).fold(0, |sum, (&word, index): (_, u64)| sum ^ mix(word, index));
        let tag = mix(mixed, 0) >> 32;
        let mask = self.table.len() - 1;
        let mut place = tag as usize & mask;
        while self.table[place] != 0 {
            let state = self.table[place] as u32 - 1;
            if self.table[place] >> 32 == tag && self.words(state).iter().eq(&self.candidate) {
                return Ok(state);
            }
            place = (place + 1) & mask;
        }
        Err((place, tag))
    }

    pub fn get(&mut self, parent: u32, changes: &[(u32, u32)]) -> Option<u32> {
        self.find(parent, changes).ok()
    }

    #[inline]
    pub fn add(&mut self, parent: u32, changes: &[(u32, u32)]) {
        let Err((place, tag)) = self.find(parent, changes) else { return };
        self.words.extend_from_slice(&self.candidate);
        self.parents.push(parent);
        self.table[place] = tag << 32 | self.count() as u64;
        if 4 * self.count() > 3 * self.table.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let mask = 2 * self.table.len() - 1;
        for entry in std::mem::replace(&mut self.table, vec![0; mask + 1]).into_iter().filter(|&entry| entry != 0) {
            let mut place = (entry >> 32) as usize & mask;
            while self.table[place] != 0 {
                place = (place + 1) & mask;
            }
            self.table[place] = entry;
        }
    }
}

/// A folded product, which is 0 for 0.
fn mix(word: u64, index: u64) -> u64 {
    let product = u128::from(word) * u128::from(0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(2 * index + 1));
    product as u64 ^ (product >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    #[test]
    fn states_survive_the_growth_of_slots_words_and_the_table() {
        let mut store = Store::new(40);
        let mut known = HashMap::from([(vec![0; 40], 0)]);
        let mut seed = 1;
        let mut numbers = Vec::new();
        for round in 0..20_000 {
            seed = mix(seed + 1, 7);
            let parent = (seed >> 40) as u32 % store.count() as u32;
            let slot = (seed >> 32) as u32 % 40;
            let number = seed as u32 >> (31 - round / 625);
            store.unpack(parent, &mut numbers);
            assert_eq!(known[&numbers], parent);
            numbers[slot as usize] = number;
            store.add(parent, &[(slot, number)]);
            let next = known.len() as u32;
            assert_eq!(store.get(parent, &[(slot, number)]), Some(*known.entry(numbers.clone()).or_insert(next)));
        }
        assert!(store.stride > 10 && store.count() > 10_000);
    }
}
