//! Importing and exporting XML, through the binary.

mod charts;
mod documents;
#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../commands/sandbox.rs"]
mod sandbox;
mod schemas;
