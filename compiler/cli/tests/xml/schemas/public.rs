//! Schemas from outside the project: `COMPSIM_SCHEMAS=folder cargo test --test xml public -- --ignored`.

use crate::sandbox::{Sandbox, finish};
use compsim_project::Disk;
use std::path::{Path, PathBuf};

fn failure(input: &Path) -> Option<String> {
    let sandbox = Sandbox::new();
    let mut import = sandbox.command("import -o out");
    import.arg(input);
    let failed = [import, sandbox.command("check out")].into_iter().map(finish).find(|step| step.status != 0)?;
    let error = failed.err.lines().find(|line| line.starts_with("error")).unwrap_or(&failed.err);
    Some(format!("{}: {error}", input.display()))
}

#[test]
#[ignore = "needs a folder of schemas in COMPSIM_SCHEMAS"]
fn public_schemas_import_and_check_alone_and_together() {
    let folder = PathBuf::from(std::env::var_os("COMPSIM_SCHEMAS").expect("COMPSIM_SCHEMAS names a folder"));
    let folder = folder.canonicalize().unwrap();
    let schemas: Vec<PathBuf> = compsim_project::files_below(&Disk, &folder, &["xsd"], true).collect();
    assert!(!schemas.is_empty(), "there is no .xsd file in {}", folder.display());
    let failures: Vec<String> = schemas.iter().chain([&folder]).filter_map(|input| failure(input)).collect();
    assert!(failures.is_empty(), "{} of {} fail:\n{}", failures.len(), schemas.len() + 1, failures.join("\n"));
}
