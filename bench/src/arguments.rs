//! The command line.

use crate::model::Model;
use crate::simulator::Simulator;
use crate::suite::Suite;
use std::path::PathBuf;

const ROUNDS: usize = 5;

#[derive(Debug, PartialEq)]
pub enum Request {
    Help,
    Compare(Options),
    Editor(Options),
    Studies(Options),
    Search(Options),
    Library(Options),
    Growth(Options),
    /// The benchmark starts itself so, to give a simulator in Rust a process of its own.
    Child(Simulator, Model),
}

#[derive(Debug, PartialEq)]
pub struct Options {
    pub suites: Vec<Suite>,
    pub rounds: usize,
    pub compsim: Option<PathBuf>,
}

pub fn usage() -> String {
    let suites = Suite::ALL.map(|suite| format!("  {:16}{}\n", suite.word(), suite.description())).concat();
    format!(
        "Usage: cargo run --release --manifest-path bench/Cargo.toml -- [WORKLOAD... | OTHER] [FLAG...]

Workloads, by default all:
{suites}
Others, each by itself:
  editor          The language server
  studies         The standard library, threads and probes
  search          The first layer of validation, beside Spin
  library         A search by role among many stored interfaces, and grammars
  growth          Each command on a model and on one ten times as large

Flags:
  --rounds N      Take the best of N rounds; by default {ROUNDS}
  --compsim PATH  Use this binary, and build none"
    )
}

pub fn parse(words: &[String]) -> Result<Request, String> {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match words[..] {
        ["on-xdevs", ref model @ ..] => return Ok(Request::Child(Simulator::Xdevs, Model::parse(model)?)),
        ["by-hand", ref model @ ..] => return Ok(Request::Child(Simulator::ByHand, Model::parse(model)?)),
        _ => {}
    }
    let mut options = Options { suites: Vec::new(), rounds: ROUNDS, compsim: None };
    let mut others = Vec::new();
    let mut words = words.into_iter();
    while let Some(word) = words.next() {
        match word {
            "--help" | "-h" => return Ok(Request::Help),
            "--compsim" => options.compsim = Some(words.next().ok_or("`--compsim` needs a path")?.into()),
            "--rounds" => {
                let rounds = words.next().and_then(|number| number.parse().ok()).filter(|&rounds| rounds > 0);
                options.rounds = rounds.ok_or("`--rounds` needs a number above 0")?;
            }
            "editor" | "studies" | "search" | "library" | "growth" => others.push(word),
            _ => {
                let suite = Suite::ALL.into_iter().find(|suite| suite.word() == word);
                options.suites.push(suite.ok_or_else(|| format!("`{word}` is no workload or flag\n\n{}", usage()))?);
            }
        }
    }
    match (&others[..], options.suites.is_empty()) {
        (["editor"], true) => Ok(Request::Editor(options)),
        (["studies"], true) => Ok(Request::Studies(options)),
        (["search"], true) => Ok(Request::Search(options)),
        (["library"], true) => Ok(Request::Library(options)),
        (["growth"], true) => Ok(Request::Growth(options)),
        ([other, ..], _) => Err(format!("`{other}` runs by itself")),
        ([], true) => Ok(Request::Compare(Options { suites: Suite::ALL.into(), ..options })),
        ([], false) => Ok(Request::Compare(options)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(line: &str) -> Result<Request, String> {
        parse(&line.split_whitespace().map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn names_select_workloads_and_flags_stand_anywhere() {
        let options = Options { suites: vec![Suite::Phold, Suite::Mm1], rounds: 2, compsim: Some("c".into()) };
        assert_eq!(parsed("phold --rounds 2 mm1 --compsim c"), Ok(Request::Compare(options)));
        assert!(matches!(parsed(""), Ok(Request::Compare(options)) if options.suites == Suite::ALL));
        assert!(matches!(parsed("--compsim c editor"), Ok(Request::Editor(options)) if options.compsim.is_some()));
        assert!(matches!(parsed("studies --rounds 2"), Ok(Request::Studies(options)) if options.rounds == 2));
    }

    #[test]
    fn mistakes_are_refused() {
        for line in [
            "pholds",
            "--rounds 0",
            "--rounds",
            "--compsim",
            "editor mm1",
            "editor studies",
            "by-hand mm1",
            "by-hand mm1 x",
        ] {
            assert!(parsed(line).is_err(), "{line}");
        }
    }
}
