//! Writing a file so that it appears whole or not at all.

use crate::paths::folder_of;
use crate::refusal::Refusal;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tempfile::TempPath;

/// The hidden files that this process is writing. A signal belongs to the whole process, and so does this list.
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit without unwinding. No thread can begin or finish a file afterwards.
///
/// It waits only briefly for the list, because a thread that has run out of memory may be the one that holds it.
pub fn remove_unfinished_files() {
    for _ in 0..100 {
        if let Ok(all) = UNFINISHED.try_lock() {
            all.iter().for_each(|path| _ = std::fs::remove_file(path));
            return std::mem::forget(all);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A hidden file, which is removed when this is dropped.
struct Staging {
    file: Option<TempPath>,
    path: PathBuf,
}

impl Staging {
    fn create(folder: &Path) -> io::Result<(File, Staging)> {
        let mut all = unfinished();
        // Opening it by hand gives it the usual permissions, where tempfile's own would be private.
        let staged = tempfile::Builder::new().prefix(".compsim-").make_in(folder, |path| File::create_new(path));
        let (file, path) = staged?.into_parts();
        all.insert(path.to_path_buf());
        Ok((file, Staging { path: path.to_path_buf(), file: Some(path) }))
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        let _all = unfinished();
        self.file.take().map_or(Ok(()), |file| file.persist(target)).map_err(|failure| failure.error)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        drop(self.file.take());
        unfinished().remove(&self.path);
    }
}

/// Replaces the file by these bytes, or leaves it as it was.
pub fn write_atomically(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Refusal> {
    let mut file = StagedFile::create(path)?;
    let written = file.write_all(bytes.as_ref());
    file.commit(written)
}

pub struct StagedFile {
    writer: BufWriter<File>,
    /// `None` for a pipe or a device, which is written directly.
    staging: Option<Staging>,
    path: PathBuf,
}

impl StagedFile {
    pub fn create(path: &Path) -> Result<StagedFile, Refusal> {
        let refuse = |error: io::Error| Refusal::of_file("write", path, error);
        if path == Path::new("-") {
            let refusal = Refusal::of_file("write", path, "standard output is for the results");
            return Err(refusal.help("name a file, or `/dev/stdout` to have both there"));
        }
        // Renaming onto a link would replace the link instead of what it points to.
        let target = path.canonicalize().unwrap_or(path.to_owned());
        if target.metadata().is_ok_and(|found| !found.is_file()) || compsim_platform::is_standard_stream(path) {
            let file = File::options().append(true).open(path).map_err(refuse)?;
            return Ok(StagedFile { writer: BufWriter::new(file), staging: None, path: path.to_owned() });
        }
        let (file, staging) = Staging::create(folder_of(&target)).map_err(refuse)?;
        if let Ok(replaced) = target.metadata() {
            file.set_permissions(replaced.permissions()).map_err(refuse)?;
        }
        Ok(StagedFile { writer: BufWriter::new(file), staging: Some(staging), path: target })
    }

    /// Lets whoever may read the file run it.
    pub fn make_executable(&self) -> io::Result<()> {
        if self.staging.is_some() { compsim_platform::make_executable(self.writer.get_ref()) } else { Ok(()) }
    }

    /// Waits until what was written is on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        if self.staging.is_some() { self.writer.get_ref().sync_data() } else { Ok(()) }
    }

    /// Puts the file in place, unless writing it has failed.
    pub fn commit(self, written: io::Result<()>) -> Result<(), Refusal> {
        self.close(written)?.place()
    }

    pub fn close(mut self, written: io::Result<()>) -> Result<ClosedFile, Refusal> {
        match written.and_then(|()| self.writer.flush()) {
            // A reader that has seen enough, like `head`, is no failure.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Refusal::of_file("write", &self.path, error))
            }
            _ => Ok(ClosedFile { staging: self.staging, path: self.path }),
        }
    }
}

/// Whole, but not yet under its name.
pub struct ClosedFile {
    staging: Option<Staging>,
    path: PathBuf,
}

impl ClosedFile {
    pub fn place(self) -> Result<(), Refusal> {
        let placed = self.staging.map_or(Ok(()), |staging| staging.rename(&self.path));
        placed.map_err(|error| Refusal::of_file("write", &self.path, error))
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
