//! Integer arithmetic with quantifiers, and the ways to decide it. Nothing here knows of components.

mod arithmetic;
mod eliminate;
mod linear;
mod oracle;
mod script;
mod term;

pub(crate) use oracle::{Answer, Oracle};
pub use oracle::{Reply, Solver};
pub(crate) use term::{Term, all, any};
