//! The `compsim` command: arguments, files and printing. Everything else is in the other crates.

mod arguments;
mod commands;
mod model;
mod output;
mod render;
mod sources;
mod staged;

use arguments::{Arguments, Command, Format};
use clap::{CommandFactory, Parser};
use output::{Output, Status};
use std::process::ExitCode;

/// The checker and the code generator recurse over a program's nesting, which the parser bounds, and over chains of
/// declarations. Untouched pages of a stack cost nothing.
const STACK_BYTES: usize = 512 << 20;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| execute(command));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => ExitCode::from(status as u8),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            eprintln!("error[usage]: cannot start a thread: {error}");
            ExitCode::from(Status::Usage as u8)
        }
    }
}

fn execute(command: Command) -> Status {
    let mut output = Output::new(command.format().unwrap_or(Format::Text));
    let done = match command {
        Command::Check(check) => commands::check::check(&check, &mut output),
        Command::Run(run) => commands::run::run(&run, &mut output),
        Command::Flatten(flatten) => commands::flatten::flatten(&flatten, &mut output),
        Command::Explain(explain) => commands::explain::explain(&explain, &mut output),
        Command::New(new) => commands::new::new(&new, &mut output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "compsim", &mut script);
            output.print(&String::from_utf8_lossy(&script));
            Ok(())
        }
    };
    if let Err(refusal) = done {
        output.refuse(refusal);
    }
    output.finish()
}
