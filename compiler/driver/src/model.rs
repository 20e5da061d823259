//! From a loaded model and a choice of its top to something that has passed its checks and can be elaborated.

use crate::design::{Experiment, Instantiation, design_of};
use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result};
use crate::load::{LoadOptions, Model};
use crate::native::Libraries;
use crate::simulator::Payload;
use crate::stylesheets::StylesheetResults;
use crate::workshop::Workshops;
use compsim_check::{
    self as check, Code, Db, Design, Item, ItemKind, Location, experiment, file_diagnostics, file_items, find_item,
    implementations, imported_files, signature,
};
use compsim_elaborate::{Request, Simulation, axes, design_at, merge};
use compsim_project::{Refusal, Sources};
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

/// What keeps a model from running, but not from being drawn or built.
pub const ONLY_FOR_A_RUN: [Code; 3] =
    [Code::MissingParameter, Code::MissingImplementation, Code::AmbiguousImplementation];

pub struct Loaded {
    pub sources: Sources,
    pub options: LoadOptions,
    pub stylesheets: Arc<StylesheetResults>,
    pub libraries: Libraries,
    pub workshops: Workshops,
    /// What a built simulator carries.
    pub payload: Option<Arc<Payload>>,
    /// The warnings of each check that has passed, by the component whose instantiation it left out.
    passed: HashMap<Option<Item>, Vec<check::Diagnostic>>,
    /// The time that loading took, until a first result has counted it.
    pub uncounted_seconds: f64,
}

/// A model whose files have passed their checks.
#[derive(Clone)]
pub struct Checked {
    pub top: Item,
    /// That of an experiment, or an empty one for a component, with the settings and choices that were asked for.
    pub design: Design,
    pub has_monitors: bool,
    pub warnings: Vec<check::Diagnostic>,
}

impl Model {
    /// Checks the file and all that it imports, and gives the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        self.with(|loaded| {
            let warnings = loaded.check_files(None)?;
            Ok(Diagnostic::all(loaded.db(), warnings))
        })
    }
}

impl Loaded {
    pub fn new(sources: Sources, stylesheets: Arc<StylesheetResults>, options: LoadOptions, began: Instant) -> Loaded {
        Loaded {
            sources,
            options,
            stylesheets,
            libraries: Libraries::default(),
            workshops: Workshops::default(),
            payload: None,
            passed: HashMap::new(),
            uncounted_seconds: began.elapsed().as_secs_f64(),
        }
    }

    pub fn db(&self) -> &dyn Db {
        &self.sources.db
    }

    /// Searches the folder for packages if a name that was asked for is not known without them.
    pub fn find_names(&mut self, wanted: &Instantiation) {
        let mut names = wanted.top.iter().chain(wanted.choices.iter().map(|(_, component)| component));
        if names.any(|name| find_item(self.db(), self.sources.files[0], name).is_none()) {
            self.load_packages();
        }
        self.find_values(wanted.settings.iter().map(|(_, value)| value));
    }

    /// The same for the full names in these values.
    pub fn find_values<'a>(&mut self, mut values: impl Iterator<Item = &'a String>) {
        if values.any(|value| self.sources.may_name_a_package(self.sources.files[0], value)) {
            self.load_packages();
        }
    }

    fn load_packages(&mut self) {
        if self.sources.load_packages() {
            // All of these were worked out from fewer files.
            self.passed.clear();
            self.workshops.start_afresh();
        }
    }

    /// Checks the whole file and what it imports.
    pub fn check(&mut self, wanted: &Instantiation, has_monitors: bool) -> Result<Checked> {
        self.check_for(&Experiment {
            instantiation: wanted.clone(),
            checks_invariants: has_monitors,
            ..Experiment::default()
        })
    }

    /// The same for an experiment, whose axes decide which defaults of a simulator hold.
    pub fn check_for(&mut self, asked: &Experiment) -> Result<Checked> {
        if let Some(payload) = self.payload.clone() {
            let (target, wanted) = payload.instantiation(&self.sources, asked)?;
            return Ok(self.check_ahead_of_time(target, &wanted, asked.checks_invariants));
        }
        self.find_names(&asked.instantiation);
        self.check_known_names(&asked.instantiation, asked.checks_invariants)
    }

    /// As [`Self::check`], but it never changes the database.
    pub fn check_known_names(&mut self, wanted: &Instantiation, has_monitors: bool) -> Result<Checked> {
        let target = top_component(&self.sources, wanted.top.as_deref());
        // With its defaults, the top's own check would only repeat the elaboration that follows.
        let is_plain = wanted.settings.is_empty() && wanted.choices.is_empty();
        let is_component = |target: &Item| target.kind(self.db()) == ItemKind::Component;
        let warnings = self.check_files(target.as_ref().ok().copied().filter(|it| is_plain && is_component(it)))?;
        Ok(Checked::new(self.db(), target?, wanted, has_monitors, warnings))
    }

    fn check_files(&mut self, except: Option<Item>) -> Result<Vec<check::Diagnostic>> {
        if !self.passed.contains_key(&except) {
            let found = self.sources.check(except);
            if found.iter().any(check::Diagnostic::is_error) {
                return Err(Error::of(self.db(), self.sources.check(None)));
            }
            self.passed.insert(except, found);
        }
        Ok(self.passed[&except].clone())
    }

    /// For the files of a simulator, which passed when it was built. Their components need not be instantiated again.
    pub fn check_ahead_of_time(&self, target: Item, wanted: &Instantiation, has_monitors: bool) -> Checked {
        let files = imported_files(self.db(), [self.sources.files[0]]).into_iter();
        let warnings = files.flat_map(|file| file_diagnostics(self.db(), file)).collect();
        Checked::new(self.db(), target, wanted, has_monitors, warnings)
    }
}

