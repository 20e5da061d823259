//! Lists, as rings of inline elements. Machine code reads, pushes and pops by itself; this is the rest.

use crate::layout::Shape;
use crate::object::{Object, Store};
use compsim_runtime::fault::{MAX_LENGTH, Reason};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use std::ptr::copy_nonoverlapping;

pub(crate) const FIRST_CAPACITY: usize = 2;

impl Object {
    /// Where a list's element, counted from 0, starts.
    ///
    /// # Safety
    /// The object is a live list.
    pub unsafe fn element(self, position: usize, stride: usize) -> *mut Word {
        // SAFETY: a list has a whole header.
        let header = unsafe { &*self.0 };
        self.slot((header.cursor as usize + position) & (header.capacity as usize - 1), stride)
    }

    /// Closes the gap that an element has left, from the nearer end.
    ///
    /// # Safety
    /// The object is an unshared list with this position, whose element has been taken.
    pub unsafe fn close_gap(self, position: usize, stride: usize) {
        // SAFETY: every position that is copied from or to is in the list, and they differ.
        unsafe {
            let length = self.length();
            let shift = |from, to| copy_nonoverlapping(self.element(from, stride), self.element(to, stride), stride);
            if position < length / 2 {
                (0..position).rev().for_each(|from| shift(from, from + 1));
                (*self.0).cursor = ((*self.0).cursor + 1) & u64::from((*self.0).capacity - 1);
            } else {
                (position + 1..length).for_each(|from| shift(from, from - 1));
            }
            (*self.0).length -= 1;
        }
    }
}

impl Store<'_> {
    /// Trades a reference to a list or heap for the only one to an equal object with a free slot.
    ///
    /// # Safety
    /// The object is null, or the caller owns a reference to it and it has this type.
    pub unsafe fn make_room(&mut self, object: Object, ty: TypeId) -> Result<Object, Reason> {
        if object.is_null() {
            return self.new_collection(ty, FIRST_CAPACITY);
        }
        // SAFETY: the object is a live list or heap.
        unsafe {
            let length = object.length();
            if length < (*object.0).capacity as usize && (*object.0).references == 1 {
                Ok(object)
            } else if length == MAX_LENGTH {
                Err(Reason::TooLong)
            } else {
                self.relocate(object, (length + 1).next_power_of_two())
            }
        }
    }

    /// Trades a reference to a list or heap for the only one to an equal object with this capacity.
    ///
    /// # Safety
    /// The caller owns a reference to the object, and the capacity is a power of two that holds its entries.
    pub unsafe fn relocate(&mut self, object: Object, capacity: usize) -> Result<Object, Reason> {
        // SAFETY: the entries lie in two stretches, before and after the ring wraps, and the copy has room for both.
        unsafe {
            let layout = self.layout_of(object);
            let stride = layout.stride();
            let length = object.length();
            let copy = self.new_collection((*object.0).ty, capacity)?;
            let mut first = (*object.0).cursor as usize;
            if layout.shape == Shape::Heap {
                ((*copy.0).cursor, first) = ((*object.0).cursor, 0);
            }
            let unwrapped = length.min((*object.0).capacity as usize - first);
            copy_nonoverlapping(object.slot(first, stride), copy.slot(0, stride), unwrapped * stride);
            copy_nonoverlapping(object.slot(0, stride), copy.slot(unwrapped, stride), (length - unwrapped) * stride);
            (*copy.0).length = length as u32;
            self.abandon_copied(object)?;
            Ok(copy)
        }
    }

    /// Adds an element to the end of a list, and gives the words that the caller must write.
    ///
    /// # Safety
    /// The place holds a list of this type.
    #[inline]
    pub unsafe fn push(&mut self, list: &mut Object, ty: TypeId) -> Result<*mut Word, Reason> {
        // SAFETY: the list has a free slot once room has been made.
        unsafe {
            *list = self.make_room(*list, ty)?;
            (*list.0).length += 1;
            Ok(list.element(list.length() - 1, self.layouts[ty].stride()))
        }
    }

    /// Empties a collection. A list or heap that is not shared keeps its storage.
    ///
    /// # Safety
    /// The object is null, or the caller owns a reference to it.
    pub unsafe fn clear(&mut self, object: Object) -> Object {
        // SAFETY: the entries are released once, and no entry can hold the only reference to their owner.
        unsafe {
            if object.is_null() || (*object.0).references > 1 || self.layout_of(object).shape == Shape::Map {
                self.release(object);
                return Object::NULL;
            }
            let layout = self.layout_of(object);
            object.entries(layout).for_each(|entry| self.release_words(&layout.entry, entry));
            ((*object.0).length, (*object.0).cursor) = (0, 0);
            object
        }
    }

    /// Trades a reference to a list for one to the same records in a stable order of their first fields.
    ///
    /// # Safety
    /// The list is null, or the caller owns a reference to it and its records start with an `int`.
    pub unsafe fn sort_by_first_field(&mut self, list: Object) -> Result<Object, Reason> {
        // SAFETY: only positions below the length are read, and each is copied once to a list of the same capacity.
        unsafe {
            let length = list.length();
            if length < 2 {
                return Ok(list);
            }
            let layout = self.layout_of(list);
            let stride = layout.stride();
            let is_boxed = layout.references.first() == Some(&0);
            let key = |position| {
                let first = list.element(position, stride).read();
                (if is_boxed { Object::from_word(first).fields().read() } else { first }) as i64
            };
            if (0..length).map(key).is_sorted() {
                return Ok(list);
            }
            self.sort_keys.clear();
            compsim_runtime::allocator::fallibly(|| self.sort_keys.try_reserve(length))
                .map_err(|_| Reason::OutOfMemory)?;
            self.sort_keys.extend((0..length).map(|position| (key(position), position)));
            self.sort_keys.sort_unstable();
            let sorted = self.new_collection((*list.0).ty, (*list.0).capacity as usize)?;
            for (to, &(_, from)) in self.sort_keys.iter().enumerate() {
                copy_nonoverlapping(list.element(from, stride), sorted.slot(to, stride), stride);
            }
            (*sorted.0).length = length as u32;
            self.abandon_copied(list)?;
            Ok(sorted)
        }
    }
}
