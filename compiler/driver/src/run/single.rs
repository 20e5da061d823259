//! One whole run, with its trace and its log.

use super::{Recorder, Results, Run, Trace};
use crate::diagnostic::Result;
use crate::prepare::Prepared;
use crate::watch::{Progress, Watch};
use compsim_runtime::run::Control;
use compsim_runtime::time::{INFINITY, Ticks};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

impl Prepared {
    /// Runs from the start to the end, and tells the watch of the log. A fault is among the results' diagnostics.
    pub fn run(&self, trace: Option<&Path>, watch: &Watch) -> Result<Results> {
        let mut trace = trace.map(|path| Trace::create(path, self, false)).transpose()?;
        let (mut results, finished) = self.supervise(watch, |control| {
            let mut recorder =
                Recorder { prepared: self, control, trace: trace.as_mut(), log: Some((watch, &String::new)) };
            let results = Run::whole(self, &self.instance.options, control, &mut recorder).results();
            (results, trace.map(|trace| trace.finish(&self.job.top_name)).transpose())
        });
        results.diagnostics.extend(finished.err().map(Into::into));
        Ok(results)
    }

    /// Lets `work` make one run of this network, and tells its progress.
    pub(crate) fn supervise<R>(&self, watch: &Watch, work: impl FnOnce(&Control) -> R) -> R {
        let until = Some(self.instance.options.until).filter(|&until| until != INFINITY);
        let progress = |controls: &[Control]| {
            Some(Progress::Run {
                time: self.units(controls[0].time.load(Relaxed)),
                until: until.map(|until| self.units(until)),
                transitions: controls[0].transitions.load(Relaxed),
            })
        };
        watch.supervise(1, progress, |controls| work(&controls[0]))
    }

    pub(crate) fn units(&self, ticks: Ticks) -> f64 {
        ticks as f64 / self.program().resolution.0 as f64
    }
}
