//! Loading models that are not on disk, with the options that a host passes in.

use compsim_check::Code;
use compsim_limits::{Limit, Limits};
use compsim_project::{Disk, Options, Overlay, Sources};
use std::sync::Arc;

const LIBRARY: &str = "package lib; const K: int = 1;";
const USER: &str = "const N: int = lib.K;";

fn codes(sources: &Sources) -> Vec<Code> {
    sources.check(None).iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn a_string_sees_the_packages_that_its_file_would_see() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib.comp"), LIBRARY).unwrap();
    let load = |name: &str| Sources::of_text(&folder.path().join(name), USER, &Options::default()).unwrap();
    assert_eq!(codes(&load("m.comp")), []);
    assert_eq!(codes(&load("absent/m.comp")), [Code::UnknownName]);
    std::fs::write(folder.path().join("comp.toml"), "").unwrap();
    assert_eq!(codes(&load("absent/m.comp")), []);
}

#[test]
fn a_project_and_its_dependency_can_be_in_memory() {
    let folder = tempfile::tempdir().unwrap();
    let mut overlay = Overlay::over(Arc::new(Disk));
    overlay.insert(&folder.path().join("app/comp.toml"), "[dependencies]\nlib = { path = 'vendor' }");
    overlay.insert(&folder.path().join("app/models/m.comp"), USER);
    overlay.insert(&folder.path().join("app/vendor/comp.toml"), "");
    overlay.insert(&folder.path().join("app/vendor/deep/lib.comp"), LIBRARY);
    let options = Options { file_system: Arc::new(overlay), ..Options::default() };
    let sources = Sources::of_file(&folder.path().join("app/models/m.comp"), &options).unwrap();
    assert_eq!(codes(&sources), []);
    assert_eq!(sources.dependencies.projects.len(), 1);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn two_models_in_one_process_have_their_own_limits() {
    let load = |limits: Limits| {
        Sources::of_text("m.comp".as_ref(), "const N: int = (((1)));", &Options { limits, ..Options::default() })
    };
    let shallow = load(Limits::default().with(Limit::Nesting, 2)).unwrap();
    let usual = load(Limits::default()).unwrap();
    assert!(codes(&shallow).contains(&Code::Syntax));
    assert_eq!(codes(&usual), []);
    let refusal = load(Limits::default().with(Limit::FileSize, 10)).err().unwrap();
    assert!(refusal.0.message.contains("it is larger than 10"), "{refusal:?}");
}

#[test]
fn a_clone_is_checked_on_another_thread() {
    let sources = Sources::of_text("m.comp".as_ref(), "const N: int = true;", &Options::default()).unwrap();
    let clone = sources.clone();
    assert_eq!(std::thread::spawn(move || codes(&clone)).join().unwrap(), [Code::TypeMismatch]);
    assert_eq!(codes(&sources), [Code::TypeMismatch]);
}

#[test]
fn an_update_keeps_the_files_that_remain_and_orders_them_as_a_fresh_load_does() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    let write = |name: &str, text: &str| std::fs::write(root.join(name), text).unwrap();
    let load = || Sources::for_editing(root.clone(), &[root.join("m.comp")], &Options::default()).0;
    write("m.comp", USER);
    write("b.comp", LIBRARY);
    let mut sources = load();
    let named = sources.files.clone();

    write("a.comp", LIBRARY);
    sources.update(load());
    let [duplicate] = &sources.check(None)[..] else { panic!("one error is expected") };
    let (file, _) = duplicate.location.resolve(&sources.db).unwrap();
    assert_eq!(sources.paths()[&file], root.join("b.comp"));

    std::fs::remove_file(root.join("b.comp")).unwrap();
    write("a.comp", "package lib; const K: bool = true;");
    sources.update(load());
    assert_eq!(codes(&sources), [Code::TypeMismatch]);
    assert_eq!(sources.files, named);
}
