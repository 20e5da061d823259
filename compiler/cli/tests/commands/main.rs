//! The `compsim` binary, as a person or a script uses it.

mod examples;
mod inputs;
mod options;
mod projects;
mod results;
mod sandbox;
#[cfg(unix)]
mod signals;
mod traces;
