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
    assert_eq!(sandbox.read("cut/results.json"), sandbox.read("whole/results.json"));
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
