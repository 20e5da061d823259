//! DEVStone on both simulators.

use crate::compsim::Compsim;
use crate::timing::{ROUNDS, Timing};
use std::time::Instant;
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::Simulator;

/// The names are those of the model's `kind` parameter.
#[derive(Clone, Copy, Debug)]
enum Kind {
    LI,
    HI,
    HO,
    HOmod,
}

#[derive(Clone, Copy)]
struct Workload {
    kind: Kind,
    width: u64,
    depth: u64,
}

const WORKLOADS: [Workload; 4] = [
    Workload { kind: Kind::HI, width: 200, depth: 200 },
    Workload { kind: Kind::LI, width: 200, depth: 200 },
    Workload { kind: Kind::HO, width: 200, depth: 200 },
    Workload { kind: Kind::HOmod, width: 20, depth: 20 },
];

pub fn report(compsim: &Compsim) -> Result<(), String> {
    let [simulation, preparation] = ["simulation, ns per transition", "compilation and set-up, ms"];
    println!("{:28}{simulation:>32}{preparation:>32}", "");
    let columns = format!("{:>12}{:>10}{:>10}", "compsim", "xdevs.rs", "ratio");
    println!("{:16}{:>12}{columns}{columns}", "DEVStone", "transitions");
    for workload in WORKLOADS {
        let (mut own, mut peer) = (Timing::SLOWEST, Timing::SLOWEST);
        for _ in 0..ROUNDS {
            own = own.best(workload.run_on_compsim(compsim)?);
            peer = peer.best(workload.run_on_xdevs());
        }
        // Each external transition is followed by an internal one.
        let transitions = 2 * workload.external_transitions();
        let simulation = compared(own.nanoseconds_each(transitions), peer.nanoseconds_each(transitions));
        let preparation = compared(own.milliseconds_to_prepare(), peer.milliseconds_to_prepare());
        println!("{:16}{transitions:>12}{simulation}{preparation}", workload.name());
    }
    println!("A ratio above 1 means that compsim is faster.");
    Ok(())
}

fn compared(own: f64, peer: f64) -> String {
    format!("{own:>12.1}{peer:>10.1}{:>10.1}", peer / own)
}

impl Workload {
    fn name(self) -> String {
        format!("{:?} {}x{}", self.kind, self.width, self.depth)
    }

    /// The exact number of external and confluent transitions.
    fn external_transitions(self) -> u64 {
        let (row, levels) = (self.width - 1, self.depth - 1);
        let triangle = row * (row + 1) / 2;
        1 + match self.kind {
            Kind::LI => levels * row,
            Kind::HI | Kind::HO => levels * triangle,
            Kind::HOmod => {
                let waves = levels + row * levels * levels.saturating_sub(1) / 2;
                levels * row * row + waves * (row + triangle)
            }
        }
    }

    fn run_on_compsim(self, compsim: &Compsim) -> Result<Timing, String> {
        let Workload { kind, width, depth } = self;
        let report =
            compsim.run("devstone", &format!("--set kind={kind:?} --set width={width} --set depth={depth}"))?;
        let (found, expected) = (report.external, self.external_transitions());
        if found != expected {
            return Err(format!("{} took {found} external and confluent transitions, not {expected}", self.name()));
        }
        Ok(report.timing)
    }

    /// This is the loop of `RootCoordinator::simulate`, taken apart so that starting the models counts as set-up, as it
    /// does for compsim.
    fn run_on_xdevs(self) -> Timing {
        let create = match self.kind {
            Kind::LI => LI::create,
            Kind::HI => HI::create,
            Kind::HO => HO::create,
            Kind::HOmod => HOmod::create,
        };
        let began = Instant::now();
        let mut model = create(self.width as usize, self.depth as usize, 0, 0);
        let mut next = model.start(0.0);
        let started = Instant::now();
        while next < f64::INFINITY {
            model.collection(next);
            next = model.transition(next);
        }
        Timing { prepare: (started - began).as_secs_f64(), simulate: started.elapsed().as_secs_f64() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formulas_give_the_known_counts() {
        assert_eq!(WORKLOADS.map(Workload::external_transitions), [3_960_101, 39_602, 3_960_101, 689_872]);
        let small = WORKLOADS.map(|workload| Workload { width: 10, depth: 10, ..workload }.external_transitions());
        assert_eq!(small, [406, 82, 406, 18_712]);
    }

    #[test]
    fn the_peer_runs_every_workload() {
        for workload in WORKLOADS {
            let timing = workload.run_on_xdevs();
            let nanoseconds = timing.nanoseconds_each(2 * workload.external_transitions());
            println!("{}: {nanoseconds:.1} ns, {:.1} ms", workload.name(), timing.milliseconds_to_prepare());
            // A loop that ended before the work was done would look faster than any simulator can be.
            assert!(nanoseconds > 1.0, "{}", workload.name());
        }
    }
}
