//! Times compsim beside xdevs.rs on DEVStone, and alone on PHOLD and M/M/1, and checks its results.
//!
//! Run it with `cargo run --release --manifest-path bench/Cargo.toml`. Times vary with the machine and its load, so the
//! simulators take turns, and only ratios from one run mean much. With `-- editor` it times the language server
//! instead. `--compsim PATH` uses that binary and builds none.

mod compsim;
mod devstone;
mod editor;
mod stochastic;
mod timing;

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
    if cfg!(debug_assertions) {
        return Err("without `--release` xdevs.rs is not optimised, and the ratios would flatter compsim".to_owned());
    }
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let compsim = match arguments.iter().position(|argument| argument == "--compsim") {
        Some(flag) => {
            arguments.remove(flag);
            let path = arguments.get(flag).ok_or("`--compsim` needs a path")?;
            let executable = std::fs::canonicalize(path).map_err(|error| format!("cannot use {path}: {error}"))?;
            arguments.remove(flag);
            Compsim { executable }
        }
        None => Compsim::build()?,
    };
    if arguments.first().is_some_and(|argument| argument == "editor") {
        return editor::report(&compsim);
    }
    println!("Best of {} runs. A confluent transition counts as an internal and an external one.\n", timing::ROUNDS);
    devstone::report(&compsim)?;
    println!();
    stochastic::report(&compsim)
}
