//! `compsim export`

use crate::arguments::{Clock, Export, Instantiation};
use crate::folders::{Disk, write_all};
use crate::model;
use crate::output::{Output, Refusal};
use crate::sources::standalone;
use crate::sources::{Sources, options};
use compsim_check::{Diagnostic, find_item};
use compsim_project::{MAIN, named_files, project_root};
use compsim_xml::{Exported, needed_files};

pub fn export(arguments: &Export, output: &mut Output) -> Result<(), Refusal> {
    let exported = if arguments.flat { network(arguments, output)? } else { declarations(arguments, output)? };
    match exported.filter(|exported| !exported.diagnostics.iter().any(Diagnostic::is_error)) {
        Some(exported) => write_all(&arguments.destination, exported.documents, output),
        None => Ok(()),
    }
}

/// `None` if that has reported an error.
fn declarations(Export { model, .. }: &Export, output: &mut Output) -> Result<Option<Exported>, Refusal> {
    let Instantiation { top, settings, choices, clock } = &model.instance;
    if top.is_some() || !settings.is_empty() || !choices.is_empty() {
        let refusal = Refusal::new("`--top`, `--set` and `--use` choose an instance, and this exports declarations");
        return Err(refusal.help("add `--flat` to export that instance"));
    }
    let mut sources = if model.file.is_dir() {
        let options = options(clock.resolution);
        let mut files = named_files(&model.file, &options)?;
        files.sort_by_key(|file| *file != model.file.join(MAIN));
        Sources::open(project_root(&*options.file_system, &files[0])?.unwrap_or(model.file.clone()), &files, &options)?
    } else {
        model::open(model)?
    };
    sources.ignore_stylesheets();
    let Some(mut sources) = standalone(sources, output) else { return Ok(None) };
    sources.ignore_stylesheets();
    sources.files = needed_files(&sources.db, &sources.files);
    let diagnostics = sources.check(None);
    output.diagnose(&sources.db, &diagnostics);
    let exported = (!diagnostics.iter().any(Diagnostic::is_error))
        .then(|| compsim_xml::export(&sources.db, &Disk, &sources.files, None));
    Ok(exported.inspect(|exported| output.diagnose(&sources.db, &exported.diagnostics)))
}

/// The keys of dependencies mean nothing in a model that stands alone.
fn with_unique_names(Sources { db, files, .. }: &Sources, instance: &Instantiation) -> Instantiation {
    let unique = |name: &String| match find_item(db, files[0], name) {
        Some(item) if item.file(db).dependency(db).is_some() => item.full_name(db),
        _ => name.clone(),
    };
    Instantiation {
        top: instance.top.as_ref().map(unique),
        choices: instance.choices.iter().map(|(path, component)| (path.clone(), unique(component))).collect(),
        settings: instance.settings.clone(),
        clock: Clock { resolution: instance.clock.resolution },
    }
}

fn network(Export { model, .. }: &Export, output: &mut Output) -> Result<Option<Exported>, Refusal> {
    let sources = model::open(model)?;
    let instance = with_unique_names(&sources, &model.instance);
    let Some(sources) = standalone(sources, output) else { return Ok(None) };
    let Some(checked) = model::check(&sources, &instance, false, output)? else { return Ok(None) };
    let db = &sources.db;
    let top = checked.request.top;
    let Some(simulation) = checked.elaborate_in_detail(output) else { return Ok(None) };
    let kinds = simulation.details.iter().map(|model| compsim_check::unconfigured(db, model.kind.item).file(db));
    let files = compsim_check::imported_files(db, [sources.files[0], top.file(db)].into_iter().chain(kinds));
    let exported = compsim_xml::export(db, &Disk, &files, Some((top, &simulation)));
    output.diagnose(db, &exported.diagnostics);
    Ok(Some(exported))
}
