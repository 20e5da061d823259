//! The search for packages around a file that is in no project, and so may lie in a home directory.

use crate::file_system::FileSystem;
use crate::search::{is_file_with_extension, is_passed_over, is_project, source_files};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// Listing this many files and folders takes about a twentieth of a second.
pub const MOST_ENTRIES: usize = 20_000;

pub struct Nearby {
    pub files: Vec<PathBuf>,
    /// Whether some folders below were left out.
    pub is_cut_short: bool,
}

/// The sources in which packages are looked up: all of a project, or else those of the folder and the nearest below it.
pub fn package_sources(file_system: &dyn FileSystem, root: &Path) -> Nearby {
    if is_project(file_system, root) {
        return Nearby { files: source_files(file_system, root, false).collect(), is_cut_short: false };
    }
    let mut files = Vec::new();
    let mut folders = VecDeque::from([root.to_owned()]);
    let mut room = MOST_ENTRIES;
    while let Some(folder) = folders.front() {
        let most = if folder == root { usize::MAX } else { room + 1 };
        let mut entries: Vec<_> = file_system.entries(folder).take(most).collect();
        // A part of a folder would depend on the order in which the system lists it.
        if entries.len() == most {
            break;
        }
        room = room.saturating_sub(entries.len());
        entries.sort_by(|one, other| one.path.file_name().cmp(&other.path.file_name()));
        for entry in entries {
            if is_passed_over(file_system, &entry, false) {
                continue;
            } else if entry.is_folder {
                folders.push_back(entry.path);
            } else if is_file_with_extension(file_system, &entry.path, &["comp"]) {
                files.push(entry.path);
            }
        }
        folders.pop_front();
    }
    files.sort();
    Nearby { files, is_cut_short: !folders.is_empty() }
}
