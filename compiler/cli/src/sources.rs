//! Reading source files, and finding the packages that they may use.

use crate::dependencies;
use crate::output::Refusal;
use crate::stylesheets::{KnownResult, Results};
use compsim_check::{
    Code, Database, Dependencies, Diagnostic, File, Item, Location, Workspace, file_items, has_dependencies,
    imported_files, standalone_text,
};
use compsim_files::{DAMAGED, MANIFEST, MOST_ENTRIES, Nearby, Text, package_sources, source_files};
use compsim_project::Renewal;
use compsim_runtime::time::Resolution;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

pub fn read_text(path: &Path) -> Result<Text, Refusal> {
    Text::read(path).map_err(|error| Refusal::of_file("read", path, error))
}

/// The file that a path names, or the sources in a folder and below, apart from those of dependencies.
pub fn named_files(path: &Path) -> Result<Vec<PathBuf>, Refusal> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_shader = |file: &PathBuf| Text::read(file).is_ok_and(|text| compsim_files::is_shader(&text.content));
    let mut files: Vec<PathBuf> = source_files(path, true).filter(|file| !is_shader(file)).collect();
    dependencies::leave_out(path, &mut files);
    if files.is_empty() {
        Err(Refusal::new(format!("there is no .comp file in `{}`", path.display())))
    } else {
        Ok(files)
    }
}

/// For a bare name, the working folder.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn undecodable(file: File, offset: usize) -> Diagnostic {
    let location = Location::File(file, offset, offset + char::REPLACEMENT_CHARACTER.len_utf8());
    Diagnostic::new(Code::Syntax, location, DAMAGED).help(SAVE_AS_UTF8)
}

/// The root of the file's project, if it has one.
pub fn project_root(file: &Path) -> Result<Option<PathBuf>, Refusal> {
    let absolute = file.canonicalize().map_err(|error| Refusal::of_file("read", file, error))?;
    Ok(compsim_files::project_root(&absolute))
}

/// The path relative to the working folder, if it lies below that.
pub fn shortened(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(&here).or_else(|_| path.strip_prefix(".")).unwrap_or(path).to_owned()
}

/// Files that look their packages up in one folder.
pub struct Sources {
    pub db: Database,
    pub files: Vec<File>,
    pub stylesheets: Arc<Results>,
    pub dependencies: Dependencies,
    /// What is wrong with the manifest or the dependencies.
    pub unresolved: Vec<Diagnostic>,
    root: PathBuf,
    loaded: HashSet<PathBuf>,
    /// The files that could not be decoded, with the place of the first bad character.
    damaged: HashMap<File, usize>,
    has_packages: bool,
    /// Whether the folder was too large to be searched whole.
    is_cut_short: bool,
}

impl Sources {
    fn empty(resolution: Resolution, stylesheets: Results) -> Sources {
        let mut db = Database::new(resolution);
        let stylesheets = Arc::new(stylesheets);
        db.set_stylesheets(Some(stylesheets.clone()));
        let (files, dependencies, unresolved, root, loaded, damaged) = Default::default();
        Sources {
            db,
            files,
            stylesheets,
            dependencies,
            unresolved,
            root,
            loaded,
            damaged,
            has_packages: true,
            is_cut_short: false,
        }
    }

    pub fn open(root: PathBuf, paths: &[PathBuf], resolution: Option<Resolution>) -> Result<Sources, Refusal> {
        let mut loaded = HashSet::new();
        let distinct = paths.iter().filter(|path| loaded.insert(path.canonicalize().unwrap_or_default()));
        let texts = distinct
            .map(|path| Ok((path.display().to_string(), read_text(path)?)))
            .collect::<Result<Vec<_>, Refusal>>()?;
        let uses_packages = texts.iter().any(|(_, text)| compsim_grammar::package_of(&text.content).is_some());
        let empty = Sources::empty(resolution.unwrap_or_default(), Results::computed());
        let mut sources = Sources { root, loaded, has_packages: false, ..empty };
        sources.files = sources.add(texts);
        if sources.root.join(MANIFEST).is_file() {
            sources.load_dependencies()?;
        }
        let mut diagnostics = sources.files.iter().flat_map(|&file| compsim_check::file_diagnostics(&sources.db, file));
        let mut items = sources.files.iter().flat_map(|&file| file_items(&sources.db, file));
        // A stylesheet may name the components of any package.
        let has_stylesheet = items.any(|&item| compsim_xml::stylesheet_of(&sources.db, item).is_some());
        if uses_packages || has_stylesheet || diagnostics.any(|diagnostic| diagnostic.code == Code::UnknownName) {
            sources.load_packages();
        }
        Ok(sources)
    }

