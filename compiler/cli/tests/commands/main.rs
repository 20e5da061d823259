//! The `compsim` binary, as a person or a script uses it.

#![allow(clippy::disallowed_methods, reason = "the values of theory are compared with a tolerance")]

mod catalogue;
mod dependencies;
mod diagram;
mod examples;
mod formatting;
#[cfg(unix)]
mod help;
mod inputs;
mod library;
mod limits;
#[cfg(unix)]
mod native;
mod options;
mod ordinary_files;
mod platforms;
mod projects;
mod proofs;
mod results;
mod sandbox;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod simulators;
mod studies;
#[cfg(unix)]
mod terminals;
mod traces;
#[cfg(target_os = "linux")]
mod valgrind;
mod validation;
