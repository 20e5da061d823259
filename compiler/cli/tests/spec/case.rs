//! A program with the commands to try on it, and how a page of rules becomes such cases.

use crate::markdown::blocks;
use crate::outcome::Outcome;
use std::collections::BTreeMap;
use std::path::Path;

pub const MAIN: &str = "main.comp";

pub struct Case {
    pub title: String,
    pub files: BTreeMap<String, String>,
    pub commands: Vec<Command>,
}

pub struct Command {
    /// The arguments, without the file.
    pub line: String,
    pub expectations: Vec<String>,
}

impl Case {
    pub fn failures(&self) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in &self.files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let mut failures = Vec::new();
        for Command { line, expectations } in &self.commands {
            let engines: &[&str] =
                if line.starts_with("run") { &[" --engine jit", " --engine interpreter"] } else { &[""] };
            let judge = |engine: &&str| {
                let line = format!("{line}{engine}");
                let problems = Outcome::of(folder.path(), &line).problems(expectations).join("\n  ");
                (!problems.is_empty()).then(|| format!("{}\n$ {line}\n  {problems}", self.title))
            };
            failures.extend(engines.iter().find_map(judge));
        }
        failures
    }

    /// A `check` that expects what the `//~` comments say, each on its own line.
    fn marked_check(&self) -> Command {
        let mut expectations = Vec::new();
        for (file, text) in &self.files {
            for (line, number) in text.lines().zip(1..) {
                expectations.extend(line.split("//~ ").skip(1).map(|mark| format!("gives {mark} at {file}:{number}")));
            }
        }
        Command { line: "check".to_owned(), expectations }
    }
}

fn commands(script: &str) -> Vec<Command> {
    let command = |text: &str| {
        let mut lines = text.lines().map(str::to_owned);
        Command { line: lines.next().unwrap(), expectations: lines.collect() }
    };
    format!("\n{script}").replace("\n  ", " ").split("\n$ ").skip(1).map(command).collect()
}

pub fn read(page: &Path) -> Vec<Case> {
    let mut prelude = String::new();
    let mut files = BTreeMap::new();
    let mut cases = Vec::<Case>::new();
    for block in blocks(page) {
        let text = &block.text;
        let program = match block.tags()[..] {
            ["comp"] if block.section.is_empty() => {
                prelude += text;
                continue;
            }
            ["comp"] => text.clone(),
            ["comp", "model"] => format!("component Top {{ model {{\n{text}}} }}\n"),
            ["comp", "start"] => format!("component Top {{ model {{ start {{\n{text}}} }} }}\n"),
            ["expect"] => {
                cases.last_mut().unwrap().commands.extend(commands(text));
                continue;
            }
            [_, name] => {
                files.insert(name.to_owned(), text.clone());
                continue;
            }
            _ => panic!("{}: unknown kind of block", block.title),
        };
        files.insert(MAIN.to_owned(), format!("{prelude}{program}"));
        cases.push(Case { title: block.title, files: std::mem::take(&mut files), commands: Vec::new() });
    }
    for case in cases.iter_mut().filter(|case| case.commands.is_empty()) {
        case.commands.push(case.marked_check());
    }
    cases
}
