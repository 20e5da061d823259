//! From a task to its replication.

use super::points::Points;
use crate::diagnostic::Result;
use crate::prepare::Prepared;
use crate::run::{Recorder, Run};
use crate::text::shell_line;
use crate::watch::Watch;
use compsim_check::Wish;
use compsim_elaborate::{design_at, has_exceptions};
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::run::{Control, RunOptions};
use compsim_study::{Failure, Replication, Setup, Task};

/// All threads share it.
pub struct Replicator<'a> {
    points: &'a Points,
    pub setup: &'a Setup,
    command: Option<&'a [String]>,
    pub watch: &'a Watch,
}

/// The point that a thread has worked on last. Tasks come point by point, so it is mostly the next one's too.
pub type LastPoint = Option<(usize, Prepared)>;

impl Prepared {
    /// Replications count from 1.
    pub(crate) fn options_of(&self, replication: u64) -> RunOptions {
        RunOptions { replication: replication - 1, ..self.instance.options.clone() }
    }
}

impl<'a> Replicator<'a> {
    pub fn new(points: &'a Points, setup: &'a Setup, command: Option<&'a [String]>, watch: &'a Watch) -> Self {
        Replicator { points, setup, command, watch }
    }

    /// `None` if it was interrupted.
    pub fn run(&self, task: Task, last: &mut LastPoint, control: &Control) -> Result<Option<Replication>> {
        // The last network goes before the next one comes, since both may be large.
        let same = last.take().filter(|(point, _)| *point == task.point);
        let (_, prepared) = last.insert(match same {
            Some(same) => same,
            None => (task.point, self.points.prepared(task.point)?),
        });
        let prefix = || format!("{}: ", self.name(task));
        let mut recorder = Recorder { prepared, control, trace: None, log: Some((self.watch, &prefix)) };
        let run = Run::whole(prepared, &prepared.options_of(task.number), control, &mut recorder);
        Ok(match run.fault() {
            _ if run.is_interrupted() => None,
            Some(found) if found.fault.code == FaultCode::Interrupted => None,
            Some(found) => {
                Some(Replication { failure: Some(self.failure(task, prepared, found)), ..run.replication(task) })
            }
            None => Some(run.replication(task)),
        })
    }

    /// Such as `replication 3 with gap = 2`.
    fn name(&self, Task { point, number }: Task) -> String {
        let label = self.setup.label(point, |_| true);
        format!("replication {number}{}{label}", if label.is_empty() { "" } else { " with " })
    }

    fn failure(&self, task: Task, prepared: &Prepared, fault: &RunFault) -> Box<Failure> {
        let mut diagnostic = prepared.describe(fault).reproducible(task.number, self.command(task));
        diagnostic.message = format!("{}, {}", self.name(task), diagnostic.message);
        Box::new(Failure { text: diagnostic.to_string(), diagnostic: diagnostic.to_json() })
    }

    /// The caller's command, narrowed down to one replication.
    fn command(&self, task: Task) -> Option<String> {
        let mut words = self.command?.to_vec();
        let mut added = point_flags(&self.points.job.checked.design, &self.setup.points[task.point].position);
        added.extend(["--replication".to_owned(), task.number.to_string()]);
        let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
        words.splice(end..end, added);
        Some(shell_line(&words))
    }
}

/// The flags that choose one point of a design.
pub fn point_flags(design: &compsim_check::Design, position: &[usize]) -> Vec<String> {
    let point = design_at(design, position);
    // The later flag counts, so all wishes are said again unless the axes' values simply come last.
    let [settings, choices] =
        if has_exceptions(design) { [0, 0] } else { [design.settings.len(), design.choices.len()] };
    let settings = point.settings[settings..].iter().map(|wish| ("--set", wish));
    let choices = point.choices[choices..].iter().map(|wish| ("--use", wish));
    let words = |(flag, wish): (&str, &Wish)| [flag.to_owned(), format!("{}={}", wish.target, wish.value)];
    settings.chain(choices).flat_map(words).collect()
}
