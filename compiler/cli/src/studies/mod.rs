//! What `run` and `merge` both do with a study: keep it in a folder, and tell its results.

mod folder;
pub mod text;

pub use folder::{Folder, OnConflict, journals_in, read_journal};

use crate::arguments::Format;
use crate::output::{Output, Refusal, counted};
use crate::render::Report;
use compsim_check::Code;
use compsim_study::{Summary, figure};
use std::path::PathBuf;

/// Of faults and of warnings in a terminal. JSON has every fault.
const MOST_SHOWN: usize = 3;

pub fn present(summary: &Summary, written: &[PathBuf], lists_all: bool, output: &mut Output) {
    match output.format {
        Format::Json => {
            summary.to_json().into_iter().for_each(|(key, value)| output.set(&key, value));
            output.set("written", written.iter().map(|path| path.display().to_string()).collect::<Vec<_>>());
        }
        Format::Text => output.print(&text::summary(summary, written, lists_all)),
    }
    let failures: Vec<_> = summary.points.iter().flat_map(|point| &point.failures).collect();
    for failure in failures.iter().take(if output.format == Format::Text { MOST_SHOWN } else { usize::MAX }) {
        let named =
            failure.diagnostic.get("code").and_then(|name| Code::ALL.iter().copied().find(|code| name == code.name()));
        let text = failure.text.clone();
        let json = failure.diagnostic.clone();
        output.add_fault(Report { code: named.unwrap_or(Code::AssertionFailed), text, json });
    }
    if !failures.is_empty() {
        let count = counted(failures.len(), "replication");
        output.remark(&format!("The estimates leave out {count} with a fault, and so may be biased."));
    }
    if summary.study.missing() == 0 {
        warn_of_shortfalls(summary, output);
    }
}

fn warn_of_shortfalls(summary: &Summary, output: &mut Output) {
    let sound = (0..summary.points.len()).filter(|&point| summary.points[point].failures.is_empty());
    let shortfalls = sound.flat_map(|point| summary.study.shortfalls(point).map(move |shortfall| (point, shortfall)));
    for (point, (key, reached, asked)) in
        shortfalls.take(if output.format == Format::Text { MOST_SHOWN } else { usize::MAX })
    {
        let label = summary.setup().label(point, |_| true);
        let state =
            reached.map_or("has no interval".to_owned(), |reached| format!("is within {}%", figure(100.0 * reached)));
        let message = format!(
            "`{key}`{}{label} {state} after {}, where {}% was asked for",
            if label.is_empty() { "" } else { " with " },
            counted(summary.points[point].replications, "replication"),
            figure(100.0 * asked)
        );
        output.refuse(
            Refusal::warning(Code::PrecisionNotReached, message)
                .help("make the runs longer, or raise `--max-replications`"),
        );
    }
}
