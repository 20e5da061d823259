//! `compsim new`

use crate::arguments::New;
use crate::output::{Output, Refusal};
use compsim_project::MAIN;
use compsim_project::MANIFEST;
use compsim_project::StagedFile;
use std::io::Write;

const MODEL: &str = include_str!("../../../../examples/shop.comp");

pub fn new(New { folder, .. }: &New, output: &mut Output) -> Result<(), Refusal> {
    if let Some(taken) =
        [MANIFEST, MAIN].map(|name| folder.join(name)).iter().find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Refusal::new(format!("`{}` exists already", taken.display())).help("choose another folder"));
    }
    std::fs::create_dir_all(folder).map_err(|error| Refusal::of_file("create", folder, error))?;
    let name = folder.canonicalize().ok().and_then(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()));
    let manifest = format!("format = 1\n\n[project]\nname = {}\n", toml::Value::from(name.unwrap_or_default()));
    for (name, text) in [(MAIN, MODEL), (MANIFEST, &manifest)] {
        let mut file = StagedFile::create(&folder.join(name))?;
        let written = file.write_all(text.as_bytes());
        file.commit(written)?;
    }
    let main = folder.join(MAIN).display().to_string();
    let is_plain = main.chars().all(|character| character.is_alphanumeric() || "/._-".contains(character));
    let argument = if is_plain { main.clone() } else { format!("'{}'", main.replace('\'', r"'\''")) };
    output.print(&format!("created {main}; run it with\n  compsim run {argument}\n"));
    output.set("main", main);
    Ok(())
}
