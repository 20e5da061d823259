//! Binary heaps of inline entries, each a rank and then an element.

use crate::object::Object;
use compsim_runtime::scalar::Word;
use compsim_runtime::value::Rank;

pub(crate) const RANK_WORDS: usize = size_of::<Rank>() / size_of::<Word>();

/// # Safety
/// The entry is one of a live heap.
pub(crate) unsafe fn rank_of(entry: *const Word) -> Rank {
    // SAFETY: an entry starts with its rank.
    unsafe { entry.cast::<Rank>().read() }
}

/// Compares without a branch, since the outcome is as good as random.
fn precedes(left: Rank, right: Rank) -> bool {
    (left.key < right.key) | ((left.key == right.key) & (left.tie < right.tie))
}

/// Entries are short, so that a call of `memcpy` would cost more than the copy.
#[inline(always)]
unsafe fn move_entry(from: *const Word, to: *mut Word, stride: usize) {
    for word in 0..stride {
        // SAFETY: both entries have this many words.
        unsafe { to.add(word).write(from.add(word).read_volatile()) };
    }
}

impl Object {
    /// Moves a hole up from a slot to where a rank belongs, and gives the entry that the caller must write.
    ///
    /// # Safety
    /// The object is an unshared heap whose entries lie before the hole, and has room for it.
    #[inline]
    pub unsafe fn raise_hole(self, mut hole: usize, rank: Rank, stride: usize) -> *mut Word {
        while hole > 0 {
            let parent = (hole - 1) / 2;
            // SAFETY: a parent lies before its child.
            unsafe {
                if !precedes(rank, rank_of(self.slot(parent, stride))) {
                    break;
                }
                move_entry(self.slot(parent, stride), self.slot(hole, stride), stride);
            }
            hole = parent;
        }
        self.slot(hole, stride)
    }

    /// Fills the hole that the first entry has left with the entry in slot `length`.
    ///
    /// # Safety
    /// The object is an unshared heap that has entries in the slots from 1 to `length`.
    #[inline]
    pub unsafe fn refill_root(self, length: usize, stride: usize) {
        let last = self.slot(length, stride);
        let mut hole = 0;
        let mut child = 1;
        // SAFETY: no slot past `length` is touched. If that one wins as a sibling, it does not precede itself.
        unsafe {
            let rank_at = |slot| rank_of(self.slot(slot, stride));
            let rank = rank_of(last);
            while child < length {
                child += usize::from(precedes(rank_at(child + 1), rank_at(child)));
                if !precedes(rank_at(child), rank) {
                    break;
                }
                move_entry(self.slot(child, stride), self.slot(hole, stride), stride);
                (hole, child) = (child, 2 * child + 1);
            }
            move_entry(last, self.slot(hole, stride), stride);
        }
    }

    /// The entries in the order in which they would be popped.
    ///
    /// # Safety
    /// The object is a live heap with this stride.
    pub unsafe fn ranked_entries(self, stride: usize) -> Vec<*mut Word> {
        // SAFETY: the first `length` slots hold entries.
        unsafe {
            let mut entries: Vec<_> = (0..self.length()).map(|slot| self.slot(slot, stride)).collect();
            entries.sort_unstable_by_key(|&entry| rank_of(entry));
            entries
        }
    }
}
