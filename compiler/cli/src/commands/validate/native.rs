//! Native code, of which no layer can tell what it does.

use super::{Finding, Verdict};
use crate::output::Output;
use compsim_check::{Code, Db, Diagnostic};
use compsim_elaborate::Simulation;

/// Warns of each `extern` that the model uses. If there is any, a layer can say no more than this finding.
pub fn blind_spot(db: &dyn Db, simulation: &Simulation, output: &mut Output) -> Option<Finding> {
    let externs = &simulation.program().externs;
    for target in externs {
        let message = format!("`validate` cannot see inside `{}`, which is native code", target.name);
        let warning = Diagnostic::new(Code::Undecided, simulation.location(target.site), message)
            .help("runs can still show a flaw; to get a `valid`, put a stand-in that is written in Comp in its place");
        output.diagnose(db, &[warning]);
    }
    (!externs.is_empty())
        .then(|| Finding::new(Verdict::Unknown, ", as it cannot see inside native code".to_owned(), []))
}
