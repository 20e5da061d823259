//! `compsim diagram`

use crate::sandbox::Sandbox;

const ROW: &str = "interface Cell { optional in x: int; optional out y: int; }
component Row {
  param n: int;
  configurator { for i in 1..n { part cell[i]: Cell; } connect cell[1].y -> cell[2].x; }
}";

#[test]
fn it_draws_with_the_values_given_and_leaves_only_the_picture() {
    let sandbox = Sandbox::with_model(ROW);
    assert_eq!(sandbox.json("diagram m.comp --set n=40 -o m.svg")["diagnostics"], serde_json::json!([]));
    assert!(sandbox.read("m.svg").contains("cell[1..40]"));
    assert_eq!(sandbox.files(), ["m.comp", "m.svg"]);
}

#[test]
fn it_needs_neither_values_nor_implementations() {
    let sandbox = Sandbox::with_model(ROW);
    sandbox.json("diagram m.comp -o m.svg");
    assert!(sandbox.read("m.svg").contains("cell[1..n]"));
}

#[test]
fn it_draws_a_composition_with_concepts_and_validity_points() {
    let sandbox = Sandbox::with_model(include_str!("../xml/documents/queue.comp"));
    sandbox.json("diagram m.comp -o m.svg");
    assert_eq!(sandbox.read("m.svg").matches(r#"class="connection""#).count(), 2);
}

#[test]
fn an_error_that_the_values_cause_is_reported_and_drawn() {
    let sandbox = Sandbox::with_model(ROW);
    sandbox.run("diagram m.comp --set n=1 -o m.svg").says(1, "cell[2]");
    assert!(sandbox.read("m.svg").contains(r#"class="connection error" data-file="m.comp" data-line="4""#));
}

#[test]
fn a_file_that_does_not_parse_still_gets_a_picture() {
    for text in [&ROW[..ROW.len() - 9], "component Row"] {
        let sandbox = Sandbox::with_model(text);
        sandbox.run("diagram m.comp -o m.svg").says(1, "error[syntax]");
        assert!(sandbox.read("m.svg").contains("error: "));
    }
}

#[test]
fn a_slip_on_the_command_line_writes_nothing() {
    let sandbox = Sandbox::with_model(ROW);
    sandbox.run("diagram m.comp --set m=2 -o m.svg").says(2, "has no parameter `m`");
    sandbox.run("diagram m.comp --top Rov -o m.svg").says(2, "cannot find a component");
    sandbox.run("diagram m.comp -o nowhere/m.svg").says(2, "cannot write");
    sandbox.run("diagram m.comp -o m.comp").says(2, "one of the model's sources");
    assert_eq!((sandbox.files(), sandbox.read("m.comp")), (vec!["m.comp".to_owned()], ROW.to_owned()));
}
