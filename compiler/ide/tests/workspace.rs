//! The workspace and the checker, without any protocol.

use compsim_ide::{Checker, SharedWorkspace};
use compsim_limits::{Limit, Limits};
use std::path::Path;
use tempfile::TempDir;

/// A workspace whose folder is `app` among these files.
fn open(files: &[(&str, &str)], limits: Limits) -> (TempDir, SharedWorkspace) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let workspace = SharedWorkspace::new(limits);
    workspace.lock().change_folders(vec![folder.path().join("app")], &[]);
    workspace.lock().reload();
    (folder, workspace)
}

fn messages(workspace: &SharedWorkspace, path: &Path) -> Vec<String> {
    let revision = workspace.lock().revision();
    let verdict = Checker::new(workspace.clone()).check_all(revision).unwrap().remove(path).unwrap_or_default();
    verdict.diagnostics.into_iter().map(|diagnostic| diagnostic.message).collect()
}

#[test]
fn a_file_that_cannot_be_read_says_so_and_does_not_stop_the_others() {
    let files = [("app/large.comp", &*" ".repeat(100)), ("app/m.comp", "const N: int = true;")];
    let (folder, workspace) = open(&files, Limits::default().with(Limit::FileSize, 50));
    let found = messages(&workspace, &folder.path().join("app/large.comp"));
    assert!(found.len() == 1 && found[0].contains("it is larger than 50"), "{found:?}");
    assert_eq!(messages(&workspace, &folder.path().join("app/m.comp")), ["expected `int`, found `bool`"]);
}

#[test]
fn an_open_file_of_a_dependency_is_judged_by_itself_once_the_dependency_is_dropped() {
    let manifest = "[dependencies]\nlib = { path = '../lib' }";
    let files = [("app/comp.toml", manifest), ("app/m.comp", ""), ("lib/lib.comp", "package lib;")];
    let (folder, workspace) = open(&files, Limits::default());
    let library = folder.path().join("lib/lib.comp");
    workspace.lock().open(&library, 1, "package lib; const K: int = true;");
    assert_eq!(messages(&workspace, &library), [] as [&str; 0]);

    let manifest = folder.path().join("app/comp.toml");
    std::fs::write(&manifest, "").unwrap();
    workspace.lock().notice(&[manifest]);
    assert_eq!(messages(&workspace, &library), ["expected `int`, found `bool`"]);
}

#[test]
fn a_check_of_an_earlier_revision_gives_nothing() {
    let (folder, workspace) = open(&[("app/m.comp", "")], Limits::default());
    let path = folder.path().join("app/m.comp");
    let earlier = workspace.lock().revision();
    workspace.lock().open(&path, 7, "const N: int = true;");
    let mut checker = Checker::new(workspace.clone());
    assert!(checker.check_all(earlier).is_none());
    let verdict = checker.check_document(&path).unwrap();
    assert_eq!(verdict.version, Some(7));
    assert_eq!(verdict.diagnostics[0].location.range, 15..19);
}
