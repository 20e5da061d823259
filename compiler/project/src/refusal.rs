//! A failure that has no place in a source file.

use compsim_check::{Code, Diagnostic, Location};
use std::path::Path;

/// The command line or the environment keeps a command from going on.
#[derive(Clone, Debug)]
pub struct Refusal(pub Box<Diagnostic>);

impl Refusal {
    pub fn new(message: impl Into<String>) -> Refusal {
        Refusal(Box::new(Diagnostic::new(Code::Usage, Location::CommandLine, message)))
    }

    /// Something to be said of the command, which goes on all the same.
    pub fn warning(code: Code, message: impl Into<String>) -> Refusal {
        Refusal(Box::new(Diagnostic::new(code, Location::CommandLine, message)))
    }

    pub fn of_file(action: &str, path: &Path, error: impl std::fmt::Display) -> Refusal {
        let cause = error.to_string();
        Refusal::new(format!(
            "cannot {action} `{}`: {}",
            path.display(),
            cause.split(" (os error").next().unwrap_or_default()
        ))
    }

    pub fn help(self, help: impl Into<String>) -> Refusal {
        Refusal(Box::new(self.0.help(help)))
    }
}
