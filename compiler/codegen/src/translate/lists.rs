//! Lists, and what heaps share with them. The usual case of each operation is inline.

use super::places::Location;
use super::{Translator, Words, bytes};
use compsim_ir::Expr;
use compsim_kernel::{Helper, Shape, Trap, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

impl Translator<'_> {
    pub fn list(&mut self, ty: TypeId, elements: &[Expr], site: Site) -> Value {
        if elements.is_empty() {
            return self.int(0);
        }
        let arguments = [self.type_number(ty), self.int(elements.len().next_power_of_two() as i64)];
        let list = self.helper(Helper::NewList, &arguments, site);
        for (slot, element) in elements.iter().enumerate() {
            let words = self.evaluate_owned(element);
            self.store_words(list, offsets::FIRST_SLOT + bytes(slot * words.len()), &words);
        }
        let length = self.int(elements.len() as i64);
        self.store_half(list, offsets::LENGTH, length);
        list
    }

    pub fn slot(&mut self, collection: Value, slot: Value, stride: usize) -> Location {
        let offset = self.ins().imul_imm_s(slot, i64::from(bytes(stride)));
        Location::Memory(self.ins().iadd(collection, offset), offsets::FIRST_SLOT)
    }

    /// The slot of a position, counted from 0, in a list's ring.
    fn slot_number(&mut self, list: Value, position: Value) -> Value {
        if self.exclusive.get(&list).is_some_and(|exclusive| !exclusive.turns) {
            return position;
        }
        let first = self.load(list, offsets::CURSOR);
        let capacity = self.load_half(list, offsets::CAPACITY);
        let unwrapped = self.ins().iadd(first, position);
        let mask = self.add(capacity, -1);
        self.ins().band(unwrapped, mask)
    }

    fn element(&mut self, list: Value, position: Value, stride: usize) -> Location {
        let slot = self.slot_number(list, position);
        self.slot(list, slot, stride)
    }

    /// Where a list has the element with an index, counted from 1.
    pub fn indexed(&mut self, list: Value, ty: TypeId, index: Value, site: Site) -> Location {
        let length = self.length(list);
        let position = self.add(index, -1);
        let is_outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, position, length);
        self.trap_if(is_outside, Trap::Index, site, &[index, length]);
        self.element(list, position, self.analysis.layouts[ty].stride())
    }

    /// The length of a collection that must not be empty.
    pub fn positive_length(&mut self, collection: Value, site: Site) -> Value {
        let length = self.length(collection);
        let is_empty = self.compare(IntCC::Equal, length, 0);
        self.trap_if(is_empty, Trap::Empty, site, &[]);
        length
    }

    /// Gives the length of a list or heap, and leaves for `otherwise` unless an entry can be added in place.
    pub fn require_room(&mut self, collection: Value, otherwise: Block) -> Value {
        if !self.exclusive.contains_key(&collection) {
            self.leave_unless(collection, otherwise, &[]);
            let references = self.load_as(I32, collection, offsets::REFERENCES);
            let is_shared = self.compare(IntCC::NotEqual, references, 1);
            self.leave_if(is_shared, otherwise, &[]);
        }
        let length = self.load_as(I32, collection, offsets::LENGTH);
        let capacity = self.load_as(I32, collection, offsets::CAPACITY);
        let is_full = self.ins().icmp(IntCC::Equal, length, capacity);
        self.leave_if(is_full, otherwise, &[]);
        self.ins().uextend(I64, length)
    }

    /// The list or heap at a location, once an entry can be added in place, and its length.
    pub fn with_room(&mut self, location: Location, ty: TypeId, site: Site) -> (Value, Value) {
        let collection = self.read_object(location);
        let slow = self.cold_block();
        let after = self.block_with([I64, I64]);
        let length = self.require_room(collection, slow);
        self.jump(after, &[collection, length]);
        self.enter(slow);
        let ty = self.type_number(ty);
        let collection = self.trade(location, Helper::MakeRoom, &[ty], site);
        let length = self.load_half(collection, offsets::LENGTH);
        self.jump(after, &[collection, length]);
        let merged = self.enter(after);
        (self.as_held_at(location, merged[0]), merged[1])
    }

    pub fn change_length(&mut self, collection: Value, length: Value, change: i64) -> Value {
        let length = self.add(length, change);
        self.store_half(collection, offsets::LENGTH, length);
        length
    }

    /// Adds an element to the end of a list that has room.
    pub fn push_in_place(&mut self, list: Value, length: Value, element: &[Value]) {
        let end = self.element(list, length, element.len());
        self.write(end, element);
        self.change_length(list, length, 1);
    }

    pub fn push(&mut self, location: Location, ty: TypeId, element: &[Value], is_at_front: bool, site: Site) {
        let (list, length) = self.with_room(location, ty, site);
        if !is_at_front {
            return self.push_in_place(list, length, element);
        }
        let slot = self.move_front(list, -1);
        let front = self.slot(list, slot, element.len());
        self.write(front, element);
        self.change_length(list, length, 1);
    }

    /// Turns the ring, and gives the slot that is now first.
    fn move_front(&mut self, list: Value, steps: i64) -> Value {
        let position = self.int(steps);
        let slot = self.slot_number(list, position);
        self.store(list, offsets::CURSOR, slot);
        slot
    }

    pub fn read_element(&mut self, location: Location, collection: TypeId) -> Words {
        self.read(location, self.analysis.program.types.element(collection).expect("a collection has elements"))
    }

    pub fn pop(&mut self, location: Location, ty: TypeId, is_at_front: bool, site: Site) -> Words {
        let stride = self.analysis.layouts[ty].stride();
        let list = self.unshared(location, site);
        let length = self.positive_length(list, site);
        let last = self.change_length(list, length, -1);
        let slot = if is_at_front { self.load(list, offsets::CURSOR) } else { self.slot_number(list, last) };
        let taken = self.slot(list, slot, stride);
        let element = self.read_element(taken, ty);
        if is_at_front {
            self.move_front(list, 1);
        }
        element
    }

    pub fn remove_at(&mut self, location: Location, ty: TypeId, index: Value, site: Site) -> Words {
        let list = self.unshared(location, site);
        let taken = self.indexed(list, ty, index, site);
        let element = self.read_element(taken, ty);
        let arguments = [list, self.add(index, -1), self.int(element.len() as i64)];
        self.helper(Helper::CloseGap, &arguments, site);
        element
    }

    pub fn sort_by_first_field(&mut self, location: Location, site: Site) {
        let list = self.read_object(location);
        let length = self.length(list);
        let has_several = self.compare(IntCC::UnsignedGreaterThan, length, 1);
        self.when(has_several, |this| {
            this.trade(location, Helper::SortByFirstField, &[], site);
        });
    }

    /// Empties any collection.
    pub fn clear(&mut self, location: Location, ty: TypeId, site: Site) {
        let layout = &self.analysis.layouts[ty];
        let collection = self.read_object(location);
        if layout.shape == Shape::List && !layout.references.is_empty() && self.exclusive.contains_key(&collection) {
            self.release_elements(collection, ty);
        } else if layout.shape == Shape::Map || !layout.references.is_empty() {
            // An empty heap still has its serial number to forget.
            let has_work = if layout.shape == Shape::Heap { collection } else { self.length(collection) };
            return self.when(has_work, |this| {
                this.trade(location, Helper::Clear, &[], site);
            });
        }
        if self.exclusive.contains_key(&collection) {
            return self.forget_entries(collection, layout.shape);
        }
        let shared = self.cold_block();
        let after = self.block();
        let is_shared = self.is_shared(collection);
        self.leave_if(is_shared, shared, &[]);
        self.forget_entries(collection, layout.shape);
        self.jump(after, &[]);
        self.enter(shared);
        self.trade(location, Helper::Clear, &[], site);
        self.jump(after, &[]);
        self.enter(after);
    }

    fn release_elements(&mut self, list: Value, ty: TypeId) {
        let length = self.length(list);
        let header = self.block_with([I64]);
        let after = self.block();
        self.leave_unless(length, after, &[]);
        self.jump(header, &[length]);
        let left = self.enter_unsealed(header)[0];
        let left = self.add(left, -1);
        let place = self.element(list, left, self.analysis.layouts[ty].stride());
        let element = self.read_element(place, ty);
        self.release(self.analysis.program.types.element(ty).expect("a list has elements"), &element);
        self.leave_if(left, header, &[left]);
        self.builder.seal_block(header);
        self.jump(after, &[]);
        self.enter(after);
    }

    /// For null this writes zeros over zeros.
    fn forget_entries(&mut self, collection: Value, shape: Shape) {
        let header = self.header(collection);
        let zero = self.int(0);
        self.store_half(header, offsets::LENGTH, zero);
        if shape == Shape::Heap {
            self.store(header, offsets::CURSOR, zero);
        }
    }
}
