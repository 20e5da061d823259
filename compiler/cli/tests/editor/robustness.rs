//! No text and no order of messages crashes or hangs the server.

use crate::client::Client;
use crate::project::{Project, codes};
use compsim_project::Disk;
use rand::{RngExt, SeedableRng};
use serde_json::{Value as Json, json};
use std::path::Path;

const AT_THE_CURSOR: [&str; 6] =
    ["completion", "hover", "signatureHelp", "definition", "codeAction", "documentHighlight"];
const OTHERS: [&str; 10] = [
    "documentSymbol",
    "semanticTokens/full",
    "inlayHint",
    "foldingRange",
    "codeLens",
    "formatting",
    "references",
    "implementation",
    "prepareRename",
    "codeAction",
];

/// Every file of the examples, by its path among them.
pub fn examples() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let read = |path: std::path::PathBuf| {
        (path.strip_prefix(&root).unwrap().display().to_string(), std::fs::read_to_string(&path).unwrap())
    };
    let manifests = compsim_project::source_files(&Disk, &root, true)
        .filter_map(|path| compsim_project::project_above(&Disk, &path))
        .map(|root| root.join("comp.toml"));
    compsim_project::source_files(&Disk, &root, true).chain(manifests).map(read).collect()
}

/// A panic in a feature would come back as an error, which `ask` does not accept.
fn ask_around(project: &mut Project, name: &str, offset: usize, turn: usize) {
    let mut place = project.place(name, offset);
    project.ask(AT_THE_CURSOR[turn % 2 * (turn / 2 % AT_THE_CURSOR.len())], place.clone());
    place["range"]["start"] = json!({"line": 0, "character": 0});
    match OTHERS.get(turn % (4 * OTHERS.len() + 1)) {
        Some(feature) => _ = project.ask(feature, place),
        None if turn.is_multiple_of(97) => _ = project.client.request("compsim/diagram", place),
        None => {}
    }
}

/// Types every example a character at a time. Each test takes a share of them.
fn survive_prefixes(share: usize) {
    for (name, text) in examples().iter().filter(|(name, _)| name.ends_with(".comp")).skip(share).step_by(2) {
        let examples = examples();
        let is_related = |other: &&(String, String)| name.contains('/') && other.0.contains('/');
        let mut project = Project::new(
            &examples.iter().filter(is_related).map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>(),
        );
        project.set(name, "");
        for (turn, (start, character)) in text.char_indices().enumerate() {
            project.splice(name, start..start, character.encode_utf8(&mut [0; 4]));
            ask_around(&mut project, name, start + character.len_utf8(), turn);
        }
        project.awaits(name, &[]);
        assert_eq!(project.ask("formatting", project.place(name, 0)), json!([]), "{name} is not formatted");
    }
}

#[test]
fn every_prefix_of_half_the_examples_is_survived() {
    survive_prefixes(0);
}

#[test]
fn every_prefix_of_the_other_examples_is_survived() {
    survive_prefixes(1);
}

#[test]
fn mangled_text_is_survived() {
    const PIECES: [&str; 16] =
        ["{", "}", "(", ")", "[", "]", ".", "<", ">", "\"", "`", "/*", "connect ", " <-> ", "😀", "@"];
    let mut project = Project::plant();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
    for turn in 0..400 {
        let (name, original) =
            [("main.comp", crate::project::MAIN), ("lib/parts.comp", crate::project::PARTS)][turn % 2];
        let mut text = original.to_owned();
        let start = random.random_range(0..original.len() - 20);
        let piece = PIECES[random.random_range(0..PIECES.len())];
        text.replace_range(start..start + random.random_range(0..20), piece);
        project.set(name, &text);
        let mut place = project.place(name, start + piece.len());
        for feature in AT_THE_CURSOR.iter().chain(&OTHERS) {
            project.ask(feature, place.clone());
            place["range"]["start"] = json!({"line": 0, "character": 0});
        }
        project.set(name, original);
    }
    assert_eq!(project.checked("main.comp").len(), 0);
}

