//! Literals, names, comments and white space.

use crate::parse_expression;
use crate::*;
use compsim_grammar::{package_of, quote_name};

fn value(text: &str) -> ExprKind {
    *parse_expression(text).unwrap().kind
}

#[test]
fn numbers_and_durations() {
    assert_eq!(value("1_000"), ExprKind::Number(Number::Int(1000)));
    assert_eq!(value(&"9".repeat(60)), ExprKind::Number(Number::Int(u128::MAX)));
    assert_eq!(value("1.5"), ExprKind::Number(Number::Float(1.5)));
    assert_eq!(value("1e-3"), ExprKind::Number(Number::Float(0.001)));
    assert_eq!(value("2.5E2ms"), ExprKind::Duration(Number::Float(250.0), 1_000_000));
    let second = 1_000_000_000;
    let units =
        [("ns", 1), ("us", 1000), ("s", second), ("min", 60 * second), ("h", 3600 * second), ("d", 86400 * second)];
    for (unit, nanoseconds) in units {
        assert_eq!(value(&format!("3{unit}")), ExprKind::Duration(Number::Int(3), nanoseconds));
    }
}

#[test]
fn strings_resolve_their_escapes() {
    assert_eq!(value(r#""a\n\t\r\0\\\"\u{e9}é // b""#), ExprKind::String("a\n\t\r\0\\\"éé // b".into()));
    for bad in [r#""\u{110000}""#, r#""\u{}""#, r#""\u{41""#, r#""\u41""#, r#""\é""#] {
        assert!(parse_expression(bad).unwrap_err().message.ends_with("is not a valid escape"), "{bad}");
    }
}

#[test]
fn a_quoted_name_reads_back_as_itself() {
    let plain = ["größe", "细胞", "_", "state", "x1"];
    let quoted = ["if", "true", "job-id", "1x", "a b", " a", "a//"];
    for name in plain.into_iter().chain(quoted) {
        assert_eq!(quote_name(name) == name, plain.contains(&name), "{name}");
        assert!(matches!(value(&quote_name(name)), ExprKind::Name(read) if read.text == name), "{name}");
    }
}

#[test]
fn comments_are_kept_beside_the_tree() {
    let text = "/// one\r\nconst /* two\n */ N = 1; // three\n//// four";
    let file = parse_correct(text);
    let comments: Vec<_> = file.comments.iter().map(|c| (&text[c.range.clone()], c.is_documentation)).collect();
    assert_eq!(comments, [("/// one", true), ("/* two\n */", false), ("// three", false), ("//// four", false)]);
}

#[test]
fn unusual_white_space_is_white_space() {
    assert_eq!(parse_correct("\u{feff}const\u{a0}N\t=\r\n1;\u{202f}").items[0].anchors, [3]);
    assert_eq!(parse_correct(" \n"), ParsedFile::default());
}

#[test]
fn dotted_names_are_the_longest_runs() {
    let file = parse_correct("use a.b.C; const N = x.`y`.z(a.b.C).w + alone + p . q;");
    assert_eq!(file.dotted_names, ["a.b.C", "p.q", "x.y.z"]);
}

#[test]
fn the_package_is_read_from_the_first_declaration() {
    let heads = ["\u{feff}// c\npackage a.`b`; }}}", "@version(\"1\") package a.b;", "package a.b\ntype T {}"];
    for text in heads {
        assert_eq!(package_of(text).as_deref(), Some("a.b"), "{text}");
    }
    for text in ["", "package;", "package a.;", "const N = 1; package a;", "@a const N = 1;", "@"] {
        assert_eq!(package_of(text), None, "{text}");
    }
}
