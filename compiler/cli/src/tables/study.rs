//! The results of a study, for a person at a terminal.

use super::{LARGEST_LISTED_ARRAY, without_indices};
use compsim_driver::text::{aligned, counted, figure, grouped};
use compsim_driver::{CurveKind, Estimate, PointSummary, Summary};
use indexmap::IndexMap;
use std::collections::HashMap;
use std::path::PathBuf;

const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const LONGEST_SPARKLINE: usize = 50;

/// Of a large array only the first instances, and then a note.
pub fn listed<const N: usize>(
    headings: [&str; N],
    mut rows: Vec<Vec<String>>,
    is_text: bool,
    lists_all: bool,
) -> String {
    let total = rows.len();
    let mut seen = HashMap::<String, usize>::new();
    rows.retain(|row| {
        lists_all
            || *seen.entry(without_indices(&row[0])).and_modify(|count| *count += 1).or_default() < LARGEST_LISTED_ARRAY
    });
    let more = (total > rows.len())
        .then(|| format!("--all lists {} more of large arrays.\n", counted(total - rows.len(), "row")));
    aligned(headings, &rows, is_text) + &more.unwrap_or_default()
}

/// The number of replications is shown where some had no value.
fn estimates(all: &IndexMap<&str, Estimate>, replications: usize, lists_all: bool) -> String {
    let rows = all.iter().map(|(key, estimate)| {
        let count = (estimate.replications != replications as u64).then(|| grouped(estimate.replications.into()));
        [key.to_string()].into_iter().chain(estimate.cells()).chain([count.unwrap_or_default()]).collect()
    });
    listed(["statistic", "mean", "", "95% interval", "replications"], rows.collect(), false, lists_all)
}

/// Each histogram and series in a line.
pub fn curves(point: &PointSummary, lists_all: bool) -> String {
    let rows = point.curves.iter().map(|(curve, cells)| {
        let inner = if curve.kind == CurveKind::Histogram { &cells[1..=curve.steps] } else { &cells[..] };
        let mean = |cells: &[Estimate]| Estimate::of(cells.iter().filter_map(|cell| cell.mean)).mean;
        let means: Vec<_> = inner.chunks(inner.len().div_ceil(LONGEST_SPARKLINE)).map(mean).collect();
        let (low, high) =
            means.iter().flatten().fold((0.0, f64::MIN_POSITIVE), |(low, high), y| (y.min(low), y.max(high)));
        let spark = |mean: &Option<f64>| {
            mean.map_or(' ', |mean| SPARKS[(((mean - low) / (high - low) * 7.0).round() as usize).min(7)])
        };
        let shape =
            format!("{} {} {}", figure(curve.low), means.iter().map(spark).collect::<String>(), figure(curve.high));
        vec![curve.key.clone(), curve.kind.name().to_owned(), shape]
    });
    listed(["probe", "", ""], rows.collect(), true, lists_all)
}

pub fn summary(summary: &Summary, written: &[PathBuf], lists_all: bool) -> String {
    let setup = summary.setup();
    let until = setup.until.map(|until| format!(" until time {}", figure(until))).unwrap_or_default();
    let warmup =
        if setup.warmup > 0.0 { format!(", after a warm-up of {}", figure(setup.warmup)) } else { String::new() };
    let mut sections = Vec::new();
    for (index, point) in summary.points.iter().enumerate() {
        let label = setup.label(index, |_| true);
        let count = counted(point.replications, "replication");
        let with = if label.is_empty() { "" } else { " with " };
        let mut section = format!("{}{with}{label}: {count}{until}{warmup}\n", setup.name());
        if point.replications > 0 {
            let drops = point.dropped.iter().map(|(input, count)| vec![input.to_string(), grouped((*count).into())]);
            section += &(estimates(&point.figures, point.replications, lists_all) + &curves(point, lists_all));
            section += &listed(["input that nothing handled", "dropped in all"], drops.collect(), false, lists_all);
        }
        sections.push(section);
    }
    for comparison in &summary.comparisons {
        let pairs = comparison.differences.values().map(|estimate| estimate.replications).max().unwrap_or(0);
        let table = estimates(&comparison.differences, pairs as usize, lists_all);
        sections.push(format!("{}: {}\n{table}", comparison.title(setup), counted(pairs, "pair")));
    }
    if summary.study.plan.effort.replications == 1 && summary.study.plan.effort.precisions.is_empty() {
        sections.push("An interval takes several replications, such as `--replications 10`.\n".to_owned());
    }
    match written {
        [] => {}
        [journal] => {
            sections.push(format!("This shard is in `{}`. `compsim merge` joins all of them.\n", journal.display()))
        }
        [report, ..] => {
            sections.push(format!("The report is `{}`, with JSON, CSV and Parquet beside it.\n", report.display()))
        }
    }
    sections.join("\n")
}
