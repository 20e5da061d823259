//! What the host of the loader decides.

use crate::file_system::{Disk, FileSystem};
use crate::refusal::Refusal;
use compsim_check::{Database, Stylesheets};
use compsim_grammar::Text;
use compsim_limits::Limits;
use compsim_runtime::time::Resolution;
use std::path::Path;
use std::sync::Arc;

/// The default reads the disk, may use the network, and runs no stylesheets.
#[derive(Clone)]
pub struct Options {
    pub file_system: Arc<dyn FileSystem>,
    pub limits: Limits,
    pub resolution: Resolution,
    /// Without these, what a stylesheet would add is unknown.
    pub stylesheets: Option<Arc<dyn Stylesheets>>,
    /// For an editor, large models are not instantiated and the lock file is never written.
    pub is_for_editor: bool,
    pub may_use_network: bool,
    /// Is told the URL of each repository before it is fetched.
    pub on_fetch: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            file_system: Arc::new(Disk),
            limits: Limits::default(),
            resolution: Resolution::default(),
            stylesheets: None,
            is_for_editor: false,
            may_use_network: true,
            on_fetch: Arc::new(|_| {}),
        }
    }
}

impl Options {
    /// A database with these settings, which has only the standard library so far.
    pub fn database(&self) -> Database {
        let mut db = Database::new(self.resolution);
        db.set_interactive(self.is_for_editor);
        db.set_limits(self.limits);
        db.set_stylesheets(self.stylesheets.clone());
        db
    }

    pub fn read_text(&self, path: &Path) -> Result<Text, Refusal> {
        self.file_system.read_text(path, self.limits).map_err(|error| Refusal::of_file("read", path, error))
    }
}
