//! The files that an editor works on: those on disk, overlaid by its buffers.
//!
//! The loader of the command line says which root a file has and what it sees from there. Files with the same root
//! share a database, and a file may be in several, since a root that is no project also sees its subfolders.

mod inventory;
mod project;
mod scopes;
mod views;

pub(crate) use scopes::Scope;

use crate::copies;
use compsim_grammar::package_of;
use compsim_limits::Limits;
use compsim_project::{LOCK, MANIFEST, Options, Overlay, is_cached};
use inventory::Inventory;
use project::Project;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An open document.
struct Buffer {
    version: i32,
    text: Arc<str>,
    canonical: PathBuf,
    /// Whether it is only known as part of a dependency, and so is seen as the dependent project sees it.
    is_borrowed: bool,
}

/// Paths are spelt as the editor spells them. A document without a file has any relative path as its name.
pub struct Workspace {
    /// These read the disk without the buffers.
    options: Options,
    folders: BTreeSet<PathBuf>,
    inventory: Inventory,
    buffers: BTreeMap<PathBuf, Buffer>,
    projects: BTreeMap<Scope, Project>,
    /// The scope that judges each file.
    homes: HashMap<PathBuf, Scope>,
    revision: u64,
}

/// A workspace that one thread changes while others check it.
#[derive(Clone)]
pub struct SharedWorkspace(Arc<Mutex<Workspace>>);

impl SharedWorkspace {
    pub fn new(limits: Limits) -> SharedWorkspace {
        SharedWorkspace(Arc::new(Mutex::new(Workspace::new(limits))))
    }

    /// A panic in one request is no reason to fail all later ones, so a poisoned lock is taken all the same.
    pub fn lock(&self) -> MutexGuard<'_, Workspace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Workspace {
    pub fn new(limits: Limits) -> Workspace {
        Workspace {
            options: Options { limits, is_for_editor: true, may_use_network: false, ..Options::default() },
            folders: BTreeSet::new(),
            inventory: Inventory::default(),
            buffers: BTreeMap::new(),
            projects: BTreeMap::new(),
            homes: HashMap::new(),
            revision: 0,
        }
    }

