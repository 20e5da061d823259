//! The salsa database and its inputs.

use crate::{Dependencies, Item, Link, Stylesheets, dependencies, standard};
use compsim_limits::Limits;
use compsim_runtime::time::Resolution;
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};
use std::sync::Arc;

pub use salsa::Database as Db;

#[salsa::input(debug)]
pub struct File {
    /// How messages name the file.
    #[returns(deref)]
    pub path: String,
    #[returns(deref)]
    pub text: String,
    /// Kept apart from the text, so that those who only look packages up do not depend on every file that is edited.
    #[returns(as_deref)]
    pub declared_package: Option<String>,
    /// For the result of a stylesheet: the file whose declarations and imports its names mean.
    #[default]
    #[returns(copy)]
    pub scope: Option<File>,
    /// Whether it is part of the standard library, and so not on disk.
    #[default]
    #[returns(copy)]
    pub is_standard: bool,
    /// The index of the dependency that it belongs to.
    #[default]
    #[returns(copy)]
    pub dependency: Option<usize>,
}

#[salsa::input(singleton)]
pub struct Workspace {
    /// The files in which packages are looked up.
    #[returns(deref)]
    pub files: Vec<File>,
    #[returns(deref)]
    pub(crate) standard: Vec<File>,
    #[returns(copy)]
    pub resolution: Resolution,
    #[default]
    #[returns(copy)]
    pub limits: Limits,
    /// Whether someone is typing, so that a large model is not worth instantiating to check it.
    #[returns(copy)]
    pub is_interactive: bool,
    #[default]
    pub stylesheets: Option<Arc<dyn Stylesheets>>,
    /// Those of each dependency, and under `None` the project's own. Empty if it has none.
    #[default]
    pub(crate) links: FxHashMap<Option<usize>, Vec<Link>>,
    /// Each with its original.
    #[default]
    pub(crate) twins: FxHashMap<Item, Item>,
}

/// A file that claims one of the library's packages is told so, and joins none.
fn package_of(text: &str, dependency: Option<usize>) -> Option<String> {
    let package = compsim_grammar::package_of(text).or(dependency.map(|_| String::new()));
    package.filter(|package| !standard::is_reserved(package))
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

impl Database {
    pub fn new(resolution: Resolution) -> Database {
        Database::with_storage(resolution, salsa::Storage::default())
    }

    pub fn for_editor() -> Database {
        let mut database = Database::new(Resolution::default());
        database.set_interactive(true);
        database
    }

    /// A database that tells `listener` of each query that it executes.
    pub fn observed(listener: impl Fn(salsa::DatabaseKeyIndex) + Send + Sync + 'static) -> Database {
        let on_event = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                listener(database_key);
            }
        };
        Database::with_storage(Resolution::default(), salsa::Storage::new(Some(Box::new(on_event))))
    }

    fn with_storage(resolution: Resolution, storage: salsa::Storage<Self>) -> Database {
        let database = Database { storage };
        let workspace = Workspace::builder(Vec::new(), standard::create_files(&database), resolution, false);
        let workspace = workspace.durability(Durability::MEDIUM);
        _ = workspace.standard_durability(Durability::HIGH).limits_durability(Durability::HIGH).new(&database);
        database
    }

    /// It must come before any file is added.
    pub fn set_interactive(&mut self, is_interactive: bool) {
        Workspace::get(self).set_is_interactive(self).to(is_interactive);
    }

    /// It must come before any file is parsed.
    pub fn set_limits(&mut self, limits: Limits) {
        Workspace::get(self).set_limits(self).with_durability(Durability::HIGH).to(limits);
    }

    pub fn set_stylesheets(&mut self, stylesheets: Option<Arc<dyn Stylesheets>>) {
        Workspace::get(self).set_stylesheets(self).to(stylesheets);
    }

    pub fn add_files(&mut self, sources: impl IntoIterator<Item = (String, String)>) -> Vec<File> {
        self.add_files_of(None, sources)
    }

    /// Takes the place of any earlier ones, and gives their files.
    pub fn set_dependencies(&mut self, Dependencies { links, projects }: Dependencies) -> Vec<File> {
        let workspace = Workspace::get(self);
        let mut files = Vec::new();
        let mut all_links = FxHashMap::default();
        let earlier: Vec<File> = workspace.files(self).iter().copied().filter(|it| it.is_foreign(self)).collect();
        earlier.into_iter().for_each(|file| self.remove_file(file));
        all_links.extend((!links.is_empty()).then_some((None, links)));
        for (index, project) in projects.into_iter().enumerate() {
            files.extend(self.add_files_of(Some(index), project.files));
            all_links.insert(Some(index), project.links);
        }
        workspace.set_links(self).to(all_links);
        self.find_twins();
        files
    }

    /// This is no query, since it asks what names mean, and that depends on its answer.
    fn find_twins(&mut self) {
        let workspace = Workspace::get(self);
        if !workspace.twins(self).is_empty() {
            workspace.set_twins(self).to(FxHashMap::default());
        }
        let twins = dependencies::find_twins(self);
        if !twins.is_empty() {
            workspace.set_twins(self).to(twins);
        }
    }

    fn add_files_of(
        &mut self,
        dependency: Option<usize>,
        sources: impl IntoIterator<Item = (String, String)>,
    ) -> Vec<File> {
        let workspace = Workspace::get(self);
        // In an editor most files never change, and what follows from those alone need not be verified after an edit.
        let of_text = if workspace.is_interactive(self) { Durability::MEDIUM } else { Durability::LOW };
        let add = |(path, text): (String, String)| {
            let package = package_of(&text, dependency);
            let file = File::builder(path, text, package).dependency(dependency);
            file.durability(Durability::MEDIUM).text_durability(of_text).new(self)
        };
        let added: Vec<File> = sources.into_iter().map(add).collect();
        let files = [workspace.files(self), &added].concat();
        workspace.set_files(self).to(files);
        added
    }

    pub fn edit(&mut self, file: File, text: String) {
        let package = package_of(&text, file.dependency(self));
        if file.declared_package(self) != package.as_deref() {
            file.set_declared_package(self).to(package);
        }
        file.set_text(self).with_durability(Durability::LOW).to(text);
        if file.dependency(self).is_some() {
            self.find_twins();
        }
    }

    /// `files` must be those of the workspace, in any order.
    pub fn order_files(&mut self, files: Vec<File>) {
        let workspace = Workspace::get(self);
        if workspace.files(self) != files {
            workspace.set_files(self).to(files);
        }
    }

    pub fn remove_file(&mut self, file: File) {
        let workspace = Workspace::get(self);
        let files = workspace.files(self).iter().copied().filter(|other| *other != file).collect();
        workspace.set_files(self).to(files);
        // salsa never frees an input, but its text can go.
        file.set_text(self).with_durability(Durability::LOW).to(String::new());
    }
}
