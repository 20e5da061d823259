//! `compsim merge`

use crate::arguments::Merge;
use crate::output::{Output, Refusal, counted};
use crate::studies::{self, Folder, OnConflict, journals_in, read_journal};
use compsim_study::{Shard, Study, Summary};

pub fn merge(arguments: &Merge, output: &mut Output) -> Result<(), Refusal> {
    let destination = match (&arguments.output, &arguments.folders[..]) {
        (Some(folder), _) | (None, [folder]) => folder,
        _ => return Err(Refusal::new("there are several folders").help("name the one for the results with `-o`")),
    };
    let mut journals = Vec::new();
    for folder in &arguments.folders {
        let paths = journals_in(folder)?;
        if paths.is_empty() {
            let refusal = Refusal::new(format!("`{}` holds no study", folder.display()));
            return Err(refusal.help("name the folders that `--out` named"));
        }
        for path in paths {
            journals.push((read_journal(&path, output)?, path));
        }
    }
    journals.sort_by_key(|(journal, _)| std::cmp::Reverse(journal.plan.effort.replications));
    let plan = journals[0].0.plan.clone();
    let first = &journals[0].1;
    for (journal, path) in &journals {
        if let Some(difference) = plan.setup.difference(&journal.plan.setup) {
            let refusal = Refusal::new(format!("`{}` has {difference} than `{}`", path.display(), first.display()));
            return Err(refusal.help("only the shards of one study can be merged"));
        }
    }
    let on_conflict = if arguments.force { OnConflict::Replace } else { OnConflict::Refuse };
    let (mut folder, kept) = Folder::claim(destination, None, &plan.setup, on_conflict, output)?;
    let mut study = Study::new(plan, Shard::WHOLE);
    let replications = journals.into_iter().flat_map(|(journal, _)| journal.replications).chain(kept);
    replications.for_each(|replication| _ = study.add(replication));
    if study.missing() > 0 {
        folder.rewrite_journal(&study)?;
        let refusal = Refusal::new(format!("the study lacks {}", counted(study.missing(), "replication")));
        let help = format!("merge all shards, or run the rest with `--out {} --resume`", destination.display());
        return Err(refusal.help(help));
    }
    let summary = Summary::of(&study);
    studies::present(&summary, &folder.finish(&summary)?, false, output);
    Ok(())
}
