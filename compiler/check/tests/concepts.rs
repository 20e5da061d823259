//! What validation learns from concepts and domains.

use compsim_check::{Database, are_related, claimed_domain, find_item, perfect_components, variable_concepts};

const TEXT: &str = "concept State; concept Busy extends State related Working; concept Jammed extends Busy;
    concept Idle extends State; concept Working; concept Milling extends Working related Loud; concept Loud;
    @concept(State) enum Mode { on, off }
    interface Server { @concept(Loud) param noise: int = 1; }
    component Mill implements Server {
      model { @concept(Busy, Loud) var busy: Mode; var mode: Mode; var count = 0; }
    }
    domain Queueing { perfect Server = Mill; }
    @domain(Queueing) component Shop { part server: Server; }";

#[test]
fn validation_learns_what_the_declarations_say() {
    let mut db = Database::new(Default::default());
    let file = db.add_files([("main.comp".to_owned(), TEXT.to_owned())])[0];
    let item = |name: &str| find_item(&db, file, name).unwrap();
    for (a, b, expected) in [
        ("Busy", "Busy", true),
        ("Jammed", "State", true),
        ("Jammed", "Milling", true),
        ("Busy", "Idle", false),
        ("State", "Working", false),
        ("Busy", "Loud", false),
    ] {
        assert_eq!([(a, b), (b, a)].map(|(a, b)| are_related(&db, item(a), item(b))), [expected; 2], "{a}, {b}");
    }
    for (variable, concepts) in [("busy", "Busy Loud"), ("mode", "State"), ("noise", "Loud"), ("count", "")] {
        let expected: Vec<_> = concepts.split_whitespace().map(item).collect();
        assert_eq!(variable_concepts(&db, item("Mill"), variable), expected, "{variable}");
    }
    assert_eq!(["Shop", "Mill"].map(|name| claimed_domain(&db, item(name))), [Some(item("Queueing")), None]);
    assert_eq!(perfect_components(&db, item("Queueing")), [(item("Server"), item("Mill"))]);
}
