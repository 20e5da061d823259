//! The features of an editor, in byte offsets and paths. They know no protocol, use no network and generate no code.
//!
//! A [`Workspace`] follows the files and the editor's buffers. It hands out a [`View`] of a file, and each feature is
//! a plain function of that. An edit cancels the work on earlier views by unwinding with [`Cancelled`].

#![forbid(unsafe_code)]

mod checker;
mod copies;
mod document;
mod features;
mod lines;
mod occurrences;
mod outline;
mod prelude;
mod snapshot;
mod workspace;

pub use checker::{Checker, Verdict};
pub use document::{Document, TextEdit};
pub use features::describe::{declaration, doc_comments};
pub use features::diagnostics::Diagnostic;
pub use features::format::format;
pub use features::{completion, diagram, fixes, hints, hover, navigation, rename, signature, symbols, tokens};
pub use lines::Lines;
pub use salsa::Cancelled;
pub use snapshot::{Location, Snapshot, View};
pub use workspace::{SharedWorkspace, Workspace};
