//! Resolving a project's dependencies for a command, and keeping its lock file.

use crate::output::{Output, Refusal, note};
use crate::sources::{Sources, shortened};
use crate::staged::StagedFile;
use compsim_check::{Code, Db, Diagnostic, File, Location, has_dependencies};
use compsim_files::{MANIFEST, project_root};
use compsim_project::{LOCK, Options, Problem, Renewal, Resolved, inner_dependencies};
use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

/// Writes the lock file if it has changed, unless there is a problem.
pub fn resolve(root: &Path, renewal: Renewal) -> Result<Resolved, Refusal> {
    let on_fetch = |url: &str| {
        if std::io::stderr().is_terminal() {
            note(&format!("fetching {url}\n"));
        }
    };
    let resolved = compsim_project::resolve(root, &Options { renewal, may_use_network: true, on_fetch: &on_fetch });
    let path = shortened(&root.join(LOCK));
    let save = || {
        let mut file = StagedFile::create(&path)?;
        let written = file.write_all(resolved.lock_file().as_bytes());
        file.commit(written)
    };
    if !resolved.problems.is_empty() {
        return Ok(resolved);
    } else if resolved.pins != resolved.old_pins || matches!(renewal, Renewal::All) && path.exists() {
        save()?;
    } else if resolved.has_fetched {
        // This tells an editor to look into the cache again.
        let file = std::fs::File::options().append(true).open(&path);
        _ = file.and_then(|file| file.set_modified(std::time::SystemTime::now()));
    }
    Ok(resolved)
}

pub fn diagnostics(db: &dyn Db, problems: Vec<Problem>) -> Vec<Diagnostic> {
    let convert = |Problem { path, text, range, failure }| {
        let file = File::new(db, shortened(&path).display().to_string(), text, None);
        let error = Diagnostic::new(Code::Usage, Location::File(file, range.start, range.end), failure.message);
        Diagnostic { notes: failure.notes, ..error }.help(failure.help)
    };
    problems.into_iter().map(convert).collect()
}

/// Of the files found in a folder, drops those that a project has there as a dependency.
pub fn leave_out(folder: &Path, files: &mut Vec<PathBuf>) {
    let absolute = |path: &Path| path.canonicalize().unwrap_or_default();
    let above: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
    let projects = above.into_iter().filter(|above| above.join(MANIFEST).is_file()).map(absolute);
    let projects = projects.chain(project_root(&absolute(folder).join(MANIFEST)));
    let mut borrowed: Vec<PathBuf> = projects.flat_map(|root| inner_dependencies(&root)).collect();
    // Whoever names a dependency's folder means it.
    borrowed.retain(|dependency| !absolute(folder).starts_with(dependency));
    files.retain(|file| !borrowed.iter().any(|dependency| absolute(file).starts_with(dependency)));
}

/// As [`Sources::standalone`], or `None` after reporting errors, which must be shown in the text as it was written.
pub fn standalone(sources: Sources, output: &mut Output) -> Option<Sources> {
    let diagnostics = if has_dependencies(&sources.db) { sources.check(None) } else { sources.unresolved.clone() };
    if diagnostics.iter().any(Diagnostic::is_error) {
        output.diagnose(&sources.db, &diagnostics);
        return None;
    }
    Some(sources.standalone())
}
