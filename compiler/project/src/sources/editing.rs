//! Sources that outlive changes to their files, as an editor needs them.

use super::{Sources, cut_short};
use crate::dependencies::problem_diagnostics;
use crate::options::Options;
use crate::problem::Problem;
use crate::refusal::Refusal;
use crate::resolver::{Renewal, resolve};
use crate::search::is_project;
use compsim_check::{Dependencies, Diagnostic, File, Location, Workspace, imported_files};
use compsim_elaborate::check_files;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Sources {
    /// As [`Sources::open`], but a file that cannot be read is left out, and given back with the reason.
    ///
    /// The packages are searched for at once, since any keystroke may need them.
    pub fn for_editing(root: PathBuf, paths: &[PathBuf], options: &Options) -> (Sources, Vec<(PathBuf, Refusal)>) {
        let mut sources = Sources::in_folder(root, options);
        let mut named = Vec::new();
        let mut unreadable = Vec::new();
        for path in paths {
            match sources.read_once(path, path) {
                Ok(source) => named.extend(source),
                Err(refusal) => unreadable.push((path.clone(), refusal)),
            }
        }
        sources.files = sources.add(named);
        sources.load_packages();
        if is_project(&*options.file_system, &sources.root) {
            sources.add_dependencies(resolve(&sources.root, Renewal::Of(&[]), options));
        }
        (sources, unreadable)
    }

    /// An empty text that is in no folder, and so sees only the standard library. `name` stands for its path.
    pub fn unplaced(name: &Path, options: &Options) -> Sources {
        let mut sources = Sources { root: name.to_owned(), ..Sources::empty(options) };
        sources.files = sources.db.add_files([(name.display().to_string(), String::new())]);
        sources.paths = Arc::new(HashMap::from([(sources.files[0], name.to_owned())]));
        sources
    }

    /// The canonical path of each file, apart from those of the standard library.
    pub fn paths(&self) -> &HashMap<File, PathBuf> {
        &self.paths
    }

    /// What is wrong with the manifest or the dependencies.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Whether loading again might find a file at this canonical path.
    pub fn may_reach(&self, path: &Path) -> bool {
        std::iter::once(&self.root).chain(&self.dependency_folders).any(|folder| path.starts_with(folder))
            || self.loaded.contains(path)
    }

    /// `damage` is the place of the first character that could not be decoded. Gives whether anything has changed.
    pub fn edit(&mut self, file: File, text: &str, damage: Option<usize>) -> bool {
        let earlier_damage = match damage {
            Some(offset) => self.damaged.insert(file, offset),
            None => self.damaged.remove(&file),
        };
        let is_new = file.text(&self.db) != text;
        if is_new {
            self.db.edit(file, text.to_owned());
        }
        is_new || earlier_damage != damage
    }

    /// Becomes the same as `fresh`, but keeps the database with all that is known of the files that have not changed.
    pub fn update(&mut self, fresh: Sources) {
        let mut successors = self.update_own_files(&fresh);
        successors.extend(self.update_dependencies(&fresh));
        for (file, &successor) in &successors {
            self.edit(successor, file.text(&fresh.db), None);
        }
        // The order decides which of two namesakes counts as the duplicate.
        self.db.order_files(fresh.all_files().iter().map(|file| successors[file]).collect());
        *self = Sources {
            db: self.db.clone(),
            files: fresh.files.iter().map(|file| successors[file]).collect(),
            unresolved: problem_diagnostics(&self.db, fresh.problems.clone()),
            paths: Arc::new(fresh.paths.iter().map(|(file, path)| (successors[file], path.clone())).collect()),
            damaged: fresh.damaged.iter().map(|(file, &offset)| (successors[file], offset)).collect(),
            ..fresh
        };
    }

    /// Adds and removes files. Gives, for each of `fresh`, the one that stands for it here.
    fn update_own_files(&mut self, fresh: &Sources) -> HashMap<File, File> {
        let mut unclaimed: HashMap<PathBuf, File> =
            self.own_files().map(|file| (self.paths[&file].clone(), file)).collect();
        let mut successors = HashMap::new();
        let mut new = Vec::new();
        for file in fresh.own_files() {
            match unclaimed.remove(&fresh.paths[&file]) {
                Some(known) => _ = successors.insert(file, known),
                None => new.push(file),
            }
        }
        unclaimed.into_values().for_each(|file| self.db.remove_file(file));
        if !new.is_empty() {
            let texts = new.iter().map(|file| (file.path(&fresh.db).to_owned(), file.text(&fresh.db).to_owned()));
            successors.extend(new.iter().copied().zip(self.db.add_files(texts)));
        }
        successors
    }

    /// The same for the files of dependencies.
    fn update_dependencies(&mut self, fresh: &Sources) -> Vec<(File, File)> {
        if self.dependencies != fresh.dependencies {
            self.db.set_dependencies(Dependencies::clone(&fresh.dependencies));
        }
        fresh.borrowed_files().zip(self.borrowed_files()).collect()
    }

    fn all_files(&self) -> &[File] {
        Workspace::get(&self.db).files(&self.db)
    }

    fn own_files(&self) -> impl Iterator<Item = File> {
        self.all_files().iter().copied().filter(|file| !file.is_foreign(&self.db))
    }

    fn borrowed_files(&self) -> impl Iterator<Item = File> {
        self.all_files().iter().copied().filter(|file| file.is_foreign(&self.db))
    }

    /// The diagnostics of these files, without those of their imports.
    ///
    /// Each file is judged as [`Sources::check`] would if it had been named alone. So an undecodable file silences
    /// only those that import it, and a search that was cut short is reported in each file that needed it.
    pub fn check_each(&self, files: &[File]) -> Vec<Diagnostic> {
        let imports = |file: File| imported_files(&self.db, [file]);
        let is_legible = |file: &File| self.damaged.is_empty() || self.damages(&imports(*file)).is_empty();
        let legible: Vec<File> = files.iter().copied().filter(is_legible).collect();
        let mut found = check_files(&self.db, &legible, None);
        found.extend(self.damages(files));
        if self.is_cut_short {
            let named = files.iter().copied().filter(|file| self.files.contains(file));
            let searching = named.filter(|&file| self.needs_packages(file) || imports(file).len() > 1);
            found.extend(searching.map(|file| cut_short(Location::File(file, 0, 0))));
        }
        found
    }
}
