//! Between the types of the protocol and those of `compsim_ide`.

pub mod diagnostics;
pub mod places;
pub mod symbols;
pub mod tokens;
pub mod writing;
