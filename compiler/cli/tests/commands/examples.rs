//! The examples give what their papers, or theory, say they must.

use crate::sandbox::{Finished, Sandbox, command_in, finish};
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::path::Path;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");

fn compsim(line: &str) -> Finished {
    finish(command_in(Path::new(EXAMPLES), line))
}

fn json(line: &str) -> Json {
    compsim(&format!("{line} --format json")).document(0)
}

fn couplings(flat: &Json) -> BTreeSet<String> {
    let text = |coupling: &Json| {
        let [from, output, to, input] = ["from", "output", "to", "input"].map(|key| coupling[key].as_str().unwrap());
        format!("{from}.{output} -> {to}.{input}")
    };
    flat["couplings"].as_array().unwrap().iter().map(text).collect()
}

/// The sum of the counts of all statistics whose keys end so.
fn total(run: &Json, ending: &str) -> u64 {
    let stats = run["stats"].as_object().unwrap();
    stats.iter().filter(|(key, _)| key.ends_with(ending)).map(|(_, stat)| stat["count"].as_u64().unwrap()).sum()
}

fn figure(run: &Json, statistic: &str, key: &str) -> f64 {
    run["stats"][statistic][key].as_f64().unwrap()
}

fn assert_near(found: f64, theory: f64, share: f64) {
    assert!((found / theory - 1.0).abs() < share, "{found} is not within a share of {share} of {theory}");
}

fn transitions(run: &Json, kind: &str) -> u64 {
    run["transitions"][kind].as_u64().unwrap()
}

#[test]
fn every_example_runs_alike_on_both_engines() {
    let mut count = 0;
    for entry in walkdir::WalkDir::new(EXAMPLES) {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(EXAMPLES).unwrap().to_str().unwrap();
        if !name.ends_with(".comp") {
            continue;
        }
        let is_package = std::fs::read_to_string(&path).unwrap().contains("\npackage ");
        if is_package && !name.ends_with("main.comp") {
            continue;
        }
        let limit = match name {
            "phold.comp" => "--until 5",
            "mm1.comp" | "mm1-library.comp" | "philosophers.comp" | "single-server.comp" => "--until 1000",
            "grid.comp" => "--top Grid --until 1000",
            "shop.comp" => "--set source.customers=1000",
            "jobshop.comp" => "--set source.orders=200",
            // Its own test compares the engines, on a smaller grid.
            "cellular.comp" => continue,
            _ => "",
        };
        let run = json(&format!("run {name} {limit} --states"));
        assert_eq!(run, json(&format!("run {name} {limit} --states --engine interpreter")), "{name}");
        assert_eq!(run["ended"], if limit.contains("until") { "until" } else { "quiet" }, "{name}");
        assert!(transitions(&run, "external") > 0, "{name}");
        assert_eq!(run["dropped"], serde_json::json!({}), "{name}");
        count += 1;
    }
    assert!(count >= 8, "only {count} examples were found");
}

#[test]
fn no_example_has_a_warning() {
    assert_eq!(json("check .")["diagnostics"], serde_json::json!([]));
}

#[test]
fn the_cell_flattens_to_example_6() {
    let flat = json("flatten cell --set mito=10 --set nex=1");
    let mut expected = BTreeSet::from(
        ["cyto.factorA -> nucleus.factorA", "cyto.factorB -> nucleus.factorB", "nucleus.mrna -> cyto.mrna"]
            .map(String::from),
    );
    for i in 1..=10 {
        expected.insert(format!("cyto.feed[{i}] -> mitochondrion[{i}].gly"));
        expected.insert(format!("mitochondrion[{i}].atp -> cyto.atp"));
    }
    assert_eq!(flat["models"].as_array().unwrap().len(), 12);
    assert_eq!(couplings(&flat), expected);
}

#[test]
fn the_fixed_composition_turns_all_its_glucose_into_proteins() {
    assert_eq!(total(&json("run cell --top TwoMitochondria"), "proteins"), 100 * 30 / 300);
}

