//! Completion and signature help, in statements that do not parse yet.

use crate::project::{Project, apply, column};
use serde_json::{Value as Json, json};

fn offers(project: &mut Project, name: &str, old: &str, new: &str) -> Json {
    let text = project.text(name);
    let place = project.edit(name, old, new);
    let offers = project.ask("completion", place)["items"].take();
    assert!(offers.is_null() || column(&offers, "sortText").is_sorted());
    project.set(name, &text);
    offers
}

#[track_caller]
fn offers_first(project: &mut Project, name: &str, old: &str, new: &str, wanted: &[&str]) {
    let offers = offers(project, name, old, new);
    let labels = column(&offers, "label");
    assert!(labels.starts_with(wanted), "after `{new}`: {labels:?}");
}

#[test]
fn ports_that_fit_and_are_free_come_first() {
    let mut project = Project::plant();
    let last = "connect feeder.feed <-> second.feed;";
    offers_first(&mut project, "main.comp", last, "connect feeder.feed <-> $", &["second.feed", "first.feed"]);
    offers_first(&mut project, "main.comp", last, "connect second.feed <->$", &["feeder.feed"]);
    offers_first(
        &mut project,
        "main.comp",
        last,
        "connect $",
        &["second.feed", "bell.alarm", "feeder.feed", "first.feed"],
    );
    offers_first(&mut project, "main.comp", last, "connect feeder.$", &["feed"]);
    offers_first(&mut project, "main.comp", last, "connect feeder.feed <-> sec$;", &["second.feed"]);
    let in_loop = "configurator { for i in 1..2 { part more[i]: Station; connect feeder.feed <-> $ } }";
    offers_first(&mut project, "main.comp", "part bell: Bell;", in_loop, &["more[i].feed"]);
}

#[test]
fn native_code_is_known_without_its_library() {
    let text = "extern \"missing\" fn drag(speed: float) -> float;\nNEW\n\
                component C { model extern \"missing\" { stat served: counter; MEMBER } }\n\
                component D { MODEL }";
    let mut project = Project::new(&[("m.comp", text)]);
    let mut labels = |old: &str, new: &str| column(&offers(&mut project, "m.comp", old, new), "label").join(" ");
    assert_eq!(labels("NEW", "extern \"m\" $"), "fn");
    assert!(labels("NEW", "extern \"m\" fn f(x: $").contains("float"));
    assert_eq!(labels("MEMBER", "$"), "in out optional stat");
    assert_eq!(labels("MODEL", "model $"), "extern");
    assert!(labels("MODEL", "model { start { let x = $").contains("drag"));
    let symbols = project.ask("documentSymbol", project.place("m.comp", 0));
    assert_eq!([&symbols[0]["name"], &symbols[1]["children"][0]["name"]], ["drag", "served"]);
}

#[test]
fn a_plain_port_is_offered_the_receivers_of_its_type() {
    let text =
        "component P { in a: string; in b: float; out c: int; model { } }\ncomponent T { out d: int; part p: P; HERE }";
    offers_first(
        &mut Project::new(&[("m.comp", text)]),
        "m.comp",
        "HERE",
        "connect p.c -> $",
        &["p.b", "this.d", "p.a"],
    );
}

#[test]
fn a_part_is_offered_interfaces_and_components_with_their_import() {
    let mut project = Project::plant();
    let place = project.edit("main.comp", "part bell: Bell;", "part bell: Bell;\n  part third: $");
    let offers = project.ask("completion", place)["items"].take();
    let labels = column(&offers, "label");
    assert!(
        labels.starts_with(&["Bell", "Feeder", "Station", "Press", "Source"]) && labels.ends_with(&["Join", "Line"])
    );
    assert!(offers[0]["additionalTextEdits"].is_null());
    let imported = apply(&project.text("main.comp"), &offers[3]["additionalTextEdits"]);
    assert!(
        imported.starts_with("use plant.parts.{Bell, Feeder, Station};\nuse plant.parts.Press;\n\ncomponent"),
        "{imported}"
    );
}

#[test]
fn of_many_items_to_import_those_that_match_are_offered_as_the_word_grows() {
    let many: String = (1..=300).map(|number| format!("interface Kind{number} {{ }}\n")).collect();
    let mut project =
        Project::new(&[("kinds.comp", &format!("package kinds;\n{many}")), ("m.comp", "component T { HERE }")]);
    let place = project.edit("m.comp", "HERE", "part x: $");
    let list = project.ask("completion", place);
    assert!(column(&list["items"], "label").len() < 300 && list["isIncomplete"] == true);
    offers_first(&mut project, "m.comp", "x: ", "x: kind299$", &["Kind299"]);
}

