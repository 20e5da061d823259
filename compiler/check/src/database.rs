//! The salsa database and its inputs.

use crate::{Stylesheets, library};
use compsim_runtime::time::Resolution;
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
    pub package: Option<String>,
    /// For the result of a stylesheet: the file whose declarations and imports its names mean.
    #[default]
    #[returns(copy)]
    pub scope: Option<File>,
    /// Whether it is part of the standard library, and so not on disk.
    #[default]
    #[returns(copy)]
    pub is_library: bool,
}

#[salsa::input(singleton)]
pub struct Workspace {
    /// The files in which packages are looked up.
    #[returns(deref)]
    pub files: Vec<File>,
    #[returns(deref)]
    pub(crate) library: Vec<File>,
    #[returns(copy)]
    pub resolution: Resolution,
    /// Whether someone is typing, so that a large model is not worth instantiating to check it.
    #[returns(copy)]
    pub is_interactive: bool,
    #[default]
    pub stylesheets: Option<Arc<dyn Stylesheets>>,
}

/// A file that claims one of the library's packages is told so, and joins none.
fn package_of(text: &str) -> Option<String> {
    compsim_grammar::package_of(text).filter(|package| !library::is_reserved(package))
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
        Workspace::get(&database).set_is_interactive(&mut database).to(true);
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
        let workspace = Workspace::builder(Vec::new(), library::create_files(&database), resolution, false);
        _ = workspace.durability(Durability::MEDIUM).library_durability(Durability::HIGH).new(&database);
        database
    }

    pub fn set_stylesheets(&mut self, stylesheets: Option<Arc<dyn Stylesheets>>) {
        Workspace::get(self).set_stylesheets(self).to(stylesheets);
    }

    pub fn add_files(&mut self, sources: impl IntoIterator<Item = (String, String)>) -> Vec<File> {
        let workspace = Workspace::get(self);
        // In an editor most files never change, and what follows from those alone need not be verified after an edit.
        let of_text = if workspace.is_interactive(self) { Durability::MEDIUM } else { Durability::LOW };
        let add = |(path, text): (String, String)| {
            let package = package_of(&text);
            File::builder(path, text, package).durability(Durability::MEDIUM).text_durability(of_text).new(self)
        };
        let added: Vec<File> = sources.into_iter().map(add).collect();
        let files = [workspace.files(self), &added].concat();
        workspace.set_files(self).to(files);
        added
    }

    pub fn edit(&mut self, file: File, text: String) {
        let package = package_of(&text);
        if file.package(self) != package.as_deref() {
            file.set_package(self).to(package);
        }
        file.set_text(self).with_durability(Durability::LOW).to(text);
    }

    pub fn remove_file(&mut self, file: File) {
        let workspace = Workspace::get(self);
        let files = workspace.files(self).iter().copied().filter(|other| *other != file).collect();
        workspace.set_files(self).to(files);
        // salsa never frees an input, but its text can go.
        self.edit(file, String::new());
    }
}
