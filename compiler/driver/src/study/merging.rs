//! Joining the shards of a study.

use super::folder::{Folder, journals_in, read_journal, used_replications};
use super::results::StudyResults;
use crate::diagnostic::Result;
use crate::text::counted;
use crate::watch::Watch;
use compsim_project::Refusal;
use compsim_study::{Plan, Replication, Shard, Study};
use std::path::{Path, PathBuf};

/// Writes the results to `destination`. With `force`, another study there may be replaced.
pub fn merge(folders: &[PathBuf], destination: &Path, force: bool, watch: &Watch) -> Result<StudyResults> {
    let mut journals = Vec::new();
    for folder in folders {
        let paths = journals_in(folder)?;
        if paths.is_empty() {
            let refusal = Refusal::new(format!("`{}` holds no study", folder.display()));
            return Err(refusal.help("name the folders that `--out` named").into());
        }
        for path in paths {
            journals.push((read_journal(&path, watch)?, path));
        }
    }
    journals.sort_by_key(|(journal, _)| std::cmp::Reverse(journal.plan.effort.replications));
    let (largest, first) = journals.first().ok_or_else(|| Refusal::new("there is no folder to merge"))?;
    let plan = largest.plan.clone();
    for (journal, path) in &journals {
        if let Some(difference) = plan.setup.difference(&journal.plan.setup) {
            let refusal = Refusal::new(format!("`{}` has {difference} than `{}`", path.display(), first.display()));
            return Err(refusal
                .help("only the shards of one study can be merged; move the other's journals away")
                .into());
        }
    }
    let (mut folder, kept) = Folder::claim(destination, None, &plan.setup, force, watch)?;
    let mut efforts: Vec<_> =
        journals.iter().map(|(it, _)| it.plan.effort.clone()).chain(folder.efforts.clone()).collect();
    efforts.dedup();
    let mut replications: Vec<_> = journals.into_iter().flat_map(|(it, _)| it.replications).chain(kept).collect();
    // Of two with one number the later counts, and one that has hit a limit may have been tried again since.
    replications.sort_by_key(|replication: &Replication| !replication.has_hit_a_limit());
    let study_with = |effort| {
        let mut study = Study::new(Plan { effort, ..plan.clone() }, Shard::WHOLE);
        replications.iter().for_each(|replication| _ = study.add(replication.clone()));
        study
    };
    let mut study = study_with(plan.effort.clone());
    if study.missing() > 0 {
        let refusal = Refusal::new(format!("the study lacks {}", counted(study.missing(), "replication")));
        if folder.has_files_in_the_way() {
            return Err(refusal.help("merge all shards; until then, nothing in the folder is replaced").into());
        }
        folder.rewrite_journal(&study)?;
        let help = format!("merge all shards, or run the rest with `--out {} --resume`", destination.display());
        return Err(refusal.help(help).into());
    }
    // A precision may have taken the study further than its shards, and the destination may hold a larger one.
    for other in efforts.into_iter().filter(|effort| *effort != plan.effort).map(study_with) {
        if other.missing() == 0 && used_replications(&other) > used_replications(&study) {
            study = other;
        }
    }
    folder.tell_of_unused(&study, watch);
    let mut results = StudyResults::new(study);
    results.written = folder.finish(&results.summary())?;
    Ok(results)
}
