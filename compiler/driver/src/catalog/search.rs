//! Searching a library by words, concepts, roles and structure.

use super::Library;
use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Diagnostic, Result, without_errors};
use crate::load::{LoadOptions, Model};
use compsim_catalog::{Event, Kind, Query, Summary, role_outline};
use compsim_check::{Code, ItemKind, find_item, placed_item};
use compsim_project::{Refusal, Sources};
use compsim_runtime::with_large_stack;
use std::path::{Path, PathBuf};

/// An entry is found if all of this holds for it. The default finds every entry.
#[derive(Default)]
pub struct Wanted {
    /// Each must occur in a name, the docs or the profile.
    pub words: Vec<String>,
    pub concept: Option<String>,
    pub implements: Option<String>,
    /// A role that one of its ports can be connected to, or with `~` before it that role's mirror image.
    pub fits: Option<String>,
    /// The file that has that role. Without one, the library has it.
    pub role_file: Option<PathBuf>,
    /// A file, and a component of it whose structure the entry has.
    pub like: Option<(PathBuf, Instantiation)>,
}

impl Library {
    pub fn search(&self, wanted: &Wanted, options: &LoadOptions) -> Result<Diagnosed<Vec<Summary>>> {
        let mut diagnostics = Vec::new();
        let role = |written: &str| self.role(written, wanted.role_file.as_deref(), options, &mut diagnostics);
        let fits = wanted.fits.as_deref().map(role).transpose().map_err(|error| error.after(&diagnostics))?;
        let mut structure = None;
        if let Some((file, top)) = &wanted.like {
            let string = Model::load(file, options)?.production_string(top)?;
            diagnostics.extend(string.diagnostics);
            structure = Some(string.value.hash);
        }
        let diagnostics = without_errors(diagnostics)?;
        let query = Query {
            words: &wanted.words,
            concept: wanted.concept.as_deref(),
            implements: wanted.implements.as_deref(),
            fits,
            structure: structure.as_deref(),
        };
        Ok(Diagnosed { value: self.read(self.catalog.search(&query))?, diagnostics })
    }

    fn role(
        &self,
        written: &str,
        file: Option<&Path>,
        options: &LoadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Event>> {
        let (name, is_mirrored) = written.strip_prefix('~').map_or((written, false), |name| (name, true));
        let events = match file {
            Some(file) => with_large_stack(|| role_in_file(name, file, options, diagnostics))?,
            None => self.stored_role(name)?,
        };
        let events = events.ok_or_else(|| Refusal::new(format!("`--fits {written}`: there is no role `{name}`")))?;
        Ok(events.into_iter().map(|event| Event { is_input: event.is_input != is_mirrored, ..event }).collect())
    }

    fn stored_role(&self, name: &str) -> Result<Option<Vec<Event>>, Refusal> {
        let (_, mut versions) = self.find(name).map_err(|refusal| match refusal.0.help {
            None if refusal.0.code != Code::Usage => refusal.help("`--from FILE` takes the role from a file"),
            _ => refusal,
        })?;
        Ok(versions.pop().filter(|(_, entry)| entry.kind == Kind::Role).map(|(_, role)| role.outline.events))
    }
}

/// The rest of the file may well be unfinished, since a part is still being looked for. So only the role's own
/// diagnostics are added.
fn role_in_file(
    name: &str,
    file: &Path,
    options: &LoadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Option<Vec<Event>>, Refusal> {
    let sources = Sources::of_file(file, &options.for_loader())?;
    let db = &sources.db;
    let role = find_item(db, sources.files[0], name).filter(|item| item.kind(db) == ItemKind::Role);
    let text = role.and_then(|role| Some((role.file(db), placed_item(db, role)?.range.clone())));
    let is_in_role = |found: &compsim_check::Diagnostic| {
        let place = found.location.resolve(db).zip(text.as_ref());
        found.code == Code::Usage || place.is_some_and(|(at, role)| at.0 == role.0 && role.1.contains(&at.1.start))
    };
    diagnostics.extend(Diagnostic::all(db, sources.check(None).into_iter().filter(is_in_role)));
    Ok(role.map(|role| role_outline(db, role)))
}
