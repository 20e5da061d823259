//! Storing the declarations of checked files in a library.

use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result, without_errors};
use crate::load::LoadOptions;
use crate::tasks::standalone;
use compsim_catalog::{self as catalog, Bundle, Catalog, Entry, Kind, Version};
use compsim_check::{self as check, Code, Db, Design, File, Item, bases, file_items, signature, stylesheet_of};
use compsim_elaborate::{Request, production_string};
use compsim_project::{Refusal, Sources, by_root};
use compsim_runtime::with_large_stack;
use compsim_xml::needed_files;
use indexmap::{IndexMap, IndexSet};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub struct Added {
    /// The full name and the version of each declaration that is new.
    pub new: Vec<(String, Version)>,
    /// How many others the library had already.
    pub known: usize,
}

/// All that is to be stored.
#[derive(Default)]
struct Delivery {
    /// The sources of each project, and its bundle.
    projects: Vec<Sources>,
    bundles: Vec<Bundle>,
    /// Each has its name, its version and the index of its project.
    entries: Vec<(String, Version, Entry, usize)>,
    /// One for each entry.
    items: Vec<Item>,
    diagnostics: Vec<Diagnostic>,
}

/// Stores all declarations of files, or of all files in folders. After an error, nothing has been stored.
pub fn add_to_library(paths: &[PathBuf], library: &Path, options: &LoadOptions) -> Result<Diagnosed<Added>> {
    with_large_stack(|| {
        let mut delivery = Delivery::default();
        for (root, paths) in by_root(paths, &options.for_loader())? {
            let sources = Sources::open(root, &paths, &options.for_loader())?;
            if let Err(error) = delivery.add_project(sources, options) {
                delivery.diagnostics.extend(error.diagnostics);
            }
        }
        let diagnostics = without_errors(std::mem::take(&mut delivery.diagnostics))?;
        let value = delivery.store(library).map_err(|error| error.after(&diagnostics))?;
        Ok(Diagnosed { value, diagnostics })
    })
}

impl Delivery {
    fn add_project(&mut self, sources: Sources, options: &LoadOptions) -> Result<()> {
        let mut sources = standalone(sources, options)?;
        sources.files = needed_files(&sources.db, &sources.files);
        let db = &sources.db;
        self.diagnostics.extend(without_errors(Diagnostic::all(db, sources.check(None)))?);
        let own: Vec<File> = sources.files.iter().copied().filter(|file| file.standard_name(db).is_none()).collect();
        let exported = compsim_xml::export(db, &options.documents(), &sources.files, None);
        let mut found = exported.diagnostics;
        let docs = doc_comments(db, &sources.files);
        for &item in own.iter().filter(|&&file| !sources.is_borrowed(file)).flat_map(|&file| file_items(db, file)) {
            let Some(kind) = Kind::of(item.kind(db)) else { continue };
            let error = |code, message: &str| check::Diagnostic::new(code, item.location(db), message);
            match Entry::version_of(db, item) {
                Err(problem) => found.push(error(Code::TypeMismatch, &problem)),
                Ok(_) if stylesheet_of(db, item).is_some() => {
                    found.push(error(Code::Unsupported, "a library cannot hold this component's stylesheet"));
                }
                Ok(version) => {
                    self.entries.push((
                        item.full_name(db),
                        version,
                        documented(db, item, kind, &docs),
                        self.bundles.len(),
                    ));
                    self.items.push(item);
                }
            }
        }
        self.diagnostics.extend(Diagnostic::all(db, found));
        self.bundles.push(Bundle { sources: named_sources(db, &own), documents: exported.documents });
        self.projects.push(sources);
        Ok(())
    }

    fn store(&self, library: &Path) -> Result<Added> {
        if let Some(folder) = library.parent() {
            std::fs::create_dir_all(folder).map_err(|error| Refusal::of_file("create", folder, error))?;
        }
        match Catalog::open(library, true).and_then(|mut catalog| catalog.add(&self.bundles, &self.entries)) {
            Ok(are_new) => {
                let added = self.entries.iter().zip(are_new).filter(|(_, is_new)| *is_new);
                let new: Vec<_> = added.map(|((name, version, ..), _)| (name.clone(), *version)).collect();
                Ok(Added { known: self.entries.len() - new.len(), new })
            }
            Err(catalog::Error::File(cause)) => Err(Refusal::of_file("write", library, cause).into()),
            Err(catalog::Error::Changed(entry)) => {
                let problem =
                    format!("{} is stored already, and differs from this or in what it uses", self.entries[entry].1);
                Err(self.conflict(
                    entry,
                    &problem,
                    Vec::new(),
                    "a stored version never changes, so give it a higher `@version`",
                ))
            }
            Err(catalog::Error::Incompatible { entry, older, newer, breaks }) => {
                let problem = format!("{newer} cannot stand in for {older}");
                Err(self.conflict(entry, &problem, breaks, "mend that, or give it a new major number"))
            }
        }
    }

    fn conflict(&self, entry: usize, problem: &str, notes: Vec<String>, help: &str) -> Error {
        let (name, _, _, project) = &self.entries[entry];
        let db = &self.projects[*project].db;
        let error = check::Diagnostic::new(
            Code::VersionConflict,
            self.items[entry].location(db),
            format!("`{name}` {problem}"),
        );
        Error::of(db, [check::Diagnostic { notes, ..error }.help(help)])
    }
}

/// The sources keep only their own names, as a package is found wherever its file lies.
fn named_sources(db: &dyn Db, own: &[File]) -> Vec<(String, String)> {
    let mut taken = IndexSet::new();
    let sources = own.iter().map(|file| {
        let stem = Path::new(file.path(db)).file_stem().unwrap_or_default().to_string_lossy();
        let mut names =
            (1..).map(|number| if number == 1 { format!("{stem}.comp") } else { format!("{stem}-{number}.comp") });
        (names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default(), file.text(db).to_owned())
    });
    sources.collect()
}

/// For each item: its doc comment, and those of its members by name.
type Docs = HashMap<Item, (String, IndexMap<String, String>)>;

fn doc_comments(db: &dyn Db, files: &[File]) -> Docs {
    let mut docs = Docs::new();
    for (item, member, text) in files.iter().flat_map(|&file| compsim_ide::doc_comments(db, file)) {
        let (own, members) = docs.entry(item).or_default();
        *member.map_or(own, |name| members.entry(name).or_default()) = text;
    }
    docs
}

fn documented(db: &dyn Db, item: Item, kind: Kind, all: &Docs) -> Entry {
    let is_component = kind == Kind::Component;
    let interface = is_component.then(|| signature(db, item).value.implements.as_ref()).flatten();
    let (docs, mut member_docs) = all.get(&item).cloned().unwrap_or_default();
    let others = interface.map(|it| &it.item).into_iter().chain(bases(db, item));
    member_docs.extend(others.filter_map(|other| all.get(other)).flat_map(|(_, members)| members.clone()));
    let request = Request { top: item, design: Design::default(), has_monitors: false };
    let string = (is_component && !signature(db, item).value.has_model).then(|| production_string(db, &request).0);
    let (production, structure) = string.flatten().map(|string| (string.text, string.hash)).unzip();
    Entry { docs, member_docs, production, structure, ..Entry::of(db, item, kind) }
}
