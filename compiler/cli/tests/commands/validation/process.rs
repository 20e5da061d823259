//! The search against runs, and what it shows a person.

use super::PHILOSOPHERS;
use super::systems::system;
use crate::sandbox::Sandbox;
use serde_json::Value as Json;

#[test]
fn no_run_breaks_an_invariant_of_a_valid_system() {
    let mut broken = 0;
    for text in (0..150).map(system).filter(|text| text.contains("invariant")) {
        let sandbox = Sandbox::with_model(&text);
        let runs = sandbox
            .run("run m.comp --until 15 --replications 10 --check-invariants --max-steps 8 --engine interpreter");
        if runs.err.contains("invariant-violated") {
            let search =
                sandbox.run("validate m.comp --layer process --channel-bound 3 --max-states 20000 --format json");
            assert_ne!(serde_json::from_str::<Json>(&search.out).unwrap()["verdict"], "valid", "{text}");
            broken += 1;
        }
    }
    assert!(broken >= 8, "only {broken} systems break their invariant");
}

#[test]
fn the_philosophers_deadlock_in_the_fewest_steps() {
    let sandbox = Sandbox::with_model(PHILOSOPHERS);
    assert_eq!(sandbox.json("run m.comp --until 100")["ended"], "until");
    let found = sandbox.run("validate m.comp --chart chart.html");
    found.says(1, "a deferred `ask` waits in `chopstick[1]`, `chopstick[2]` and `chopstick[3]`");
    // Each of the three asks, is lent one chopstick, asks again, and is deferred.
    assert!(found.out.contains("\n  12. ") && !found.out.contains("13."), "{}", found.out);
    assert_eq!(sandbox.read("chart.html").matches("class=\"row message").count(), 12);
    assert_eq!(sandbox.json("validate m.comp --layer process --set ordered=true")["verdict"], "valid");
}

#[test]
fn a_limit_on_memory_or_time_leaves_the_verdict_open() {
    let line = "validate m.comp --layer process --set ordered=true --set seats=30 --max-states 1000000000";
    for (limit, words) in [("--max-memory 2", "cut short at 2 MB"), ("--max-seconds 1", "ran out of time")] {
        Sandbox::with_model(PHILOSOPHERS).run(&format!("{line} {limit}")).says(3, words);
    }
}

#[test]
fn a_wrong_model_is_invalid_and_a_wrong_flag_has_no_verdict() {
    let sandbox = Sandbox::with_model(PHILOSOPHERS);
    assert_eq!(sandbox.run("validate m.comp --set seat=2 --format json").document(2)["verdict"], Json::Null);
    sandbox.write("m.comp", PHILOSOPHERS.replace("3 - first", "first"));
    assert_eq!(sandbox.run("validate m.comp --format json").document(1)["verdict"], "invalid");
}
