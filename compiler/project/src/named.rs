//! The source files that a user means by the name of a file or a folder.

use crate::manifest::inner_dependencies;
use crate::options::Options;
use crate::paths::folder_of;
use crate::refusal::Refusal;
use crate::search::{is_project, is_shader, project_above, project_root, source_files};
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

/// The file in a project's folder that is meant when only the folder is named.
pub const MAIN: &str = "main.comp";

/// The one file that a path names: itself, or a folder's [`MAIN`].
pub fn main_file(path: &Path, options: &Options) -> Result<PathBuf, Refusal> {
    let file_system = &*options.file_system;
    let completed = path.with_added_extension("comp");
    if !file_system.exists(path) && file_system.is_file(&completed) {
        let refusal = Refusal::new(format!("there is no file `{}`", path.display()));
        return Err(refusal.help(format!("did you mean `{}`?", completed.display())));
    } else if !file_system.is_folder(path) {
        return Ok(path.to_owned());
    } else if file_system.exists(&path.join(MAIN)) {
        return Ok(path.join(MAIN));
    }
    let help = match source_files(file_system, path, false).next() {
        Some(file) => format!("name a file, such as `{}`", file.display()),
        None => "`compsim new` creates a project".to_owned(),
    };
    Err(Refusal::new(format!("the folder `{}` has no `{MAIN}`", path.display())).help(help))
}

/// The file that a path names, or the sources in a folder and below, apart from those of dependencies.
pub fn named_files(path: &Path, options: &Options) -> Result<Vec<PathBuf>, Refusal> {
    if !options.file_system.is_folder(path) {
        return Ok(vec![path.to_owned()]);
    }
    let is_shader = |file: &PathBuf| options.read_text(file).is_ok_and(|text| is_shader(&text.content));
    let mut files: Vec<PathBuf> =
        source_files(&*options.file_system, path, true).filter(|file| !is_shader(file)).collect();
    leave_out_dependencies(path, &mut files, options);
    if files.is_empty() {
        return Err(Refusal::new(format!("there is no .comp file in `{}`", path.display())));
    }
    Ok(files)
}

/// The files that the paths name, by the folder in which they look their packages up.
///
/// A folder that is named is the root of all files below it that are in no project.
pub fn by_root(paths: &[PathBuf], options: &Options) -> Result<BTreeMap<PathBuf, Vec<PathBuf>>, Refusal> {
    let file_system = &*options.file_system;
    let mut by_root: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for path in paths {
        let folder = if file_system.is_folder(path) { path } else { folder_of(path) };
        for file in named_files(path, options)? {
            let root = project_root(file_system, &file)?.unwrap_or(folder.to_owned());
            by_root.entry(root).or_default().push(file);
        }
    }
    Ok(by_root)
}

/// Of the files found in a folder, drops those that a project has there as a dependency.
fn leave_out_dependencies(folder: &Path, files: &mut Vec<PathBuf>, options: &Options) {
    let file_system = &*options.file_system;
    let canonical = |path: &Path| file_system.canonical(path).unwrap_or_default();
    let folder = canonical(folder);
    let above: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
    let projects = above.into_iter().filter(|above| is_project(file_system, above)).map(canonical);
    let projects = projects.chain(project_above(file_system, &folder));
    let mut borrowed: Vec<PathBuf> = projects.flat_map(|root| inner_dependencies(&root, options)).collect();
    // Whoever names a dependency's folder means it.
    borrowed.retain(|dependency| !folder.starts_with(dependency));
    files.retain(|file| !borrowed.iter().any(|dependency| canonical(file).starts_with(dependency)));
}
