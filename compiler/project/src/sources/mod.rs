//! Loading source files, and the packages and dependencies that they may use.

mod editing;

use crate::dependencies::{problem_diagnostics, resolve_and_lock};
use crate::nearby::{MOST_ENTRIES, Nearby, package_sources};
use crate::options::Options;
use crate::overlay::Overlay;
use crate::paths::shortened;
use crate::problem::Problem;
use crate::refusal::Refusal;
use crate::resolver::{Renewal, Resolved};
use crate::search::{is_project, root_of};
use compsim_check::{
    Code, Database, Dependencies, Diagnostic, File, Item, ItemKind, Location, Stylesheets, Workspace, experiment,
    file_diagnostics, file_items, find_item, has_dependencies, imported_files, standalone_text, stylesheet_of,
};
use compsim_elaborate::check_files;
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
    /// The canonical path of each file in the database that has one.
    paths: Arc<HashMap<File, PathBuf>>,
    dependency_folders: Vec<PathBuf>,
    /// What `unresolved` was made from.
    problems: Vec<Problem>,
    /// The files that could not be decoded, with the place of the first bad character.
    damaged: HashMap<File, usize>,
    has_packages: bool,
    /// Whether the folder was too large to be searched whole.
    is_cut_short: bool,
    /// A warning for each file in which no package could be looked for.
    unreadable: Vec<Diagnostic>,
}

