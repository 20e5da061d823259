//! An unpacked copy of the archive, and the comparison with its answers.

use serde_json::{Map, Value as Json, json};
use sha2::{Digest, Sha256};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::LazyLock;
use tempfile::{NamedTempFile, TempDir};

static ARCHIVE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut unpacked = Vec::new();
    lzma_rs::xz_decompress(&mut &include_bytes!("0.1.0.tar.xz")[..], &mut unpacked).unwrap();
    unpacked
});

pub struct Release {
    folder: TempDir,
    answers: Map<String, Json>,
}

impl Release {
    pub fn unpack() -> Release {
        let folder = TempDir::new().unwrap();
        tar::Archive::new(&ARCHIVE[..]).unpack(&folder).unwrap();
        let answers = serde_json::from_slice(&std::fs::read(folder.path().join("answers.json")).unwrap()).unwrap();
        Release { folder, answers }
    }

    /// The commands whose answers are recorded.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.answers.keys().map(String::as_str)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_compsim"));
        command.current_dir(&self.folder).env("XDG_CACHE_HOME", self.path("cache"));
        command.args(line.split_whitespace()).args(["--format", "json"]);
        command
    }

    /// The document of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Json {
        let Output { status, stdout, .. } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stdout));
        serde_json::from_slice(&stdout).unwrap()
    }

    pub fn recorded_document(&self, line: &str) -> &Json {
        &self.answers[line]["document"]
    }

    /// Runs `line`, and holds it against what the release answered to `recorded`.
    pub fn compare(&self, recorded: &str, line: &str) -> Result<(), String> {
        if let Some((preparation, rest)) = line.split_once(" && ") {
            self.json(preparation);
            return self.compare(recorded, rest);
        }
        let trace = NamedTempFile::new().unwrap().into_temp_path();
        let mut command = self.command(line);
        if line.starts_with("run ") {
            command.args(["--states", "--trace"]).arg(&trace);
        }
        let Output { status, stdout, stderr } = command.output().unwrap();
        let mut document: Json = serde_json::from_slice(&stdout)
            .map_err(|_| format!("it ended with {status} and no JSON: {}", String::from_utf8_lossy(&stderr)))?;
        // Later releases may warn of more.
        document["diagnostics"].as_array_mut().unwrap().retain(|diagnostic| diagnostic["severity"] == "error");
        let errors = document["diagnostics"].clone();
        let trace = digest(&std::fs::read(&trace).unwrap());
        let answer = json!({"status": status.code(), "document": document, "trace": trace, "log": digest(&stderr)});
        includes(&answer, &self.answers[recorded], "").map_err(|difference| format!("{difference}; errors: {errors}"))
    }
}

fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Whether `found` is `recorded`, apart from keys that have been added.
pub fn includes(found: &Json, recorded: &Json, place: &str) -> Result<(), String> {
    match (found, recorded) {
        (Json::Object(found), Json::Object(recorded)) => recorded.iter().try_for_each(|(key, recorded)| {
            let place = format!("{place}/{key}");
            includes(found.get(key).ok_or_else(|| format!("{place} is missing"))?, recorded, &place)
        }),
        (Json::Array(found), Json::Array(recorded)) if found.len() == recorded.len() => {
            let mut pairs = found.iter().zip(recorded).enumerate();
            pairs.try_for_each(|(index, (found, recorded))| includes(found, recorded, &format!("{place}/{index}")))
        }
        _ if found == recorded => Ok(()),
        _ => Err(format!("{place} was {recorded}, and is now {found}")),
    }
}

#[test]
fn only_added_keys_are_overlooked() {
    let recorded = json!({"a": [{"b": 0.1, "c": null}]});
    let against = |found: Json| includes(&found, &recorded, "");
    assert_eq!(against(json!({"new": 1, "a": [{"b": 0.1, "c": null, "new": 1}]})), Ok(()));
    assert_eq!(against(json!({"a": [{"b": 0.1}]})), Err("/a/0/c is missing".to_owned()));
    assert!(against(json!({"a": [{"b": 0.1_f64.next_up(), "c": null}]})).is_err());
    assert!(against(json!({"a": [{"b": 0.1, "c": null}, {}]})).is_err());
}
