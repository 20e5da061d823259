//! What a study has given.

use crate::diagnostic::Diagnostic;
use crate::run::Seconds;
use crate::text::{counted, figure};
use compsim_check::Code;
use compsim_project::Refusal;
use compsim_study::{Study, Summary};
use std::path::PathBuf;

pub struct StudyResults {
    study: Study,
    /// The files in the study's folder: the report's first, and the journal's last. A shard has only its journal.
    pub written: Vec<PathBuf>,
    /// There are none if no replication was going to be run.
    pub seconds: Option<Seconds>,
    /// What went wrong beside the replications. Their faults are in the summary.
    pub diagnostics: Vec<Diagnostic>,
}

impl StudyResults {
    pub(super) fn new(study: Study) -> StudyResults {
        StudyResults { study, written: Vec::new(), seconds: None, diagnostics: Vec::new() }
    }

    /// The estimates of each point, and the comparisons.
    pub fn summary(&self) -> Summary<'_> {
        Summary::of(&self.study)
    }

    /// How many replications are known to be due still.
    pub fn missing(&self) -> u64 {
        self.study.missing()
    }

    /// A warning for each figure of a complete study that is less precise than was asked for.
    pub fn shortfalls(&self) -> impl Iterator<Item = Diagnostic> {
        let study = &self.study;
        let is_sound = |&point: &usize| study.counted(point).all(|replication| replication.failure.is_none());
        let points = (0..study.plan.setup.points.len()).filter(is_sound);
        let points = points.take(if self.missing() == 0 { usize::MAX } else { 0 });
        points.flat_map(move |point| {
            study.shortfalls(point).map(move |(key, reached, asked)| {
                let label = study.plan.setup.label(point, |_| true);
                let with = if label.is_empty() { "" } else { " with " };
                let within = |reached: f64| format!("is within {}%", figure(100.0 * reached));
                let state = reached.map_or("has no interval".to_owned(), within);
                let count = counted(study.counted(point).count(), "replication");
                let message = format!(
                    "`{key}`{with}{label} {state} after {count}, where {}% was asked for",
                    figure(100.0 * asked)
                );
                let help = "make the runs longer, or raise `--max-replications`";
                Refusal::warning(Code::PrecisionNotReached, message).help(help).into()
            })
        })
    }
}
