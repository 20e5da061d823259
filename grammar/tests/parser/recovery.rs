//! What is kept of a program with mistakes.

use crate::*;

fn item_names(file: &ParsedFile) -> Vec<&str> {
    file.items.iter().filter_map(|placed| Some(placed.item.name()?.text.as_str())).collect()
}

fn damage(file: &ParsedFile, index: usize) -> Vec<&str> {
    file.items[index].item.damage.as_ref().expect("damage").names.iter().map(|name| name.as_str()).collect()
}

#[test]
fn three_mistakes_give_three_messages_and_the_rest_is_kept() {
    let file =
        parse(&in_function("a = ;\n  one();\n  if b = 1 { c(); } else { d(); }\n  two();\n  e = f(1;\n  three();"));
    assert_eq!(file.errors.len(), 3);
    assert_eq!(statements(&file).iter().filter(|kind| matches!(kind, StatementKind::Call(_))).count(), 3);

    let file = parse(&in_component("part a B;\n  in x;\n  configurator { prt c: D; part e: F; }\n  out y: ;\n  in z;"));
    assert_eq!(file.errors.len(), 3);
    let [_, Member::Configurator(steps), _] = members(&file.items[0].item)[..] else { panic!("{file:?}") };
    assert_eq!(steps.len(), 1);
    assert_eq!(damage(&file, 0), ["B", "D", "a", "c", "out", "part", "prt", "y"]);

    let file = parse("type A { a: , b: int, c int, d: int, e: }");
    assert_eq!(file.errors.len(), 3);
    assert!(matches!(&file.items[0].item.kind, ItemKind::Record(record) if record.fields.len() == 2));
}

#[test]
fn an_item_that_fails_wholly_keeps_its_name() {
    let file =
        parse("const A = ;\ncompnent B { in x; }\n@v(1) default component C implement I { }\nuse a.;\ntype D { }");
    assert_eq!(file.errors.len(), 4);
    assert_eq!(item_names(&file), ["A", "B", "C", "D"]);
    assert!(file.items[..4].iter().all(|placed| matches!(placed.item.kind, ItemKind::Broken(_))));
    assert_eq!(damage(&file, 1), ["B", "compnent", "in", "x"]);
    assert_eq!(file.items[4].item.damage, None);
}

#[test]
fn any_semicolon_missing_at_a_line_end_or_before_a_brace_loses_nothing() {
    let whole = parse_correct(SAMPLE);
    let semicolons = SAMPLE.match_indices(";\n").chain(SAMPLE.match_indices("; }"));
    for (at, _) in semicolons {
        let file = parse(&format!("{} {}", &SAMPLE[..at], &SAMPLE[at + 1..]));
        let [error] = &file.errors[..] else { panic!("{:?} after {}", file.errors, &SAMPLE[..at]) };
        assert!(error.message.starts_with("expected `;` after") && error.range == (at..at), "{error:?}");
        assert!(is_undamaged(&file));
        assert_eq!(item_names(&file), item_names(&whole));
    }
}

#[test]
fn separators_missing_on_successive_lines_are_each_inserted() {
    let file = parse(&in_function("a = 1\n  b = 2\n  emit c"));
    assert_eq!(messages_of(&file), ["expected `;` after `1`", "expected `;` after `2`", "expected `;` after `c`"]);
    assert!(is_undamaged(&file) && statements(&file).len() == 3);

    let file = parse("enum E {\n  a\n  b\n}");
    assert_eq!(messages_of(&file), ["expected `,` after `a`"]);
    assert!(is_undamaged(&file));
}

#[test]
fn a_missing_name_after_a_dot_is_empty() {
    let is_unfinished = |value: &Expr| matches!(&*value.kind, ExprKind::Member(_, name) if name.text.is_empty());
    for text in ["x = job.;", "x = job.", "x = job.\n  emit done(x);", "job."] {
        let file = parse(&in_function(text));
        assert!(file.errors.len() == 1 && is_undamaged(&file), "{file:?}");
        let (StatementKind::Assign { value, .. } | StatementKind::Call(value)) = statements(&file)[0] else { panic!() };
        assert!(is_unfinished(value), "{text}");
    }
    for text in ["connect a. -> b.;", "connect a.x -> b.\n  in x;"] {
        let file = parse(&in_component(text));
        assert_eq!(file.errors.len(), 1, "{text}");
        let Member::Step(Step::Connect(connect)) = members(&file.items[0].item)[0] else { panic!("{text}") };
        assert_eq!(connect.right.port.text, "");
    }
}

#[test]
fn any_missing_or_extra_closing_brace_gives_one_message_and_keeps_all_items() {
    let whole = parse_correct(SAMPLE);
    for (at, _) in SAMPLE.match_indices('}') {
        for (replacement, message) in [("", "this `{` is never closed"), ("}}", "this `}` is one too many")] {
            let file = parse(&format!("{}{replacement}{}", &SAMPLE[..at], &SAMPLE[at + 1..]));
            assert_eq!(messages_of(&file), [message], "after {}", &SAMPLE[at.saturating_sub(60)..at]);
            assert_eq!(item_names(&file), item_names(&whole));
        }
    }
}

#[test]
fn indentation_places_a_brace() {
    let cases = [
        ("state A {\n      on a => B;\n    state B { }", "state A {".len() - 1),
        ("state A { }}\n    state B { }", "state A { }".len() - 1),
        ("state A\n      on a => B;\n    }\n    state B { }", "state A".len()),
    ];
    for (states, offset) in cases {
        let text = in_model(states);
        let file = parse(&text);
        assert_eq!(file.errors.len(), 1, "{text}");
        assert!(file.errors[0].range.start.abs_diff(text.find("state A").unwrap() + offset) <= 1, "{file:?}");
        assert!(is_undamaged(&file) && model_members(&file.items[0].item).len() == 2, "{text}");
    }
}

#[test]
fn members_after_an_early_closing_brace_stay_in_their_item() {
    let file = parse("component A { in x; } in y; }\ntype B { }");
    assert_eq!(messages_of(&file), ["this `}` is one too many"]);
    assert_eq!((members(&file.items[0].item).len(), item_names(&file)), (2, vec!["A", "B"]));
}

#[test]
fn a_missing_and_an_extra_brace_in_different_items_do_not_cancel() {
    let file = parse("component A {\n  in x;\n\n@v(1)\ncomponent B {\n  in y;\n}\n}");
    assert_eq!(messages_of(&file), ["this `{` is never closed", "this `}` is one too many"]);
    assert_eq!((item_names(&file), file.items[1].item.annotations.len()), (vec!["A", "B"], 1));
}

#[test]
fn a_line_that_breaks_off_does_not_take_the_next_with_it() {
    for unfinished in ["connect a.p <->", "bind p.e to", "part b:", "part b: B(n = ", "param n int"] {
        let file = parse(&format!("component A {{\n  {unfinished}\n  model {{ }}\n  part c: C;\n}}"));
        assert_eq!(file.errors.len(), 1, "{unfinished}: {:?}", file.errors);
        assert_eq!(members(&file.items[0].item).len(), 2, "{unfinished}");
    }
}
