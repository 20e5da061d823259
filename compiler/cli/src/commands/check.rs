//! `compsim check`

use crate::arguments::Check;
use crate::output::{Output, Refusal, Status, counted};
use crate::sources::{Sources, folder_of, named_files, project_root};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The files that the paths name, by the folder in which they look their packages up.
pub fn by_root(paths: &[PathBuf]) -> Result<BTreeMap<PathBuf, Vec<PathBuf>>, Refusal> {
    let mut by_root: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for path in paths {
        let folder = if path.is_dir() { path } else { folder_of(path) };
        for file in named_files(path)? {
            by_root.entry(project_root(&file)?.unwrap_or(folder.to_owned())).or_default().push(file);
        }
    }
    Ok(by_root)
}

pub fn check(arguments: &Check, output: &mut Output) -> Result<(), Refusal> {
    let mut count = 0;
    for (root, paths) in by_root(&arguments.paths)? {
        let sources = Sources::open(root, &paths, arguments.clock.resolution)?;
        output.diagnose(&sources.db, &sources.check(None));
        count += sources.files.len();
    }
    output.set("files", count);
    if output.status == Status::Success {
        output.print(&format!("no errors in {}\n", counted(count, "file")));
    }
    Ok(())
}
