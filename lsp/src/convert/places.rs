//! Between paths and URLs, and between byte offsets and positions, which count UTF-16 code units.

use compsim_ide::Lines;
use std::path::{Path, PathBuf};
use tower_lsp::lsp_types::{Location, Position, Range, TextDocumentContentChangeEvent, TextEdit, Url};

pub fn file_path(url: &Url) -> Option<PathBuf> {
    url.to_file_path().ok().filter(|_| url.scheme() == "file")
}

/// A document that is no file has its whole URL as a relative path.
pub fn path(url: &Url) -> PathBuf {
    file_path(url).unwrap_or_else(|| url.as_str().into())
}

pub fn url(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok().or_else(|| Url::parse(path.to_str()?).ok())
}

pub fn utf16_length(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

pub fn position(lines: &Lines, offset: usize) -> Position {
    let offset = lines.text().floor_char_boundary(offset);
    Position::new(lines.line(offset) as u32, utf16_length(&lines.text()[lines.start_of_line(offset)..offset]))
}

pub fn range(lines: &Lines, range: std::ops::Range<usize>) -> Range {
    Range::new(position(lines, range.start), position(lines, range.end))
}

pub fn location(location: &compsim_ide::Location) -> Option<Location> {
    Some(Location::new(url(&location.path)?, range(&location.lines, location.range.clone())))
}

pub fn locations(locations: Vec<compsim_ide::Location>) -> Vec<Location> {
    locations.iter().filter_map(location).collect()
}

pub fn edit(lines: &Lines, edit: compsim_ide::TextEdit) -> TextEdit {
    TextEdit::new(range(lines, edit.range), edit.text)
}

/// A position past the end of its line or of the text means that end.
pub fn offset(lines: &Lines, position: Position) -> usize {
    let text = lines.text();
    let Some(start) = lines.start(position.line as usize) else { return text.len() };
    let mut units = 0;
    let is_reached = |character: char| {
        units += character.len_utf16();
        units > position.character as usize || matches!(character, '\r' | '\n')
    };
    text[start..].find(is_reached).map_or(text.len(), |length| start + length)
}

pub fn offsets(lines: &Lines, range: Range) -> std::ops::Range<usize> {
    offset(lines, range.start)..offset(lines, range.end)
}

/// The text after the changes. Each counts its positions in the result of those before it.
pub fn changed(text: &str, changes: Vec<TextDocumentContentChangeEvent>) -> String {
    let mut text = text.to_owned();
    for change in changes {
        let replaced = change.range.map_or(0..text.len(), |range| offsets(&Lines::of(&text), range));
        // A client may give the ends in the wrong order.
        text.replace_range(replaced.start.min(replaced.end)..replaced.start.max(replaced.end), &change.text);
    }
    text
}
