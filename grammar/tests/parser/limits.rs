//! No input makes the parser panic, overflow its stack or report without end.

use crate::parse_expression;
use crate::*;
use compsim_grammar::package_of;
use compsim_limits::{Limit, Limits};

/// Enough to overflow a stack, or to make quadratic work last for minutes.
const MANY: usize = 100_000;

#[test]
fn deep_nesting_is_refused_with_one_message() {
    let texts = [
        format!("const A = {};", "(".repeat(MANY)),
        format!("const A = {}{};", "[".repeat(MANY), "]".repeat(MANY)),
        format!("const A = {}1;", "a ? ".repeat(MANY)),
        format!("type A = {}int;", "list<".repeat(MANY)),
        format!("fn f() {{ {}{} }}", "if a {".repeat(MANY), "}".repeat(MANY)),
    ];
    for text in texts {
        let file = parse(&(text + "\ntype B { }"));
        assert_eq!(messages_of(&file), ["this is nested more than 200 levels deep"]);
        assert!(matches!(file.items[1].item.kind, ItemKind::Record(_)));
    }
    assert!(parse_expression(&format!("{}1{}", "(".repeat(200), ")".repeat(200))).is_ok());
    assert!(parse_expression(&format!("{}1{}", "(".repeat(201), ")".repeat(201))).is_err());
}

#[test]
fn a_high_expression_becomes_an_error_with_one_message() {
    let repeated = [("!", ""), ("", " + 1"), ("", ".b"), ("", "()"), ("", " as T"), ("a ? 1 : ", "")];
    for (before, after) in repeated {
        let file = parse(&format!("const A = {}a{};", before.repeat(MANY), after.repeat(MANY)));
        assert_eq!(messages_of(&file), ["this expression is more than 500 operations deep"]);
        assert!(matches!(&file.items[0].item.kind, ItemKind::Const { value, .. } if *value.kind == ExprKind::Error));
    }
    assert_eq!(parse_expression(&format!("1{}", "+1".repeat(499))).unwrap().depth, 500);
    assert!(parse_expression(&format!("1{}", "+1".repeat(500))).is_err());
    assert!(parse_expression(&format!("a is (int(0..1{}))", "+1".repeat(499))).is_err());
}

#[test]
fn long_flat_programs_are_not_refused() {
    let text = in_function(&format!("x = [{}]; if a {{ }}{}", "a < b, ".repeat(5000), " else if a { }".repeat(5000)));
    assert!(matches!(statements(&parse_correct(&text))[1], StatementKind::If { arms, .. } if arms.len() == 5001));
}

#[test]
fn errors_are_capped() {
    assert_eq!(parse(&"const A = ;\n".repeat(500)).errors.len(), 100);
    assert_eq!(parse(&in_function(&"x = ;\n".repeat(MANY))).errors.len(), 100);
    assert_eq!(parse(&in_function(&"x = 1\n  ".repeat(120))).errors.len(), 100);
}

/// Whatever the text, ranges lie in it and nothing is lost without a message.
fn check_invariants(text: &str) {
    let file = parse(text);
    assert!(file.errors.iter().all(|error| text.get(error.range.clone()).is_some()), "{text}");
    assert!(file.items.iter().all(|placed| text.get(placed.range.clone()).is_some()), "{text}");
    assert!(!file.errors.is_empty() || is_undamaged(&file), "{text}");
    if let Some(ItemKind::Package(path)) = file.items.first().map(|placed| &placed.item.kind) {
        assert!(!file.errors.is_empty() || package_of(text) == Some(path.dotted()), "{text}");
    }
}

/// The words and signs of a text, each with the white space after it.
fn pieces(text: &str) -> Vec<&str> {
    let mut starts: Vec<usize> = (text.char_indices().zip(text.chars().skip(1)))
        .filter(|((_, this), next)| !(next.is_whitespace() || this.is_alphanumeric() && next.is_alphanumeric()))
        .map(|((at, this), _)| at + this.len_utf8())
        .collect();
    starts.insert(0, 0);
    starts.push(text.len());
    starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

#[test]
fn every_prefix_and_every_deletion_parses() {
    for paragraph in SAMPLE.split("\n\n") {
        paragraph.char_indices().for_each(|(end, _)| check_invariants(&paragraph[..end]));
        let pieces = pieces(paragraph);
        for index in 0..pieces.len() {
            check_invariants(&(pieces[..index].concat() + &pieces[index + 1..].concat()));
        }
    }
}

#[test]
fn random_edits_parse() {
    let mut state = 2008_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % limit
    };
    let sample = pieces(SAMPLE);
    let unusual = ["{", "}", "\n}", "\n", ".", "`", "\"", "'", "“", "→", "\\", "/*", "@", "\u{301}", ">=", "1e"];
    for _ in 0..2000 {
        let start = below(sample.len());
        let mut edited: Vec<&str> = sample[start..].iter().copied().take(1 + below(150)).collect();
        edited.insert(0, ["", "fn f() {", "component A {\n  ", "component A { model {"][below(4)]);
        for _ in 0..below(6) {
            let index = below(edited.len());
            edited[index] = if below(2) == 0 { unusual[below(unusual.len())] } else { sample[below(sample.len())] };
        }
        check_invariants(&edited.concat());
    }
}

#[test]
fn each_parse_has_the_limit_that_it_is_given() {
    let text = format!("const A = {}1{};", "(".repeat(10), ")".repeat(10));
    let errors = |levels| compsim_grammar::parse(&text, Limits::default().with(Limit::Nesting, levels)).errors;
    assert_eq!(errors(10), []);
    assert_eq!(errors(9)[0].message, "this is nested more than 9 levels deep");
    assert!(errors(9)[0].help.as_ref().unwrap().contains("--limit nesting=45"));
}
