//! Formatting changes only white space, and a second time nothing.
#![no_main]

use compsim_grammar::{format, lexemes, parse};

fn words(text: &str) -> Vec<String> {
    lexemes(text, &parse(text)).iter().map(|lexeme| lexeme.text.trim_end().to_owned()).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(formatted) = format(text) else { return };
    assert_eq!(words(&formatted), words(text));
    assert_eq!(format(&formatted), Ok(formatted));
});
