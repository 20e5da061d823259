//! Grammars, extensions and a model beside parts in an editor.

use crate::project::{Project, codes, column};
use serde_json::Value as Json;

const MAIN: &str = include_str!("../xml/documents/reuse.comp");

fn plant() -> Project {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    assert_eq!(project.checked("main.comp"), [Json::Null; 0]);
    project
}

#[test]
fn each_place_has_its_own_offers() {
    let mut project = plant();
    for (old, typed, wanted) in [
        ("Stage = Machine |", "Stage = $ |", &["Line", "Machine", "ConF", "Rep_Comp"][..]),
        ("grammar Lines; }", "grammar $; }", &["Lines", "Queueing"]),
        ("extends Mill", "extends $", &["Mill", "Server"]),
        ("=> Down {", "=> $ {", &["Down", "Idle"]),
        ("arrivals.add(step);", "$", &["arrivals", "busy", "units", "step"]),
        ("connect model.done", "connect model.$", &["done"]),
        ("emit done(job) after 0.5;", "emit $", &["done"]),
        ("ordered.add(factor * count);", "ordered.$", &["add"]),
    ] {
        let place = project.edit("main.comp", old, typed);
        let offers = project.ask("completion", place)["items"].take();
        let offers = column(&offers, "label");
        assert!(wanted.iter().all(|name| offers.contains(name)), "after `{typed}`: {offers:?}");
        project.set("main.comp", MAIN);
    }
}

#[test]
fn names_lead_to_their_declarations_and_are_renamed_everywhere() {
    let mut project = plant();
    for (marked, declared) in [
        ("(ConO S$tage)", "10 Stage"),
        ("extends M$ill", "17 Mill"),
        ("when m$illed", "21 milled"),
        ("after 2 => I$dle", "23 Idle"),
        ("=> D$own", "31 Down"),
        ("model.o$rders", "67 orders"),
        ("(f$actor * count)", "64 factor"),
    ] {
        let found = project.ask("definition", project.at("main.comp", marked));
        assert_eq!(project.described(&found), [format!("main.comp:{declared}")]);
        let edit = project.ask("rename", project.at("main.comp", marked));
        project.apply(&edit);
        assert!(!project.text("main.comp").contains(&marked.replace('$', "")), "{marked}");
        assert_eq!(project.checked("main.comp"), [Json::Null; 0], "{marked}");
        project.set("main.comp", MAIN);
    }
}

#[test]
fn an_edit_to_a_base_or_a_grammar_shows_in_what_depends_on_it() {
    let mut project = plant();
    project.set("main.comp", &MAIN.replace("Stage = Machine |", "Stage ="));
    assert_eq!(codes(&project.checked("main.comp")), ["grammar-violated"]);
    project.set("main.comp", &MAIN.replace("state Idle", "state Ready").replace("1 => Idle", "1 => Ready"));
    assert_eq!(codes(&project.checked("main.comp")), ["unknown-name"]);
}
