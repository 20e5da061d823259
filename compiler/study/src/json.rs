//! A summary as JSON.

use crate::estimate::Estimate;
use crate::figures::json_number;
use crate::plan::{Axis, CurveKind, parameter_value};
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

impl Summary<'_> {
    fn parameters(&self, point: usize, is_wanted: impl Fn(&Axis) -> bool) -> Json {
        let wanted = self.setup().parameters(point).filter(|(axis, _)| is_wanted(axis));
        wanted.map(|(axis, value)| (axis.name.as_str(), parameter_value(value))).collect()
    }

    /// The keys `study`, `points` and `comparisons`.
    pub fn to_json(&self) -> Map<String, Json> {
        let setup = self.setup();
        let settings: Json = setup.settings.iter().map(|(name, value)| (name, parameter_value(value))).collect();
        let study = json!({
            "compsim": setup.compsim,
            "model_hash": setup.model_hash,
            "top": setup.top,
            "experiment": setup.experiment,
            "seed": setup.seed,
            "settings": settings,
            "until": json_number(setup.until),
            "warmup": json_number(Some(setup.warmup)),
            "complete": self.study.missing() == 0,
        });
        let points = self.points.iter().enumerate().map(|(index, point)| {
            json!({
                "parameters": self.parameters(index, |_| true),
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
                "parameters": self.parameters(comparison.baseline, |axis| !axis.is_comparison),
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
