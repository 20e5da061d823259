//! What keeps dependencies from being resolved, and the TOML files in which that is shown.

use crate::options::Options;
use crate::spaces::with_plain_spaces;
use compsim_grammar::{DAMAGED, Text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;

/// Of manifests and lock files.
pub(crate) const FORMAT: i64 = 1;

/// A cause with its advice, which has no place yet.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub message: String,
    pub notes: Vec<String>,
    pub help: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub path: PathBuf,
    /// The whole file, which `range` counts in.
    pub text: String,
    pub range: Range<usize>,
    pub failure: Box<Failure>,
}

impl Failure {
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Failure {
        Failure { message: message.into(), notes: Vec::new(), help: help.into() }
    }

    pub(crate) fn of_file(action: &str, path: &Path, error: impl ToString, help: &str) -> Failure {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Failure::new(format!("cannot {action} `{}`: {cause}", path.display()), help)
    }
}

pub(crate) struct TomlFile {
    pub path: PathBuf,
    pub text: String,
}

impl TomlFile {
    /// Refuses another format than ours, before any of its keys can be called unknown.
    pub fn read(path: &Path, options: &Options) -> Result<TomlFile, Problem> {
        #[derive(Deserialize)]
        struct Versioned {
            format: Option<Spanned<toml::Value>>,
        }
        let mut file = TomlFile { path: path.to_owned(), text: String::new() };
        let unreadable = |error| file.at(0..0, Failure::of_file("read", path, error, "check its permissions"));
        let Text { content, damage, .. } = options.file_system.read_text(path, options.limits).map_err(unreadable)?;
        file.text = content;
        if let Some(offset) = damage {
            let failure = Failure::new(DAMAGED, "save the file as UTF-8");
            return Err(file.at(offset..offset, failure));
        }
        file.text = with_plain_spaces(&file.text);
        let format = file.parse::<Versioned>("correct the TOML here")?.format;
        let Some(format) = format.filter(|format| format.get_ref().as_integer() != Some(FORMAT)) else {
            return Ok(file);
        };
        let message = format!("this compsim knows only `format = {FORMAT}`");
        let help =
            if format.get_ref().is_integer() { "it may be from a newer version" } else { "write a plain whole number" };
        Err(file.at(format.span(), Failure::new(message, help)))
    }

    pub fn parse<T: DeserializeOwned>(&self, help: &str) -> Result<T, Problem> {
        toml::from_str(&self.text).map_err(|error| {
            let message = error.message().trim_end().replace("unknown field", "unknown key");
            self.at(error.span().unwrap_or_default(), Failure::new(message, help))
        })
    }

    pub fn at(&self, range: Range<usize>, failure: Failure) -> Problem {
        Problem { path: self.path.clone(), text: self.text.clone(), range, failure: Box::new(failure) }
    }

    /// A problem in a dependency's own manifest, at the line of this one that has led there.
    pub fn adopt(&self, range: Range<usize>, Problem { path, text, range: inner, mut failure }: Problem) -> Problem {
        let line = text.bytes().take(inner.start).filter(|&byte| byte == b'\n').count() + 1;
        failure.notes.push(format!("through line {line} of `{}`", path.display()));
        self.at(range, *failure)
    }
}
