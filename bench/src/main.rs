//! Times compsim beside xdevs.rs, adevs, SimPy and hand-written Rust, and checks that all did the same work.
//!
//! Run it with `cargo run --release --manifest-path bench/Cargo.toml`, and add `-- --help` for the choices. Times vary
//! with the machine and its load, so the simulators take turns, and only ratios from one run mean much.

mod arguments;
mod checks;
mod child;
mod compsim;
mod editor;
mod growth;
mod library;
mod measure;
mod model;
mod peers;
mod process;
mod report;
mod search;
mod simulator;
mod studies;
mod suite;
mod tables;
mod targets;

use arguments::{Options, Request};
use compsim::Compsim;
use std::process::ExitCode;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), String> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    match arguments::parse(&words)? {
        Request::Help => println!("{}", arguments::usage()),
        _ if cfg!(debug_assertions) => {
            return Err("without `--release` the peers in Rust are slow, and the ratios would flatter compsim".into());
        }
        Request::Child(simulator, model) => println!("{}", child::run(simulator, model)?),
        Request::Editor(options) => editor::report(&Compsim::find(options.compsim)?)?,
        Request::Studies(options) => studies::report(&Compsim::find(options.compsim)?, options.rounds)?,
        Request::Search(options) => search::report(&Compsim::find(options.compsim)?, options.rounds)?,
        Request::Library(options) => library::report(&Compsim::find(options.compsim)?, options.rounds)?,
        Request::Growth(options) => growth::report(&Compsim::find(options.compsim)?, options.rounds)?,
        Request::Compare(options) => compare(options)?,
    }
    Ok(())
}

fn compare(options: Options) -> Result<(), String> {
    let compsim = Compsim::find(options.compsim)?;
    let results = measure::all(&compsim, &options.suites, options.rounds)?;
    println!("Best of {} rounds. A confluent transition counts as an internal and an external one.", options.rounds);
    tables::print(&results);
    targets::print(&results, &options.suites);
    if results.unavailable.is_empty() {
        return Ok(());
    }
    let reasons = results.unavailable.iter().map(|(simulator, reason)| format!("\n{}: {reason}", simulator.name()));
    Err(format!("not everything was measured{}", reasons.collect::<String>()))
}
