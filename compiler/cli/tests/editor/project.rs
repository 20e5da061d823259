//! A folder with a server, and what an editor does with its documents.

use crate::client::{Client, url};
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use tempfile::TempDir;

pub const ROLES: &str = "package plant.roles;

/// A piece of work.
type Job { id: int, size: float = 1.0 }
enum Speed { slow, fast }

/// Hands out jobs.
@version(\"1\")
role Feed {
  out job: Job;
  in ready;
}
role Alarm { out ring; }
";

pub const PARTS: &str = "package plant.parts;

use plant.roles.{Alarm, Feed, Job};

interface Station {
  /// Jobs in one unit of time.
  param rate: float = 1.0;
  param label: string = \"\";
  port feed: ~Feed;
}

component Press implements Station {
  model {
    in job: Job;
    out ready;
    var waiting: list<Job>;
    stat load: tally;
    state Idle { on job(next) => Busy { load.record(next.size); } }
    state Busy { after exponential(1 / rate) => Idle { emit ready; } }
  }
}

component Feeder {
  port feed: Feed[1..3];
  model { in ready; out job: Job; start { emit job(Job(id = 1)); } }
}

component Bell { port alarm: Alarm[0..1]; model { optional out ring; } }
";

pub const MAIN: &str = "use plant.parts.{Bell, Feeder, Station};

component Line {
  part bell: Bell;
  part feeder: Feeder;
  part first: Station(rate = 2);
  part second: Station;
  connect feeder.feed <-> first.feed;
  connect feeder.feed <-> second.feed;
}
";

pub struct Project {
    pub folder: TempDir,
    pub client: Client,
    /// The open documents, as the editor has them.
    pub texts: HashMap<String, String>,
    version: i64,
}

pub fn position(text: &str, offset: usize) -> Json {
    let before = &text[..offset];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

pub fn offset(text: &str, position: &Json) -> usize {
    let start: usize = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn covered<'a>(text: &'a str, range: &Json) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn apply(text: &str, edits: &Json) -> String {
    let (mut edits, mut result): (Vec<&Json>, String) = (edits.as_array().unwrap().iter().collect(), text.to_owned());
    edits.sort_by_key(|edit| offset(text, &edit["range"]["start"]));
    for edit in edits.into_iter().rev() {
        result.replace_range(
            offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    result
}

/// One field of each element.
pub fn column<'a>(list: &'a Json, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|element| element[key].as_str().unwrap()).collect()
}

pub fn codes(diagnostics: &[Json]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let mut project = Project::unopened(files);
        project.client.initialize(project.folder.path());
        project
    }

    /// The server has not been told of any folder yet.
    pub fn unopened(files: &[(&str, &str)]) -> Project {
        // URLs must escape this name.
        let folder = tempfile::Builder::new().prefix("é model ").tempdir().unwrap();
        let client = Client::spawn(env!("CARGO_BIN_EXE_compsim").as_ref(), folder.path());
        let project = Project { folder, client, texts: HashMap::new(), version: 0 };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn plant() -> Project {
        Project::new(&[("comp.toml", ""), ("roles.comp", ROLES), ("lib/parts.comp", PARTS), ("main.comp", MAIN)])
    }

    pub fn url(&self, name: &str) -> String {
        url(&self.folder.path().join(name))
    }

    pub fn name(&self, url: &Json) -> String {
        url.as_str().unwrap().strip_prefix(&self.url("")).unwrap().to_owned()
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    /// Tells the server that something has happened to a file or a folder on disk.
    pub fn report(&mut self, name: &str) {
        self.client.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": self.url(name), "type": 2}]}));
    }

    pub fn text(&self, name: &str) -> String {
        self.texts.get(name).cloned().unwrap_or_else(|| std::fs::read_to_string(self.folder.path().join(name)).unwrap())
    }

    /// Opens the document if need be, and gives it this text without saving it.
    pub fn set(&mut self, name: &str, text: &str) {
        self.version += 1;
        let document = json!({"uri": self.url(name), "languageId": "compsim", "version": self.version, "text": text});
        match self.texts.insert(name.to_owned(), text.to_owned()) {
            None => self.client.notify("textDocument/didOpen", json!({"textDocument": document})),
            Some(_) => self.client.notify(
                "textDocument/didChange",
                json!({"textDocument": document, "contentChanges": [{"text": text}]}),
            ),
        }
    }

    /// An incremental edit of an open document.
    pub fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        self.version += 1;
        let text = self.texts.get_mut(name).unwrap();
        let change =
            json!({"range": {"start": position(text, range.start), "end": position(text, range.end)}, "text": new});
        text.replace_range(range, new);
        self.client.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.url(name), "version": self.version}, "contentChanges": [change]}),
        );
    }

    /// Replaces the first `old`. Gives the place of the `$` in `new`, which is left out, or else its start.
    #[track_caller]
    pub fn edit(&mut self, name: &str, old: &str, new: &str) -> Json {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let edited = text.replacen(old, &new.replace('$', ""), 1);
        self.set(name, &edited);
        self.place(name, start + new.find('$').unwrap_or(0))
    }

    /// The place of the `$` in the first occurrence of the rest.
    #[track_caller]
    pub fn at(&self, name: &str, marked: &str) -> Json {
        self.place(name, self.text(name).find(&marked.replace('$', "")).unwrap() + marked.find('$').unwrap())
    }

    /// Parameters that suit every request about a place or a whole document.
    pub fn place(&self, name: &str, offset: usize) -> Json {
        let position = position(&self.text(name), offset);
        json!({
            "textDocument": {"uri": self.url(name)},
            "position": position,
            "range": {"start": position, "end": position},
            "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false},
            "options": {"tabSize": 4, "insertSpaces": true},
            "newName": "renamed",
        })
    }

    #[track_caller]
    pub fn ask(&mut self, feature: &str, params: Json) -> Json {
        self.client.request(&format!("textDocument/{feature}"), params)
    }

    /// The diagnostics of the document's latest text.
    pub fn checked(&mut self, name: &str) -> Vec<Json> {
        self.set(name, &self.text(name));
        let version = self.version;
        self.client.diagnostics(&self.url(name), |published| published["version"] == version)
    }

    /// Waits until the document, open or not, has exactly these codes.
    pub fn awaits(&mut self, name: &str, wanted: &[&str]) -> Vec<Json> {
        self.client.diagnostics(&self.url(name), |published| column(&published["diagnostics"], "code") == wanted)
    }

    pub fn apply(&mut self, edit: &Json) {
        for (url, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(&json!(url));
            self.set(&name, &apply(&self.text(&name), edits));
        }
    }

    /// Each location as `file:line text`, with lines from 1.
    pub fn described(&self, locations: &Json) -> Vec<String> {
        let describe = |location: &Json| {
            let name = self.name(&location["uri"]);
            let line = location["range"]["start"]["line"].as_u64().unwrap() + 1;
            format!("{name}:{line} {}", covered(&self.text(&name), &location["range"]))
        };
        let mut described: Vec<String> = locations.as_array().unwrap().iter().map(describe).collect();
        described.sort();
        described
    }
}
