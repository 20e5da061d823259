//! Intervals, streams, the warm-up, precision and comparisons.

use super::{QUEUE, STUDY, assert_same_files, half_width, interval, mean};
use crate::sandbox::Sandbox;
use std::collections::BTreeSet;

#[test]
fn about_95_of_100_intervals_cover_the_true_mean() {
    // Each queue has streams of its own, so one study gives 200 independent intervals.
    let many = "component Many { configurator { for i in 1..200 { part queue[i]: Queue; } } }";
    let sandbox = Sandbox::with_model(&format!("{QUEUE}{many}"));
    let study = sandbox.json("run m.comp --until 2100 --warmup 100 --replications 4");
    for (statistic, truth) in [("sink.sojourn", 2.0), ("server.inner.till.utilisation", 0.5)] {
        let intervals = (1..=200).map(|index| interval(&study["points"][0], &format!("queue[{index}].{statistic}")));
        let covering = intervals.filter(|[low, high]| (*low..=*high).contains(&truth)).count();
        // Within 2.6 standard deviations of 190. The normal quantile in place of Student's would give about 171.
        assert!((182..=198).contains(&covering), "{covering} intervals cover {statistic}");
    }
}

#[test]
fn results_depend_neither_on_threads_nor_on_the_engine() {
    let sandbox = Sandbox::with_model(QUEUE);
    for (flags, folder) in [("--jobs 1", "one"), ("--jobs 5", "five"), ("--engine interpreter", "slow")] {
        sandbox.json(&format!("{STUDY} --precision sink.sojourn=0.1 {flags} --out {folder}"));
        assert_same_files(&sandbox, ["one", folder]);
    }
}

#[test]
fn no_seed_and_replication_share_a_stream_with_another() {
    let sandbox = Sandbox::with_model("component C { model { stat x: tally; start { x.record(uniform(0, 1)); } } }");
    let mut draws = BTreeSet::new();
    for seed in 0..4 {
        sandbox.json(&format!("run m.comp --replications 50 --seed {seed} --out out --force"));
        let table = sandbox.read("out/replications.csv");
        draws.extend(table.lines().skip(1).map(|row| row.split(',').nth(3).unwrap().to_owned()));
    }
    assert_eq!(draws.len(), 200);
}

#[test]
fn an_interval_is_students_over_the_single_runs() {
    let sandbox = Sandbox::with_model(QUEUE);
    let alone = |flag: &str| mean(&sandbox.json(&format!("run m.comp --until 200 {flag}")), "sink.sojourn");
    let values = [alone(""), alone("--replication 2"), alone("--replication 3")];
    let average = values.iter().sum::<f64>() / 3.0;
    let variance = values.iter().map(|value| (value - average).powi(2)).sum::<f64>() / 2.0;
    let point = &sandbox.json("run m.comp --until 200 --replications 3")["points"][0];
    assert!((mean(point, "sink.sojourn") - average).abs() < 1e-12);
    assert!((half_width(point, "sink.sojourn") - 4.302_653 * (variance / 3.0).sqrt()).abs() < 1e-6);
}

#[test]
fn a_warm_up_resets_statistics_and_a_level_keeps_its_value() {
    let sandbox = Sandbox::with_model(
        "component C { model {
           stat ticks: counter; stat times: tally; stat early: level; stat late: level;
           start { early.set(100); }
           state On { after 1 => On {
             ticks.add(1); times.record(now);
             if now == 2 { early.set(7); }
             if now == 8 { late.set(3); }
           } }
         } }",
    );
    for engine in ["jit", "interpreter"] {
        let stats = &sandbox.json(&format!("run m.comp --until 10 --warmup 4 --engine {engine}"))["stats"];
        assert_eq!(stats["ticks"]["count"], 6);
        assert!(stats["times"]["mean"] == 7.5 && stats["times"]["min"] == 5, "{stats}");
        assert_eq!(stats["early"], serde_json::json!({"mean": 7, "min": 7, "max": 7, "last": 7}));
        assert_eq!(stats["late"]["mean"], 1);
    }
}

#[test]
fn a_study_goes_on_until_it_is_precise_enough() {
    let sandbox = Sandbox::with_model(QUEUE);
    let study = sandbox.json("run m.comp --until 300 --sweep gap=1.5,6 --precision sink.sojourn=3%");
    let [busy, idle] = [&study["points"][0], &study["points"][1]];
    for point in [busy, idle] {
        let reached = half_width(point, "sink.sojourn") / mean(point, "sink.sojourn");
        assert!((0.02..=0.03).contains(&reached), "{reached}");
    }
    assert!(busy["replications"].as_u64() > idle["replications"].as_u64());

    let cut = sandbox.json("run m.comp --until 300 --precision sink.sojourn=0.001 --max-replications 15");
    assert!(cut["points"][0]["replications"] == 15 && cut["diagnostics"][0]["code"] == "precision-not-reached");
}

#[test]
fn common_random_numbers_show_a_difference_that_two_intervals_hide() {
    let study = Sandbox::with_model(QUEUE).json("run m.comp --until 500 --replications 10 --compare server=Slow,Fast");
    let slow = &study["points"][0];
    let fast = &study["points"][1];
    let pair = &study["comparisons"][0];
    assert!(pair["baseline"] == "Slow" && pair["alternative"] == "Fast");
    assert!(interval(slow, "sink.sojourn")[0] < interval(fast, "sink.sojourn")[1]);
    let [low, high] = interval(pair, "sink.sojourn");
    let theory = 0.95 / (1.0 - 0.475) - 2.0;
    assert!(low < theory && theory < high && high < -0.1, "{low} to {high}");
}
