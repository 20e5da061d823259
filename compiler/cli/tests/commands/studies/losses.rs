//! No command loses results, or mixes those of two studies.

use super::{QUEUE, STUDY, assert_same_files, mean};
use crate::sandbox::Sandbox;

#[cfg(unix)]
const FED: &str =
    "component T { param k: int = 1; in x: int; model { stat sum: counter; on x(v) { sum.add(k * v); } } }";

#[cfg(unix)]
fn run_with_piped_event(sandbox: &Sandbox, value: i64, flags: &str) -> crate::sandbox::Finished {
    let event = format!(r#"{{"time": 1, "port": "x", "value": {value}}}"#);
    let program = env!("CARGO_BIN_EXE_compsim");
    sandbox.shell(&format!("echo '{event}' | '{program}' run m.comp --input /dev/stdin {flags}"))
}

#[test]
#[cfg(unix)]
fn a_study_resumes_only_with_the_same_piped_input() {
    let sandbox = Sandbox::with_model(FED);
    run_with_piped_event(&sandbox, 5, "--replications 2 --out out").says(0, "");
    run_with_piped_event(&sandbox, 6, "--replications 4 --out out --resume").says(2, "another");
    run_with_piped_event(&sandbox, 5, "--replications 4 --out out --resume").says(0, "Going on from 2 replications");
}

#[test]
#[cfg(unix)]
fn a_piped_input_serves_every_point_and_every_order_of_ties() {
    let sandbox = Sandbox::with_model(FED);
    let swept = run_with_piped_event(&sandbox, 5, "--sweep k=1,2 --format json").document(0);
    assert_eq!([0, 1].map(|point| mean(&swept["points"][point], "sum")), [5.0, 10.0]);
    let shuffled = run_with_piped_event(&sandbox, 5, "--shuffle-ties --format json").document(0);
    assert!(shuffled["stats"]["sum"]["count"] == 5 && shuffled["diagnostics"] == serde_json::json!([]), "{shuffled}");
}

#[test]
fn a_replication_that_hit_a_limit_is_run_again_but_one_with_another_fault_is_not() {
    let sandbox = Sandbox::with_model(
        "component T {
           param size: int = 1000000;
           model { var q: list<int>; stat n: counter; start { for i in 1..size { q.push(i); } assert size > 1; n.add(1); } }
         }",
    );
    let study = "run m.comp --replications 2 --sweep size=1,1000000";
    sandbox.run(&format!("{study} --out whole")).says(1, "assertion-failed");
    sandbox.run(&format!("{study} --out cut --limit memory=1MB")).says(1, "limit-exceeded");
    let resumed = sandbox.run(&format!("{study} --out cut --resume"));
    resumed.says(1, "Trying 2 replications again");
    resumed.says(1, "Going on from 2 replications");
    assert_eq!(sandbox.read("cut/replications.csv"), sandbox.read("whole/replications.csv"));
}

#[test]
fn a_forced_study_that_is_refused_leaves_the_folder_whole() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    sandbox.json(&format!("{STUDY} --out out"));
    let mistakes =
        ["--trace no/such/t.jsonl", "--trace out/results.csv", "--trace m.comp", "--input none.csv", "--set gip=1"];
    for mistake in mistakes {
        sandbox.run(&format!("{STUDY} --seed 2 --out out --force {mistake}")).says(2, "");
        assert_same_files(&sandbox, ["whole", "out"]);
    }
}

#[test]
fn merging_replaces_a_strangers_file_only_with_force() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    for index in 1..=2 {
        sandbox.json(&format!("{STUDY} --shard {index}/2 --out shards"));
    }
    sandbox.write("shards/results.csv", "precious");
    sandbox.run("merge shards").says(2, "--force");
    assert_eq!(sandbox.read("shards/results.csv"), "precious");
    sandbox.json("merge shards --force");
    sandbox.json("merge shards");
    assert_same_files(&sandbox, ["whole", "shards"]);
}

#[test]
fn merging_does_not_take_the_results_of_a_longer_study_for_its_own() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json("run m.comp --until 50 --replications 2 --out out");
    std::fs::remove_file(sandbox.path("out/journal.jsonl")).unwrap();
    let results = sandbox.read("out/results.csv");
    sandbox.json("run m.comp --until 9 --replications 2 --shard 1/1 --out out");
    sandbox.run("merge out").says(2, "exists already");
    assert_eq!(sandbox.read("out/results.csv"), results);
}

#[test]
fn resuming_in_a_folder_without_a_study_says_so() {
    Sandbox::with_model(QUEUE).run(&format!("{STUDY} --out mistyped --resume")).says(0, "Going on from 0 replications");
}

#[test]
fn a_file_that_only_a_flag_or_an_event_names_belongs_to_the_study() {
    let sandbox = Sandbox::with_model(
        "component T { param k: int = 1; optional in x: int; model { stat sum: counter; start { sum.add(k); } on x(v) { sum.add(v); } } }",
    );
    sandbox.write("events.csv", "time,port,value\n1,x,extra.X\n");
    sandbox.write("scenario.comp", "package scenario; const K: int = 2;");
    sandbox.write("extra.comp", "package extra; const X: int = 3;");
    let study = "run m.comp --set k=scenario.K --input events.csv --replications 2 --out out";
    assert_eq!(mean(&sandbox.json(study)["points"][0], "sum"), 5.0);
    for name in ["scenario.comp", "extra.comp"] {
        let text = sandbox.read(name);
        sandbox.write(name, text.replace("= ", "= 1"));
        sandbox.run(&format!("{study} --resume")).says(2, "another model or input");
        sandbox.write(name, text);
    }
}

#[test]
fn merging_keeps_the_largest_effort_that_was_asked_for() {
    let sandbox = Sandbox::with_model(QUEUE);
    let study = "run m.comp --until 100 --replications 12";
    for index in 1..=2 {
        sandbox.json(&format!("{study} --shard {index}/2 --out out"));
    }
    // With a precision alone, the rounds start from another number than the shards had.
    let precise = sandbox.json("run m.comp --until 100 --precision sink.sojourn=10% --out out --resume");
    assert!(precise["points"][0]["replications"].as_u64() > Some(12));
    assert_eq!(sandbox.json("merge out")["points"], precise["points"]);
    sandbox.json(&format!("{study} --precision sink.sojourn=50% --out small"));
    assert_eq!(sandbox.json("merge out small -o both")["points"], precise["points"]);
    assert_eq!(sandbox.json("merge small -o out")["points"], precise["points"]);
    sandbox.run(&format!("{study} --out out")).says(0, "The results leave out");
}

#[test]
fn the_order_of_unrelated_settings_does_not_count() {
    let sandbox = Sandbox::with_model(QUEUE);
    let study = "run m.comp --until 9 --replications 2 --out out";
    sandbox.json(&format!("{study} --set gap=3 --set source.limit=5"));
    sandbox.run(&format!("{study} --resume --set source.limit=5 --set gap=3")).says(0, "Going on from 2");
}
