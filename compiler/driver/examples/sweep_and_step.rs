//! Sweeps a model, and then steps one run of it: `cargo run --example sweep_and_step`.

use compsim_driver::{Experiment, LoadOptions, Model, Result, StudyOptions, Watch};

const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/mm1-library.comp");

pub fn main() -> Result<()> {
    let model = Model::load(MODEL, &LoadOptions::default())?;

    let sweep = Experiment::default().until(10_000).replications(10).sweep("server.units", 1..=3);
    let results = model.study(&sweep)?.run(StudyOptions::default(), &Watch::default())?;
    for (units, point) in (1..).zip(&results.summary().points) {
        println!("With {units} units, a job stays {:?}.", point.figures["sink.sojourn"]);
    }

    let mut run = model.prepare(&Experiment::default().until(1000))?.start()?;
    run.run_until(100.0)?;
    let saved = run.snapshot()?;
    for _ in 0..3 {
        run.step()?;
        println!("At {}, the queue is {}.", run.now(), run.statistic("server.queue")?["last"]);
    }
    run.restore(&saved)?;
    println!("Back at {}, and on to the end: {}", run.now(), run.finish()?.to_json(false)["stats"]["sink.sojourn"]);
    Ok(())
}
