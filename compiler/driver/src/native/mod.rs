//! Linking a network with its native code. No other part of compsim loads a library.

mod libraries;

pub use libraries::{EmbeddedLibrary, Libraries};

use crate::diagnostic::{Error, Result};
use crate::watch::Watch;
use compsim_check::{Code, Db, Diagnostic, file_items, listing, native_library};
use compsim_elaborate::Simulation;
use compsim_foreign::{LinkError, Linked, Routines};
use compsim_runtime::foreign::{Extern, Linkage};
use std::sync::Arc;

const REBUILD: &str = "write the header with `compsim header`, and build the library with it";

/// The keys of the libraries that a network calls.
pub fn libraries_of(db: &dyn Db, simulation: &Simulation) -> Vec<String> {
    let program = simulation.program();
    let targets = program.externs_of(&simulation.network).into_iter().map(|id| &program.externs[id.index()]);
    targets.map(|target| libraries::key_of(db, &target.library, simulation.location(target.site))).collect()
}

impl Libraries {
    /// `None` if the network calls no native code.
    pub fn link(&self, db: &dyn Db, simulation: &Simulation) -> Result<Option<Arc<dyn Linkage>>, Vec<Diagnostic>> {
        let program = simulation.program();
        let mut targets = Vec::new();
        let mut errors = Vec::new();
        for id in program.externs_of(&simulation.network) {
            let target = &program.externs[id.index()];
            match self.routines(db, simulation, target) {
                Ok(routines) => targets.push((id, (target.clone(), routines))),
                Err(error) => errors.push(*error),
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        Ok((!targets.is_empty())
            .then(|| Arc::new(Linked::new(program.types.clone(), program.resolution, targets)) as _))
    }

    /// What a simulator takes along.
    pub fn for_build(db: &dyn Db, simulation: &Simulation, watch: &Watch) -> Result<Vec<EmbeddedLibrary>> {
        let libraries = Libraries::default();
        libraries.link(db, simulation).map_err(|errors| Error::of(db, errors))?;
        // The others serve only options that a run may never get.
        for target in &simulation.program().externs {
            if let Err(error) = libraries.routines(db, simulation, target) {
                watch.remark(&format!("This simulator will not be able to use `{}`: {}", target.name, error.message));
            }
        }
        // Monitors and an experiment's generators can call what the program so far does not.
        let items = simulation.repertoire.iter().flat_map(|it| &it.files).flat_map(|&file| file_items(db, file));
        for declared in items.filter_map(|&item| native_library(db, item.model_owner(db)).value.as_ref()) {
            _ = libraries.open(db, &declared.name, declared.location);
        }
        Ok(libraries.own())
    }

    fn routines(&self, db: &dyn Db, simulation: &Simulation, target: &Extern) -> Result<Routines, Box<Diagnostic>> {
        let location = simulation.location(target.site);
        let error = |message: String| Diagnostic::new(Code::UnloadableLibrary, location, message);
        let (library, title) = self.open(db, &target.library, location)?;
        let name = &target.name;
        library.link(target).map_err(|problem| {
            Box::new(match problem {
                LinkError::MissingSymbols(symbols) => error(format!("`{title}` lacks {}", listing(symbols, "and")))
                    .help("define what `compsim header` declares; in C++, with that header included"),
                LinkError::NoHeader(symbol) => {
                    error(format!("`{title}` lacks `{symbol}`, so it was built without the header for `{name}`"))
                        .help(REBUILD)
                }
                LinkError::OtherVersion(found, known) => error(format!(
                    "`{title}` was built for version {found} of the C interface, and this compsim has version {known}"
                ))
                .help(REBUILD),
                LinkError::Stale => error(format!("`{title}` was built for another declaration of `{name}`"))
                    .note("its parameters, ports or statistics have changed since, or the types that they use")
                    .help(REBUILD),
            })
        })
    }
}
