//! Between byte offsets and the protocol's positions, which count UTF-16 code units.

use compsim_check::{Db, File};
use lsp_types::{Position, Range};

/// Where each line of a text starts.
#[derive(PartialEq)]
pub struct Lines(Vec<usize>);

#[salsa::tracked]
pub fn file_lines(db: &dyn Db, file: File) -> Lines {
    Lines::of(file.text(db))
}

impl Lines {
    pub fn of(text: &str) -> Lines {
        let bytes = text.as_bytes();
        let ends_line =
            |&index: &usize| bytes[index] == b'\n' || bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n');
        Lines(std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|index| index + 1)).collect())
    }

    pub fn line(&self, offset: usize) -> usize {
        self.0.partition_point(|&start| start <= offset) - 1
    }

    pub fn start_of_line(&self, offset: usize) -> usize {
        self.0[self.line(offset)]
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let offset = text.floor_char_boundary(offset);
        let line = self.line(offset);
        Position::new(line as u32, text[self.0[line]..offset].encode_utf16().count() as u32)
    }

    pub fn range(&self, text: &str, range: std::ops::Range<usize>) -> Range {
        Range::new(self.position(text, range.start), self.position(text, range.end))
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, text: &str, position: Position) -> usize {
        let Some(&start) = self.0.get(position.line as usize) else { return text.len() };
        let mut units = 0;
        let is_reached = |character: char| {
            units += character.len_utf16();
            units > position.character as usize || matches!(character, '\r' | '\n')
        };
        text[start..].find(is_reached).map_or(text.len(), |length| start + length)
    }
}
