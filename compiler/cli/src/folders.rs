//! The folders that documents are read from, and those that `import` and `export` fill.

use crate::arguments::Destination;
use crate::output::{Output, Refusal, counted};
use compsim_check::listing;
use compsim_project::StagedFile;
use compsim_xml::Folders;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Above this many files, only their number is printed.
const MOST_LISTED: usize = 12;

pub struct Disk;

impl Folders for Disk {
    fn identify(&self, file: &Path) -> io::Result<PathBuf> {
        let identity = file.canonicalize()?;
        if identity.is_file() { Ok(identity) } else { Err(io::Error::other("it is no regular file")) }
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        compsim_project::FileSystem::read(&compsim_project::Disk, file, crate::sources::limits())
    }

    fn documents_in(&self, folder: &Path) -> Vec<PathBuf> {
        compsim_project::files_below(&compsim_project::Disk, folder, &["xml", "xsd", "scxml"], true).collect()
    }
}

/// Writes each text under its name. Nothing is written if a file is in the way.
pub fn write_all(
    Destination { output: folder, force }: &Destination,
    files: Vec<(String, String)>,
    output: &mut Output,
) -> Result<(), Refusal> {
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
    for (path, (_, text)) in paths.iter().zip(&files) {
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).map_err(|error| Refusal::of_file("create", parent, error))?;
        let mut file = StagedFile::create(path)?;
        let written = file.write_all(text.as_bytes());
        staged.push(file.close(written)?);
    }
    staged.into_iter().try_for_each(|file| file.place())?;

    let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    output.print(&match names.len() {
        1..=MOST_LISTED => names.iter().map(|name| format!("wrote {name}\n")).collect(),
        count => format!("wrote {} to {}\n", counted(count, "file"), folder.display()),
    });
    output.set("written", names);
    Ok(())
}
