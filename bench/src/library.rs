//! A search by role in a large library, and large compositions against their grammar.

use crate::compsim::Compsim;
use crate::model::grouped;
use crate::process;
use crate::targets::{Bound, Target, print_targets};
use serde_json::Value;
use std::path::Path;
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

const PARTS: usize = 10_000;

/// How server `i` is fed. Each server that feeds no other ends at the sink.
const SHAPES: [(&str, &str, &str); 4] = [
    ("a row", "i - 1", "i == N"),
    ("a star", "1", "i > 1"),
    ("a tree", "div(i, 2)", "2 * i > N"),
    ("a comb", "i - 1", "true"),
];

fn network(feeder: &str, is_last: &str) -> String {
    format!(
        "use std.queueing.*; use std.random.*;
         const N = {PARTS} - 2;
         @domain(Queueing) component Network {{
           part source: Source(interarrival = Constant(1));
           part sink: Sink;
           connect source.jobs -> server[1].jobs;
           configurator {{ for i in 1..N {{
             part server[i]: Server(service = Constant(1));
             if i > 1 {{ connect server[{feeder}].done -> server[i].jobs; }}
             if {is_last} {{ connect server[i].done -> sink.jobs; }}
           }} }}
         }}"
    )
}

fn grammar_check(compsim: &Compsim, file: &Path, source: &str, rounds: usize) -> Result<f64, String> {
    std::fs::write(file, source).map_err(|error| error.to_string())?;
    let check = |_| Ok(1e3 * process::run(Command::new(&compsim.executable).arg("check").arg(file))?.seconds);
    Ok((0..rounds).map(check).collect::<Result<Vec<f64>, String>>()?.into_iter().fold(f64::INFINITY, f64::min))
}

pub fn report(compsim: &Compsim, rounds: usize) -> Result<(), String> {
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let file = folder.path().join("port.comp");
    let library = folder.path().join("library.db");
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
    let grammars = SHAPES.map(|(shape, feeder, is_last)| Target {
        workload: format!("The production string of {shape} of {} parts", grouped(PARTS as u64)),
        bound: Bound::AtMost(1000.0),
        unit: " ms".to_owned(),
        measured: grammar_check(compsim, &file, &network(feeder, is_last), rounds),
    });
    print_targets(std::iter::once(target).chain(grammars));
    Ok(())
}
