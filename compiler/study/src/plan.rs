//! What a study sets out to do.

use crate::report::Sequence;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub setup: Setup,
    pub effort: Effort,
    /// The doc comment of the experiment, or else of the top component.
    pub description: String,
    /// Of the first point, as SVG.
    pub diagram: Option<String>,
    pub sequence: Option<Sequence>,
}

/// All that decides the outcome of a replication. Only replications of one setup may be put together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub compsim: String,
    pub model_hash: String,
    pub top: String,
    pub experiment: Option<String>,
    pub seed: u64,
    /// The parameters and implementations that are chosen for all points, as written.
    pub settings: IndexMap<String, String>,
    pub axes: Vec<Axis>,
    /// In units of time.
    pub until: Option<f64>,
    pub warmup: f64,
    /// Ticks in a unit.
    pub resolution: i64,
    pub max_steps: u64,
    pub checks_invariants: bool,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
    /// Whether its values are implementations, each to be compared with the first.
    pub is_comparison: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// Its value on each axis, by index.
    pub position: Vec<usize>,
    /// The keys of a replication's figures.
    pub figures: Vec<String>,
    pub curves: Vec<Curve>,
    /// What the probes have matched.
    pub probes: Vec<String>,
}

/// Figures for equal steps of a value or of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub key: String,
    pub kind: CurveKind,
    pub low: f64,
    pub high: f64,
    pub steps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CurveKind {
    /// It has a further cell at each end, for all that lies beyond.
    Histogram,
    Series,
}

/// How many replications each point gets. This may change when a study is resumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub replications: u64,
    /// The limit for those that a precision asks for.
    pub max_replications: u64,
    pub precisions: Vec<Precision>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Precision {
    pub pattern: String,
    /// The half-width that is allowed, as a share of the mean.
    pub share: f64,
}

impl Setup {
    pub fn name(&self) -> &str {
        self.experiment.as_ref().unwrap_or(&self.top)
    }

    /// Each axis with its value at a point.
    pub fn parameters(&self, point: usize) -> impl Iterator<Item = (&Axis, &str)> {
        self.axes.iter().zip(&self.points[point].position).map(|(axis, &index)| (axis, axis.values[index].as_str()))
    }

    /// Such as `gap = 2, server = Fast`, of the axes that are wanted.
    pub fn label(&self, point: usize, is_wanted: impl Fn(&Axis) -> bool) -> String {
        let wanted = self.parameters(point).filter(|(axis, _)| is_wanted(axis));
        wanted.map(|(axis, value)| format!("{} = {value}", axis.name)).collect::<Vec<_>>().join(", ")
    }

    /// What sets another one apart, for a message.
    pub fn difference(&self, other: &Setup) -> Option<String> {
        let aspects = [
            (self.compsim != other.compsim, "version of compsim"),
            (self.model_hash != other.model_hash, "model or input"),
            ((&self.top, &self.experiment) != (&other.top, &other.experiment), "top component or experiment"),
            (self.seed != other.seed, "seed"),
            (self.sorted_settings() != other.sorted_settings(), "choice of parameters"),
            (self.axes != other.axes, "sweep"),
            (self.until != other.until, "run length"),
            (self.warmup != other.warmup, "warm-up"),
            (self.resolution != other.resolution, "resolution"),
            (self.points != other.points, "set of probes"),
            (self != other, "`--max-steps` or `--check-invariants`"),
        ];
        aspects.into_iter().find(|(differs, _)| *differs).map(|(_, aspect)| format!("another {aspect}"))
    }

    /// Their order counts only among those that end in the same name, since only those can replace each other.
    fn sorted_settings(&self) -> Vec<(&String, &String)> {
        fn last_name(path: &str) -> &str {
            path.rsplit('.').next().and_then(|last| last.split('[').next()).unwrap_or(path).trim().trim_matches('`')
        }
        let mut settings: Vec<_> = self.settings.iter().collect();
        if self.settings.keys().all(|path| last_name(path) != "*") {
            settings.sort_by_key(|(path, _)| last_name(path));
        }
        settings
    }

    /// Whether its indices are in range, which one that was read from a file must show.
    pub(crate) fn is_consistent(&self) -> bool {
        let fits = |point: &Point| {
            point.position.len() == self.axes.len()
                && self.axes.iter().zip(&point.position).all(|(axis, &index)| index < axis.values.len())
                && point.curves.iter().all(|curve| (1..=1 << 20).contains(&curve.steps))
        };
        !self.points.is_empty() && self.points.iter().all(fits)
    }
}

impl Curve {
    pub fn cells(&self) -> usize {
        self.steps + if self.kind == CurveKind::Histogram { 2 } else { 0 }
    }

    /// Where a cell starts and ends. The outer ones of a histogram reach to infinity.
    pub fn bounds(&self, cell: usize) -> [f64; 2] {
        let first = cell as f64 - if self.kind == CurveKind::Histogram { 1.0 } else { 0.0 };
        [first, first + 1.0].map(|edge| match edge {
            ..0.0 => f64::NEG_INFINITY,
            _ if edge > self.steps as f64 => f64::INFINITY,
            _ => self.low + (self.high - self.low) * edge / self.steps as f64,
        })
    }
}

impl CurveKind {
    pub fn name(self) -> &'static str {
        match self {
            CurveKind::Histogram => "histogram",
            CurveKind::Series => "series",
        }
    }
}

impl Precision {
    /// The pattern is a path: `*` stands for any name or index, and a name without indices for all of them. An
    /// empty one stands for every key.
    pub fn applies_to(&self, key: &str) -> bool {
        fn parts(step: &str) -> (&str, Vec<&str>) {
            let (name, indices) = step.split_once('[').unwrap_or((step, ""));
            (name.trim(), indices.split([',', ']']).map(str::trim).filter(|index| !index.is_empty()).collect())
        }
        let pattern = self.pattern.replace('`', "");
        let fits = |wanted: &str, found: &str| wanted == "*" || wanted == found;
        let step_fits = |(step, found_step): (&str, &str)| {
            let (name, wanted) = parts(step);
            let (found_name, found) = parts(found_step);
            let has_indices = wanted.len() == found.len() && wanted.iter().zip(found).all(|(a, b)| fits(a, b));
            fits(name, found_name) && (wanted.is_empty() || has_indices)
        };
        let is_as_long = pattern.split('.').count() == key.split('.').count();
        pattern.is_empty() || is_as_long && pattern.split('.').zip(key.split('.')).all(step_fits)
    }
}

/// A number or a truth value as such, a string without its quotes, and anything else as it was written.
pub(crate) fn parameter_value(text: &str) -> Json {
    match serde_json::from_str(text) {
        Ok(plain @ (Json::Number(_) | Json::Bool(_) | Json::String(_))) => plain,
        _ => text.into(),
    }
}
