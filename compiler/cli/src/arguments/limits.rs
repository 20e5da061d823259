//! `--limit`, which every command and every simulator takes.

use crate::output::note;
use crate::progress;
use clap::Args;
use compsim_driver::{self as driver, Limit, LoadOptions, listing};
use std::io::IsTerminal;
use std::sync::Arc;

#[derive(Args)]
pub struct Limits {
    #[arg(long = "limit", global = true, value_name = "NAME=AMOUNT", value_parser = parse, display_order = 900)]
    #[arg(help = "Change a limit, such as parts=5e7 or memory=8GB", long_help = long_help())]
    limits: Vec<(Limit, u64)>,
}

impl Limits {
    /// How this process loads models: with these limits in place of the usual ones, and talking to standard error.
    pub fn load_options(&self, usual: driver::Limits) -> LoadOptions {
        let on_fetch = |url: &str| {
            if std::io::stderr().is_terminal() {
                note(&format!("fetching {url}\n"));
            }
        };
        LoadOptions {
            limits: self.limits.iter().fold(usual, |limits, &(limit, amount)| limits.with(limit, amount)),
            on_fetch: Arc::new(on_fetch),
            on_notice: Arc::new(progress::show),
            ..LoadOptions::default()
        }
    }
}

fn long_help() -> String {
    let usual = driver::Limits::default();
    let defaults = Limit::ALL.map(|limit| format!("\n  {}={}", limit.name(), limit.show(usual.get(limit))));
    format!("Change a limit. The defaults are:{}", defaults.concat())
}

fn parse(text: &str) -> Result<(Limit, u64), String> {
    let (name, written) = text.split_once('=').ok_or("write it like `parts=5e7` or `memory=8GB`")?;
    let limit = Limit::ALL.into_iter().find(|limit| limit.name() == name.trim());
    let limit = limit.ok_or_else(|| format!("the limits are {}", Limit::ALL.map(Limit::name).join(", ")))?;
    let lowered = written.trim().to_lowercase().replace('_', "");
    let units = [("kb", 1e3), ("mb", 1e6), ("gb", 1e9)];
    let with_unit = units.into_iter().find_map(|(unit, size)| Some((lowered.strip_suffix(unit)?.trim_end(), size)));
    let (number, size) = match (with_unit, limit.is_in_bytes()) {
        (Some(found), true) => found,
        (None, true) => return Err(format!("a size ends in {}", listing(["kB", "MB", "GB"], "or"))),
        (_, false) => (lowered.as_str(), 1.0),
    };
    match number.parse::<f64>().map(|number| (number * size).round()) {
        Ok(amount) if (1.0..=limit.greatest() as f64).contains(&amount) => Ok((limit, amount as u64)),
        _ => Err(format!("`{name}` takes a number from 1 to {}", limit.show(limit.greatest()))),
    }
}
