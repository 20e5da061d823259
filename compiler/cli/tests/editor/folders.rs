//! Working across the subfolders of a folder without `comp.toml`, where each is a root of its own.

use crate::project::{Project, codes};
use serde_json::{Value as Json, json};

const LIBRARY: &str = "package lib;\nconst K: int = 1;";
const USER: &str = "use lib.K;\nconst N: int = K;";

fn references(project: &mut Project, name: &str, marked: &str) -> Vec<String> {
    let found = project.ask("references", project.at(name, marked));
    project.described(&found)
}

#[test]
fn an_import_from_outside_the_folder_says_where_to_add_a_manifest() {
    let mut project = Project::new(&[("shop/lib.comp", LIBRARY), ("shop/own.comp", "package own; const J: int = 1;")]);
    let folder = project.folder.path().join("shop");
    let advice = format!("help: add a `comp.toml`, which may be empty, to `{}`", folder.display());
    let cases = [
        ("use lib.Wrong;", true),
        ("const N: int = lib.K;", true),
        ("package own; const N: int = J;", true),
        ("use nowhere.K;", false),
        ("const N: int = wrong;", false),
        (USER, true),
    ];
    for (text, is_advised) in cases {
        project.set("shop/models/m.comp", text);
        let found = project.checked("shop/models/m.comp");
        assert_eq!(codes(&found), ["unknown-name"], "{text}");
        assert_eq!(found[0]["message"].as_str().unwrap().contains(&advice), is_advised, "{text}: {found:?}");
    }
    project.write("shop/comp.toml", "");
    project.report("shop/comp.toml");
    project.awaits("shop/models/m.comp", &[]);
}

#[test]
fn navigation_and_renaming_cross_the_subfolders() {
    let mut project = Project::new(&[("top.comp", USER), ("lib/lib.comp", LIBRARY), ("models/m.comp", USER)]);
    let all = ["lib/lib.comp:2 K", "models/m.comp:1 K", "models/m.comp:2 K", "top.comp:1 K", "top.comp:2 K"];
    for (name, marked) in [("lib/lib.comp", "$K"), ("top.comp", "= $K"), ("models/m.comp", "= $K")] {
        assert_eq!(references(&mut project, name, marked), all, "{name}");
        let found = project.ask("definition", project.at(name, marked));
        assert_eq!(project.described(&found), [all[0]], "{name}");
        assert!(project.ask("hover", project.at(name, marked)).to_string().contains("const K"), "{name}");
    }
    let symbols = project.client.request("workspace/symbol", json!({"query": "K"}));
    assert_eq!(symbols.as_array().unwrap().len(), 1, "{symbols}");

    let edit = project.ask("rename", project.at("lib/lib.comp", "$K"));
    project.apply(&edit);
    for (name, text) in [("top.comp", USER), ("lib/lib.comp", LIBRARY), ("models/m.comp", USER)] {
        assert_eq!(project.text(name), text.replace('K', "renamed"));
    }
}

#[test]
fn namesakes_in_two_folders_are_kept_apart() {
    let mut project =
        Project::new(&[("a/lib.comp", LIBRARY), ("a/m.comp", USER), ("b/sub/lib.comp", LIBRARY), ("b/m.comp", USER)]);
    assert_eq!(references(&mut project, "a/m.comp", "= $K"), ["a/lib.comp:2 K", "a/m.comp:1 K", "a/m.comp:2 K"]);
    assert_eq!(
        references(&mut project, "b/sub/lib.comp", "$K"),
        ["b/m.comp:1 K", "b/m.comp:2 K", "b/sub/lib.comp:2 K"]
    );
    let edit = project.ask("rename", project.at("b/m.comp", "= $K"));
    project.apply(&edit);
    assert_eq!(project.text("a/m.comp"), USER);
    assert_eq!(project.text("b/sub/lib.comp"), LIBRARY.replace('K', "renamed"));
    assert_eq!(project.checked("b/m.comp"), [] as [Json; 0]);
}

#[test]
fn an_unsaved_package_line_reaches_the_folders_above() {
    let mut project = Project::new(&[("top.comp", USER), ("sub/lib.comp", "const K: int = 1;")]);
    project.awaits("top.comp", &["unknown-name"]);
    assert_eq!(project.checked("sub/lib.comp"), [] as [Json; 0]);
    project.set("sub/lib.comp", LIBRARY);
    project.awaits("top.comp", &[]);
    project.set("sub/lib.comp", "package lib;\nconst K: bool = true;");
    project.awaits("top.comp", &["type-mismatch"]);
    project.client.notify("textDocument/didClose", json!({"textDocument": {"uri": project.url("sub/lib.comp")}}));
    project.awaits("top.comp", &["unknown-name"]);
}

#[test]
fn a_file_that_was_never_saved_is_seen_until_it_is_closed() {
    let mut project = Project::new(&[("top.comp", USER)]);
    project.awaits("top.comp", &["unknown-name"]);
    project.set("new/lib.comp", LIBRARY);
    project.awaits("top.comp", &[]);
    project.client.notify("textDocument/didClose", json!({"textDocument": {"uri": project.url("new/lib.comp")}}));
    project.awaits("top.comp", &["unknown-name"]);
}
