//! Texts in memory that stand in for files: an editor's buffers, or a model that is given as a string.

use crate::file_system::{Entry, FileSystem, Kind, check_size};
use crate::paths::folder_of;
use compsim_limits::Limits;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file system as it would be if the texts were saved. Neither a text's file nor its folder needs to exist.
#[derive(Clone)]
pub struct Overlay {
    base: Arc<dyn FileSystem>,
    /// By canonical path.
    texts: BTreeMap<PathBuf, Arc<str>>,
}

impl Overlay {
    pub fn over(base: Arc<dyn FileSystem>) -> Overlay {
        Overlay { base, texts: BTreeMap::new() }
    }

    pub fn insert(&mut self, path: &Path, text: impl Into<Arc<str>>) {
        self.texts.insert(self.identity(path), text.into());
    }

    /// The canonical path that a file has, or would have if it existed.
    pub fn identity(&self, path: &Path) -> PathBuf {
        match (self.base.canonical(path), path.file_name()) {
            (Ok(canonical), _) => canonical,
            (Err(_), Some(name)) => self.identity(folder_of(path)).join(name),
            (Err(_), None) => path.to_owned(),
        }
    }

    /// The paths of the texts that are at this canonical path or below it.
    fn at_or_below<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let later = self.texts.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
        later.map(|(path, _)| path.as_path()).take_while(move |other| other.starts_with(path))
    }
}

impl FileSystem for Overlay {
    fn read(&self, path: &Path, limits: Limits) -> io::Result<Vec<u8>> {
        let Some(text) = self.texts.get(&self.identity(path)) else { return self.base.read(path, limits) };
        check_size(text.len() as u64, limits)?;
        Ok(text.as_bytes().to_vec())
    }

    fn kind(&self, path: &Path) -> Option<Kind> {
        self.base.kind(path).or_else(|| {
            let identity = self.identity(path);
            let first = self.at_or_below(&identity).next()?;
            Some(if first == identity { Kind::File } else { Kind::Folder })
        })
    }

    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = Entry> + '_> {
        let identity = self.identity(folder);
        let names = self.at_or_below(&identity).filter_map(|path| path.strip_prefix(&identity).ok()?.iter().next());
        let unsaved: BTreeSet<_> = names.map(|name| folder.join(name)).filter(|path| !self.base.exists(path)).collect();
        let unsaved = unsaved.into_iter().map(|path| Entry { is_folder: self.is_folder(&path), path });
        Box::new(self.base.entries(folder).chain(unsaved))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.canonical(path).or_else(|error| if self.exists(path) { Ok(self.identity(path)) } else { Err(error) })
    }
}
