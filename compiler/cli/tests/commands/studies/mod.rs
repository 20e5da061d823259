//! Experiments, declared or given as flags.

mod designs;
mod files;
#[cfg(unix)]
mod interruptions;
mod losses;
mod probes;
mod settings;
mod statistics;
#[cfg(unix)]
mod with_tools;

use crate::sandbox::Sandbox;
use serde_json::Value as Json;

/// An M/M/1 queue, in which a job stays `1 / (1 - 1 / gap)` on average.
const QUEUE: &str = "
use std.queueing.*;
use std.random.*;
interface Station { in jobs: Job; out done: Job; }
component Timed {
  param mean: float = 1;
  in jobs: Job;
  out done: Job;
  part till: Server(service = Exponential(mean));
  connect this.jobs -> till.jobs;
  connect till.done -> this.done;
}
default component Slow implements Station {
  part inner: Timed(mean = 1);
  connect this.jobs -> inner.jobs;
  connect inner.done -> this.done;
}
component Fast implements Station {
  part inner: Timed(mean = 0.95);
  connect this.jobs -> inner.jobs;
  connect inner.done -> this.done;
}
component Queue {
  param gap: float = 2;
  part source: Source(interarrival = Exponential(gap));
  part server: Station;
  part sink: Sink;
  connect source.jobs -> server.jobs;
  connect server.done -> sink.jobs;
}";

/// It has every kind of result.
const STUDY: &str = "run m.comp --until 300 --warmup 50 --replications 6 --sweep gap=2,3 --compare server=Slow,Fast \
                     --probe sink.sojourn=quantiles(0.5),histogram(0,8,4),series(3)";

const RESULT_FILES: [&str; 11] = [
    "comparisons.csv",
    "comparisons.parquet",
    "curves.csv",
    "curves.parquet",
    "journal.jsonl",
    "replications.csv",
    "replications.parquet",
    "report.html",
    "results.csv",
    "results.json",
    "results.parquet",
];

#[track_caller]
fn assert_same_files(sandbox: &Sandbox, folders: [&str; 2]) {
    for name in RESULT_FILES {
        let [first, second] = folders.map(|folder| std::fs::read(sandbox.path(folder).join(name)).unwrap());
        assert!(first == second, "{name} differs between {folders:?}");
    }
}

#[track_caller]
fn mean(point: &Json, key: &str) -> f64 {
    point["stats"][key]["mean"].as_f64().unwrap_or_else(|| panic!("no {key} in {point}"))
}

fn interval(point: &Json, key: &str) -> [f64; 2] {
    [0, 1].map(|end| point["stats"][key]["ci95"][end].as_f64().unwrap())
}

fn half_width(point: &Json, key: &str) -> f64 {
    interval(point, key)[1] - mean(point, key)
}
