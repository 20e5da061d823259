//! What machine code runs on: unboxed values, the helpers that it calls, and the kernel that calls it.
//!
//! A compiler describes its code with an [`Executable`]. The code holds no address: it reaches everything through the
//! context that it is passed, whose fields and those of objects and instances are listed in [`offsets`].

mod context;
mod encoding;
mod equality;
mod executable;
mod fetching;
mod fusion;
mod heap;
mod helpers;
mod instances;
mod kernel;
mod layout;
mod list;
mod lists;
mod map;
mod object;
mod pool;
mod queue;
mod routing;
#[cfg(test)]
mod tests;

pub use context::{Trap, offsets};
pub use executable::{AdapterCode, Bag, Executable, Lane, ModelCode, ModelLayout, Outlet, StateTest, Variable};
pub use fusion::{FUSED_STACK_BYTES, MOST_FUSED_INSTANCES};
pub use helpers::Helper;
pub use instances::{
    CACHE_LINE_WORDS, HEADER_WORDS, IMMINENT, MOST_MODELS, RECEIVED, STREAM_WORDS, TOUCHED_LINES, statistic_words,
};
pub use kernel::{MachineCode, new_kernel};
pub use layout::{Layout, Layouts, MAX_WIDTH, Shape, WordKind};
