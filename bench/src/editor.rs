//! Times the language server on a generated workspace: a cold check, edits to a model's body, and completion.

#[path = "../../compiler/cli/tests/editor/client.rs"]
mod client;

use crate::compsim::Compsim;
use client::{Client, url};
use serde_json::json;
use std::process::Command;
use std::time::{Duration, Instant};

const FILES: usize = 100;
const STAGES_PER_FILE: usize = 12;
const EDITS: usize = 5000;

/// A record, a role, an interface, two models and a composite. `@` is the stage's number, and `#` that of one before
/// it.
const STAGE: &str = "
type Job@ { id: int, born: time, size: float = 1.0 }
role Feed@ { out job: Job@; in ready; }
interface Station@ {
  param rate: float(0..*) = 1.0;
  port feed: ~Feed@;
}
component Press@ implements Station@ {
  model {
    in job: Job@;
    out ready;
    var seen: list<int>;
    stat wait: tally;
    state Idle {
      on job(next) if next.size > 0 => Busy {
        wait.record(now - next.born);
        seen.push(next.id + 1);
      }
    }
    state Busy {
      defer job;
      after exponential(1 / rate) => Idle { emit ready; }
    }
  }
}
component Feeder@ {
  port feed: Feed@[1..*];
  model {
    in ready;
    optional out job[size(feed)]: Job@;
    var made: int;
    on ready {
      made += 1;
      emit job[made % size(feed) + 1](Job@(id = made, born = now)) after 1;
    }
  }
}
component Line@ {
  part feeder: Feeder@;
  part spare: Press#;
  part supply: Feeder#;
  connect supply.feed <-> spare.feed;
  configurator { for i in 1..4 { part press[i]: Station@(rate = i); connect feeder.feed <-> press[i].feed; } }
}
";

/// Each file is a package that uses the one before it.
fn source(file: usize) -> String {
    let stage = |stage: usize| {
        let own = file * STAGES_PER_FILE + stage;
        STAGE.replace('@', &own.to_string()).replace('#', &own.saturating_sub(STAGES_PER_FILE).to_string())
    };
    format!(
        "package plant{file};\nuse plant{}.*;\n{}",
        file.saturating_sub(1),
        (0..STAGES_PER_FILE).map(stage).collect::<String>()
    )
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64() * 1e3
}

/// The median and the 95th percentile.
fn quantiles(mut times: Vec<f64>) -> (f64, f64) {
    times.sort_by(f64::total_cmp);
    (times[times.len() / 2], times[times.len() * 95 / 100])
}

/// A figure from Linux's `/proc`, in megabytes.
fn memory(client: &Client, key: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.map_or("unknown".to_owned(), |kilobytes| format!("{:.0} MB", kilobytes / 1024.0))
}

/// An open document in the middle of the workspace.
struct Editor {
    client: Client,
    url: String,
    text: String,
    version: usize,
}

impl Editor {
    /// Replaces the whole of the first line that contains `marker`, and gives its number.
    fn retype(&mut self, marker: &str, new: &str) -> usize {
        let line = self.text.lines().position(|line| line.contains(marker)).expect("the stage has such a line");
        let range = json!({"start": {"line": line, "character": 0}, "end": {"line": line, "character": 999}});
        self.version += 1;
        let document = json!({"uri": self.url, "version": self.version});
        self.client.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": new}]}),
        );
        line
    }

    /// Every other edit has an error, and each has a name that was never seen before.
    fn edit(&mut self) -> f64 {
        let version = self.version + 1;
        let is_wrong = self.version.is_multiple_of(2);
        let line = format!("let n{version} = {version}; seen.push({}{version});", if is_wrong { "m" } else { "n" });
        milliseconds(|| {
            self.retype("seen.push", &line);
            let diagnostics = self.client.diagnostics(&self.url, |published| published["version"] == version);
            assert_eq!(diagnostics.len(), usize::from(is_wrong), "{diagnostics:?}");
        })
    }

    /// From the keystroke to the offers.
    fn complete(&mut self, typed: &str, best: &str) -> f64 {
        let time = milliseconds(|| {
            let position = json!({"line": self.retype("connect supply", typed), "character": typed.len()});
            let offers = self
                .client
                .request("textDocument/completion", json!({"textDocument": {"uri": self.url}, "position": position}));
            let first = &offers["items"][0];
            assert!(first["label"].as_str().is_some_and(|label| label.starts_with(best)), "{first}");
        });
        self.retype("connect supply", "  connect supply.feed <-> spare.feed;");
        time
    }
}

pub fn report(compsim: &Compsim) -> Result<(), String> {
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let path = |file: usize| folder.path().join(format!("plant{file}.comp"));
    (0..FILES).try_for_each(|file| std::fs::write(path(file), source(file))).map_err(|error| error.to_string())?;
    let lines: usize = (0..FILES).map(|file| source(file).lines().count()).sum();
    let check = || {
        assert!(
            Command::new(&compsim.executable)
                .arg("check")
                .arg(folder.path())
                .output()
                .is_ok_and(|done| done.status.success())
        )
    };
    let cold = (0..3).map(|_| milliseconds(check)).fold(f64::INFINITY, f64::min);

    let mut client = Client::spawn(&compsim.executable, folder.path());
    client.initialize(folder.path());
    let url = url(&path(FILES / 2));
    let text = source(FILES / 2);
    client.notify(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": url, "languageId": "compsim", "version": 1, "text": text}}),
    );
    let mut editor = Editor { client, url, text, version: 1 };
    std::thread::sleep(Duration::from_secs_f64(3.0 * cold / 1e3));

    // A pause lets the server go through the whole workspace, as it does between a person's keystrokes.
    let after_pause = |editor: &mut Editor, action: &dyn Fn(&mut Editor) -> f64| {
        std::thread::sleep(Duration::from_millis(50));
        action(editor)
    };
    let mut typed =
        |action: &dyn Fn(&mut Editor) -> f64| quantiles((0..100).map(|_| after_pause(&mut editor, action)).collect());
    let rows = [
        ("edit to diagnostics", typed(&Editor::edit)),
        ("completion after `<->`", typed(&|editor| editor.complete("  connect supply.feed <-> ", "spare.feed"))),
        ("completion after `part x:`", typed(&|editor| editor.complete("  part x: ", "Station"))),
    ];
    println!("{lines} lines in {FILES} files; `compsim check` takes {cold:.0} ms, best of 3.\n");
    println!("{:28}{:>10}{:>10}", "milliseconds", "median", "95%");
    rows.iter().for_each(|(name, (median, slow))| println!("{name:28}{median:10.1}{slow:10.1}"));
    println!("An edit is answered {:.0} times faster than the cold check.\n", cold / rows[0].1.0);

    println!("memory at first: {}", memory(&editor.client, "VmRSS:"));
    for done in (1..=5).map(|fifth| fifth * EDITS / 5) {
        let (median, _) = quantiles(
            (0..EDITS / 5)
                .map(|turn| if turn % 50 == 0 { after_pause(&mut editor, &Editor::edit) } else { editor.edit() })
                .collect(),
        );
        println!("after {done} more edits: {}, median {median:.1} ms", memory(&editor.client, "VmRSS:"));
    }
    println!("peak: {}", memory(&editor.client, "VmHWM:"));
    Ok(())
}
