//! What is kept of one run.

use crate::plan::Setup;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Task {
    /// An index into the setup's points.
    pub point: usize,
    /// From 1. The same number has the same random streams at every point.
    pub number: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Replication {
    pub task: Task,
    pub transitions: u64,
    /// These two follow the point's keys and curves. Every value is finite.
    pub figures: Vec<Option<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Vec<Option<f64>>>,
    /// How many events nothing handled, by input.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dropped: Vec<(String, u64)>,
    /// With one, the replication counts toward no estimate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Box<Failure>>,
}

/// A fault, ready to be shown where the model is not at hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub text: String,
    pub diagnostic: Map<String, Json>,
}

impl Replication {
    /// Limits and the machine's memory are no part of a setup, so another try may end otherwise.
    pub fn has_hit_a_limit(&self) -> bool {
        self.failure
            .as_ref()
            .is_some_and(|failure| failure.diagnostic.get("code").is_some_and(|it| it == "limit-exceeded"))
    }

    pub(crate) fn fits(&self, setup: &Setup) -> bool {
        setup.points.get(self.task.point).is_some_and(|point| {
            self.task.number > 0
                && self.figures.len() == point.figures.len()
                && self.curves.iter().map(Vec::len).eq(point.curves.iter().map(|curve| curve.cells()))
        })
    }
}
