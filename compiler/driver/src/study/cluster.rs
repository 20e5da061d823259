//! A study on the ranks of a cluster. Each sets the model up by itself. Rank 0 hands out tasks, and runs some too.

use super::pool::{self, Foreman};
use super::replicator::Replicator;
use crate::diagnostic::{Diagnostic, Result};
use compsim_check::Code;
use compsim_project::Refusal;
use compsim_study::{Replication, Setup, Task};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::time::Duration;

const LEADER: usize = 0;

/// Carries bytes between the ranks, each pair's in order.
pub trait Link {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    fn send(&self, rank: usize, bytes: &[u8]);
    /// A message that has arrived, with its sender. It does not wait for one.
    fn poll(&self) -> Option<(usize, Vec<u8>)>;
}

#[derive(Serialize, Deserialize)]
enum Message {
    Ready {
        jobs: usize,
        setup: Box<Setup>,
    },
    Run(Task),
    Done(Replication),
    /// The last that a rank sends. Each waits for the other's, so that no message is left on its way.
    Farewell,
}

/// What this rank knows of another.
#[derive(Clone, Copy, Default)]
struct Peer {
    jobs: usize,
    under_way: usize,
    has_left: bool,
}

/// This process as one of several ranks. Dropping it waits until the leader and this rank have said farewell.
pub struct Cluster {
    link: Box<dyn Link>,
    peers: Vec<Peer>,
    /// From the leader, and not yet begun.
    tasks: VecDeque<Task>,
}

impl Cluster {
    /// Join before the model is loaded, so that the leader learns of a rank that fails to load it.
    pub fn join(link: Box<dyn Link>) -> Cluster {
        Cluster { peers: vec![Peer::default(); link.size()], link, tasks: VecDeque::new() }
    }

    pub fn is_leader(&self) -> bool {
        self.link.rank() == LEADER
    }

    fn send(&self, rank: usize, message: &Message) {
        self.link.send(rank, &serde_json::to_vec(message).unwrap_or_default());
    }

    /// A message that cannot be read is from another version of compsim, and counts as its farewell.
    fn receive(&mut self) -> Option<(usize, Message)> {
        let (rank, bytes) = self.link.poll()?;
        let message = serde_json::from_slice(&bytes).unwrap_or(Message::Farewell);
        self.peers[rank].has_left |= matches!(message, Message::Farewell);
        Some((rank, message))
    }

    /// Runs the leader's tasks until it has no more.
    pub(super) fn serve(&mut self, replicator: &Replicator, jobs: usize) -> Result<()> {
        self.send(LEADER, &Message::Ready { jobs, setup: Box::new(replicator.setup.clone()) });
        replicator.watch.supervise(jobs, |_| None, |controls| pool::work(replicator, controls, self))
    }

    /// The results that have come in.
    pub(super) fn collect(&mut self, own: &Setup) -> Result<Vec<Replication>> {
        let mut results = Vec::new();
        while let Some((rank, message)) = self.receive() {
            match message {
                Message::Ready { jobs, setup } => {
                    if let Some(difference) = own.difference(&setup) {
                        let refusal = Refusal::new(format!("rank {rank} has {difference} than rank {LEADER}"));
                        return Err(refusal.help("give every node the same program, files and flags").into());
                    }
                    self.peers[rank].jobs = jobs;
                }
                Message::Done(replication) => {
                    self.peers[rank].under_way -= 1;
                    results.push(replication);
                }
                Message::Run(_) | Message::Farewell => {}
            }
        }
        Ok(results)
    }

    pub(super) fn hand_out(&mut self, mut next_task: impl FnMut() -> Option<Task>) {
        for rank in 0..self.peers.len() {
            while !self.peers[rank].has_left && self.peers[rank].under_way < self.peers[rank].jobs {
                let Some(task) = next_task() else { return };
                self.send(rank, &Message::Run(task));
                self.peers[rank].under_way += 1;
            }
        }
    }

    /// Whether a rank was interrupted, which interrupts the study.
    pub(super) fn has_lost_work(&self) -> bool {
        self.peers.iter().any(|peer| peer.has_left && peer.under_way > 0)
    }

    /// A warning for each rank that left before it was ready.
    pub(super) fn absentees(&self) -> impl Iterator<Item = Diagnostic> {
        let ranks = (0..self.peers.len()).filter(|&rank| self.peers[rank].has_left && self.peers[rank].jobs == 0);
        ranks.map(|rank| {
            let message = format!("rank {rank} could not set the model up, and did nothing");
            let help = "every node needs the model's files under the same paths";
            Refusal::warning(Code::IgnoredOption, message).help(help).into()
        })
    }
}

impl Foreman for Cluster {
    fn is_in_cluster(&self) -> bool {
        true
    }

    fn attend(&mut self) -> Result<bool> {
        while let Some((_, Message::Run(task))) = self.receive() {
            self.tasks.push_back(task);
        }
        Ok(!self.peers[LEADER].has_left)
    }

    fn next_task(&mut self) -> Option<Task> {
        self.tasks.pop_front()
    }

    fn accept(&mut self, replication: Replication) -> Result<()> {
        self.send(LEADER, &Message::Done(replication));
        Ok(())
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let partners = if self.is_leader() { 1..self.peers.len() } else { 0..1 };
        partners.clone().for_each(|rank| self.send(rank, &Message::Farewell));
        while self.peers[partners.clone()].iter().any(|peer| !peer.has_left) {
            if self.receive().is_none() {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
