//! A summary as tidy tables: each row is one observation, and says by itself where it comes from.

mod csv;
mod parquet;

use crate::estimate::Estimate;
use crate::plan::{Setup, parameter_value};
use crate::summary::Summary;
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Count,
    Number,
    Text,
}

#[derive(Clone, Copy)]
enum Cell<'a> {
    Count(u64),
    Number(Option<f64>),
    Text(&'a str),
}

/// The index of a point, and the cells of the table's own columns.
type Rows<'a> = Box<dyn Iterator<Item = (usize, Vec<Cell<'a>>)> + 'a>;

pub struct Table<'a> {
    pub name: &'static str,
    summary: &'a Summary<'a>,
    own_columns: Vec<(&'static str, Kind)>,
    own_rows: fn(&'a Summary<'a>) -> Rows<'a>,
}

const ESTIMATE: [(&str, Kind); 4] =
    [("mean", Kind::Number), ("ci95_low", Kind::Number), ("ci95_high", Kind::Number), ("replications", Kind::Count)];
const PROVENANCE: [(&str, Kind); 3] = [("seed", Kind::Count), ("model_hash", Kind::Text), ("compsim", Kind::Text)];
const POINT: (&str, Kind) = ("point", Kind::Count);
const STATISTIC: (&str, Kind) = ("statistic", Kind::Text);
/// The fixed columns of all tables.
const RESERVED: [&str; 15] = [
    "point",
    "replication",
    "statistic",
    "value",
    "kind",
    "from",
    "to",
    "baseline",
    "mean",
    "ci95_low",
    "ci95_high",
    "replications",
    "seed",
    "model_hash",
    "compsim",
];

fn with_estimate<'a>(cells: &[Cell<'a>], estimate: &Estimate) -> Vec<Cell<'a>> {
    let [low, high] = [0, 1].map(|end| Cell::Number(estimate.interval().map(|ends| ends[end])));
    [cells, &[Cell::Number(estimate.mean), low, high, Cell::Count(estimate.replications)]].concat()
}

fn results<'a>(summary: &'a Summary) -> Rows<'a> {
    Box::new(summary.points.iter().enumerate().flat_map(|(index, point)| {
        point.figures.iter().map(move |(key, estimate)| (index, with_estimate(&[Cell::Text(key)], estimate)))
    }))
}

fn replications<'a>(summary: &'a Summary) -> Rows<'a> {
    Box::new((0..summary.points.len()).flat_map(|point| summary.study.sound(point)).flat_map(|done| {
        let figures = summary.setup().points[done.task.point].figures.iter().zip(&done.figures);
        figures.map(|(key, value)| {
            (done.task.point, vec![Cell::Count(done.task.number), Cell::Text(key), Cell::Number(*value)])
        })
    }))
}

fn curves<'a>(summary: &'a Summary) -> Rows<'a> {
    let all = summary
        .points
        .iter()
        .enumerate()
        .flat_map(|(index, point)| point.curves.iter().map(move |curve| (index, curve)));
    Box::new(all.flat_map(|(point, (curve, cells))| {
        cells.iter().enumerate().map(move |(index, estimate)| {
            let [from, to] = curve.bounds(index).map(|end| Cell::Number(Some(end).filter(|end| end.is_finite())));
            (point, with_estimate(&[Cell::Text(&curve.key), Cell::Text(curve.kind.name()), from, to], estimate))
        })
    }))
}

fn comparisons<'a>(summary: &'a Summary) -> Rows<'a> {
    Box::new(summary.comparisons.iter().flat_map(|comparison| {
        let baseline = Cell::Text(comparison.names(summary.setup())[1]);
        let differences = comparison.differences.iter();
        differences
            .map(move |(key, estimate)| (comparison.alternative, with_estimate(&[baseline, Cell::Text(key)], estimate)))
    }))
}

/// A setting or an axis, with its value at each point.
struct Parameter<'a> {
    name: &'a str,
    values: Vec<&'a str>,
    /// If all its values are numbers that a float holds exactly, or infinite.
    numbers: Option<Vec<f64>>,
}

