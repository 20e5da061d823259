//! A folder of charts, each with the configurations that it must go through in a JSON file beside it.

use super::run;
use crate::sandbox::Sandbox;
use serde_json::Value as Json;
use std::path::Path;

/// Keeps events apart without getting near a chart's own delays.
const GAP: f64 = 1e-6;

fn departure(chart: &Path, script: &Json) -> Option<String> {
    let sandbox = Sandbox::new();
    sandbox.write("c.scxml", std::fs::read(chart).unwrap());
    let imported = sandbox.run("import c.scxml -o out");
    if imported.status != 0 {
        return Some(imported.err);
    }
    let mut events = Vec::new();
    let mut expected = vec![(0.0, &script["initialConfiguration"])];
    for step in script["events"].as_array().into_iter().flatten() {
        let time = expected[expected.len() - 1].0 + GAP + step["after"].as_f64().unwrap_or(0.0) / 1000.0;
        events.push((time, step["event"]["name"].as_str().unwrap()));
        expected.push((time, &step["nextConfiguration"]));
    }
    expected.into_iter().enumerate().find_map(|(step, (time, states))| {
        let mut wanted: Vec<String> = serde_json::from_value(states.clone()).unwrap();
        wanted.sort();
        let found = run(&sandbox, &events, time).states;
        (found != wanted).then(|| format!("after {step} events it is in {found:?}, not {wanted:?}"))
    })
}

#[test]
#[ignore = "needs a folder of charts in the format of SCION's tests, named by COMPSIM_CHARTS"]
fn a_folder_of_charts_gives_the_expected_configurations() {
    let folder = std::env::var("COMPSIM_CHARTS").expect("COMPSIM_CHARTS names a folder");
    let mut charts = 0;
    let mut failures = Vec::new();
    for path in walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path()) {
        if path.extension().is_some_and(|extension| extension == "scxml") {
            let script = serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
            failures.extend(departure(&path, &script).map(|reason| format!("{}: {reason}", path.display())));
            charts += 1;
        }
    }
    println!("{} of {charts} charts pass", charts - failures.len());
    assert!(charts > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
