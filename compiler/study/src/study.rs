//! The replications that are done, and those that are due.

use crate::estimate::Estimate;
use crate::plan::Plan;
use crate::replication::{Replication, Task};
use std::collections::{BTreeMap, BTreeSet};

/// One of `count` shares of a study. Shard 0 is shard `count`, so that they can be numbered from 0 or from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };
}

struct Progress {
    done: BTreeMap<u64, Replication>,
    /// The replications up to this number count. A precision raises it in rounds, each when the last is complete.
    wanted: u64,
    /// How many of those are not done, in this shard.
    missing: u64,
    /// The last number that was handed out or passed over.
    cursor: u64,
}

pub struct Study {
    pub plan: Plan,
    shard: Shard,
    points: Vec<Progress>,
    /// The points that may have tasks to hand out.
    open: BTreeSet<usize>,
}

impl Study {
    pub fn new(plan: Plan, shard: Shard) -> Study {
        let points =
            plan.setup.points.iter().map(|_| Progress { done: BTreeMap::new(), wanted: 0, missing: 0, cursor: 0 });
        let mut study = Study { points: points.collect(), plan, shard, open: BTreeSet::new() };
        (0..study.points.len()).for_each(|point| study.want(point, study.plan.effort.replications));
        study
    }

    /// Where a task stands among those of all shards, counted so that each shard gets its part of every point.
    fn rank(&self, Task { point, number }: Task) -> u128 {
        point as u128 * u128::from(self.plan.effort.replications) + u128::from(number)
    }

    fn is_own(&self, task: Task) -> bool {
        let Shard { index, count } = self.shard;
        self.rank(task) % u128::from(count) == u128::from(index % count)
    }

    fn want(&mut self, point: usize, wanted: u64) {
        let Shard { index, count } = self.shard;
        let before = self.points[point].wanted;
        let own_up_to =
            |number| (self.rank(Task { point, number }) + u128::from(count - index % count)) / u128::from(count);
        let done = self.points[point].done.range(before + 1..).take_while(|(number, _)| **number <= wanted);
        let missing = (own_up_to(wanted) - own_up_to(before)) as u64
            - done.filter(|(_, done)| self.is_own(done.task)).count() as u64;
        (self.points[point].wanted, self.points[point].missing) = (wanted, missing);
        self.open.insert(point);
    }

    /// Gives whether the replication was new.
    pub fn add(&mut self, replication: Replication) -> bool {
        let task @ Task { point, number } = replication.task;
        let is_own = self.is_own(replication.task);
        let progress = &mut self.points[task.point];
        let is_new = progress.done.insert(number, replication).is_none();
        if is_new && is_own && number <= progress.wanted {
            progress.missing -= 1;
            while let Some(more) = (self.points[point].missing == 0).then(|| self.next_round(point)).flatten() {
                self.want(point, more);
            }
        }
        is_new
    }

    /// The size that the point should grow to, if it falls short of a precision. After a fault it stays as it is.
    fn next_round(&self, point: usize) -> Option<u64> {
        let size = self.points[point].wanted;
        let most = self.plan.effort.max_replications;
        if size >= most
            || self.plan.effort.precisions.is_empty()
            || self.counted(point).any(|done| done.failure.is_some())
        {
            return None;
        }
        let worst =
            self.shortfalls(point).map(|(_, reached, share)| reached.map_or(f64::INFINITY, |reached| reached / share));
        // An interval narrows with the root of the size. The first estimates are rough, so a round at most doubles it.
        let excess = worst.reduce(f64::max)?;
        let needed = (size as f64 * (excess * excess)).ceil() as u64;
        Some(needed.clamp(size + size.div_ceil(10), size.saturating_mul(2)).min(most))
    }

    /// The figures of a point that are less precise than was asked: each key, its precision, and the one asked for.
    pub fn shortfalls(&self, point: usize) -> impl Iterator<Item = (&str, Option<f64>, f64)> {
        self.plan.setup.points[point].figures.iter().enumerate().filter_map(move |(index, key)| {
            let asked = self.plan.effort.precisions.iter().rfind(|precision| precision.applies_to(key))?.share;
            let reached = Estimate::of(self.sound(point).filter_map(|done| done.figures[index])).precision();
            reached.is_none_or(|reached| reached > asked).then_some((key.as_str(), reached, asked))
        })
    }

    /// One that has not been handed out. There may be more once those that are under way have been added.
    pub fn next_task(&mut self) -> Option<Task> {
        loop {
            let point = *self.open.first()?;
            let progress = &mut self.points[point];
            if progress.cursor == progress.wanted {
                self.open.remove(&point);
                continue;
            }
            progress.cursor += 1;
            let task = Task { point, number: progress.cursor };
            if !progress.done.contains_key(&task.number) && self.is_own(task) {
                return Some(task);
            }
        }
    }

    /// How many replications are known to be due.
    pub fn missing(&self) -> u64 {
        self.points.iter().fold(0, |sum, point| sum.saturating_add(point.missing))
    }

    /// Also those beyond the present effort, in order.
    pub fn all(&self) -> impl Iterator<Item = &Replication> {
        self.points.iter().flat_map(|point| point.done.values())
    }

    /// Those of a point that are done and wanted, in order.
    pub fn counted(&self, point: usize) -> impl Iterator<Item = &Replication> + Clone {
        self.points[point].done.range(..=self.points[point].wanted).map(|(_, done)| done)
    }

    /// Those that count and ended without a fault.
    pub fn sound(&self, point: usize) -> impl Iterator<Item = &Replication> + Clone {
        self.counted(point).filter(|done| done.failure.is_none())
    }
}
