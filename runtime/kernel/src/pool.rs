//! The memory of one run. Freed blocks are kept by size for reuse, and everything goes back to the system at the end.

use compsim_runtime::allocator::fallibly;
use compsim_runtime::fault::Reason;
use compsim_runtime::scalar::Word;
use rustc_hash::FxHashMap;
use std::alloc::{Layout, alloc, dealloc};
use std::ptr::null_mut;

const CHUNK_WORDS: usize = 8 * 1024;
/// A growing list leaves such blocks behind, and would seldom ask for the same size again.
const RETURNED_WORDS: usize = 1 << 20;
/// Sizes up to this have a class each. Above it, there are four classes to each doubling.
const EXACT_WORDS: usize = 32;
const CLASSES: usize = EXACT_WORDS + 4 * usize::BITS as usize;
/// With this feature every block is an allocation of its own, so that a memory checker sees its bounds and lifetime.
const IS_PLAIN: bool = cfg!(feature = "plain-heap");

pub(crate) struct Pool {
    /// The first free block of each class. A free block's first word points to the next.
    free: [*mut Word; CLASSES],
    /// The unused rest of the newest chunk.
    rest: *mut Word,
    rest_words: usize,
    chunks: FxHashMap<*mut Word, Layout>,
    bytes: u64,
    limit_bytes: u64,
    pub live_blocks: usize,
    pub allocations: u64,
}

impl Pool {
    pub fn new(limit_bytes: u64) -> Pool {
        Pool {
            free: [null_mut(); CLASSES],
            rest: null_mut(),
            rest_words: 0,
            chunks: FxHashMap::default(),
            bytes: 0,
            limit_bytes,
            live_blocks: 0,
            allocations: 0,
        }
    }

    /// The words that a block of this size really takes.
    pub fn rounded(words: usize) -> usize {
        classify(words).1
    }

    /// An uninitialised block of at least one word.
    #[inline]
    pub fn allocate(&mut self, words: usize) -> Result<*mut Word, Reason> {
        let (class, rounded) = classify(words);
        let mut block = self.free[class];
        if IS_PLAIN {
            block = self.new_chunk(words)?;
        } else if block.is_null() {
            block = self.carve(rounded)?;
        } else {
            // SAFETY: `free` left the next block's address in the first word of this one.
            self.free[class] = unsafe { block.cast::<*mut Word>().read() };
        }
        self.live_blocks += 1;
        Ok(block)
    }

    /// # Safety
    /// The block came from `allocate` with this size, and is not used again.
    #[inline]
    pub unsafe fn free(&mut self, block: *mut Word, words: usize) {
        self.live_blocks -= 1;
        if IS_PLAIN {
            // SAFETY: the caller gives up the block.
            assert!(unsafe { self.give_back(block, words) }, "a block is freed once, with the size it was given");
        // SAFETY: as above.
        } else if words < RETURNED_WORDS || !unsafe { self.give_back(block, Pool::rounded(words)) } {
            let first = &mut self.free[classify(words).0];
            // SAFETY: the caller gives up the block, which has at least one word.
            unsafe { block.cast::<*mut Word>().write(*first) };
            *first = block;
        }
    }

    /// Returns a block to the system if it is a whole chunk.
    ///
    /// # Safety
    /// The block is not used again.
    #[cold]
    unsafe fn give_back(&mut self, block: *mut Word, words: usize) -> bool {
        let Some(&layout) = self.chunks.get(&block).filter(|it| it.size() == words * size_of::<Word>()) else {
            return false;
        };
        self.chunks.remove(&block);
        self.bytes -= layout.size() as u64;
        // SAFETY: the block is a chunk with this layout, and the pool has just forgotten it.
        unsafe { dealloc(block.cast(), layout) };
        true
    }

    /// Makes sure that the next `words` words that are carved lie side by side, in rising order.
    pub fn reserve(&mut self, words: usize) -> Result<(), Reason> {
        if self.rest_words < words {
            let size = words.max(self.chunk_words());
            (self.rest, self.rest_words) = (self.new_chunk(size)?, size);
        }
        Ok(())
    }

    /// Chunks grow with the pool, so that those of a large run hold huge pages.
    fn chunk_words(&self) -> usize {
        (self.bytes as usize / size_of::<Word>() / 8).max(CHUNK_WORDS)
    }

