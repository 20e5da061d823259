//! Resolving a project's dependencies for a command, and keeping its lock file.

use crate::lock::LOCK;
use crate::options::Options;
use crate::paths::shortened;
use crate::problem::Problem;
use crate::refusal::Refusal;
use crate::resolver::{Renewal, Resolved, resolve};
use crate::staged::write_atomically;
use compsim_check::{Code, Db, Diagnostic, File, Location};
use std::path::Path;

/// Also writes the lock file if it has changed, unless there is a problem or this is for an editor.
pub fn resolve_and_lock(root: &Path, renewal: Renewal, options: &Options) -> Result<Resolved, Refusal> {
    let resolved = resolve(root, renewal, options);
    if options.is_for_editor || !resolved.problems.is_empty() {
        return Ok(resolved);
    }
    let path = shortened(&root.join(LOCK));
    if resolved.pins != resolved.old_pins || matches!(renewal, Renewal::All) && path.exists() {
        write_atomically(&path, resolved.lock_file())?;
    } else if resolved.has_fetched {
        // This tells an editor to look into the cache again.
        let file = std::fs::File::options().append(true).open(&path);
        _ = file.and_then(|file| file.set_modified(std::time::SystemTime::now()));
    }
    Ok(resolved)
}

/// Each diagnostic points into a manifest or a lock file, which becomes a file of `db`.
pub fn problem_diagnostics(db: &dyn Db, problems: Vec<Problem>) -> Vec<Diagnostic> {
    let convert = |Problem { path, text, range, failure }| {
        let file = File::new(db, shortened(&path).display().to_string(), text, None);
        let error = Diagnostic::new(Code::Usage, Location::File(file, range.start, range.end), failure.message);
        Diagnostic { notes: failure.notes, ..error }.help(failure.help)
    };
    problems.into_iter().map(convert).collect()
}
