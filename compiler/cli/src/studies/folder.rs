//! The folder of `--out`: a journal that grows as replications end, and the result files.

use crate::output::{Output, Refusal};
use compsim_project::{ClosedFile, StagedFile};
use compsim_study::journal::{self, Journal};
use compsim_study::{Replication, Setup, Shard, Study, Summary, Table, report};
use serde_json::Value as Json;
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const RESULTS: &str = "results.json";
const REPORT: &str = "report.html";
const RESULTS_FORMAT: u32 = 1;
/// A kill loses no finished replication, and a power cut only those of about this long.
const SYNC_EVERY: Duration = Duration::from_secs(5);

/// What to do if the folder holds another study.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnConflict {
    Refuse,
    Replace,
}

pub struct Folder {
    pub path: PathBuf,
    is_shard: bool,
    journal_path: PathBuf,
    /// With the time when it was last synced.
    journal: Option<(File, Instant)>,
    _lock: Option<File>,
}

pub fn journals_in(folder: &Path) -> Result<Vec<PathBuf>, Refusal> {
    let entries = folder.read_dir().map_err(|error| Refusal::of_file("read", folder, error))?;
    let is_journal = |name: &str| {
        let shard = name.strip_prefix("journal-").and_then(|rest| rest.strip_suffix(".jsonl")?.split_once("-of-"));
        name == "journal.jsonl"
            || shard.is_some_and(|(index, count)| [index, count].iter().all(|n| n.parse::<u64>().is_ok()))
    };
    let journals = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_journal));
    let mut paths: Vec<PathBuf> = journals.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

pub fn read_journal(path: &Path, output: &mut Output) -> Result<Journal, Refusal> {
    let bytes = std::fs::read(path).map_err(|error| Refusal::of_file("read", path, error))?;
    let journal = journal::read(&bytes).map_err(|cause| Refusal::of_file("read", path, cause))?;
    if let [first, rest @ ..] = &journal.damaged[..] {
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        output.remark(&format!(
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

impl Folder {
    /// Also gives the replications of this setup that the folder has already. A shard sees only its own.
    pub fn claim(
        path: &Path,
        shard: Option<Shard>,
        setup: &Setup,
        on_conflict: OnConflict,
        output: &mut Output,
    ) -> Result<(Folder, Vec<Replication>), Refusal> {
        std::fs::create_dir_all(path).map_err(|error| Refusal::of_file("create", path, error))?;
        let name = shard.map_or(String::new(), |Shard { index, count }| format!("-{index}-of-{count}"));
        let journal_path = path.join(format!("journal{name}.jsonl"));
        let is_shard = shard.is_some();
        let folder =
            Folder { path: path.to_owned(), is_shard, journal_path, journal: None, _lock: lock(path, is_shard)? };
        let mut kept = Vec::new();
        let mut in_the_way = Vec::new();
        let mut has_own = false;
        for found in journals_in(path)?.into_iter().filter(|found| !is_shard || *found == folder.journal_path) {
            let read = read_journal(&found, output).and_then(|journal| match setup.difference(&journal.plan.setup) {
                Some(difference) => Err(Refusal::new(format!("`{}` holds a study with {difference}", path.display()))),
                None => Ok(journal.replications),
            });
            has_own |= read.is_ok();
            read.map_or_else(|refusal| in_the_way.push((found, refusal)), |replications| kept.extend(replications));
        }
        for found in result_files(path).filter(|found| !has_own && !is_shard && found.exists()) {
            in_the_way.push((found.clone(), Refusal::new(format!("`{}` exists already", found.display()))));
        }
        for (found, refusal) in in_the_way {
            if on_conflict == OnConflict::Refuse {
                return Err(refusal.help("name another folder, or start afresh in this one with `--force`"));
            }
            std::fs::remove_file(&found).map_err(|error| Refusal::of_file("remove", &found, error))?;
        }
        Ok((folder, kept))
    }

    /// Writes it whole and in order, which also rids it of a line that was cut off.
    pub fn rewrite_journal(&mut self, study: &Study) -> Result<(), Refusal> {
        let mut file = StagedFile::create(&self.journal_path)?;
        let written = journal::write_plan(&mut file, &study.plan)
            .and_then(|()| study.all().try_for_each(|replication| journal::write_replication(&mut file, replication)))
            .and_then(|()| file.sync());
        file.commit(written)?;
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
