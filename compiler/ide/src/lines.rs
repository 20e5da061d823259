//! The lines of a text.

use compsim_check::{Db, File};
use std::sync::Arc;

/// A text, and where each of its lines starts. Lines count from 0.
#[derive(Debug, PartialEq, Eq)]
pub struct Lines {
    text: String,
    starts: Vec<usize>,
}

#[salsa::tracked]
pub(crate) fn file_lines(db: &dyn Db, file: File) -> Arc<Lines> {
    Arc::new(Lines::of(file.text(db)))
}

impl Lines {
    pub fn of(text: &str) -> Lines {
        let bytes = text.as_bytes();
        let ends_line =
            |&index: &usize| bytes[index] == b'\n' || bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n');
        let later_starts = (0..bytes.len()).filter(ends_line).map(|index| index + 1);
        Lines { text: text.to_owned(), starts: std::iter::once(0).chain(later_starts).collect() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line that the offset is in.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The offset at which a line starts, if the text has that line.
    pub fn start(&self, line: usize) -> Option<usize> {
        self.starts.get(line).copied()
    }

    pub fn start_of_line(&self, offset: usize) -> usize {
        self.starts[self.line(offset)]
    }
}
