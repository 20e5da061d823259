//! The values of numbers and strings. The ranges of errors count from the start of the literal.

use crate::SyntaxError;
use crate::ast::{ExprKind, Number};
use crate::messages::shortened;
use std::str::CharIndices;

const UNITS: [(&str, u64); 7] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", 1_000_000_000),
    ("min", 60_000_000_000),
    ("h", 3_600_000_000_000),
    ("d", 86_400_000_000_000),
];

pub fn nanoseconds_in(unit: &str) -> Option<u64> {
    UNITS.iter().find(|entry| entry.0 == unit).map(|entry| entry.1)
}

pub fn number(written: &str) -> Result<ExprKind, SyntaxError> {
    let (digits, unit) = written.split_at(unit_start(written));
    let digits = digits.replace('_', "");
    let value = if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        Number::Int(digits.parse().unwrap_or(u128::MAX))
    } else {
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        Number::Float(value.ok_or_else(|| {
            SyntaxError::new(0..written.len(), "this number is too large for a `float`").with_help("infinity is `inf`")
        })?)
    };
    match nanoseconds_in(unit) {
        Some(nanoseconds) => Ok(ExprKind::Duration(value, nanoseconds)),
        None if unit.is_empty() => Ok(ExprKind::Number(value)),
        None => {
            let range = written.len() - unit.len()..written.len();
            Err(SyntaxError::new(range, format!("`{}` is not a unit of time", shortened(unit)))
                .with_help("the units are `ns`, `us`, `ms`, `s`, `min`, `h` and `d`"))
        }
    }
}

fn unit_start(written: &str) -> usize {
    let after_digits = |rest| str::trim_start_matches(rest, |c: char| c.is_ascii_digit() || matches!(c, '_' | '.'));
    let mut rest = after_digits(written);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let exponent = exponent.trim_start_matches(['+', '-']);
        if exponent.starts_with(|c: char| c.is_ascii_digit()) {
            rest = after_digits(exponent);
        }
    }
    written.len() - rest.len()
}

/// A string that is not closed, or stands in the wrong quotes, has been reported by the lexer.
pub fn string(written: &str) -> Result<ExprKind, SyntaxError> {
    let mut characters = written.char_indices();
    if !matches!(characters.next(), Some((_, '"'))) {
        return Ok(ExprKind::Error);
    }
    let mut value = String::new();
    let mut bad_escape = None;
    while let Some((start, character)) = characters.next() {
        match character {
            '"' => return bad_escape.map_or_else(|| Ok(ExprKind::String(value.into())), Err),
            '\\' => match escape(&mut characters) {
                Some(escaped) => value.push(escaped),
                None if bad_escape.is_some() => {}
                None => {
                    let range = start..characters.offset();
                    let message = format!("`{}` is not a valid escape", shortened(&written[range.clone()]));
                    let help =
                        r#"the escapes are `\n`, `\t`, `\r`, `\0`, `\\`, `\"` and a code point such as `\u{e9}`"#;
                    bad_escape = Some(SyntaxError::new(range, message).with_help(help));
                }
            },
            _ => value.push(character),
        }
    }
    Ok(ExprKind::Error)
}

fn escape(characters: &mut CharIndices) -> Option<char> {
    match characters.next()?.1 {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        '0' => Some('\0'),
        same @ ('\\' | '"') => Some(same),
        'u' => {
            let inside = characters.as_str().strip_prefix('{')?;
            let (digits, rest) = inside.split_at(inside.find(|c: char| !c.is_ascii_hexdigit())?);
            rest.strip_prefix('}')?;
            characters.nth(digits.len() + 1);
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        _ => None,
    }
}
