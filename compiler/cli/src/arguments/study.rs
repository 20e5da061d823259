//! The flags that make a run an experiment.

use super::{Printing, parse_assignment};
use clap::{Args, value_parser};
use compsim_driver::Shard;
use std::path::PathBuf;

const MOST_REPLICATIONS: u64 = 1_000_000_000;
const LONGEST_RANGE: i64 = 10_000;

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub struct StudyFlags {
    /// Run each point this often, and give 95% intervals [default: 1, or 10 with --precision]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_REPLICATIONS))]
    pub replications: Option<u64>,
    /// Leave what happens up to this time out of the statistics; --until includes it
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub warmup: Option<String>,
    /// Try each value of a parameter, or each of a range such as 1..8; several sweeps give all combinations
    #[arg(long = "sweep", value_name = "NAME=A,B,C", value_parser = parse_values)]
    pub sweeps: Vec<(String, Vec<String>)>,
    /// Try implementations of a part on the same random numbers, and compare each with the first
    #[arg(long, value_name = "PATH=A,B", value_parser = parse_values)]
    pub compare: Option<(String, Vec<String>)>,
    /// Measure a port, a variable or a statistic: count, rate, tally, level, quantiles, series,
    /// histogram(LOW,HIGH,BINS)
    #[arg(long = "probe", value_name = "PATH[=MEASURE,…]", value_parser = parse_probe)]
    pub probes: Vec<(String, Vec<String>)>,
    /// Add replications until an interval's half-width is within this share of its mean, such as 0.02 or 2%
    #[arg(long = "precision", value_name = "[KEY=]SHARE", value_parser = parse_precision)]
    pub precisions: Vec<(String, f64)>,
    /// Give up on a precision after this many replications of a point [default: 10000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_REPLICATIONS))]
    pub max_replications: Option<u64>,
    /// Run only the replication with this number, as a single run
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["replications", "precisions", "out"])]
    pub replication: Option<u64>,
    /// The number of threads; it changes no result [default: one for each core, or under MPI one]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub jobs: Option<u16>,
    /// Keep each replication in this folder as it ends, and at the end write JSON, CSV, Parquet and report.html
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Complete the study in the folder of --out
    #[arg(long, requires = "out")]
    pub resume: bool,
    /// Replace another study in the folder of --out
    #[arg(long, requires = "out", conflicts_with = "resume")]
    pub force: bool,
    /// Run one of N shares of the study, numbered from 0 or from 1, for `compsim merge`
    #[arg(long, value_name = "I/N", requires = "out", value_parser = parse_shard)]
    pub shard: Option<Shard>,
}

#[derive(Args)]
pub struct Merge {
    /// The folders that the shards wrote to
    #[arg(required = true, value_name = "DIR")]
    pub folders: Vec<PathBuf>,
    /// The folder for the results [default: the shards', if they share one]
    #[arg(short, long, visible_alias = "out", value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Replace another study in that folder
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub printing: Printing,
}

/// Cuts at the commas that stand outside brackets and quotes.
fn split_values(text: &str) -> Result<Vec<String>, String> {
    let mut depth = 0;
    let mut quote = None;
    let mut is_escaped = false;
    let values = text.split(|character| {
        match (quote, character) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some('"'), '\\') => is_escaped = true,
            (Some(open), _) => quote = (character != open).then_some(open),
            (None, '"' | '`') => quote = Some(character),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            (None, _) => return character == ',' && depth == 0,
        }
        false
    });
    let values: Vec<String> = values.map(|value| value.trim().to_owned()).collect();
    if values.iter().any(String::is_empty) { Err("a value is missing".to_owned()) } else { Ok(values) }
}

fn parse_values(text: &str) -> Result<(String, Vec<String>), String> {
    let (name, list) = parse_assignment(text)?;
    let mut values = Vec::new();
    for value in split_values(&list)? {
        match value.split_once("..").map(|(low, high)| (low.trim().parse::<i64>(), high.trim().parse::<i64>())) {
            Some((Ok(low), Ok(high))) if (0..LONGEST_RANGE).contains(&high.saturating_sub(low)) => {
                values.extend((low..=high).map(|value| value.to_string()));
            }
            Some((Ok(_), Ok(_))) => return Err(format!("a range must rise, and have at most {LONGEST_RANGE} values")),
            _ => values.push(value),
        }
    }
    Ok((name, values))
}

fn parse_probe(text: &str) -> Result<(String, Vec<String>), String> {
    let (path, measures) =
        text.split_once('=').map_or((text, Ok(Vec::new())), |(path, list)| (path, split_values(list)));
    if path.trim().is_empty() { Err("it needs a path".to_owned()) } else { Ok((path.trim().to_owned(), measures?)) }
}

fn parse_precision(text: &str) -> Result<(String, f64), String> {
    let (key, share) = text.rsplit_once('=').unwrap_or(("", text));
    let (number, scale) = share.trim().strip_suffix('%').map_or((share, 1.0), |percent| (percent, 100.0));
    let share =
        number.trim().parse::<f64>().ok().map(|number| number / scale).filter(|share| 0.0 < *share && *share < 1.0);
    Ok((key.trim().to_owned(), share.ok_or("it needs a share between 0 and 1, such as `0.02` or `2%`")?))
}

fn parse_shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let shard =
        numbers.filter(|(index, count)| index <= count && *count > 0).map(|(index, count)| Shard { index, count });
    shard.ok_or("write the shard's number and how many there are, such as `3/8`".to_owned())
}
