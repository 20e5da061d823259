//! Mistakes in `comp.toml` and `comp.lock`.

use super::*;

#[test]
fn a_bad_line_is_shown_with_its_cause() {
    for (line, column, words) in [
        ("a = { pth = 'x' }", 7, "unknown key `pth`"),
        ("a = { path = 1 }", 14, "expected a string"),
        ("a = '1.2'", 5, "expected a table in braces"),
        ("a = {}", 1, "does not say where it comes from"),
        ("a = { path = 'x', version = '1' }", 1, "keys that do not go together"),
        ("a = { path = '' }", 14, "names nothing"),
        ("a = { path = 'absent' }", 1, "cannot open `absent`"),
        ("a = { path = 'main.comp' }", 1, "is no folder"),
        ("a = { path = '.' }", 1, "depends on itself"),
        ("a = { path = '../loose' }", 1, "there is no package in"),
        ("a = { git = 'x' }", 1, "has no `rev`"),
        ("a = { git = 'ext::true', rev = 'v1' }", 13, "is no URL"),
        ("a = { git = '--version', rev = 'v1' }", 13, "is no URL"),
        ("a = { library = 'x' }", 1, "has no `version`"),
        ("a = { library = 'x', version = 'new' }", 32, "no version requirement"),
        ("a = { library = 'x', version = '1', from = 'main.comp' }", 1, "not a database"),
        ("my-plant = { path = 'x' }", 1, "cannot stand in a `use`"),
        ("std = { path = 'x' }", 1, "the standard library"),
        ("[dependences]", 2, "unknown key `dependences`"),
    ] {
        let sandbox = farm(line, FARM);
        sandbox.write("loose/plant.comp", "component Pump { }");
        let diagnostics = run(&sandbox, "run farm --format json").document(2)["diagnostics"].take();
        let [only] = &diagnostics.as_array().unwrap()[..] else { panic!("{diagnostics}") };
        assert!(only["message"].as_str().unwrap().contains(words) && only["help"].is_string(), "{only}");
        assert!(only["file"] == "farm/comp.toml" && only["line"] == 2 && only["column"] == column, "{only}");
    }
}

#[test]
fn every_command_that_reads_a_model_stops_at_a_missing_dependency() {
    let sandbox = farm("plant = { path = '../plant' }", "role Pipe { out water; } component Farm { model { } }");
    store(&sandbox, &plant("1"));
    for line in [
        "check farm",
        "build farm -o out",
        "flatten farm",
        "diagram farm -o out",
        "prove farm",
        "validate farm",
        "export farm -o out",
        "export farm --flat -o out",
        "library add farm",
        "library search --fits Pipe --from farm/main.comp",
        "update --project farm",
    ] {
        run(&sandbox, line).says(2, "cannot open `../plant`");
        assert!(!sandbox.path("out").exists(), "{line}");
    }
    run(&sandbox, "fmt farm").says(0, "");
}

#[test]
fn a_damaged_lock_file_is_refused_until_an_update() {
    let sandbox = farm("pump = { library = 'Pump', version = '1' }", FARM);
    store(&sandbox, &plant("1"));
    run(&sandbox, "check farm").says(0, "");
    let lock = sandbox.read("farm/comp.lock");
    for (old, new) in [
        ("[[dependency]]", "<<<<<<< HEAD\n[[dependency]]"),
        ("format = 1", "format = 2"),
        ("checksum = \"", "checksum = \"../"),
        ("Pump 1.0", "Pump"),
    ] {
        sandbox.write("farm/comp.lock", lock.replace(old, new));
        run(&sandbox, "check farm").says(2, "`compsim update`");
        run(&sandbox, "update --project farm").says(0, "");
        assert_eq!(sandbox.read("farm/comp.lock"), lock);
    }
}

#[test]
fn without_git_its_dependency_says_what_to_install() {
    let sandbox = farm("plant = { git = '../plant', rev = 'v1' }", FARM);
    let mut check = command(&sandbox, "check farm");
    check.env("PATH", sandbox.path("farm"));
    finish(check).says(2, "needs the program `git`");
}

#[cfg(unix)]
#[test]
fn a_git_that_hangs_is_given_up() {
    let sandbox = farm("plant = { git = '../plant', rev = 'v1' }", FARM);
    sandbox.shell("mkdir bin && printf '#!/bin/sh\\nexec /bin/sleep 600' > bin/git && chmod +x bin/git").says(0, "");
    let mut check = command(&sandbox, "check farm");
    check.env("PATH", sandbox.path("bin")).env("COMPSIM_GIT_SECONDS", "0.2");
    finish(check).says(2, "git has not finished within 0.2 s");
}
