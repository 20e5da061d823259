//! What a run contributes to a study: a figure for each statistic, and what its probes have read.

use super::points::Runnable;
use crate::commands::qualified;
use compsim_ir::StatisticSlot;
use compsim_runtime::network::InstanceId;
use compsim_runtime::probe::{Measure, Reading};
use compsim_runtime::run::Outcome;
use compsim_runtime::statistics::Statistic;
use compsim_study::{Curve, CurveKind, Point, Replication, Task};

impl<'a> Runnable<'a> {
    /// In the order of an outcome's statistics.
    pub fn statistic_slots(self) -> impl Iterator<Item = (InstanceId, &'a StatisticSlot)> {
        self.network.instances.iter().enumerate().flat_map(move |(index, instance)| {
            self.program.models[instance.model.index()]
                .statistics
                .iter()
                .map(move |slot| (InstanceId::new(index), slot))
        })
    }

    pub fn key(self, (instance, slot): (InstanceId, &StatisticSlot)) -> String {
        qualified(&self.hierarchy.path(instance), &slot.name)
    }
}

/// The names for what [`replication`] gives.
pub fn layout(runnable: Runnable, position: Vec<usize>) -> Point {
    let statistics = runnable.statistic_slots().filter(|(_, slot)| !slot.counts_drops);
    let probes = runnable.probes.iter().map(|probe| probe.key.clone()).collect();
    let mut point =
        Point { position, figures: statistics.map(|slot| runnable.key(slot)).collect(), curves: Vec::new(), probes };
    let until = runnable.options.until as f64 / runnable.program.resolution.0 as f64;
    for (key, measure) in
        runnable.probes.iter().flat_map(|probe| probe.measures.iter().map(|measure| (&probe.key, measure)))
    {
        let curve = |kind, low, high, steps| Curve { key: key.clone(), kind, low, high, steps };
        match *measure {
            Measure::Histogram { low, high, bins } => point.curves.push(curve(CurveKind::Histogram, low, high, bins)),
            Measure::Series(steps) => point.curves.push(curve(CurveKind::Series, 0.0, until, steps)),
            _ => point.figures.extend(measure.figures().iter().map(|name| format!("{key}.{name}"))),
        }
    }
    point
}

pub fn replication(runnable: Runnable, task: Task, outcome: &Outcome, readings: Vec<Reading>) -> Replication {
    let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
    let mut figures = Vec::new();
    let mut curves = Vec::new();
    let mut dropped = Vec::new();
    for (slot, statistic) in runnable.statistic_slots().zip(outcome.statistics.iter()) {
        match statistic {
            Statistic::Counter(0) if slot.1.counts_drops => {}
            Statistic::Counter(count) if slot.1.counts_drops => dropped.push((runnable.key(slot), count as u64)),
            Statistic::Counter(count) => figures.push(Some(count as f64)),
            Statistic::Tally(tally) => figures.push(finite(tally.mean())),
            Statistic::Level(level) => figures.push(finite(level.summary(outcome.period()).mean)),
        }
    }
    for reading in readings {
        match reading {
            Reading::Figure(value) => figures.push(finite(value)),
            Reading::Cells(values) => curves.push(values.into_iter().map(finite).collect()),
        }
    }
    Replication { task, transitions: outcome.transitions.total(), figures, curves, dropped, failure: None }
}