fn parameters(setup: &Setup) -> Vec<Parameter<'_>> {
    let swept = setup.axes.iter().enumerate().map(|(index, axis)| {
        (&axis.name, setup.points.iter().map(|point| axis.values[point.position[index]].as_str()).collect())
    });
    let fixed = setup.settings.iter().map(|(name, value)| (name, vec![value.as_str(); setup.points.len()]));
    let number = |text: &&str| {
        let value = parameter_value(text);
        match *text {
            "inf" => Some(f64::INFINITY),
            "-inf" => Some(f64::NEG_INFINITY),
            _ => value.as_f64().filter(|number| value.is_f64() || number.abs() < 9e15),
        }
    };
    let all = swept.chain(fixed);
    all.map(|(name, values): (_, Vec<_>)| Parameter { name, numbers: values.iter().map(number).collect(), values })
        .collect()
}

/// Names the columns of parameters so that none can be taken for another column of the table, even in SQL, which
/// ignores the case of letters.
fn column_names<'a>(parameters: impl Iterator<Item = &'a str>, fixed: impl Iterator<Item = &'a str>) -> Vec<String> {
    let prefixed = |name: &str| format!("param:{name}");
    let wanted: Vec<_> =
        parameters.map(|name| if RESERVED.contains(&name) { prefixed(name) } else { name.to_owned() }).collect();
    let all: Vec<_> = fixed.map(str::to_lowercase).chain(wanted.iter().map(|name| name.to_lowercase())).collect();
    let mut taken: HashSet<_> = all.iter().cloned().collect();
    let distinct = |name: String| {
        let folded = name.to_lowercase();
        if all.iter().filter(|other| **other == folded).count() == 1 {
            return name;
        }
        let mut candidate = prefixed(&name);
        let mut number = 1;
        while !taken.insert(candidate.to_lowercase()) {
            number += 1;
            candidate = format!("{}:{number}", prefixed(&name));
        }
        candidate
    };
    wanted.into_iter().map(distinct).collect()
}

impl<'a> Table<'a> {
    pub const NAMES: [&'static str; 4] = ["results", "replications", "curves", "comparisons"];

    /// The last two are there only if they have rows.
    pub fn all(summary: &'a Summary<'a>) -> Vec<Table<'a>> {
        let table =
            |index: usize, own_columns, own_rows| Table { name: Self::NAMES[index], summary, own_columns, own_rows };
        let estimated = |columns: &[(&'static str, Kind)]| [columns, &ESTIMATE].concat();
        let mut tables = vec![
            table(0, estimated(&[STATISTIC]), results as fn(_) -> _),
            table(1, vec![("replication", Kind::Count), STATISTIC, ("value", Kind::Number)], replications),
        ];
        let optional = [
            table(
                2,
                estimated(&[STATISTIC, ("kind", Kind::Text), ("from", Kind::Number), ("to", Kind::Number)]),
                curves,
            ),
            table(3, estimated(&[("baseline", Kind::Text), STATISTIC]), comparisons),
        ];
        tables.extend(optional.into_iter().filter(|table| (table.own_rows)(summary).next().is_some()));
        tables
    }

    fn columns(&self) -> Vec<(String, Kind)> {
        let parameters = parameters(self.summary.setup());
        let rest = self.own_columns.iter().chain(&PROVENANCE);
        let fixed = rest.clone().chain([&POINT]).map(|column| column.0);
        let names = column_names(parameters.iter().map(|parameter| parameter.name), fixed);
        let kinds = parameters.iter().map(|it| if it.numbers.is_some() { Kind::Number } else { Kind::Text });
        let owned = |&(name, kind): &(&str, Kind)| (name.to_owned(), kind);
        [owned(&POINT)].into_iter().chain(names.into_iter().zip(kinds)).chain(rest.map(owned)).collect()
    }

    fn rows(&self) -> impl Iterator<Item = Vec<Cell<'a>>> {
        let setup = self.summary.setup();
        let provenance = [Cell::Count(setup.seed), Cell::Text(&setup.model_hash), Cell::Text(&setup.compsim)];
        let parameters = parameters(setup);
        (self.own_rows)(self.summary).map(move |(point, own)| {
            let values = parameters.iter().map(|Parameter { values, numbers, .. }| match numbers {
                Some(numbers) => Cell::Number(Some(numbers[point])),
                None => Cell::Text(values[point]),
            });
            [Cell::Count(point as u64 + 1)].into_iter().chain(values).chain(own).chain(provenance).collect()
        })
    }
}