#[test]
fn a_tissue_loses_no_glucose() {
    let run = json("run cell/tissue.comp --set glucose=500 --set cell.cyto.leak=0.8");
    assert_eq!(total(&run, ".gained"), 500 * 30);
    assert_eq!(total(&run, ".released"), total(&run, ".absorbed"));
    assert!(total(&run, "cell[4,3].cyto.absorbed") > 0);
}

#[test]
fn the_network_delivers_and_acknowledges_every_message() {
    let run = json("run network.comp");
    assert_eq!(run["models"], 1 + 2 * 100);
    assert_eq!([".written", ".read", ".roundTrip", ".carried"].map(|key| total(&run, key)), [5000, 5000, 5000, 10_000]);
    assert_eq!(run["stats"]["trans.underway"]["last"], 0);
}

#[test]
fn module_f_flattens_to_table_1() {
    let outer = ["a.out1 -> e.a.in1", "a.out1 -> d.in1", "b.out1 -> e.a.in1", "b.out1 -> d.in1"];
    let inner = ["e.a.out1 -> e.c.in1", "e.a.out1 -> e.d.in1", "e.b.out1 -> e.c.in1", "e.b.out1 -> e.d.in1"];
    let expected: BTreeSet<_> = outer.into_iter().chain(inner).map(String::from).collect();
    assert_eq!(couplings(&json("flatten luna.comp --top F")), expected);
    // Each of the two orders takes two ways in, and three ways out.
    assert_eq!(total(&json("run luna.comp"), ""), 2 * 2 * 3);
}

#[test]
fn module_f_refuses_a_protocol_that_only_some_parts_know() {
    let text = std::fs::read_to_string(Path::new(EXAMPLES).join("luna.comp")).unwrap();
    let sandbox = Sandbox::with_model(&text.replace("out orders: Basic", "out orders: Pausing"));
    sandbox.run("check m.comp").says(1, "incompatible-ports");
}

#[test]
fn the_queues_agree_with_theory() {
    let is_near = |figure: &Json, theory: f64| (figure.as_f64().unwrap() / theory - 1.0).abs() < 0.08;
    let mm1 = json("run mm1.comp --until 500000");
    let shop = json("run shop.comp");
    // At a load of 0.8, the sojourn is exponential with mean 5, and 0.8² / 0.2 customers wait.
    let sojourn = &mm1["stats"]["sink.sojourn"];
    assert!(is_near(&sojourn["mean"], 5.0) && is_near(&sojourn["stddev"], 5.0), "{mm1}");
    let stats = &shop["stats"];
    assert!(is_near(&stats["till.busy"]["mean"], 0.8) && is_near(&stats["till.queue"]["mean"], 3.2), "{shop}");
    assert_eq!(stats["door.stay"]["count"], 100_000);
}

#[test]
fn devstone_takes_the_exact_number_of_transitions() {
    for (width, depth) in [(2, 2), (3, 5), (6, 3), (10, 10)] {
        let a = width - 1;
        let levels = depth - 1;
        let triangle = a * (a + 1) / 2;
        let s = levels + a * levels * (levels - 1) / 2;
        let counts = [
            ("LI", a * levels + 1),
            ("HI", levels * triangle + 1),
            ("HO", levels * triangle + 1),
            ("HOmod", 1 + levels * a * a + s * (a + triangle)),
        ];
        for (kind, count) in counts {
            let run = json(&format!("run devstone.comp --set kind={kind} --set width={width} --set depth={depth}"));
            assert_eq!(transitions(&run, "external") + transitions(&run, "confluent"), count, "{kind} {width}×{depth}");
        }
    }
}

