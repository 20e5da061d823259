//! The files that the server knows: those on disk, overlaid by the editor's buffers.

use crate::copies;
use crate::dependencies::Borrowed;
use crate::lines::Lines;
use compsim_check::{Database, File, standard_files};
use compsim_limits::Limits;
use compsim_project::{Disk, FileSystem, MANIFEST, Options, is_shader, project_above, source_files};
use compsim_project::{LOCK, is_cached};
use lsp_types::{Diagnostic, TextDocumentContentChangeEvent, Url};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

/// Files that look their packages up together: those under one `comp.toml`, or else in one folder of the editor.
struct Project {
    db: Database,
    /// A file's path in the database is its URL.
    files: HashMap<Url, File>,
    borrowed: Borrowed,
}

pub struct Buffer {
    pub version: i32,
    /// As the client spells it.
    pub url: Url,
}

#[derive(Default)]
pub struct Workspace {
    pub limits: Limits,
    pub folders: Vec<PathBuf>,
    projects: BTreeMap<PathBuf, Project>,
    pub buffers: HashMap<Url, Buffer>,
}

/// Clients differ in what they escape.
pub fn normalized(url: &Url) -> Url {
    file_path(url).and_then(|path| Url::from_file_path(path).ok()).unwrap_or(url.clone())
}

fn file_path(url: &Url) -> Option<PathBuf> {
    url.to_file_path().ok().filter(|_| url.scheme() == "file")
}

fn read_source(path: &Path, limits: Limits) -> Option<String> {
    let text = path.is_file().then(|| Disk.read_text(path, limits).ok())??.content;
    (!is_shader(&text)).then_some(text)
}

fn database(limits: Limits) -> Database {
    Options { limits, is_for_editor: true, ..Options::default() }.database()
}

impl Workspace {
    /// A view of the file's project, which the next edit to that project cancels.
    pub fn snapshot(&self, url: &Url) -> Option<(Database, File)> {
        if let Some(name) = copies::name(url) {
            let db = self.projects.values().next().map_or_else(|| database(self.limits), |project| project.db.clone());
            let file = standard_files(&db).iter().copied().find(|file| file.standard_name(&db) == Some(name))?;
            return Some((db, file));
        }
        let url = normalized(url);
        let own = self.projects.values().map(|project| (project, project.files.get(&url)));
        let borrowed = self.projects.values().map(|project| (project, project.borrowed.files(&url).first()));
        own.chain(borrowed).find_map(|(project, file)| file.map(|&file| (project.db.clone(), file)))
    }

    /// What is wrong with manifests, lock files and the dependencies that they name.
    pub fn unresolved(&self) -> HashMap<Url, Vec<Diagnostic>> {
        self.projects.values().flat_map(|project| project.borrowed.problems.clone()).collect()
    }

    /// Resolves the dependencies of some projects, and overlays their files with the editor's buffers.
    fn resolve(&mut self, is_due: impl Fn(&Path, &Project) -> bool) {
        let due: Vec<PathBuf> =
            self.projects.iter().filter(|(root, it)| is_due(root, it)).map(|it| it.0.clone()).collect();
        for root in due.into_iter().filter(|root| root.join(MANIFEST).is_file()) {
            let texts = self.buffers.keys().filter_map(|url| Some((url.clone(), self.text(url)?))).collect();
            if let Some(project) = self.projects.get_mut(&root) {
                project.borrowed = Borrowed::resolve(&root, &mut project.db, &texts);
            }
        }
    }

    pub fn roots(&self) -> Vec<PathBuf> {
        self.projects.keys().cloned().collect()
    }

    pub fn project(&self, root: &Path) -> Option<Database> {
        self.projects.get(root).map(|project| project.db.clone())
    }

    /// The root of the project that a file belongs to, and whether all its files are of interest.
    fn root_of(&self, url: &Url) -> (PathBuf, bool) {
        let Some(path) = file_path(url) else { return (PathBuf::from(url.as_str()), false) };
        let folder = self.folders.iter().filter(|folder| path.starts_with(folder)).min().cloned();
        project_above(&Disk, &path)
            .or(folder)
            .map_or_else(|| (path.parent().unwrap_or(&path).to_owned(), false), |root| (root, true))
    }

    /// Forgets what was read from disk, and reads the editor's folders again.
    pub fn reload(&mut self) {
        let texts: Vec<(Url, String)> =
            self.buffers.keys().filter_map(|url| Some((url.clone(), self.text(url)?))).collect();
        self.projects.clear();
        for folder in self.folders.clone() {
            source_files(&Disk, &folder, true)
                .filter_map(|path| Url::from_file_path(path).ok())
                .for_each(|url| self.read(&url));
        }
        texts.into_iter().for_each(|(url, text)| self.set(url, text));
    }

    fn text(&self, url: &Url) -> Option<String> {
        self.snapshot(url).map(|(db, file)| file.text(&db).to_owned())
    }

