//! The search against Spin. `COMPSIM_SYSTEMS` sets how many systems are tried.

use super::PHILOSOPHERS;
use super::systems::system;
use crate::sandbox::Sandbox;
use serde_json::Value as Json;
use std::collections::BTreeMap;

const LINE: &str = "validate m.comp --layer process --channel-bound 2";
const FLOOD: &str = "component Tap { out drops; model { state On { after 1 => On { emit drops; } } } }
component Plug { in drops; model { state Shut { defer drops; } } }
component Top { part tap: Tap; part plug: Plug; connect tap.drops -> plug.drops; }";

/// Whether Spin finds an error, and how many states it has stored.
fn spin(sandbox: &Sandbox, mode: &str, flags: &str) -> (bool, u64) {
    let run = sandbox
        .shell(&format!("spin -D{mode} -a m.pml && cc -w -DNOREDUCE -o pan pan.c && ./pan -m1000000 -w20 -n {flags}"));
    assert!(run.out.contains("errors: ") && !run.out.contains("too small"), "{run:?}");
    let stored = run.out.lines().find(|line| line.contains("states, stored")).unwrap();
    (!run.out.contains("errors: 0"), stored.split_whitespace().next().unwrap().parse().unwrap())
}

/// The kind of the verdict, on which both agree.
fn compare(text: &str) -> &'static str {
    let sandbox = Sandbox::with_model(text);
    let own: Json =
        serde_json::from_str(&sandbox.run(&format!("{LINE} --max-states 100000 --format json")).out).unwrap();
    let states = own["layers"]["process"]["states"].as_u64().unwrap_or_else(|| panic!("{own}\n{text}"));
    if states > 100_000 {
        return "large";
    }
    let kind = match own["diagnostics"][0]["code"].as_str() {
        None => "valid",
        Some("deadlock") => "deadlock",
        Some("invariant-violated") => "invariant",
        Some("no-progress") => "cycle",
        // Promela cannot say that a step will never have room.
        Some(_) if own.to_string().contains("never have room") => "jam",
        Some(_) => "unknown",
    };
    sandbox.write("m.pml", sandbox.json(&format!("{LINE} --emit promela"))["promela"].as_str().unwrap());
    let is_unsafe = matches!(kind, "deadlock" | "invariant");
    let (has_error, stored) = spin(&sandbox, if kind == "valid" { "GAPS" } else { "SAFETY" }, "");
    assert_eq!(has_error, is_unsafe, "{kind}\n{text}");
    // Spin also has a state before the start, and one or two after each end.
    assert!(is_unsafe || (states + 1..=3 * states).contains(&stored), "{states} and {stored}\n{text}");
    if !is_unsafe && (text.contains("transient") || text.contains("progress")) {
        assert_eq!(spin(&sandbox, "CYCLES", "-a").0, kind == "cycle", "{kind}\n{text}");
    }
    assert!(kind != "unknown" || spin(&sandbox, "GAPS", "").0, "{text}");
    kind
}

#[test]
#[ignore = "needs spin"]
fn verdicts_equal_those_of_spin() {
    let count = std::env::var("COMPSIM_SYSTEMS").map_or(12, |count| count.parse().unwrap());
    let mut kinds = BTreeMap::<_, u32>::new();
    let systems = (0..count).map(system).chain([FLOOD, PHILOSOPHERS].map(str::to_owned));
    systems.for_each(|text| *kinds.entry(compare(&text)).or_default() += 1);
    println!("{kinds:?}");
    assert!(
        ["valid", "deadlock", "invariant", "cycle", "unknown"].iter().all(|kind| kinds.contains_key(kind)),
        "{kinds:?}"
    );
}
