//! The commands and their flags.

mod library;
mod limits;
mod prove;
mod requests;
mod study;
mod validate;

pub use library::{Library, LibraryAction, Search, Show};
pub use prove::Prove;
pub use study::{Merge, StudyFlags};
pub use validate::{Layer, Validate};

use clap::{Args, Parser, Subcommand, ValueEnum};
use compsim_driver::{Resolution, parse_resolution};
use std::path::PathBuf;

/// Checks, compiles and runs discrete-event models that are written in Comp.
#[derive(Parser)]
#[command(name = "compsim", version, after_help = "Start with:\n  compsim new shop\n  compsim run shop --until 1000")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub limits: limits::Limits,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check files, or all files in folders, without running them
    #[command(after_help = "Example:\n  compsim check examples")]
    Check(Check),
    /// Compile a model to machine code and simulate it, once or as an experiment
    #[command(after_help = "Examples:\n  compsim run examples/cell --set mito=10 --until 100\n  \
                            compsim run examples/shop.comp --until 10000 --warmup 1000 --replications 20 --out study")]
    Run(Box<Run>),
    /// Join the shards of a study, and write its results and its report
    #[command(after_help = "Example:\n  compsim run examples/shop.comp --replications 4 --shard 1/2 --out study\n  \
                            compsim run examples/shop.comp --replications 4 --shard 2/2 --out study\n  \
                            compsim merge study")]
    Merge(Merge),
    /// Compile a model into one executable, which takes the flags of `run` and needs nothing else
    #[command(after_help = "Example:\n  compsim build examples/cell -o cell\n  ./cell --set mito=10 --until 100")]
    Build(Build),
    /// Look for deadlocks, broken invariants and lack of progress
    #[command(after_help = "Example:\n  compsim validate examples/philosophers.comp --chart deadlock.html")]
    Validate(Box<Validate>),
    /// Show that a model fits together for all values of its parameters, or find the least that break it
    #[command(after_help = "Example:\n  compsim prove examples/torus.comp")]
    Prove(Prove),
    /// List the atomic models of a model, and the couplings between them
    #[command(after_help = "Example:\n  compsim flatten examples/cell --set mito=3")]
    Flatten(Flatten),
    /// Write a composite as a production string, which does not depend on names or on the order of declarations
    #[command(after_help = "Example:\n  compsim production examples/grid.comp --top Organisation --set resources=3")]
    Production(Flatten),
    /// Draw a composite's parts and connections, or a chart, as SVG
    #[command(after_help = "Example:\n  compsim diagram examples/cell --set mito=3 -o cell.svg")]
    Diagram(Diagram),
    /// Write the C header for the native models and functions of a library
    #[command(after_help = "Example:\n  compsim header examples/network.comp -o examples/native/transporter.h")]
    Header(Header),
    /// Lay out files, or all files in folders, in the usual way
    #[command(after_help = "Example:\n  compsim fmt --check examples")]
    Fmt(Fmt),
    /// Write a file and all that it needs as linked XML documents
    #[command(after_help = "Examples:\n  compsim export examples/cell -o xml\n  \
                            compsim export examples/cell --flat --set mito=3 -o flat")]
    Export(Export),
    /// Turn XML documents, XSD schemas and SCXML charts into .comp files
    #[command(after_help = "Example:\n  compsim import examples/xml/cell/Cell.xml -o cell")]
    Import(Import),
    /// Store checked declarations, and find them again
    #[command(after_help = "Examples:\n  compsim library add examples/cell\n  compsim library search glucose")]
    Library(Library),
    /// Resolve a project's dependencies again, and write what was found to comp.lock
    #[command(after_help = "Examples:\n  compsim update\n  compsim update pump --project farm")]
    Update(Update),
    /// Serve an editor over standard input and output
    #[command(after_help = "Example, as an editor starts it:\n  compsim lsp")]
    Lsp {
        /// Some clients pass this, and it is the only way there is
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Say what a diagnostic's code means, with an example
    #[command(after_help = "Example:\n  compsim explain incompatible-roles")]
    Explain(Explain),
    /// Create a project with a model that runs
    #[command(after_help = "Example:\n  compsim new shop")]
    New(New),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  mkdir -p ~/.local/share/bash-completion/completions\n  \
                            compsim completions bash > ~/.local/share/bash-completion/completions/compsim")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    /// Whether it runs a model or writes a file. Other commands leave signals to the system.
    pub fn has_something_to_lose(&self) -> bool {
        use Command::*;
        !matches!(self, Check(_) | Prove(_) | Flatten(_) | Production(_) | Explain(_) | Lsp { .. } | Completions { .. })
    }

    pub fn format(&self) -> Option<Format> {
        match self {
            Command::Check(Check { printing, .. })
            | Command::Merge(Merge { printing, .. })
            | Command::Build(Build { printing, .. })
            | Command::Prove(Prove { printing, .. })
            | Command::Flatten(Flatten { printing, .. })
            | Command::Production(Flatten { printing, .. })
            | Command::Diagram(Diagram { printing, .. })
            | Command::Header(Header { printing, .. })
            | Command::Fmt(Fmt { printing, .. })
            | Command::Export(Export { printing, .. })
            | Command::Import(Import { printing, .. })
            | Command::Explain(Explain { printing, .. })
            | Command::Update(Update { printing, .. })
            | Command::New(New { printing, .. }) => Some(printing.format),
            Command::Run(run) => Some(run.flags.printing.format),
            Command::Validate(validate) => Some(validate.printing.format),
            Command::Library(library) => Some(library.format()),
            Command::Completions { .. } | Command::Lsp { .. } => None,
        }
    }
}

