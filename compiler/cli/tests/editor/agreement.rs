//! The editor shows what `compsim check FILE` says of each file, however the folders are laid out.

use crate::project::{Project, codes};
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::process::Command;

const LIBRARY: &str = "package lib;\nconst K: int = 1;";
const USER: &str = "use lib.K;\nconst N: int = K;";
const WRONG: &str = "const N: int = true;";

/// Diagnostics are published in the order of their paths, so once this file has its error, all others have theirs.
const LAST: &str = "zz/last.comp";

/// The file, the line and the column, the code, and the message.
type Finding = (String, (u64, u64), String, String);

fn layout(files: &[(&str, &str)]) -> Project {
    Project::unopened(&[files, &[("zz/comp.toml", ""), (LAST, WRONG)]].concat())
}

fn on_the_command_line(project: &Project, name: &str) -> Vec<Finding> {
    let mut check = Command::new(env!("CARGO_BIN_EXE_compsim"));
    let output = check.current_dir(project.folder.path()).args(["check", name, "--format", "json"]).output().unwrap();
    let document: Json = serde_json::from_slice(&output.stdout).unwrap();
    let finding = |found: &Json| {
        let text = |key: &str| found[key].as_str().unwrap().to_owned();
        // The editor shows at the start of the file what has no place.
        let place = (found["line"].as_u64().unwrap_or(1), found["column"].as_u64().unwrap_or(1));
        (found["file"].as_str().unwrap_or(name).to_owned(), place, text("code"), text("message"))
    };
    document["diagnostics"].as_array().unwrap().iter().map(finding).collect()
}

fn in_the_editor(project: &Project) -> BTreeSet<Finding> {
    let mut findings = BTreeSet::new();
    for published in project.client.published.values() {
        for found in published["diagnostics"].as_array().unwrap() {
            let counted_from_one = |key: &str| found["range"]["start"][key].as_u64().unwrap() + 1;
            findings.insert((
                project.name(&published["uri"]),
                (counted_from_one("line"), counted_from_one("character")),
                found["code"].as_str().unwrap().to_owned(),
                found["message"].as_str().unwrap().lines().next().unwrap().to_owned(),
            ));
        }
    }
    findings.retain(|(name, ..)| name != LAST);
    findings
}

/// Compares the two, first with all files closed and then with all open. Gives each finding as `file code`.
#[track_caller]
fn compare(project: &mut Project, names: &[&str]) -> Vec<String> {
    let wanted: BTreeSet<Finding> = names.iter().flat_map(|name| on_the_command_line(project, name)).collect();
    project.client.initialize(project.folder.path());
    project.awaits(LAST, &["type-mismatch"]);
    assert_eq!(in_the_editor(project), wanted, "with all files closed");
    for name in names {
        let bytes = std::fs::read(project.folder.path().join(name)).unwrap();
        project.set(name, &String::from_utf8_lossy(&bytes));
    }
    project.write(LAST, "");
    project.report(LAST);
    project.awaits(LAST, &[]);
    assert_eq!(in_the_editor(project), wanted, "with all files open");
    wanted.into_iter().map(|(name, _, code, _)| format!("{name} {code}")).collect()
}

#[track_caller]
fn compare_all(files: &[(&str, &str)]) -> Vec<String> {
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).filter(|name| name.ends_with(".comp")).collect();
    compare(&mut layout(files), &names)
}

#[test]
fn without_a_manifest_a_file_sees_its_own_folder_and_those_below() {
    let files = [("top.comp", USER), ("a/m.comp", USER), ("a/deep/lib.comp", LIBRARY), ("b/m.comp", USER)];
    assert_eq!(compare_all(&files), ["b/m.comp unknown-name"]);
}

#[test]
fn with_a_manifest_a_file_sees_the_whole_project() {
    let files = [("comp.toml", ""), ("a/deep/lib.comp", LIBRARY), ("b/m.comp", USER), ("b/wrong.comp", WRONG)];
    assert_eq!(compare_all(&files), ["b/wrong.comp type-mismatch"]);
}

