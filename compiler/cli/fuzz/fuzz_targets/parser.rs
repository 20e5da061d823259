//! Any text parses, and every place that the parser names lies in it.
#![no_main]

use compsim_limits::Limits;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let parsed = compsim_grammar::parse(text, Limits::default());
    let places = parsed.errors.iter().map(|error| &error.range).chain(parsed.items.iter().map(|item| &item.range));
    places.for_each(|range| assert!(text.get(range.clone()).is_some(), "{range:?}"));
    compsim_grammar::lexemes(text, &parsed);
    _ = compsim_grammar::package_of(text);
    _ = compsim_grammar::parse_expression(text, Limits::default());
});
