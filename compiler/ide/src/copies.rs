//! Copies of the texts that are built in, in the user's cache, so that an editor has a file to open.

use compsim_project::write_atomically;
use std::path::{Path, PathBuf};

const FOLDER: &str = concat!("compsim/std-", env!("CARGO_PKG_VERSION"));

/// Writes the copy if it is not there yet.
pub fn path(name: &str, text: &str) -> Option<PathBuf> {
    let folder = compsim_platform::cache_folder()?.join(FOLDER);
    let path = folder.join(name);
    if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
        std::fs::create_dir_all(&folder).ok()?;
        write_atomically(&path, text).ok()?;
    }
    Some(path)
}

/// The name of the built-in text, if the path is that of a copy.
pub fn name(path: &Path) -> Option<&str> {
    path.file_name()?.to_str().filter(|_| path.parent().is_some_and(|folder| folder.ends_with(FOLDER)))
}
