//! The folders that documents are read from, and those that `import` and `export` fill.

use compsim_check::listing;
use compsim_limits::Limits;
use compsim_project::{FileSystem, Refusal, StagedFile, files_below};
use compsim_xml::Folders;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Documents {
    pub file_system: Arc<dyn FileSystem>,
    pub limits: Limits,
}

impl Folders for Documents {
    fn identify(&self, file: &Path) -> io::Result<PathBuf> {
        let identity = self.file_system.canonical(file)?;
        if self.file_system.is_file(&identity) { Ok(identity) } else { Err(io::Error::other("it is no regular file")) }
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.file_system.read(file, self.limits)
    }

    fn documents_in(&self, folder: &Path) -> Vec<PathBuf> {
        files_below(&*self.file_system, folder, &["xml", "xsd", "scxml"], true).collect()
    }
}

/// Writes each text under its name, and gives the paths. Without `force`, nothing is written if a file is in the way.
pub fn write_files(folder: &Path, files: &[(String, String)], force: bool) -> Result<Vec<PathBuf>, Refusal> {
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let existing: Vec<&PathBuf> = paths.iter().filter(|path| path.symlink_metadata().is_ok()).collect();
    if !force && !existing.is_empty() {
        let names = existing.iter().map(|path| path.display());
        let verb = ["exists", "exist"][existing.len().min(2) - 1];
        let refusal = Refusal::new(format!("{} already {verb}", listing(names, "and")));
        return Err(refusal.help("pass `--force` to overwrite, or choose another folder"));
    }
    if let Some(odd) = existing.iter().find(|path| path.symlink_metadata().is_ok_and(|found| !found.is_file())) {
        return Err(Refusal::of_file("write", odd, "it is a link or a folder").help("remove it first"));
    }
    // A full disk should show before the first file is replaced.
    let mut staged = Vec::new();
    for (path, (_, text)) in paths.iter().zip(files) {
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).map_err(|error| Refusal::of_file("create", parent, error))?;
        let mut file = StagedFile::create(path)?;
        let written = file.write_all(text.as_bytes());
        staged.push(file.close(written)?);
    }
    staged.into_iter().try_for_each(|file| file.place())?;
    Ok(paths)
}
