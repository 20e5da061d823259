//! Pages that a reader follows from top to bottom in one folder.

use crate::manual::repository;
use crate::markdown::{Block, blocks};
use std::path::Path;
use std::process::Command;

/// Both streams, in the order in which a terminal would show them.
fn shell(folder: &Path, script: &str, block: &Block) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_compsim")).parent().unwrap();
    let mut command = Command::new("sh");
    command.args(["-ec", &format!("exec 2>&1\n{script}")]).current_dir(folder);
    let output = command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap())).output();
    let (status, shown) = output.map(|output| (output.status, String::from_utf8(output.stdout).unwrap())).unwrap();
    let wanted = block.value_of("status").map_or(0, |status| status.parse().unwrap());
    assert_eq!(status.code(), Some(wanted), "{}\n{shown}", block.title);
    shown
}

fn edit(file: &Path, text: &str) {
    let old = std::fs::read_to_string(file).unwrap();
    let first_line = text.lines().next().unwrap();
    std::fs::write(file, format!("{}\n{text}", old.split(first_line).next().unwrap())).unwrap();
}

fn follow(page: &str) {
    let folder = tempfile::tempdir().unwrap();
    let mut outputs = Vec::new();
    for block in blocks(&repository().join(page)) {
        if let Some(name) = block.value_of("save") {
            std::fs::write(folder.path().join(name), &block.text).unwrap();
        } else if let Some(name) = block.value_of("edit") {
            edit(&folder.path().join(name), &block.text);
        } else if block.tags() == ["sh", "each"] {
            outputs = block.text.lines().map(|line| shell(folder.path(), line, &block)).collect();
        } else if block.tags().starts_with(&["sh"]) {
            outputs = vec![shell(folder.path(), &block.text, &block)];
        } else if block.tags() == ["text"] {
            assert!(!outputs.is_empty(), "{}: no command prints this", block.title);
            for output in outputs.drain(..) {
                let mut shown = output.lines();
                for line in block.text.lines().filter(|line| *line != "...") {
                    assert!(shown.any(|found| found == line), "{}: no `{line}` in\n{output}", block.title);
                }
            }
        }
    }
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    follow("docs/tutorial.md");
}

mod with_tools {
    #[test]
    #[ignore = "needs SimPy"]
    fn simpy_and_comp_print_what_their_page_shows() {
        super::follow("docs/migrating.md");
    }
}
