//! Measuring, shortening and escaping text. The font has a fixed pitch, so sizes are known without it.

use unicode_width::UnicodeWidthChar;

pub(crate) const LONGEST_NAME: i32 = 32;
pub(crate) const LONGEST_LINE: i32 = 48;

fn columns_of(character: char) -> i32 {
    character.width().unwrap_or(1) as i32
}

pub(crate) fn columns(text: &str) -> i32 {
    text.chars().map(columns_of).sum()
}

/// In pixels, at the size of a title.
pub(crate) fn title_width(columns: i32) -> i32 {
    (columns * 73 + 9) / 10
}

/// In pixels, at the size of all other text.
pub(crate) fn small_width(columns: i32) -> i32 {
    (columns * 61 + 9) / 10
}

/// On one line and within `most` columns.
pub(crate) fn shortened(text: &str, most: i32) -> String {
    let mut line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if columns(&line) > most {
        let mut used = 0;
        let is_beyond = |character| {
            used += columns_of(character);
            used >= most
        };
        line.truncate(line.find(is_beyond).unwrap_or(line.len()));
        line.push('…');
    }
    line
}

/// For an element's content or an attribute's value.
pub(crate) fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // A parser would turn these into spaces in an attribute.
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {}
            _ => escaped.push(character),
        }
    }
    escaped
}
