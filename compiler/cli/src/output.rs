//! What a command prints, and its exit status.

use crate::arguments::Format;
use crate::render::{Renderer, Report};
use compsim_check::{Code, Db, Diagnostic, Location};
use compsim_study::grouped;
use serde_json::{Map, Value as Json};
use std::collections::HashSet;
use std::io::{ErrorKind, IsTerminal, Write};

pub use compsim_project::Refusal;

/// The version of the JSON documents. Keys may be added without changing it.
const JSON_FORMAT: u32 = 1;

/// Of two, the later one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// A proof or a search ended without an answer.
    Unknown,
    WrongModel,
    Usage,
    Interrupted,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Success => 0,
            Status::WrongModel => 1,
            Status::Usage => 2,
            Status::Unknown => 3,
            // What a shell reports for a process that Ctrl-C ended.
            Status::Interrupted => 130,
        }
    }
}

pub struct Output {
    pub format: Format,
    pub status: Status,
    /// On the ranks of a cluster that leave the talking to the first.
    pub is_muted: bool,
    document: Map<String, Json>,
    reports: Vec<Report>,
    texts: HashSet<String>,
    is_coloured: bool,
}

impl Output {
    pub fn new(format: Format) -> Output {
        let is_coloured = has_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let (document, reports, texts) = Default::default();
        Output { format, status: Status::Success, is_muted: false, document, reports, texts, is_coloured }
    }

    pub fn diagnose(&mut self, db: &dyn Db, diagnostics: &[Diagnostic]) {
        let mut renderer = Renderer::new(Some(db), self.is_coloured);
        for diagnostic in diagnostics {
            self.add(diagnostic, renderer.render(diagnostic));
        }
    }

    pub fn refuse(&mut self, Refusal(diagnostic): Refusal) {
        self.add(&diagnostic, Renderer::new(None, self.is_coloured).render(&diagnostic));
    }

    fn add(&mut self, diagnostic: &Diagnostic, report: Report) {
        // A well-formed value that the model rules out is the model's verdict, not a slip on the command line.
        let is_option = diagnostic.location == Location::CommandLine && diagnostic.code != Code::ParameterOutOfRange;
        if diagnostic.is_error() {
            self.status =
                self.status.max(if is_option || matches!(diagnostic.code, Code::Usage | Code::UnloadableLibrary) {
                    Status::Usage
                } else {
                    Status::WrongModel
                });
        }
        self.record(report);
    }

    /// One that was rendered elsewhere or earlier.
    pub fn add_fault(&mut self, report: Report) {
        self.status = self.status.max(Status::WrongModel);
        self.record(report);
    }

    /// A line on standard error.
    pub fn remark(&self, text: &str) {
        if !self.is_muted {
            note(&format!("{text}\n"));
        }
    }

    fn record(&mut self, report: Report) {
        if self.texts.insert(report.text.clone()) {
            if self.format == Format::Text && !self.is_muted {
                note(&report.text);
            }
            self.reports.push(report);
        }
    }

    /// Adds keys to the JSON of the latest diagnostic.
    pub fn annotate(&mut self, keys: impl IntoIterator<Item = (&'static str, Json)>) {
        if let Some(report) = self.reports.last_mut() {
            report.json.extend(keys.into_iter().map(|(key, value)| (key.to_owned(), value)));
        }
    }

    pub fn set(&mut self, key: &str, value: impl Into<Json>) {
        self.document.insert(key.to_owned(), value.into());
    }

    /// Prints a result, unless JSON is wanted.
    pub fn print(&mut self, text: &str) {
        if self.format == Format::Text {
            self.write(text);
        }
    }

    fn write(&mut self, text: &str) {
        if self.is_muted {
            return;
        }
        let mut out = std::io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            // A reader that has seen enough, like `head`, is no failure.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                note(&format!("error[usage]: cannot write the results: {error}\n"));
                self.status = Status::Usage;
            }
            _ => {}
        }
    }

    pub fn finish(mut self) -> Status {
        let mut errors = self.reports.iter().filter(|report| !report.code.is_warning());
        // The explanations are about models, and would not help with a slip on the command line.
        if let (Format::Text, Status::WrongModel, Some(first)) = (self.format, self.status, errors.next()) {
            let count = match errors.count() {
                0 => "1 error".to_owned(),
                more => format!("{} errors", more + 1),
            };
            self.remark(&format!("{count}; `compsim explain {}` says more", first.code.name()));
        }
        if self.format == Format::Json {
            let diagnostics: Vec<Json> = self.reports.drain(..).map(|report| Json::Object(report.json)).collect();
            self.set("diagnostics", diagnostics);
            self.set("format", JSON_FORMAT);
            let document = Json::Object(std::mem::take(&mut self.document));
            self.write(&format!("{document:#}\n"));
        }
        self.status
    }
}

/// Whether standard error is a terminal that understands escape sequences.
pub fn has_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn note(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// "1 model", "1,024 models".
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number: u64 = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(i128::from(number)), if number == 1 { "" } else { "s" })
}
