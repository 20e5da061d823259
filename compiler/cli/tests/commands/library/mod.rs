//! The standard library. Its rules and messages are in `spec/rules/library.md`.

mod distributions;
mod embedding;
mod queues;

const IMPORTS: &str = "use std.queueing.*;\nuse std.random.*;\n";
