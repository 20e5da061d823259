//! Runs generated programs on the interpreter, the JIT and as built simulators, which must agree on everything but
//! the seconds they take. So must a run that is paused, forked and restored.
//!
//! `COMPSIM_PROGRAMS` sets the number of programs, and `COMPSIM_FIRST_SEED` the seed of the first.

mod comparison;
mod crowds;
mod generator;
mod pauses;

use comparison::{Engine, Summary, compare_engines};
use compsim_limits::Limits;
use generator::{Case, generate};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

/// With fewer programs than this, the shares of different outcomes mean little.
const ENOUGH_FOR_SHARES: usize = 200;
const USUAL_PROGRAMS: u64 = 300;

/// Fusing triples the time that a program takes, and building does so again. Only a share of the programs get them, and
/// a smaller one beyond the usual seeds, so that a run of thousands stays within the hour.
fn engines(seed: u64) -> Vec<Engine> {
    let rarity = if seed <= USUAL_PROGRAMS { 1 } else { 16 };
    let shares = [(Engine::Jit, 1), (Engine::Fused, rarity), (Engine::Built, 8 * rarity)];
    shares.into_iter().filter(|&(_, share)| seed.is_multiple_of(share)).map(|(engine, _)| engine).collect()
}

fn seeds() -> Range<u64> {
    let setting = |name: &str, default: u64| match std::env::var(name) {
        Ok(text) => text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, but is `{text}`")),
        Err(_) => default,
    };
    let first = setting("COMPSIM_FIRST_SEED", 1);
    first..first + setting("COMPSIM_PROGRAMS", USUAL_PROGRAMS)
}

#[test]
fn a_seed_gives_one_program_and_it_parses() {
    for seed in seeds().take(50) {
        let source = generate(seed).source;
        assert_eq!(compsim_grammar::parse(&source, Limits::default()).errors, [], "seed {seed}:\n{source}");
        assert_eq!(source, generate(seed).source, "seed {seed}");
    }
}

#[test]
fn formatting_keeps_a_programs_meaning_and_is_idempotent() {
    // The checked program is compared as IR, which holds no positions.
    let lowered = |source: &str| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("main.comp"), source).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_compsim"));
        let output = command.current_dir(&folder).args(["run", "main.comp", "--emit", "ir"]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    for seed in seeds().take(20) {
        let source = generate(seed).source;
        let formatted = compsim_grammar::format(&source, Limits::default()).unwrap();
        assert!(formatted != source && lowered(&formatted) == lowered(&source), "seed {seed}");
        assert!(compsim_grammar::format(&formatted, Limits::default()).unwrap() == formatted, "seed {seed}");
    }
}

#[test]
fn the_engines_agree_on_generated_programs() {
    assert_generator_has_teeth(&compare_all(generate, seeds(), on_each_engine));
}

#[test]
fn the_engines_agree_on_large_networks() {
    let summaries = compare_all(crowds::generate, one_seed_in(5), on_each_engine);
    let long = summaries.iter().filter(|summary| summary.transitions >= 2000).count();
    assert!(summaries.len() < 50 || 3 * long >= summaries.len(), "only {long} runs were long");
}

#[test]
fn pausing_forking_and_restoring_change_no_result() {
    let of_programs = compare_all(generate, one_seed_in(2), pauses::compare_with_unbroken_run);
    let of_crowds = compare_all(crowds::generate, one_seed_in(10), pauses::compare_with_unbroken_run);
    for copies in [of_programs, of_crowds] {
        // A copy of a run that has ended proves little.
        assert!(copies.len() < 20 || copies.iter().sum::<usize>() >= 5 * copies.len(), "{copies:?}");
    }
}

fn one_seed_in(share: usize) -> Range<u64> {
    seeds().start..seeds().start + seeds().count().div_ceil(share) as u64
}

fn on_each_engine(case: &Case, seed: u64) -> Result<Summary, String> {
    compare_engines(case, &engines(seed))
}

fn compare_all<S: Send>(
    generate: fn(u64) -> Case,
    seeds: Range<u64>,
    compare: fn(&Case, u64) -> Result<S, String>,
) -> Vec<S> {
    let remaining = Mutex::new(seeds);
    let summaries = Mutex::new(Vec::new());
    let failures = Mutex::new(BTreeMap::new());
    let next_seed = || remaining.lock().unwrap().next().filter(|_| failures.lock().unwrap().is_empty());
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(seed) = next_seed() {
                    match compare(&generate(seed), seed) {
                        Ok(summary) => summaries.lock().unwrap().push(summary),
                        Err(problem) => drop(failures.lock().unwrap().insert(seed, problem)),
                    }
                }
            });
        }
    });
    if let Some((seed, problem)) = failures.into_inner().unwrap().pop_first() {
        let case = generate(seed);
        panic!(
            "{}\nSeed {seed}, run with `{}`: {problem}\nTo repeat: COMPSIM_FIRST_SEED={seed} COMPSIM_PROGRAMS=1",
            case.source,
            case.flags.join(" "),
        );
    }
    summaries.into_inner().unwrap()
}

/// Engines agree easily on programs that do nothing, or that fault at once.
fn assert_generator_has_teeth(summaries: &[Summary]) {
    let percentage = |is_counted: fn(&Summary) -> bool| {
        100 * summaries.iter().filter(|summary| is_counted(summary)).count() / summaries.len().max(1)
    };
    let busy = percentage(|summary| summary.transitions >= 50);
    let confluent = percentage(|summary| summary.confluent_transitions > 0);
    let talkative = percentage(|summary| summary.traced_events >= 10 && summary.log_lines >= 10);
    let faulty = percentage(|summary| summary.fault.is_some());
    let mut faults = BTreeMap::<&str, usize>::new();
    for code in summaries.iter().filter_map(|summary| summary.fault.as_deref()) {
        *faults.entry(code).or_default() += 1;
    }
    let report = format!(
        "of {} runs, {busy}% are busy, {confluent}% have confluent transitions, {talkative}% trace and log, \
         and {faulty}% fault: {faults:?}",
        summaries.len()
    );
    println!("{report}");
    if summaries.len() >= ENOUGH_FOR_SHARES {
        assert!(busy >= 60 && confluent >= 40 && talkative >= 60, "{report}");
        assert!((5..=40).contains(&faulty) && faults.len() >= 4, "{report}");
    }
}
