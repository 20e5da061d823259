//! Snapshots that pair a wrong program with what the terminal shows for it.

use crate::case::MAIN;
use crate::markdown::blocks;
use crate::outcome::compsim;
use std::path::Path;

#[test]
fn rendered_diagnostics() {
    let blocks = blocks(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/diagnostics.md"));
    let codes = [
        "syntax",
        "unknown-name",
        "type-mismatch",
        "parameter-out-of-range",
        "incompatible-ports",
        "incompatible-roles",
        "position-out-of-range",
        "unconnected-port",
        "unbound-port",
        "hidden-requirement",
        "cyclic-composition",
        "impure",
        "ambiguous-match",
    ];
    for code in codes {
        let source = &blocks.iter().find(|block| block.section == code).unwrap().text;
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(MAIN), source).unwrap();
        let shown = String::from_utf8(compsim(folder.path(), "check").stderr).unwrap();
        let report = format!("{source}\n{shown}");
        insta::assert_snapshot!(code, report);
    }
}
