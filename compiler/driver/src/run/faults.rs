//! A fault in a run as a diagnostic.

use super::results::time_json;
use crate::diagnostic::Diagnostic;
use crate::lock;
use crate::prepare::Prepared;
use compsim_check::{Code, Db, Location, Workspace, listing};
use compsim_elaborate::Hierarchy;
use compsim_ir::Program;
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::network::Network;

impl Prepared {
    pub(crate) fn describe(&self, fault: &RunFault) -> Diagnostic {
        self.job.model.with(|loaded| {
            let location = lock(&self.job.workshop).location(fault.fault.site);
            describe(loaded.db(), fault, location, self.program(), &self.instance.network, &self.instance.hierarchy)
        })
    }
}

/// `location` is that of the fault's site.
pub fn describe(
    db: &dyn Db,
    RunFault { fault, instance, time, involved }: &RunFault,
    location: Location,
    program: &Program,
    network: &Network,
    hierarchy: &Hierarchy,
) -> Diagnostic {
    let name = |instance| hierarchy.name_of(instance, program, network);
    let loop_members = if involved.is_empty() {
        String::new()
    } else {
        // Only the first few of a long list are shown, and only their paths are built.
        let names = involved.iter().map(|&instance| std::fmt::from_fn(move |out| out.write_str(&name(instance))));
        format!(", among {}", listing(names, "and"))
    };
    let message =
        format!("in `{}` at time {}: {}{loop_members}", name(*instance), program.resolution.show(*time), fault.message);
    let help = match fault.code {
        FaultCode::ZeroTimeLoop => Some("let some time pass in the loop, or raise `--max-steps` if it does end"),
        FaultCode::Overflow if fault.message.contains("the clock can hold") => Some(
            "no `time` can be minus infinity; for a finite one, end the run earlier or choose a coarser `--resolution`",
        ),
        FaultCode::Overflow if fault.message.contains("clock") => {
            Some("end the run earlier with `--until`, or choose a coarser `--resolution`")
        }
        FaultCode::NegativeDelay => Some("a delay must be 0 or more; `max(0, d)` cuts one off"),
        _ => None,
    };
    let help = help.map(str::to_owned).or_else(|| fault.help(&Workspace::get(db).limits(db)));
    let code = Code::of_fault(fault.code);
    debug_assert!(code.is_some(), "code with an error was run");
    let found = compsim_check::Diagnostic::new(code.unwrap_or(Code::TypeMismatch), location, message);
    let mut diagnostic = Diagnostic::of(db, compsim_check::Diagnostic { help, ..found });
    diagnostic.details.insert("instance".to_owned(), hierarchy.path(*instance).into());
    diagnostic.details.insert("time".to_owned(), time_json(program.resolution, *time));
    diagnostic
}
