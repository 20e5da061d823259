//! The user's library: storing checked declarations, and finding them again.

mod add;
mod search;

pub use add::{Added, add_to_library};
pub use search::Wanted;

use compsim_catalog::{Catalog, Entry, Error, Query, Version};
use compsim_check::{Code, Diagnostic, Location, listing};
use compsim_project::Refusal;
use std::path::PathBuf;

/// A library that is open for reading.
pub struct Library {
    catalog: Catalog,
    path: PathBuf,
}

impl Library {
    pub fn open(path: PathBuf) -> Result<Library, Refusal> {
        if !path.exists() {
            let refusal = Refusal::new(format!("there is no library `{}`", path.display()));
            return Err(refusal.help("`compsim library add` creates it"));
        }
        let catalog = Catalog::open(&path, false).map_err(|error| Refusal::of_file("read", &path, error))?;
        Ok(Library { catalog, path })
    }

    fn read<T>(&self, result: Result<T, Error>) -> Result<T, Refusal> {
        result.map_err(|error| Refusal::of_file("read", &self.path, error))
    }

    /// The full name for one that may leave out its package, with every version, oldest first.
    pub fn find(&self, name: &str) -> Result<(String, Vec<(Version, Entry)>), Refusal> {
        match &self.read(self.catalog.full_names(name))?[..] {
            [only] => Ok((only.clone(), self.read(self.catalog.versions(only))?)),
            [] => {
                let all = self.read(self.catalog.search(&Query::default()))?;
                let known =
                    all.iter().flat_map(|entry| [&entry.name, entry.name.rsplit('.').next().unwrap_or_default()]);
                let message = format!("the library has no `{name}`");
                Err(Refusal(Box::new(
                    Diagnostic::new(Code::UnknownName, Location::CommandLine, message).suggest(name, known),
                )))
            }
            several => {
                Err(Refusal::new(format!("`{name}` could be {}", listing(several, "or"))).help("give its full name"))
            }
        }
    }

    /// The sources of an entry and their XML, each with its file's name.
    pub fn files(&self, full_name: &str, version: Version) -> Result<Vec<(String, String)>, Refusal> {
        let bundle = self.read(self.catalog.bundle(full_name, version))?;
        Ok(bundle.map(|bundle| [bundle.sources, bundle.documents].concat()).unwrap_or_default())
    }
}
