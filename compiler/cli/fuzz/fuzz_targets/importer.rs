//! Any documents are imported or refused. A zero byte separates them, and each starts with a line that names it.
#![no_main]

use compsim_check::Database;
use compsim_limits::Limits;
use compsim_xml::Folders;
use std::io;
use std::path::{Path, PathBuf};

struct Folder<'a>(Vec<(PathBuf, &'a [u8])>);

impl Folders for Folder<'_> {
    fn identify(&self, file: &Path) -> io::Result<PathBuf> {
        let found = self.0.iter().find(|(name, _)| name.file_name() == file.file_name());
        found.map(|(name, _)| name.clone()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let file = self.identify(file)?;
        Ok(self.0.iter().find(|(name, _)| *name == file).map(|(_, bytes)| bytes.to_vec()).unwrap_or_default())
    }

    fn documents_in(&self, _: &Path) -> Vec<PathBuf> {
        self.0.iter().map(|(name, _)| name.clone()).collect()
    }
}

fn document(bytes: &[u8]) -> Option<(PathBuf, &[u8])> {
    let (name, content) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')?);
    Some((str::from_utf8(name).ok()?.into(), &content[1..]))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = Folder(bytes.split(|&byte| byte == 0).filter_map(document).collect());
    let db = Database::for_editor();
    let imported = compsim_xml::import(&db, &folder, &folder.documents_in(Path::new("")));
    imported.sources.iter().for_each(|(_, source)| _ = compsim_grammar::format(source.text(), Limits::default()));
});
