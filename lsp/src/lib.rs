//! The language server. It asks the same queries as the command line, runs no other program and generates no code.

mod copies;
mod document;
mod features;
mod lines;
mod occurrences;
mod outline;
mod prelude;
mod publisher;
mod server;
mod transport;
mod workspace;

pub use transport::serve;

/// A symbol's declaration as it is written, and its documentation.
pub fn declaration(db: &dyn compsim_check::Db, symbol: &compsim_check::Symbol) -> Option<(String, String)> {
    features::describe::describe(db, symbol, None).map(|found| (found.code, found.documentation))
}

/// Checking recurses over a program's nesting and over chains of declarations. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;
