//! PHOLD, with the events of all processes in one calendar.

use super::calendar::Calendar;
use crate::child::random::Random;
use crate::child::{Counts, Outcome, Simulation};
use serde_json::json;

const STRIDES: [u64; 4] = [7919, 104_729, 1_299_709, 15_485_863];

pub struct Phold {
    neighbours: Vec<[u32; 4]>,
    events: Calendar<Event>,
    random: Random,
    counts: Counts,
    now: f64,
}

struct Event {
    receiver: u32,
    hops: u32,
}

impl Phold {
    pub fn new(processes: u32) -> Phold {
        let n = u64::from(processes);
        let neighbour = |i: u64, k: usize| {
            let j = (i * STRIDES[k] + k as u64 + 1) % n;
            (if j == i { (i + 1) % n } else { j }) as u32
        };
        let mut phold = Phold {
            neighbours: (0..n).map(|i| std::array::from_fn(|k| neighbour(i, k))).collect(),
            events: Calendar::new((0..processes).map(|receiver| Event { receiver, hops: 0 }), processes.into()),
            random: Random::new(1),
            counts: Counts::default(),
            now: 0.0,
        };
        (0..processes).for_each(|id| phold.forward(id, 0.0));
        phold
    }

    #[inline]
    fn forward(&mut self, id: u32, now: f64) {
        let event = self.events.item(id);
        event.receiver = self.neighbours[event.receiver as usize][self.random.below(4)];
        self.events.schedule(id, now + 0.1 + self.random.exponential(0.9));
    }
}

impl Simulation for Phold {
    fn simulate(&mut self, until: f64) {
        while let Some((now, id)) = self.events.pop().filter(|&(due, _)| due <= until) {
            self.counts.internal += 1;
            self.counts.external += 1;
            self.events.item(id).hops += 1;
            self.forward(id, now);
        }
        self.now = until;
    }

    fn outcome(self) -> Outcome {
        Outcome { counts: self.counts, time: self.now, statistics: json!({}) }
    }
}
