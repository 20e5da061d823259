//! A project whose `comp.toml` names others.

use crate::project::{MAIN, PARTS, Project, ROLES, codes, column};
use serde_json::{Value as Json, json};

const BY_PATH: &str = "[dependencies]\nplant = { path = '../plant' }";

fn farm(manifest: &str) -> Project {
    Project::new(&[
        ("plant/comp.toml", ""),
        ("plant/roles.comp", ROLES),
        ("plant/parts.comp", PARTS),
        ("farm/comp.toml", manifest),
        ("farm/main.comp", MAIN),
    ])
}

fn save(project: &mut Project, name: &str, text: &str) {
    project.write(name, text);
    let changes = json!({"changes": [{"uri": project.url(name), "type": 2}]});
    project.client.notify("workspace/didChangeWatchedFiles", changes);
}

fn definition(project: &mut Project, name: &str, marked: &str) -> Json {
    project.ask("definition", project.at(name, marked))
}

#[test]
fn a_folder_is_navigated_and_followed_but_not_renamed() {
    let mut project = farm(BY_PATH);
    assert_eq!(project.checked("farm/main.comp"), [] as [Json; 0]);
    let found = definition(&mut project, "farm/main.comp", "bell: $Bell");
    assert_eq!(project.described(&found), ["plant/parts.comp:28 Bell"]);
    assert_eq!(project.ask("prepareRename", project.at("farm/main.comp", "bell: $Bell")), Json::Null);
    assert_eq!(project.ask("rename", project.at("farm/main.comp", "$rate")), Json::Null);

    project.edit("plant/parts.comp", "component Bell", "component Gong");
    project.awaits("farm/main.comp", &["unknown-name"]);
    save(&mut project, "plant/bell.comp", "package plant.parts; component Bell { model { } }");
    project.awaits("farm/main.comp", &[]);
}

#[test]
fn a_problem_is_shown_on_the_manifest_until_that_is_mended() {
    let mut project = farm(&BY_PATH.replace("../plant", "../plnat"));
    let problems = project.awaits("farm/comp.toml", &["usage"]);
    assert_eq!(problems[0]["range"]["start"], json!({"line": 1, "character": 0}));
    assert_eq!(codes(&project.checked("farm/main.comp")), ["unknown-name"]);
    save(&mut project, "farm/comp.toml", BY_PATH);
    project.awaits("farm/comp.toml", &[]);
    project.awaits("farm/main.comp", &[]);
}

#[test]
fn a_url_with_a_host_is_left_to_the_command_line() {
    let mut project = farm("[dependencies]\nplant = { git = 'file://localhost/plant', rev = 'v1' }");
    let problems = project.awaits("farm/comp.toml", &["usage"]);
    assert!(problems[0]["message"].as_str().unwrap().contains("run `compsim check`"), "{problems:?}");
}

#[test]
fn an_import_names_the_version_by_its_key() {
    let mut project = farm(BY_PATH);
    project.write("older/parts.comp", "package plant.parts; component Bell { model { } }");
    save(&mut project, "farm/comp.toml", &format!("{BY_PATH}\nold = {{ path = '../older' }}"));
    let place = project.edit("farm/main.comp", MAIN, "component Line { part bell: $Bell; }");
    let actions = project.ask("codeAction", place);
    assert_eq!(column(&actions, "title"), ["Import `old.Bell`", "Import `plant.parts.Bell`"]);
}

#[test]
fn a_library_entry_opens_from_the_cache_and_is_left_as_it_is() {
    let mut project = farm("");
    let mut add = std::process::Command::new(env!("CARGO_BIN_EXE_compsim"));
    add.current_dir(project.folder.path()).args(["library", "add", "plant", "--library", "farm/l.db"]);
    assert!(add.output().unwrap().status.success());
    save(&mut project, "farm/comp.toml", "[dependencies]\nbell = { library = 'Bell', version = '1', from = 'l.db' }");
    assert_eq!(project.checked("farm/main.comp"), [] as [Json; 0]);

    let found = definition(&mut project, "farm/main.comp", "bell: $Bell");
    let cached = project.name(&found[0]["uri"]);
    assert!(cached.starts_with(".cache/compsim/dependencies/"), "{cached}");
    assert_eq!(project.checked(&cached), [] as [Json; 0]);
    let found = definition(&mut project, &cached, "alarm: $Alarm");
    assert_eq!(project.described(&found), [cached.replace("parts.comp", "roles.comp:13 Alarm")]);
    assert_eq!(project.ask("rename", project.at(&cached, "component $Bell")), Json::Null);
    assert_eq!(project.ask("formatting", project.place(&cached, 0)), Json::Null);
    assert!(!project.folder.path().join("farm/comp.lock").exists());
}

mod with_tools {
    use super::*;

    #[test]
    #[ignore = "needs git"]
    fn a_local_repository_is_fetched() {
        let mut project = farm("");
        for line in ["init -q", "add -A", "-c user.name=Test -c user.email=test@example.org commit -q -m first"] {
            let mut git = std::process::Command::new("git");
            git.current_dir(project.folder.path().join("plant")).env("GIT_CONFIG_GLOBAL", "no-settings");
            assert!(git.args(line.split(' ')).status().unwrap().success());
        }
        let manifest = format!("[dependencies]\nplant = {{ git = '{}', rev = 'HEAD' }}", project.url("plant"));
        save(&mut project, "farm/comp.toml", &manifest);
        assert_eq!(project.checked("farm/main.comp"), [] as [Json; 0]);
        let found = definition(&mut project, "farm/main.comp", "bell: $Bell");
        assert!(project.name(&found[0]["uri"]).starts_with(".cache/"), "{found}");
    }
}
