//! The epidemic. Each person has one timer in a calendar, and immunities wane in the order that they began.

use super::calendar::Calendar;
use crate::child::random::Random;
use crate::child::statistics::{Level, Tally};
use crate::child::{Counts, Outcome, Simulation};
use serde_json::json;
use std::collections::VecDeque;

const STRAINS: usize = 3;

pub struct Cellular {
    side: u32,
    people: Calendar<Person>,
    /// For each person, a bit for each strain that cannot infect, and `INFECTED`. Most visits read only this.
    shields: Vec<u8>,
    /// The time, the person and the strain's bit.
    wanings: VecDeque<(f64, u32, u8)>,
    cases: u32,
    recoveries: u64,
    ill: Level,
    generation: Tally,
    random: Random,
    counts: Counts,
    now: f64,
}

const INFECTED: u8 = 1 << STRAINS;

#[derive(Clone, Copy, Default)]
struct Person {
    next: Next,
    /// As a bit.
    strain: u8,
    generation: u32,
    recovery: f64,
}

#[derive(Clone, Copy, Default)]
enum Next {
    #[default]
    Sicken,
    Visit,
    Recover,
}

impl Cellular {
    pub fn new(side: u32) -> Cellular {
        let size = side * side;
        let mut grid = Cellular {
            side,
            people: Calendar::new((0..size).map(|_| Person::default()), f64::from(size) / 2.0),
            shields: vec![0; size as usize],
            wanings: VecDeque::new(),
            cases: 0,
            recoveries: 0,
            ill: Level::default(),
            generation: Tally::default(),
            random: Random::new(1),
            counts: Counts::default(),
            now: 0.0,
        };
        for id in 0..size {
            if grid.random.uniform() < 0.05 {
                let strain = 1 << grid.random.below(STRAINS);
                grid.infect(id, strain, 1);
            }
        }
        grid
    }

    fn infect(&mut self, id: u32, strain: u8, generation: u32) {
        self.shields[id as usize] |= INFECTED;
        *self.people.item(id) = Person { next: Next::Sicken, strain, generation, recovery: 0.0 };
        self.people.schedule(id, self.now + self.random.exponential(2.0));
    }

    fn time_out(&mut self, id: u32) {
        let Person { next, strain, generation, .. } = *self.people.item(id);
        match next {
            Next::Sicken => {
                self.people.item(id).recovery = self.now + 3.0 + 4.0 * self.random.uniform();
                self.plan_visit(id);
                self.cases += 1;
                self.generation.record(generation.into());
                self.ill.set(self.now, self.cases.into());
            }
            Next::Visit => {
                self.plan_visit(id);
                let host = self.any_neighbour(id);
                if self.shields[host as usize] & (INFECTED | strain) == 0 {
                    self.infect(host, strain, generation + 1);
                }
            }
            Next::Recover => {
                self.shields[id as usize] ^= INFECTED | strain;
                self.wanings.push_back((self.now + 20.0, id, strain));
                self.cases -= 1;
                self.recoveries += 1;
                self.ill.set(self.now, self.cases.into());
            }
        }
    }

    fn plan_visit(&mut self, id: u32) {
        let visit = self.now + self.random.exponential(1.0);
        let person = self.people.item(id);
        let (next, due) = if visit < person.recovery { (Next::Visit, visit) } else { (Next::Recover, person.recovery) };
        person.next = next;
        self.people.schedule(id, due);
    }

    fn any_neighbour(&mut self, id: u32) -> u32 {
        let side = self.side;
        let (dx, dy) = [(side - 1, 0), (1, 0), (0, side - 1), (0, 1)][self.random.below(4)];
        let wrap = |i: u32| if i < side { i } else { i - side };
        wrap(id / side + dx) * side + wrap(id % side + dy)
    }

    fn wane_until(&mut self, time: f64) {
        while let Some((_, id, strain)) = self.wanings.pop_front_if(|&mut (due, ..)| due <= time) {
            self.counts.internal += 1;
            self.shields[id as usize] &= !strain;
        }
    }
}

impl Simulation for Cellular {
    fn simulate(&mut self, until: f64) {
        while let Some((now, id)) = self.people.pop().filter(|&(due, _)| due <= until) {
            self.wane_until(now);
            self.now = now;
            self.counts.internal += 1;
            self.counts.external += 1;
            self.time_out(id);
        }
        self.wane_until(until);
        self.now = until;
    }

    fn outcome(self) -> Outcome {
        let statistics = json!({
            "registry.ill": self.ill.figures(self.now),
            "registry.generation": self.generation.figures(),
            "registry.recoveries": {"count": self.recoveries},
        });
        Outcome { counts: self.counts, time: self.now, statistics }
    }
}
