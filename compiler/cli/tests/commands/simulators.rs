//! What `compsim build` makes runs on its own, and gives what `compsim run` gives.

use crate::sandbox::{Finished, Sandbox, finish};
use std::process::Command;

const LINE: &str = "use stations.*;
/// Stations in a row.
component Line {
  /// How many stations there are.
  param length: int(1..*) = 2;
  param first: Job = Job(size = 1);
  optional in extra: Job;
  part source: Source(job = first);
  configurator {
    for i in 1..length {
      part station[i]: Station;
      if i > 1 { connect station[i - 1].done -> station[i].jobs; }
    }
    connect source.jobs -> station[1].jobs;
    connect this.extra -> station[1].jobs;
    if length > 3 { part audit: Audit; connect station[length].done -> audit.sizes via size_of; }
  }
}";

const STATIONS: &str = "package stations;
type Job { size: float }
type Rush extends Job { fee: int }
fn size_of(job: Job) -> float { return job.size; }
interface Station { in jobs: Job; optional out done: Job; }
component Source {
  param job: Job;
  out jobs: Job;
  model { state On { after exponential(1) => On { emit jobs(job); } } }
}
default component Slow implements Station {
  param most: int = 1000;
  model {
    var seen: int;
    stat rushed: counter;
    invariant seen < 20;
    on jobs(job) {
      seen += 1;
      assert(seen <= most);
      if job is Rush { rushed.add(1); }
      emit done(job) after uniform(0, job.size);
    }
  }
}
component Fast implements Station { model { on jobs(job) { emit done(job); } } }
component Audit { in sizes: float; model { stat size: tally; on sizes(value) { size.record(value); } } }";

fn line() -> Sandbox {
    let sandbox = Sandbox::with_model(LINE);
    sandbox.write("stations.comp", STATIONS);
    sandbox
}

/// Runs the simulator `sim` with an empty environment.
fn simulate(sandbox: &Sandbox, flags: &str) -> Finished {
    let mut command = Command::new(sandbox.path("sim"));
    command.current_dir(sandbox.path("")).env_clear().args(flags.split_whitespace());
    finish(command)
}

#[test]
fn without_source_or_environment_a_simulator_gives_the_results_of_run() {
    let sandbox = line();
    sandbox.write("events.csv", "time,port,value\n1,extra,\"Rush(size = 2, fee = 3)\"\n");
    let cases = [
        ("", 0),
        ("--seed 7 --states", 0),
        ("--set length=5", 0),
        ("--set length=100", 0),
        ("--set first=Rush(size=3,fee=1)", 0),
        ("--use station[2]=Fast", 0),
        ("--input events.csv", 0),
        ("--engine interpreter", 0),
        ("--check-invariants", 1),
        ("--set station[2].most=5", 1),
    ];
    let flags = |case: &str| format!("{case} --until 50 --trace trace.jsonl --format json");
    let outcome = |finished: Finished, status| (finished.document(status), sandbox.read("trace.jsonl"));
    let expected = cases.map(|(case, status)| outcome(sandbox.run(&format!("run m.comp {}", flags(case))), status));
    assert_eq!(expected[3].0["models"], 102);

    assert_eq!(sandbox.json("build m.comp -o sim")["simulator"], "sim");
    for source in ["m.comp", "stations.comp"] {
        std::fs::remove_file(sandbox.path(source)).unwrap();
    }
    for ((case, status), expected) in cases.into_iter().zip(expected) {
        assert_eq!(outcome(simulate(&sandbox, &flags(case)), status), expected, "with `{case}`");
    }
    simulate(&sandbox, "--set station[2].most=5").says(1, "assert(seen <= most);");
    simulate(&sandbox, "--set length=0").says(1, "parameter-out-of-range");
    simulate(&sandbox, "--set lenght=3").says(2, "did you mean `length`?");
    simulate(&sandbox, "--top Audit").says(2, "was built for `Line`");
    simulate(&sandbox, "--resolution 10").says(2, "was built with `--resolution 1000000000`");
}

#[test]
fn the_options_of_the_build_are_defaults_which_the_help_lists() {
    let sandbox = line();
    sandbox.json("build m.comp --portable --set length=3 -o sim");
    let help = simulate(&sandbox, "--help").out;
    for words in ["Stations in a row.", "length: int(1..*) = 2", "How many stations there are.", "--set length=3"] {
        assert!(help.contains(words), "no `{words}` in:\n{help}");
    }
    let models = |flags| simulate(&sandbox, &format!("{flags} --until 1 --format json")).document(0)["models"].take();
    assert_eq!([models(""), models("--set length=1")], [4, 2]);
}

