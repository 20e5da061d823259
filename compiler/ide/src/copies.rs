//! Copies of the texts that are built in, in the user's cache, so that an editor has a file to open.

use lsp_types::Url;
use std::io::Write;

const FOLDER: &str = concat!("compsim/std-", env!("CARGO_PKG_VERSION"));

/// Writes the copy if it is not there yet.
pub fn url(name: &str, text: &str) -> Option<Url> {
    let cache = compsim_platform::cache_folder()?;
    let folder = cache.join(FOLDER);
    let path = cache.join(FOLDER).join(name);
    if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
        std::fs::create_dir_all(&folder).ok()?;
        let mut staged = tempfile::NamedTempFile::new_in(&folder).ok()?;
        staged.write_all(text.as_bytes()).ok()?;
        staged.persist(&path).ok()?;
    }
    Url::from_file_path(path).ok()
}

/// The name of the built-in text, if the URL is that of a copy.
pub fn name(url: &Url) -> Option<&str> {
    let (folder, name) = url.path().rsplit_once('/')?;
    folder.ends_with(FOLDER).then_some(name)
}
