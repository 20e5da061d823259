//! One mistake gives one message, at the right text, with help where the mistake is a likely one.

use crate::*;

/// Each case is the text, then what is pointed at, and parts of the message and of the help.
#[track_caller]
fn check(wrap: fn(&str) -> String, cases: &[[&str; 4]]) {
    for [text, marked, message, help] in cases {
        let text = wrap(text);
        let file = parse(&text);
        let [error] = &file.errors[..] else { panic!("{:?} in {text}", file.errors) };
        assert_eq!(&text[error.range.clone()], *marked, "{error:?} in {text}");
        assert!(error.message.contains(message), "{error:?} in {text}");
        assert!(error.help.as_deref().unwrap_or("").contains(help), "{error:?} in {text}");
    }
}

#[test]
fn in_literals() {
    check(
        in_function,
        &[
            ["x = 3sec;", "sec", "not a unit", "`min`"],
            ["x = 3 s;", "s", "found `s`", "`3s`"],
            ["x = 1e999;", "1e999", "too large", "`inf`"],
            ["x = .5;", ".", "expected an expression", "`0.5`"],
            ["if a { log(\"abc); }", "\"abc", "string is never closed", "same line"],
            ["log(\"a\\qb\\q\");", "\\q", "not a valid escape", "`\\n`"],
            ["log(“hi”);", "“hi”", "curly quotes", "straight"],
            ["log('hi');", "'hi'", "single quotes", "double"],
            ["x = `abc;", "`abc", "back quote is never closed", "another back quote"],
            ["x = ``;", "``", "cannot be empty", "between"],
            ["/* open", "/*", "comment is never closed", "`*/`"],
            ["x = \u{200b}1;", "\u{200b}", "U+200B", ""],
        ],
    );
}

#[test]
fn in_statements() {
    check(
        in_function,
        &[
            ["x = ;", ";", "expected an expression, found `;`", ""],
            ["x = 1 2;", "2", "expected `;` or an operator, found `2`", ""],
            ["x + 1;", "+", "cannot stand as a statement", "only a call"],
            ["a.b;", "a.b", "cannot stand as a statement", "add `()`"],
            ["x == 1;", "==", "cannot stand as a statement", "write `=`"],
            ["x++;", "+", "cannot stand as a statement", "`+= 1`"],
            ["if x = 1 { } else if y { } else { }", "=", "found `=`", "`==`"],
            ["x = a < b >= c;", ">=", "cannot be chained", "`&&`"],
            ["var if = 1;", "if", "reserved", "back quotes"],
            ["match = 1;", "match", "reserved", "back quotes"],
            ["x = a.while;", "while", "reserved", "back quotes"],
            ["retrun 1;", "retrun", "expected a statement", "`return`"],
            ["if a { } elif b { } else { }", "elif", "expected a statement", "`else if`"],
            ["x = Job { id: 1 };", "{", "found `{`", "`Job(id = 7)`"],
            ["for (i = 0; i < n; i++) { }", ";", "found `;`", "`for i in 1..n { }`"],
            ["x = a is list<int>;", "<", "found `<`", "parentheses"],
            ["x = a and b;", "and", "found `and`", "`&&`"],
            ["emit x(1, 2);", "2", "expected `)`", "one value"],
            ["emit x(1)\n    afer 3;", "afer", "found `afer`", "`after`"],
            ["match x { A -> { } B => { } }", "->", "found `->`", "`=>`"],
            ["if x { };", ";", "expected a statement", "remove"],
        ],
    );
}

#[test]
fn in_members() {
    check(
        in_model,
        &[
            ["var x: = 3;", "=", "expected a type, found `=`", ""],
            ["stae A { }", "stae", "a member of a model", "`state`"],
            ["on a → B;", "→", "found `→`", "`=>`"],
            ["x = 1;", "x", "a member of a model", "`start { }`"],
            ["param n: int;", "param", "a member of a model", "outside its `model`"],
            ["in job-id: int;", "-", "found `-`", "back quotes"],
        ],
    );
    check(
        in_component,
        &[
            ["conect a.b -> c.d;", "conect", "a member of a component such as `part` or `connect`", "`connect`"],
            ["connect a.b → c.d;", "→", "found `→`", "`->`"],
            ["connect a -> b;", "->", "found `->`", "its port"],
            ["for i in 1..n { part a[i]: B; }", "for", "a member of a component", "`configurator { }`"],
            ["param n = 3;", "=", "expected `:`", "needs a type"],
        ],
    );
}

#[test]
fn in_items() {
    check(
        str::to_owned,
        &[
            ["compnent A { }", "compnent", "expected a declaration", "`component`"],
            ["struct A { }", "struct", "expected a declaration", "`type`"],
            ["type A { a: int; b: int; }", ";", "found `;`", "commas"],
            ["type A { a: map<?, int>, b: int }", "?", "expected a type", ""],
            ["fn f(a: int; b: int) { }", ";", "found `;`", ""],
            ["fn f(): int { }", ":", "found `:`", "`->`"],
            ["use a;", "a", "needs a package", "`use package.*;`"],
            ["type A { };", ";", "expected a declaration", "remove"],
            ["type A { }\npackage a;", "package a;", "must be the first", "top"],
        ],
    );
}
