//! The job shop, whose event queue is a scan of fifteen times. Groups and machines count from 0.

use super::NEVER;
use crate::child::random::Random;
use crate::child::statistics::{Level, Tally};
use crate::child::{Counts, Outcome, Simulation};
use serde_json::json;
use std::collections::VecDeque;

const GROUPS: usize = 5;
const GROUP_OF: [usize; MACHINES] = [0, 0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4];
const PRODUCTS: [&[(usize, f64)]; 3] = [
    &[(0, 0.6), (1, 0.8), (2, 0.5), (4, 0.3)],
    &[(3, 1.1), (0, 0.8), (2, 0.9)],
    &[(1, 0.6), (4, 0.3), (3, 0.9), (0, 0.7), (2, 1.4)],
];

/// The timers of the machines come before these two.
const MACHINES: usize = 13;
const SOURCE: usize = MACHINES;
const CONVEYOR: usize = MACHINES + 1;

pub struct JobShop {
    due: [f64; MACHINES + 2],
    orders: u32,
    /// The others refer to a job by its place here, which is used again once it is shipped.
    jobs: Vec<Job>,
    spare: Vec<usize>,
    trips: VecDeque<(f64, usize)>,
    groups: [Group; GROUPS],
    machines: [Machine; MACHINES],
    flow: Tally,
    random: Random,
    counts: Counts,
    now: f64,
}

#[derive(Default)]
struct Job {
    released: f64,
    /// The steps still to do.
    route: &'static [(usize, f64)],
    /// The work of each step, the last step's first.
    work: [f64; GROUPS],
}

#[derive(Default)]
struct Group {
    waiting: VecDeque<usize>,
    idle: VecDeque<usize>,
    queue: Level,
}

#[derive(Default)]
struct Machine {
    next: Next,
    job: usize,
    left: f64,
    working: Level,
    breakdowns: u64,
}

#[derive(Clone, Copy, Default)]
enum Next {
    #[default]
    Finish,
    Breakdown,
    Repair,
}

impl JobShop {
    pub fn new(orders: u32) -> JobShop {
        let mut shop = JobShop {
            due: [NEVER; _],
            orders,
            jobs: Vec::new(),
            spare: Vec::new(),
            trips: VecDeque::new(),
            groups: Default::default(),
            machines: Default::default(),
            flow: Tally::default(),
            random: Random::new(1),
            counts: Counts::default(),
            now: 0.0,
        };
        (0..MACHINES).for_each(|machine| shop.groups[GROUP_OF[machine]].idle.push_back(machine));
        shop.await_order();
        shop
    }

    fn await_order(&mut self) {
        self.due[SOURCE] = if self.orders == 0 { NEVER } else { self.now + self.random.exponential(0.3) };
    }

    fn release(&mut self) {
        let mut job = Job { released: self.now, route: PRODUCTS[self.random.below(3)], work: [0.0; _] };
        for (work, &(_, mean)) in job.work.iter_mut().zip(job.route.iter().rev()) {
            *work = self.random.exponential(mean / 2.0) + self.random.exponential(mean / 2.0);
        }
        let id = self.spare.pop().unwrap_or_else(|| {
            self.jobs.push(Job::default());
            self.jobs.len() - 1
        });
        self.jobs[id] = job;
        self.orders -= 1;
        self.await_order();
        self.convey(id);
    }

    fn convey(&mut self, job: usize) {
        self.counts.external += 1;
        self.trips.push_back((self.now + 0.1, job));
        self.due[CONVEYOR] = self.trips[0].0;
    }

    fn deliver(&mut self) {
        let Some((_, job)) = self.trips.pop_front() else { return };
        self.due[CONVEYOR] = self.trips.front().map_or(NEVER, |&(due, _)| due);
        if let Some(&(group, _)) = self.jobs[job].route.first() {
            self.groups[group].waiting.push_back(job);
            self.dispatch(group);
        } else {
            self.counts.external += 1;
            self.flow.record(self.now - self.jobs[job].released);
            self.spare.push(job);
        }
    }

    /// Follows each input of a dispatcher.
    fn dispatch(&mut self, group: usize) {
        self.counts.external += 1;
        let Group { waiting, idle, queue } = &mut self.groups[group];
        let pair = if waiting.is_empty() || idle.is_empty() { None } else { idle.pop_front().zip(waiting.pop_front()) };
        queue.set(self.now, waiting.len() as f64);
        if let Some((machine, id)) = pair {
            self.counts.internal += 1;
            self.counts.external += 1;
            let job = &mut self.jobs[id];
            job.route = &job.route[1..];
            (self.machines[machine].job, self.machines[machine].left) = (id, job.work[job.route.len()]);
            self.resume(machine);
        }
    }

    fn resume(&mut self, id: usize) {
        let machine = &mut self.machines[id];
        let uptime = self.random.exponential(20.0);
        let (next, delay) =
            if uptime < machine.left { (Next::Breakdown, uptime) } else { (Next::Finish, machine.left) };
        machine.next = next;
        machine.left -= delay;
        machine.working.set(self.now, 1.0);
        self.due[id] = self.now + delay;
    }

    fn time_out(&mut self, id: usize) {
        let machine = &mut self.machines[id];
        match machine.next {
            Next::Finish => {
                let job = machine.job;
                machine.working.set(self.now, 0.0);
                self.due[id] = NEVER;
                self.convey(job);
                self.groups[GROUP_OF[id]].idle.push_back(id);
                self.dispatch(GROUP_OF[id]);
            }
            Next::Breakdown => {
                machine.working.set(self.now, 0.0);
                machine.breakdowns += 1;
                machine.next = Next::Repair;
                self.due[id] = self.now + self.random.exponential(1.5);
            }
            Next::Repair => self.resume(id),
        }
    }

    /// Times that are not negative have the order of their bits. With the timer's number in the lowest of those, the
    /// scan is a minimum of integers and has no branches.
    fn earliest(&self) -> usize {
        let keys = (0..).zip(self.due).map(|(timer, due)| due.to_bits() & !15 | timer);
        (keys.fold(u64::MAX, u64::min) & 15) as usize
    }
}

impl Simulation for JobShop {
    fn simulate(&mut self, until: f64) {
        loop {
            let timer = self.earliest();
            if self.due[timer] == NEVER || self.due[timer] > until {
                break;
            }
            self.now = self.due[timer];
            self.counts.internal += 1;
            match timer {
                SOURCE => self.release(),
                CONVEYOR => self.deliver(),
                machine => self.time_out(machine),
            }
        }
    }

    fn outcome(self) -> Outcome {
        let mut statistics = json!({"shipping.flow": self.flow.figures()});
        for (g, group) in self.groups.iter().enumerate() {
            statistics[format!("group[{}].dispatcher.queue", g + 1)] = group.queue.figures(self.now);
            for (number, id) in (1..).zip((0..MACHINES).filter(|&id| GROUP_OF[id] == g)) {
                let name = format!("group[{}].machine[{number}]", g + 1);
                let machine = &self.machines[id];
                statistics[format!("{name}.working")] = machine.working.figures(self.now);
                statistics[format!("{name}.breakdowns")] = json!({"count": machine.breakdowns});
            }
        }
        Outcome { counts: self.counts, time: self.now, statistics }
    }
}
