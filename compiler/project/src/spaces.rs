//! Non-breaking spaces, which text that was copied from a page brings along and which TOML and JSON refuse.

const NON_BREAKING: char = '\u{a0}';

/// Replaces them in TOML or JSON Lines. Those in strings are data, and stay.
pub fn with_plain_spaces(text: &str) -> String {
    let mut quote = None;
    let mut is_escaped = false;
    let plain = |character: char| {
        match (quote, character) {
            (_, '\n') => quote = None,
            (None, NON_BREAKING) => return ' ',
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character && !is_escaped => quote = None,
            _ => {}
        }
        is_escaped = quote == Some('"') && character == '\\' && !is_escaped;
        character
    };
    if text.contains(NON_BREAKING) { text.chars().map(plain).collect() } else { text.to_owned() }
}