#[test]
fn a_file_without_a_package_is_seen_by_no_other() {
    let files =
        [("loose.comp", "const K: int = 1;"), ("m.comp", "const N: int = K;"), ("twin.comp", "const K: int = 2;")];
    assert_eq!(compare_all(&files), ["m.comp unknown-name"]);
}

#[test]
fn a_nested_project_neither_sees_nor_is_seen() {
    let files = [
        ("comp.toml", ""),
        ("lib.comp", LIBRARY),
        ("m.comp", "use inner.J;"),
        ("inner/comp.toml", ""),
        ("inner/inner.comp", "package inner; const J: int = 1;"),
        ("inner/m.comp", USER),
    ];
    assert_eq!(compare_all(&files), ["inner/m.comp unknown-name", "m.comp unknown-name"]);
}

#[test]
fn two_folders_may_each_have_a_package_of_one_name() {
    let files = [("a/lib.comp", LIBRARY), ("a/m.comp", USER), ("b/lib.comp", LIBRARY), ("b/m.comp", USER)];
    assert_eq!(compare_all(&files), [] as [&str; 0]);
    assert_eq!(compare_all(&[&files[..], &[("top.comp", USER)]].concat()), ["b/lib.comp duplicate-name"]);
}

#[test]
fn an_error_that_a_file_causes_in_a_folder_below_is_shown_there() {
    let row = "package lib;\ncomponent Row { param n: int = 1; out o[n]; model { } }";
    let files = [("sub/lib.comp", row), ("main.comp", "component Top { part row: lib.Row(n = -1); }")];
    assert_eq!(compare_all(&files), ["sub/lib.comp parameter-out-of-range"]);
}

#[test]
fn a_hidden_file_sees_its_project_but_is_not_seen_even_while_it_is_open() {
    let hidden = "package drafts; const D: int = lib.K;";
    let mut project =
        layout(&[("comp.toml", ""), ("lib.comp", LIBRARY), (".drafts/d.comp", hidden), ("m.comp", "use drafts.D;")]);
    assert_eq!(compare(&mut project, &[".drafts/d.comp", "lib.comp", "m.comp"]), ["m.comp unknown-name"]);
}

#[test]
fn an_undecodable_file_silences_only_those_that_import_it() {
    let mut project = layout(&[("user.comp", &format!("{USER} const B: bool = 1;")), ("other.comp", WRONG)]);
    std::fs::write(project.folder.path().join("lib.comp"), b"package lib;\n// \xc3\xa9o\xeb\nconst K: int = 1;")
        .unwrap();
    let found = compare(&mut project, &["lib.comp", "other.comp", "user.comp"]);
    assert_eq!(found, ["lib.comp syntax", "other.comp type-mismatch"]);

    // The error lasts until the editor has saved the text that it shows.
    project.write("lib.comp", &project.text("lib.comp"));
    project.report("lib.comp");
    project.awaits("lib.comp", &[]);
    project.awaits("user.comp", &["type-mismatch"]);
}

#[test]
fn a_search_that_is_cut_short_is_reported_in_the_files_that_need_it() {
    let mut project = layout(&[("m.comp", USER), ("alone.comp", ""), ("big/lib.comp", LIBRARY), ("big/m.comp", USER)]);
    (0..20_000).for_each(|number| project.write(&format!("big/{number}"), ""));
    let found = compare(&mut project, &["alone.comp", "big/lib.comp", "big/m.comp", "m.comp"]);
    assert_eq!(found, ["m.comp check-cut-short", "m.comp unknown-name"]);
}

#[test]
fn an_error_in_a_dependency_outside_the_editors_folder_is_shown() {
    let mut project = Project::unopened(&[
        ("app/comp.toml", "[dependencies]\nlib = { path = '../lib' }"),
        ("app/m.comp", USER),
        ("lib/lib.comp", "package lib;\nconst K: int = true;"),
    ]);
    project.client.initialize(&project.folder.path().join("app"));
    project.awaits("lib/lib.comp", &["type-mismatch"]);
    assert_eq!(Vec::from_iter(in_the_editor(&project)), on_the_command_line(&project, "app/m.comp"));
}

