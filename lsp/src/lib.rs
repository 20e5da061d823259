//! The language server. It asks the same queries as the command line, never uses the network and generates no code.

#![forbid(unsafe_code)]

mod publisher;
mod replies;
mod server;
mod transport;

pub use transport::serve;

/// Checking recurses over a program's nesting and over chains of declarations. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;
