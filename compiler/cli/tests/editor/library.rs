//! The standard library in an editor.

use crate::project::{Project, column};
use serde_json::json;

const MAIN: &str = "use std.queueing.*;
use std.queueing.Sink as End;
use std.random.*;

component Shop {
  part source: Source(interarrival = Uniform(1, 2));
  part sink: End;
  connect source.jobs -> sink.jobs;
}
";

#[test]
fn its_names_are_described_and_completed() {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    assert_eq!(project.checked("main.comp").len(), 0);
    let hover = project.ask("hover", project.at("main.comp", "inter$arrival"));
    assert!(hover.to_string().contains("The time before each job"), "{hover}");
    assert_eq!(project.ask("signatureHelp", project.at("main.comp", "Uniform(1, $2"))["activeParameter"], 1);
    for (old, new, wanted) in
        [("End;\n  connect", "$;\n  connect", "ClosedSource"), ("std.random.*", "std.$", "random")]
    {
        let place = project.edit("main.comp", old, new);
        let offers = project.ask("completion", place);
        let labels = column(offers.get("items").unwrap_or(&offers), "label");
        assert!(labels.contains(&wanted) && labels.iter().all(|label| !label.starts_with('_')), "{labels:?}");
    }
}

#[test]
fn a_definition_opens_a_copy_that_can_be_browsed_but_not_renamed() {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    let found = project.ask("definition", project.at("main.comp", "S$ource("));
    let copy = project.name(&found[0]["uri"]);
    assert!(copy.ends_with("/queueing.comp") && project.described(&found)[0].ends_with(" Source"), "{found}");
    project.set(&copy, &project.text(&copy));
    let found = project.ask("definition", project.at(&copy, "d$raw(interarrival)"));
    assert!(project.described(&found)[0].contains("/random.comp:"), "{found}");

    for feature in ["prepareRename", "rename"] {
        assert_eq!(project.ask(feature, project.at("main.comp", "S$ource(")), json!(null));
        assert_eq!(project.ask(feature, project.at(&copy, "var b$usy")), json!(null));
    }
    let edit = project.ask("rename", project.at("main.comp", "sink: E$nd"));
    project.apply(&edit);
    assert_eq!(project.text("main.comp"), MAIN.replace("End", "renamed"));
}

#[test]
fn its_complaints_stand_in_the_project() {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    project.edit("main.comp", "Uniform(1, 2)", "Uniform(-1, 2)");
    assert_eq!(project.awaits("main.comp", &["parameter-out-of-range"])[0]["range"]["start"]["line"], 5);

    project.set("main.comp", &MAIN.replace("use std.random.*;\n", ""));
    project.awaits("main.comp", &["unknown-name"]);
    let actions = project.ask("codeAction", project.at("main.comp", "U$niform"));
    assert_eq!(column(&actions, "title"), ["Import `std.random.Uniform`"]);
}
