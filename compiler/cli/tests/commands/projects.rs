//! Finding a model's files, and `compsim new`.

use crate::sandbox::Sandbox;

const LIBRARY: &str = "package lib;\ncomponent Part { model { } }";
const USER: &str = "use lib.Part;\ncomponent Top { part a: Part; part b: Part; }";

#[test]
fn new_gives_a_project_that_runs() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("new a/shop").out.contains("compsim run a/shop"));
    assert_eq!(sandbox.json("check a")["files"], 1);
    assert_eq!(sandbox.json("run a/shop --until 100")["ended"], "until");
}

#[test]
fn new_overwrites_nothing() {
    for name in ["main.comp", "comp.toml"] {
        let sandbox = Sandbox::new();
        sandbox.write(name, "mine");
        sandbox.run("new .").says(2, "exists already");
        assert_eq!(sandbox.files(), [name]);
        assert_eq!(sandbox.read(name), "mine");
    }
}

#[test]
fn packages_are_found_below_the_file_or_else_below_the_manifest() {
    let sandbox = Sandbox::with_model(USER);
    sandbox.write("deep/er/lib.comp", LIBRARY);
    sandbox.write("models/m.comp", USER);
    assert_eq!(sandbox.json("run m.comp")["models"], 2);
    sandbox.run("run models/m.comp").says(1, "unknown-name");
    sandbox.write("comp.toml", "");
    assert_eq!(sandbox.json("run models/m.comp")["models"], 2);
}

#[test]
fn an_unrelated_broken_file_does_no_harm() {
    let sandbox = Sandbox::with_model(USER);
    sandbox.write("lib.comp", LIBRARY);
    sandbox.write("draft.comp", "component {{{");
    sandbox.write("other.comp", b"package other;\ntype \xff");
    assert_eq!(sandbox.json("run m.comp")["diagnostics"], serde_json::json!([]));
    sandbox.run("check .").says(1, "other.comp:2:6");
}

#[test]
fn a_bad_manifest_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_model(LIBRARY);
    for (manifest, words) in
        [("format = 2", "newer version"), ("format = \"1\"", "whole number"), ("\n[oops", "comp.toml:2:")]
    {
        sandbox.write("comp.toml", manifest);
        sandbox.run("run m.comp").says(2, words);
    }
    sandbox.write("comp.toml", b"\n# \xc3\xa9o\xeb");
    let run = sandbox.run("run m.comp");
    run.says(2, "this text mixes encodings");
    run.says(2, "comp.toml:2:5");
}

#[test]
fn a_path_that_is_no_model_gets_a_hint() {
    let sandbox = Sandbox::with_model(LIBRARY);
    sandbox.write("notes/readme.txt", "");
    sandbox.run("run m").says(2, "did you mean `m.comp`?");
    sandbox.run("run .").says(2, "name a file, such as `./m.comp`");
    sandbox.run("run absent.comp").says(2, "cannot read `absent.comp`");
    sandbox.run("check notes").says(2, "no .comp file");
}

#[test]
fn a_full_name_in_an_experiment_needs_no_import() {
    let sandbox = Sandbox::with_model(
        "component C { param k: int = 1; model { stat n: counter; start { n.add(k); } } }
         experiment E for C { set k = scenario.K; }",
    );
    sandbox.write("scenario.comp", "package scenario; const K: int = 2;");
    sandbox.json("check m.comp");
    assert_eq!(sandbox.json("run m.comp")["stats"]["n"]["count"], 2);
}

#[test]
fn a_file_that_cannot_be_searched_for_packages_is_named() {
    let sandbox = Sandbox::with_model("package own; component C { }");
    sandbox.write("large.comp", format!("package own; // {}", "x".repeat(2000)));
    let checked = sandbox.run("check m.comp --limit file-size=1kB");
    checked.says(0, "check-cut-short");
    checked.says(0, "large.comp");
}
