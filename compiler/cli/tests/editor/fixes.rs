//! Quick fixes. Each must leave a file without errors.

use crate::project::{MAIN, PARTS, Project, codes, column};
use serde_json::Value as Json;

/// Applies the first fix of the first diagnostic, and gives its title.
#[track_caller]
fn fix(project: &mut Project, name: &str) -> String {
    let mut place = project.place(name, 0);
    place["range"] = project.checked(name)[0]["range"].clone();
    let actions = project.ask("codeAction", place);
    let title = column(&actions, "title").first().expect("there is a fix").to_string();
    assert_eq!(actions[0]["isPreferred"], true);
    project.apply(&actions[0]["edit"]);
    assert_eq!(project.checked(name), Vec::<Json>::new(), "after `{title}`:\n{}", project.text(name));
    title
}

#[test]
fn an_open_port_is_connected_to_the_one_that_fits() {
    let mut project = Project::plant();
    project.edit("main.comp", "\n  connect feeder.feed <-> second.feed;", "");
    assert_eq!(fix(&mut project, "main.comp"), "Add `connect second.feed <-> feeder.feed;`");
    assert_eq!(project.text("main.comp"), MAIN.replace("feeder.feed <-> second.feed", "second.feed <-> feeder.feed"));
}

#[test]
fn parts_of_a_loop_are_connected_in_that_loop() {
    let mut project = Project::plant();
    let text = "use plant.parts.*;\ncomponent L {\n  part f: Feeder;\n  configurator {\n    for i in 1..3 {\n      part s[i]: Station; // each\n    }\n  }\n}";
    project.set("main.comp", text);
    fix(&mut project, "main.comp");
    assert!(project.text("main.comp").contains("// each\n      connect f.feed <-> s[i].feed;\n    }"));
}

#[test]
fn a_plain_connection_is_written_from_its_sender() {
    let mut project =
        Project::new(&[("m.comp", "component P { in a: int; model { } }\ncomponent T { in x: int; part p: P; }")]);
    assert_eq!(fix(&mut project, "m.comp"), "Add `connect this.x -> p.a;`");
}

#[test]
fn missing_model_ports_and_bindings_are_added() {
    let mut project = Project::plant();
    project.set(
        "relay.comp",
        "use plant.roles.Feed;\n\ncomponent Relay {\n  port up: ~Feed;\n  port down: Feed[0..*];\n  model { }\n}\n",
    );
    assert_eq!(fix(&mut project, "relay.comp"), "Add the missing model ports and bindings");
    let expected = "use plant.roles.Feed;
use plant.roles.Job;

component Relay {
  port up: ~Feed;
  port down: Feed[0..*];
  bind down.job to down_job;
  bind down.ready to down_ready;
  model {
    in job: Job;
    out ready;
    optional out down_job[size(down)]: Job;
    optional in down_ready[size(down)];
  }
}
";
    assert_eq!(project.text("relay.comp"), expected);
}

#[test]
fn an_empty_component_is_given_a_model() {
    let mut project = Project::plant();
    project.set("saw.comp", "component Saw implements plant.parts.Station { }");
    assert_eq!(fix(&mut project, "saw.comp"), "Add a model with the ports that it needs");
    assert!(project.text("saw.comp").ends_with("{\n  model {\n    in job: Job;\n    out ready;\n  }\n}"));
}

#[test]
fn a_skeleton_is_written_for_an_interface() {
    let mut project = Project::plant();
    for (name, marked) in [("main.comp", "second: S$tation"), ("lib/parts.comp", "interface $Station")] {
        let actions = project.ask("codeAction", project.at(name, marked));
        assert_eq!(column(&actions, "title"), ["Write a component that implements `Station`"]);
        project.apply(&actions[0]["edit"]);
        let skeleton = "\n\ncomponent SimpleStation implements Station {\n  model {\n    in job: Job;\n    out ready;\n  }\n}\n\ncomponent ";
        assert!(project.text(name).contains(skeleton), "{}", project.text(name));
        assert_eq!(codes(&project.checked(name)), [""; 0]);
    }
}

#[test]
fn a_name_is_imported() {
    let mut project = Project::plant();
    project.set("other.comp", "const J: Job = plant.roles.Job();\n");
    assert_eq!(fix(&mut project, "other.comp"), "Import `plant.roles.Job`");
    assert!(project.text("other.comp").starts_with("use plant.roles.Job;\n\nconst"));
}

#[test]
fn a_misspelling_a_wrong_arrow_or_a_missing_sign_is_corrected() {
    let mut project = Project::plant();
    let slips = [
        ("main.comp", "first.feed", "first.fede", MAIN),
        ("main.comp", "<-> second", "<-> secnod", MAIN),
        ("main.comp", ": Feeder", ": Feedr", MAIN),
        ("main.comp", "part bell", "prat bell", MAIN),
        ("main.comp", "Bell;", "Bell", MAIN),
        ("main.comp", "<-> first", "-> first", MAIN),
        ("lib/parts.comp", "emit ready", "emti ready", PARTS),
        ("lib/parts.comp", "next.size", "next.sise", PARTS),
        ("lib/parts.comp", "=> Busy", "=> busy", PARTS),
    ];
    for (name, right, wrong, original) in slips {
        project.edit(name, right, wrong);
        fix(&mut project, name);
        assert_eq!(project.text(name), original);
    }
}
