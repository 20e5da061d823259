//! The flags of `validate`.

use super::{Model, Printing, parse_assignment};
use clap::{Args, ValueEnum, value_parser};
use std::path::PathBuf;

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub model: Model,
    /// Only this layer [default: all in turn, until one finds a flaw]
    #[arg(long, value_enum)]
    pub layer: Option<Layer>,
    /// Give up when the search, or the runs, have taken this long
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    pub max_seconds: u32,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub process: ProcessFlags,
    #[command(flatten)]
    pub timed: TimedFlags,
    #[command(flatten)]
    pub reference: ReferenceFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layer {
    /// Every order of events, without time
    Process,
    /// Seeded runs with every monitor on
    Timed,
    /// A comparison with the perfect components of the domain
    Reference,
}

#[derive(Args)]
#[command(next_help_heading = "Layer `process`")]
pub struct ProcessFlags {
    /// How many events a coupling, a backlog or an agenda holds [default: 4, or up to 64 if that is too little]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=10_000))]
    pub channel_bound: Option<u16>,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    #[arg(value_parser = value_parser!(u32).range(1..=3_000_000_000))]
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

#[derive(Args)]
#[command(next_help_heading = "Layer `timed`")]
pub struct TimedFlags {
    /// The length of each run [default: the experiment's, or long enough for 10,000 transitions]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// The seed of the runs, and of the times that `reference` samples [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many runs there are [default: the models times the places that draw, and at least 10]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub runs: Option<u64>,
    /// How many steps one instant may have before it counts as a loop
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    #[arg(value_parser = value_parser!(u64).range(1..=i64::MAX as u64))]
    pub max_steps: u64,
}

#[derive(Args)]
#[command(next_help_heading = "Layer `reference`")]
pub struct ReferenceFlags {
    /// How often each part is called
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u16).range(1..))]
    pub unfold: u16,
    /// The greatest semantic distance, from 0 to 1, at which a weak equivalence counts
    #[arg(long, value_name = "X", default_value_t = 0.5, value_parser = parse_distance)]
    pub epsilon: f64,
    /// What a part's first draws give
    #[arg(long, value_name = "PATH=A,B,C", value_parser = parse_numbers)]
    pub samples: Vec<(String, Vec<f64>)>,
    /// How long a part's first inputs wait in the connector [default: 0]
    #[arg(long, value_name = "PATH=A,B,C", value_parser = parse_numbers)]
    pub waits: Vec<(String, Vec<f64>)>,
}

fn parse_distance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|distance| (0.0..=1.0).contains(distance)).ok_or("it needs a number from 0 to 1")
}

fn parse_numbers(text: &str) -> Result<(String, Vec<f64>), String> {
    let (path, list) = parse_assignment(text)?;
    let number =
        |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite()).ok_or(format!("`{text}` is no number"));
    Ok((path, list.split(',').map(number).collect::<Result<_, _>>()?))
}