#[test]
fn a_space_or_a_sign_opens_the_list_only_where_it_helps() {
    let mut project = Project::plant();
    let cases = [
        ("connect ", true),
        ("connect feeder.feed <->", true),
        ("connect feeder.feed <-> ", true),
        ("part x: ", true),
        ("part ", false),
        ("param n: int = ", false),
        ("param n: list<int>", false),
    ];
    for (typed, opens) in cases {
        project.set("main.comp", crate::project::MAIN);
        let mut place = project.edit("main.comp", "part bell: Bell;", &format!("{typed}$"));
        place["context"] = json!({"triggerKind": 2, "triggerCharacter": &typed[typed.len() - 1..]});
        assert_eq!(project.ask("completion", place)["items"][0].is_object(), opens, "after `{typed}`");
    }
}

#[test]
fn each_place_gets_its_own_kind_of_name() {
    let mut project = Project::plant();
    let in_main: [(&str, &[&str]); 9] = [
        ("@$", &["concept", "origin", "destination"]),
        ("part x: Bell\n  port p: $", &["Feed", "Alarm"]),
        ("connect feeder.feed <-> first.feed { $ }", &["job", "ready"]),
        ("part bell: Bell; connect feeder.feed <-> bell.alarm { job to $ }", &["ring"]),
        ("part x: Station using $", &["Press"]),
        ("part x: Station(rate = 1, $", &["label"]),
        ("port p: ~$", &["Feed", "Alarm"]),
        ("$", &["part", "connect"]),
        ("param n: $", &["bool", "int"]),
    ];
    for (typed, wanted) in in_main {
        offers_first(&mut project, "main.comp", "part bell: Bell;", typed, wanted);
    }
    let in_handler: [(&str, &[&str]); 9] = [
        ("next.$", &["id", "size"]),
        ("let x = waiting[waiting.len()].$\n emit ready;", &["id", "size"]),
        ("waiting.p$", &["len", "push"]),
        ("load.$", &["record"]),
        ("emit $", &["ready"]),
        ("if true { let hidden = 1; } let shown = 2; log($", &["shown", "next", "waiting", "load", "rate"]),
        ("log(plant.roles.Speed.$", &["slow", "fast"]),
        ("waiting.push(Job(size = 2, $", &["id"]),
        ("log(active($", &["Idle", "Busy"]),
    ];
    for (typed, wanted) in in_handler {
        offers_first(&mut project, "lib/parts.comp", "load.record(next.size);", typed, wanted);
    }
    offers_first(&mut project, "lib/parts.comp", "state Busy {", "state Busy { on job => $", &["Idle", "Busy"]);
    offers_first(&mut project, "lib/parts.comp", "state Busy {", "state Busy { on job(j) if j.$", &["id", "size"]);
    offers_first(&mut project, "lib/parts.comp", "state Busy {", "state Busy { defer $", &["job"]);
    offers_first(&mut project, "lib/parts.comp", "Feed[1..3];", "Feed[1..3]; bind feed.$", &["job", "ready"]);
    offers_first(&mut project, "lib/parts.comp", "Feed[1..3];", "Feed[1..3]; bind feed.ready to $", &["ready"]);
    offers_first(&mut project, "main.comp", "\ncomponent", "use plant.$\ncomponent", &["parts", "roles"]);
    offers_first(&mut project, "main.comp", "\ncomponent", "use plant.roles.{Job, $\ncomponent", &["Job", "Speed"]);
    assert_eq!(offers(&mut project, "main.comp", "part bell", "// part x: $\npart bell"), Json::Null);
}

#[test]
fn signature_help_follows_the_argument() {
    let mut project = Project::plant();
    project.edit(
        "lib/parts.comp",
        "interface",
        "fn mix(table: map<int, int>, share: float(0..1)) -> int { return 1; }\ninterface",
    );
    let calls = [
        ("main.comp", "rate = 2);", "label = $", "Station(rate: float = 1.0, label: string = \"\")", 1),
        ("lib/parts.comp", "id = 1));", "id = max(1, 2), $", "Job(id: int, size: float = 1.0)", 1),
        ("lib/parts.comp", "emit ready;", "log(uniform(1, $", "uniform(low: number, high: number) -> number", 1),
        ("lib/parts.comp", "emit ready;", "waiting.push($", "list.push(element: T)", 0),
        ("lib/parts.comp", "emit ready;", "mix(m, ($", "mix(table: map<int, int>, share: float(0..1)) -> int", 1),
    ];
    for (name, old, new, label, active) in calls {
        let text = project.text(name);
        let place = project.edit(name, old, new);
        let help = project.ask("signatureHelp", place);
        assert_eq!(
            (help["signatures"][0]["label"].as_str(), help["activeParameter"].as_u64()),
            (Some(label), Some(active))
        );
        project.set(name, &text);
    }
}
