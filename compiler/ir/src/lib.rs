//! The PDEVS IR: typed, structured code for the functions of atomic models.
//!
//! Charts, generics, ranges and subtyping are gone. Every conversion and check is spelled out, and every operand is
//! evaluated once, from left to right.

#![forbid(unsafe_code)]

mod calls;
mod code;
mod externs;
pub mod interpreter;
mod program;
#[cfg(test)]
mod sample;
mod text;
mod untimed;
mod verify;
mod walk;

pub use calls::CallGraph;
pub use code::*;
pub use compsim_runtime::network::{FunctionId, ModelId};
pub use program::*;
pub use untimed::{Action, ActionKind, Backlog, Condition, UntimedModel};
pub use verify::{Verified, VerifyError, verify};
pub use walk::Node;
