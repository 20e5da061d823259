//! `compsim prove`. What needs z3 is in `with_tools`.

mod with_tools;

use crate::sandbox::{Finished, Sandbox, finish};
use serde_json::json;

const PARTS: &str = include_str!("parts.comp");

fn star(last: &str) -> String {
    format!(
        "component Star {{ param n: int(1..*) = 3; part hub: Hub(n = n);
           configurator {{ for i in 1..{last} {{ part leaf[i]: Leaf; connect hub.down[i] <-> leaf[i].up; }} }} }}"
    )
}

/// Proves with only the sandbox's folder `bin` on the path.
fn prove_in(sandbox: &Sandbox, model: &str, flags: &str) -> Finished {
    sandbox.write("m.comp", format!("{PARTS}{model}"));
    let mut command = sandbox.command(&format!("prove m.comp {flags}"));
    command.env("PATH", sandbox.path("bin"));
    finish(command)
}

fn without_z3(model: &str, flags: &str) -> Finished {
    prove_in(&Sandbox::new(), model, flags)
}

#[test]
fn without_z3_a_correct_model_is_unknown_and_the_help_says_how_to_install_it() {
    let finished = without_z3(&star("n"), "");
    finished.says(3, "apt install z3");
    assert!(finished.out.starts_with("unknown") && finished.out.contains("  n = 2\n"), "{finished:?}");
}

#[test]
fn without_z3_a_small_counterexample_is_found() {
    let document = without_z3(&star("min(n, 6)"), "--format json").document(1);
    assert_eq!((&document["verdict"], &document["counterexample"]), (&json!("refuted"), &json!({"n": 7})));
    assert_eq!((&document["least"], &document["diagnostics"][0]["code"]), (&json!(true), &json!("unconnected-port")));
}

#[test]
fn with_every_parameter_set_one_elaboration_decides() {
    assert_eq!(without_z3(&star("min(n, 6)"), "--set n=6 --format json").document(0)["verdict"], "proved");
    assert_eq!(without_z3(&star("min(n, 6)"), "--set n=9 --format json").document(1)["counterexample"]["n"], 9);
}

#[test]
fn options_that_make_no_sense_get_no_verdict() {
    without_z3(&star("n"), "--set m=1").says(2, "has no parameter `m`");
    without_z3(&star("n"), "--set hob.n=1").says(2, "there is no part `hob`");
    without_z3(&star("n"), "--set n=0").says(1, "must lie in");
    without_z3(&star("n"), "--timeout never").says(2, "number of seconds");
    without_z3("component C { param n: int = 1; require n > 0; }", "--set n=0").says(1, "allow no values");
}

#[cfg(unix)]
#[test]
fn a_solver_that_hangs_or_talks_nonsense_ends_in_unknown() {
    for script in ["while read -r line; do :; done", "exit 1", "while read -r line; do echo '(error unsat)'; done"] {
        let sandbox = Sandbox::new();
        // A shell writes it, since a file that this process has open for writing cannot be run.
        sandbox.write("script", format!("#!/bin/sh\n{script}\n"));
        assert_eq!(sandbox.shell("mkdir bin && cp script bin/z3 && chmod +x bin/z3").status, 0);
        let document = prove_in(&sandbox, &star("n"), "--timeout 0.3 --format json").document(3);
        assert_eq!((&document["verdict"], &document["tried"][0]), (&json!("unknown"), &json!({"n": 1})));
        assert_eq!(document["diagnostics"][0]["code"], "undecided");
    }
}
