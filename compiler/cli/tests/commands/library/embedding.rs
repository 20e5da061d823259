//! The library is there for every command, though it is not on disk.

use super::IMPORTS;
use crate::sandbox::{Sandbox, finish};
use compsim_check::{Database, standard_files};
use compsim_limits::Limits;

const QUEUE: &str = include_str!("../../../../../examples/mm1-library.comp");

/// No command checks it as a whole.
#[test]
fn the_library_is_sound_formatted_and_documented() {
    let db = Database::new(Default::default());
    assert_eq!(compsim_elaborate::check_files(&db, standard_files(&db), None), []);
    for file in standard_files(&db) {
        let text = file.text(&db);
        let is_private = |line: &str| line.contains(" _");
        assert!(text.contains(&format!("\npackage {};", file.package(&db).unwrap())));
        assert_eq!(compsim_grammar::format(text, Limits::default()).ok().as_deref(), Some(text));
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.starts_with('@')).collect();
        for pair in lines.windows(2) {
            let keywords = "abstract type enum const fn component param in out optional stat";
            let is_declaration = keywords.split(' ').any(|keyword| pair[1].split(' ').next() == Some(keyword));
            assert!(!is_declaration || is_private(pair[1]) || pair[0].starts_with("///"), "{}", pair[1]);
        }
    }
}

#[test]
fn using_it_reads_no_other_file() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.write("below/other.comp", "package other; component Lonely { model { } }");
    // `build` refuses to overwrite the files that it has read.
    sandbox.json("build m.comp -o below/other.comp");
    sandbox.write("m.comp", format!("{QUEUE}\nuse other.*;"));
    sandbox.write("below/other.comp", "package other; component Lonely { model { } }");
    sandbox.run("build m.comp -o below/other.comp").says(2, "that is a source of the model");
}

#[test]
fn a_file_that_does_not_use_it_leaves_it_unparsed() {
    use std::sync::{Arc, Mutex};
    let parses = |text: &str| {
        let keys = Arc::new(Mutex::new(Vec::new()));
        let seen = keys.clone();
        let mut db = Database::observed(move |key| seen.lock().unwrap().push(format!("{key:?}")));
        let files = db.add_files([("m.comp".to_owned(), text.to_owned())]);
        assert_eq!(compsim_elaborate::check_files(&db, &compsim_check::imported_files(&db, files), None), []);
        keys.lock().unwrap().iter().filter(|key| key.starts_with("parse(")).count()
    };
    let own = "package p; interface I { } component C implements I { model { } } component T { part i: I; }";
    assert_eq!([own, include_str!("../../../../../examples/mm1.comp"), QUEUE].map(parses), [1, 1, 4]);
}

#[cfg(unix)]
#[test]
fn a_simulator_takes_any_distribution() {
    let unused = "component Top { param spare: Distribution; model { stat x: level = 1; } }";
    for (model, options) in [
        (QUEUE.to_owned(), "--until 100 --set server.service=Discrete([1,2],[3,1]) --set server.discipline=lifo"),
        (format!("{IMPORTS}{unused}"), "--set spare=Beta(1,2)"),
    ] {
        let sandbox = Sandbox::with_model(&model);
        sandbox.json("build m.comp -o simulator");
        let mut simulator = std::process::Command::new(sandbox.path("simulator"));
        simulator.args(options.split(' ')).args(["--format", "json"]);
        assert_eq!(finish(simulator).document(0), sandbox.json(&format!("run m.comp {options}")));
    }
}

#[test]
fn a_fault_inside_it_shows_its_line() {
    let sandbox = Sandbox::with_model(&format!(
        "{IMPORTS}component Top {{
           part source: Source(interarrival = Constant(1)); part fork: ShortestQueueFork(lanes = 1); part sink: Sink;
           connect source.jobs -> fork.jobs; connect source.jobs -> fork.done[1]; connect fork.lane[1] -> sink.jobs;
         }}"
    ));
    let run = sandbox.run("run m.comp --until 5");
    for words in ["more jobs came to `done[1]`", "<std>/queueing.comp:", "assert held[i] > 0", "`fork`"] {
        run.says(1, words);
    }
}

#[test]
fn its_parts_are_flattened_and_drawn() {
    let sandbox = Sandbox::with_model(QUEUE);
    assert_eq!(sandbox.json("flatten m.comp")["models"], serde_json::json!(["source", "server", "sink"]));
    sandbox.json("diagram m.comp -o m.svg");
    assert!(["Server", "lost", "done"].iter().all(|word| sandbox.read("m.svg").contains(word)));
}

#[test]
fn its_packages_are_reserved() {
    let sandbox = Sandbox::with_model("package std.random; type Uniform {}");
    let run = sandbox.run("check m.comp --format json").document(1);
    assert!(matches!(&run["diagnostics"].as_array().unwrap()[..], [only] if only["line"] == 1), "{run}");
    sandbox.run("check m.comp").says(1, "belong to the standard library");
}

#[test]
fn on_the_command_line_a_distribution_needs_no_import() {
    let sandbox = Sandbox::with_model(
        "component Top { param size: std.random.Distribution; model { start { log(std.random.draw(size)); } } }",
    );
    for (value, status, words) in [
        ("Uniform(2min,120)", 0, "120"),
        ("Uniform(2,1)", 1, "needs finite bounds with low <= high"),
        ("Exponentail(2)", 2, "did you mean `Exponential`"),
        ("6", 2, "written like `Constant(6)`"),
        ("exponential(6)", 2, "or `Exponential(6)`"),
    ] {
        sandbox.run(&format!("run m.comp --set size={value}")).says(status, words);
    }
}
