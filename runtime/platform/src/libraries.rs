//! Naming and opening shared libraries.

pub use libloading::Library;
pub use std::env::consts::DLL_SUFFIX as SUFFIX;

use std::env::consts::DLL_PREFIX as PREFIX;
use std::path::{Path, PathBuf};

/// The files that a library's name can stand for, the likeliest first.
pub fn file_names(written: &str) -> Vec<PathBuf> {
    let path = Path::new(written);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.ends_with(SUFFIX) || name.contains(&format!("{SUFFIX}.")) {
        return vec![path.to_owned()];
    }
    let prefixes = [PREFIX].into_iter().filter(|it| !it.is_empty()).chain([""]);
    prefixes.map(|prefix| path.with_file_name(format!("{prefix}{name}{SUFFIX}"))).collect()
}

/// # Safety
/// This runs the library's initialisers.
pub unsafe fn open(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: the caller vouches for them.
    unsafe {
        // Binding every symbol now turns one that the library lacks into an error, instead of an exit in mid-run.
        #[cfg(unix)]
        let opened = libloading::os::unix::Library::open(Some(path), libloading::os::unix::RTLD_NOW).map(Library::from);
        #[cfg(not(unix))]
        let opened = Library::new(path);
        opened
    }
}
