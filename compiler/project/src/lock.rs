//! `comp.lock`: what each revision and each version requirement has been found to mean.

use crate::cache::Checksum;
use crate::options::Options;
use crate::problem::{FORMAT, Problem, TomlFile};
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const LOCK: &str = "comp.lock";
pub(crate) const RENEW: &str = "`compsim update` resolves all dependencies again, and writes a new `comp.lock`";
const HEADING: &str = "# Written by compsim. Keep it under version control, and change it with `compsim update`.\n";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    /// Such as `git ../net` or `library plant.Pump`.
    pub source: String,
    /// The keys that lead to the dependency whose manifest asks for it, if the source is a path that starts there.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) within: String,
    /// A revision, or a version requirement.
    pub requested: String,
    /// A commit, or a full name and a version.
    pub resolved: String,
    pub(crate) checksum: Checksum,
}

impl Pin {
    pub fn answers_the_same(&self, other: &Pin) -> bool {
        (&self.source, &self.within, &self.requested) == (&other.source, &other.within, &other.requested)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Lock {
    format: i64,
    #[serde(default, rename = "dependency", skip_serializing_if = "Vec::is_empty")]
    pins: Vec<Pin>,
}

/// Sorted. Empty if there is no file.
pub(crate) fn read(root: &Path, options: &Options) -> Result<Vec<Pin>, Problem> {
    let path = root.join(LOCK);
    if !options.file_system.exists(&path) {
        return Ok(Vec::new());
    }
    let mut lock: Lock = TomlFile::read(&path, options).and_then(|file| file.parse(RENEW)).map_err(|mut problem| {
        problem.failure.help = RENEW.to_owned();
        problem
    })?;
    lock.pins.sort();
    Ok(lock.pins)
}

pub(crate) fn text(pins: &[Pin]) -> String {
    let lock = toml::to_string(&Lock { format: FORMAT, pins: pins.to_vec() });
    format!("{HEADING}{}", lock.expect("TOML can hold any string"))
}
