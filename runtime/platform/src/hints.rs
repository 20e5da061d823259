//! Hints to the processor and the system. Where there is no way to give one, nothing is lost but speed.

/// A smaller block holds at most one huge page, much of which may never be used.
const LARGE_BLOCK_BYTES: usize = 3 << 20;

#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it is harmless at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for huge pages if the block is large, and gives it back.
#[inline(always)]
pub fn prefer_huge_pages(block: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= LARGE_BLOCK_BYTES && !block.is_null() {
        // Advice on a part of a mapping would split it, and the allocator could then no longer grow it without a copy.
        #[cfg(target_os = "linux")]
        // SAFETY: the pages that hold the block are mapped, and the advice changes none of their contents.
        unsafe {
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(block.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE);
        }
    }
    block
}

/// Keeps glibc from holding on to freed blocks of up to 32 MB, of which setting up a large network leaves many.
pub fn give_back_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only change where later blocks come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGE_BLOCK_BYTES as i32);
    }
}
