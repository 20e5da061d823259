//! The source files on disk that get a verdict although the editor has not opened them.

use compsim_project::{Options, is_searched, is_shader, project_root, source_files};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// All paths are spelt as the editor spells them, which may be through links.
#[derive(Default)]
pub struct Inventory {
    pub files: BTreeSet<PathBuf>,
    /// The folders that have been searched, each with whether the search has entered other projects.
    searched: BTreeSet<(PathBuf, bool)>,
}

impl Inventory {
    /// The sources in the editor's folders.
    pub fn of(folders: &BTreeSet<PathBuf>, options: &Options) -> Inventory {
        let mut inventory = Inventory::default();
        for folder in folders {
            inventory.search(folder, true, options);
        }
        for file in inventory.files.clone() {
            inventory.add_project_of(&file, options);
        }
        inventory
    }

    /// A project is of interest as a whole, also where it reaches beyond the editor's folders.
    pub fn add_project_of(&mut self, file: &Path, options: &Options) {
        let file_system = &*options.file_system;
        let Ok(Some(root)) = project_root(file_system, file) else { return };
        let root = spelt_like(file, &root, options);
        if !self.covers(&root.join(compsim_project::MAIN), options) {
            self.search(&root, false, options);
        }
    }

    /// Follows the creation, change or deletion of one file. Gives whether that has added or removed it.
    pub fn notice(&mut self, path: &Path, options: &Options) -> bool {
        if self.covers(path, options) && is_source(path, options) {
            self.files.insert(path.to_owned())
        } else {
            self.files.remove(path)
        }
    }

    /// Whether a folder that was created, moved or deleted has changed which sources there are.
    pub fn is_outdated_by(&self, folder: &Path, options: &Options) -> bool {
        let file_system = &*options.file_system;
        let mut known = self.files.iter().filter(|file| file.starts_with(folder));
        let mut found = source_files(file_system, folder, true);
        known.any(|file| !file_system.exists(file))
            || self.covers(&folder.join(compsim_project::MAIN), options)
                && found.any(|file| !self.files.contains(&file) && is_source(&file, options))
    }

    /// Whether a source at this path would have been found.
    fn covers(&self, path: &Path, options: &Options) -> bool {
        let mut searched = self.searched.iter();
        searched.any(|(folder, enters_projects)| is_searched(&*options.file_system, folder, path, *enters_projects))
    }

    fn search(&mut self, folder: &Path, enters_projects: bool, options: &Options) {
        self.searched.insert((folder.to_owned(), enters_projects));
        let found = source_files(&*options.file_system, folder, enters_projects);
        self.files.extend(found.filter(|path| is_source(path, options)));
    }
}

fn is_source(path: &Path, options: &Options) -> bool {
    options.file_system.is_file(path) && !options.read_text(path).is_ok_and(|text| is_shader(&text.content))
}

/// The canonical `folder` as the path of a file below it spells it.
pub fn spelt_like(file: &Path, folder: &Path, options: &Options) -> PathBuf {
    let is_the_folder = |above: &&Path| options.file_system.canonical(above).is_ok_and(|above| above == folder);
    file.ancestors().skip(1).find(is_the_folder).unwrap_or(folder).to_owned()
}
