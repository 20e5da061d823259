//! Decimal commas in a table. Whether `1,500` or `1.500` has thousands can be told only from the rest of the file.

use std::borrow::Cow;

/// What the numbers of a table show of how it writes fractions.
pub struct DecimalMarks {
    has_semicolons: bool,
    has_sure_comma: bool,
    has_sure_point: bool,
}

/// The one mark in a number such as `-1,5` or `2.5min`, and whether it could as well stand before thousands.
fn mark(text: &str) -> Option<(char, bool)> {
    let text = text.trim().trim_start_matches(['-', '+']);
    let (whole, rest) = text.split_once([',', '.'])?;
    let digits = rest.len() - rest.trim_start_matches(|character: char| character.is_ascii_digit()).len();
    let is_number = digits > 0 && whole.bytes().all(|byte| byte.is_ascii_digit()) && !rest.contains([',', '.']);
    let may_group =
        digits == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && !rest.contains(['e', 'E']);
    is_number.then(|| (char::from(text.as_bytes()[whole.len()]), may_group))
}

impl DecimalMarks {
    pub fn of<'a>(delimiter: u8, numbers: impl Iterator<Item = &'a str>) -> DecimalMarks {
        let mut marks =
            DecimalMarks { has_semicolons: delimiter == b';', has_sure_comma: false, has_sure_point: false };
        for found in numbers.filter_map(mark) {
            marks.has_sure_comma |= found == (',', false);
            marks.has_sure_point |= found == ('.', false);
        }
        marks
    }

    /// The number with a decimal point, or why that is not certain.
    pub fn with_point<'a>(&self, text: &'a str) -> Result<Cow<'a, str>, String> {
        let text = text.trim();
        let in_doubt = |mark: char, cause: &str| {
            let readings = [text.replace(mark, "."), text.replace(mark, "")];
            Err(format!("`{text}` may be {} or {}, as {cause}", readings[0], readings[1]))
        };
        match mark(text) {
            Some((',', true)) if self.has_sure_point => in_doubt(',', "other numbers here have a decimal point"),
            Some((',', true)) if !self.has_sure_comma && !self.has_semicolons => {
                in_doubt(',', "no other number here shows that a comma is decimal")
            }
            Some(('.', true)) if self.has_sure_comma => in_doubt('.', "other numbers here have a decimal comma"),
            Some((',', _)) => Ok(text.replace(',', ".").into()),
            None if text.matches([',', '.']).count() > 1 && text.replace([',', '.'], "").parse::<f64>().is_ok() => {
                Err(format!("`{text}` has a separator for thousands, or is a date"))
            }
            _ => Ok(text.into()),
        }
    }
}
