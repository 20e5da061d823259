//! The C interface of native models and `extern` functions: the header that states it, and the loader and the calls
//! that rely on it.
//!
//! Values cross as copies, so neither side ever sees the other's own data structures.

mod call;
mod header;
mod host;
mod layout;
mod loading;
mod marshal;
mod names;
mod session;

pub use header::header;
pub use loading::{LinkError, Routines, SharedLibrary};
pub use session::Linked;

/// Changes with anything in `prelude.h`, `layout.rs` or the functions of a model that a built library would notice.
const VERSION: u64 = 1;