#[test]
fn a_configurator_without_end_is_cut_off() {
    let mut project = Project::new(&[]);
    let cases = [
        ("component T { configurator { for i in 1..1000000000 { part p[i]: Leaf; } } }", "limit-exceeded"),
        (
            "component T { configurator { for i in 1..40000 { for j in 1..40000 { part p[i, j]: Leaf; } } } }",
            "limit-exceeded",
        ),
        (
            "component T { configurator { for i in 1..3000 { for j in 1..3000 { part p[i, j]: Leaf; } } } }",
            "check-cut-short",
        ),
        (
            "fn f() -> int { while true { } }\ncomponent T { configurator { for i in 1..f() { part p[i]: Leaf; } } }",
            "check-cut-short",
        ),
        ("component T { part inner: T; }", "cyclic-composition"),
    ];
    for (text, code) in cases {
        project.set("m.comp", &format!("component Leaf {{ model {{ }} }}\n{text}"));
        assert_eq!(codes(&project.checked("m.comp")), [code], "{text}");
    }
}

#[test]
fn an_edit_cancels_work_on_the_text_before_it() {
    let mut project = Project::new(&[]);
    project.set(
        "m.comp",
        "component Leaf { model { } }\ncomponent T { configurator { for i in 1..350000 { part p[i]: Leaf; } } }",
    );
    let stale = project.client.ask("textDocument/codeAction", project.place("m.comp", 0));
    project.set("m.comp", "const N: int = true;");
    let answer = std::iter::repeat_with(|| project.client.receive()).find(|message| message["id"] == stale).unwrap();
    assert_eq!(answer["error"]["code"], -32801);
    project.awaits("m.comp", &["type-mismatch"]);
}

#[test]
fn messages_in_any_order_are_answered() {
    let folder = tempfile::tempdir().unwrap();
    let mut client = Client::spawn(env!("CARGO_BIN_EXE_compsim").as_ref(), folder.path());
    let document = json!({"uri": "untitled:a", "version": 1});
    let far = json!({"line": 4_000_000_000_u32, "character": 4_000_000_000_u32});
    let place = json!({"textDocument": document, "position": far});
    let backwards = json!({"textDocument": document, "contentChanges": [{"range": {"start": far, "end": {"line": 0, "character": 7}}, "text": ""}]});
    assert_eq!(client.response("textDocument/hover", place.clone())["error"]["code"], -32002);
    client.notify("textDocument/didChange", backwards.clone());
    client.initialize(folder.path());
    assert!(client.response("initialize", json!({"capabilities": {}}))["error"].is_object());
    client.notify("textDocument/didChange", backwards.clone());
    client.notify("textDocument/didClose", json!({"textDocument": document}));
    client.notify("$/cancelRequest", json!({"id": 999}));
    client.notify("textDocument/didOpen", json!({"nonsense": true}));
    client.send(json!({"id": 77, "result": null}));
    assert_eq!(client.request("textDocument/hover", place.clone()), Json::Null);
    assert_eq!(client.response("no/such/method", json!({}))["error"]["code"], -32601);
    for _ in 0..2 {
        client.notify("textDocument/didOpen", json!({"textDocument": {"uri": "untitled:a", "languageId": "compsim", "version": 1, "text": "const 😀 = 1;"}}));
    }
    // The edit ends in the middle of a surrogate pair.
    client.notify("textDocument/didChange", backwards);
    assert!(client.request("textDocument/completion", place)["items"].is_array());
}

#[test]
fn the_server_exits_though_its_input_stays_open() {
    for (is_orderly, status) in [(true, 0), (false, 1)] {
        let mut project = Project::plant();
        if is_orderly {
            project.client.request("shutdown", Json::Null);
        }
        project.client.send(json!({"method": "exit"}));
        let input = project.client.server.stdin.take();
        assert_eq!(project.client.server.wait().unwrap().code(), Some(status));
        drop(input);
    }
}