    /// Uninitialised words that last as long as the pool.
    pub fn carve(&mut self, words: usize) -> Result<*mut Word, Reason> {
        if words > self.rest_words && words > CHUNK_WORDS / 8 {
            return self.new_chunk(words);
        }
        self.reserve(words)?;
        let block = self.rest;
        self.rest = block.wrapping_add(words);
        self.rest_words -= words;
        Ok(block)
    }

    #[cold]
    fn new_chunk(&mut self, words: usize) -> Result<*mut Word, Reason> {
        let layout = Layout::array::<Word>(words.max(1)).map_err(|_| Reason::OutOfMemory)?;
        if self.bytes + layout.size() as u64 > self.limit_bytes || fallibly(|| self.chunks.try_reserve(1)).is_err() {
            return Err(Reason::OutOfMemory);
        }
        // SAFETY: the layout has at least one word.
        let chunk = fallibly(|| unsafe { alloc(layout) }).cast::<Word>();
        if chunk.is_null() {
            return Err(Reason::OutOfMemory);
        }
        self.chunks.insert(chunk, layout);
        self.bytes += layout.size() as u64;
        self.allocations += 1;
        Ok(chunk)
    }

    /// A pool with the same bytes in chunks of the same sizes, so that it reaches its limit just when this one does.
    /// The caller must move the addresses that its blocks in use hold.
    pub fn duplicate(&self) -> Result<(Pool, Relocation), Reason> {
        let mut copy = Pool::new(self.limit_bytes);
        let mut moves = Vec::with_capacity(self.chunks.len());
        for (&chunk, layout) in &self.chunks {
            let words = layout.size() / size_of::<Word>();
            let new_chunk = copy.new_chunk(words)?;
            // SAFETY: both chunks have this many words, and copying those that were never written is allowed.
            unsafe { new_chunk.copy_from_nonoverlapping(chunk, words) };
            moves.push((chunk.addr(), new_chunk));
        }
        moves.sort_unstable();
        let relocation = Relocation(moves);
        copy.free = self.free;
        for first in &mut copy.free {
            let mut link: *mut *mut Word = first;
            // SAFETY: each free block lies in a chunk, and its first word is the address of the next or null.
            unsafe {
                while !link.read().is_null() {
                    link.write(relocation.apply(link.read()));
                    link = link.read().cast();
                }
            }
        }
        if self.rest_words > 0 {
            copy.rest = relocation.apply(self.rest);
            copy.rest_words = self.rest_words;
        }
        copy.live_blocks = self.live_blocks;
        copy.allocations = self.allocations;
        Ok((copy, relocation))
    }
}

/// The start of each chunk of a pool, in rising order, with the start of its copy.
pub(crate) struct Relocation(Vec<(usize, *mut Word)>);

impl Relocation {
    /// Where the copy has what the pool has at this address. Null stays null.
    pub fn apply<T>(&self, address: *mut T) -> *mut T {
        let chunks_before = &self.0[..self.0.partition_point(|(start, _)| *start <= address.addr())];
        chunks_before.last().map_or(null_mut(), |(start, copy)| copy.wrapping_byte_add(address.addr() - start).cast())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        for (chunk, layout) in self.chunks.drain() {
            // SAFETY: each chunk was allocated with its layout, and no block outlives the pool.
            unsafe { dealloc(chunk.cast(), layout) };
        }
    }
}

/// The class of a size, and the size of that class's blocks.
#[inline]
fn classify(words: usize) -> (usize, usize) {
    if words <= EXACT_WORDS {
        return (words, words);
    }
    let shift = (words - 1).ilog2() as usize - 2;
    let quarters = ((words - 1) >> shift) + 1;
    (EXACT_WORDS + 4 * (shift - 3) + quarters - 4, quarters << shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_has_one_size_that_holds_its_members() {
        for words in 2..100_000 {
            let (before, smaller) = classify(words - 1);
            let (class, size) = classify(words);
            assert!(words <= size && size <= words + words / 4);
            assert_eq!(class - before, usize::from(size != smaller));
        }
    }

    #[test]
    fn a_request_past_the_limit_is_refused() {
        assert_eq!(Pool::new(1 << 30).allocate(1 << 30), Err(Reason::OutOfMemory));
    }
}
