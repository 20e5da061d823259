//! What a command prints, and its exit status.

use crate::arguments::Format;
use compsim_driver::{Code, Diagnosed, Diagnostic, Failure};
use serde_json::{Map, Value as Json};
use std::collections::HashSet;
use std::io::{ErrorKind, IsTerminal, Write};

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

/// A diagnostic that has been told.
struct Report {
    code: Code,
    json: Map<String, Json>,
}

pub struct Output {
    pub format: Format,
    pub status: Status,
    /// On the ranks of a cluster that leave the talking to the first.
    pub is_muted: bool,
    document: Map<String, Json>,
    reports: Vec<Report>,
    /// Several stages may find the same, and it is told once.
    texts: HashSet<String>,
    is_coloured: bool,
}

impl Output {
    pub fn new(format: Format) -> Output {
        let is_coloured = has_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Output {
            format,
            status: Status::Success,
            is_muted: false,
            document: Map::new(),
            reports: Vec::new(),
            texts: HashSet::new(),
            is_coloured,
        }
    }

    /// Makes the exit status at least this bad.
    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn diagnose(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            if diagnostic.is_error() {
                self.raise(if diagnostic.is_usage_error() { Status::Usage } else { Status::WrongModel });
            }
            self.record(
                diagnostic.render(self.is_coloured),
                Report { code: diagnostic.code, json: diagnostic.to_json() },
            );
        }
    }

    /// Tells the diagnostics, and gives the value.
    pub fn take<T>(&mut self, Diagnosed { value, diagnostics }: Diagnosed<T>) -> T {
        self.diagnose(&diagnostics);
        value
    }

    /// The fault of a replication, which may come from a journal or another rank.
    pub fn add_failure(&mut self, Failure { text, diagnostic }: &Failure) {
        let code =
            Code::ALL.iter().copied().find(|code| diagnostic.get("code").is_some_and(|name| name == code.name()));
        self.raise(Status::WrongModel);
        self.record(text.clone(), Report { code: code.unwrap_or(Code::AssertionFailed), json: diagnostic.clone() });
    }

    /// A line on standard error.
    pub fn remark(&self, text: &str) {
        if !self.is_muted {
            note(&format!("{text}\n"));
        }
    }

    fn record(&mut self, text: String, report: Report) {
        if !self.texts.contains(&text) {
            if self.format == Format::Text && !self.is_muted {
                note(&text);
            }
            self.texts.insert(text);
            self.reports.push(report);
        }
    }

    pub fn set_all(&mut self, keys: Map<String, Json>) {
        self.document.extend(keys);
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
