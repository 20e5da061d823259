//! Loading source files, and the packages and dependencies that they may use.

use crate::dependencies::{problem_diagnostics, resolve_and_lock};
use crate::nearby::{MOST_ENTRIES, Nearby, package_sources};
use crate::options::Options;
use crate::overlay::Overlay;
use crate::paths::shortened;
use crate::refusal::Refusal;
use crate::resolver::Renewal;
use crate::search::{is_project, root_of};
use compsim_check::{
    Code, Database, Dependencies, Diagnostic, File, Item, Location, Stylesheets, Workspace, file_diagnostics,
    file_items, has_dependencies, imported_files, standalone_text, stylesheet_of,
};
use compsim_grammar::{DAMAGED, Text, package_of};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub fn undecodable(file: File, offset: usize) -> Diagnostic {
    let location = Location::File(file, offset, offset + char::REPLACEMENT_CHARACTER.len_utf8());
    Diagnostic::new(Code::Syntax, location, DAMAGED).help("save the file as UTF-8")
}

/// Files that look their packages up in one folder.
///
/// A clone is cheap and can go to another thread, since it shares the database and all that was worked out in it. But
/// a change to the database waits until every other clone is dropped, so finish loading before you clone.
#[derive(Clone)]
pub struct Sources {
    pub db: Database,
    /// The files that were asked for. The database also has those that were found for them.
    pub files: Vec<File>,
    pub dependencies: Arc<Dependencies>,
    /// What is wrong with the manifest or the dependencies.
    pub unresolved: Vec<Diagnostic>,
    options: Options,
    root: PathBuf,
    /// The canonical path of every file that has been read.
    loaded: Arc<HashSet<PathBuf>>,
    /// The files that could not be decoded, with the place of the first bad character.
    damaged: HashMap<File, usize>,
    has_packages: bool,
    /// Whether the folder was too large to be searched whole.
    is_cut_short: bool,
}

impl Sources {
    fn empty(options: &Options) -> Sources {
        Sources {
            db: options.database(),
            files: Vec::new(),
            dependencies: Arc::default(),
            unresolved: Vec::new(),
            options: options.clone(),
            root: PathBuf::new(),
            loaded: Arc::default(),
            damaged: HashMap::new(),
            has_packages: true,
            is_cut_short: false,
        }
    }

    /// Some files that look their packages up in `root`.
    pub fn open(root: PathBuf, paths: &[PathBuf], options: &Options) -> Result<Sources, Refusal> {
        let mut loaded = HashSet::new();
        let distinct =
            paths.iter().filter(|path| loaded.insert(options.file_system.canonical(path).unwrap_or_default()));
        let texts = distinct.map(|path| Ok((path.display().to_string(), options.read_text(path)?)));
        let texts = texts.collect::<Result<Vec<_>, Refusal>>()?;
        let mut sources = Sources { root, loaded: Arc::new(loaded), has_packages: false, ..Sources::empty(options) };
        sources.files = sources.add(texts);
        if is_project(&*options.file_system, &sources.root) {
            sources.load_dependencies()?;
        }
        if !sources.has_packages && sources.files.iter().any(|&file| sources.needs_packages(file)) {
            sources.load_packages();
        }
        Ok(sources)
    }

    /// One file, in its project or else in its folder.
    pub fn of_file(file: &Path, options: &Options) -> Result<Sources, Refusal> {
        Sources::open(root_of(&*options.file_system, file)?, &[file.to_owned()], options)
    }

    /// A model that is given as a string. It is loaded as if it were saved as `file`, which need not exist.
    pub fn of_text(file: &Path, text: &str, options: &Options) -> Result<Sources, Refusal> {
        let mut overlay = Overlay::over(options.file_system.clone());
        overlay.insert(file, text);
        Sources::of_file(file, &Options { file_system: Arc::new(overlay), ..options.clone() })
    }

    /// The files of a built simulator, of which the first is the model's own. Nothing is looked for on disk.
    pub fn embedded(files: Vec<(String, String)>, dependencies: Dependencies, options: &Options) -> Sources {
        let mut sources = Sources::empty(options);
        sources.files = sources.db.add_files(files).into_iter().take(1).collect();
        sources.db.set_dependencies(dependencies);
        // The simulator is the file that holds these sources, so no output may replace it.
        let program = std::env::current_exe().and_then(|program| program.canonicalize());
        sources.loaded = Arc::new(program.into_iter().collect());
        sources
    }

