//! What a run contributes to a study: a figure for each statistic, and what its probes have read.

use super::Run;
use crate::prepare::Instance;
use crate::text::qualified;
use compsim_ir::{Program, StatisticSlot};
use compsim_runtime::network::InstanceId;
use compsim_runtime::probe::{Measure, Reading};
use compsim_runtime::run::Outcome;
use compsim_runtime::statistics::Statistic;
use compsim_study::{Curve, CurveKind, Point, Replication, Task};

impl Instance {
    /// In the order of an outcome's statistics.
    pub fn statistic_slots<'p>(&self, program: &'p Program) -> impl Iterator<Item = (InstanceId, &'p StatisticSlot)> {
        let instances = (0..self.network.instances.len()).map(InstanceId::new);
        instances.flat_map(move |id| self.model_of(program, id).statistics.iter().map(move |slot| (id, slot)))
    }

    pub fn key(&self, (instance, slot): (InstanceId, &StatisticSlot)) -> String {
        qualified(&self.hierarchy.path(instance), &slot.name)
    }
}

/// The names for what [`Run::replication`] gives.
pub fn layout(program: &Program, instance: &Instance, position: Vec<usize>) -> Point {
    let statistics = instance.statistic_slots(program).filter(|(_, slot)| !slot.counts_drops);
    let mut figures: Vec<String> = statistics.map(|slot| instance.key(slot)).collect();
    let mut curves = Vec::new();
    let until = instance.options.until as f64 / program.resolution.0 as f64;
    for probe in &instance.probes {
        let curve = |kind, low, high, steps| Curve { key: probe.key.clone(), kind, low, high, steps };
        for measure in &probe.measures {
            match *measure {
                Measure::Histogram { low, high, bins } => curves.push(curve(CurveKind::Histogram, low, high, bins)),
                Measure::Series(steps) => curves.push(curve(CurveKind::Series, 0.0, until, steps)),
                _ => figures.extend(measure.figures().iter().map(|name| format!("{}.{name}", probe.key))),
            }
        }
    }
    Point { position, figures, curves, probes: instance.probes.iter().map(|probe| probe.key.clone()).collect() }
}

impl Run {
    pub(crate) fn replication(&self, task: Task) -> Replication {
        self.replication_with(task, &self.execution.outcome())
    }

    pub(super) fn replication_with(&self, task: Task, outcome: &Outcome) -> Replication {
        let instance = &self.prepared.instance;
        let program = self.prepared.program();
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let mut figures = Vec::new();
        let mut curves = Vec::new();
        let mut dropped = Vec::new();
        for (slot, statistic) in instance.statistic_slots(program).zip(outcome.statistics.iter()) {
            match statistic {
                Statistic::Counter(0) if slot.1.counts_drops => {}
                Statistic::Counter(count) if slot.1.counts_drops => dropped.push((instance.key(slot), count as u64)),
                Statistic::Counter(count) => figures.push(Some(count as f64)),
                Statistic::Tally(tally) => figures.push(finite(tally.mean())),
                Statistic::Level(level) => figures.push(finite(level.summary(outcome.period()).mean)),
            }
        }
        for reading in self.probes.iter().flat_map(|probe| probe.clone().finish(outcome.time, program.resolution)) {
            match reading {
                Reading::Figure(value) => figures.push(finite(value)),
                Reading::Cells(values) => curves.push(values.into_iter().map(finite).collect()),
            }
        }
        Replication { task, transitions: outcome.transitions.total(), figures, curves, dropped, failure: None }
    }
}
