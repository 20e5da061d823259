//! The loader's options for a command.

use crate::output::{Output, note};
use crate::stylesheets::Results;
use compsim_check::{Diagnostic, has_dependencies};
use compsim_limits::{Limit, Limits};
use compsim_project::Options;
use compsim_runtime::time::Resolution;
use std::io::IsTerminal;
use std::sync::Arc;

pub use compsim_project::{Sources, folder_of};

/// The limits as `--limit` has set them.
pub fn limits() -> Limits {
    Limit::ALL.into_iter().fold(Limits::default(), |limits, limit| limits.with(limit, limit.get()))
}

pub fn options(resolution: Option<Resolution>) -> Options {
    options_with(resolution, Arc::new(Results::computed()))
}

pub fn options_with(resolution: Option<Resolution>, stylesheets: Arc<Results>) -> Options {
    let on_fetch = |url: &str| {
        if std::io::stderr().is_terminal() {
            note(&format!("fetching {url}\n"));
        }
    };
    Options {
        limits: limits(),
        resolution: resolution.unwrap_or_default(),
        stylesheets: Some(stylesheets),
        on_fetch: Arc::new(on_fetch),
        ..Options::default()
    }
}

/// As [`Sources::standalone`], or `None` after reporting errors, which must be shown in the text as it was written.
pub fn standalone(sources: Sources, output: &mut Output) -> Option<Sources> {
    let diagnostics = if has_dependencies(&sources.db) { sources.check(None) } else { sources.unresolved.clone() };
    if diagnostics.iter().any(Diagnostic::is_error) {
        output.diagnose(&sources.db, &diagnostics);
        return None;
    }
    Some(sources.standalone(Some(Arc::new(Results::computed()))))
}
