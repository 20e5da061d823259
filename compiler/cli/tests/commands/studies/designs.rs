//! What declarations and flags say, and what happens when that is wrong.

use super::{QUEUE, STUDY, mean};
use crate::sandbox::Sandbox;

const DECLARED: &str = "
experiment Load for Queue {
  until = 300; warmup = 50; replications = 6;
  sweep gap = 2, 3;
  compare server = Slow, Fast;
  probe sink.sojourn = quantiles(0.5), histogram(0, 8, 4), series(3);
}";

#[test]
fn flags_say_what_a_declaration_says() {
    let sandbox = Sandbox::with_model(&format!("{QUEUE}{DECLARED}"));
    let declared = sandbox.json("run m.comp");
    let flagged = sandbox.json(&format!("{STUDY} --top Queue"));
    assert_eq!(declared["points"].as_array().unwrap().len(), 4);
    assert_eq!([&declared["points"], &declared["comparisons"]], [&flagged["points"], &flagged["comparisons"]]);

    sandbox.run("run m.comp --sweep gap=2,4 --set gap=3").says(0, "another flag varies this");
    let pinned = sandbox.json("run m.comp --set gap=3 --use server=Fast");
    assert_eq!(pinned["points"].as_array().unwrap().len(), 1);
    assert_eq!(pinned["points"][0]["stats"], declared["points"][3]["stats"]);
}

#[test]
#[cfg(unix)]
fn a_built_simulator_runs_studies_without_the_source() {
    for (declaration, flags) in [(DECLARED, ""), ("", STUDY.trim_start_matches("run m.comp"))] {
        let sandbox = Sandbox::with_model(&format!("{QUEUE}{declaration}"));
        let expected = sandbox.json(&format!("run m.comp {flags}"));
        sandbox.json("build m.comp -o sim");
        std::fs::remove_file(sandbox.path("m.comp")).unwrap();
        let line = format!("./sim {flags} --format json").replace('(', "\\(").replace(')', "\\)");
        assert_eq!(sandbox.shell(&line).document(0), expected);
    }
}

#[test]
fn inputs_are_generated_or_read_from_beside_the_experiment() {
    let sandbox = Sandbox::new();
    sandbox.write("study/recorded.csv", "Time;Port;Value\n0,5;sizes;2,5\n1;sizes;3,5\n");
    sandbox.write(
        "study/m.comp",
        "component C { in sizes: float; model { stat size: tally; on sizes(x) { size.record(x); } } }
         experiment Recorded for C { input = \"recorded.csv\"; }
         experiment Generated for C {
           generate sizes = uniform(4, 6) after exponential(0.5);
           probe sizes = rate; until = 1000; replications = 10;
         }",
    );
    assert_eq!(mean(&sandbox.json("run study/m.comp --experiment Recorded"), "size"), 3.0);
    let point = &sandbox.json("run study/m.comp")["points"][0];
    assert!((mean(point, "size") - 5.0).abs() < 0.02 && (mean(point, "sizes.rate") - 2.0).abs() < 0.05, "{point}");
}

#[test]
fn a_mistake_in_a_flag_stops_the_study_before_it_runs() {
    let sandbox = Sandbox::with_model(QUEUE);
    for (flags, words) in [
        ("--sweep gaps=1,2", "did you mean `gap`"),
        ("--sweep gap=1,true", "found `bool`"),
        ("--sweep gap=1,2 --sweep gap=3", "swept twice"),
        ("--sweep gap=1..5000 --sweep source.limit=1..5000", "more than 10000 combinations"),
        ("--compare server=Slow,Fats", "did you mean `Fast`"),
        ("--compare server=Slow,Timed", "does not implement"),
        ("--precision sink.sojurn=0.1", "did you mean `sink.sojourn`"),
        ("--warmup 10", "leaves nothing"),
        ("--precision 0.1 --shard 1/2", "a shard cannot"),
    ] {
        let run = sandbox.run(&format!("run m.comp --until 10 --replications 2 --out out {flags}"));
        assert!(run.status != 0 && run.err.contains(words), "{flags}: {run:?}");
        assert_eq!(sandbox.files(), ["m.comp"]);
    }
}

#[test]
fn check_finds_a_mistake_in_a_declaration_on_its_line() {
    for (line, words) in [
        ("set gaps = 1;", "did you mean `gap`"),
        ("sweep gap = 1, true;", "found `bool`"),
        ("probe sink.sojurn = tally;", "sojourn"),
        ("replication = 3;", "did you mean `replications`"),
        ("replications = 0;", "from 1 on"),
        ("compare server = Slow;", "write it like"),
        ("use server = Fats;", "did you mean `Fast`"),
        ("generate jobs = 1 after 1;", "no input `jobs`"),
    ] {
        let sandbox = Sandbox::with_model(&format!("experiment E for Queue {{\n{line}\n}}"));
        sandbox.write("m.comp", QUEUE.replace("interface", &format!("{}\ninterface", sandbox.read("m.comp"))));
        let found = &sandbox.run("check m.comp --format json").document(1)["diagnostics"][0];
        assert!(found["line"] == 5 && found.to_string().contains(words), "{line}: {found}");
    }
}

#[test]
#[cfg(unix)]
fn a_fault_comes_with_its_command_and_the_other_replications_are_kept() {
    let sandbox = Sandbox::with_model(
        "component C {
           param risk: float = 0;
           model { stat x: tally; start { let u = uniform(0, 1); assert u > risk, str(u); x.record(u); } }
         }",
    );
    let study = sandbox.run("run m.comp --sweep risk=0,0.3 --replications=20 -j2 -o out --format json").document(1);
    let faults = study["diagnostics"].as_array().unwrap();
    let risky = &study["points"][1];
    assert!(!faults.is_empty() && risky["failed"] == faults.len() && risky["replications"] == 20 - faults.len());
    assert_eq!(study["points"][0]["replications"], 20);
    assert!(sandbox.read("out/report.html").contains("to reproduce it"));
    for fault in faults {
        let again = sandbox.shell(&format!("{} --format json", fault["command"].as_str().unwrap())).document(1);
        let message = again["diagnostics"][0]["message"].as_str().unwrap();
        assert!(fault["message"].as_str().unwrap().ends_with(message), "{fault} and {message}");
    }
}
