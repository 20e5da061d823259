//! What a simulation needs while it runs. This crate knows no compiler.
//!
//! Values, arithmetic, random streams and statistics are defined once here, and serve both the interpreter and the
//! kernel that drives machine code.

pub mod allocator;
pub mod fault;
pub mod foreign;
mod ids;
pub mod network;
pub mod probe;
pub mod random;
pub mod run;
pub mod scalar;
pub mod statistics;
pub mod time;
pub mod types;
pub mod value;

pub use compsim_platform as platform;

/// Runs `work` with room on the stack, for recursion as deep as a user's data.
pub fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, work)
}

/// Runs a stage of the compiler. Those recurse over a program's nesting, which the parser bounds, and over chains of
/// declarations. The pages of a stack cost nothing until they are touched.
pub fn with_large_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(200 << 20, 256 << 20, work)
}
