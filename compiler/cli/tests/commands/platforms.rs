//! Code for one platform stays in `runtime/platform`.

use std::path::Path;
use walkdir::WalkDir;

const SIGNS: [&str; 9] =
    ["(unix", "(windows", "target_os", "target_arch", "std::os::", "std::arch", "libc::", "env::consts", "APPDATA"];

#[test]
fn no_other_crate_knows_the_platform() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = ["compiler", "grammar", "lsp", "runtime"].into_iter().flat_map(|folder| {
        let walk = WalkDir::new(repository.join(folder)).into_iter();
        walk.filter_entry(|entry| entry.file_name() != "tests" && entry.file_name() != "target")
    });
    let (inside, outside): (Vec<_>, Vec<_>) = entries
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .filter(|path| std::fs::read_to_string(path).is_ok_and(|text| SIGNS.iter().any(|sign| text.contains(sign))))
        .partition(|path| path.starts_with(repository.join("runtime/platform")));
    assert!(!inside.is_empty() && outside.is_empty(), "{outside:#?}");
}
