//! The `compsim` command: arguments and printing. The work is done by `compsim_driver`.

// Only a simulator needs `unsafe`, to read its own file and to trust the machine code in it.
#![deny(unsafe_code)]

mod arguments;
mod commands;
mod exhaustion;
mod link;
mod output;
mod progress;
#[allow(unsafe_code)]
mod simulator;
mod tables;

use arguments::{Arguments, Command, Format};
use clap::{CommandFactory, Parser};
use compsim_driver::{Limits, Refusal, Result};
use compsim_runtime::allocator::Allocator;
use output::{Output, Status};
use std::process::ExitCode;

/// With this much, the driver never has to switch to a stack of its own. Untouched pages cost nothing.
const STACK_BYTES: usize = 512 << 20;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator { on_exhaustion: exhaustion::report };

fn main() -> ExitCode {
    compsim_runtime::platform::give_back_large_blocks();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| match simulator::own() {
        None => Arguments::try_parse().map_or_else(|error| reject(&error), execute),
        Some(Ok(own)) => match simulator::parse_arguments(&own) {
            Ok(arguments) => {
                progress::handle_signals();
                conclude(arguments.flags.printing.format, |output| simulator::run(&own, &arguments, output))
            }
            Err(error) => reject(&error),
        },
        Some(Err(refusal)) => conclude(if wants_json() { Format::Json } else { Format::Text }, |_| Err(refusal.into())),
    });
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => status.code().into(),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            output::note(&format!("error[usage]: cannot start a thread: {error}\n"));
            Status::Usage.code().into()
        }
    }
}

/// For when the arguments cannot be parsed.
fn wants_json() -> bool {
    let words: Vec<_> = std::env::args_os().collect();
    words.iter().any(|word| word == "--format=json") || words.windows(2).any(|pair| pair == ["--format", "json"])
}

/// Prints the help that was asked for, or what is wrong with the arguments. A script that wants JSON still gets it.
fn reject(error: &clap::Error) -> Status {
    if !(error.use_stderr() && wants_json()) {
        error.exit();
    }
    let text = error.to_string();
    let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    conclude(Format::Json, |_| Err(Refusal::new(message.split_whitespace().collect::<Vec<_>>().join(" ")).into()))
}

fn conclude(format: Format, work: impl FnOnce(&mut Output) -> Result<()>) -> Status {
    if format == Format::Json {
        exhaustion::prepare_json();
    }
    let mut output = Output::new(format);
    if let Err(error) = work(&mut output) {
        output.diagnose(&error.diagnostics);
    }
    output.finish()
}

fn execute(Arguments { command, limits }: Arguments) -> Status {
    use commands::{explain, files, library, prove, run, study, validate, views};
    let options = &limits.load_options(Limits::default());
    if command.has_something_to_lose() {
        progress::handle_signals();
    }
    conclude(command.format().unwrap_or(Format::Text), |output| match &command {
        Command::Build(arguments) => simulator::build(arguments, options, output),
        Command::Check(arguments) => files::check(arguments, options, output),
        Command::Run(arguments) => run::run(arguments, options, output),
        Command::Merge(arguments) => study::merge(arguments, output),
        Command::Validate(arguments) => validate::validate(arguments, options, output),
        Command::Prove(arguments) => prove::prove(arguments, options, output),
        Command::Library(arguments) => library::library(arguments, options, output),
        Command::Update(arguments) => files::update(arguments, options, output),
        Command::Flatten(arguments) => views::flatten(arguments, options, output),
        Command::Production(arguments) => views::production(arguments, options, output),
        Command::Diagram(arguments) => views::diagram(arguments, options, output),
        Command::Header(arguments) => files::header(arguments, options, output),
        Command::Fmt(arguments) => files::fmt(arguments, options, output),
        Command::Export(arguments) => files::export(arguments, options, output),
        Command::Import(arguments) => files::import(arguments, options, output),
        Command::Explain(arguments) => explain::explain(arguments, output),
        Command::New(arguments) => files::new(arguments, output),
        Command::Lsp { .. } => {
            let served = compsim_lsp::serve(options.limits);
            if !served.map_err(|error| Refusal::new(format!("cannot start the server: {error}")))? {
                output.raise(Status::WrongModel);
            }
            Ok(())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "compsim", &mut script);
            output.print(&String::from_utf8_lossy(&script));
            Ok(())
        }
    })
}
