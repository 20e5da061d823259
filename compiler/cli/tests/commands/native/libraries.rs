//! When a library is loaded, and what is said of one that does not fit.

use crate::sandbox::Sandbox;

const MODEL: &str = r#"
    type Job { id: int, size: int }
    extern "own" fn weight(job: Job) -> int;
    component Top { model { stat total: counter; start { total.add(weight(Job(size = 2))); } } }"#;

const CODE: &str = "int64_t weight(const Job *job) { return job->size; }";

#[test]
fn only_a_run_loads_it() {
    let marker = "\n#include <stdio.h>
        __attribute__((constructor)) static void mark(void) { fclose(fopen(\"loaded\", \"w\")); }";
    let sandbox = Sandbox::with_native(MODEL, &format!("{CODE}{marker}"));
    let others =
        ["check", "fmt", "flatten", "diagram -o m.svg", "export -o xml", "header -o h", "library add --library db"];
    others.iter().for_each(|command| _ = sandbox.json(&format!("{command} m.comp")));
    sandbox.run("validate m.comp --layer process").says(3, "cannot see inside `weight`");
    sandbox.write("early.comp", format!("{MODEL} const N = weight(Job());"));
    for command in ["check", "run"] {
        sandbox.run(&format!("{command} early.comp")).says(1, "`weight` is native code, which only a run loads");
    }
    assert!(!sandbox.path("loaded").exists());
    assert_eq!(sandbox.json("run m.comp")["stats"]["total"]["count"], 2);
    assert!(sandbox.path("loaded").exists());
}

#[test]
fn it_lies_beside_its_source_whatever_the_working_folder() {
    let sandbox = Sandbox::with_native(MODEL, CODE);
    sandbox.shell("mkdir deep && mv m.comp libown.* deep").says(0, "");
    sandbox.json("run deep/m.comp");
    sandbox.shell("mv deep/libown.* .").says(0, "");
    let error = &sandbox.run("run deep/m.comp --format json").document(2)["diagnostics"][0];
    assert!(error["code"] == "unloadable-library" && error["line"] == 3, "{error}");
    assert!(error["message"].as_str().unwrap().contains("the library `own`: there is no `deep/libown."), "{error}");
}

#[test]
fn one_that_does_not_fit_is_refused() {
    let sandbox = Sandbox::with_native(MODEL, CODE);
    let refused = |model: &str, words: &str| {
        sandbox.write("other.comp", model);
        sandbox.run("run other.comp").says(2, words);
    };
    refused(&MODEL.replace("id: int, size: int", "size: int, id: int"), "built for another declaration of `weight`");
    refused(&MODEL.replace("weight", "height"), "lacks `height`");
    refused("component Belt { model extern \"own\" { } }", "lacks `Belt_start`, `Belt_advance`, `Belt_output`");

    sandbox.write("own.h", sandbox.read("own.h").replace("COMPSIM_VERSION 1", "COMPSIM_VERSION 2"));
    sandbox.compile("own");
    refused(MODEL, "built for version 2 of the C interface, and this compsim has version 1");
    sandbox.write("own.c", "__attribute__((visibility(\"default\"))) long weight(void *job) { return 0; }");
    sandbox.compile("own");
    refused(MODEL, "built without the header for `weight`");
    sandbox.write(compsim_platform::libraries::file_names("own")[0].to_str().unwrap(), "no library");
    refused(MODEL, "cannot load `libown.");
}

#[cfg(target_os = "linux")]
#[test]
fn a_symbol_that_the_library_itself_needs_is_named_before_the_run() {
    let code = "long forgotten(void); int64_t weight(const Job *job) { return forgotten(); }";
    Sandbox::with_native(MODEL, code).run("run m.comp").says(2, "undefined symbol: forgotten");
}

#[cfg(target_os = "linux")]
#[test]
fn half_a_library_is_refused() {
    let sandbox = Sandbox::with_native(MODEL, CODE);
    sandbox.write("libown.so", &std::fs::read(sandbox.path("libown.so")).unwrap()[..2000]);
    sandbox.run("run m.comp").says(2, "`libown.so`: the file is cut off");
}

#[test]
fn a_simulator_also_has_the_library_of_its_monitors() {
    let model = r#"extern "own" fn is_even(n: int) -> bool;
        component A { out x: int; in y: int; model { start { emit x(3); } } }
        component Top { part a: A; @passes(is_even) connect a.x -> a.y; }"#;
    let sandbox = Sandbox::with_native(model, "bool is_even(int64_t n) { return n % 2 == 0; }");
    sandbox.json("build m.comp -o sim");
    sandbox.shell("rm libown.* && ./sim --check-invariants").says(1, "`is_even` is false for it");
}

#[test]
fn a_study_is_not_resumed_with_other_code() {
    let sandbox = Sandbox::with_native(MODEL, CODE);
    sandbox.json("run m.comp --replications 2 --out study");
    sandbox.json("run m.comp --replications 3 --out study --resume");
    sandbox.write("own.c", sandbox.read("own.c").replace("job->size", "job->id"));
    sandbox.compile("own");
    sandbox.run("run m.comp --replications 4 --out study --resume").says(2, "model");
}

#[test]
fn a_header_is_for_one_library() {
    let sandbox = Sandbox::with_model("extern \"a\" fn f(); extern \"b\" fn `g-h`(); extern \"b\" fn g_h();");
    sandbox.run("header m.comp -o h").says(2, "choose `a` or `b` with `--extern`");
    sandbox.run("header m.comp --extern c -o h").says(2, "uses no library `c`");
    sandbox.run("header m.comp --extern b -o h").says(1, "needs the symbol `g_h`");
    sandbox.run("header m.comp --extern a -o m.comp").says(2, "that is a source of the model");
    assert_eq!(sandbox.files(), ["m.comp"]);
    assert_eq!(sandbox.json("header m.comp --extern a -o h")["externs"], serde_json::json!(["f"]));
    sandbox.write("m.comp", "fn f() { }");
    sandbox.run("header m.comp -o h").says(2, "has no native code");
}

#[test]
fn two_versions_of_a_dependency_each_run_their_own_library() {
    let sandbox = Sandbox::new();
    for (folder, answer) in [("old", 1), ("new", 2)] {
        sandbox.write(&format!("{folder}/p.comp"), "package p; extern \"own\" fn answer() -> int;");
        let code = format!("__attribute__((visibility(\"default\"))) long long answer(void) {{ return {answer}; }}\n");
        sandbox.write(&format!("{folder}/own.c"), code);
        sandbox.compile(&format!("{folder}/own"));
    }
    sandbox.write("app/comp.toml", "[dependencies]\nold = { path = '../old' }\nnew = { path = '../new' }");
    sandbox.write("app/main.comp", "component Top { model { start { log(10 * old.answer() + new.answer()); } } }");
    sandbox.run("run app").says(0, " 12\n");
    sandbox.json("build app -o sim");
    std::fs::remove_dir_all(sandbox.path("old")).unwrap();
    sandbox.shell("./sim").says(0, " 12\n");
}
