//! Finding and decoding source files. The command line and the language server must agree on both.

mod text;

pub use text::Text;

use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

pub const MANIFEST: &str = "comp.toml";

/// The folder with the nearest manifest above the file, if there is one.
pub fn project_root(file: &Path) -> Option<PathBuf> {
    file.ancestors().skip(1).find(|folder| folder.join(MANIFEST).is_file()).map(Path::to_owned)
}

/// The path in an environment variable, unless that is empty.
pub fn variable_path(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The user's folder for caches.
pub fn cache_folder() -> Option<PathBuf> {
    let named = variable_path("XDG_CACHE_HOME").or_else(|| variable_path("LOCALAPPDATA"));
    named.or_else(|| Some(std::env::home_dir()?.join(".cache")))
}

/// GLSL's compute shaders have the same extension.
pub fn is_shader(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("#version"))
}

pub fn source_files(folder: &Path, enters_projects: bool) -> impl Iterator<Item = PathBuf> {
    files_below(folder, &["comp"], enters_projects)
}

/// The files with these extensions in a folder and below, apart from hidden folders and those of build tools.
pub fn files_below(folder: &Path, extensions: &[&str], enters_projects: bool) -> impl Iterator<Item = PathBuf> {
    let is_wanted = move |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_foreign = || {
            name == "node_modules"
                || entry.path().join("CACHEDIR.TAG").exists()
                || !enters_projects && entry.path().join(MANIFEST).exists()
        };
        entry.depth() == 0 || !(name.starts_with('.') || entry.file_type().is_dir() && is_foreign())
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted).flatten();
    let has_extension = |path: &Path| path.extension().is_some_and(|own| extensions.iter().any(|one| own == *one));
    entries.map(DirEntry::into_path).filter(move |path| has_extension(path) && path.is_file())
}
