//! Any Comp name as an XML name, and back. A character that XML does not allow there is written like `_x0020_`.

use std::fmt::Write;

/// Letters that every edition of XML allows in a name: those of Latin-1, Greek, Cyrillic, kana, Han and Hangul.
fn is_letter(character: char) -> bool {
    matches!(character,
        'A'..='Z' | 'a'..='z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'Α'..='Ρ' | 'Σ'..='ώ' | 'А'..='я'
        | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
}

pub(crate) fn encode(name: &str) -> String {
    let mut encoded = String::new();
    for (offset, character) in name.char_indices() {
        let is_inner = offset > 0 && matches!(character, '0'..='9' | '-' | '.');
        let may_seem_escaped = name[offset..].strip_prefix("_x").is_some_and(|rest| digits(rest) >= 4);
        if (is_letter(character) || is_inner) && !may_seem_escaped {
            encoded.push(character);
        } else {
            _ = write!(encoded, "_x{:04X}_", u32::from(character));
        }
    }
    encoded
}

pub(crate) fn decode(encoded: &str) -> String {
    let mut name = String::new();
    let mut rest = encoded;
    while let Some(first) = rest.chars().next() {
        let (character, after) = escape(rest).unwrap_or((first, &rest[first.len_utf8()..]));
        name.push(character);
        rest = after;
    }
    name
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_hexdigit).count()
}

/// The character that a text starts by escaping, and what follows.
fn escape(text: &str) -> Option<(char, &str)> {
    let rest = text.strip_prefix("_x")?;
    let (number, rest) = rest.split_at(Some(digits(rest)).filter(|&count| count >= 4)?);
    Some((char::from_u32(u32::from_str_radix(number, 16).ok()?)?, rest.strip_prefix('_')?))
}

#[test]
fn every_name_comes_back() {
    assert_eq!(encode("job id"), "job_x0020_id");
    assert_eq!(encode("größe-1.5"), "größe-1.5");
    for name in ["1st", "_x0020_", "_x0041 ", "a_x", "😀", "a:b", "_x005F_x0020_"] {
        assert_eq!(decode(&encode(name)), name);
    }
}
