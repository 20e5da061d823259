//! M/M/1, whose event queue is two numbers.

use super::NEVER;
use crate::child::random::Random;
use crate::child::statistics::Tally;
use crate::child::{Counts, Outcome, Simulation};
use serde_json::json;
use std::collections::VecDeque;

pub struct Mm1 {
    arrival: f64,
    departure: f64,
    /// When each job was born, the one in service first.
    jobs: VecDeque<f64>,
    sojourn: Tally,
    random: Random,
    counts: Counts,
    now: f64,
}

impl Mm1 {
    pub fn new() -> Mm1 {
        let mut random = Random::new(1);
        Mm1 {
            arrival: random.exponential(1.25),
            departure: NEVER,
            jobs: VecDeque::new(),
            sojourn: Tally::default(),
            random,
            counts: Counts::default(),
            now: 0.0,
        }
    }
}

impl Simulation for Mm1 {
    fn simulate(&mut self, until: f64) {
        while self.arrival <= until || self.departure <= until {
            if self.arrival < self.departure {
                if self.jobs.is_empty() {
                    self.departure = self.arrival + self.random.exponential(1.0);
                }
                self.jobs.push_back(self.arrival);
                self.arrival += self.random.exponential(1.25);
            } else if let Some(born) = self.jobs.pop_front() {
                self.sojourn.record(self.departure - born);
                self.departure += if self.jobs.is_empty() { NEVER } else { self.random.exponential(1.0) };
            }
            self.counts.internal += 1;
            self.counts.external += 1;
        }
        self.now = until;
    }

    fn outcome(self) -> Outcome {
        Outcome { counts: self.counts, time: self.now, statistics: json!({"sink.sojourn": self.sojourn.figures()}) }
    }
}
