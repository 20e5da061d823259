//! The layers `timed` and `reference`, on the example of Szabo and Teo.

use crate::sandbox::Sandbox;
use serde_json::{Value as Json, json};

const QUEUE: &str = include_str!("../../../../../examples/single-server.comp");
const TABLE_2: &str =
    "--unfold 3 --samples source=6,2,4 --samples server=11,6,1 --waits server=2,3,1 --waits sink=4,3,2";

fn calls(schedule: &Json) -> Json {
    schedule.as_array().unwrap().iter().map(|call| json!([call["part"], call["start"], call["end"]])).collect()
}

fn reference(text: &str, flags: &str, status: i32) -> Json {
    Sandbox::with_model(text).run(&format!("validate m.comp --layer reference {flags} --format json")).document(status)
}

#[test]
fn the_queue_passes_all_layers_with_the_schedule_of_figure_8() {
    let found = Sandbox::with_model(QUEUE).json(&format!("validate m.comp --channel-bound 10 {TABLE_2}"));
    let figure_8 = json!([
        ["source", 0, 6],
        ["source", 6, 8],
        ["server", 8, 19],
        ["source", 8, 12],
        ["server", 19, 25],
        ["sink", 23, 24],
        ["server", 25, 26],
        ["sink", 28, 29],
        ["sink", 29, 30]
    ]);
    let [process, timed, reference] = ["process", "timed", "reference"].map(|layer| &found["layers"][layer]);
    assert!(found["verdict"] == "valid" && process["channel_bound"] == 10 && reference["equivalence"] == "strong");
    assert_eq!([calls(&reference["schedule"]), calls(&reference["perfect_schedule"])], [figure_8.clone(), figure_8]);
    // Three models draw in three places: the two delays, and the value of a job.
    assert!(timed["runs_needed"] == 9 && timed["runs"] == 10, "{timed}");
}

#[test]
fn two_classes_of_jobs_are_invalid_on_any_samples() {
    let found = reference(QUEUE, &format!("--top TwoClassQueue {TABLE_2}"), 1);
    assert_eq!(found["diagnostics"][0]["notes"][0], "here `server` starts at 19, takes 12 and sends to `sink`");
    for seed in 1..4 {
        let found = reference(QUEUE, &format!("--top TwoClassQueue --epsilon 1 --seed {seed}"), 1);
        assert_eq!(found["layers"]["reference"]["equivalence"], "none");
        // The source also draws its jobs' values, and the perfect one does not.
        assert_eq!(reference(QUEUE, &format!("--seed {seed}"), 0)["layers"]["reference"]["equivalence"], "strong");
    }
}

#[test]
fn a_faster_sink_is_weakly_equivalent_from_the_distance_of_its_states() {
    let faster = QUEUE.replace("after 1 => Idle { printed", "after 0.5 => Idle { printed");
    let epsilon = |text: &str| reference(text, TABLE_2, 0)["layers"]["reference"]["epsilon"].as_f64().unwrap();
    // The calls keep their order. Of the source's two attributes one has no partner, of the server's three one, and
    // the sink's only one has none.
    assert!((epsilon(&faster) - (1.0 / 2.0 + 1.0 / 3.0 + 1.0) / 3.0 / 2.0).abs() < 1e-12, "{}", epsilon(&faster));
    let unrelated = faster.replace(" related Occupied", "");
    assert!((epsilon(&unrelated) - (1.0 / 2.0 + 2.0 / 3.0 + 1.0) / 3.0 / 2.0).abs() < 1e-12);
    let strict = reference(&faster, &format!("{TABLE_2} --epsilon 0.3"), 1);
    assert_eq!(strict["diagnostics"][0]["notes"][0], "here `sink` starts at 23, takes 0.5 and sends nothing");
}

#[test]
fn a_composite_counts_as_one_function() {
    let two_stages = "
        @concept(Station) component Stamp { in jobs: float; out done: float(10..20); model { on jobs { emit done(10); } } }
        component Staged implements Server {
          param unused: int = 0;
          part first: PerfectServer(mean_service = mean_service);
          part second: Stamp;
          connect this.jobs -> first.jobs;
          connect first.done -> second.jobs;
          connect second.done -> this.done;
        }";
    let text = QUEUE.replace("part server: Server;", "part server: Staged(unused = 1, mean_service = 2);") + two_stages;
    let found = reference(&text, "--top SingleServerQueue --set server.first.mean_service=2", 0);
    assert_eq!(found["layers"]["reference"]["equivalence"], "strong");
    reference(&text, "--top SingleServerQueue --set server.first.mean_service=3", 1);
}

#[test]
fn the_reference_needs_a_domain_and_known_parts() {
    let plain = QUEUE.replace("@domain(Queueing)", "");
    assert_eq!(reference(&plain, "", 3)["verdict"], "unknown");
    let all = Sandbox::with_model(&plain).json("validate m.comp --channel-bound 1 --until 10");
    assert!(all["layers"].as_object().unwrap().keys().eq(["process", "timed"]));
    Sandbox::with_model(QUEUE)
        .run("validate m.comp --layer reference --waits sever=1")
        .says(2, "did you mean `server`");
}

#[test]
#[cfg(unix)]
fn a_timed_failure_comes_with_the_command_that_reproduces_it() {
    let sandbox = Sandbox::with_model(QUEUE);
    let found = sandbox
        .run("validate m.comp --layer timed --set server.timeout=20 --until 60 --seed 2 --format json")
        .document(1);
    let fault = &found["diagnostics"][0];
    assert!(fault["code"] == "timeout-exceeded" && fault["replication"].as_u64() > Some(1), "{fault}");
    let again = sandbox.shell(&format!("{} --format json", fault["command"].as_str().unwrap())).document(1);
    assert_eq!(again["diagnostics"][0]["message"], fault["message"]);
}

#[test]
fn the_papers_second_validity_point_is_violated() {
    let sandbox = Sandbox::with_model(&QUEUE.replace("@passes(float(10..35))", "@passes(float(1..2))"));
    sandbox.run("validate m.comp --layer timed").says(1, "validity-point-violated");
}

#[test]
fn too_few_runs_or_too_little_time_leave_the_verdict_open() {
    Sandbox::with_model(QUEUE).run("validate m.comp --layer timed --until 5 --runs 8").says(3, "needs 9 runs");
    let endless = Sandbox::with_model("component C { model { start { while true { } } } }");
    endless.run("validate m.comp --layer timed --max-seconds 1").says(3, "the time was up");
}

#[test]
fn runs_are_long_enough_for_the_models_scale_of_time() {
    let slow =
        "component C { model { var days: int; invariant days < 5000; state On { after 1d => On { days += 1; } } } }";
    Sandbox::with_model(slow).run("validate m.comp --layer timed").says(1, "invariant-violated");
}
