//! The flags of `validate`.

use super::{Model, Printing};
use clap::{Args, ValueEnum, value_parser};
use std::path::PathBuf;

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub model: Model,
    /// Only this layer [default: all in turn, until one finds a flaw]
    #[arg(long, value_enum)]
    pub layer: Option<Layer>,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub process: ProcessFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layer {
    /// Every order of events, without time
    Process,
}

#[derive(Args)]
#[command(next_help_heading = "Layer `process`")]
pub struct ProcessFlags {
    /// How many events a coupling, a backlog or an agenda holds [default: 4, or up to 64 if that is too little]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=10_000))]
    pub channel_bound: Option<u16>,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = 10_000_000, value_parser = value_parser!(u32).range(1..=3_000_000_000))]
    pub max_states: u32,
    /// Give up when the states take this many megabytes
    #[arg(long, value_name = "MB", default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    pub max_memory: u32,
    /// Write the counterexample as a sequence chart
    #[arg(long, value_name = "OUT.html")]
    pub chart: Option<PathBuf>,
    /// Print the system for the model checker Spin instead of validating
    #[arg(long, value_enum, value_name = "LANGUAGE", conflicts_with = "chart")]
    pub emit: Option<Language>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    Promela,
}
