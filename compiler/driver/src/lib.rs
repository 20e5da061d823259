//! All that compsim does, as functions from values to values and diagnostics. Every front end stands on this crate. It
//! parses no command line and prints nothing.
//!
//! A [`Model`] is loaded once. With an [`Experiment`] it gives a [`Prepared`] network or a whole [`Study`], and a
//! prepared network gives any number of [`Run`]s, which can pause. `examples/sweep_and_step.rs` shows all four.
//!
//! Like every crate of compsim, this one is internal: its interface may change in any release.

// Only the two places that load machine code from outside are allowed `unsafe`.
#![deny(unsafe_code)]

mod catalog;
mod design;
mod diagnostic;
mod folders;
mod inputs;
mod load;
mod model;
mod native;
mod prepare;
mod prove;
mod render;
mod run;
mod simulator;
mod study;
mod stylesheets;
mod tasks;
pub mod text;
mod validate;
mod watch;
mod workshop;
mod z3;

pub use catalog::{Added, Library, Wanted, add_to_library};
pub use design::{Engine, Experiment, Instantiation};
pub use diagnostic::{Diagnosed, Diagnostic, Error, Place, Result};
pub use folders::write_files;
pub use load::{LoadOptions, Model, parse_resolution};
pub use prepare::Prepared;
pub use prove::{Proof, Values};
pub use run::{Event, Interrupter, LogLine, Results, Run, Seconds, Snapshot, StartOptions, Ties};
pub use simulator::Simulator;
pub use study::{Cluster, Link, Study, StudyOptions, StudyResults, merge};
pub use tasks::{
    Change, Coupling, Flattened, Formatting, Header, check, create_project, export, format, header, import, update,
};
pub use validate::{Finding, Layer, Validation, ValidationOptions, Verdict};
pub use watch::{Notice, Progress, Watch};

pub use compsim_catalog::{Entry, Event as CatalogEvent, Port, PortForm, Summary as EntrySummary, Version};
pub use compsim_check::{Code, listing};
pub use compsim_elaborate::ProductionString;
pub use compsim_limits::{Limit, Limits};
pub use compsim_project::{Refusal, StagedFile, remove_unfinished_files, usual_library, write_atomically};
pub use compsim_runtime::run::Transitions;
pub use compsim_runtime::statistics::Statistic;
pub use compsim_runtime::time::{Resolution, Ticks};
pub use compsim_study::{CurveKind, Estimate, Failure, PointSummary, Shard, Summary};

/// Nothing that a lock guards here is left unsound by a panic, so a later caller may go on.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
