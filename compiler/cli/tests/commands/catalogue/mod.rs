//! `compsim library`

mod searching;
mod storage;
mod structure;
mod versions;

use crate::sandbox::{Finished, Sandbox};

const PLANT: &str = r#"package plant;
concept Machine;
concept Lift extends Machine;
type Load { litres: float }
type Rush extends Load { }
role Pipe { out water: Rush; in request: int(0..9); }
role Hose { in liquid: Load; out demand: int(1..3); }

/// Hebt Wasser – ÜBER den Deich, 100% sure.
@version("1.2") @concept(Lift) @profile(purpose = "Irrigation", stages = 2)
interface Pump {
  /// Litres for each request.
  param stroke: float(0..10) = 1;
  port outlet: Pipe[1..2];
}
component HandPump implements Pump { model { out water: Rush; in request: int(0..9); } }
interface Field { port inlet: Hose; }"#;

fn library(sandbox: &Sandbox, line: &str) -> Finished {
    sandbox.run(&format!("library {line} --library l.db"))
}

fn with_plant() -> Sandbox {
    let sandbox = Sandbox::with_model(PLANT);
    library(&sandbox, "add m.comp").says(0, "");
    sandbox
}

/// The names, without the package `plant`.
#[track_caller]
fn found(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let results = library(sandbox, &format!("{line} --format json")).document(0)["results"].take();
    results.as_array().unwrap().iter().map(|result| result["name"].as_str().unwrap().replace("plant.", "")).collect()
}