/// A file that has been read, but is not in the database yet.
struct Source {
    /// How messages name it.
    name: String,
    canonical: PathBuf,
    text: Text,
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
            paths: Arc::default(),
            dependency_folders: Vec::new(),
            problems: Vec::new(),
            damaged: HashMap::new(),
            has_packages: true,
            is_cut_short: false,
            unreadable: Vec::new(),
        }
    }

    fn in_folder(root: PathBuf, options: &Options) -> Sources {
        Sources { root, has_packages: false, ..Sources::empty(options) }
    }

    /// Some files that look their packages up in `root`.
    pub fn open(root: PathBuf, paths: &[PathBuf], options: &Options) -> Result<Sources, Refusal> {
        let mut sources = Sources::in_folder(root, options);
        let named = paths.iter().filter_map(|path| sources.read_once(path, path).transpose());
        let named = named.collect::<Result<_, _>>()?;
        sources.files = sources.add(named);
        if is_project(&*options.file_system, &sources.root) {
            sources.add_dependencies(resolve_and_lock(&sources.root, Renewal::Of(&[]), options)?);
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
        let program = compsim_platform::own_executable().and_then(|program| program.canonicalize());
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

    fn add_dependencies(&mut self, Resolved { mut dependencies, folders, problems, .. }: Resolved) {
        self.unresolved = problem_diagnostics(&self.db, problems.clone());
        self.problems = problems;
        self.dependency_folders = folders;
        if !dependencies.links.is_empty() {
            // The project's own packages come before those of its dependencies, so all of them must be known.
            self.load_packages();
            let mut paths = Vec::new();
            for (name, _) in dependencies.projects.iter_mut().flat_map(|project| &mut project.files) {
                paths.push(PathBuf::from(&name));
                *name = shortened(Path::new(name)).display().to_string();
            }
            Arc::make_mut(&mut self.loaded).extend(paths.iter().cloned());
            let files = self.db.set_dependencies(dependencies.clone());
            Arc::make_mut(&mut self.paths).extend(files.into_iter().zip(paths));
        }
        self.dependencies = Arc::new(dependencies);
    }

    fn needs_packages(&self, file: File) -> bool {
        let db = &self.db;
        package_of(file.text(db)).is_some()
            // A stylesheet may name the components of any package.
            || file_items(db, file).iter().any(|&item| stylesheet_of(db, item).is_some())
            || file_diagnostics(db, file).iter().any(|diagnostic| diagnostic.code == Code::UnknownName)
            // The values of an experiment are checked only when it is instantiated.
            || file_items(db, file).iter().filter(|item| item.kind(db) == ItemKind::Experiment).any(|&item| {
                let design = &experiment(db, item).value.design;
                let fixed = design.settings.iter().chain(&design.until).chain(&design.warmup).map(|wish| &wish.value);
                let swept = design.sweeps.iter().flat_map(|sweep| &sweep.value);
                fixed.chain(swept).any(|value| self.may_name_a_package(file, value))
            })
    }

    /// Whether a value has a name with dots whose start means nothing in this file so far.
    pub fn may_name_a_package(&self, file: File, value: &str) -> bool {
        let is_unknown = |name: &String| {
            name.split('.').next().is_some_and(|start| start != "std" && find_item(&self.db, file, start).is_none())
        };
        let has_name = value.contains('.') && value.contains(char::is_alphabetic);
        has_name && compsim_grammar::parse(value, self.options.limits).dotted_names.iter().any(is_unknown)
    }

    /// Searches the folder for packages. A file that needs none never pays for this. Gives whether this was the
    /// first search, which changes the database.
    pub fn load_packages(&mut self) -> bool {
        if std::mem::replace(&mut self.has_packages, true) {
            return false;
        }
        let Nearby { files, is_cut_short } = package_sources(&*self.options.file_system, &self.root);
        self.is_cut_short = is_cut_short;
        let mut packaged = Vec::new();
        for path in &files {
            match self.read_once(path, &shortened(path)) {
                Ok(source) => packaged.extend(source.filter(|source| package_of(&source.text.content).is_some())),
                // It may hold a default implementation, so the model could run without it and give other results.
                Err(Refusal(cause)) => {
                    let warning = Diagnostic::new(Code::CheckCutShort, Location::CommandLine, cause.message);
                    self.unreadable.push(warning.help("any package in that file is left out"));
                }
            }
        }
        self.add(packaged);
        true
    }

    /// Gives `None` if the file has been read before, by this path or through a link.
    fn read_once(&mut self, path: &Path, name: &Path) -> Result<Option<Source>, Refusal> {
        let canonical = self.options.file_system.canonical(path).unwrap_or(path.to_owned());
        if !Arc::make_mut(&mut self.loaded).insert(canonical.clone()) {
            return Ok(None);
        }
        Ok(Some(Source { name: name.display().to_string(), canonical, text: self.options.read_text(path)? }))
    }

    fn add(&mut self, mut sources: Vec<Source>) -> Vec<File> {
        let texts = sources.iter_mut().map(|source| (source.name.clone(), std::mem::take(&mut source.text.content)));
        let files = self.db.add_files(texts);
        for (&file, source) in files.iter().zip(sources) {
            self.damaged.extend(source.text.damage.map(|offset| (file, offset)));
            Arc::make_mut(&mut self.paths).insert(file, source.canonical);
        }
        files
    }

    /// The diagnostics of the files and all that they import, apart from the instantiation of one component.
    pub fn check(&self, except: Option<Item>) -> Vec<Diagnostic> {
        if !self.unresolved.is_empty() {
            return self.unresolved.clone();
        }
        let files = imported_files(&self.db, self.files.iter().copied());
        let damages = self.damages(&files);
        let mut found = if damages.is_empty() { check_files(&self.db, &files, except) } else { damages };
        found.extend(self.is_cut_short.then(|| cut_short(Location::CommandLine)));
        found.extend(self.unreadable.iter().cloned());
        found
    }

    /// Where there are any of these, they are reported alone: whatever else seems wrong may follow from the encoding.
    fn damages(&self, files: &[File]) -> Vec<Diagnostic> {
        files.iter().filter_map(|&file| Some(undecodable(file, *self.damaged.get(&file)?))).collect()
    }
}

fn cut_short(location: Location) -> Diagnostic {
    let message = format!("only the nearest {MOST_ENTRIES} files and folders were searched for packages");
    let help = "move the model to a folder of its own, or add a `comp.toml` to have all searched";
    Diagnostic::new(Code::CheckCutShort, location, message).help(help)
}
