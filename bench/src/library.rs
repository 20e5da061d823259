//! A search by role in a large library.

use crate::compsim::Compsim;
use crate::model::grouped;
use crate::process;
use crate::targets::{Bound, Target, print_targets};
use serde_json::Value;
use std::process::Command;

const INTERFACES: usize = 10_000;
const KINDS: usize = 100;

/// Each interface has a role of its own, so that no answer can be shared.
fn source() -> String {
    let types = (0..KINDS).map(|kind| format!("type Load{kind} {{ mass: float }}\n"));
    let interfaces = (0..INTERFACES).map(|index| {
        let role = format!("role Bay{index} {{ in load: Load{}; out ready: int(0..{index}); }}", index % KINDS);
        format!("{role}\n/// Dock number {index}.\ninterface Dock{index} {{ port bay: Bay{index}; }}\n")
    });
    let wanted = "package port;\nrole Truck { out cargo: Load7; in signal: int; }\n".to_owned();
    std::iter::once(wanted).chain(types).chain(interfaces).collect()
}

pub fn report(compsim: &Compsim, rounds: usize) -> Result<(), String> {
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let (file, library) = (folder.path().join("port.comp"), folder.path().join("library.db"));
    std::fs::write(&file, source()).map_err(|error| error.to_string())?;
    let added =
        process::run(Command::new(&compsim.executable).args(["library", "add", "--library"]).args([&library, &file]))?;
    println!("Adding them and their roles took {:.1} s.", added.seconds);
    let mut best = f64::INFINITY;
    for _ in 0..rounds {
        let line = ["library", "search", "--fits", "Truck", "--format", "json", "--library"];
        let search = process::run(Command::new(&compsim.executable).args(line).arg(&library))?;
        let document: Value = serde_json::from_str(&search.output).unwrap_or_default();
        if document["results"].as_array().map(Vec::len) != Some(INTERFACES / KINDS) {
            return Err(format!("the search found {}", document["results"]));
        }
        best = best.min(search.seconds);
    }
    let workload = format!("A search by role among {} interfaces", grouped(INTERFACES as u64));
    let target = Target { workload, bound: Bound::AtMost(100.0), unit: " ms".to_owned(), measured: Ok(1e3 * best) };
    print_targets(std::iter::once(target));
    Ok(())
}
