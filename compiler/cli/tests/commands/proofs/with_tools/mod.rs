//! Proofs with z3.

mod generated;

use super::PARTS;
use crate::sandbox::{Sandbox, command_in, finish};
use serde_json::Value as Json;
use std::path::Path;

/// Such as `refuted {"n":1} self-connection`.
fn summary(document: &Json) -> String {
    let verdict = document["verdict"].as_str().unwrap_or("none");
    let code = &document["diagnostics"][0]["code"];
    match verdict {
        "refuted" => format!("refuted {} {}", document["counterexample"], code.as_str().unwrap()),
        _ => verdict.to_owned(),
    }
}

#[test]
#[ignore = "needs z3"]
fn the_examples_are_correct_at_all_sizes() {
    let examples = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples"));
    for example in ["cell", "cell/tissue.comp", "network.comp", "torus.comp", "devstone.comp", "mm1-library.comp"] {
        let document = finish(command_in(examples, &format!("prove {example} --format json"))).document(0);
        assert_eq!(document["verdict"], "proved", "{example}");
    }
}

/// Each case starts with a line `//// TITLE | FLAGS | VERDICT`.
#[test]
#[ignore = "needs z3"]
fn each_case_gets_its_verdict() {
    let sandbox = Sandbox::new();
    let mut failures = Vec::new();
    for case in include_str!("cases.txt").split("//// ").skip(1) {
        let (heading, model) = case.split_once('\n').unwrap();
        let [_, flags, wanted] = heading.split('|').map(str::trim).collect::<Vec<_>>()[..] else { panic!("{heading}") };
        sandbox.write("m.comp", format!("{PARTS}{model}"));
        let finished = sandbox.run(&format!("prove m.comp {flags} --format json"));
        let document = finished.document(finished.status);
        let status = ["proved", "refuted", "", "unknown"].iter().position(|verdict| document["verdict"] == *verdict);
        if summary(&document) != wanted || status != Some(finished.status as usize) {
            failures.push(format!("{heading}\n  got {}: {}", summary(&document), document["diagnostics"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs z3"]
fn a_stylesheet_is_never_proved() {
    let sandbox = Sandbox::new();
    let cell = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/xml/cell/Cell.xml");
    let mut import = sandbox.command("import -o cell");
    import.arg(cell);
    assert_eq!(finish(import).status, 0);
    let document = sandbox.run("prove cell/Cell.comp --timeout 0.5 --format json").document(3);
    assert_eq!(document["diagnostics"][0]["message"], "the prover cannot reason about what a stylesheet does");
    assert!(document["tried"][0].is_object(), "{document}");
}
