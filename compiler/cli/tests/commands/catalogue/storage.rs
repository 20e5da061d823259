//! The file stays whole.

use super::{PLANT, found, library, with_plant};
use crate::sandbox::Sandbox;
use std::process::Stdio;

fn many(package: &str, count: usize) -> String {
    (0..count).fold(format!("package {package};\n"), |text, index| text + &format!("interface I{index} {{ in a; }}\n"))
}

#[test]
fn an_incorrect_component_keeps_everything_out() {
    let sandbox = Sandbox::with_model(&format!("{PLANT}\ncomponent Dry {{ part field: Field; }}"));
    library(&sandbox, "add m.comp").says(1, "unconnected-port");
    library(&sandbox, "list").says(2, "there is no library");
}

#[test]
fn writers_take_turns() {
    let sandbox = Sandbox::new();
    let start = |package: &str| {
        sandbox.write(&format!("{package}/m.comp"), many(package, 100));
        sandbox.command(&format!("library add {package} --library l.db")).stdout(Stdio::null()).spawn().unwrap()
    };
    ["a", "b", "c", "d"].map(start).iter_mut().for_each(|writer| assert!(writer.wait().unwrap().success()));
    assert_eq!(found(&sandbox, "list").len(), 400);
}

#[test]
fn a_kill_in_the_middle_of_a_write_stores_all_or_nothing() {
    let sandbox = with_plant();
    sandbox.write("more/m.comp", many("more", 1000));
    let mut writer = sandbox.command("library add more --library l.db").stdout(Stdio::null()).spawn().unwrap();
    while !sandbox.path("l.db-journal").exists() && writer.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    writer.kill().unwrap();
    writer.wait().unwrap();
    let kept = found(&sandbox, "list").len();
    assert!([7, 1007].contains(&kept), "{kept}");
    assert_eq!(kept + found(&sandbox, "add more").len(), 1007);
}

#[test]
fn a_file_that_is_no_library_of_ours_is_left_alone() {
    let sandbox = with_plant();
    let stored = std::fs::read(sandbox.path("l.db")).unwrap();
    let with = |offset: usize, bytes: &[u8]| [&stored[..offset], bytes, &stored[offset + bytes.len()..]].concat();
    // SQLite's header has the user's version at byte 60, and the application at byte 68.
    let cases =
        [(b"notes".repeat(40), "not a database"), (with(63, &[2]), "format 2"), (with(68, &[0]), "no library of")];
    for (content, words) in cases {
        sandbox.write("l.db", &content);
        library(&sandbox, "add m.comp").says(2, words);
        assert_eq!(std::fs::read(sandbox.path("l.db")).unwrap(), content);
    }
    let name = stored.windows(8).position(|window| window == b"\"m.comp\"").unwrap();
    sandbox.write("l.db", with(name, b"\"../bad\""));
    library(&sandbox, "show Pump -o out").says(2, "leads out of its folder");
}
