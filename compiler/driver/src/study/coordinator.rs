//! Handing out a study's tasks, and keeping their results.

use super::cluster::Cluster;
use super::folder::Folder;
use super::pool::{self, Foreman};
use super::replicator::Replicator;
use crate::diagnostic::Result;
use crate::watch::Progress;
use compsim_study::{Replication, Study, Task};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub struct Coordinator<'a> {
    study: &'a mut Study,
    folder: Option<&'a mut Folder>,
    cluster: Option<&'a mut Cluster>,
    /// For the progress bar: the replications that this process has taken in, and those that are missing.
    counts: Arc<[AtomicU64; 2]>,
}

impl<'a> Coordinator<'a> {
    pub fn new(study: &'a mut Study, folder: Option<&'a mut Folder>, cluster: Option<&'a mut Cluster>) -> Self {
        Coordinator { study, folder, cluster, counts: Arc::default() }
    }

    pub fn work(mut self, replicator: &Replicator, jobs: usize) -> Result<()> {
        let counts = self.counts.clone();
        let progress = move |_: &[_]| {
            Some(Progress::Replications { done: counts[0].load(Relaxed), missing: counts[1].load(Relaxed) })
        };
        replicator.watch.supervise(jobs, progress, |controls| pool::work(replicator, controls, &mut self))
    }
}

impl Foreman for Coordinator<'_> {
    fn is_in_cluster(&self) -> bool {
        self.cluster.is_some()
    }

    fn attend(&mut self) -> Result<bool> {
        let results = self.cluster.as_mut().map(|cluster| cluster.collect(&self.study.plan.setup)).transpose()?;
        results.into_iter().flatten().try_for_each(|replication| self.accept(replication))?;
        if let Some(cluster) = &mut self.cluster {
            cluster.hand_out(|| self.study.next_task());
        }
        self.counts[1].store(self.study.missing(), Relaxed);
        Ok(self.study.missing() > 0 && !self.cluster.as_ref().is_some_and(|cluster| cluster.has_lost_work()))
    }

    fn next_task(&mut self) -> Option<Task> {
        self.study.next_task()
    }

    fn accept(&mut self, replication: Replication) -> Result<()> {
        let appended = self.folder.as_mut().map_or(Ok(()), |folder| folder.append(&replication));
        self.study.add(replication);
        self.counts[0].fetch_add(1, Relaxed);
        Ok(appended?)
    }
}
