//! Positions resolve to the right text, and survive edits elsewhere.

use crate::*;
use compsim_grammar::{PlacedItem, Span};

fn machine(file: &ParsedFile) -> &PlacedItem {
    file.items.last().unwrap()
}

fn structure(item: &Item) -> (Vec<&Member>, Vec<&Annotated<ModelMember>>) {
    let outside = members(item).into_iter().filter(|member| !matches!(member, Member::Model(_)));
    let ports = model_members(item).iter().filter(|member| matches!(member.node, ModelMember::Port(_)));
    (outside.collect(), ports.collect())
}

#[test]
fn anchors_are_numbered_in_order_of_appearance() {
    let file = parse_correct(SAMPLE);
    let starts: Vec<_> = machine(&file).anchors.iter().map(|&anchor| &SAMPLE[anchor..anchor + 7]).collect();
    assert_eq!(starts, ["compone", "model {", "in tick", "@concep", "}\n  out"]);
    assert!(file.items.iter().rev().skip(1).all(|placed| placed.anchors == [placed.range.start]));
}

#[test]
fn spans_cover_exactly_their_text() {
    let file = parse_correct(SAMPLE);
    let placed = machine(&file);
    let written = |span: Span| &SAMPLE[span.resolve(&placed.anchors)];
    let model = model_members(&placed.item);
    assert_eq!(written(model[0].span), "in tick;");
    assert_eq!(written(model[1].span), "var count = 0;");
    assert_eq!(written(model[2].span), "optional out done[2]: Job;");
    assert_eq!(written(model[2].annotations[0].span), "@concept(\"urn:done\")");
    let ItemKind::Component(component) = &placed.item.kind else { panic!() };
    assert!(written(component.members[1].span).starts_with("model {"));
    assert!(written(component.members[1].span).ends_with("    }\n  }"));
    assert_eq!(written(component.members[2].span), "out after_model;");
}

#[test]
fn spans_end_at_the_last_token_where_something_optional_is_left_out() {
    let text =
        "type A { a: int   , b: list<int>  }\ncomponent B { connect a.x   -> b.y[1]  ; }\nfn f() { if a { }   g(); }";
    let file = parse_correct(text);
    let ItemKind::Record(record) = &file.items[0].item.kind else { panic!() };
    let [Member::Step(Step::Connect(connect))] = members(&file.items[1].item)[..] else { panic!() };
    let ItemKind::Function(function) = &file.items[2].item.kind else { panic!() };
    let written = |item: usize, span: Span| &text[span.resolve(&file.items[item].anchors)];
    assert_eq!([written(0, record.fields[0].span), written(0, record.fields[1].span)], ["a: int", "b: list<int>"]);
    assert_eq!([written(1, connect.left.span), written(1, connect.right.span)], ["a.x", "b.y[1]"]);
    assert_eq!(written(2, function.body.statements[0].span), "if a { }");
}

#[test]
fn moving_an_item_changes_no_item() {
    let before = parse_correct(SAMPLE);
    let after = parse_correct(&(SAMPLE.replace("const N = 4;\n", "") + "\n\n   const N = 4;"));
    assert_eq!(before.items.len(), after.items.len());
    for placed in &before.items {
        assert!(after.items.iter().any(|other| other.item == placed.item), "{:?}", placed.item.name());
    }
}

#[test]
fn editing_behaviour_leaves_the_structure_equal() {
    let before = parse_correct(SAMPLE);
    let edits = [
        ("count = 0; return;", "count = 1000; log(count); return;"),
        ("    in tick;", "    on tick { count += 1; }\n    in tick;"),
        ("    @concept(\"urn:done\")", "    state New { on tick => New; }\n    @concept(\"urn:done\")"),
        ("var count = 0;", "var count = 0"),
    ];
    for (old, new) in edits {
        let after = parse(&SAMPLE.replace(old, new));
        assert_ne!(machine(&before).item, machine(&after).item);
        assert_eq!(structure(&machine(&before).item), structure(&machine(&after).item), "{new}");
        assert_eq!(before.items[..before.items.len() - 1], after.items[..after.items.len() - 1]);
    }
}
