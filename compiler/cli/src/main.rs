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
use output::{Output, Refusal, Status};
use std::process::ExitCode;

/// The checker and the code generator recurse over a program's nesting, which the parser bounds, and over chains of
/// declarations. Untouched pages of a stack cost nothing.
const STACK_BYTES: usize = 512 << 20;

fn main() -> ExitCode {
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        Err(error) => return ExitCode::from(reject(&error) as u8),
    };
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

/// Prints the help that was asked for, or what is wrong with the arguments. A script that wants JSON still gets it.
fn reject(error: &clap::Error) -> Status {
    let words: Vec<_> = std::env::args_os().collect();
    let wants_json =
        words.iter().any(|word| word == "--format=json") || words.windows(2).any(|pair| pair == ["--format", "json"]);
    if !(error.use_stderr() && wants_json) {
        error.exit();
    }
    let text = error.to_string();
    let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let mut output = Output::new(Format::Json);
    output.refuse(Refusal::new(message.split_whitespace().collect::<Vec<_>>().join(" ")));
    output.finish()
}

fn execute(command: Command) -> Status {
    let mut output = Output::new(command.format().unwrap_or(Format::Text));
    let done = match command {
        Command::Check(check) => commands::check::check(&check, &mut output),
        Command::Run(run) => commands::run::run(&run, &mut output),
        Command::Flatten(flatten) => commands::flatten::flatten(&flatten, &mut output),
        Command::Diagram(diagram) => commands::diagram::diagram(&diagram, &mut output),
        Command::Fmt(fmt) => commands::fmt::fmt(&fmt, &mut output),
        Command::Lsp { .. } => {
            let is_orderly =
                compsim_lsp::serve().map_err(|error| Refusal::new(format!("cannot start the server: {error}")));
            is_orderly.map(|is_orderly| output.status = if is_orderly { Status::Success } else { Status::WrongModel })
        }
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
