//! What is shown of a whole document: symbols, tokens, hints, folds, lenses, its layout and its diagram.

use crate::project::{MAIN, Project, apply, column, covered, offset};
use serde_json::{Value as Json, json};

#[test]
fn symbols_nest_and_survive_a_syntax_error() {
    let mut project = Project::plant();
    let place = project.edit("lib/parts.comp", "emit ready;", "emit ready(");
    let symbols = project.ask("documentSymbol", place);
    assert_eq!(column(&symbols, "name"), ["Station", "Press", "Feeder", "Bell"]);
    assert_eq!(column(&symbols[1]["children"], "name"), ["job", "ready", "waiting", "load", "Idle", "Busy"]);
    let found = project.client.request("workspace/symbol", json!({"query": "fdr"}));
    assert_eq!(column(&found, "name"), ["Feeder", "feeder"]);
    assert_eq!(found[1]["containerName"], "Line");
}

#[test]
fn semantic_tokens_tell_keywords_from_names() {
    let text =
        "/* 😀 */ component C { in in: int; model { var state: bool; state on { on in(x) { state = x > 0; } } } }";
    let mut project = Project::new(&[("m.comp", text)]);
    let mut fresh = crate::client::Client::spawn(env!("CARGO_BIN_EXE_compsim").as_ref(), project.folder.path());
    let legend =
        fresh.request("initialize", json!({"capabilities": {}}))["capabilities"]["semanticTokensProvider"]["legend"]
            .take();
    let data: Vec<usize> =
        serde_json::from_value(project.ask("semanticTokens/full", project.place("m.comp", 0))["data"].take()).unwrap();
    let mut character = 0;
    let describe = |token: &[usize]| {
        character += token[1];
        let range = json!({"start": {"line": 0, "character": character}, "end": {"line": 0, "character": character + token[2]}});
        format!("{}:{}", covered(text, &range), legend["tokenTypes"][token[3]].as_str().unwrap())
    };
    assert_eq!(
        data.chunks(5).map(describe).collect::<Vec<_>>().join(" "),
        "component:keyword C:class in:keyword in:event int:type model:keyword var:keyword state:property bool:type \
         state:keyword on:enumMember on:keyword in:event x:variable state:property x:variable"
    );
}

/// The text with each hint in its place, between `«` and `»`.
fn hinted(project: &mut Project, name: &str) -> String {
    let mut text = project.text(name);
    let mut place = project.place(name, 0);
    place["range"]["end"] = json!({"line": 999, "character": 0});
    for hint in project.ask("inlayHint", place).as_array().unwrap().iter().rev() {
        text.insert_str(offset(&text, &hint["position"]), &format!("«{}»", hint["label"].as_str().unwrap()));
    }
    text
}

#[test]
fn hints_show_positions_and_inferred_types() {
    let mut project = Project::plant();
    let text = hinted(&mut project, "main.comp");
    assert!(text.contains("feeder.feed«[1]» <-> first.feed;\n  connect feeder.feed«[2]» <-> second.feed;"), "{text}");
    let group = "component P { in a: int(0..9); model { } }\ncomponent G { in x: _; out o[2]; configurator { let n = 2; for i in 1..n { \
                 part p[i]: P; connect this.x -> p[i].a; connect this.x -> this.o; } } }";
    project.set("group.comp", group);
    let text = hinted(&mut project, "group.comp");
    assert!(
        ["x: _« = int(0..9)»", "let n«: int» =", "this.o«[1..2]»"].iter().all(|hint| text.contains(hint)),
        "{text}"
    );
}

#[test]
fn blocks_and_comments_fold() {
    let mut project = Project::new(&[(
        "m.comp",
        "// a\n// b\ncomponent C {\n  model {\n    var x: int;\n    start { x = }\n  }\n}\n",
    )]);
    let folds = project.ask("foldingRange", project.place("m.comp", 0));
    let lines: Vec<_> = folds
        .as_array()
        .unwrap()
        .iter()
        .map(|fold| (fold["startLine"].as_u64().unwrap(), fold["endLine"].as_u64().unwrap()))
        .collect();
    assert_eq!(lines, [(0, 1), (2, 6), (3, 5)]);
}

#[test]
fn only_what_can_run_has_a_run_lens() {
    let mut project = Project::new(&[(
        "m.comp",
        "interface I { }\ncomponent A<T> { }\ncomponent B { param n: int; }\ncomponent C { }",
    )]);
    let lenses = project.ask("codeLens", project.place("m.comp", 0));
    let commands = lenses
        .as_array()
        .unwrap()
        .iter()
        .map(|lens| format!("{} {}", lens["command"]["title"], lens["command"]["arguments"][1]));
    assert_eq!(
        commands.collect::<Vec<_>>().join(", ").replace('"', ""),
        "Diagram A, Diagram B, Prove B, Run C, Diagram C, Prove C"
    );
}

#[test]
fn formatting_leaves_a_file_that_does_not_parse() {
    let mut project = Project::plant();
    let place = project.edit("main.comp", "  part bell: Bell;", "part   bell:Bell ;");
    assert_eq!(apply(&project.text("main.comp"), &project.ask("formatting", place)), MAIN);
    let place = project.edit("main.comp", "bell:Bell ;", "bell:");
    assert_eq!(project.ask("formatting", place), Json::Null);
}

#[test]
fn the_diagram_follows_the_buffer() {
    let mut project = Project::plant();
    let drawn = project.client.request("compsim/diagram", project.at("lib/parts.comp", "var $waiting"));
    assert!(drawn["component"] == "Press" && drawn["svg"].as_str().unwrap().contains("Busy"), "{drawn}");
    let place = project.edit("main.comp", "part bell", "part siren");
    let drawn = project.client.request("compsim/diagram", place);
    let svg = drawn["svg"].as_str().unwrap();
    assert!(svg.contains("siren") && svg.contains(&format!("data-file=\"{}\"", project.url("main.comp"))), "{svg}");
}
