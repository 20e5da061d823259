//! Text files, in whichever Unicode encoding they were saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::path::Path;

pub struct Text {
    /// Without a byte-order mark, and every line ends in a plain line feed.
    pub content: String,
    /// Where the first undecodable character was replaced. A legacy code page is not guessed, as many would fit.
    pub damage: Option<usize>,
    /// With its byte-order mark and its own line ends.
    pub verbatim: String,
    encoding: &'static Encoding,
}

impl Text {
    pub fn read(path: &Path) -> std::io::Result<Text> {
        Ok(Text::decode(&std::fs::read(path)?, None))
    }

    /// `declared` is the encoding that the text names itself. It counts where the first bytes do not tell.
    pub fn decode(bytes: &[u8], declared: Option<&str>) -> Text {
        let declared = declared.and_then(|label| Encoding::for_label(label.as_bytes()));
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((marked, _)), _) => marked,
            (_, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
            (_, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
            // A text that can name UTF-16 in single bytes has been saved in another encoding since.
            _ => declared.map_or(UTF_8, Encoding::output_encoding),
        };
        let (verbatim, is_damaged) = encoding.decode_without_bom_handling(bytes);
        let content = verbatim.strip_prefix('\u{feff}').unwrap_or(&verbatim).replace("\r\n", "\n").replace('\r', "\n");
        let damage = content.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged);
        Text { content, damage, verbatim: verbatim.into_owned(), encoding }
    }

    /// Another text in this one's encoding.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        if self.encoding == UTF_8 {
            return text.into();
        }
        text.encode_utf16()
            .flat_map(if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes })
            .collect()
    }
}
