//! The PDEVS IR: typed, structured code for the functions of atomic models.
//!
//! Charts, generics, ranges and subtyping are gone. Every conversion and check is spelled out, and every operand is
//! evaluated once, from left to right.

mod calls;
mod code;
mod externs;
pub mod interpreter;
mod process;
mod program;
#[cfg(test)]
mod sample;
mod text;
mod verify;
mod walk;

pub use calls::CallGraph;
pub use code::*;
pub use compsim_runtime::network::{FunctionId, ModelId};
pub use process::{Action, ActionKind, Backlog, Condition, Process};
pub use program::*;
pub use verify::{VerifyError, verify};
pub use walk::Node;
