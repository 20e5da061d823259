//! Heaps. One that holds at most one entry, as most agendas do, never calls the runtime.

use super::places::Location;
use super::{Translator, Words, bytes};
use compsim_native::{Helper, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Rank;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

const RANK_BYTES: i32 = size_of::<Rank>() as i32;

impl Translator<'_> {
    /// Where a heap has its first element.
    pub fn first_in_heap(&mut self, heap: Value, site: Site) -> Location {
        self.positive_length(heap, site);
        Location::Memory(heap, offsets::FIRST_SLOT + RANK_BYTES)
    }

    /// The key or the tie of the first rank, or the greatest integer, which as a time is infinity.
    pub fn first_rank_word(&mut self, heap: Value, word: usize) -> Value {
        // Even an empty heap has a slot, and more of the context follows its zeros, so this can be read in any case.
        let header = self.header(heap);
        let first = self.load(header, offsets::FIRST_SLOT + bytes(word));
        let (length, greatest) = (self.length(heap), self.int(i64::MAX));
        self.ins().select(length, first, greatest)
    }

    /// The words are a priority and an element.
    pub fn push_by_priority(&mut self, location: Location, ty: TypeId, priority: TypeId, words: &[Value], site: Site) {
        let arguments = [self.read_object(location), words[0], self.type_number(priority)];
        let rank = [self.helper(Helper::Rank, &arguments, site), self.load_context(offsets::SCRATCH)];
        self.push_ranked(location, ty, &[&rank, &words[1..]].concat(), site);
    }

    /// The entry is a key, a tie and an element.
    pub fn push_ranked(&mut self, location: Location, ty: TypeId, entry: &[Value], site: Site) {
        let (heap, length) = self.with_room(location, ty, site);
        self.change_length(heap, length, 1);
        let serial_mask = Rank { key: 0, tie: -1 }.next_serial() - 1;
        let serial = self.ins().band_imm_s(entry[1], serial_mask);
        let (following, known) = (self.add(serial, 1), self.load(heap, offsets::CURSOR));
        let next_serial = self.ins().smax(following, known);
        self.store(heap, offsets::CURSOR, next_serial);

        let (root, placed) = (self.add(heap, offsets::FIRST_SLOT.into()), self.block_with([I64]));
        self.leave_unless(length, placed, &[root]);
        let stride = self.int(entry.len() as i64);
        let hole = self.helper(Helper::RaiseHole, &[heap, entry[0], entry[1], stride], site);
        self.jump(placed, &[hole]);
        let hole = self.enter(placed)[0];
        self.store_words(hole, 0, entry);
    }

    pub fn pop_first(&mut self, location: Location, ty: TypeId, site: Site) -> Words {
        let heap = self.unshared(location, site);
        let length = self.positive_length(heap, site);
        let element = self.read_element(Location::Memory(heap, offsets::FIRST_SLOT + RANK_BYTES), ty);
        let remaining = self.change_length(heap, length, -1);
        self.when(remaining, |this| {
            let stride = this.int(this.plan.layouts[ty].stride() as i64);
            this.helper(Helper::RefillRoot, &[heap, stride], site);
        });
        element
    }
}
