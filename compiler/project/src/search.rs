//! Finding a file's project, and the files in a folder.

use crate::file_system::{Entry, FileSystem};
use crate::manifest::MANIFEST;
use crate::paths::folder_of;
use crate::refusal::Refusal;
use std::path::{Path, PathBuf};

/// The folder in which a file looks its packages up: the root of its project, or else its own folder.
pub fn root_of(file_system: &dyn FileSystem, file: &Path) -> Result<PathBuf, Refusal> {
    Ok(project_root(file_system, file)?.unwrap_or(folder_of(file).to_owned()))
}

/// The root of the file's project, if it has one. A link belongs to the project of the file that it leads to.
pub fn project_root(file_system: &dyn FileSystem, file: &Path) -> Result<Option<PathBuf>, Refusal> {
    let canonical = file_system.canonical(file).map_err(|error| Refusal::of_file("read", file, error))?;
    Ok(canonical.parent().and_then(|folder| project_above(file_system, folder)))
}

/// The nearest folder with a manifest: this one, or one above it.
pub fn project_above(file_system: &dyn FileSystem, folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find(|folder| is_project(file_system, folder)).map(Path::to_owned)
}

pub fn is_project(file_system: &dyn FileSystem, folder: &Path) -> bool {
    file_system.is_file(&folder.join(MANIFEST))
}

/// GLSL's compute shaders have the same extension as our sources.
pub fn is_shader(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("#version"))
}

pub fn source_files(
    file_system: &dyn FileSystem,
    folder: &Path,
    enters_projects: bool,
) -> impl Iterator<Item = PathBuf> {
    files_below(file_system, folder, &["comp"], enters_projects)
}

/// The files with these extensions in a folder and below, in the order of their paths.
///
/// Hidden folders and those of build tools are left out.
pub fn files_below(
    file_system: &dyn FileSystem,
    folder: &Path,
    extensions: &[&str],
    enters_projects: bool,
) -> impl Iterator<Item = PathBuf> {
    let mut pending = vec![Entry { path: folder.to_owned(), is_folder: file_system.is_folder(folder) }];
    std::iter::from_fn(move || {
        while let Some(Entry { path, is_folder }) = pending.pop() {
            if is_folder {
                let entries = file_system.entries(&path);
                let mut entries: Vec<_> =
                    entries.filter(|entry| !is_passed_over(file_system, entry, enters_projects)).collect();
                entries.sort_by(|one, other| other.path.file_name().cmp(&one.path.file_name()));
                pending.extend(entries);
            } else if is_file_with_extension(file_system, &path, extensions) {
                return Some(path);
            }
        }
        None
    })
}

/// Whether [`source_files`] finds this path, if there is a file. Both paths must be spelt alike.
pub fn is_searched(file_system: &dyn FileSystem, folder: &Path, path: &Path, enters_projects: bool) -> bool {
    let mut steps = path.ancestors().take_while(|step| *step != folder);
    let is_skipped = |step: &Path| {
        is_passed_over(file_system, &Entry { path: step.to_owned(), is_folder: step != path }, enters_projects)
    };
    path.starts_with(folder) && path.extension().is_some_and(|extension| extension == "comp") && !steps.any(is_skipped)
}

pub(crate) fn is_file_with_extension(file_system: &dyn FileSystem, path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own == *one)) && file_system.is_file(path)
}

pub(crate) fn is_passed_over(file_system: &dyn FileSystem, entry: &Entry, enters_projects: bool) -> bool {
    let name = entry.path.file_name().unwrap_or_default().to_string_lossy();
    let has = |file: &str| file_system.exists(&entry.path.join(file));
    let is_foreign = || name == "node_modules" || has("CACHEDIR.TAG") || !enters_projects && has(MANIFEST);
    name.starts_with('.') || entry.is_folder && is_foreign()
}