impl Checked {
    /// `target` is a component or an experiment.
    pub fn new(
        db: &dyn Db,
        target: Item,
        wanted: &Instantiation,
        has_monitors: bool,
        warnings: Vec<check::Diagnostic>,
    ) -> Checked {
        let top = experiment(db, target).value.top.unwrap_or(target);
        Checked { top, design: design_of(db, target, wanted), has_monitors, warnings }
    }

    /// The experiment, or else the top. Names in values mean what they do in its file.
    pub fn scope(&self) -> Item {
        self.design.scope.unwrap_or(self.top)
    }

    pub fn first_point(&self) -> Design {
        design_at(&self.design, &vec![0; axes(&self.design).count()])
    }

    /// The model by itself: at an experiment's first point, and without its probes and generators.
    pub fn request(&self) -> Request {
        let design = Design { probes: Vec::new(), generators: Vec::new(), ..self.first_point() };
        Request { top: self.top, design, has_monitors: self.has_monitors }
    }

    /// As [`Self::request`], but with an experiment's generators and without monitors.
    pub fn fed_request(&self) -> Request {
        Request { top: self.top, design: Design { probes: Vec::new(), ..self.first_point() }, has_monitors: false }
    }

    /// The warnings of the check together with what a later stage has found, in the order of the text.
    pub fn report(&self, db: &dyn Db, mut found: Vec<check::Diagnostic>) -> Vec<Diagnostic> {
        let is_unreadable =
            |it: &&mut check::Diagnostic| it.code == Code::Syntax && it.location == Location::CommandLine;
        for unreadable in found.iter_mut().filter(is_unreadable) {
            unreadable.notes.extend(unreadable.help.take());
            unreadable.help = Some("write a number as `1200.5`, a time as `250ms`, a list as `[1, 2]`".into());
        }
        Diagnostic::all(db, merge(db, self.warnings.clone(), found))
    }

    /// Takes what one of the functions that elaborate gives.
    pub fn accept<'db>(
        &self,
        db: &dyn Db,
        (simulation, found): (Option<Simulation<'db>>, Vec<check::Diagnostic>),
    ) -> Result<Diagnosed<Simulation<'db>>> {
        let diagnostics = self.report(db, found);
        match simulation {
            Some(value) => Ok(Diagnosed { value, diagnostics }),
            None => Err(Error { diagnostics }),
        }
    }
}

/// A component or an experiment.
pub fn top_component(sources: &Sources, name: Option<&str>) -> Result<Item, Refusal> {
    let db = &sources.db;
    let file = sources.files[0];
    let can_run = |item: &Item| matches!(item.kind(db), ItemKind::Component | ItemKind::Experiment);
    let mut components = file_items(db, file).iter().copied().filter(can_run);
    let top = match name {
        None => components.next_back().ok_or_else(|| {
            Refusal::new(format!("`{}` has no component to run", file.path(db)))
                .help("add one, or name one of a package with `--top`")
        })?,
        Some(name) => {
            find_item(db, file, name).or_else(|| compsim_check::find_in_any_package(db, name)).ok_or_else(|| {
                let diagnostic = check::Diagnostic::new(
                    Code::UnknownName,
                    Location::CommandLine,
                    format!("`--top {name}`: cannot find a component `{name}`"),
                );
                Refusal(Box::new(diagnostic.suggest(name, components.map(|item| item.name(db)))))
            })?
        }
    };
    let name = top.name(db);
    if top.kind(db) == ItemKind::Experiment {
        return Ok(top);
    } else if top.kind(db) != ItemKind::Component {
        let refusal =
            Refusal::new(format!("`{name}` is {}, and only a component can be the top", top.kind(db).description()));
        let implementation = implementations(db, top, file).first();
        return Err(match implementation {
            Some(component) => refusal.help(format!("`{}` implements it", component.name(db))),
            None => refusal,
        });
    }
    if !signature(db, top).value.generics.is_empty() {
        let help = format!("make it a part of another component, as in `part p: {name}<int>;`");
        return Err(Refusal::new(format!("`{name}` has type parameters, so it cannot be the top")).help(help));
    }
    Ok(top)
}
