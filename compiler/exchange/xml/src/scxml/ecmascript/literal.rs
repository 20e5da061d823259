//! Constant values, and ECMAScript's conversions between them.

use super::Kind;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::scxml) enum Literal {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(String),
}

impl Literal {
    pub fn kind(&self) -> Kind {
        match self {
            Literal::Undefined => Kind::Undefined,
            Literal::Null => Kind::Null,
            Literal::Boolean(_) => Kind::Boolean,
            Literal::Number(_) => Kind::Number,
            Literal::String(_) => Kind::String,
        }
    }

    pub fn is_truthy(&self) -> bool {
        match self {
            Literal::String(text) => !text.is_empty(),
            _ => self.number().abs() > 0.0,
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Literal::Undefined => f64::NAN,
            Literal::Null => 0.0,
            Literal::Boolean(value) => f64::from(*value),
            Literal::Number(number) => *number,
            Literal::String(text) => {
                match text.trim_matches(|c: char| c == '\u{feff}' || c.is_whitespace() && c != '\u{85}') {
                    "" => 0.0,
                    "Infinity" | "+Infinity" => f64::INFINITY,
                    "-Infinity" => f64::NEG_INFINITY,
                    digits => read_number(digits).unwrap_or(f64::NAN),
                }
            }
        }
    }

    pub fn text(&self) -> String {
        match self {
            Literal::Undefined => "undefined".to_owned(),
            Literal::Null => "null".to_owned(),
            Literal::Boolean(value) => value.to_string(),
            Literal::String(text) => text.clone(),
            Literal::Number(number) => match number.abs() {
                0.0 => "0".to_owned(),
                f64::INFINITY => number.to_string().replace("inf", "Infinity"),
                1e21.. => format!("{number:e}").replace('e', "e+"),
                ..1e-6 => format!("{number:e}"),
                _ => number.to_string(),
            },
        }
    }

    /// What `+` gives.
    pub fn plus(&self, other: &Literal) -> Literal {
        match (self, other) {
            (Literal::String(_), _) | (_, Literal::String(_)) => Literal::String(self.text() + &other.text()),
            _ => Literal::Number(self.number() + other.number()),
        }
    }
}

pub(super) fn read_number(text: &str) -> Option<f64> {
    let radix = match text.get(..2) {
        Some("0x" | "0X") => 16,
        Some("0o" | "0O") => 8,
        Some("0b" | "0B") => 2,
        _ => return text.parse().ok().filter(|_| text.chars().all(|c| c.is_ascii_digit() || "+-.eE".contains(c))),
    };
    let digits = Some(&text[2..]).filter(|digits| !digits.is_empty())?;
    let rough = digits.chars().try_fold(0.0, |sum, c| Some(sum * f64::from(radix) + f64::from(c.to_digit(radix)?)))?;
    Some(u128::from_str_radix(digits, radix).map_or(rough, |exact| exact as f64))
}
