//! From the bytes of a file, in Unicode or in Windows-1252, to its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What is wrong with a text that has `damage`.
pub const DAMAGED: &str = "this text mixes encodings, or is damaged";

pub struct Text {
    /// Without a byte-order mark, and every line ends in a plain line feed.
    pub content: String,
    /// Where the first undecodable character was replaced.
    pub damage: Option<usize>,
    /// With its byte-order mark and its own line ends.
    pub verbatim: String,
    encoding: &'static Encoding,
}

/// Whether hardly any of the bytes beyond ASCII form a character of UTF-8. Other texts are UTF-8 or a mixture.
fn is_in_code_page(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && {
        // A capital with an accent before a sign, as in `É’`, is a character of UTF-8 by chance.
        let (sound, stray) = bytes.utf8_chunks().fold((0, 0), |(sound, stray), chunk| {
            (sound + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), stray + chunk.invalid().len())
        });
        4 * sound < stray
    }
}

impl Text {
    /// `declared` is the encoding that the text names itself. It counts where the first bytes do not tell.
    pub fn decode(bytes: &[u8], declared: Option<&str>) -> Text {
        let declared = declared.and_then(|label| Encoding::for_label(label.as_bytes()));
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((marked, _)), _) => marked,
            (_, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
            (_, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
            // A text that can name UTF-16 in single bytes has been saved in another encoding since.
            _ => match declared.map_or(UTF_8, Encoding::output_encoding) {
                usual if usual == UTF_8 && is_in_code_page(bytes) => WINDOWS_1252,
                encoding => encoding,
            },
        };
        let (verbatim, is_damaged) = encoding.decode_without_bom_handling(bytes);
        let content = verbatim.strip_prefix('\u{feff}').unwrap_or(&verbatim).replace("\r\n", "\n").replace('\r', "\n");
        let damage = content.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged);
        Text { content, damage, verbatim: verbatim.into_owned(), encoding }
    }

    /// Another text in this one's encoding.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        if self.encoding.output_encoding() == self.encoding {
            return self.encoding.encode(text).0.into_owned();
        }
        text.encode_utf16()
            .flat_map(if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes })
            .collect()
    }
}
