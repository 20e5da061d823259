//! Native code, of which no layer can tell what it does.

use super::{Finding, Verdict};
use crate::diagnostic::Diagnostic;
use compsim_check::{Code, Db, Location};
use compsim_ir::Program;
use compsim_runtime::fault::Site;

/// Warns of each `extern` that the program has. If there is any, a layer can say no more than this finding.
pub fn blind_spot(db: &dyn Db, program: &Program, locate: impl Fn(Site) -> Location) -> Option<Finding> {
    let warnings = program.externs.iter().map(|target| {
        let message = format!("`validate` cannot see inside `{}`, which is native code", target.name);
        let help = "runs can still show a flaw; to get a `valid`, put a stand-in that is written in Comp in its place";
        compsim_check::Diagnostic::new(Code::Undecided, locate(target.site), message).help(help)
    });
    let finding = Finding::new(Verdict::Unknown, ", as it cannot see inside native code".to_owned(), []);
    (!program.externs.is_empty()).then(|| finding.with(Diagnostic::all(db, warnings)))
}
