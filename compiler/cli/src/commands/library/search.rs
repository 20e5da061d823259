//! `compsim library search` and `list`

use super::Shelf;
use crate::arguments::{Format, Instantiation, Model, Search};
use crate::columns::aligned;
use crate::commands::production;
use crate::model;
use crate::output::{Output, Refusal, Status};
use crate::sources::Sources;
use compsim_catalog::{Event, Kind, Query, Summary, role_outline};
use compsim_check::{ItemKind, find_item};
use serde_json::{Value as Json, json};
use std::path::Path;

pub fn search(shelf: &Shelf, wishes: &Search, output: &mut Output) -> Result<(), Refusal> {
    let fits =
        wishes.fits.as_deref().map(|written| role(shelf, written, wishes.from.as_deref(), output)).transpose()?;
    let like = wishes.like.as_deref().map(|file| structure(file, wishes.top.clone(), output)).transpose()?.flatten();
    if output.status != Status::Success {
        return Ok(());
    }
    let concept = wishes.concept.as_deref();
    let implements = wishes.implements.as_deref();
    list(shelf, &Query { words: &wishes.words, concept, implements, fits, structure: like.as_deref() }, output)
}

/// Its hash, or `None` if that has reported an error.
fn structure(file: &Path, top: Option<String>, output: &mut Output) -> Result<Option<String>, Refusal> {
    let model = Model { file: file.to_owned(), instance: Instantiation { top, ..Instantiation::default() } };
    Ok(production::of_model(&model::open(&model)?, &model.instance, output)?.map(|string| string.hash))
}

/// Empty if that has reported an error.
fn role(shelf: &Shelf, written: &str, file: Option<&Path>, output: &mut Output) -> Result<Vec<Event>, Refusal> {
    let (name, is_mirrored) = written.strip_prefix('~').map_or((written, false), |name| (name, true));
    let events = match file {
        None => {
            let latest = shelf.find(name).map_err(|refusal| match refusal.0.help {
                None if refusal.0.code != compsim_check::Code::Usage => {
                    refusal.help("`--from FILE` takes the role from a file")
                }
                _ => refusal,
            })?;
            latest
                .1
                .into_iter()
                .next_back()
                .filter(|(_, entry)| entry.kind == Kind::Role)
                .map(|(_, role)| role.outline.events)
        }
        Some(file) => {
            let sources = Sources::of_file(file, &crate::sources::options(None))?;
            let db = &sources.db;
            let found = find_item(&sources.db, sources.files[0], name);
            // The rest of the file may well be unfinished, since a part is still being looked for.
            let role = found.filter(|item| item.kind(db) == ItemKind::Role);
            let range =
                role.and_then(|role| Some((role.file(db), compsim_check::placed_item(db, role)?.range.clone())));
            let is_in_role = |error: &compsim_check::Diagnostic| {
                error.code == compsim_check::Code::Usage
                    || error
                        .location
                        .resolve(db)
                        .zip(range.as_ref())
                        .is_some_and(|(at, role)| at.0 == role.0 && role.1.contains(&at.1.start))
            };
            output.diagnose(db, &sources.check(None).into_iter().filter(is_in_role).collect::<Vec<_>>());
            role.map(|role| role_outline(db, role))
        }
    };
    let events = events.ok_or_else(|| Refusal::new(format!("`--fits {written}`: there is no role `{name}`")))?;
    Ok(events.into_iter().map(|event| Event { is_input: event.is_input != is_mirrored, ..event }).collect())
}

pub fn list(shelf: &Shelf, query: &Query, output: &mut Output) -> Result<(), Refusal> {
    let found = shelf.read(shelf.library.search(query))?;
    let is_empty = found.is_empty();
    let rows = found.into_iter();
    let rows = rows.map(|Summary { name, version, kind, docs }| vec![name, version.to_string(), kind, docs]);
    if output.format == Format::Json {
        let result = |row: Vec<String>| json!({"name": row[0], "version": row[1], "kind": row[2], "docs": row[3]});
        output.set("results", rows.map(result).collect::<Json>());
    } else if is_empty {
        output.print("Nothing was found.\n");
    } else {
        output.print(aligned(["name", "version", "kind", ""], &rows.collect::<Vec<_>>(), true).trim_start());
    }
    Ok(())
}
