//! The folder of `--out`: a journal that grows as replications end, and the result files.

use crate::text::counted;
use crate::watch::Watch;
use compsim_project::{ClosedFile, Refusal, StagedFile, folder_of};
use compsim_study::journal::{self, Journal};
use compsim_study::{Effort, Replication, Setup, Shard, Study, Summary, Table, report};
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const WHOLE_JOURNAL: &str = "journal.jsonl";
const RESULTS: &str = "results.json";
const REPORT: &str = "report.html";
const RESULTS_FORMAT: u32 = 1;
/// A kill loses no finished replication, and a power cut only those of about this long.
const SYNC_EVERY: Duration = Duration::from_secs(5);

pub struct Folder {
    pub path: PathBuf,
    /// What the journals of this study that were found here ask for.
    pub efforts: Vec<Effort>,
    is_shard: bool,
    journal_path: PathBuf,
    /// With the time when it was last synced.
    journal: Option<(File, Instant)>,
    /// What belongs to another study or to nobody. It stays until this study's journal is in place.
    in_the_way: Vec<PathBuf>,
    _lock: Option<File>,
}

fn is_journal(name: &str) -> bool {
    let shard = name.strip_prefix("journal-").and_then(|rest| rest.strip_suffix(".jsonl")?.split_once("-of-"));
    name == WHOLE_JOURNAL || shard.is_some_and(|(index, count)| [index, count].iter().all(|n| n.parse::<u64>().is_ok()))
}

pub fn journals_in(folder: &Path) -> Result<Vec<PathBuf>, Refusal> {
    let entries = folder.read_dir().map_err(|error| Refusal::of_file("read", folder, error))?;
    let journals = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_journal));
    let mut paths: Vec<PathBuf> = journals.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

pub fn read_journal(path: &Path, watch: &Watch) -> Result<Journal, Refusal> {
    let bytes = std::fs::read(path).map_err(|error| Refusal::of_file("read", path, error))?;
    let journal = journal::read(&bytes).map_err(|cause| Refusal::of_file("read", path, cause))?;
    if let [first, rest @ ..] = &journal.damaged[..] {
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        watch.remark(&format!(
            "`{}` is damaged at line {first}{more}; what stood there counts as not run.",
            path.display()
        ));
    }
    Ok(journal)
}

/// Shards may share a folder. Where the file system has no locks, it is up to the user.
fn lock(path: &Path, is_shard: bool) -> Result<Option<File>, Refusal> {
    let Ok(folder) = File::open(path) else { return Ok(None) };
    match if is_shard { folder.try_lock_shared() } else { folder.try_lock() } {
        Err(TryLockError::WouldBlock) => {
            Err(Refusal::of_file("write to", path, "a study is running there")
                .help("wait for it, or name another folder"))
        }
        _ => Ok(Some(folder)),
    }
}

fn result_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let tables = Table::NAMES.into_iter().flat_map(|name| [format!("{name}.csv"), format!("{name}.parquet")]);
    [REPORT, RESULTS].map(str::to_owned).into_iter().chain(tables).map(|name| folder.join(name))
}

/// Whether a journal has every replication that its plan asks for at least. Only then are results written beside it.
fn is_complete(Journal { plan, replications, .. }: &Journal) -> bool {
    let tasks = replications.iter().map(|replication| replication.task);
    let done: BTreeSet<_> = tasks.filter(|task| task.number <= plan.effort.replications).collect();
    done.len() as u128 == plan.setup.points.len() as u128 * u128::from(plan.effort.replications)
}

/// Whether the folder has results of this study, as it does while a complete one is being made larger.
fn has_results_of(folder: &Path, setup: &Setup) -> bool {
    let results =
        std::fs::read(folder.join(RESULTS)).ok().and_then(|bytes| serde_json::from_slice::<Json>(&bytes).ok());
    results.is_some_and(|document| setup.is_described_by(&document))
}

pub fn used_replications(study: &Study) -> usize {
    (0..study.plan.setup.points.len()).map(|point| study.counted(point).count()).sum()
}

