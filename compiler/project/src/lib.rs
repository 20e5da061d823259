//! The loader: from the name of a model to a database with all the files that the model may use.
//!
//! Every front end loads through [`Sources`], so all agree on a project's root and on what a file can import. Sources
//! and manifests are read through a [`FileSystem`]. Only the cache of dependencies and a changed lock file are written,
//! and nothing is printed.

#![forbid(unsafe_code)]

mod cache;
mod dependencies;
mod file_system;
mod git;
mod library;
mod lock;
mod manifest;
mod named;
mod nearby;
mod options;
mod overlay;
mod paths;
mod problem;
mod refusal;
mod resolver;
mod search;
mod sources;
mod spaces;
mod staged;

pub use cache::is_cached;
pub use compsim_grammar::{DAMAGED, Text};
pub use dependencies::{problem_diagnostics, resolve_and_lock};
pub use file_system::{Disk, Entry, FileSystem, Kind};
pub use library::usual_library;
pub use lock::{LOCK, Pin};
pub use manifest::MANIFEST;
pub use named::{MAIN, by_root, main_file, named_files};
pub use options::Options;
pub use overlay::Overlay;
pub use paths::{folder_of, shortened};
pub use problem::Problem;
pub use refusal::Refusal;
pub use resolver::{Renewal, Resolved};
pub use search::{files_below, is_project, is_searched, is_shader, project_above, project_root, root_of, source_files};
pub use sources::{Sources, undecodable};
pub use spaces::with_plain_spaces;
pub use staged::{ClosedFile, StagedFile, remove_unfinished_files, write_atomically};
