//! The salsa database and its inputs.

use compsim_runtime::time::Resolution;
use salsa::Setter;

pub use salsa::Database as Db;

#[salsa::input(debug)]
pub struct File {
    /// How messages name the file.
    #[returns(deref)]
    pub path: String,
    #[returns(deref)]
    pub text: String,
}

#[salsa::input(singleton)]
pub struct Workspace {
    /// The files in which packages are looked up.
    #[returns(deref)]
    pub files: Vec<File>,
    #[returns(copy)]
    pub resolution: Resolution,
    /// Whether someone is typing, so that a large model is not worth instantiating to check it.
    #[returns(copy)]
    pub is_interactive: bool,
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
        Workspace::new(&database, Vec::new(), resolution, false);
        database
    }

    pub fn add_files(&mut self, sources: impl IntoIterator<Item = (String, String)>) -> Vec<File> {
        let added: Vec<File> = sources.into_iter().map(|(path, text)| File::new(self, path, text)).collect();
        let workspace = Workspace::get(self);
        let files = [workspace.files(self), &added].concat();
        workspace.set_files(self).to(files);
        added
    }

    pub fn remove_file(&mut self, file: File) {
        let workspace = Workspace::get(self);
        let files = workspace.files(self).iter().copied().filter(|other| *other != file).collect();
        workspace.set_files(self).to(files);
        // salsa never frees an input, but its text can go.
        file.set_text(self).to(String::new());
    }
}
