//! The search for packages around a file that is in no project, and so may lie in a home directory.

use crate::{MANIFEST, is_passed_over, source_files};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// About a twentieth of a second.
pub const MOST_ENTRIES: usize = 20_000;

pub struct Nearby {
    pub files: Vec<PathBuf>,
    /// Whether some folders below were left out.
    pub is_cut_short: bool,
}

/// The sources in which packages are looked up: all of a project, or else those of the folder and the nearest below it.
pub fn package_sources(root: &Path) -> Nearby {
    if root.join(MANIFEST).is_file() {
        return Nearby { files: source_files(root, false).collect(), is_cut_short: false };
    }
    let mut files = Vec::new();
    let mut folders = VecDeque::from([root.to_owned()]);
    let mut room = MOST_ENTRIES;
    while let Some(folder) = folders.front() {
        let most = if folder == root { usize::MAX } else { room + 1 };
        let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().take(most).collect();
        // A part of a folder would depend on the order in which the system lists it.
        if entries.len() == most {
            break;
        }
        room = room.saturating_sub(entries.len());
        entries.sort_by_cached_key(|entry| entry.file_name());
        for entry in entries {
            let path = entry.path();
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            if is_passed_over(&path, is_folder, false) {
                continue;
            } else if is_folder {
                folders.push_back(path);
            } else if path.extension().is_some_and(|extension| extension == "comp") && path.is_file() {
                files.push(path);
            }
        }
        folders.pop_front();
    }
    files.sort();
    Nearby { files, is_cut_short: !folders.is_empty() }
}
