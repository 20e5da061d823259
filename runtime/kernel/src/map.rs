//! Hash maps that keep the order of insertion.
//!
//! Entries are appended to the slots, each a hash, a key and a value. After the slots comes an index with twice as many
//! buckets, probed in a line. A removed entry keeps its slot and its bucket until the map is rebuilt.

use crate::layout::Layout;
use crate::list::FIRST_CAPACITY;
use crate::object::{Object, Store};
use compsim_runtime::fault::{MAX_LENGTH, Reason};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use std::ptr::copy_nonoverlapping;

/// The hash of a removed entry. Every real hash is odd.
pub(crate) const REMOVED: Word = 0;
/// Any other bucket holds the number of a slot.
const VACANT: u32 = u32::MAX;
pub(crate) const KEY: usize = 1;
pub(crate) const VALUE: usize = 2;

/// The buckets in the order in which a hash probes them. At least half of them are vacant.
///
/// # Safety
/// The object is a live map with this stride.
unsafe fn probe(map: Object, stride: usize, hash: Word) -> impl Iterator<Item = *mut u32> {
    // SAFETY: a map has a whole header.
    let capacity = unsafe { (*map.0).capacity } as usize;
    let index = map.slot(capacity, stride).cast::<u32>();
    ((hash >> 33) as usize..).map(move |bucket| index.wrapping_add(bucket & (2 * capacity - 1)))
}

/// Takes the next slot for an entry with this hash, and gives the entry.
///
/// # Safety
/// The object is an unshared map with this stride and an unused slot.
unsafe fn append(map: Object, stride: usize, hash: Word) -> *mut Word {
    // SAFETY: buckets name used slots only. Taking over a removed entry's bucket breaks no other key's line.
    unsafe {
        let is_free = |&bucket: &*mut u32| *bucket == VACANT || map.slot(*bucket as usize, stride).read() == REMOVED;
        let bucket = probe(map, stride, hash).find(is_free).expect("probing never ends");
        let slot = (*map.0).cursor as usize;
        bucket.write(slot as u32);
        (*map.0).cursor += 1;
        (*map.0).length += 1;
        map.slot(slot, stride).write(hash);
        map.slot(slot, stride)
    }
}

