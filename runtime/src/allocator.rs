//! An allocator for programs that build large networks. It only adds speed and a last message: no limit relies on it.

use crate::platform::prefer_huge_pages;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator, with huge pages for large blocks. Those make a large network miss fewer address translations
/// and take fewer page faults, both while it is put together and while it runs.
pub struct Allocator {
    /// Ends the process with a message where Rust would abort it. It must not allocate or unwind.
    pub on_exhaustion: fn() -> !,
}

/// Runs an allocation whose failure the caller handles.
pub fn fallibly<R>(allocate: impl FnOnce() -> R) -> R {
    MAY_FAIL.set(true);
    let result = allocate();
    MAY_FAIL.set(false);
    result
}

impl Allocator {
    #[inline]
    fn granted(&self, block: *mut u8, bytes: usize) -> *mut u8 {
        if block.is_null() && !MAY_FAIL.get() {
            (self.on_exhaustion)();
        }
        prefer_huge_pages(block, bytes)
    }
}

// SAFETY: every request goes to the system's allocator as it is, and the advice changes no contents. The thread-local
// cell has no destructor, so reading it neither allocates nor panics.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the system's allocator needs.
        self.granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        self.granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the block came from the system's allocator.
        self.granted(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system's allocator.
        unsafe { System.dealloc(block, layout) }
    }
}
