//! `compsim run` of a study, and `compsim merge`.

use super::files::names;
use crate::arguments::{Format, Merge, RunFlags};
use crate::output::{Output, Status};
use crate::progress::WATCH;
use crate::{link, tables};
use compsim_driver::text::counted;
use compsim_driver::{Cluster, Code, Experiment, Model, Refusal, Result, StudyOptions, StudyResults};

/// Of faults and of warnings in a terminal. JSON has them all.
const MOST_SHOWN: usize = 3;

/// The flags that a single replication does without: those with a value, and those without.
const STUDY_FLAGS: [&str; 11] = [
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
];
const STUDY_SWITCHES: [&str; 2] = ["--resume", "--force"];

pub fn run(
    model: &Model,
    experiment: &Experiment,
    flags: &RunFlags,
    cluster: Option<Cluster>,
    output: &mut Output,
) -> Result<()> {
    if flags.shuffle_ties.is_some() {
        let refusal = Refusal::new("`--shuffle-ties` repeats a single run, and this is a study");
        return Err(refusal.help("name the component with `--top`, or one run with `--replication`").into());
    }
    let study = model.study(experiment)?;
    output.diagnose(study.warnings());
    if cluster.is_none() && flags.study.shard.is_none() {
        link::require_single_process()?;
    }
    if flags.states {
        let warning = Refusal::warning(Code::IgnoredOption, "`--states` has no effect on a study");
        output.diagnose(&[warning.help("`--replication 1` runs one replication by itself").into()]);
    }
    let options = StudyOptions {
        jobs: flags.study.jobs.map(usize::from),
        folder: flags.study.out.clone(),
        resume: flags.study.resume,
        force: flags.study.force,
        shard: flags.study.shard,
        trace: flags.trace.clone(),
        cluster,
        command: Some(command_of_one_run()),
    };
    let results = study.run(options, &WATCH)?;
    if output.is_muted {
        return Ok(());
    }
    if let Some(seconds) = results.seconds {
        present(&results, flags.all, output);
        output.set("seconds", seconds.to_json());
    }
    output.diagnose(&results.diagnostics);
    if results.missing() > 0 && !results.diagnostics.iter().any(|diagnostic| diagnostic.is_error()) {
        let advice = match flags.study.out {
            Some(_) => "`--resume` completes the study",
            None => "with `--out`, a study can be resumed",
        };
        if results.seconds.is_some() {
            output.remark(&format!("Interrupted with {} to go; {advice}.", counted(results.missing(), "replication")));
        }
        output.raise(Status::Interrupted);
    }
    Ok(())
}

/// This process's own command, without all that makes it a study.
fn command_of_one_run() -> Vec<String> {
    let mut given = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let mut words = Vec::new();
    while let Some(word) = given.next() {
        let has_value =
            |flag: &str| word.strip_prefix(flag).is_some_and(|rest| flag.len() == 2 || rest.starts_with('='));
        if STUDY_FLAGS.contains(&word.as_str()) {
            given.next();
        } else if !STUDY_SWITCHES.contains(&word.as_str()) && !STUDY_FLAGS.into_iter().any(has_value) {
            words.push(word);
        }
    }
    words
}

pub fn merge(arguments: &Merge, output: &mut Output) -> Result<()> {
    let ((Some(destination), _) | (None, [destination])) = (&arguments.output, &arguments.folders[..]) else {
        return Err(Refusal::new("there are several folders").help("name the one for the results with `-o`").into());
    };
    present(&compsim_driver::merge(&arguments.folders, destination, arguments.force, &WATCH)?, false, output);
    Ok(())
}

fn present(results: &StudyResults, lists_all: bool, output: &mut Output) {
    let summary = results.summary();
    let most = match output.format {
        Format::Json => {
            output.set_all(summary.to_json());
            output.set("written", names(&results.written));
            usize::MAX
        }
        Format::Text => {
            output.print(&tables::study::summary(&summary, &results.written, lists_all));
            MOST_SHOWN
        }
    };
    let failures: Vec<_> = summary.points.iter().flat_map(|point| &point.failures).collect();
    failures.iter().take(most).for_each(|failure| output.add_failure(failure));
    if !failures.is_empty() {
        let count = counted(failures.len(), "replication");
        output.remark(&format!("The estimates leave out {count} with a fault, and so may be biased."));
    }
    output.diagnose(&results.shortfalls().take(most).collect::<Vec<_>>());
}
