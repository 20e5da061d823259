//! The `compsim` command: arguments, files and printing. Everything else is in the other crates.

mod arguments;
mod columns;
mod commands;
mod exhaustion;
mod folders;
mod model;
mod native;
mod output;
mod render;
mod simulator;
mod sources;
mod studies;
mod stylesheets;
mod z3;

use arguments::{Arguments, Command, Format};
use clap::{CommandFactory, Parser};
use compsim_runtime::allocator::Allocator;
use output::{Output, Refusal, Status};
use simulator::Payload;
use std::process::ExitCode;

/// The checker and the code generator recurse over a program's nesting, which the parser bounds, and over chains of
/// declarations. Untouched pages of a stack cost nothing.
const STACK_BYTES: usize = 512 << 20;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator { on_exhaustion: exhaustion::report };

fn main() -> ExitCode {
    compsim_runtime::platform::give_back_large_blocks();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| match Payload::own() {
        None => Arguments::try_parse().map_or_else(|error| reject(&error), execute),
        Some(Ok(payload)) => match payload.parse_arguments() {
            Ok(arguments) => conclude(arguments.flags.printing.format, |output| payload.run(arguments, output)),
            Err(error) => reject(&error),
        },
        Some(Err(refusal)) => conclude(if wants_json() { Format::Json } else { Format::Text }, |_| Err(refusal)),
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
    conclude(Format::Json, |_| Err(Refusal::new(message.split_whitespace().collect::<Vec<_>>().join(" "))))
}

fn conclude(format: Format, work: impl FnOnce(&mut Output) -> Result<(), Refusal>) -> Status {
    if format == Format::Json {
        exhaustion::prepare_json();
    }
    let mut output = Output::new(format);
    if let Err(refusal) = work(&mut output) {
        output.refuse(refusal);
    }
    output.finish()
}

fn execute(Arguments { command, limits }: Arguments) -> Status {
    limits.apply();
    conclude(command.format().unwrap_or(Format::Text), |output| match command {
        Command::Build(build) => commands::build::build(&build, output),
        Command::Check(check) => commands::check::check(&check, output),
        Command::Run(run) => commands::run::run(&run, output),
        Command::Merge(merge) => commands::merge::merge(&merge, output),
        Command::Validate(validate) => commands::validate::validate(&validate, output),
        Command::Prove(prove) => commands::prove::prove(&prove, output),
        Command::Library(library) => commands::library::library(&library, output),
        Command::Update(update) => commands::update::update(&update, output),
        Command::Flatten(flatten) => commands::flatten::flatten(&flatten, output),
        Command::Production(model) => commands::production::production(&model, output),
        Command::Diagram(diagram) => commands::diagram::diagram(&diagram, output),
        Command::Header(header) => commands::header::header(&header, output),
        Command::Fmt(fmt) => commands::fmt::fmt(&fmt, output),
        Command::Export(export) => commands::export::export(&export, output),
        Command::Import(import) => commands::import::import(&import, output),
        Command::Lsp { .. } => {
            let is_orderly = compsim_lsp::serve(sources::limits())
                .map_err(|error| Refusal::new(format!("cannot start the server: {error}")));
            is_orderly.map(|is_orderly| output.status = if is_orderly { Status::Success } else { Status::WrongModel })
        }
        Command::Explain(explain) => commands::explain::explain(&explain, output),
        Command::New(new) => commands::new::new(&new, output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "compsim", &mut script);
            output.print(&String::from_utf8_lossy(&script));
            Ok(())
        }
    })
}
