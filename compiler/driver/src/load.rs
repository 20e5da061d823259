//! Loading a model, and the value that holds it from then on.

use crate::diagnostic::Result;
use crate::folders::Documents;
use crate::lock;
use crate::model::Loaded;
use crate::stylesheets::{KnownResult, StylesheetResults};
use crate::watch::Notice;
use compsim_grammar::ast::{ExprKind, Number};
use compsim_limits::Limits;
use compsim_project::{Disk, FileSystem, Options, Sources, main_file};
use compsim_runtime::time::Resolution;
use compsim_runtime::with_large_stack;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// What holds for a model from its loading on. The default reads the disk, and tells nobody anything.
#[derive(Clone)]
pub struct LoadOptions {
    pub limits: Limits,
    pub resolution: Resolution,
    pub file_system: Arc<dyn FileSystem>,
    /// Is told the URL of each repository before it is fetched.
    pub on_fetch: Arc<dyn Fn(&str) + Send + Sync>,
    /// Is told the messages of stylesheets.
    pub on_notice: Arc<dyn Fn(Notice) + Send + Sync>,
}

impl Default for LoadOptions {
    fn default() -> LoadOptions {
        LoadOptions {
            limits: Limits::default(),
            resolution: Resolution::default(),
            file_system: Arc::new(Disk),
            on_fetch: Arc::new(|_| {}),
            on_notice: Arc::new(|_| {}),
        }
    }
}

impl LoadOptions {
    pub(crate) fn documents(&self) -> Documents {
        Documents { file_system: self.file_system.clone(), limits: self.limits }
    }

    /// With `built_in`, no stylesheet is run, and only those results are known.
    pub(crate) fn stylesheets(&self, built_in: Option<Vec<KnownResult>>) -> Arc<StylesheetResults> {
        Arc::new(StylesheetResults::new(self.clone(), built_in))
    }

    pub(crate) fn for_loader(&self) -> Options {
        self.for_loader_with(self.stylesheets(None))
    }

    pub(crate) fn for_loader_with(&self, stylesheets: Arc<StylesheetResults>) -> Options {
        Options {
            file_system: self.file_system.clone(),
            limits: self.limits,
            resolution: self.resolution,
            stylesheets: Some(stylesheets),
            on_fetch: self.on_fetch.clone(),
            ..Options::default()
        }
    }
}

/// A file with all that it uses, and whatever has been compiled from it so far. The sources are read once.
///
/// A clone is the same model, and any thread may use it. Runs take their steps side by side. All that needs the
/// compiler takes turns: preparing, proving, validating, and reading the value of an event that is sent.
#[derive(Clone)]
pub struct Model(Arc<Mutex<Loaded>>);

impl Model {
    /// `path` is a `.comp` file, or a folder with a `main.comp`. Mistakes in the model show when it is first used.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model> {
        Model::open(options, |options| Ok(Sources::of_file(&main_file(path.as_ref(), options)?, options)?))
    }

    /// Loads a text as if it were saved under `path`, which need not exist.
    pub fn from_text(path: impl AsRef<Path>, text: &str, options: &LoadOptions) -> Result<Model> {
        Model::open(options, |options| Ok(Sources::of_text(path.as_ref(), text, options)?))
    }

    fn open(options: &LoadOptions, read: impl FnOnce(&Options) -> Result<Sources>) -> Result<Model> {
        let began = Instant::now();
        let stylesheets = options.stylesheets(None);
        let sources = with_large_stack(|| read(&options.for_loader_with(stylesheets.clone())))?;
        Ok(Model::new(Loaded::new(sources, stylesheets, options.clone(), began)))
    }

    pub(crate) fn new(loaded: Loaded) -> Model {
        Model(Arc::new(Mutex::new(loaded)))
    }

    /// Lets `work` use the compiler, on a stack that is large enough for it.
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut Loaded) -> R) -> R {
        with_large_stack(|| self.with_briefly(work))
    }

    /// For work that needs little stack, and is too short to pay for a new one.
    pub(crate) fn with_briefly<R>(&self, work: impl FnOnce(&mut Loaded) -> R) -> R {
        work(&mut lock(&self.0))
    }

    /// Whether the path names one of the files that were read, which no output may replace.
    pub fn has_source(&self, path: &Path) -> bool {
        self.with_briefly(|loaded| loaded.sources.contains(path))
    }
}

/// Ticks in a unit of time, such as `1000`, or the length of a tick, such as `1ms` or `1e-3`.
pub fn parse_resolution(text: &str) -> Result<Resolution, String> {
    let real = |number| match number {
        Number::Int(number) => number as f64,
        Number::Float(number) => number,
    };
    let ticks = match compsim_grammar::parse_expression(text, Limits::default()).map(|written| *written.kind) {
        Ok(ExprKind::Number(number)) if real(number) >= 1.0 => real(number),
        Ok(ExprKind::Number(number)) => 1.0 / real(number),
        Ok(ExprKind::Duration(number, nanoseconds)) => 1e9 / (real(number) * nanoseconds as f64),
        _ => f64::NAN,
    };
    let is_whole = (1.0..=1e15).contains(&ticks.round()) && (ticks - ticks.round()).abs() <= ticks * 1e-15;
    is_whole
        .then(|| Resolution(ticks.round() as i64))
        .ok_or("a unit must be a whole number of ticks from 1 to 1e15".to_owned())
}