#[test]
fn phold_keeps_its_events() {
    let sandbox = Sandbox::with_model(include_str!("../../../../examples/phold.comp"));
    sandbox.json("run m.comp --set n=16 --until 200 --trace t.jsonl");
    let mut with_hops = Vec::new();
    for event in sandbox.json_lines("t.jsonl") {
        let hops = event["value"].as_u64().unwrap() as usize;
        with_hops.resize(with_hops.len().max(hops + 1), 0);
        with_hops[hops] += 1;
    }
    // A hop takes one unit on average, so each event has made its first hundred.
    assert_eq!(with_hops[..100], [16; 100]);
    assert!(with_hops.is_sorted_by(|earlier, later| earlier >= later));
}

#[test]
fn the_job_shop_obeys_the_traffic_equations_and_littles_law() {
    let run = json("run jobshop.comp --set source.orders=20000");
    assert_eq!(run["stats"]["shipping.flow"]["count"], 20_000);
    let mut waiting = 0.0;
    let mut working = 0.0;
    // Each of the three products is ordered every 0.9 hours, and one job of each brings a group this much work in all.
    for (group, (machines, hours)) in (1..).zip([(3, 2.1), (2, 1.4), (4, 2.8), (3, 2.0), (1, 0.6)]) {
        let busy = |machine| figure(&run, &format!("group[{group}].machine[{machine}].working"), "mean");
        let load: f64 = (1..=machines).map(busy).sum();
        assert_near(load, hours / 0.9, 0.04);
        working += load;
        waiting += figure(&run, &format!("group[{group}].dispatcher.queue"), "mean");
    }
    let time = run["time"].as_f64().unwrap();
    assert_near(total(&run, ".breakdowns") as f64, working * time / 20.0, 0.08);
    // A job in the shop waits, is worked on, sits in a broken machine, or is on one of its 5 trips on average.
    let broken = working * 1.5 / 20.0;
    let travelling = 5.0 * 0.1 / 0.3;
    assert_near(waiting + working + broken + travelling, 20_000.0 / time * figure(&run, "shipping.flow", "mean"), 0.01);
}

#[test]
fn the_epidemic_lasts_and_accounts_for_every_case() {
    // Even with `--set` the grid is checked at its default size, which is slow in a debug build.
    let sandbox = Sandbox::with_model(&include_str!("../../../../examples/cellular.comp").replace("= 300;", "= 20;"));
    let line = "run m.comp --until 200 --states";
    let run = sandbox.json(line);
    assert_eq!(run, sandbox.json(&format!("{line} --engine interpreter")));
    assert_eq!((&run["models"], &run["dropped"]), (&(20 * 20 + 1).into(), &serde_json::json!({})));

    let cases = total(&run, ".generation");
    let recoveries = total(&run, ".recoveries");
    let is_ill = |states: &&Json| states.as_array().unwrap().iter().any(|state| state.to_string().contains("Visiting"));
    let ill = run["states"].as_object().unwrap().values().filter(is_ill).count() as u64;
    assert!(ill > 20, "only {ill} people are ill");
    assert_eq!(cases, recoveries + ill);
    // Nobody has a strain again within 3 days of illness and 20 of immunity.
    assert!(cases <= 20 * 20 * 3 * (200 / 23 + 1));
    // By Little's law, as an illness lasts 5 days on average.
    assert_near(200.0 * figure(&run, "registry.ill", "mean"), 5.0 * (cases + recoveries) as f64 / 2.0, 0.02);
}

#[test]
fn the_grid_obeys_jacksons_theorem_and_gains_from_better_policies() {
    let study = json("run grid.comp --set rate=0.8");
    let sojourn = |point: usize| study["points"][point]["stats"]["sink.sojourn"]["mean"].as_f64().unwrap();
    // With random choices every server is an M/M/1 queue, and each of the five resources gets a fifth of the jobs.
    let stay = |service: f64, rate: f64| service / (1.0 - service * rate);
    assert_near(sojourn(0), stay(0.1, 0.8) + 0.6 * stay(0.2, 0.48) + 0.4 * stay(0.2, 0.32) + stay(4.0, 0.16), 0.06);
    assert!(sojourn(0) > sojourn(1) && sojourn(1) > sojourn(2), "{study}");
}
