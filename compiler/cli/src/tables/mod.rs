//! Results as tables, for a person at a terminal.

pub mod run;
pub mod study;

/// An array of more parts than this does not get a row for each.
const LARGEST_LISTED_ARRAY: usize = 10;

/// Such as `node[*].sent`.
fn without_indices(key: &str) -> String {
    let mut pieces = key.split('[');
    let first = pieces.next().unwrap_or_default().to_owned();
    let is_of_index = |character: char| character.is_ascii_digit() || ",-".contains(character);
    pieces.fold(first, |so_far, piece| so_far + "[*" + piece.trim_start_matches(is_of_index))
}
