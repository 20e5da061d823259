//! Hover, definitions, implementations, references and renaming.

use crate::project::Project;
use compsim_limits::Limits;
use serde_json::{Value as Json, json};

#[track_caller]
fn hover_says(project: &mut Project, place: Json, wanted: &[&str]) {
    let hover = project.ask("hover", place);
    let text = hover["contents"]["value"].as_str().unwrap_or_default();
    assert!(wanted.iter().all(|words| text.contains(words)), "{wanted:?} in {text}");
}

#[test]
fn hover_gives_types_documentation_events_and_couplings() {
    let mut project = Project::plant();
    let hovers: [(&str, &str, &[&str]); 8] = [
        ("lib/parts.comp", "~F$eed", &["role Feed {\n  out job: Job;\n  in ready;\n}", "Hands out jobs."]),
        ("main.comp", "first.f$eed", &["port feed: ~Feed", "in job: Job;\nout ready;"]),
        ("main.comp", "r$ate = 2", &["param rate: float = 1.0", "Jobs in one unit of time."]),
        ("main.comp", "feeder: F$eeder", &["component Feeder {\n  port feed: Feed[1..3];"]),
        ("lib/parts.comp", "n$ext.size", &["next: Job"]),
        ("lib/parts.comp", "load.r$ecord", &["fn tally.record(value: number)"]),
        ("lib/parts.comp", "e$xponential", &["takes the mean"]),
        (
            "main.comp",
            "<$-> first",
            &["feeder.feed.job -> first.feed.job  // Job\nfirst.feed.ready -> feeder.feed.ready"],
        ),
    ];
    for (name, marked, wanted) in hovers {
        let place = project.at(name, marked);
        hover_says(&mut project, place, wanted);
    }
    assert_eq!(project.ask("hover", project.at("main.comp", "$  part bell")), Json::Null);
}

#[test]
fn hover_and_definition_work_in_a_statement_that_is_half_typed() {
    let mut project = Project::plant();
    let place = project.edit("lib/parts.comp", "emit ready;", "emit ready; if wai$ting.len() > ");
    hover_says(&mut project, place.clone(), &["var waiting: list<Job>"]);
    let found = project.ask("definition", place);
    assert_eq!(project.described(&found), ["lib/parts.comp:16 waiting"]);
}

#[test]
fn definitions_are_found_for_every_kind_of_name() {
    let mut project = Project::plant();
    let definitions = [
        ("main.comp", "S$tation}", "lib/parts.comp:5 Station"),
        ("main.comp", "f$irst.feed", "main.comp:6 first"),
        ("main.comp", "first.feed$", "lib/parts.comp:9 feed"),
        ("lib/parts.comp", "1 / $rate", "lib/parts.comp:7 rate"),
        ("lib/parts.comp", "next.s$ize", "roles.comp:4 size"),
        ("lib/parts.comp", "Job(i$d", "roles.comp:4 id"),
        ("lib/parts.comp", "n$ext.size", "lib/parts.comp:18 next"),
        ("lib/parts.comp", "=> B$usy", "lib/parts.comp:19 Busy"),
        ("lib/parts.comp", "on j$ob", "lib/parts.comp:14 job"),
        ("lib/parts.comp", "l$oad.record", "lib/parts.comp:17 load"),
        (
            "lib/parts.comp",
            "e$xponential",
            concat!(".cache/compsim/std-", env!("CARGO_PKG_VERSION"), "/prelude.comp:79 exponential"),
        ),
    ];
    for (name, marked, wanted) in definitions {
        let found = project.ask("definition", project.at(name, marked));
        assert_eq!(project.described(&found), [wanted], "{marked}");
    }
}

#[test]
fn implementations_references_and_highlights() {
    let mut project = Project::plant();
    let found = project.ask("implementation", project.at("main.comp", "second: S$tation"));
    assert_eq!(project.described(&found), ["lib/parts.comp:12 Press"]);
    let mut place = project.at("roles.comp", "role F$eed");
    let found = project.ask("references", place.clone());
    assert_eq!(
        project.described(&found),
        ["lib/parts.comp:24 Feed", "lib/parts.comp:3 Feed", "lib/parts.comp:9 Feed", "roles.comp:9 Feed"]
    );
    place["context"]["includeDeclaration"] = json!(false);
    assert_eq!(project.ask("references", place).as_array().unwrap().len(), 3);
    assert_eq!(project.ask("documentHighlight", project.at("main.comp", "part f$eeder")).as_array().unwrap().len(), 3);
}

fn rename(project: &mut Project, name: &str, marked: &str, new_name: &str) -> Json {
    let mut place = project.at(name, marked);
    place["newName"] = json!(new_name);
    project.client.response("textDocument/rename", place)
}

#[test]
fn renaming_an_event_renames_the_model_ports_that_its_name_binds() {
    let mut project = Project::plant();
    let edit = rename(&mut project, "roles.comp", "Feed {\n  out j$ob", "work-item");
    project.apply(&edit["result"]);
    assert_eq!(project.text("lib/parts.comp").matches("`work-item`").count(), 4);
    assert_eq!(project.checked("lib/parts.comp").len(), 0);
}

#[test]
fn an_alias_and_what_it_stands_for_are_renamed_apart() {
    let mut project =
        Project::new(&[("a.comp", "package a; type T { }"), ("b.comp", "use a.T as U; const X: U = a.T();")]);
    let edit = rename(&mut project, "a.comp", "type $T", "Token");
    project.apply(&edit["result"]);
    let edit = rename(&mut project, "b.comp", "X: $U", "V");
    project.apply(&edit["result"]);
    assert_eq!(
        (project.text("a.comp").as_str(), project.text("b.comp").as_str()),
        ("package a; type Token { }", "use a.Token as V; const X: V = a.Token();")
    );
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let mut project = Project::plant();
    for (name, marked, taken) in [
        ("roles.comp", "role F$eed", "Station"),
        ("lib/parts.comp", "job(n$ext", "load"),
        ("main.comp", "part f$irst", "bell"),
    ] {
        let refusal = rename(&mut project, name, marked, taken);
        assert!(
            refusal["error"]["message"].as_str().unwrap_or_default().contains("already means"),
            "{marked}: {refusal}"
        );
    }
    assert_eq!(project.ask("prepareRename", project.at("lib/parts.comp", "e$xponential")), Json::Null);
}

/// A use that the server does not know of would be left behind, and give an error.
#[test]
fn every_name_in_the_examples_can_be_renamed_without_breaking_them() {
    let examples = crate::robustness::examples();
    let mut project =
        Project::new(&examples.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
    let mut count = 0;
    for (name, _) in examples.iter().filter(|(name, _)| name.ends_with(".comp")) {
        let mut done = 0;
        loop {
            let text = project.text(name);
            let lexemes = compsim_grammar::lexemes(&text, &compsim_grammar::parse(&text, Limits::default()));
            let is_new = |word: &&compsim_grammar::Lexeme| {
                word.class == compsim_grammar::Class::Name && !word.text.starts_with("name_")
            };
            let Some(word) = lexemes.iter().filter(is_new).nth(done) else { break };
            let mut place = project.place(name, word.start);
            place["newName"] = json!(format!("name_{count}"));
            match project.ask("rename", place) {
                Json::Null => done += 1,
                edit => project.apply(&edit),
            }
            count += 1;
        }
    }
    assert!(count > 300, "{count}");
    for (name, _) in examples.iter().filter(|(name, _)| name.ends_with(".comp")) {
        assert_eq!(project.checked(name), Vec::<Json>::new(), "{}", project.text(name));
    }
}
