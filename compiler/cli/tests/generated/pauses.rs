//! Pauses, reads, forks and restores a run at random, which must leave all as in an unbroken run.

use crate::comparison::same_lines;
use crate::generator::Case;
use compsim_driver::{
    Diagnostic, Engine, Experiment, LoadOptions, Model, Notice, Prepared, Results, Run, StartOptions, Watch,
    parse_resolution,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value as Json;
use std::sync::{Arc, Mutex};

/// All that a run leaves behind.
#[derive(Clone, Default)]
struct Record {
    trace: String,
    log: String,
    results: String,
    faults: String,
}

/// Gives the number of copies that were made of runs which still had steps to take.
pub fn compare_with_unbroken_run(case: &Case, seed: u64) -> Result<usize, String> {
    let flag = |name: &str| case.flags.iter().skip_while(|flag| *flag != name).nth(1);
    let number = |name: &str| flag(name).unwrap().parse::<u64>().unwrap();
    let resolution = flag("--resolution").map(|text| parse_resolution(text).unwrap()).unwrap_or_default();
    let options = LoadOptions { resolution, ..LoadOptions::default() };
    let model = Model::from_text("main.comp", &case.source, &options).map_err(|error| error.to_string())?;
    let experiment = Experiment {
        seed: Some(number("--seed")),
        max_steps: number("--max-steps"),
        checks_invariants: case.flags.iter().any(|flag| flag == "--check-invariants"),
        ..Experiment::default().until(flag("--until").unwrap())
    };
    let prepare = |engine, fuse_after| {
        model.prepare(&Experiment { engine, fuse_after, ..experiment.clone() }).map_err(|error| error.to_string())
    };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut engines = vec![(Engine::Interpreter, None), (Engine::Jit, None)];
    if seed.is_multiple_of(3) {
        // The network is fused in the middle of the run, perhaps between a snapshot and its restoring.
        engines.push((Engine::Jit, Some(random.random_range(0..60))));
    }

    let expected = unbroken(&prepare(Engine::Interpreter, None)?);
    let until = flag("--until").unwrap().parse().unwrap();
    let mut breaker = Breaker { random, until, expected, copies: 0 };
    for (engine, fuse_after) in engines {
        let compared = breaker.compare(&prepare(engine, fuse_after)?);
        compared.map_err(|difference| format!("{engine:?}, fused after {fuse_after:?}: {difference}"))?;
    }
    Ok(breaker.copies)
}

fn unbroken(prepared: &Prepared) -> Record {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    let log = Arc::new(Mutex::new(String::new()));
    let written = log.clone();
    let watch = Watch::new(move |notice| {
        if let Notice::Log(line) = notice {
            *written.lock().unwrap() += &format!("{line}\n");
        }
    });
    let results = prepared.run(Some(&path), &watch).unwrap();
    let log = log.lock().unwrap().clone();
    Record { trace: std::fs::read_to_string(path).unwrap(), log, ..Record::of(&results) }
}

fn rendered(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(Diagnostic::to_string).collect()
}

impl Record {
    fn of(results: &Results) -> Record {
        let mut json = results.to_json(true);
        json.shift_remove("seconds");
        let faults = rendered(&results.diagnostics);
        Record { results: format!("{:#}", Json::Object(json)), faults, ..Record::default() }
    }

    fn take_from(&mut self, run: &mut Run) {
        self.trace.extend(run.take_events().iter().map(|event| format!("{event}\n")));
        self.log.extend(run.take_log().iter().map(|line| format!("{line}\n")));
    }
}

struct Breaker {
    random: Xoshiro256PlusPlus,
    until: f64,
    expected: Record,
    copies: usize,
}

impl Breaker {
    fn compare(&mut self, prepared: &Prepared) -> Result<(), String> {
        let wanted = StartOptions { keeps_events: true, keeps_log: true, ..StartOptions::default() };
        let mut run = match prepared.start_with(wanted) {
            Ok(run) => run,
            Err(error) => return same_lines("fault", &self.expected.faults, &rendered(&error.diagnostics)),
        };
        let mut past = Record::default();
        let mut left_behind = Vec::new();
        for _ in 0..self.random.random_range(4..16) {
            self.advance(&mut run);
            past.take_from(&mut run);
            if !run.results().diagnostics.is_empty() {
                break;
            }
            self.copies += usize::from(run.next_time().is_some_and(|next| next <= self.until));
            if self.random.random_bool(0.5) {
                let copy = run.fork().unwrap();
                let original = std::mem::replace(&mut run, copy);
                // Most originals are freed at once, so a copy that still points into one would show.
                left_behind.extend(self.random.random_bool(0.3).then(|| (original, past.clone())));
            } else {
                let snapshot = run.snapshot().unwrap();
                for _ in 0..self.random.random_range(1..3) {
                    self.advance(&mut run);
                    run.restore(&snapshot).unwrap();
                }
            }
        }
        left_behind.into_iter().chain([(run, past)]).try_for_each(|(run, past)| self.finish(run, past))
    }

    /// A fault is not looked at here, since the results hold it too.
    fn advance(&mut self, run: &mut Run) {
        let ahead = self.random.random_range(0.0..self.until / 6.0);
        match self.random.random_range(0..4) {
            0 => drop(run.run_until(run.now() + ahead)),
            // Many events are due at whole times.
            1 => drop(run.run_until((run.now() + ahead).ceil())),
            2 => drop(run.run_until(run.next_time().unwrap_or(run.now()))),
            _ => (0..self.random.random_range(1..12)).for_each(|_| drop(run.step())),
        }
    }

    fn finish(&self, mut run: Run, mut past: Record) -> Result<(), String> {
        let found = Record::of(&run.finish().unwrap_or_else(|_| run.results()));
        past.take_from(&mut run);
        same_lines("trace", &self.expected.trace, &past.trace)?;
        same_lines("log", &self.expected.log, &past.log)?;
        same_lines("fault", &self.expected.faults, &found.faults)?;
        same_lines("JSON document", &self.expected.results, &found.results)
    }
}
