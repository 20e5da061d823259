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
component Grid { configurator { for i in 1..2 { part g[i]: Row; } } }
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
fn each_instance_gets_the_last_wish_that_does_not_give_way() {
    let sandbox = Sandbox::with_model(CELLS);
    let both = counts(&sandbox, "--top Row --set p[1].k=7 --sweep p.k=2 --sweep p[1].k=4,5");
    assert_eq!(both, [[4.0, 2.0], [5.0, 2.0]]);
    assert_eq!(counts(&sandbox, "--top Row --set p[1].k=7 --set p.k=5 --sweep p.k=2,4"), [[7.0, 2.0], [7.0, 4.0]]);
    let study = sandbox.json("run m.comp --top Grid --set g.p[1].k=7 --set g[2].p[1].k=9 --sweep g[1].p.k=2,4");
    let keys = ["g[1].p[1].n", "g[1].p[2].n", "g[2].p[1].n", "g[2].p[2].n"];
    assert_eq!(keys.map(|key| mean(&study["points"][1], key)), [7.0, 4.0, 9.0, 1.0]);
}

#[test]
fn a_warning_at_the_first_point_does_not_hide_an_error_at_the_second() {
    let sandbox = Sandbox::with_model(&format!(
        "{CELLS} experiment Idle for Row {{ set p[1].k = 7; set p.k = 3; sweep p.`job-size` = 1, 0.5; }}"
    ));
    sandbox.run("check m.comp").says(1, "type-mismatch");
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

/// The hash is what keeps such a journal from being resumed or merged.
#[test]
fn settings_that_the_first_release_misread_give_another_hash() {
    let sandbox = Sandbox::with_model(&CELLS.replace("component Row {", "component Row { param name: string = \"\";"));
    let hash = |flag: &str| {
        sandbox.json(&format!("run m.comp --top Row --sweep p.k=2,4 {flag}"))["study"]["model_hash"].take()
    };
    assert_eq!([hash("--set name=\"a\""), hash("--set name=a+b")], [hash(""), hash("")]);
    assert!(hash("--set p[1].k=7") != hash("") && hash("--set name=\"a\"+str(1)") != hash(""));
}

#[test]
fn settings_that_replace_each_other_in_another_order_are_another_study() {
    let sandbox = Sandbox::with_model(CELLS);
    let study = "run m.comp --top Row --replications 2 --out out";
    sandbox.json(&format!("{study} --set p.k=5 --set p[1].k=7"));
    for flags in ["--set p[1].k=7 --set p.k=5", "--set p.k=5 --set p[1].k=7 --set p.k=5"] {
        sandbox.run(&format!("{study} {flags} --resume")).says(2, "another choice of parameters");
    }
}

#[test]
#[cfg(unix)]
fn a_sweep_replaces_the_defaults_of_a_simulator() {
    let sandbox = Sandbox::with_model(CELLS);
    sandbox.json("build m.comp --top Row --set p[1].k=7 -o sim");
    let study = sandbox.shell("./sim --sweep p.k=2,4 --format json").document(0);
    assert_eq!((mean(&study["points"][1], "p[1].n"), study["diagnostics"].as_array().unwrap().len()), (4.0, 0));
}
