//! The results of a run by name, and as JSON.

use super::Run;
use crate::diagnostic::Diagnostic;
use crate::prepare::Prepared;
use compsim_runtime::fault::FaultCode;
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Ending, Outcome, Transitions};
use compsim_runtime::statistics::Statistic;
use compsim_runtime::time::{Resolution, Ticks};
use compsim_study::{Effort, Plan, Shard, Study, Summary, Task, json_number as number};
use serde_json::{Map, Value as Json, json};

#[derive(Clone, Copy, Debug, Default)]
pub struct Seconds {
    pub compile: f64,
    pub setup: f64,
    pub simulate: f64,
}

impl Seconds {
    pub fn to_json(self) -> Json {
        json!({"compile": self.compile, "setup": self.setup, "simulate": self.simulate})
    }
}

/// What a run has given up to one moment.
pub struct Results {
    prepared: Prepared,
    pub(super) outcome: Outcome,
    active_states: Vec<(InstanceId, u32)>,
    /// If the run is an experiment with one replication.
    study: Option<Study>,
    pub seconds: Seconds,
    /// The fault that ended the run, and what kept its trace from being written.
    pub diagnostics: Vec<Diagnostic>,
}

impl Run {
    /// The results so far. Asking for them changes nothing.
    pub fn results(&self) -> Results {
        let outcome = self.execution.outcome();
        let study = self.prepared.plan.as_deref().map(|plan| {
            let effort = Effort { replications: 1, max_replications: 1, precisions: Vec::new() };
            let mut plan = Plan { effort, ..plan.clone() };
            plan.setup.seed = self.seed;
            let mut study = Study::new(plan, Shard::WHOLE);
            study.add(self.replication_with(Task { point: 0, number: 1 }, &outcome));
            study
        });
        Results {
            prepared: self.prepared.clone(),
            active_states: self.execution.kernel().active_states(0..self.prepared.instance.network.instances.len()),
            diagnostics: self.execution.fault().map(|fault| self.prepared.describe(fault)).into_iter().collect(),
            seconds: self.seconds,
            outcome,
            study,
        }
    }
}

impl Results {
    /// The name of the top component.
    pub fn name(&self) -> &str {
        &self.prepared.job.top_name
    }

    /// How many atomic models there are.
    pub fn models(&self) -> usize {
        self.prepared.instance.network.instances.len()
    }

    pub fn transitions(&self) -> Transitions {
        self.outcome.transitions
    }

    /// The time that the statistics cover: from the end of the warm-up to that of the run.
    pub fn period(&self) -> [Ticks; 2] {
        self.outcome.period()
    }

    pub fn resolution(&self) -> Resolution {
        self.prepared.program().resolution
    }

    /// The figures of the statistics and then of the probes, if the run is an experiment.
    pub fn summary(&self) -> Option<Summary<'_>> {
        self.study.as_ref().map(Summary::of)
    }

    /// `stop`, `quiet`, `until`, `paused`, `interrupted` or `fault`.
    pub fn ended(&self) -> &'static str {
        match &self.outcome.ending {
            Ending::Stop => "stop",
            Ending::Quiet => "quiet",
            Ending::Until => "until",
            Ending::Paused => "paused",
            Ending::Interrupted => "interrupted",
            Ending::Fault(found) if found.fault.code == FaultCode::Interrupted => "interrupted",
            Ending::Fault(_) => "fault",
        }
    }

    /// Each statistic by its key.
    pub fn statistics(&self) -> Vec<(String, Statistic)> {
        self.by_key(|counts_drops, _| !counts_drops)
    }

    /// Each input on which something was dropped, with a counter of those events.
    pub fn drops(&self) -> Vec<(String, Statistic)> {
        self.by_key(|counts_drops, value| counts_drops && *value != Statistic::Counter(0))
    }

    fn by_key(&self, is_wanted: impl Fn(bool, &Statistic) -> bool) -> Vec<(String, Statistic)> {
        let slots = self.prepared.instance.statistic_slots(self.prepared.program()).zip(self.outcome.statistics.iter());
        let wanted = slots.filter(|((_, slot), value)| is_wanted(slot.counts_drops, value));
        wanted.map(|(slot, value)| (self.prepared.instance.key(slot), value)).collect()
    }

    /// The active innermost states of each chart that has states, by its path.
    pub fn states(&self) -> Vec<(String, Vec<&str>)> {
        let of_one_chart = |active: &[(InstanceId, u32)]| {
            let instance = active[0].0;
            let states = &self.prepared.model_of(instance).states;
            let names = active.iter().map(|&(_, state)| states[state as usize].name.as_str());
            (self.prepared.instance.hierarchy.path(instance), names.collect())
        };
        self.active_states.chunk_by(|a, b| a.0 == b.0).map(of_one_chart).collect()
    }

    /// Every figure of the model by itself, under a name for a person.
    pub(super) fn figures(&self) -> Map<String, Json> {
        let end = time_json(self.resolution(), self.outcome.time);
        let mut figures =
            Map::from_iter([("the end".to_owned(), self.ended().into()), ("the last time".to_owned(), end)]);
        let drops = self.drops().into_iter().map(|(key, value)| (format!("dropped {key}"), value));
        for (key, value) in self.statistics().into_iter().chain(drops) {
            let Json::Object(measures) = statistic_json(value, self.outcome.period()) else { continue };
            figures.extend(measures.into_iter().map(|(measure, value)| (format!("the {measure} of `{key}`"), value)));
        }
        figures
            .extend(self.states().into_iter().map(|(path, states)| (format!("the state of `{path}`"), json!(states))));
        figures
    }

    /// The keys of the command line's JSON, apart from `diagnostics` and `format`.
    pub fn to_json(&self, has_states: bool) -> Map<String, Json> {
        let Transitions { internal, external, confluent } = self.outcome.transitions;
        let period = self.period();
        let statistics = self.statistics().into_iter().map(|(key, value)| (key, statistic_json(value, period)));
        let drops = self.drops().into_iter().map(|(key, value)| (key, statistic_json(value, period)["count"].take()));
        let mut json = Map::new();
        json.insert("time".into(), time_json(self.resolution(), self.outcome.time));
        json.insert("ended".into(), self.ended().into());
        json.insert("models".into(), self.models().into());
        json.insert("transitions".into(), json!({"internal": internal, "external": external, "confluent": confluent}));
        json.insert("stats".into(), statistics.collect());
        json.insert("dropped".into(), drops.collect());
        if has_states {
            json.insert("states".into(), self.states().into_iter().collect());
        }
        json.extend(self.summary().iter().flat_map(Summary::to_json));
        json.insert("seconds".into(), self.seconds.to_json());
        json
    }
}

pub(super) fn statistic_json(statistic: Statistic, period: [Ticks; 2]) -> Json {
    let ends = |range: Option<(f64, f64)>| (number(range.map(|range| range.0)), number(range.map(|range| range.1)));
    match statistic {
        Statistic::Counter(count) => json!({"count": count}),
        Statistic::Tally(tally) => {
            let (min, max) = ends(tally.range());
            let [mean, deviation] = [tally.mean(), tally.standard_deviation()].map(number);
            json!({"count": tally.count(), "mean": mean, "stddev": deviation, "min": min, "max": max})
        }
        Statistic::Level(level) => {
            let level = level.summary(period);
            let (min, max) = ends(level.range);
            json!({"mean": number(level.mean), "min": min, "max": max, "last": number(Some(level.last))})
        }
    }
}

pub(super) fn time_json(resolution: Resolution, ticks: Ticks) -> Json {
    resolution.show(ticks).parse().unwrap_or(Json::Null)
}
