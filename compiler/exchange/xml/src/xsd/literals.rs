//! Values as a schema writes them, and as Comp does.

use super::declarations::{Declarations, Id, Spaces, Type};
use crate::source;

/// A whole number, which may be written with a fraction of zeros.
pub(crate) fn integer(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}

pub(crate) fn real(text: &str) -> Option<f64> {
    let is_special = matches!(text, "INF" | "+INF" | "-INF" | "NaN");
    text.parse().ok().filter(|_| is_special || !text.contains(|c: char| c.is_alphabetic() && !"eE".contains(c)))
}

pub(crate) fn float(number: f64) -> String {
    // Adding zero turns -0 into 0.
    let text = format!("{:?}", number + 0.0);
    text.strip_suffix(".0").filter(|_| number.abs() < 1e15).unwrap_or(&text).to_owned()
}

/// `None` if the type has no such value. `name` gives the name of an enum in the file that is being written.
pub(super) fn literal(
    declarations: &Declarations,
    ty: &Type,
    text: &str,
    name: &mut impl FnMut(Id) -> String,
) -> Option<String> {
    match declarations.resolved(ty) {
        Type::Text(spaces) => Some(source::string(&spaces.apply(text))),
        Type::Bool => match text.trim() {
            "true" | "1" => Some("true".to_owned()),
            "false" | "0" => Some("false".to_owned()),
            _ => None,
        },
        Type::Int(low, high) => {
            let number = integer(text.trim()).filter(|number| (low..=high).contains(number))?;
            i64::try_from(number).ok().map(|number| number.to_string())
        }
        Type::Float(low, high) => match real(text.trim())? {
            number if number.is_nan() => (low.is_infinite() && high.is_infinite()).then(|| "0.0 / 0.0".to_owned()),
            number => (low..=high).contains(&number).then(|| float(number)),
        },
        Type::List(item) => {
            let items = text.split_ascii_whitespace().map(|word| literal(declarations, &item, word, name));
            Some(format!("[{}]", items.collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Type::Named(id) => {
            let labels = declarations.labels_of(ty)?;
            let label = labels.get(text).or_else(|| labels.get(&Spaces::Collapsed.apply(text)))?;
            Some(format!("{}.{}", name(id), source::name(&label.name)))
        }
        Type::TextMap => None,
    }
}
