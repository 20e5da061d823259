//! A temporary folder in which to run the binary.

use serde_json::Value as Json;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    /// The model is `m.comp`.
    pub fn with_model(text: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("m.comp", text);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json_lines(&self, name: &str) -> Vec<Json> {
        self.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        command_in(self.0.path(), line)
    }

    pub fn run(&self, line: &str) -> Finished {
        finish(self.command(line))
    }

    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Finished {
        let mut command = Command::new("sh");
        command.current_dir(self.0.path()).args(["-c", script]);
        finish(command)
    }

    /// The document of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Json {
        self.run(&format!("{line} --format json")).document(0)
    }
}

/// The arguments are the words of the line.
pub fn command_in(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_compsim"));
    command.current_dir(folder).args(line.split_whitespace());
    command
}

pub fn finish(mut command: Command) -> Finished {
    command.output().unwrap().into()
}

impl From<std::process::Output> for Finished {
    fn from(output: std::process::Output) -> Finished {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Finished { status: output.status.code().expect("no signal ends the process"), out, err }
    }
}

impl Finished {
    /// The one JSON document on standard output, without `seconds`.
    #[track_caller]
    pub fn document(&self, status: i32) -> Json {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        let mut document: Json = serde_json::from_str(&self.out).unwrap();
        assert!(document["format"] == 1 && document["diagnostics"].is_array(), "{document}");
        document.as_object_mut().unwrap().shift_remove("seconds");
        document
    }

    #[track_caller]
    pub fn says(&self, status: i32, words: &str) {
        assert!(self.status == status && self.err.contains(words), "wanted {status} and `{words}`, got {self:#?}");
    }
}
