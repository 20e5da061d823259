//! Reading source files, and finding the packages that they may use.

use crate::output::Refusal;
use compsim_check::{Code, Database, Diagnostic, File, Item, imported_files};
use compsim_runtime::time::Resolution;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

pub const MANIFEST: &str = "comp.toml";
const MANIFEST_FORMAT: i64 = 1;

/// Reads text in the encoding that its byte-order mark names. Without one it is UTF-8, or else Windows-1252.
pub fn read_text(path: &Path) -> Result<String, Refusal> {
    let bytes = std::fs::read(path).map_err(|error| Refusal::of_file("read", path, error))?;
    let guess = match bytes.as_slice() {
        [1..=255, 0, 1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ if std::str::from_utf8(&bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    Ok(guess.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The folder with the nearest manifest above the file, if there is one.
pub fn project_root(file: &Path) -> Result<Option<PathBuf>, Refusal> {
    let absolute = file.canonicalize().map_err(|error| Refusal::of_file("read", file, error))?;
    let Some(root) = absolute.ancestors().skip(1).find(|folder| folder.join(MANIFEST).is_file()) else {
        return Ok(None);
    };
    let path = shortened(&root.join(MANIFEST));
    let manifest: toml::Table = read_text(&path)?.parse().map_err(|error| Refusal::of_file("read", &path, error))?;
    if manifest.get("format").is_some_and(|format| format.as_integer() != Some(MANIFEST_FORMAT)) {
        let refusal = Refusal::of_file("read", &path, format!("this compsim knows only `format = {MANIFEST_FORMAT}`"));
        return Err(refusal.help("it may be from a newer version"));
    }
    Ok(Some(root.to_owned()))
}

/// The path relative to the working folder, if it lies below that.
fn shortened(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(&here).or_else(|_| path.strip_prefix(".")).unwrap_or(path).to_owned()
}

/// The .comp files in a folder and below, apart from hidden folders and those of build tools.
pub fn source_files(folder: &Path, enters_projects: bool) -> impl Iterator<Item = PathBuf> {
    let is_wanted = move |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_foreign = || {
            name == "node_modules"
                || entry.path().join("CACHEDIR.TAG").exists()
                || !enters_projects && entry.path().join(MANIFEST).exists()
        };
        entry.depth() == 0 || !(name.starts_with('.') || entry.file_type().is_dir() && is_foreign())
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted).flatten();
    entries
        .map(DirEntry::into_path)
        .filter(|path| path.extension().is_some_and(|extension| extension == "comp") && path.is_file())
}

/// Files that look their packages up in one folder.
pub struct Sources {
    pub db: Database,
    pub files: Vec<File>,
    root: PathBuf,
    loaded: HashSet<PathBuf>,
    has_packages: bool,
}

impl Sources {
    pub fn open(root: PathBuf, paths: &[PathBuf], resolution: Option<Resolution>) -> Result<Sources, Refusal> {
        let (mut db, mut loaded) = (Database::new(resolution.unwrap_or_default()), HashSet::new());
        let distinct = paths.iter().filter(|path| loaded.insert(path.canonicalize().unwrap_or_default()));
        let texts = distinct
            .map(|path| Ok((path.display().to_string(), read_text(path)?)))
            .collect::<Result<Vec<_>, Refusal>>()?;
        let uses_packages = texts.iter().any(|(_, text)| compsim_grammar::package_of(text).is_some());
        let mut sources = Sources { files: db.add_files(texts), db, root, loaded, has_packages: false };
        let mut diagnostics = sources.files.iter().flat_map(|&file| compsim_check::file_diagnostics(&sources.db, file));
        if uses_packages || diagnostics.any(|diagnostic| diagnostic.code == Code::UnknownName) {
            sources.load_packages();
        }
        Ok(sources)
    }

    /// Searches the folder for packages. A file that needs none never pays for this.
    pub fn load_packages(&mut self) {
        if std::mem::replace(&mut self.has_packages, true) {
            return;
        }
        let unread = source_files(&self.root, false)
            .filter(|path| path.canonicalize().is_ok_and(|path| self.loaded.insert(path)));
        // A file that cannot be read declares no package that could be found, and its users are told so.
        let texts = unread.filter_map(|path| Some((shortened(&path).display().to_string(), read_text(&path).ok()?)));
        let packaged: Vec<_> = texts.filter(|(_, text)| compsim_grammar::package_of(text).is_some()).collect();
        self.db.add_files(packaged);
    }

    /// The diagnostics of the files and all that they import, apart from the instantiation of one component.
    pub fn check(&self, except: Option<Item>) -> Vec<Diagnostic> {
        compsim_elaborate::check_files(&self.db, &imported_files(&self.db, self.files.iter().copied()), except)
    }

    pub fn contains(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.loaded.contains(&path))
    }
}
