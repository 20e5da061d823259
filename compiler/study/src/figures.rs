//! Numbers as people and scripts read them.

use serde_json::{Value as Json, json};

/// With commas between the thousands.
pub fn grouped(number: i128) -> String {
    let digits = number.unsigned_abs().to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if number < 0 { "-" } else { "" }, groups.join(","))
}

/// Four significant digits, or all the whole ones.
pub fn figure(number: f64) -> String {
    let size = number.abs();
    if !number.is_finite() || number == 0.0 {
        (number + 0.0).to_string()
    } else if !(1e-4..1e15).contains(&size) {
        format!("{number:.3e}")
    } else if size >= 999.95 {
        grouped(number.round() as i128)
    } else {
        let digits = format!("{number:.*}", (3 - libm::log10(size).floor() as i32) as usize);
        digits.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// A whole number has no fraction, and one that is not finite does not exist in JSON.
pub fn json_number(number: Option<f64>) -> Json {
    match number {
        Some(whole) if whole.fract() == 0.0 && whole.abs() < 9e15 => json!(whole as i64),
        other => json!(other),
    }
}
