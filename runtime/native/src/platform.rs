//! Hints to the processor and the system. Where there is no way to give one, nothing is lost but speed.

/// The size of a huge page. With these, a large network misses fewer address translations and takes fewer page faults.
pub(crate) const HUGE_PAGE_BYTES: usize = 2 << 20;

#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it is harmless at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for huge pages wherever a whole one fits in a block that has not been touched yet.
pub(crate) fn prefer_huge_pages(block: *mut u8, bytes: usize) {
    let skipped = block.align_offset(HUGE_PAGE_BYTES);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    if length > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies within the block, and the advice changes none of its contents.
        unsafe {
            libc::madvise(block.add(skipped).cast(), length, libc::MADV_HUGEPAGE);
        }
    }
}
