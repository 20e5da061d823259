//! The driver as a front end uses it. This program has Rust's usual allocator, unlike the `compsim` binary.

mod copies;
#[path = "../../examples/sweep_and_step.rs"]
mod example;
mod models;
mod stepping;

use compsim_driver::{Engine, Error, Experiment, LoadOptions, Model, Prepared, Results};
use serde_json::Value as Json;

/// A till that serves for as long as each customer asks.
const SHOP: &str = "
component Till {
  param speed: float = 1;
  in customers: float;
  optional out served: float;
  model {
    var line: list<float>;
    stat done: counter;
    stat length: level;
    on customers(work) { line.push(work); length.set(line.len()); }
    state Idle { when line.len() > 0 => Busy; }
    state Busy {
      after line[1] / speed => Idle { emit served(line.pop_front()); done.add(1); length.set(line.len()); log(\"next\"); }
    }
  }
}
component Shop {
  in door: float;
  part till: Till;
  connect this.door -> till.customers;
}";

const QUEUE: &str = include_str!("../../../../examples/mm1-library.comp");

fn load(text: &str) -> Model {
    Model::from_text("main.comp", text, &LoadOptions::default()).unwrap()
}

/// The experiment on the interpreter, on the JIT, and fused from the first step.
fn on_each_engine(model: &Model, experiment: &Experiment) -> [Prepared; 3] {
    let engines = [(Engine::Interpreter, None), (Engine::Jit, None), (Engine::Jit, Some(0))];
    engines.map(|(engine, fuse_after)| model.prepare(&Experiment { engine, fuse_after, ..experiment.clone() }).unwrap())
}

/// All of the results that is the same each time.
fn figures(results: &Results) -> Json {
    let mut json = results.to_json(true);
    json.shift_remove("seconds");
    json.into()
}

#[track_caller]
fn assert_says<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "wanted `{words}` in:\n{message}");
}

#[test]
fn the_example_runs() {
    example::main().unwrap();
}
