//! Heaps. One of at most three entries, as most agendas are, is kept in order without a call.

use super::places::Location;
use super::{Translator, Words, bytes};
use compsim_kernel::{Helper, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Rank;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

const RANK_BYTES: i32 = size_of::<Rank>() as i32;
/// From this many words on, moving an entry for nothing costs more than the branch that sees it is alone.
const WIDE_ENTRY: usize = 5;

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
        let length = self.length(heap);
        let greatest = self.int(i64::MAX);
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
        if self.analysis.numbered_heaps.contains(&ty) {
            let serial_mask = Rank { key: 0, tie: -1 }.next_serial() - 1;
            let serial = self.ins().band_imm_s(entry[1], serial_mask);
            let following = self.add(serial, 1);
            let known = self.load(heap, offsets::CURSOR);
            let next_serial = self.ins().smax(following, known);
            self.store(heap, offsets::CURSOR, next_serial);
        }

        let stride = entry.len();
        let small = self.block();
        let large = self.block();
        let placed = self.block_with([I64]);
        let root = self.add(heap, offsets::FIRST_SLOT.into());
        if stride >= WIDE_ENTRY {
            self.leave_unless(length, placed, &[root]);
        }
        let is_small = self.compare(IntCC::UnsignedLessThanOrEqual, length, 2);
        self.branch(is_small, small, large);

        // The root is the parent of the new slot, or that slot itself. Its copy is overwritten unless it has lost.
        // In an empty heap both outcomes name the same slot, and the kernel has given the root some rank.
        self.enter(small);
        let end = self.entry_address(heap, length, stride);
        let first = self.load_entry(root, stride);
        self.store_words(end, 0, &first);
        let wins = self.precedes(entry, &first);
        let hole = self.ins().select(wins, root, end);
        self.jump(placed, &[hole]);

        self.enter(large);
        let stride = self.int(stride as i64);
        let hole = self.helper(Helper::RaiseHole, &[heap, entry[0], entry[1], stride], site);
        self.jump(placed, &[hole]);
        let hole = self.enter(placed)[0];
        self.store_words(hole, 0, entry);
    }

    pub fn pop_first(&mut self, location: Location, ty: TypeId, site: Site) -> Words {
        let heap = self.unshared(location, site);
        let stride = self.analysis.layouts[ty].stride();
        let length = self.positive_length(heap, site);
        let element = self.read_element(Location::Memory(heap, offsets::FIRST_SLOT + RANK_BYTES), ty);
        let remaining = self.change_length(heap, length, -1);
        let small = self.block();
        let large = self.block();
        let after = self.block();
        if stride >= WIDE_ENTRY {
            self.leave_unless(remaining, after, &[]);
        }
        let is_small = self.compare(IntCC::UnsignedLessThanOrEqual, remaining, 2);
        self.branch(is_small, small, large);

        // The better of the second and the last goes to the root, and the last to where that was. They may be the same.
        self.enter(small);
        let one = self.int(1);
        let second = self.ins().umin(remaining, one);
        let [second, last] = [second, remaining].map(|slot| self.entry_address(heap, slot, stride));
        let second_rank = self.load_entry(second, 2);
        let last_entry = self.load_entry(last, stride);
        let is_second_better = self.precedes(&second_rank, &last_entry);
        let better = self.ins().select(is_second_better, second, last);
        let better_entry = self.load_entry(better, stride);
        self.store_words(heap, offsets::FIRST_SLOT, &better_entry);
        self.store_words(better, 0, &last_entry);
        self.jump(after, &[]);

        self.enter(large);
        let stride = self.int(stride as i64);
        self.helper(Helper::RefillRoot, &[heap, stride], site);
        self.jump(after, &[]);
        self.enter(after);
        element
    }

    fn entry_address(&mut self, heap: Value, slot: Value, stride: usize) -> Value {
        let offset = self.ins().imul_imm_s(slot, i64::from(bytes(stride)));
        let moved = self.ins().iadd(heap, offset);
        self.add(moved, offsets::FIRST_SLOT.into())
    }

    fn load_entry(&mut self, address: Value, words: usize) -> Words {
        (0..words).map(|word| self.load(address, bytes(word))).collect()
    }

    /// Compares the ranks with which two entries start.
    fn precedes(&mut self, left: &[Value], right: &[Value]) -> Value {
        let has_less_key = self.ins().icmp(IntCC::SignedLessThan, left[0], right[0]);
        let has_same_key = self.ins().icmp(IntCC::Equal, left[0], right[0]);
        let has_less_tie = self.ins().icmp(IntCC::SignedLessThan, left[1], right[1]);
        let wins_tie = self.ins().band(has_same_key, has_less_tie);
        self.ins().bor(has_less_key, wins_tie)
    }
}
