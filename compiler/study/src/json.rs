//! A summary as JSON.

use crate::estimate::Estimate;
use crate::figures::json_number;
use crate::plan::{Axis, CurveKind, Setup, parameter_value};
use crate::summary::{PointSummary, Summary};
use indexmap::IndexMap;
use serde_json::{Map, Value as Json, json};

fn estimate(estimate: &Estimate) -> Json {
    let interval = estimate.interval().map(|ends| ends.map(|end| json_number(Some(end))));
    json!({"mean": json_number(estimate.mean), "ci95": interval, "replications": estimate.replications})
}

fn estimates(all: &IndexMap<&str, Estimate>) -> Json {
    all.iter().map(|(key, value)| (*key, estimate(value))).collect()
}

fn curves(point: &PointSummary, kind: CurveKind) -> Json {
    let of_kind = point.curves.iter().filter(|(curve, _)| curve.kind == kind);
    let listed = of_kind.map(|(curve, cells)| {
        let cells = cells.iter().enumerate().map(|(index, cell)| {
            let [from, to] = curve.bounds(index).map(|end| json_number(Some(end)));
            let mut json = estimate(cell);
            (json["from"], json["to"]) = (from, to);
            json
        });
        (curve.key.as_str(), cells.collect::<Json>())
    });
    listed.collect()
}

impl Setup {
    fn to_json(&self) -> Json {
        let settings: Json = self.settings.iter().map(|(name, value)| (name, parameter_value(value))).collect();
        json!({
            "compsim": self.compsim,
            "model_hash": self.model_hash,
            "top": self.top,
            "experiment": self.experiment,
            "seed": self.seed,
            "settings": settings,
            "until": json_number(self.until),
            "warmup": json_number(Some(self.warmup)),
        })
    }

    fn parameters_json(&self, point: usize, is_wanted: impl Fn(&Axis) -> bool) -> Json {
        let wanted = self.parameters(point).filter(|(axis, _)| is_wanted(axis));
        wanted.map(|(axis, value)| (axis.name.as_str(), parameter_value(value))).collect()
    }

    /// Whether a document of results is one of this study, with however many replications.
    pub fn is_described_by(&self, document: &Json) -> bool {
        let own = self.to_json();
        let has_same_setup = own.as_object().into_iter().flatten().all(|(key, value)| document["study"][key] == *value);
        let described = document["points"].as_array().into_iter().flatten().map(|point| point["parameters"].clone());
        has_same_setup && described.eq((0..self.points.len()).map(|point| self.parameters_json(point, |_| true)))
    }
}

impl Summary<'_> {
    /// The keys `study`, `points` and `comparisons`.
    pub fn to_json(&self) -> Map<String, Json> {
        let setup = self.setup();
        let mut study = setup.to_json();
        study["complete"] = (self.study.missing() == 0).into();
        let points = self.points.iter().enumerate().map(|(index, point)| {
            json!({
                "parameters": setup.parameters_json(index, |_| true),
                "replications": point.replications,
                "failed": point.failures.len(),
                "transitions": point.transitions,
                "stats": estimates(&point.figures),
                "histograms": curves(point, CurveKind::Histogram),
                "series": curves(point, CurveKind::Series),
                "dropped": point.dropped,
            })
        });
        let comparisons = self.comparisons.iter().map(|comparison| {
            let [path, baseline, alternative] = comparison.names(setup);
            json!({
                "parameters": setup.parameters_json(comparison.baseline, |axis| !axis.is_comparison),
                "path": path,
                "baseline": baseline,
                "alternative": alternative,
                "stats": estimates(&comparison.differences),
            })
        });
        let keys = [("study", study), ("points", points.collect()), ("comparisons", comparisons.collect())];
        keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}