    fn set(&mut self, url: Url, text: String) {
        let mut is_borrowed = false;
        for Project { db, borrowed, .. } in self.projects.values_mut() {
            is_borrowed |= borrowed.edit(db, &url, &text);
        }
        if let Some((file, project)) =
            self.projects.values_mut().find_map(|project| Some((*project.files.get(&url)?, project)))
        {
            if file.text(&project.db) != text {
                project.db.edit(file, text);
            }
            return;
        }
        let (root, is_whole) = self.root_of(&url);
        // A folder that the editor has open is a project of its own, even if another depends on it.
        let is_in_folder = |path: PathBuf| !is_cached(&path) && self.folders.iter().any(|it| path.starts_with(it));
        if is_borrowed && !file_path(&url).is_some_and(is_in_folder) {
            return;
        }
        let mut texts = vec![(url, text)];
        // A stray file may lie in a huge folder, which is searched only if the file needs packages.
        let is_import = |line: &str| line.starts_with("use ") && !line.starts_with("use std.");
        let needs_packages = texts[0].1.lines().any(|line| is_import(line) || line.starts_with("package "));
        if !self.projects.contains_key(&root) && (is_whole || needs_packages) && root.is_absolute() {
            let others = compsim_project::package_sources(&Disk, &root)
                .files
                .into_iter()
                .filter_map(|path| Some((Url::from_file_path(&path).ok()?, read_source(&path, self.limits)?)));
            let is_known =
                |url: &Url| *url == texts[0].0 || self.projects.values().any(|project| project.files.contains_key(url));
            let others: Vec<_> = others
                .filter(|(url, text)| !is_known(url) && (is_whole || compsim_grammar::package_of(text).is_some()))
                .collect();
            texts.extend(others);
            // Which of two namesakes counts as the first must not depend on which was opened.
            texts.sort();
        }
        let is_new = !self.projects.contains_key(&root);
        let limits = self.limits;
        let empty = || Project { db: database(limits), files: HashMap::new(), borrowed: Borrowed::default() };
        let project = self.projects.entry(root.clone()).or_insert_with(empty);
        let (urls, sources): (Vec<Url>, Vec<_>) =
            texts.into_iter().map(|(url, text)| (url.clone(), (url.to_string(), text))).unzip();
        project.files.extend(urls.into_iter().zip(project.db.add_files(sources)));
        self.resolve(|other, _| is_new && other == root);
    }

    fn remove(&mut self, url: &Url) {
        for project in self.projects.values_mut() {
            if let Some(file) = project.files.remove(url) {
                project.db.remove_file(file);
            }
        }
        self.projects.retain(|_, project| !project.files.is_empty());
    }

    /// Takes the file as it is on disk, unless the editor has it open.
    fn read(&mut self, url: &Url) {
        if !self.buffers.contains_key(url) && copies::name(url).is_none() {
            match file_path(url).and_then(|path| read_source(&path, self.limits)) {
                Some(text) => self.set(url.clone(), text),
                None => self.remove(url),
            }
        }
    }

    pub fn open(&mut self, url: &Url, version: i32, text: String) {
        if copies::name(url).is_none() {
            // An editor that watches no files has not told us of a dependency that was fetched or mended since.
            self.resolve(|_, project| !project.borrowed.problems.is_empty());
            self.buffers.insert(normalized(url), Buffer { version, url: url.clone() });
            self.set(normalized(url), text);
        }
    }

    pub fn edit(&mut self, url: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let url = normalized(url);
        let (Some(mut text), Some(buffer)) = (self.text(&url), self.buffers.get_mut(&url)) else { return };
        buffer.version = version;
        for change in changes {
            let range = change.range.map_or(0..text.len(), |range| {
                let lines = Lines::of(&text);
                let ends = [range.start, range.end].map(|position| lines.offset(&text, position));
                ends[0].min(ends[1])..ends[0].max(ends[1])
            });
            text.replace_range(range, &change.text);
        }
        self.set(url, text);
    }

    pub fn close(&mut self, url: &Url) {
        let url = normalized(url);
        self.buffers.remove(&url);
        let is_borrowed = self.projects.values().any(|project| !project.borrowed.files(&url).is_empty());
        if is_borrowed || self.root_of(&url).1 { self.read(&url) } else { self.remove(&url) }
    }

    /// Something was created, changed or deleted on disk.
    pub fn notice(&mut self, url: &Url) {
        let (url, Some(path)) = (normalized(url), file_path(url)) else { return };
        let inside = format!("{}/", url.as_str().trim_end_matches('/'));
        let was_folder = || {
            self.projects
                .values()
                .flat_map(|project| project.files.keys())
                .any(|known| known.as_str().starts_with(&inside))
        };
        let below_folder = self.folders.iter().find_map(|folder| path.strip_prefix(folder).ok());
        if below_folder.is_some_and(|rest| {
            rest.iter().any(|name| name == "node_modules" || name.as_encoded_bytes().starts_with(b"."))
        }) || is_cached(&path)
        {
            return;
        }
        if path.extension().is_some_and(|extension| extension == "comp") && !path.is_dir() {
            self.read(&url);
            self.resolve(|_, project| project.borrowed.may_lack_or_lose(&url, &path));
        } else if path.ends_with(LOCK) {
            self.resolve(|root, _| Some(root) == path.parent());
        } else if path.ends_with(MANIFEST)
            || if path.is_dir() {
                !was_folder() && source_files(&Disk, &path, true).next().is_some()
            } else {
                was_folder()
            }
        {
            self.reload();
        }
    }
}
