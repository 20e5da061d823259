//! The simulators that are linked into this program. The benchmark runs them in a child process, like the others.

mod by_hand;
mod on_xdevs;
mod random;
mod statistics;

use crate::model::Model;
use crate::simulator::Simulator;
use serde_json::{Value, json};
use std::time::Instant;

/// A model that has been set up.
trait Simulation {
    /// Makes all transitions up to a time, which may be infinite.
    fn simulate(&mut self, until: f64);

    fn outcome(self) -> Outcome;
}

struct Outcome {
    counts: Counts,
    time: f64,
    statistics: Value,
}

/// A confluent transition counts as both.
#[derive(Clone, Copy, Default)]
struct Counts {
    internal: u64,
    external: u64,
}

/// Gives the keys of `compsim run --format json`.
pub fn run(simulator: Simulator, model: Model) -> Result<Value, String> {
    const QUIET: f64 = f64::INFINITY;
    Ok(match (simulator, model) {
        (Simulator::Xdevs, Model::DevStone { kind, width, depth }) => {
            timed(|| on_xdevs::devstone(kind, width, depth), QUIET)
        }
        (Simulator::Xdevs, Model::Mm1 { until }) => timed(on_xdevs::mm1, until.into()),
        (Simulator::ByHand, Model::DevStone { kind, width, depth }) => {
            timed(|| by_hand::DevStone::new(kind, width, depth), QUIET)
        }
        (Simulator::ByHand, Model::Phold { processes, until }) => {
            timed(|| by_hand::Phold::new(processes), until.into())
        }
        (Simulator::ByHand, Model::Mm1 { until }) => timed(by_hand::Mm1::new, until.into()),
        (Simulator::ByHand, Model::JobShop { orders }) => timed(|| by_hand::JobShop::new(orders), QUIET),
        (Simulator::ByHand, Model::Cellular { side, until }) => timed(|| by_hand::Cellular::new(side), until.into()),
        _ => return Err(format!("{} has no version of {}", simulator.name(), model.name())),
    })
}

fn timed<S: Simulation>(set_up: impl FnOnce() -> S, until: f64) -> Value {
    let began = Instant::now();
    // The optimiser may neither move work across the clock nor drop state that nothing reads.
    let mut simulation = std::hint::black_box(set_up());
    let started = Instant::now();
    simulation.simulate(until);
    std::hint::black_box(&mut simulation);
    let setup = (started - began).as_secs_f64();
    let simulate = started.elapsed().as_secs_f64();
    let Outcome { counts, time, statistics } = simulation.outcome();
    json!({
        "time": time,
        "transitions": {"internal": counts.internal, "external": counts.external, "confluent": 0},
        "seconds": {"compile": 0, "setup": setup, "simulate": simulate},
        "stats": statistics,
    })
}
