//! `compsim fmt`

use crate::sandbox::Sandbox;
use serde_json::json;

const UNTIDY: &str = "const  N:int=1 ; // one\n";
const TIDY: &str = "const N: int = 1; // one\n";

#[test]
fn check_names_what_would_change_and_changes_nothing() {
    let sandbox = Sandbox::with_model(UNTIDY);
    sandbox.write("lib/tidy.comp", TIDY);
    sandbox.write("shader.comp", "#version 450\nvoid main() {}");
    assert_eq!(sandbox.run("fmt --check . --format json").document(1)["changed"], json!(["./m.comp"]));
    assert_eq!(sandbox.read("m.comp"), UNTIDY);
    assert_eq!(sandbox.run("fmt .").out, "formatted ./m.comp\n");
    assert_eq!(sandbox.read("m.comp"), TIDY);
    assert_eq!(sandbox.json("fmt --check .")["changed"], json!([]));
}

#[test]
fn a_file_that_does_not_parse_is_left_and_the_others_are_formatted() {
    let sandbox = Sandbox::with_model(UNTIDY);
    sandbox.write("broken.comp", "const  N = ;");
    sandbox.run("fmt broken.comp m.comp").says(1, "broken.comp:1:12");
    assert_eq!([sandbox.read("broken.comp"), sandbox.read("m.comp")], ["const  N = ;", TIDY]);
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let windows = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::new();
    sandbox.write("m.comp", windows(UNTIDY));
    sandbox.json("fmt m.comp");
    assert_eq!(std::fs::read(sandbox.path("m.comp")).unwrap(), windows(TIDY));
}

#[cfg(unix)]
#[test]
fn so_are_the_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with_model(UNTIDY);
    std::fs::set_permissions(sandbox.path("m.comp"), PermissionsExt::from_mode(0o640)).unwrap();
    sandbox.json("fmt m.comp");
    assert_eq!(sandbox.path("m.comp").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