impl Store<'_> {
    /// The entry that has a key.
    ///
    /// # Safety
    /// The map is null or live, and the words hold a key for it.
    pub unsafe fn find(&self, map: Object, key: *const Word) -> Option<*mut Word> {
        if map.is_null() {
            return None;
        }
        // SAFETY: the caller's promises are those of the callees.
        unsafe {
            let layout = self.layout_of(map);
            self.find_hashed(map, layout, key, self.hash_key(layout, key))
        }
    }

    unsafe fn hash_key(&self, layout: &Layout, key: *const Word) -> Word {
        // SAFETY: the words hold a key of a map with this layout.
        unsafe { self.hash(&layout.entry[layout.part(KEY)], key) | 1 }
    }

    unsafe fn find_hashed(&self, map: Object, layout: &Layout, key: *const Word, hash: Word) -> Option<*mut Word> {
        let stride = layout.stride();
        let kinds = &layout.entry[layout.part(KEY)];
        // SAFETY: the map is live, and an entry whose hash matches has not been removed, so it has a key.
        unsafe {
            let slots = probe(map, stride, hash).map(|bucket| *bucket).take_while(|&slot| slot != VACANT);
            let mut entries = slots.map(|slot| map.slot(slot as usize, stride));
            entries.find(|&entry| entry.read() == hash && self.are_equal(kinds, entry.add(KEY), key))
        }
    }

    /// Trades a reference to a map for one to a map that has the key and the value, which it takes over.
    ///
    /// # Safety
    /// The caller owns the map, which is null or has this type, and the words, which hold a key and then a value.
    pub unsafe fn insert(&mut self, map: Object, ty: TypeId, words: *const Word) -> Result<Object, Reason> {
        let layout = &self.layouts[ty];
        let key = layout.part(KEY);
        let value = layout.part(VALUE);
        // SAFETY: the map is unshared before it is written, and rebuilt before its slots run out.
        unsafe {
            let mut map = if map.is_null() { self.new_map(ty, 0)? } else { self.unshare(map)? };
            let hash = self.hash_key(layout, words);
            if let Some(entry) = self.find_hashed(map, layout, words, hash) {
                self.release_words(&layout.entry[key.clone()], words);
                self.release_words(&layout.entry[value.clone()], entry.add(value.start));
                copy_nonoverlapping(words.add(key.len()), entry.add(value.start), value.len());
                return Ok(map);
            }
            if map.length() == MAX_LENGTH {
                return Err(Reason::TooLong);
            }
            if (*map.0).cursor == u64::from((*map.0).capacity) {
                map = self.rebuild(map)?;
            }
            copy_nonoverlapping(words, append(map, layout.stride(), hash).add(KEY), key.len() + value.len());
            Ok(map)
        }
    }

    /// Trades a reference to a map for one to a map without the key.
    ///
    /// # Safety
    /// The caller owns the map, and the words hold a key for it.
    pub unsafe fn remove(&mut self, map: Object, key: *const Word) -> Result<Object, Reason> {
        // SAFETY: a copy of a map has each entry at the same offset, and the key is not read after the release.
        unsafe {
            let Some(entry) = self.find(map, key) else { return Ok(map) };
            let offset = entry.offset_from(map.slot(0, 0));
            let map = self.unshare(map)?;
            let entry = map.slot(0, 0).offset(offset);
            self.release_words(&self.layout_of(map).entry, entry);
            entry.write(REMOVED);
            (*map.0).length -= 1;
            // Shrinking keeps walking over the entries, and copying them, proportional to their number.
            if (*map.0).capacity as usize > 8 * (map.length() + 2) { self.rebuild(map) } else { Ok(map) }
        }
    }

    /// # Safety
    /// The map is null or live, and `ty` is the type of lists of its keys.
    pub unsafe fn keys(&mut self, map: Object, ty: TypeId) -> Result<Object, Reason> {
        // SAFETY: the list has room for every key, and gets a reference of its own to the objects in them.
        unsafe {
            if map.length() == 0 {
                return Ok(Object::NULL);
            }
            let layout = &self.layouts[ty];
            let list = self.new_collection(ty, map.length().next_power_of_two())?;
            for (slot, entry) in map.entries(self.layout_of(map)).enumerate() {
                copy_nonoverlapping(entry.add(KEY), list.slot(slot, layout.stride()), layout.stride());
                for word in &layout.references {
                    Object::from_word(entry.add(KEY + word).read()).retain()?;
                }
            }
            (*list.0).length = (*map.0).length;
            Ok(list)
        }
    }

    /// An empty map with room for half as many entries again as `length`.
    fn new_map(&mut self, ty: TypeId, length: usize) -> Result<Object, Reason> {
        let capacity = (length + length / 2 + FIRST_CAPACITY).next_power_of_two();
        let map = self.new_collection(ty, capacity)?;
        // SAFETY: the index takes one word for each slot. Bytes of ones make vacant buckets.
        unsafe { map.slot(capacity, self.layouts[ty].stride()).write_bytes(u8::MAX, capacity) };
        Ok(map)
    }

    unsafe fn rebuild(&mut self, map: Object) -> Result<Object, Reason> {
        // SAFETY: the caller owns the map, and the new one has room for all its entries.
        unsafe {
            let layout = self.layout_of(map);
            let rebuilt = self.new_map((*map.0).ty, map.length())?;
            for entry in map.entries(layout) {
                copy_nonoverlapping(entry, append(rebuilt, layout.stride(), entry.read()), layout.stride());
            }
            self.abandon_copied(map)?;
            Ok(rebuilt)
        }
    }
}
