//! DEVStone, flattened beforehand. Every delay is zero, so the stones that got input are the next step's due ones.

use crate::child::{Counts, Outcome, Simulation};
use crate::model::Kind;
use serde_json::json;
use std::ops::Range;

const SEED: u32 = 0;

pub struct DevStone {
    stones: Vec<Stone>,
    receivers: Vec<u32>,
    counts: Counts,
}

#[derive(Clone, Default)]
struct Stone {
    /// Its part of all receivers.
    receivers: Range<u32>,
    /// The size of its bag, which is all that a stone reads.
    inputs: u32,
    is_due: bool,
    events: u64,
}

/// The couplings between stones, by their numbers.
struct Network {
    stones: u32,
    couplings: Vec<(u32, u32)>,
}

impl DevStone {
    pub fn new(kind: Kind, width: u32, depth: u32) -> DevStone {
        let mut network = Network { stones: SEED + 1, couplings: Vec::new() };
        let mut feeders = SEED..SEED + 1;
        for _ in 1..depth {
            match kind {
                Kind::HOmod => feeders = network.add_triangle(feeders, width - 1),
                // What sets HO apart from HI leads to no stone.
                Kind::LI | Kind::HI | Kind::HO => network.add_row(width - 1, kind != Kind::LI),
            }
        }
        network.add_row(1, false);

        network.couplings.sort();
        let mut stones = vec![Stone::default(); network.stones as usize];
        let mut end = 0;
        for group in network.couplings.chunk_by(|a, b| a.0 == b.0) {
            stones[group[0].0 as usize].receivers = end..end + group.len() as u32;
            end += group.len() as u32;
        }
        let receivers = network.couplings.iter().map(|&(_, receiver)| receiver).collect();
        DevStone { stones, receivers, counts: Counts::default() }
    }
}

impl Network {
    fn add(&mut self, count: u32) -> Range<u32> {
        self.stones += count;
        self.stones - count..self.stones
    }

    fn connect_all(&mut self, senders: Range<u32>, receivers: Range<u32>) {
        self.couplings.extend(senders.flat_map(|sender| receivers.clone().map(move |receiver| (sender, receiver))));
    }

    fn add_row(&mut self, length: u32, is_chained: bool) {
        let row = self.add(length);
        self.connect_all(SEED..SEED + 1, row.clone());
        if is_chained {
            self.couplings.extend(row.clone().zip(row.skip(1)));
        }
    }

    /// Gives the heads, which feed the next level.
    fn add_triangle(&mut self, feeders: Range<u32>, length: u32) -> Range<u32> {
        let heads = self.add(length);
        self.connect_all(feeders.clone(), heads.clone());
        let mut above = heads.clone();
        for size in (1..=length).rev() {
            let row = self.add(size);
            self.connect_all(feeders.clone(), row.start..row.start + 1);
            if size == length {
                self.connect_all(row.clone(), heads.clone());
            } else {
                self.couplings.extend(row.clone().zip(above.skip(1)));
            }
            above = row;
        }
        heads
    }
}

impl Simulation for DevStone {
    fn simulate(&mut self, _until: f64) {
        let stones = &mut self.stones[..];
        let mut counts = self.counts;
        let mut due = vec![SEED];
        let mut reached = Vec::new();
        while !due.is_empty() {
            for &sender in &due {
                let stone = &mut stones[sender as usize];
                let Range { start, end } = stone.receivers;
                stone.is_due = false;
                counts.internal += 1;
                for &receiver in &self.receivers[start as usize..end as usize] {
                    let inputs = &mut stones[receiver as usize].inputs;
                    if *inputs == 0 {
                        reached.push(receiver);
                    }
                    *inputs += 1;
                }
            }
            for &receiver in &reached {
                let stone = &mut stones[receiver as usize];
                stone.events += u64::from(std::mem::take(&mut stone.inputs));
                stone.is_due = true;
                counts.external += 1;
            }
            std::mem::swap(&mut due, &mut reached);
            reached.clear();
        }
        self.counts = counts;
    }

    fn outcome(self) -> Outcome {
        Outcome { counts: self.counts, time: 0.0, statistics: json!({}) }
    }
}
