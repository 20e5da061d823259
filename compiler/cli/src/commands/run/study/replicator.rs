//! From a task to its replication.

use crate::arguments::{Engine, RunFlags};
use crate::commands::run::points::{Points, Runnable};
use crate::commands::run::recorder::Recorder;
use crate::commands::run::{faults, measurement, without_machine_code};
use crate::commands::shell_line;
use crate::output::Refusal;
use crate::render::Renderer;
use compsim_codegen::{CodegenError, Compiled};
use compsim_runtime::fault::{FaultCode, RunFault};
use compsim_runtime::run::{Control, Ending};
use compsim_study::{Failure, Replication, Setup, Task};
use std::sync::OnceLock;

/// The flags that a single replication does without. All but the last two have a value.
const OF_A_STUDY: [&str; 13] = [
    "--replications",
    "--sweep",
    "--compare",
    "--precision",
    "--max-replications",
    "--jobs",
    "-j",
    "--out",
    "-o",
    "--shard",
    "--format",
    "--resume",
    "--force",
];

pub struct Replicator<'a> {
    points: &'a Points<'a>,
    pub shared: Shared<'a>,
}

/// What the threads work with.
pub struct Shared<'a> {
    pub setup: &'a Setup,
    engine: Engine,
    /// Each point is compiled by the first thread that gets to it.
    points: Vec<(Runnable<'a>, OnceLock<Result<Compiled<'a>, CodegenError>>)>,
}

/// A replication whose fault has yet to be put into words.
pub struct Finished(Replication, Option<RunFault>);

impl<'a> Shared<'a> {
    pub fn compiled(&self, point: usize) -> Result<Option<&Compiled<'a>>, Refusal> {
        let (runnable, compiled) = &self.points[point];
        let compile = || {
            let mut compiled = compsim_codegen::compile(runnable.program, runnable.constants)?;
            compiled.fuse_ahead(runnable.network);
            Ok(compiled)
        };
        let compiled = (self.engine == Engine::Jit).then(|| compiled.get_or_init(compile).as_ref());
        compiled.transpose().map_err(|error| without_machine_code(error.clone()))
    }

    /// `None` if it was interrupted.
    pub fn run(&self, task: Task, control: &Control) -> Result<Option<Finished>, Refusal> {
        let runnable = self.points[task.point].0;
        let prefix = format!("{}: ", self.name(task));
        let recorded =
            Recorder::new(runnable, control, None, Some(&prefix)).run(self.compiled(task.point)?, task.number - 1);
        let replication = measurement::replication(runnable, task, &recorded.outcome, recorded.readings);
        Ok(match recorded.outcome.ending {
            Ending::Interrupted => None,
            Ending::Fault(found) => {
                (found.fault.code != FaultCode::Interrupted).then_some(Finished(replication, Some(found)))
            }
            _ => Some(Finished(replication, None)),
        })
    }

    /// Such as `replication 3 with gap = 2`.
    fn name(&self, Task { point, number }: Task) -> String {
        let label = self.setup.label(point, |_| true);
        format!("replication {number}{}{label}", if label.is_empty() { "" } else { " with " })
    }
}

impl<'a> Replicator<'a> {
    pub fn new(points: &'a Points<'a>, flags: &RunFlags, setup: &'a Setup) -> Self {
        let runnables = points.all.iter().map(|point| (point.runnable(), OnceLock::new()));
        Replicator { points, shared: Shared { setup, engine: flags.engine, points: runnables.collect() } }
    }

    pub fn describe(&self, Finished(replication, fault): Finished) -> Replication {
        let (Some(fault), task) = (fault, replication.task) else { return replication };
        let (mut diagnostic, keys) = faults::diagnostic(&fault, &self.points.all[task.point].simulation);
        let command = self.command(task);
        diagnostic.message = format!("{}, {}", self.shared.name(task), diagnostic.message);
        diagnostic.notes.push(format!("to reproduce it: {command}"));
        let mut report = Renderer::new(Some(&self.points.sources.db), false).render(&diagnostic);
        let keys = keys.into_iter().chain([("replication", task.number.into()), ("command", command.into())]);
        report.json.extend(keys.map(|(key, value)| (key.to_owned(), value)));
        Replication { failure: Some(Box::new(Failure { text: report.text, diagnostic: report.json })), ..replication }
    }

    /// This process's own command, narrowed down to one replication.
    fn command(&self, task: Task) -> String {
        let mut given = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
        let mut words = Vec::new();
        while let Some(word) = given.next() {
            let is_joined =
                |flag: &str| word.strip_prefix(flag).is_some_and(|rest| flag.len() == 2 || rest.starts_with('='));
            match OF_A_STUDY.iter().position(|flag| word == *flag) {
                Some(index) if index + 2 < OF_A_STUDY.len() => drop(given.next()),
                None if !OF_A_STUDY.into_iter().any(is_joined) => words.push(word),
                _ => {}
            }
        }
        let choices = self.shared.setup.parameters(task.point).flat_map(|(axis, value)| {
            [if axis.is_comparison { "--use" } else { "--set" }.to_owned(), format!("{}={value}", axis.name)]
        });
        let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
        words.splice(end..end, choices.chain(["--replication".to_owned(), task.number.to_string()]));
        shell_line(&words)
    }
}