impl Folder {
    /// Also gives the replications of this setup that the folder has already. A shard sees only its own.
    ///
    /// Nothing in the folder is changed yet. Unless `force` is given, a file that would be replaced is refused.
    pub fn claim(
        path: &Path,
        shard: Option<Shard>,
        setup: &Setup,
        force: bool,
        watch: &Watch,
    ) -> Result<(Folder, Vec<Replication>), Refusal> {
        std::fs::create_dir_all(path).map_err(|error| Refusal::of_file("create", path, error))?;
        let is_shard = shard.is_some();
        let lock = lock(path, is_shard)?;
        let name = shard.map(|Shard { index, count }| format!("journal-{index}-of-{count}.jsonl"));
        let journal_path = path.join(name.as_deref().unwrap_or(WHOLE_JOURNAL));
        let mut kept = Vec::new();
        let mut efforts = Vec::new();
        let mut in_the_way = Vec::new();
        let mut owns_results = false;
        for found in journals_in(path)?.into_iter().filter(|found| !is_shard || *found == journal_path) {
            let own = read_journal(&found, watch).and_then(|journal| match setup.difference(&journal.plan.setup) {
                Some(difference) => Err(Refusal::new(format!("`{}` holds a study with {difference}", path.display()))),
                None => Ok(journal),
            });
            match own {
                Ok(journal) => {
                    owns_results |= found == journal_path && is_complete(&journal) || has_results_of(path, setup);
                    kept.extend(journal.replications);
                    efforts.push(journal.plan.effort);
                }
                Err(refusal) => in_the_way.push((found, refusal)),
            }
        }
        for found in result_files(path).filter(|found| !owns_results && !is_shard && found.symlink_metadata().is_ok()) {
            in_the_way.push((found.clone(), Refusal::new(format!("`{}` exists already", found.display()))));
        }
        if let Some((_, refusal)) = in_the_way.first().filter(|_| !force) {
            return Err(refusal.clone().help("name another folder, or replace it with `--force`"));
        } else if let Some((odd, _)) = in_the_way.iter().find(|(found, _)| found.is_dir()) {
            return Err(Refusal::of_file("replace", odd, "it is a folder").help("remove it first"));
        }
        let in_the_way = in_the_way.into_iter().map(|(found, _)| found).collect();
        Ok((
            Folder { path: path.to_owned(), efforts, is_shard, journal_path, journal: None, in_the_way, _lock: lock },
            kept,
        ))
    }

    /// A study that is asked for again with fewer replications keeps the others, but its results leave them out.
    pub fn tell_of_unused(&self, study: &Study, watch: &Watch) {
        let unused = study.all().count() - used_replications(study);
        if unused > 0 {
            let most = study.all().map(|replication| replication.task.number).max().unwrap_or(1);
            let unused = counted(unused, "replication");
            watch.remark(&format!(
                "The results leave out {unused} of the journal; a run with `--replications {most}` uses all."
            ));
        }
    }

    pub fn has_files_in_the_way(&self) -> bool {
        !self.in_the_way.is_empty()
    }

    /// Whether the path names a journal or a result file of this folder.
    pub fn would_write(&self, path: &Path) -> bool {
        let Some(name) = path.file_name().and_then(|name| name.to_str()) else { return false };
        let is_inside = folder_of(path).canonicalize().ok() == self.path.canonicalize().ok();
        is_inside && (is_journal(name) || result_files(&self.path).any(|result| result.ends_with(name)))
    }

    /// Writes it whole and in order, which also rids it of a line that was cut off. Once it is on the
    /// disk, what was in the way goes.
    pub fn rewrite_journal(&mut self, study: &Study) -> Result<(), Refusal> {
        let mut file = StagedFile::create(&self.journal_path)?;
        let written = journal::write_plan(&mut file, &study.plan)
            .and_then(|()| study.all().try_for_each(|replication| journal::write_replication(&mut file, replication)))
            .and_then(|()| file.sync());
        file.commit(written)?;
        for old in std::mem::take(&mut self.in_the_way).into_iter().filter(|old| *old != self.journal_path) {
            std::fs::remove_file(&old).map_err(|error| Refusal::of_file("remove", &old, error))?;
        }
        let opened = File::options().append(true).open(&self.journal_path);
        self.journal =
            Some((opened.map_err(|error| Refusal::of_file("write", &self.journal_path, error))?, Instant::now()));
        Ok(())
    }

    pub fn append(&mut self, replication: &Replication) -> Result<(), Refusal> {
        let Some((file, synced)) = &mut self.journal else { return Ok(()) };
        let mut written = journal::write_replication(file, replication);
        if written.is_ok() && synced.elapsed() > SYNC_EVERY {
            (written, *synced) = (file.sync_data(), Instant::now());
        }
        written.map_err(|error| Refusal::of_file("write", &self.journal_path, error))
    }

    /// Gives the paths of the files, the report's first. A shard has only its journal.
    pub fn finish(&mut self, summary: &Summary) -> Result<Vec<PathBuf>, Refusal> {
        self.rewrite_journal(summary.study)?;
        let mut paths = Vec::new();
        let mut files = Vec::new();
        let mut stage = |name: &str, write: &dyn Fn(&mut StagedFile) -> io::Result<()>| {
            paths.push(self.path.join(name));
            let mut file = StagedFile::create(&self.path.join(name))?;
            let written = write(&mut file);
            file.close(written).map(|file| files.push(file))
        };
        if !self.is_shard {
            let mut document = summary.to_json();
            let failures = summary.points.iter().flat_map(|point| &point.failures);
            document.insert(
                "diagnostics".to_owned(),
                failures.map(|failure| Json::Object(failure.diagnostic.clone())).collect(),
            );
            document.insert("format".to_owned(), RESULTS_FORMAT.into());
            let document = Json::Object(document);
            stage(REPORT, &|file| file.write_all(report::page(summary).as_bytes()))?;
            stage(RESULTS, &|file| writeln!(file, "{document:#}"))?;
            for table in Table::all(summary) {
                stage(&format!("{}.csv", table.name), &|file| table.write_csv(file))?;
                stage(&format!("{}.parquet", table.name), &|file| table.write_parquet(file))?;
            }
        }
        files.into_iter().try_for_each(ClosedFile::place)?;
        paths.push(self.journal_path.clone());
        Ok(paths)
    }
}
