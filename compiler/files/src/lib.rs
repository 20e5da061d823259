//! Finding and decoding source files. The command line and the language server must agree on both.

#![forbid(unsafe_code)]

mod nearby;
mod spaces;
mod text;

pub use nearby::{MOST_ENTRIES, Nearby, package_sources};
pub use spaces::{with_plain_markup, with_plain_spaces};
pub use text::{DAMAGED, Text, read_bytes};

use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

pub const MANIFEST: &str = "comp.toml";

/// The folder with the nearest manifest above the file, if there is one.
pub fn project_root(file: &Path) -> Option<PathBuf> {
    file.ancestors().skip(1).find(|folder| folder.join(MANIFEST).is_file()).map(Path::to_owned)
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
        entry.depth() == 0 || !is_passed_over(entry.path(), entry.file_type().is_dir(), enters_projects)
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted).flatten();
    let has_extension = |path: &Path| path.extension().is_some_and(|own| extensions.iter().any(|one| own == *one));
    entries.map(DirEntry::into_path).filter(move |path| has_extension(path) && path.is_file())
}

fn is_passed_over(path: &Path, is_folder: bool, enters_projects: bool) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_foreign = || {
        name == "node_modules" || path.join("CACHEDIR.TAG").exists() || !enters_projects && path.join(MANIFEST).exists()
    };
    name.starts_with('.') || is_folder && is_foreign()
}
