//! Keeping up with buffers and the disk, and the diagnostics that follow.

use crate::project::{MAIN, Project, ROLES, codes, column, covered};
use rand::{RngExt, SeedableRng};
use serde_json::json;

#[test]
fn a_diagnostic_has_its_code_its_help_and_its_related_places() {
    let mut project = Project::plant();
    assert_eq!(project.checked("main.comp").len(), 0);
    project.edit("main.comp", "feeder.feed <-> first", "bell.alarm <-> first");
    let [error] = &project.checked("main.comp")[..] else { panic!("one error is expected") };
    assert_eq!((&error["code"], &error["severity"]), (&json!("incompatible-roles"), &json!(1)));
    assert!(error["message"].as_str().unwrap().contains("help: `feeder.feed` fits `first.feed`"), "{error}");
    let related = error["relatedInformation"].as_array().unwrap().iter().map(|related| related["location"].clone());
    assert_eq!(
        project.described(&related.collect()),
        ["main.comp:8 bell.alarm", "main.comp:8 first.feed", "roles.comp:13 ring"]
    );
}

#[test]
fn an_unsaved_edit_to_a_role_reaches_the_files_that_use_it_until_it_is_discarded() {
    let mut project = Project::plant();
    project.edit("roles.comp", "in ready;", "in ready; in pause;");
    project.awaits("lib/parts.comp", &["unbound-port", "unbound-port"]);
    project.client.notify("textDocument/didClose", json!({"textDocument": {"uri": project.url("roles.comp")}}));
    project.awaits("lib/parts.comp", &[]);
}

#[test]
fn an_error_that_only_another_files_instance_gives_is_shown_where_it_lies() {
    let library = "package lib;\ncomponent Row { param n: int = 1; out o[n]; model { } }";
    let mut project =
        Project::new(&[("lib.comp", library), ("main.comp", "component Top { part row: lib.Row(n = -1); }")]);
    project.awaits("lib.comp", &["parameter-out-of-range"]);
    assert_eq!(codes(&project.checked("lib.comp")), ["parameter-out-of-range"]);
}

#[test]
fn files_are_created_changed_and_deleted_on_disk() {
    let mut project =
        Project::new(&[("main.comp", "const N: int = lib.K;"), ("shader.comp", "#version 450\nvoid main() {}")]);
    let report = |project: &mut Project, name: &str, kind: u8| {
        project
            .client
            .notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": project.url(name), "type": kind}]}));
    };
    project.awaits("main.comp", &["unknown-name"]);
    project.write("sub/lib.comp", "package lib; const K: int = 1;");
    report(&mut project, "sub/lib.comp", 1);
    project.awaits("main.comp", &[]);
    project.write("sub/lib.comp", "package lib; const K: bool = 1;");
    report(&mut project, "sub/lib.comp", 2);
    project.awaits("main.comp", &["type-mismatch"]);
    project.awaits("sub/lib.comp", &["type-mismatch"]);
    std::fs::remove_dir_all(project.folder.path().join("sub")).unwrap();
    report(&mut project, "sub", 3);
    project.awaits("main.comp", &["unknown-name"]);
    project.awaits("sub/lib.comp", &[]);
    assert!(!project.client.published.contains_key(&project.url("shader.comp")));
}

#[test]
fn projects_in_one_folder_keep_their_packages_apart() {
    let mut project =
        Project::new(&[("a/comp.toml", ""), ("a/roles.comp", ROLES), ("b/comp.toml", ""), ("b/roles.comp", ROLES)]);
    assert_eq!((project.checked("a/roles.comp").len(), project.checked("b/roles.comp").len()), (0, 0));
    std::fs::remove_file(project.folder.path().join("a/comp.toml")).unwrap();
    project.write("other.comp", "package plant.roles; role Alarm { }");
    project.client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": project.url("a/comp.toml"), "type": 3}]}),
    );
    project.awaits("a/roles.comp", &["duplicate-name"]);
}

#[test]
fn a_buffer_without_a_file_is_checked() {
    let mut project = Project::new(&[]);
    let document =
        json!({"uri": "untitled:Untitled-1", "languageId": "compsim", "version": 1, "text": "const N: int = true;"});
    project.client.notify("textDocument/didOpen", json!({"textDocument": document}));
    assert_eq!(codes(&project.client.diagnostics("untitled:Untitled-1", |_| true)), ["type-mismatch"]);
}

#[test]
fn positions_count_utf16_units() {
    let mut project = Project::new(&[]);
    project.set("m.comp", "// é\r\nconst Ω: string = \"😀😀\" + wrong;\r\n");
    let error = project.checked("m.comp").remove(0);
    assert_eq!(error["range"]["start"], json!({"line": 1, "character": 27}));
    assert_eq!(covered(&project.text("m.comp"), &error["range"]), "wrong");
    let start = project.text("m.comp").find("wrong").unwrap();
    project.splice("m.comp", start..start + 5, "\"x\"");
    project.awaits("m.comp", &[]);
}

#[test]
fn a_thousand_rapid_edits_end_in_the_right_text() {
    let mut project = Project::plant();
    // Everything is typed inside one comment, so that formatting gives the server's text back.
    project.set("main.comp", &format!("/*x*/\n{MAIN}  "));
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for turn in 0..1000 {
        let text = project.text("main.comp");
        let end = text.find("*/").unwrap();
        let start = text.floor_char_boundary(random.random_range(2..=end));
        let stop = text.floor_char_boundary((start + random.random_range(0..3)).min(end));
        project.splice("main.comp", start..stop, ["a", "é", "😀", "\n", "bc\nd", ""][random.random_range(0..6)]);
        if turn % 10 == 0 {
            project.client.ask("textDocument/semanticTokens/full", project.place("main.comp", 0));
        }
    }
    let edits = project.ask("formatting", project.place("main.comp", 0));
    assert_eq!(column(&edits, "newText"), [project.text("main.comp").trim_end_matches(' ')]);
}
