//! The estimates of each point, and the differences between implementations.

use crate::estimate::Estimate;
use crate::plan::{Curve, Setup};
use crate::replication::{Failure, Replication};
use crate::study::Study;
use indexmap::IndexMap;
use std::collections::HashMap;

pub struct Summary<'a> {
    pub study: &'a Study,
    pub points: Vec<PointSummary<'a>>,
    pub comparisons: Vec<Comparison<'a>>,
}

pub struct PointSummary<'a> {
    /// Those without a fault.
    pub replications: usize,
    pub failures: Vec<&'a Failure>,
    pub transitions: u64,
    pub figures: IndexMap<&'a str, Estimate>,
    pub curves: Vec<(&'a Curve, Vec<Estimate>)>,
    /// In all its replications together.
    pub dropped: IndexMap<&'a str, u64>,
}

/// Two points that differ only in an implementation.
pub struct Comparison<'a> {
    pub baseline: usize,
    pub alternative: usize,
    /// The alternative's figure less the baseline's, over the pairs of replications with the same number.
    pub differences: IndexMap<&'a str, Estimate>,
}

impl<'a> Summary<'a> {
    pub fn of(study: &'a Study) -> Summary<'a> {
        let points = &study.plan.setup.points;
        let by_position: HashMap<_, _> = points.iter().map(|point| &point.position[..]).zip(0..).collect();
        let axis = study.plan.setup.axes.iter().position(|axis| axis.is_comparison);
        let comparisons = (0..points.len()).filter_map(|alternative| {
            let mut position = points[alternative].position.clone();
            position[axis?] = 0;
            let baseline = *by_position.get(&position[..]).filter(|&&baseline| baseline != alternative)?;
            Some(Comparison { baseline, alternative, differences: differences(study, baseline, alternative) })
        });
        let summaries = (0..points.len()).map(|point| PointSummary::of(study, point));
        Summary { study, points: summaries.collect(), comparisons: comparisons.collect() }
    }

    pub fn setup(&self) -> &'a Setup {
        &self.study.plan.setup
    }
}

impl<'a> PointSummary<'a> {
    fn of(study: &'a Study, index: usize) -> Self {
        let point = &study.plan.setup.points[index];
        let sound = study.sound(index).collect::<Vec<_>>();
        let estimate =
            |value: &dyn Fn(&Replication) -> Option<f64>| Estimate::of(sound.iter().filter_map(|done| value(done)));
        let cells = |(index, curve): (usize, &'a Curve)| {
            (curve, (0..curve.cells()).map(|cell| estimate(&|done| done.curves[index][cell])).collect())
        };
        let mut dropped = IndexMap::<_, u64>::new();
        for (input, count) in sound.iter().flat_map(|done| &done.dropped) {
            let total = dropped.entry(input.as_str()).or_default();
            *total = total.saturating_add(*count);
        }
        let keys = point.figures.iter().enumerate();
        PointSummary {
            replications: sound.len(),
            failures: study.counted(index).filter_map(|done| done.failure.as_deref()).collect(),
            transitions: sound.iter().fold(0, |sum, done| sum.saturating_add(done.transitions)),
            figures: keys.map(|(index, key)| (key.as_str(), estimate(&|done| done.figures[index]))).collect(),
            curves: point.curves.iter().enumerate().map(cells).collect(),
            dropped,
        }
    }
}

impl Comparison<'_> {
    /// The path of the part, the baseline's implementation, and the alternative's.
    pub fn names<'a>(&self, setup: &'a Setup) -> [&'a str; 3] {
        let choice = |point| {
            let found = setup.parameters(point).find(|(axis, _)| axis.is_comparison);
            found.map(|(axis, value)| (axis.name.as_str(), value)).unwrap_or_default()
        };
        [choice(self.baseline).0, choice(self.baseline).1, choice(self.alternative).1]
    }

    /// Such as `server: Fast minus Slow, at gap = 2`.
    pub fn title(&self, setup: &Setup) -> String {
        let [path, baseline, alternative] = self.names(setup);
        let rest = setup.label(self.baseline, |axis| !axis.is_comparison);
        format!("{path}: {alternative} minus {baseline}{}{rest}", if rest.is_empty() { "" } else { ", at " })
    }
}

fn differences(study: &Study, baseline: usize, alternative: usize) -> IndexMap<&str, Estimate> {
    let points = &study.plan.setup.points;
    let baseline_keys: HashMap<_, usize> = points[baseline].figures.iter().zip(0..).collect();
    let partners: HashMap<_, _> = study.sound(baseline).map(|done| (done.task.number, done)).collect();
    let pairs: Vec<_> =
        study.sound(alternative).filter_map(|done| Some((done, partners.get(&done.task.number)?))).collect();
    let difference = |(index, key)| {
        let in_baseline = *baseline_keys.get(key)?;
        let values = pairs.iter().filter_map(|(done, partner)| {
            let value: Option<f64> = *done.figures.get::<usize>(index)?;
            Some(value? - partner.figures[in_baseline]?)
        });
        Some((String::as_str(key), Estimate::of(values)))
    };
    points[alternative].figures.iter().enumerate().filter_map(difference).collect()
}
