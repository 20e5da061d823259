//! `--set` beside a sweep, however each of them spells the parameter.

use super::mean;
use crate::sandbox::Sandbox;

const CELLS: &str = "
component Cell {
  param k: int = 1;
  param `job-size`: int = 1;
  model { stat n: counter; start { n.add(k * `job-size`); assert `job-size` != 3; } }
}
component Row { configurator { for i in 1..2 { part p[i]: Cell; } } }
experiment Whole for Row { sweep p.k = 2, 3; }
experiment One for Row { sweep p[1].k = 2, 3; }
experiment Quoted for Cell { sweep `job-size` = 2, 3; }";

/// The counts of both cells, at each point.
fn counts(sandbox: &Sandbox, flags: &str) -> Vec<[f64; 2]> {
    let study = sandbox.json(&format!("run m.comp {flags}"));
    let points = study["points"].as_array().unwrap();
    points.iter().map(|point| ["p[1].n", "p[2].n"].map(|key| mean(point, key))).collect()
}

#[test]
fn a_setting_holds_for_all_that_it_names() {
    let sandbox = Sandbox::with_model(CELLS);
    assert_eq!(counts(&sandbox, "--top Whole --set p[1].k=7"), [[7.0, 2.0], [7.0, 3.0]]);
    assert_eq!(counts(&sandbox, "--top Row --sweep p.k=2,3 --set p[1].k=7"), [[7.0, 2.0], [7.0, 3.0]]);
    assert_eq!(counts(&sandbox, "--top One --set p.k=7"), [[7.0, 7.0]]);
    assert_eq!(counts(&sandbox, "--top One --set p[01].k=7"), [[7.0, 1.0]]);
    assert_eq!(counts(&sandbox, "--top Row --set p.k=7 --sweep p[1].k=2,3"), [[2.0, 7.0], [3.0, 7.0]]);
}

#[test]
fn a_setting_that_a_sweep_leaves_idle_is_reported() {
    let sandbox = Sandbox::with_model(CELLS);
    sandbox.run("run m.comp --top Row --set p.k=7 --sweep p.k=2,3").says(0, "ignored-option");
}

#[test]
fn the_command_that_reproduces_a_fault_works_for_a_quoted_name() {
    let sandbox = Sandbox::with_model(CELLS);
    assert_eq!(sandbox.json("run m.comp --set job-size=7")["stats"]["n"]["count"], 7);
    let study = sandbox.run("run m.comp --format json").document(1);
    let command = shlex::split(study["diagnostics"][0]["command"].as_str().unwrap()).unwrap();
    sandbox.run(&command[1..].join(" ")).says(1, "assertion-failed");
}
