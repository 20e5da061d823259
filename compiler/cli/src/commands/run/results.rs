//! The results of a run by name, and as JSON.

use super::points::Runnable;
use crate::output::Output;
use compsim_runtime::fault::FaultCode;
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Ending, Outcome, Transitions};
use compsim_runtime::statistics::Statistic;
use compsim_runtime::time::{Resolution, Ticks};
use compsim_study::{Summary, json_number as number};
use serde_json::{Map, Value as Json, json};

#[derive(Default)]
pub struct Seconds {
    pub compile: f64,
    pub setup: f64,
    pub simulate: f64,
}

pub struct Results<'a> {
    pub runnable: Runnable<'a>,
    pub outcome: &'a Outcome,
    pub seconds: Seconds,
    pub has_states: bool,
    /// If the run is an experiment with one replication.
    pub summary: Option<&'a Summary<'a>>,
}

impl Results<'_> {
    pub fn ended(&self) -> &'static str {
        match &self.outcome.ending {
            Ending::Stop => "stop",
            Ending::Quiet => "quiet",
            Ending::Until => "until",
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
        let slots = self.runnable.statistic_slots().zip(self.outcome.statistics.iter());
        let wanted = slots.filter(|((_, slot), value)| is_wanted(slot.counts_drops, value));
        wanted.map(|(slot, value)| (self.runnable.key(slot), value)).collect()
    }

    /// The active innermost states of each chart that has states, by its path.
    pub fn states(&self) -> Vec<(String, Vec<&str>)> {
        let runnable = self.runnable;
        let of_one_chart = |active: &[(InstanceId, u32)]| {
            let model = &runnable.program.models[runnable.network.instances[active[0].0.index()].model.index()];
            (
                runnable.hierarchy.path(active[0].0),
                active.iter().map(|(_, state)| model.states[*state as usize].name.as_str()).collect(),
            )
        };
        self.outcome.active_states.chunk_by(|a, b| a.0 == b.0).map(of_one_chart).collect()
    }

    /// Every figure of the model by itself, under a name for a person.
    pub fn figures(&self) -> Map<String, Json> {
        let end = time(self.runnable.program.resolution, self.outcome.time);
        let mut figures =
            Map::from_iter([("the end".to_owned(), self.ended().into()), ("the last time".to_owned(), end)]);
        let drops = self.drops().into_iter().map(|(key, value)| (format!("dropped {key}"), value));
        for (key, value) in self.statistics().into_iter().chain(drops) {
            let Json::Object(measures) = statistic(value, self.outcome.period()) else { continue };
            figures.extend(measures.into_iter().map(|(measure, value)| (format!("the {measure} of `{key}`"), value)));
        }
        figures
            .extend(self.states().into_iter().map(|(path, states)| (format!("the state of `{path}`"), json!(states))));
        figures
    }

    pub fn write_json(&self, output: &mut Output) {
        let Transitions { internal, external, confluent } = self.outcome.transitions;
        let period = self.outcome.period();
        output.set("time", time(self.runnable.program.resolution, self.outcome.time));
        output.set("ended", self.ended());
        output.set("models", self.runnable.network.instances.len());
        output.set("transitions", json!({"internal": internal, "external": external, "confluent": confluent}));
        output.set(
            "stats",
            self.statistics().into_iter().map(|(key, value)| (key, statistic(value, period))).collect::<Map<_, _>>(),
        );
        output.set(
            "dropped",
            self.drops()
                .into_iter()
                .map(|(key, value)| (key, statistic(value, period)["count"].take()))
                .collect::<Map<_, _>>(),
        );
        if self.has_states {
            output.set(
                "states",
                self.states().into_iter().map(|(path, states)| (path, json!(states))).collect::<Map<_, _>>(),
            );
        }
        self.summary.into_iter().flat_map(Summary::to_json).for_each(|(key, value)| output.set(&key, value));
        let Seconds { compile, setup, simulate } = self.seconds;
        output.set("seconds", json!({"compile": compile, "setup": setup, "simulate": simulate}));
    }
}

fn statistic(statistic: Statistic, period: [Ticks; 2]) -> Json {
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

pub fn time(resolution: Resolution, ticks: Ticks) -> Json {
    resolution.show(ticks).parse().unwrap_or(Json::Null)
}