    /// The same model without dependencies: their files have become its own, under the same paths.
    ///
    /// The model must have no errors. Its names are rewritten, so `stylesheets` must not remember earlier results.
    pub fn standalone(self, stylesheets: Option<Arc<dyn Stylesheets>>) -> Sources {
        if !has_dependencies(&self.db) {
            return self;
        }
        let db = &self.db;
        let all = Workspace::get(db).files(db);
        let mut sources = Sources::empty(&Options { stylesheets, ..self.options.clone() });
        let added = sources.db.add_files(all.iter().map(|&file| (file.path(db).to_owned(), standalone_text(db, file))));
        let successors: HashMap<File, File> = all.iter().copied().zip(added).collect();
        let files = self.files.iter().map(|file| successors[file]).collect();
        Sources { files, dependencies: self.dependencies, loaded: self.loaded, ..sources }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Whether the file comes from a dependency, also after [`Self::standalone`].
    pub fn is_borrowed(&self, file: File) -> bool {
        let mut borrowed = self.dependencies.projects.iter().flat_map(|project| &project.files);
        borrowed.any(|(path, _)| path == file.path(&self.db))
    }

    /// Whether the path names a file that has been read, and so must not be overwritten.
    pub fn contains(&self, path: &Path) -> bool {
        self.options.file_system.canonical(path).is_ok_and(|path| self.loaded.contains(&path))
    }

    /// Leaves what they would add unknown, so that no XSLT processor is needed.
    pub fn ignore_stylesheets(&mut self) {
        self.options.stylesheets = None;
        self.db.set_stylesheets(None);
    }

    fn load_dependencies(&mut self) -> Result<(), Refusal> {
        let resolved = resolve_and_lock(&self.root, Renewal::Of(&[]), &self.options)?;
        self.unresolved = problem_diagnostics(&self.db, resolved.problems);
        let mut dependencies = resolved.dependencies;
        if !dependencies.links.is_empty() {
            // The project's own packages come before those of its dependencies, so all of them must be known.
            self.load_packages();
            for (path, _) in dependencies.projects.iter_mut().flat_map(|project| &mut project.files) {
                Arc::make_mut(&mut self.loaded).insert(PathBuf::from(&path));
                *path = shortened(Path::new(path)).display().to_string();
            }
            self.db.set_dependencies(dependencies.clone());
        }
        self.dependencies = Arc::new(dependencies);
        Ok(())
    }

    fn needs_packages(&self, file: File) -> bool {
        let db = &self.db;
        package_of(file.text(db)).is_some()
            // A stylesheet may name the components of any package.
            || file_items(db, file).iter().any(|&item| stylesheet_of(db, item).is_some())
            || file_diagnostics(db, file).iter().any(|diagnostic| diagnostic.code == Code::UnknownName)
    }

    /// Searches the folder for packages. A file that needs none never pays for this. Gives whether this was the
    /// first search, which changes the database.
    pub fn load_packages(&mut self) -> bool {
        if std::mem::replace(&mut self.has_packages, true) {
            return false;
        }
        let file_system = &*self.options.file_system;
        let Nearby { files, is_cut_short } = package_sources(file_system, &self.root);
        self.is_cut_short = is_cut_short;
        let loaded = Arc::make_mut(&mut self.loaded);
        let unread = files.into_iter().filter(|path| file_system.canonical(path).is_ok_and(|path| loaded.insert(path)));
        // A file that cannot be read declares no package that could be found, and its users are told so.
        let texts = unread
            .filter_map(|path| Some((shortened(&path).display().to_string(), self.options.read_text(&path).ok()?)));
        let packaged = texts.filter(|(_, text)| package_of(&text.content).is_some()).collect();
        self.add(packaged);
        true
    }

    fn add(&mut self, texts: Vec<(String, Text)>) -> Vec<File> {
        let damages: Vec<_> = texts.iter().map(|(_, text)| text.damage).collect();
        let files = self.db.add_files(texts.into_iter().map(|(path, text)| (path, text.content)));
        self.damaged.extend(files.iter().zip(damages).filter_map(|(&file, damage)| Some((file, damage?))));
        files
    }

    /// The diagnostics of the files and all that they import, apart from the instantiation of one component.
    pub fn check(&self, except: Option<Item>) -> Vec<Diagnostic> {
        if !self.unresolved.is_empty() {
            return self.unresolved.clone();
        }
        let files = imported_files(&self.db, self.files.iter().copied());

        // Whatever else seems wrong may only follow from the encoding.
        let damages: Vec<_> =
            files.iter().filter_map(|&file| Some(undecodable(file, *self.damaged.get(&file)?))).collect();
        let mut found =
            if damages.is_empty() { compsim_elaborate::check_files(&self.db, &files, except) } else { damages };
        if self.is_cut_short {
            let message = format!("only the nearest {MOST_ENTRIES} files and folders were searched for packages");
            let help = "move the model to a folder of its own, or add a `comp.toml` to have all searched";
            found.push(Diagnostic::new(Code::CheckCutShort, Location::CommandLine, message).help(help));
        }
        found
    }
}
