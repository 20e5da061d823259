//! What the features work on: a project as it was at one moment, and a file in it.

use crate::copies;
use crate::document::Document;
use crate::lines::{Lines, file_lines};
use compsim_check::{Db, File};
use compsim_project::Sources;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// Some bytes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// As the editor knows the file. A document without a file has a relative path, which is only a name.
    pub path: PathBuf,
    pub range: Range<usize>,
    /// The text that `range` counts in.
    pub lines: Arc<Lines>,
}

impl Location {
    pub(crate) fn place(&self) -> (PathBuf, Range<usize>) {
        (self.path.clone(), self.range.clone())
    }
}

/// An edit to the project cancels the work on a snapshot and waits until it is dropped. So whoever holds one must not
/// wait for the workspace.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) sources: Sources,
    /// The path by which the editor knows each file.
    pub(crate) paths: Arc<HashMap<File, PathBuf>>,
}

impl Snapshot {
    pub(crate) fn db(&self) -> &dyn Db {
        &self.sources.db
    }

    pub(crate) fn path(&self, file: File) -> PathBuf {
        match file.standard_name(self.db()) {
            Some(name) => copies::path(name, file.text(self.db())).unwrap_or_else(|| format!("compsim:{name}").into()),
            None => self.paths.get(&file).cloned().unwrap_or_else(|| file.path(self.db()).into()),
        }
    }

    pub(crate) fn location(&self, file: File, range: Range<usize>) -> Location {
        Location { path: self.path(file), range, lines: file_lines(self.db(), file).clone() }
    }
}

/// A file as one project sees it.
pub struct View {
    pub(crate) snapshot: Snapshot,
    pub(crate) file: File,
}

impl View {
    pub fn document(&self) -> Document<'_> {
        Document::new(self.snapshot.db(), self.file)
    }

    pub fn path(&self) -> PathBuf {
        self.snapshot.path(self.file)
    }
}
