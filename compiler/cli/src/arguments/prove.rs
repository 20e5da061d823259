//! The flags of `compsim prove`.

use super::{Model, Printing};
use clap::Args;
use std::time::Duration;

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    pub model: Model,
    /// How long the solver may take in all, before the verdict is `unknown`
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    pub timeout: Duration,
    #[command(flatten)]
    pub printing: Printing,
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|it| (0.001..=1e6).contains(it));
    seconds.map(Duration::from_secs_f64).ok_or("it must be a number of seconds from 0.001 to 1e6".to_owned())
}
