//! Tables for a terminal.

use unicode_width::UnicodeWidthStr;

/// An array of more parts than this does not get a row for each.
pub const LARGEST_LISTED_ARRAY: usize = 10;

/// Such as `node[*].sent`.
pub fn without_indices(key: &str) -> String {
    let mut pieces = key.split('[');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |so_far, piece| {
        so_far
            + "[*"
            + piece.trim_start_matches(|character: char| character.is_ascii_digit() || ",-".contains(character))
    })
}

/// The first column is flush left, and the others flush right unless they are text. A column without cells is left out.
pub fn aligned<const N: usize>(headings: [&str; N], rows: &[Vec<String>], is_text: bool) -> String {
    let lines: Vec<Vec<&str>> = std::iter::once(headings.to_vec())
        .chain(rows.iter().map(|row| row.iter().map(String::as_str).collect()))
        .collect();
    let used = (0..N).filter(|&column| column == 0 || rows.iter().any(|row| !row[column].is_empty()));
    let columns: Vec<(usize, usize)> =
        used.map(|column| (column, lines.iter().map(|line| line[column].width()).max().unwrap_or(0))).collect();
    let line = |line: &Vec<&str>| {
        let cell = |&(column, width): &(usize, usize)| {
            let padding = " ".repeat(width - line[column].width());
            if column == 0 || is_text {
                format!("{}{padding}", line[column])
            } else {
                format!("{padding}{}", line[column])
            }
        };
        format!("{}\n", columns.iter().map(cell).collect::<Vec<_>>().join("   ").trim_end())
    };
    if rows.is_empty() { String::new() } else { format!("\n{}", lines.iter().map(line).collect::<String>()) }
}
