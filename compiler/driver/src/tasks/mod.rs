//! The shorter things that can be done with sources: each is one function from paths or a model to a value.

mod export;
mod header;
mod import;
mod projects;
mod views;

pub use export::export;
pub use header::{Header, header};
pub use import::import;
pub use projects::{Change, Formatting, check, create_project, format, update};
pub use views::{Coupling, Flattened};

use crate::diagnostic::{Diagnostic, Result, without_errors};
use crate::load::LoadOptions;
use compsim_check::has_dependencies;
use compsim_project::Sources;

/// The same model without dependencies. Errors are found first, since they must be shown in the text as it was written.
pub fn standalone(sources: Sources, options: &LoadOptions) -> Result<Sources> {
    let found = if has_dependencies(&sources.db) { sources.check(None) } else { sources.unresolved.clone() };
    without_errors(Diagnostic::all(&sources.db, found))?;
    Ok(sources.standalone(Some(options.stylesheets(None))))
}
