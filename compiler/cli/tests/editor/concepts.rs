//! Concepts, domains, constraints and validity points in an editor.

use crate::project::{Project, column};
use serde_json::Value as Json;

const MAIN: &str = include_str!("../xml/documents/queue.comp");

fn ring() -> Project {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    assert_eq!(project.checked("main.comp"), [Json::Null; 0]);
    project
}

#[test]
fn each_place_has_its_own_offers() {
    let mut project = ring();
    for (old, typed, wanted) in [
        ("@origin(Machine, Station)", "@origin(Machine, $)", "Station Working `Has job` Machine"),
        ("@domain(Queueing)", "@domain($)", "Queueing"),
        ("@passes(is_small)", "@passes($)", "bool"),
        ("concept Working;", "concept Working $;", "extends related"),
        ("concept Working;", "concept Working extends $;", "Station `Has job` Machine"),
        ("perfect Stage = Echo;", "$", "perfect grammar"),
        ("perfect Stage = Echo;", "perfect $", "Stage"),
        ("perfect Stage = Echo;", "perfect Stage = $;", "Echo"),
        ("connect first.done ->", "connect first.$ ->", "done"),
    ] {
        let place = project.edit("main.comp", old, typed);
        let offers = project.ask("completion", place)["items"].take();
        let offers = column(&offers, "label").join(" ");
        assert!(offers.starts_with(wanted), "after `{typed}`: {offers}");
        assert_eq!(offers.contains("is_small"), typed.starts_with("@passes"));
        project.set("main.comp", MAIN);
    }
}

#[test]
fn names_lead_to_their_declarations_and_are_renamed_everywhere() {
    let mut project = ring();
    let hover = project.ask("hover", project.at("main.comp", "@destination(St$ation"));
    assert!(hover.to_string().contains("Where jobs are."), "{hover}");
    for (marked, declared) in [
        ("extends Station, W$orking", "4 Working"),
        ("@origin(St$ation", "3 Station"),
        ("@domain(Q$ueueing", "9 Queueing"),
        ("perfect S$tage", "27 Stage"),
        ("= E$cho", "36 Echo"),
        ("@passes(i$s_small", "22 is_small"),
    ] {
        let found = project.ask("definition", project.at("main.comp", marked));
        assert_eq!(project.described(&found), [format!("main.comp:{declared}")]);
        let edit = project.ask("rename", project.at("main.comp", marked));
        project.apply(&edit);
        assert!(!project.text("main.comp").contains(declared.split_once(' ').unwrap().1), "{marked}");
        assert_eq!(project.checked("main.comp"), [Json::Null; 0], "{marked}");
        project.set("main.comp", MAIN);
    }
}

#[test]
fn a_violated_constraint_shows_after_the_edit_that_causes_it() {
    let mut project = ring();
    project.set("main.comp", &MAIN.replace("extends Station, Working", "extends Working"));
    let codes: Vec<Json> = project.checked("main.comp").iter().map(|found| found["code"].clone()).collect();
    assert_eq!(codes, ["constraint-violated"; 2]);
}
