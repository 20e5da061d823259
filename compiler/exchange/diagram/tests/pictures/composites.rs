//! Parts, ports and connections.

use crate::picture::{PATH, Picture};

const NETWORK: &str = include_str!("../../../../../examples/network.comp");
const DEVSTONE: &str = include_str!("../../../../../examples/devstone.comp");
const RELAY: &str = "component Relay { optional in x: int; optional out y: int; model { } }\n";

#[test]
fn a_small_array_is_drawn_singly_with_its_positions() {
    let picture = Picture::with(NETWORK, &[("nodes", "2")], &[]);
    let protocol = "protocol: Protocol";
    let user = "user: User";
    assert_eq!(
        picture.labels("part"),
        ["trans: Transporter", "node[1]: Node", protocol, user, "node[2]: Node", protocol, user]
    );
    assert_eq!(picture.labels("port")[..2], ["transport[1]", "transport[2]"]);
    assert_eq!(picture.labels("connection"), [""; 6]);
}

#[test]
fn a_large_array_is_one_stack_with_its_connections_counted() {
    let picture = Picture::of(NETWORK);
    assert_eq!(
        picture.labels("part"),
        ["trans: Transporter", "node[1..100]: Node", "protocol: Protocol", "user: User"]
    );
    assert_eq!(picture.labels("port")[0], "transport ×100");
    assert_eq!(picture.labels("connection"), ["", "", "×100"]);
}

#[test]
fn an_array_too_large_to_build_is_read_from_its_loop() {
    let picture = Picture::with(NETWORK, &[("nodes", "1000000000000")], &[]);
    assert_eq!(
        picture.labels("part")[..3],
        ["trans: Transporter", "node[1..1000000000000]: Node", "protocol: Protocol"]
    );
    assert_eq!(picture.all("connection").len(), 3);
}

#[test]
fn without_values_a_loop_is_shown_by_its_text() {
    let picture = Picture::of(
        "component Cell<T> { optional in x: T; model { } }
         component Row<T> { param n: int; in x: T;
           configurator { for i in 1..n { part c[i]: Cell<T>; connect this.x -> c[i].x; } } }",
    );
    assert_eq!(picture.labels("part"), ["c[1..n]: Cell<T>"]);
    assert_eq!(picture.all("connection").len(), 1);
}

#[test]
fn nesting_is_opened_only_while_the_picture_stays_small() {
    let boxes = |width| Picture::with(DEVSTONE, &[("width", width), ("depth", "1000")], &[]).all("part").len();
    assert_eq!(boxes("3"), 2 + 3 + 3);
    let cells = "component Sheet { configurator { for i in 1..12 { part n[i]: Network(nodes = 4); } } }";
    assert_eq!(Picture::of(&format!("{NETWORK}{cells}")).all("part").len(), 12);
}

#[test]
fn a_chosen_implementation_is_the_one_that_is_opened() {
    let text = format!(
        "{RELAY} interface I {{ }} default component Plain implements I {{ model {{ }} }}
         component Rich implements I {{ part inner: Relay; }} component Top {{ part p: I; }}"
    );
    assert_eq!(Picture::of(&text).labels("part"), ["p: I"]);
    let picture = Picture::with(&text, &[], &[("p", "Rich")]);
    assert_eq!(picture.labels("part"), ["p: I", "inner: Relay"]);
    assert_eq!(picture.all("part")[0].tooltip, "p: I using Rich");
}

#[test]
fn loops_feedback_and_conversions_are_drawn() {
    let picture = Picture::of(&format!(
        "{RELAY} fn twice(x: int) -> int {{ return 2 * x; }}
         component Top {{ part a: Relay; part b: Relay;
           connect a.y -> b.x via twice; connect b.y -> a.x; connect b.y -> b.x; }}"
    ));
    assert_eq!(picture.labels("connection"), ["via twice", "", ""]);
}

#[test]
fn elements_lead_to_their_source_in_utf16_columns() {
    let picture = Picture::of(&format!("{RELAY}component Top {{\n/*😀é*/ part a: Relay;\n  connect a.y -> a.x;\n}}"));
    let places = |class| picture.all(class).iter().map(|element| element.place).collect::<Vec<_>>();
    assert_eq!((places("part"), places("connection")), (vec![(3, 9)], vec![(4, 3)]));
    assert_eq!(places("port"), [(1, 31), (1, 52)]);
    assert_eq!(picture.all("part")[0].file, PATH);
}

#[test]
fn only_the_elements_with_errors_are_marked() {
    let picture = Picture::of(&format!(
        "{RELAY} component Reader {{ optional in text: string; model {{ }} }}
         component Top {{ part a: Relay; part r: Reader; connect a.y -> a.x; connect a.y -> r.text; }}"
    ));
    let [wrong] = picture.all("error")[..] else { panic!("{:?}", picture.all("error")) };
    assert_eq!(wrong.tooltip, "connect a.y -> r.text;\nerror: `a.y` cannot be connected to `r.text`");
}

#[test]
fn a_port_that_is_left_open_is_marked_with_its_part() {
    let picture = Picture::of(
        "interface I { in x; out y; } component Top { part a: I; part b: I; connect a.y -> b.x; connect b.y -> b.x; }",
    );
    assert_eq!(picture.labels("error"), ["a: I", "x"]);
}

#[test]
fn what_a_connection_names_in_vain_is_drawn_as_an_error() {
    let picture = Picture::of(&format!("{RELAY} component Top {{ part a: Relay; connect a.z -> ghost.x; }}"));
    assert_eq!(picture.labels("part"), ["a: Relay", "ghost"]);
    assert_eq!(picture.labels("error"), ["ghost", "", "z", "x"]);
}

#[test]
fn a_part_shows_the_errors_inside_its_component() {
    let picture = Picture::of("component A { model { var n: int = true; } } component Top { part a: A; }");
    assert_eq!(picture.labels("error"), ["a: A"]);
}

#[test]
fn an_error_outside_the_picture_is_printed_below_it() {
    let picture = Picture::of("const N: int = true; component Top { }");
    assert!(picture.svg.contains(">error: expected `int`, found `bool`</text>"), "{}", picture.svg);
}
