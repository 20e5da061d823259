//! `compsim library`

mod add;
mod search;
mod show;

use crate::arguments::{self, LibraryAction};
use crate::output::{Output, Refusal};
use compsim_catalog::{Catalog, Entry, Error, Query, Version};
use compsim_check::{Code, Diagnostic, Location, listing};
use std::path::PathBuf;

pub fn library(arguments: &arguments::Library, output: &mut Output) -> Result<(), Refusal> {
    let path = arguments.library.clone().or_else(compsim_project::usual_library);
    let path = path
        .ok_or_else(|| Refusal::new("there is no home folder for the library").help("name a file with `--library`"))?;
    match &arguments.action {
        LibraryAction::Add { paths, .. } => add::add(paths, &path, output),
        LibraryAction::List(_) => search::list(&Shelf::open(path)?, &Query::default(), output),
        LibraryAction::Search(wishes) => search::search(&Shelf::open(path)?, wishes, output),
        LibraryAction::Show(wishes) => show::show(&Shelf::open(path)?, wishes, output),
    }
}

/// A library that is open for reading.
struct Shelf {
    library: Catalog,
    path: PathBuf,
}

impl Shelf {
    fn open(path: PathBuf) -> Result<Shelf, Refusal> {
        if !path.exists() {
            let refusal = Refusal::new(format!("there is no library `{}`", path.display()));
            return Err(refusal.help("`compsim library add` creates it"));
        }
        let library = Catalog::open(&path, false).map_err(|error| Refusal::of_file("read", &path, error))?;
        Ok(Shelf { library, path })
    }

    fn read<T>(&self, result: Result<T, Error>) -> Result<T, Refusal> {
        result.map_err(|error| Refusal::of_file("read", &self.path, error))
    }

    /// The full name, with every version, oldest first.
    fn find(&self, name: &str) -> Result<(String, Vec<(Version, Entry)>), Refusal> {
        match &self.read(self.library.full_names(name))?[..] {
            [only] => Ok((only.clone(), self.read(self.library.versions(only))?)),
            [] => {
                let all = self.read(self.library.search(&Query::default()))?;
                let known =
                    all.iter().flat_map(|entry| [&entry.name, entry.name.rsplit('.').next().unwrap_or_default()]);
                let error =
                    Diagnostic::new(Code::UnknownName, Location::CommandLine, format!("the library has no `{name}`"));
                Err(Refusal(Box::new(error.suggest(name, known))))
            }
            several => {
                Err(Refusal::new(format!("`{name}` could be {}", listing(several, "or"))).help("give its full name"))
            }
        }
    }
}
