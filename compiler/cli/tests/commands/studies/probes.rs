//! Probes, on models whose figures can be worked out by hand.

use super::{QUEUE, mean};
use crate::sandbox::Sandbox;
use serde_json::Value as Json;

/// Each clock ticks at `i`, `2 i` and so on, and sends the number of the tick.
const CLOCKS: &str = "
type Tick { number: int, note: string }
component Clock {
  param period: int = 1;
  out ticks: Tick;
  model {
    var count: int;
    var is_odd: bool;
    state On { after period => On { count += 1; is_odd = !is_odd; emit ticks(Tick(number = count, note = \"\")); } }
  }
}
component Clocks {
  optional out all: Tick;
  configurator { for i in 1..2 { part clock[i]: Clock(period = i); connect clock[i].ticks -> this.all; } }
}";

fn measure(flags: &str) -> Json {
    let sandbox = Sandbox::with_model(CLOCKS);
    let line = format!("run m.comp --until 10 {flags}");
    let study = sandbox.json(&format!("{line} --replications 2"));
    assert_eq!(study, sandbox.json(&format!("{line} --replications 2 --engine interpreter")));
    let single = sandbox.json(&line);
    for (key, estimate) in study["points"][0]["stats"].as_object().unwrap() {
        assert_eq!(estimate["mean"], single["points"][0]["stats"][key]["mean"], "{key}");
    }
    study["points"][0].clone()
}

fn cells(curve: &Json) -> Vec<f64> {
    curve.as_array().unwrap().iter().map(|cell| cell["mean"].as_f64().unwrap()).collect()
}

#[test]
fn ports_are_counted_by_wildcard_and_on_a_composite() {
    let point = measure("--probe clock[*].ticks --probe all=count --probe *.ticks.number=tally");
    let keys = ["clock[1].ticks.count", "clock[2].ticks.rate", "all.count", "clock[1].ticks.number.tally"];
    assert_eq!(keys.map(|key| mean(&point, key)), [10.0, 0.5, 15.0, 5.5]);
}

#[test]
fn a_variable_weighs_by_time_and_an_event_by_number() {
    let point = measure(
        "--probe clock[2].count=level,quantiles(0.5),histogram(0,4,2),series(2) --probe clock[2].is_odd \
         --probe clock[1].ticks.number=quantiles(0.5,0.9),histogram(2,6,2),series(2)",
    );
    let keys = ["clock[2].count.level", "clock[2].count.p50", "clock[2].is_odd.level", "clock[1].ticks.number.p90"];
    assert_eq!(keys.map(|key| mean(&point, key)), [2.0, 2.0, 0.4, 9.0]);
    assert_eq!(cells(&point["histograms"]["clock[2].count"]), [0.0, 0.4, 0.4, 0.2]);
    assert_eq!(cells(&point["histograms"]["clock[1].ticks.number"]), [0.1, 0.2, 0.2, 0.5]);
    assert_eq!(cells(&point["series"]["clock[1].ticks.number"]), [3.0, 8.0]);
    assert!((cells(&point["series"]["clock[2].count"])[1] - 3.2).abs() < 1e-12);
}

#[test]
fn a_probe_leaves_out_the_warm_up() {
    let point = measure("--warmup 5 --probe clock[2].count --probe clock[1].ticks.number");
    let keys = ["clock[2].count.level", "clock[1].ticks.number.rate", "clock[1].ticks.number.tally"];
    assert_eq!(keys.map(|key| mean(&point, key)), [3.2, 1.0, 8.0]);
}

#[test]
fn quantiles_agree_with_theory() {
    let study = Sandbox::with_model(QUEUE).json("run m.comp --until 400000 --probe sink.sojourn=quantiles");
    for (name, share) in [("p50", 0.5_f64), ("p90", 0.9), ("p99", 0.99)] {
        let found = mean(&study["points"][0], &format!("sink.sojourn.{name}"));
        assert!((found / (-2.0 * (1.0 - share).ln()) - 1.0).abs() < 0.03, "{name} is {found}");
    }
}

#[test]
fn a_probe_changes_no_result_and_only_the_code_of_what_it_measures() {
    let sandbox = Sandbox::with_model(QUEUE);
    let probed = sandbox.json("run m.comp --until 500 --probe server.jobs --probe server.inner.till.busy");
    assert_eq!(probed["stats"], sandbox.json("run m.comp --until 500")["stats"]);
    let samples = |flags| sandbox.run(&format!("run m.comp --emit ir {flags}")).out.matches("sample ").count();
    assert_eq!([samples(""), samples("--probe source.jobs")], [0, 1]);
}

#[test]
fn a_probe_that_cannot_measure_says_why() {
    let sandbox = Sandbox::with_model(CLOCKS);
    for (probe, words) in [
        ("clock[1].tiks", "did you mean `ticks`"),
        ("clok[*].ticks", "did you mean `clock`"),
        ("clock[3].ticks", "matches nothing"),
        ("clock.ticks.numbr", "did you mean `number`"),
        ("clock[1].ticks=tally", "name a field, such as `clock[1].ticks.number`"),
        ("all=cuont", "did you mean `count`"),
        ("all=histogram(3,1,2)", "two ends"),
    ] {
        let run = sandbox.run(&format!("run m.comp --until 10 --replications 2 --out out --probe {probe}"));
        assert!(run.status != 0 && run.err.contains(words), "{probe}: {run:?}");
        assert_eq!(sandbox.files(), ["m.comp"]);
    }
    sandbox.run("run m.comp --probe all=series").says(2, "needs the run's length");
}

#[test]
fn the_rate_of_a_series_counts_only_the_time_before_a_stop() {
    let sandbox = Sandbox::with_model(
        "component C { optional out t; model { state On { after 1 => On { emit t; if now == 30 { stop(); } } } } }",
    );
    let run = sandbox.json("run m.comp --until 100 --probe t=series(4)");
    let means: Vec<_> =
        run["points"][0]["series"]["t"].as_array().unwrap().iter().map(|cell| cell["mean"].as_f64()).collect();
    assert_eq!(means, [Some(1.0), Some(1.0), None, None]);
}
