//! Studies: which replications an experiment needs, and what can be concluded from them.
//!
//! All of it follows from the replications by their numbers, never from the order in which they ended. That is why
//! threads, ranks, shards and interruptions change no result. Nothing here runs a model or opens a file.

#![forbid(unsafe_code)]

mod estimate;
mod figures;
pub mod journal;
mod json;
mod plan;
mod replication;
pub mod report;
mod study;
mod summary;
mod tables;

pub use estimate::Estimate;
pub use figures::{figure, grouped, json_number};
pub use plan::{Axis, Curve, CurveKind, Effort, Plan, Point, Precision, Setup};
pub use replication::{Failure, Replication, Task};
pub use study::{Shard, Study};
pub use summary::{Comparison, PointSummary, Summary};
pub use tables::Table;
