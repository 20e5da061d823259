//! The folder with the files of git and library dependencies.
//!
//! Each set of files is named by its contents and appears by one rename, so processes can share the cache.

use crate::file_system::{Disk, FileSystem};
use crate::problem::Failure;
use crate::search::files_below;
use compsim_limits::Limits;
use compsim_platform::cache_folder;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const ELSEWHERE: &str = "set `XDG_CACHE_HOME` to a folder that you can write to";
/// By this mark, backup programs and our own search for sources pass a folder by.
const TAG: (&str, &str) = ("CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n");

/// The SHA-256 of the names and the texts of a folder's sources and manifests, whatever their line ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Checksum(String);

impl TryFrom<String> for Checksum {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Checksum, Self::Error> {
        let is_sound = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_sound.then_some(Checksum(text)).ok_or("a checksum has 64 hexadecimal digits")
    }
}

impl Checksum {
    fn of(folder: &Path, limits: Limits) -> io::Result<Checksum> {
        let mut digest = Sha256::new();
        for path in files_below(&Disk, folder, &["comp", "toml"], true) {
            let steps = path.strip_prefix(folder).unwrap_or(&path).iter().map(|step| step.to_string_lossy());
            digest.update(Sha256::digest(steps.collect::<Vec<_>>().join("/")));
            digest.update(Sha256::digest(Disk.read_text(&path, limits)?.content));
        }
        Ok(Checksum(digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()))
    }
}

fn root() -> Option<PathBuf> {
    Some(cache_folder()?.join("compsim").join("dependencies"))
}

pub fn is_cached(path: &Path) -> bool {
    root().and_then(|root| root.canonicalize().ok()).is_some_and(|root| path.starts_with(root))
}

/// `None` also if someone has edited the files.
pub(crate) fn find(label: &str, checksum: &Checksum, limits: Limits) -> Option<PathBuf> {
    let folder = root()?.join(name(label, checksum)).canonicalize().ok()?;
    (Checksum::of(&folder, limits).ok()? == *checksum).then_some(folder)
}

fn name(label: &str, Checksum(digits): &Checksum) -> String {
    format!("{label}-{}", &digits[..16])
}

/// A private folder in the cache, which goes when this does.
pub(crate) struct Staging {
    root: PathBuf,
    scratch: TempDir,
}

impl Staging {
    pub fn new() -> Result<Staging, Failure> {
        let root = root().ok_or_else(|| Failure::new("there is no home folder for the cache", ELSEWHERE))?;
        let create = || {
            std::fs::create_dir_all(&root)?;
            if !root.join(TAG.0).exists() {
                std::fs::write(root.join(TAG.0), TAG.1)?;
            }
            let root = root.canonicalize()?;
            let staging = Staging { scratch: tempfile::Builder::new().prefix(".staging-").tempdir_in(&root)?, root };
            std::fs::create_dir(staging.files()).map(|()| staging)
        };
        create().map_err(|error: io::Error| Failure::of_file("write to", &root, error, ELSEWHERE))
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// What is written here is kept by [`Self::place`].
    pub fn files(&self) -> PathBuf {
        self.scratch().join("files")
    }

    pub fn failure(&self, error: io::Error) -> Failure {
        Failure::of_file("write to", &self.root, error, ELSEWHERE)
    }

    pub fn place(self, label: &str, limits: Limits) -> Result<(PathBuf, Checksum), Failure> {
        let checksum = Checksum::of(&self.files(), limits).map_err(|error| self.failure(error))?;
        let folder = self.root.join(name(label, &checksum));
        // Another process may be first at any moment, and its files are as good as ours.
        let put = || {
            std::fs::rename(self.files(), &folder)
                .or_else(|error| find(label, &checksum, limits).map(drop).ok_or(error))
        };
        let replace_edited = |_| {
            _ = std::fs::rename(&folder, self.scratch().join("edited"));
            put()
        };
        put().or_else(replace_edited).map_err(|error| self.failure(error))?;
        Ok((folder, checksum))
    }
}
