//! A fault in a run as a diagnostic.

use super::results;
use compsim_check::{Code, Diagnostic, listing};
use compsim_elaborate::Simulation;
use compsim_runtime::fault::{FaultCode, RunFault};
use serde_json::Value as Json;

/// With the keys that its JSON has beyond those of every diagnostic.
pub fn diagnostic(
    RunFault { fault, instance, time, involved }: &RunFault,
    simulation: &Simulation,
) -> (Diagnostic, [(&'static str, Json); 2]) {
    let program = simulation.program();
    let hierarchy = &simulation.hierarchy;
    let name = |instance| simulation.name_of(instance);
    let found = simulation.diagnostic(fault.clone());
    let loop_members = if involved.is_empty() {
        String::new()
    } else {
        // Only the first few of a long list are shown, and only their paths are built.
        let names = involved.iter().map(|&instance| std::fmt::from_fn(move |out| out.write_str(&name(instance))));
        format!(", among {}", listing(names, "and"))
    };
    let message =
        format!("in `{}` at time {}: {}{loop_members}", name(*instance), program.resolution.show(*time), found.message);
    let help = match fault.code {
        FaultCode::ZeroTimeLoop => Some("let some time pass in the loop, or raise `--max-steps` if it does end"),
        FaultCode::Overflow if fault.message.contains("clock") => {
            Some("end the run earlier with `--until`, or choose a coarser `--resolution`")
        }
        FaultCode::NegativeDelay => Some("a delay must be 0 or more; `max(0, d)` cuts one off"),
        _ => None,
    };
    debug_assert!(found.code != Code::TypeMismatch, "code with an error was run");
    let keys = [("instance", hierarchy.path(*instance).into()), ("time", results::time(program.resolution, *time))];
    (Diagnostic { message, help: help.map(str::to_owned).or(found.help), ..found }, keys)
}
