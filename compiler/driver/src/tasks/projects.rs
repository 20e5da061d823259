//! Checking, formatting, creating and updating whole projects.

use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result};
use crate::load::LoadOptions;
use compsim_check::syntax_diagnostics;
use compsim_project::{
    MAIN, MANIFEST, Pin, Refusal, Renewal, Sources, by_root, named_files, problem_diagnostics, project_above,
    resolve_and_lock, undecodable, write_atomically,
};
use compsim_runtime::with_large_stack;
use std::path::{Path, PathBuf};

const FIRST_MODEL: &str = include_str!("../../../../examples/shop.comp");

/// Checks files, or all files in folders. Gives their number, whether they have errors or not.
pub fn check(paths: &[PathBuf], options: &LoadOptions) -> Result<Diagnosed<usize>> {
    with_large_stack(|| {
        let mut checked = Diagnosed { value: 0, diagnostics: Vec::new() };
        for (root, paths) in by_root(paths, &options.for_loader())? {
            let opened = Sources::open(root, &paths, &options.for_loader());
            let sources = opened.map_err(|refusal| Error::from(refusal).after(&checked.diagnostics))?;
            checked.diagnostics.extend(Diagnostic::all(&sources.db, sources.check(None)));
            checked.value += sources.files.len();
        }
        Ok(checked)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formatting {
    Rewrite,
    OnlyCheck,
}

/// Gives the files whose layout is not the usual one. A file that cannot be formatted does not hold up the others.
pub fn format(paths: &[PathBuf], formatting: Formatting, options: &LoadOptions) -> Result<Diagnosed<Vec<PathBuf>>> {
    let files = paths.iter().map(|path| named_files(path, &options.for_loader())).collect::<Result<Vec<_>, _>>()?;
    let mut changed = Diagnosed { value: Vec::new(), diagnostics: Vec::new() };
    for path in files.concat() {
        match with_large_stack(|| format_file(&path, formatting, options)) {
            Ok(differs) => changed.value.extend(differs.then_some(path)),
            Err(error) => changed.diagnostics.extend(error.diagnostics),
        }
    }
    Ok(changed)
}

fn format_file(path: &Path, formatting: Formatting, options: &LoadOptions) -> Result<bool> {
    let loader = options.for_loader();
    let text = loader.read_text(path)?;
    let Some(formatted) =
        compsim_grammar::format(&text.verbatim, options.limits).ok().filter(|_| text.damage.is_none())
    else {
        let mut db = loader.database();
        let file = db.add_files([(path.display().to_string(), text.content)])[0];
        let found = text.damage.map_or_else(|| syntax_diagnostics(&db, file), |offset| vec![undecodable(file, offset)]);
        return Err(Error::of(&db, found));
    };
    let differs = formatted != text.verbatim;
    if differs && formatting == Formatting::Rewrite {
        write_atomically(path, text.encode_alike(&formatted))?;
    }
    Ok(differs)
}

/// Creates a project with a model that runs, and gives that model's path. Nothing is overwritten.
pub fn create_project(folder: &Path) -> Result<PathBuf, Refusal> {
    let paths = [MANIFEST, MAIN].map(|name| folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Refusal::new(format!("`{}` exists already", taken.display())).help("choose another folder"));
    }
    std::fs::create_dir_all(folder).map_err(|error| Refusal::of_file("create", folder, error))?;
    let name = folder.canonicalize().ok().and_then(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()));
    let name = toml::Value::from(name.unwrap_or_default());
    let [manifest, main] = paths;
    write_atomically(&main, FIRST_MODEL)?;
    write_atomically(&manifest, format!("format = 1\n\n[project]\nname = {name}\n"))?;
    Ok(main)
}

/// A dependency that resolves to something else than the lock file said.
pub struct Change {
    pub source: String,
    pub requested: String,
    pub resolved: String,
    pub before: Option<String>,
}

/// Resolves these dependencies of the project in or above a folder again, or all without any keys.
pub fn update(folder: &Path, keys: &[String], options: &LoadOptions) -> Result<Vec<Change>> {
    let folder = options.file_system.canonical(folder).map_err(|error| Refusal::of_file("open", folder, error))?;
    let root = project_above(&*options.file_system, &folder).ok_or_else(|| {
        Refusal::new(format!("there is no `{MANIFEST}` in `{}` or above", folder.display()))
            .help("name the project's folder with `--project`")
    })?;
    let loader = options.for_loader();
    let renewal = if keys.is_empty() { Renewal::All } else { Renewal::Of(keys) };
    let resolved = with_large_stack(|| resolve_and_lock(&root, renewal, &loader))?;
    if !resolved.problems.is_empty() {
        let db = loader.database();
        return Err(Error::of(&db, problem_diagnostics(&db, resolved.problems)));
    }
    let change = |pin: &Pin| Change {
        source: pin.source.clone(),
        requested: pin.requested.clone(),
        resolved: pin.resolved.clone(),
        before: resolved.old_pins.iter().find(|old| old.answers_the_same(pin)).map(|old| old.resolved.clone()),
    };
    Ok(resolved.pins.iter().filter(|pin| !resolved.old_pins.contains(pin)).map(change).collect())
}
