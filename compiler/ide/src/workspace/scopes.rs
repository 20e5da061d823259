//! Which files are loaded together.

use compsim_project::{Options, folder_of, is_project, is_searched, root_of};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// What a database is for. Each root is a canonical path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// It judges the files that the command line would load with this root: a project's, or else those in one folder.
    Root(PathBuf),
    /// It judges a file that the search of its root passes over, such as a hidden one. The others must not see it.
    Hidden { root: PathBuf, file: PathBuf },
    /// It judges a document that has no file, by its name.
    Unplaced(PathBuf),
    /// It judges nothing, but has the files of several scopes together, as `compsim check FOLDER` does. It lets
    /// navigation and renaming cross the subfolders of a folder that is no project.
    Overview(PathBuf),
}

impl Scope {
    pub fn root(&self) -> &Path {
        match self {
            Scope::Root(root) | Scope::Hidden { root, .. } | Scope::Unplaced(root) | Scope::Overview(root) => root,
        }
    }

    pub fn judges(&self) -> bool {
        !matches!(self, Scope::Overview(_))
    }

    fn of(file: &Path, options: &Options) -> Option<Scope> {
        if file.is_relative() {
            return Some(Scope::Unplaced(file.to_owned()));
        }
        let file_system = &*options.file_system;
        let canonical = |path: &Path| file_system.canonical(path).ok();
        let root = canonical(&root_of(file_system, file).ok()?)?;
        // If the file is a link, the search may find either the link or its target.
        let names = [canonical(file)?, canonical(folder_of(file))?.join(file.file_name()?)];
        let is_found = names.iter().any(|name| is_searched(file_system, &root, name, false));
        Some(if is_found { Scope::Root(root) } else { Scope::Hidden { root, file: file.to_owned() } })
    }
}

/// The files of each scope, in the order of their paths. `folders` are the editor's.
pub fn assign(
    files: &BTreeSet<&Path>,
    folders: &BTreeSet<PathBuf>,
    options: &Options,
) -> BTreeMap<Scope, Vec<PathBuf>> {
    let mut scopes: BTreeMap<Scope, Vec<PathBuf>> = BTreeMap::new();
    for &file in files {
        if let Some(scope) = Scope::of(file, options) {
            scopes.entry(scope).or_default().push(file.to_owned());
        }
    }
    let folders: BTreeSet<PathBuf> =
        folders.iter().filter_map(|folder| options.file_system.canonical(folder).ok()).collect();
    let mut groups: BTreeMap<PathBuf, Vec<Vec<PathBuf>>> = BTreeMap::new();
    for (scope, files) in &scopes {
        let root = scope.root();
        let outermost = folders.iter().find(|folder| root.starts_with(folder));
        let outermost = outermost.filter(|_| !is_project(&*options.file_system, root));
        groups.entry(outermost.map_or(root, PathBuf::as_path).to_owned()).or_default().push(files.clone());
    }
    // A scope that is alone in its group sees all that there is.
    groups.retain(|_, group| group.len() > 1);
    scopes.extend(groups.into_iter().map(|(root, group)| (Scope::Overview(root), group.concat())));
    scopes
}
