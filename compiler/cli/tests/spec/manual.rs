//! The examples in the README and the manual.

use crate::case::{Case, Command, MAIN};
use crate::markdown::{Block, blocks};
use crate::{pages, verify};
use compsim_check::Code;
use std::path::{Path, PathBuf};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A block tagged `comp [gives=CODE] [COMMAND…]` or `xml [gives=CODE]`.
fn example(block: Block) -> Option<Case> {
    // An edit is no whole file, and is tested as a step of its walkthrough.
    if block.value_of("edit").is_some() {
        return None;
    }
    let tags: Vec<_> = block.tags().into_iter().filter(|tag| !tag.starts_with("save=")).collect();
    let [language @ ("comp" | "xml"), tags @ ..] = &tags[..] else { return None };
    let (codes, words): (Vec<&str>, Vec<&str>) = tags.iter().partition(|tag| tag.starts_with("gives="));
    // A document is recognised by its content, so the file's name does not matter.
    let usual = if *language == "xml" { "import -o imported" } else { "check" };
    let line = if words.is_empty() { usual.to_owned() } else { words.join(" ") };
    let command = Command { line, expectations: codes.iter().map(|tag| tag.replace('=', " ")).collect() };
    Some(Case { title: block.title, files: [(MAIN.to_owned(), block.text)].into(), commands: vec![command] })
}

#[test]
fn examples_do_what_they_say() {
    let pages = [pages(&repository(), 1), pages(&repository().join("docs"), usize::MAX)].concat();
    verify(&pages.iter().flat_map(|page| blocks(page)).filter_map(example).collect::<Vec<_>>());
}

#[test]
fn every_code_has_a_section_with_an_example() {
    let blocks = blocks(&repository().join("docs/diagnostics.md"));
    for &code in Code::ALL {
        let is_about_commands = matches!(
            code,
            Code::Usage
                | Code::Interrupted
                | Code::IgnoredOption
                | Code::CheckCutShort
                | Code::StylesheetFailed
                | Code::UnloadableLibrary
                | Code::NativeFailed
                | Code::PrecisionNotReached
                | Code::Undecided
                | Code::OrderDependent
                | Code::VersionConflict
        );
        let tag = if is_about_commands { "sh".to_owned() } else { format!("gives={}", code.name()) };
        let is_example = |block: &Block| block.section == code.name() && block.tags.contains(&tag);
        assert!(blocks.iter().any(is_example), "`{}` has no example", code.name());
    }
}
