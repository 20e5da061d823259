//! Which changes to a run alter an instance's random numbers. These compare runs, which a page of rules cannot.

use crate::case::MAIN;
use crate::outcome::compsim;

/// What the part `die` draws among these parts.
fn draws(parts: &str, options: &str) -> String {
    let die = "component Die { model { start { log(uniform(0, 1), normal(0, 1)); } } }";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(MAIN), format!("{die} component Top {{ {parts} }}")).unwrap();
    let log = String::from_utf8(compsim(folder.path(), &format!("run {options}")).stderr).unwrap();
    log.lines().find_map(|line| line.split_once("die: ")).unwrap().1.to_owned()
}

#[test]
fn a_stream_depends_only_on_the_seed_and_the_path() {
    let alone = draws("part die: Die;", "");
    assert_eq!(alone, draws("part first: Die; part die: Die; part last: Die;", "--seed 1"));
    assert_eq!(alone, draws("part die: Die;", "--engine interpreter"));
    assert_ne!(alone, draws("part die: Die;", "--seed 2"));
    assert_ne!(alone, draws("part other_die: Die;", ""));
}
