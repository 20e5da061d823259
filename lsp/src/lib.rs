//! The language server: the protocol, and the conversions between its types and those of `compsim_ide`.

#![forbid(unsafe_code)]

mod capabilities;
mod convert;
mod publisher;
mod replies;
mod server;
mod transport;

pub use transport::serve;

/// Checking recurses over a program's nesting and over chains of declarations. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;
