//! What a run reports: the table, the document, and faults.

use crate::sandbox::Sandbox;
use serde_json::json;

const COUNTERS: &str = "
component Source {
  out ticks: int;
  model {
    var sent: int;
    stat level: level = sent;
    state On {
      when sent == 3 => Off;
      after 2 => On { sent += 1; emit ticks(sent); }
    }
    state Off { }
  }
}
component Sink {
  param scale: int;
  in ticks: int;
  model {
    stat seen: tally;
    stat never: tally;
    on ticks(n) if n < 3 { seen.record(n * scale); }
  }
}
component Top {
  param sinks: int = 1;
  part source: Source;
  configurator {
    for i in 1..sinks { part sink[i]: Sink(scale = 1000 * i); connect source.ticks -> sink[i].ticks; }
  }
}";

fn table(flags: &str) -> String {
    let out = Sandbox::with_model(COUNTERS).run(&format!("run m.comp {flags}")).out;
    let (results, _timings) = out.split_once("compiled in ").unwrap();
    format!("{results}compiled in [timings]")
}

#[test]
fn the_table_lists_statistics_drops_and_states() {
    insta::assert_snapshot!(table("--states"));
}

#[test]
fn the_table_pools_a_large_array() {
    insta::assert_snapshot!(table("--set sinks=11"));
    let all = table("--set sinks=11 --all");
    assert!(all.contains("sink[11].seen") && !all.contains("[*]"), "{all}");
}

#[test]
fn the_document_has_every_figure() {
    let expected = json!({
        "time": 6, "ended": "quiet", "models": 2,
        "transitions": {"internal": 3, "external": 3, "confluent": 0},
        "stats": {
            "source.level": {"mean": 1, "min": 0, "max": 2, "last": 3},
            "sink[1].seen": {"count": 2, "mean": 1500, "stddev": 500_000f64.sqrt(), "min": 1000, "max": 2000},
            "sink[1].never": {"count": 0, "mean": null, "stddev": null, "min": null, "max": null},
        },
        "dropped": {"sink[1].ticks": 1},
        "states": {"source": ["Off"]},
        "diagnostics": [], "format": 1,
    });
    assert_eq!(Sandbox::with_model(COUNTERS).json("run m.comp --states"), expected);
}

#[test]
fn stop_ends_a_run_before_until() {
    let run = Sandbox::with_model("component C { model { state S { after 2 => S { stop(); } } } }")
        .json("run m.comp --until 9");
    assert_eq!([&run["ended"], &run["time"]], [&json!("stop"), &json!(2)]);
}

#[test]
fn a_wrong_model_gives_status_1_and_a_place() {
    let sandbox = Sandbox::with_model("component C {\n  param é: Missing;\n  model { }\n}");
    for command in ["check", "run", "flatten"] {
        let run = sandbox.run(&format!("{command} m.comp"));
        run.says(1, "compsim explain unknown-name");
        assert_eq!(run.out, "");
        let found = &sandbox.run(&format!("{command} m.comp --format json")).document(1)["diagnostics"][0];
        assert_eq!(
            json!([found["code"], found["file"], found["line"], found["column"]]),
            json!(["unknown-name", "m.comp", 2, 12])
        );
    }
}

#[test]
fn a_fault_names_its_place_and_keeps_the_results_so_far() {
    let sandbox = Sandbox::with_model(&COUNTERS.replace("n * scale", "div(scale, 2 - n)"));
    for engine in ["jit", "interpreter"] {
        let line = format!("run m.comp --engine {engine} --trace {engine}.jsonl");
        let text = sandbox.run(&line);
        text.says(1, "error[division-by-zero]: in `sink[1]` at time 4");
        assert!(text.out.starts_with("Top failed at time 4"), "{text:?}");

        let run = sandbox.run(&format!("{line} --format json")).document(1);
        let fault = &run["diagnostics"][0];
        assert_eq!(
            json!([run["ended"], fault["instance"], fault["time"], fault["line"]]),
            json!(["fault", "sink[1]", 4, 20])
        );
        assert_eq!(run["stats"]["sink[1].seen"]["count"], 1);
        assert_eq!(sandbox.json_lines(&format!("{engine}.jsonl")).len(), 2);
    }
}

#[test]
fn max_steps_bounds_an_instant() {
    Sandbox::with_model("component C { model { state S { after 0 => S; } } }")
        .run("run m.comp --max-steps 50")
        .says(1, "more than 50 steps at one instant");
}

#[test]
fn invariants_are_checked_on_request() {
    let sandbox = Sandbox::with_model(
        "component C { model { var n: int; invariant n < 2; state S { after 1 => S { n += 1; } } } }",
    );
    assert_eq!(sandbox.json("run m.comp --until 5")["ended"], "until");
    sandbox.run("run m.comp --until 5 --check-invariants").says(1, "error[invariant-violated]: in `C` at time 2");
}