#[test]
fn a_parameter_without_a_default_is_left_to_the_run() {
    let sandbox = Sandbox::with_model("component T { param n: int; model { stat c: counter; start { c.add(n); } } }");
    sandbox.json("build m.comp -o sim");
    simulate(&sandbox, "").says(1, "needs a value for `n`");
    assert_eq!(simulate(&sandbox, "--set n=6 --format json").document(0)["stats"]["c"]["count"], 6);
}

#[test]
fn a_simulator_checks_validity_points_on_request_wherever_they_lead() {
    let sandbox = Sandbox::with_model(
        "component Source { out o: int; model { start { emit o(7); } } }
         component Top {
           param most: int = 9;
           optional out o: int;
           part source: Source;
           @passes(int(1..9)) connect source.o -> this.o;
           configurator { if most < 9 { @passes(int(1..5)) connect source.o -> this.o; } }
         }",
    );
    sandbox.json("build m.comp -o sim");
    for flags in ["--set most=5", "--check-invariants"] {
        assert_eq!(simulate(&sandbox, flags).status, 0, "with `{flags}`");
    }
    simulate(&sandbox, "--set most=5 --check-invariants").says(1, "the value 7 may not pass");
}

#[test]
fn a_damaged_simulator_says_so() {
    let sandbox = line();
    sandbox.json("build m.comp -o sim");
    // Another process writes the file: one that this process had open could be inherited, and then would not start.
    let length = sandbox.path("sim").metadata().unwrap().len();
    let mut overwrite = Command::new("dd");
    overwrite.current_dir(sandbox.path("")).args(["if=m.comp", "of=sim", "bs=1", "count=8", "conv=notrunc"]);
    assert!(overwrite.arg(format!("seek={}", length - 100)).output().unwrap().status.success());
    simulate(&sandbox, "--until 1").says(2, "this simulator is damaged");
}

#[test]
fn a_simulator_that_has_lost_its_model_does_not_become_compsim() {
    let sandbox = line();
    sandbox.json("build m.comp -o whole");
    let program = std::fs::metadata(env!("CARGO_BIN_EXE_compsim")).unwrap().len();
    let whole = sandbox.path("whole").metadata().unwrap().len();
    let cuts = [program, program + 100, whole - 1].map(|length| format!("head -c {length} whole > sim; chmod +x sim"));
    // `strip` comes with the linker that Rust needs.
    for harm in cuts.iter().map(String::as_str).chain(["strip -o sim whole"]) {
        sandbox.shell(harm).says(0, "");
        simulate(&sandbox, "--until 1").says(2, "the model at the end of its file is missing");
        assert_eq!(simulate(&sandbox, "check m.comp --format json").document(2)["diagnostics"][0]["code"], "usage");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn building_and_simulating_work_through_the_dynamic_loader() {
    let sandbox = line();
    let loaded = |program: &std::path::Path, line: &str| {
        let mut command = Command::new("/lib64/ld-linux-x86-64.so.2");
        command.current_dir(sandbox.path("")).arg(program).args(line.split_whitespace()).args(["--format", "json"]);
        finish(command).document(0)
    };
    let expected = sandbox.json("run m.comp --until 9");
    loaded(env!("CARGO_BIN_EXE_compsim").as_ref(), "build m.comp -o sim");
    assert_eq!(simulate(&sandbox, "--until 9 --format json").document(0), expected);
    std::fs::rename(sandbox.path("sim"), sandbox.path("my sim")).unwrap();
    assert_eq!(loaded("./my sim".as_ref(), "--until 9"), expected);
}

#[test]
fn a_failed_build_changes_no_file() {
    let sandbox = Sandbox::with_model("component T { part p: Missing; }");
    sandbox.write("sim", "old");
    sandbox.run("build m.comp -o sim").says(1, "unknown-name");
    sandbox.run("build m.comp -o m.comp").says(2, "a source of the model");
    assert_eq!((sandbox.read("sim").as_str(), sandbox.files().len()), ("old", 2));
}

#[test]
fn an_input_that_nothing_reads_may_have_a_generic_subtype() {
    let sandbox = Sandbox::with_model(
        "type Base { a: int = 0 }
         type Box<T> extends Base { v: list<T> }
         component Inner { model { stat n: counter; start { n.add(1); } } }
         component Top { optional in x: Box<int>; part inner: Inner; }",
    );
    sandbox.json("build m.comp -o sim");
    assert_eq!(sandbox.shell("./sim --format json").document(0)["stats"]["inner.n"]["count"], 1);
}
