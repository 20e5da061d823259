//! Finding and showing entries.

use super::{found, library, with_plant};
use crate::sandbox::Sandbox;

#[test]
fn entries_are_found_by_words_concept_interface_and_role() {
    let sandbox = with_plant();
    assert_eq!(found(&sandbox, "list"), ["Field", "HandPump", "Hose", "Load", "Pipe", "Pump", "Rush"]);
    for (wishes, expected) in [
        ("über IRRIG", &["Pump"][..]),
        ("each request", &["HandPump", "Pump"]),
        ("--concept Machine", &["HandPump", "Pump"]),
        ("--concept achine", &[]),
        ("--implements Pump", &["HandPump"]),
        ("--fits Hose", &["HandPump", "Pump"]),
        ("--fits plant.Pipe", &["Field"]),
        ("--fits ~Pipe hand", &["HandPump"]),
        ("%", &["Pump"]),
        ("';DROP/**/TABLE/**/entries;--", &[]),
        ("_", &[]),
    ] {
        assert_eq!(found(&sandbox, &format!("search {wishes}")), expected, "{wishes}");
    }
    library(&sandbox, "search --fits Pip").says(2, "did you mean `Pipe`");
    library(&sandbox, "search --fits Pump").says(2, "no role `Pump`");
}

#[test]
fn a_role_fits_just_where_check_accepts_the_connection() {
    const TYPES: [&str; 14] = [
        "",
        ": int",
        ": int(0..5)",
        ": float",
        ": float(0..*)",
        ": time",
        ": Few",
        ": Many",
        ": Base",
        ": Derived",
        ": list<Base>",
        ": list<Derived>",
        ": Box<Base>",
        ": Box<Derived>",
    ];
    let mut text = "enum Few { a } enum Many { a, b } type Base { } type Derived extends Base { }
        type Box<T> { items: list<T> }\n"
        .to_owned();
    for (index, ty) in TYPES.iter().enumerate() {
        text += &format!("role S{index} {{ out x{ty}; }} interface Sender{index} {{ port p: S{index}; }}\n");
        text += &format!("role R{index} {{ in y{ty}; }} interface Receiver{index} {{ port p: R{index}; }}\n");
    }
    let sandbox = Sandbox::with_model(&text);
    library(&sandbox, "add m.comp").says(0, "");
    let count = TYPES.len();
    let first_line = text.lines().count() + 1;
    for (sender, receiver) in (0..count * count).map(|pair| (pair / count, pair % count)) {
        let parts = format!("part a: Sender{sender}; part b: Receiver{receiver};");
        text += &format!("component C{sender}_{receiver} {{ {parts} connect a.p <-> b.p; }}\n");
    }
    sandbox.write("pairs.comp", text);
    let errors = sandbox.run("check pairs.comp --format json").document(1)["diagnostics"].take();
    let is_refused = |pair: usize| errors.as_array().unwrap().iter().any(|error| error["line"] == first_line + pair);
    for (sender, ty) in TYPES.iter().enumerate() {
        let accepted = (0..count).filter(|receiver| !is_refused(sender * count + receiver));
        let mut expected: Vec<_> = accepted.map(|receiver| format!("Receiver{receiver}")).collect();
        expected.sort();
        assert_eq!(found(&sandbox, &format!("search --fits S{sender}")), expected, "{ty}");
    }
}

#[test]
fn a_role_may_come_from_an_unfinished_file_and_fit_a_generic_port() {
    let sandbox = with_plant();
    sandbox.write("any.comp", "role Feed<T> { in item: T; } interface Bin<T: plant.Load> { port feed: Feed<T>; }");
    library(&sandbox, "add any.comp").says(0, "");
    sandbox.write(
        "own.comp",
        "role Mine { out a: plant.Rush; } role Odd { out a: int; } role Bad { out a: Nope; } const X = ;",
    );
    assert_eq!(found(&sandbox, "search --fits Mine --from own.comp"), ["Bin"]);
    assert!(found(&sandbox, "search --fits Odd --from own.comp").is_empty());
    library(&sandbox, "search --fits Bad --from own.comp").says(1, "`Nope`");
}

#[test]
fn show_gives_members_and_docs_and_files_that_can_be_used() {
    let sandbox = with_plant();
    let shown = library(&sandbox, "show Pump -o vendor").out;
    let wanted = [
        "interface plant.Pump 1.2\n",
        "  stages: 2\n",
        "  param stroke: float(0..10) = …\n      Litres for each request.\n",
        "  port outlet: Pipe[1..2] { out water: Rush; in request: int(0..9); }\n",
    ];
    assert!(wanted.iter().all(|part| shown.contains(part)), "{shown}");
    assert_eq!(sandbox.read("vendor/m.comp"), sandbox.read("m.comp"));
    sandbox.json("import vendor -o imported");
    library(&sandbox, "show Pump 1.3").says(2, "the library has `1.2`");
}