#[derive(Args)]
pub struct Printing {
    /// With `json`, standard output is exactly one JSON document
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Args, Default)]
pub struct Clock {
    /// Ticks in one unit of time, such as 1000, or the length of a tick, such as 1ms or 1e-3 [default: 1e9]
    #[arg(long, value_name = "TICKS", value_parser = parse_resolution)]
    pub resolution: Option<Resolution>,
}

#[derive(Args)]
pub struct Update {
    /// Keys of `[dependencies]` [default: all]
    #[arg(value_name = "KEY")]
    pub keys: Vec<String>,
    /// The project's folder, or one inside it
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub project: PathBuf,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Check {
    /// Files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub clock: Clock,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Model {
    /// A .comp file, or a folder with a main.comp
    pub file: PathBuf,
    #[command(flatten)]
    pub instance: Instantiation,
}

#[derive(Args, Default)]
pub struct Instantiation {
    /// The component to instantiate, or the experiment [default: the file's last]
    #[arg(long, visible_alias = "experiment", value_name = "NAME")]
    pub top: Option<String>,
    /// Give a value to a parameter of the top component, or with `path.name` to one of a part
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_assignment)]
    pub settings: Vec<(String, String)>,
    /// Choose the implementation of a part
    #[arg(long = "use", value_name = "PATH=COMPONENT", value_parser = parse_assignment)]
    pub choices: Vec<(String, String)>,
    #[command(flatten)]
    pub clock: Clock,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub flags: RunFlags,
}

#[derive(Parser)]
#[command(name = "compsim", version)]
pub struct Simulator {
    #[command(flatten)]
    pub instance: Instantiation,
    #[command(flatten)]
    pub flags: RunFlags,
    #[command(flatten)]
    pub limits: limits::Limits,
}

#[derive(Args)]
pub struct RunFlags {
    /// End at this time, such as 100 or 90min, with its events included [default: when nothing is pending]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// The seed of all random streams [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<u64>,
    /// Write each emitted event as a line of JSON; of a study, those of the first replication
    #[arg(long, value_name = "OUT.jsonl")]
    pub trace: Option<PathBuf>,
    /// Feed the top component's inputs from CSV or JSON Lines with `time`, `port` and `value`
    #[arg(long, value_name = "EVENTS")]
    pub input: Option<PathBuf>,
    /// Report each chart's active innermost states at the end
    #[arg(long)]
    pub states: bool,
    /// List the statistics of every instance, even of large arrays of parts
    #[arg(long)]
    pub all: bool,
    /// Check each `invariant` and `transient … within` after every transition, and each `@passes`
    #[arg(long)]
    pub check_invariants: bool,
    /// Run again with simultaneous events in N other orders, and say whether that changes the results
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "5")]
    #[arg(conflicts_with = "emit", value_parser = clap::value_parser!(u32).range(1..))]
    pub shuffle_ties: Option<u32>,
    /// How many steps one instant may have before it counts as a loop
    #[arg(long, default_value_t = 1_000_000, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=i64::MAX as u64))]
    pub max_steps: u64,
    /// The interpreter is slow, and gives the same results
    #[arg(long, value_enum, default_value_t = Engine::Jit)]
    pub engine: Engine,
    /// For tests: fuse a small network after this many transitions, rather than once that pays
    #[arg(long, hide = true, value_name = "N")]
    pub fuse_after: Option<u64>,
    /// Print the PDEVS IR or Cranelift's instead of running
    #[arg(long, value_enum, value_name = "STAGE", conflicts_with = "trace")]
    pub emit: Option<Stage>,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub study: StudyFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Jit,
    Interpreter,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Ir,
    Clif,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub model: Model,
    /// The executable to write
    #[arg(short, long, value_name = "EXE")]
    pub output: PathBuf,
    /// Use only the instructions that every processor of this architecture has
    #[arg(long)]
    pub portable: bool,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Flatten {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Diagram {
    #[command(flatten)]
    pub model: Model,
    /// The file to write
    #[arg(short, long, value_name = "OUT.svg")]
    pub output: PathBuf,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Header {
    /// A .comp file, or a folder with a main.comp
    pub file: PathBuf,
    /// The library as it is written after `extern`, if there are several
    #[arg(long = "extern", value_name = "LIBRARY")]
    pub library: Option<String>,
    /// The file to write
    #[arg(short, long, value_name = "OUT.h")]
    pub output: PathBuf,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Fmt {
    /// Files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file would change
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Destination {
    /// The folder to write to; it is created if need be
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Overwrite files that exist
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub model: Model,
    /// Write one instance as a network of atomic models, for tools that know no components
    #[arg(long)]
    pub flat: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Import {
    /// Documents, or folders of them. Those that they refer to are read too
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Explain {
    /// Without one, all codes are listed
    pub code: Option<String>,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct New {
    /// It is created if need be, and nothing in it is overwritten
    pub folder: PathBuf,
    #[command(flatten)]
    pub printing: Printing,
}

fn parse_assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("it needs an `=`")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
