//! Finds or builds the compsim binary.

use crate::process;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

pub struct Compsim {
    pub executable: PathBuf,
}

impl Compsim {
    /// Takes the given binary, or else builds one.
    pub fn find(given: Option<PathBuf>) -> Result<Compsim, String> {
        let Some(path) = given else { return Compsim::build() };
        // Children run in another folder.
        let executable = path.canonicalize().map_err(|error| format!("cannot use {}: {error}", path.display()))?;
        Ok(Compsim { executable })
    }

    fn build() -> Result<Compsim, String> {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(["build", "--release", "--package", "compsim", "--message-format", "json-render-diagnostics"]);
        // Cargo says where the binary is, as the target folder can be configured.
        let messages = process::run(&mut cargo)?.output;
        let mut messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let executable = messages.find_map(|message| {
            message["executable"].as_str().filter(|_| message["target"]["name"] == "compsim").map(PathBuf::from)
        });
        Ok(Compsim { executable: executable.ok_or("cargo built no compsim binary")? })
    }

    /// Starts a command such as `run` on a file or folder of the examples.
    pub fn command(&self, verb: &str, example: &str) -> Command {
        let mut command = Command::new(&self.executable);
        command.arg(verb).arg(format!("examples/{example}"));
        command
    }
}
