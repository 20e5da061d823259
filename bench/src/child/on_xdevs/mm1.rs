//! M/M/1. A job is the time of its birth.

use super::{Behaviour, NEVER, Root, atomic};
use crate::child::random::Random;
use crate::child::statistics::Tally;
use serde_json::Value;
use std::collections::VecDeque;
use xdevs::modeling::{Coupled, InPort, OutPort};

struct Source {
    jobs: OutPort<f64>,
    due: f64,
    gap: f64,
    random: Random,
}

struct Server {
    jobs: InPort<f64>,
    done: OutPort<f64>,
    queue: VecDeque<f64>,
    due: f64,
    now: f64,
    random: Random,
}

struct Sink {
    jobs: InPort<f64>,
    sojourn: Tally,
}

pub fn mm1() -> Root {
    let mut top = Coupled::new("top");
    top.add_component(atomic("source", |ports| {
        let mut source = Source { jobs: ports.add_out_port("jobs"), due: 0.0, gap: 0.0, random: Random::new(1) };
        source.delta_int(0.0);
        source
    }));
    top.add_component(atomic("server", |ports| Server {
        jobs: ports.add_in_port("jobs"),
        done: ports.add_out_port("done"),
        queue: VecDeque::new(),
        due: NEVER,
        now: 0.0,
        random: Random::new(2),
    }));
    top.add_component(atomic("sink", |ports| Sink { jobs: ports.add_in_port("jobs"), sojourn: Tally::default() }));
    top.add_ic("source", "jobs", "server", "jobs");
    top.add_ic("server", "done", "sink", "jobs");
    Root::start(top)
}

impl Behaviour for Source {
    fn lambda(&self) {
        // SAFETY: a model may write its own output port in `lambda`.
        unsafe { self.jobs.add_value(self.due) };
    }

    fn delta_int(&mut self, now: f64) {
        self.gap = self.random.exponential(1.25);
        self.due = now + self.gap;
    }

    fn delta_ext(&mut self, _now: f64) {}

    fn ta(&self) -> f64 {
        self.gap
    }
}

impl Behaviour for Server {
    fn lambda(&self) {
        // SAFETY: a model may write its own output port in `lambda`.
        unsafe { self.done.add_value(self.queue[0]) };
    }

    fn delta_int(&mut self, now: f64) {
        self.queue.pop_front();
        self.due = if self.queue.is_empty() { NEVER } else { now + self.random.exponential(1.0) };
        self.now = now;
    }

    fn delta_ext(&mut self, now: f64) {
        if self.queue.is_empty() {
            self.due = now + self.random.exponential(1.0);
        }
        // SAFETY: a model may read its own input port in `delta_ext`.
        for &born in unsafe { self.jobs.get_values() } {
            self.queue.push_back(born);
        }
        self.now = now;
    }

    fn ta(&self) -> f64 {
        self.due - self.now
    }
}

impl Behaviour for Sink {
    fn lambda(&self) {}

    fn delta_int(&mut self, _now: f64) {}

    fn delta_ext(&mut self, now: f64) {
        // SAFETY: a model may read its own input port in `delta_ext`.
        for born in unsafe { self.jobs.get_values() } {
            self.sojourn.record(now - born);
        }
    }

    fn ta(&self) -> f64 {
        NEVER
    }

    fn statistic(&self) -> Option<(String, Value)> {
        Some(("sink.sojourn".to_owned(), self.sojourn.figures()))
    }
}
