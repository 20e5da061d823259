//! Diagnostics that carry their own places and source lines, so that they outlive the compiler's database.

use ariadne::Source;
use compsim_check::{Code, Db, File, Location};
use compsim_project::Refusal;
use serde_json::{Map, Value as Json};
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no result. At least one of the diagnostics is an error, and the others are warnings.
#[derive(Clone)]
pub struct Error {
    pub diagnostics: Vec<Diagnostic>,
}

/// A result with what was found on the way to it.
pub struct Diagnosed<T> {
    pub value: T,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub place: Option<Place>,
    pub labels: Vec<(Place, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Whether it is about what the caller asked for, and not about any file.
    is_about_options: bool,
    /// Further keys for its JSON, such as the time of a fault.
    pub details: Map<String, Json>,
}

#[derive(Clone)]
pub struct Place {
    pub(crate) file: Arc<SourceFile>,
    /// In bytes. It is never empty, unless the file is.
    pub range: Range<usize>,
    /// Both count from 1, and a column counts characters.
    pub line: usize,
    pub column: usize,
}

pub(crate) struct SourceFile {
    pub path: String,
    pub source: Source<String>,
}

impl Place {
    pub fn path(&self) -> &str {
        &self.file.path
    }
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        !self.code.is_warning()
    }

    /// Whether it blames what was asked for or the environment, and not the model. A well-formed value that the model
    /// rules out is the model's verdict.
    pub fn is_usage_error(&self) -> bool {
        let is_slip = self.is_about_options && self.code != Code::ParameterOutOfRange;
        self.is_error() && (is_slip || matches!(self.code, Code::Usage | Code::UnloadableLibrary))
    }

    pub(crate) fn of(db: &dyn Db, found: compsim_check::Diagnostic) -> Diagnostic {
        Resolver { db: Some(db), files: HashMap::new() }.resolve(found)
    }

    pub(crate) fn all(db: &dyn Db, found: impl IntoIterator<Item = compsim_check::Diagnostic>) -> Vec<Diagnostic> {
        let mut resolver = Resolver { db: Some(db), files: HashMap::new() };
        found.into_iter().map(|diagnostic| resolver.resolve(diagnostic)).collect()
    }

    /// Says how to see the same fault again in a single run.
    pub(crate) fn reproducible(mut self, replication: u64, command: Option<String>) -> Diagnostic {
        self.details.insert("replication".to_owned(), replication.into());
        if let Some(command) = command {
            self.notes.push(format!("to reproduce it: {command}"));
            self.details.insert("command".to_owned(), command.into());
        }
        self
    }
}

impl From<Refusal> for Diagnostic {
    fn from(Refusal(found): Refusal) -> Diagnostic {
        Resolver { db: None, files: HashMap::new() }.resolve(*found)
    }
}

impl Error {
    pub(crate) fn of(db: &dyn Db, found: impl IntoIterator<Item = compsim_check::Diagnostic>) -> Error {
        Error { diagnostics: Diagnostic::all(db, found) }
    }

    /// Puts the warnings of earlier stages before its own diagnostics.
    pub(crate) fn after(self, warnings: &[Diagnostic]) -> Error {
        Error { diagnostics: [warnings, &self.diagnostics].concat() }
    }
}

/// Gives back the diagnostics if they are only warnings.
pub(crate) fn without_errors(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>> {
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Error { diagnostics }) } else { Ok(diagnostics) }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        Diagnostic::from(refusal).into()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error { diagnostics: vec![diagnostic] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|diagnostic| write!(formatter, "{diagnostic}"))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

// A `main` that returns an error prints it this way, and the rendered form says more than the fields would.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}")
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}")
    }
}

impl std::error::Error for Error {}

/// Copies each file only once, however many diagnostics point into it.
struct Resolver<'db> {
    db: Option<&'db dyn Db>,
    files: HashMap<File, Arc<SourceFile>>,
}

impl Resolver<'_> {
    fn resolve(&mut self, found: compsim_check::Diagnostic) -> Diagnostic {
        let labels = found.labels.into_iter().filter_map(|label| Some((self.place(label.location)?, label.text)));
        Diagnostic {
            labels: labels.collect(),
            place: self.place(found.location),
            code: found.code,
            message: found.message,
            notes: found.notes,
            help: found.help,
            is_about_options: found.location == Location::CommandLine,
            details: Map::new(),
        }
    }

    fn place(&mut self, location: Location) -> Option<Place> {
        let db = self.db?;
        let (file, range) = location.resolve(db)?;
        let text = file.text(db);
        let copy = || Arc::new(SourceFile { path: file.path(db).to_owned(), source: Source::from(text.to_owned()) });
        let file = self.files.entry(file).or_insert_with(copy).clone();
        // Something that is missing has an empty range, which could not be underlined.
        let start = text.floor_char_boundary(range.start.min(text.trim_end().len().saturating_sub(1)));
        let end = text.ceil_char_boundary(range.end.min(text.trim_end().len()).max(start + 1));
        let (_, line, offset) = file.source.get_byte_line(start)?;
        let column = text[start - offset..start].chars().count() + 1;
        Some(Place { file, range: start..end, line: line + 1, column })
    }
}