    /// One file, in its project or else in its folder.
    pub fn of_file(file: &Path, resolution: Option<Resolution>) -> Result<Sources, Refusal> {
        Sources::open(project_root(file)?.unwrap_or(folder_of(file).to_owned()), &[file.to_owned()], resolution)
    }

    /// The files of a built simulator, of which the first is the model's own. Nothing is looked for on disk.
    pub fn embedded(
        files: Vec<(String, String)>,
        dependencies: Dependencies,
        results: Vec<KnownResult>,
        resolution: Resolution,
    ) -> Sources {
        let mut sources = Sources::empty(resolution, Results::built_in(results));
        sources.files = sources.db.add_files(files).into_iter().take(1).collect();
        sources.db.set_dependencies(dependencies);
        sources.loaded.extend(std::env::current_exe().and_then(|program| program.canonicalize()));
        sources
    }

    /// The same model without dependencies: their files have become its own, under the same paths.
    /// It must have no errors.
    pub fn standalone(self) -> Sources {
        if !has_dependencies(&self.db) {
            return self;
        }
        let db = &self.db;
        let workspace = Workspace::get(&self.db);
        let all = workspace.files(db);
        let mut sources = Sources::empty(workspace.resolution(db), Results::computed());
        let added = sources.db.add_files(all.iter().map(|&file| (file.path(db).to_owned(), standalone_text(db, file))));
        let successors: HashMap<File, File> = all.iter().copied().zip(added).collect();
        let files = self.files.iter().map(|file| successors[file]).collect();
        Sources { files, dependencies: self.dependencies, loaded: self.loaded, ..sources }
    }

    /// Whether the file comes from a dependency, also after [`Self::standalone`].
    pub fn is_borrowed(&self, file: File) -> bool {
        self.dependencies
            .projects
            .iter()
            .flat_map(|project| &project.files)
            .any(|(path, _)| path == file.path(&self.db))
    }

    fn load_dependencies(&mut self) -> Result<(), Refusal> {
        let resolved = dependencies::resolve(&self.root, Renewal::Of(&[]))?;
        self.unresolved = dependencies::diagnostics(&self.db, resolved.problems);
        self.dependencies = resolved.dependencies;
        if self.dependencies.links.is_empty() {
            return Ok(());
        }
        // The project's own packages come before those of its dependencies, so all of them must be known.
        self.load_packages();
        for (path, _) in self.dependencies.projects.iter_mut().flat_map(|project| &mut project.files) {
            self.loaded.insert(PathBuf::from(&path));
            *path = shortened(Path::new(path)).display().to_string();
        }
        self.db.set_dependencies(self.dependencies.clone());
        Ok(())
    }

    /// Leaves what they would add unknown, so that no XSLT processor is needed.
    pub fn ignore_stylesheets(&mut self) {
        self.db.set_stylesheets(None);
    }

    /// Searches the folder for packages. A file that needs none never pays for this.
    pub fn load_packages(&mut self) {
        if std::mem::replace(&mut self.has_packages, true) {
            return;
        }
        let Nearby { files, is_cut_short } = package_sources(&self.root);
        self.is_cut_short = is_cut_short;
        let unread = files.into_iter().filter(|path| path.canonicalize().is_ok_and(|path| self.loaded.insert(path)));
        // A file that cannot be read declares no package that could be found, and its users are told so.
        let texts = unread.filter_map(|path| Some((shortened(&path).display().to_string(), Text::read(&path).ok()?)));
        let packaged: Vec<_> = texts.filter(|(_, text)| compsim_grammar::package_of(&text.content).is_some()).collect();
        self.add(packaged);
    }

    fn add(&mut self, texts: Vec<(String, Text)>) -> Vec<File> {
        let (damages, contents): (Vec<_>, Vec<_>) =
            texts.into_iter().map(|(path, text)| (text.damage, (path, text.content))).unzip();
        let files = self.db.add_files(contents);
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

    pub fn contains(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.loaded.contains(&path))
    }
}