#[test]
fn a_file_outside_the_editors_folders_has_the_same_root() {
    let mut project = Project::unopened(&[
        ("loose/m.comp", ""),
        ("loose/sub/lib.comp", LIBRARY),
        ("loose/sub/deep/m.comp", USER),
        ("whole/comp.toml", ""),
        ("whole/lib.comp", LIBRARY),
        ("whole/sub/m.comp", USER),
    ]);
    project.client.request("initialize", json!({"capabilities": {}}));
    project.client.notify("initialized", json!({}));
    assert_eq!(project.checked("loose/m.comp"), [] as [Json; 0]);
    // The import is typed only after the file was opened.
    project.write("loose/m.comp", USER);
    project.set("loose/m.comp", USER);
    for (name, wanted) in [("loose/m.comp", 0), ("loose/sub/deep/m.comp", 1), ("whole/sub/m.comp", 0)] {
        assert_eq!(codes(&project.checked(name)), vec!["unknown-name"; wanted], "{name}");
        assert_eq!(on_the_command_line(&project, name).len(), wanted, "{name}");
    }
}

#[cfg(unix)]
mod links {
    use super::*;

    fn link(project: &Project, name: &str, target: &str) {
        std::os::unix::fs::symlink(project.folder.path().join(target), project.folder.path().join(name)).unwrap();
    }

    #[test]
    fn a_link_belongs_to_the_project_of_its_target_or_else_to_its_own_folder() {
        let mut project = layout(&[
            ("whole/comp.toml", ""),
            ("whole/lib.comp", LIBRARY),
            ("whole/m.comp", USER),
            ("loose/lib.comp", LIBRARY),
            ("loose/m.comp", USER),
            ("links/notes.txt", ""),
        ]);
        link(&project, "links/to-project.comp", "whole/m.comp");
        link(&project, "links/to-folder.comp", "loose/m.comp");
        let names = ["links/to-folder.comp", "links/to-project.comp", "loose/m.comp", "whole/m.comp"];
        assert_eq!(compare(&mut project, &names), ["links/to-folder.comp unknown-name"]);
    }

    #[test]
    fn a_file_with_two_names_is_read_once_and_a_linked_folder_is_not_entered() {
        let mut project = layout(&[
            ("app/comp.toml", ""),
            ("app/lib.comp", LIBRARY),
            ("app/m.comp", &format!("use far.F;\n{USER}")),
            ("far/far.comp", "package far; const F: int = 1;"),
        ]);
        link(&project, "app/again.comp", "app/lib.comp");
        link(&project, "app/far", "far");
        assert_eq!(
            compare(&mut project, &["app/again.comp", "app/lib.comp", "app/m.comp"]),
            ["app/m.comp unknown-name"]
        );
        project.set("app/lib.comp", "package lib; const K: int = true;");
        project.awaits("app/lib.comp", &["type-mismatch"]);
        project.awaits("app/again.comp", &["type-mismatch"]);
    }

    #[test]
    fn a_folder_that_is_opened_through_a_link_keeps_the_editors_paths() {
        let mut project = Project::unopened(&[
            ("real/comp.toml", ""),
            ("real/lib.comp", LIBRARY),
            ("real/sub/m.comp", USER),
            ("real/sub/n.comp", &format!("{USER} const B: bool = 1;")),
        ]);
        link(&project, "linked", "real/sub");
        project.client.initialize(&project.folder.path().join("linked"));
        project.awaits("linked/n.comp", &["type-mismatch"]);
        assert_eq!(project.checked("linked/m.comp"), [] as [Json; 0]);
        assert_eq!(Vec::from_iter(in_the_editor(&project)), on_the_command_line(&project, "linked/n.comp"));
        let found = project.ask("references", project.at("linked/m.comp", "= $K"));
        let wanted =
            ["linked/m.comp:1 K", "linked/m.comp:2 K", "linked/n.comp:1 K", "linked/n.comp:2 K", "real/lib.comp:2 K"];
        assert_eq!(project.described(&found), wanted);
    }
}