    /// It takes effect with the next [`Self::reload`].
    pub fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added);
    }

    /// Reads everything from disk again.
    pub fn reload(&mut self) {
        self.revision += 1;
        self.inventory = Inventory::of(&self.folders, &self.options);
        for (path, buffer) in &mut self.buffers {
            buffer.canonical = canonical(path, &self.options);
        }
        self.load(|_| true);
    }

    pub fn open(&mut self, path: &Path, version: i32, text: &str) {
        if copies::name(path).is_some() {
            return;
        }
        self.revision += 1;
        let canonical = canonical(path, &self.options);
        // A folder that the editor has open is judged by itself, even if a project depends on it.
        let is_in_folder = !is_cached(&canonical) && self.is_in_folder(path);
        let is_known = self.homes.contains_key(path);
        let is_borrowed =
            !is_known && !is_in_folder && self.projects.values().any(|project| project.borrows(&canonical));
        self.buffers.insert(path.to_owned(), Buffer { version, text: text.into(), canonical, is_borrowed });
        // An editor that watches no files has not told us of a dependency that was fetched or mended since.
        let has_failed = |project: &Project| !project.failures.is_empty();
        // The path of a document that has just been opened may be the better name for a file with links to it.
        if self.take_text(path) || !is_known || self.other_name(path).is_some() {
            self.load_around(&[path]);
        }
        if self.projects.values().any(has_failed) {
            self.load(has_failed);
        }
    }

    /// The text of an open document.
    pub fn text(&self, path: &Path) -> Option<&str> {
        self.buffers.get(path).map(|buffer| &*buffer.text)
    }

    /// Gives an open document a new text.
    pub fn edit(&mut self, path: &Path, version: i32, text: &str) {
        let Some(buffer) = self.buffers.get_mut(path) else { return };
        self.revision += 1;
        buffer.version = version;
        buffer.text = text.into();
        if self.take_text(path) {
            self.load_around(&[path]);
        }
    }

    pub fn close(&mut self, path: &Path) {
        if self.buffers.remove(path).is_some() {
            self.revision += 1;
            self.inventory.notice(path, &self.options);
            if self.take_text(path) || !self.inventory.files.contains(path) {
                self.load_around(&[path]);
            }
        }
    }

    /// These files or folders were created, changed or deleted on disk.
    pub fn notice(&mut self, paths: &[PathBuf]) {
        self.revision += 1;
        let mut unsettled = Vec::new();
        for path in paths.iter().filter(|path| path.is_absolute() && !is_cached(path)) {
            let is_source = path.extension().is_some_and(|extension| extension == "comp");
            if is_source && !self.options.file_system.is_folder(path) {
                let has_come_or_gone = self.inventory.notice(path, &self.options);
                if self.take_text(path) || has_come_or_gone {
                    unsettled.push(path.as_path());
                }
            } else if path.ends_with(LOCK) {
                unsettled.push(path);
            } else if path.ends_with(MANIFEST) || self.inventory.is_outdated_by(path, &self.options) {
                return self.reload();
            }
        }
        if !unsettled.is_empty() {
            self.load_around(&unsettled);
        }
    }

    fn is_in_folder(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        self.buffers.get(path).map_or_else(|| canonical(path, &self.options), |buffer| buffer.canonical.clone())
    }

    /// The text of a file, from its buffer or else from the disk, and where it could not be decoded.
    fn read(&self, path: &Path, canonical: &Path) -> Option<(Arc<str>, Option<usize>)> {
        let on_disk = || self.options.file_system.is_file(path).then(|| self.options.read_text(path).ok())?;
        let buffer =
            self.buffers.get(path).or_else(|| self.buffers.values().find(|buffer| buffer.canonical == canonical));
        let Some(buffer) = buffer else { return on_disk().map(|text| (text.content.into(), text.damage)) };
        // An editor shows undecodable bytes as this character, and they stay on disk until it saves.
        let replaced = buffer.text.find(char::REPLACEMENT_CHARACTER);
        Some((buffer.text.clone(), replaced.filter(|_| on_disk().is_some_and(|text| text.damage.is_some()))))
    }

    /// Hands a file's present text to the projects that have the file. Gives whether others may need it now, or
    /// these no longer.
    fn take_text(&mut self, path: &Path) -> bool {
        let canonical = self.canonical(path);
        let Some((text, damage)) = self.read(path, &canonical) else { return true };
        let has_package = |text: &str| package_of(text).is_some();
        let mut had_package = None;
        // The innermost root comes first, because the work that an edit cancels is most likely there.
        let (judging, overviews): (Vec<_>, Vec<_>) =
            self.projects.iter_mut().rev().partition(|(scope, _)| scope.judges());
        for (_, project) in judging.into_iter().chain(overviews) {
            let Some(file) = project.file(&canonical) else { continue };
            had_package.get_or_insert_with(|| has_package(file.text(&project.sources().db)));
            project.edit(&canonical, &text, damage, self.revision);
        }
        had_package != Some(has_package(&text))
    }

    /// Loads the projects again that may gain or lose one of these files.
    fn load_around(&mut self, paths: &[&Path]) {
        // A link is found in its own folder, whatever it leads to.
        let in_its_folder = |path: &Path| Some(canonical(path.parent()?, &self.options).join(path.file_name()?));
        let paths: Vec<PathBuf> =
            paths.iter().flat_map(|path| [Some(self.canonical(path)), in_its_folder(path)]).flatten().collect();
        self.load(|project| paths.iter().any(|path| project.sources().may_reach(path)));
    }

    /// Assigns every file to its scope. Loads the projects whose members that changes, and those that are outdated.
    fn load(&mut self, is_outdated: impl Fn(&Project) -> bool) {
        let options = self.options_with_buffers();
        let mut files = BTreeSet::new();
        for (path, _) in self.buffers.iter().filter(|(_, buffer)| !buffer.is_borrowed) {
            if path.is_absolute() {
                self.inventory.add_project_of(path, &options);
            }
            files.insert(path.as_path());
        }
        files.extend(self.inventory.files.iter().map(PathBuf::as_path));

        let mut earlier_projects = std::mem::take(&mut self.projects);
        self.homes.clear();
        for (scope, members) in scopes::assign(&files, &self.folders, &options) {
            if scope.judges() {
                self.homes.extend(members.iter().map(|member| (member.clone(), scope.clone())));
            }
            let project = match earlier_projects.remove(&scope) {
                Some(project) if project.members == members && !is_outdated(&project) => project,
                earlier => Project::load(&scope, members, earlier, self.revision, &options),
            };
            self.projects.insert(scope, project);
        }

        let spellings = self.spellings();
        self.projects.values_mut().for_each(|project| project.name_files(&spellings, self.revision));
        // The loader makes all line ends alike, but the editor's offsets count in the text as it is.
        for path in self.buffers.keys().cloned().collect::<Vec<_>>() {
            self.take_text(&path);
        }
        self.adopt_orphans();
    }

    /// An open file of a dependency that no project has any longer is judged by itself.
    fn adopt_orphans(&mut self) {
        let mut has_orphans = false;
        for buffer in self.buffers.values_mut().filter(|buffer| buffer.is_borrowed) {
            buffer.is_borrowed = self.projects.values().any(|project| project.borrows(&buffer.canonical));
            has_orphans |= !buffer.is_borrowed;
        }
        if has_orphans {
            self.load(|_| false);
        }
    }

    fn options_with_buffers(&self) -> Options {
        let mut overlay = Overlay::over(self.options.file_system.clone());
        for (path, buffer) in self.buffers.iter().filter(|(path, _)| path.is_absolute()) {
            overlay.insert(path, buffer.text.clone());
        }
        Options { file_system: Arc::new(overlay), ..self.options.clone() }
    }

    /// The editor's paths for each canonical path. Those of open documents come first, then those in its folders, and
    /// among equals the one without links.
    fn spellings(&self) -> HashMap<PathBuf, Vec<PathBuf>> {
        let mut spellings: HashMap<PathBuf, Vec<PathBuf>> = HashMap::new();
        for path in self.inventory.files.iter().chain(self.buffers.keys()) {
            spellings.entry(self.canonical(path)).or_default().push(path.clone());
        }
        for (canonical, paths) in &mut spellings {
            paths.sort_by_key(|path| (!self.buffers.contains_key(path), !self.is_in_folder(path), path != canonical));
            paths.dedup();
        }
        spellings
    }
}

/// The canonical path that a file has, or would have if it were saved. A mere name stays as it is.
fn canonical(path: &Path, options: &Options) -> PathBuf {
    if path.is_absolute() { Overlay::over(options.file_system.clone()).identity(path) } else { path.to_owned() }
}
