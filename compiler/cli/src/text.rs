//! Reading text files, in whichever Unicode encoding they were saved.

use crate::output::Refusal;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use std::path::Path;

pub const NOT_UNICODE: &str = "this text is neither UTF-8 nor UTF-16";

pub struct Text {
    /// Every line ends in a plain line feed.
    pub content: String,
    /// Where the first undecodable character was replaced. A legacy code page is not guessed, as many would fit.
    pub damage: Option<usize>,
}

impl Text {
    pub fn read(path: &Path) -> Result<Text, Refusal> {
        let bytes = std::fs::read(path).map_err(|error| Refusal::of_file("read", path, error))?;
        // A byte-order mark overrides this.
        let encoding = match bytes.as_slice() {
            [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
            [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
            _ => UTF_8,
        };
        let (decoded, _, is_damaged) = encoding.decode(&bytes);
        let content = decoded.replace("\r\n", "\n").replace('\r', "\n");
        let damage = content.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged);
        Ok(Text { content, damage })
    }
}
