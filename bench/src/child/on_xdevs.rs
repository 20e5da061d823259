//! Models on xdevs.rs. It ships DEVStone, but keeps that one's counts private, so the work could not be checked.

mod devstone;
mod mm1;

pub use devstone::devstone;
pub use mm1::mm1;

use super::{Counts, Outcome, Simulation};
use serde_json::{Map, Value};
use std::cell::RefCell;
use xdevs::modeling::{Atomic, Component, Coupled};
use xdevs::simulation::Simulator;

const NEVER: f64 = f64::INFINITY;

thread_local! {
    /// A coupled model does not give its parts back, so they leave their results here when they stop.
    static RESULTS: RefCell<(Counts, Map<String, Value>)> = RefCell::default();
}

/// What sets one atomic model apart from the others. Each method is called only by its namesake in `Atomic`.
trait Behaviour: 'static {
    fn lambda(&self);
    fn delta_int(&mut self, now: f64);
    fn delta_ext(&mut self, now: f64);
    fn ta(&self) -> f64;

    fn statistic(&self) -> Option<(String, Value)> {
        None
    }
}

/// An atomic model that counts its transitions.
struct Counted<B> {
    component: Component,
    behaviour: B,
    counts: Counts,
}

fn atomic<B: Behaviour>(name: &str, with_ports: impl FnOnce(&mut Component) -> B) -> Box<Counted<B>> {
    let mut component = Component::new(name);
    let behaviour = with_ports(&mut component);
    Box::new(Counted { component, behaviour, counts: Counts::default() })
}

impl<B: Behaviour> Atomic for Counted<B> {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        self.behaviour.lambda();
    }

    fn delta_int(&mut self) {
        self.counts.internal += 1;
        self.behaviour.delta_int(self.component.get_t_next());
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.counts.external += 1;
        self.behaviour.delta_ext(self.component.get_t_last() + elapsed);
    }

    fn delta_conf(&mut self) {
        self.delta_int();
        self.delta_ext(self.component.get_t_next() - self.component.get_t_last());
    }

    fn ta(&self) -> f64 {
        self.behaviour.ta()
    }

    fn stop(&mut self) {
        RESULTS.with_borrow_mut(|(counts, statistics)| {
            counts.internal += self.counts.internal;
            counts.external += self.counts.external;
            statistics.extend(self.behaviour.statistic());
        });
    }
}

/// Does what `RootCoordinator` does, but starting the models counts as set-up, as it does for compsim.
pub struct Root {
    top: Coupled,
    now: f64,
}

impl Root {
    fn start(mut top: Coupled) -> Root {
        top.start(0.0);
        Root { top, now: 0.0 }
    }
}

impl Simulation for Root {
    fn simulate(&mut self, until: f64) {
        let mut next = self.top.get_t_next();
        while next < NEVER && next <= until {
            self.now = next;
            self.top.collection(next);
            next = self.top.transition(next);
        }
    }

    fn outcome(mut self) -> Outcome {
        self.top.stop(self.now);
        let (counts, statistics) = RESULTS.take();
        Outcome { counts, time: self.now, statistics: statistics.into() }
    }
}
