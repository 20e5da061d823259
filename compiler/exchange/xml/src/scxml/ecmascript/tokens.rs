//! The tokens of an expression.

use super::literal::read_number;
use super::{Literal, Refusal};

/// Longer ones first. Those that the parser does not take are here so that none is mistaken for two others.
const SIGNS: [&str; 37] = [
    "===", "!==", "==", "!=", "<=", ">=", "&&", "||", "??", "**", "++", "--", "<<", ">>", "=>", "(", ")", "[", "]",
    "{", "}", ".", ",", ";", "?", ":", "!", "<", ">", "+", "-", "*", "/", "%", "=", "&", "|",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'t> {
    Literal(Literal),
    Word(&'t str),
    Sign(&'static str),
    Other(char),
    End,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_$".contains(character)
}

/// The tokens, last first.
pub(super) fn split(mut text: &str) -> Result<Vec<Token<'_>>, Refusal> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let Some(first) = text.chars().next() else { break };
        let (token, length) = if let Some(comment) = text.strip_prefix("/*") {
            text = comment.split_once("*/").ok_or_else(|| malformed("a comment lacks its `*/`"))?.1;
            continue;
        } else if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
            number(text)?
        } else if is_in_word(first) {
            let length = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
            (Token::Word(&text[..length]), length)
        } else if "'\"`".contains(first) {
            string(text, first)?
        } else {
            let sign = SIGNS.iter().find(|&sign| text.starts_with(sign));
            sign.map_or((Token::Other(first), first.len_utf8()), |sign| (Token::Sign(sign), sign.len()))
        };
        tokens.push(token);
        text = &text[length..];
    }
    tokens.reverse();
    Ok(tokens)
}

fn malformed(message: impl Into<String>) -> Refusal {
    Refusal::new(message, "write the expression in ECMAScript")
}

fn number(text: &str) -> Result<(Token<'_>, usize), Refusal> {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let is_end = |&(offset, c): &(usize, char)| {
        let is_exponent_sign = "+-".contains(c) && !is_hexadecimal && text[..offset].ends_with(['e', 'E']);
        !(is_in_word(c) || c == '.' || is_exponent_sign)
    };
    let written = &text[..text.char_indices().find(is_end).map_or(text.len(), |(offset, _)| offset)];
    // Engines disagree on whether `010` is eight.
    let is_old_octal = written.strip_prefix('0').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let value = read_number(written).filter(|_| !is_old_octal);
    let value =
        value.ok_or_else(|| Refusal::new(format!("`{written}` is no number"), "write it like `10` or `0.5`"))?;
    Ok((Token::Literal(Literal::Number(value)), written.len()))
}

fn string(text: &str, quote: char) -> Result<(Token<'_>, usize), Refusal> {
    // An escape can give half of a surrogate pair.
    let mut units = Vec::new();
    let mut rest = text[1..].chars();
    loop {
        let character = match rest.next() {
            None => return Err(malformed(format!("a string lacks its closing {quote}"))),
            Some(character) if character == quote => break,
            Some('$') if quote == '`' && rest.as_str().starts_with('{') => {
                return Err(Refusal::new("a template string cannot be compiled", "join its pieces with `+`"));
            }
            Some('\\') => match rest.next() {
                Some(letter @ ('x' | 'u')) => {
                    let (code, after) =
                        escape(letter, rest.as_str()).ok_or_else(|| malformed("this string has a malformed escape"))?;
                    rest = after.chars();
                    let Some(character) = char::from_u32(code) else {
                        units.push(code as u16);
                        continue;
                    };
                    character
                }
                Some('0') if !rest.as_str().starts_with(|c: char| c.is_ascii_digit()) => '\0',
                Some('0'..='9') => return Err(malformed("this string has an octal escape")),
                Some('\n') | None => continue,
                Some(other) => "bfnrtv".find(other).map_or(other, |which| char::from(b"\x08\x0c\n\r\t\x0b"[which])),
            },
            Some(character) => character,
        };
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    let value = String::from_utf16(&units).map_err(|_| malformed("this string holds half of a surrogate pair"))?;
    Ok((Token::Literal(Literal::String(value)), text.len() - rest.as_str().len()))
}

/// The code point after `\x` or `\u`, and the text that follows it.
fn escape(letter: char, text: &str) -> Option<(u32, &str)> {
    let (digits, rest) = match text.strip_prefix('{').filter(|_| letter == 'u') {
        Some(braced) => braced.split_once('}')?,
        None => text.split_at_checked(if letter == 'x' { 2 } else { 4 })?,
    };
    let code = u32::from_str_radix(digits, 16).ok().filter(|&code| code <= 0x10_ffff && !digits.starts_with('+'))?;
    Some((code, rest))
}
