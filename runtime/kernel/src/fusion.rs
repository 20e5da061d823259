//! What the kernel and the code of a fused network agree on.
//!
//! That code is one C function `(context) -> word`, which gives zero after a fault. It takes steps in which one
//! instance is imminent, with no list and no dispatch, and keeps the tournament and the context up to date. It returns
//! before any other step, before one after the context's horizon or among the last that an instant may have, when the
//! run is to stop or pause, and now and then so that progress is reported. An instance that is due at once goes through
//! the tournament like any other.

/// A network of up to this many instances has a tournament for its queue, and can be fused.
pub const MOST_FUSED_INSTANCES: usize = 64;
/// The stack that fused code may take beyond what the executable says.
pub const FUSED_STACK_BYTES: usize = 256 << 10;
