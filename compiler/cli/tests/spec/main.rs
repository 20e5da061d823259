//! The language's specification as tests. README.md in this folder describes the format.

mod case;
mod layering;
mod manual;
mod markdown;
mod messages;
mod outcome;
mod streams;
#[cfg(unix)]
mod walkthroughs;

use case::Case;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The Markdown files in a folder, down to this depth.
fn pages(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// Runs the cases on all cores, and reports every failure.
fn verify(cases: &[Case]) {
    assert!(!cases.is_empty());
    let filter = std::env::var("SPEC").unwrap_or_default();
    let next = AtomicUsize::new(0);
    let work = || {
        let taken = std::iter::from_fn(|| cases.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.filter(|case| case.title.contains(&filter)).flat_map(Case::failures).collect::<Vec<_>>()
    };
    let failures: Vec<String> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(failures.is_empty(), "{}\n\n{} failures in {} cases", failures.join("\n\n"), failures.len(), cases.len());
}

#[test]
fn specification() {
    let pages = pages(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/spec/rules"), 1);
    verify(&pages.iter().flat_map(|page| case::read(page)).collect::<Vec<_>>());
}
