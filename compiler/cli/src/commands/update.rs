//! `compsim update`

use crate::arguments::Update;
use crate::output::{Output, Refusal};
use compsim_project::{Disk, MANIFEST, problem_diagnostics, project_above, resolve_and_lock};
use compsim_project::{Pin, Renewal};
use serde_json::json;

pub fn update(Update { keys, project, .. }: &Update, output: &mut Output) -> Result<(), Refusal> {
    let folder = project.canonicalize().map_err(|error| Refusal::of_file("open", project, error))?;
    let root = project_above(&Disk, &folder).ok_or_else(|| {
        Refusal::new(format!("there is no `{MANIFEST}` in `{}` or above", folder.display()))
            .help("name the project's folder with `--project`")
    })?;
    let resolved = resolve_and_lock(
        &root,
        if keys.is_empty() { Renewal::All } else { Renewal::Of(keys) },
        &crate::sources::options(None),
    )?;
    if !resolved.problems.is_empty() {
        let db = crate::sources::options(None).database();
        output.diagnose(&db, &problem_diagnostics(&db, resolved.problems));
        return Ok(());
    }
    let mut changed = Vec::new();
    for pin @ Pin { source, requested, resolved: now, .. } in &resolved.pins {
        if !resolved.old_pins.contains(pin) {
            let before = resolved.old_pins.iter().find(|old| old.answers_the_same(pin)).map(|old| &old.resolved);
            let instead = before.map_or(String::new(), |before| format!(", and was {before}"));
            output.print(&format!("{source} at {requested} is {now}{instead}\n"));
            changed.push(json!({"source": source, "requested": requested, "resolved": now, "before": before}));
        }
    }
    if changed.is_empty() {
        output.print("All dependencies are up to date.\n");
    }
    output.set("changed", changed);
    Ok(())
}
