//! Formatting changes only white space, and a second time nothing.
#![no_main]

use compsim_grammar::{format, lexemes, parse};
use compsim_limits::Limits;

fn words(text: &str) -> Vec<String> {
    lexemes(text, &parse(text, Limits::default())).iter().map(|lexeme| lexeme.text.trim_end().to_owned()).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(formatted) = format(text, Limits::default()) else { return };
    assert_eq!(words(&formatted), words(text));
    assert_eq!(format(&formatted, Limits::default()), Ok(formatted));
});
