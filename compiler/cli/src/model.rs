//! From a model as the command line names it to a network.

use crate::arguments::{self, Instantiation};
use crate::native::Libraries;
use crate::output::{Output, Refusal};
use crate::sources::Sources;
use compsim_check::{
    Code, Db, Design, Diagnostic, Item, ItemKind, Location, Wish, experiment, file_diagnostics, file_items, find_item,
    implementations, imported_files, signature,
};
use compsim_elaborate::{
    Request, Simulation, axes, design_at, elaborate, elaborate_with_repertoire, merge, repertoire_alone,
};
use compsim_project::{Options, main_file};

/// What keeps a model from running, but not from being drawn or built.
pub const ONLY_FOR_A_RUN: [Code; 3] =
    [Code::MissingParameter, Code::MissingImplementation, Code::AmbiguousImplementation];

pub fn open(model: &arguments::Model) -> Result<Sources, Refusal> {
    open_with(model, &crate::sources::options(model.instance.clock.resolution))
}

pub fn open_with(model: &arguments::Model, options: &Options) -> Result<Sources, Refusal> {
    let mut sources = Sources::of_file(&main_file(&model.file, options)?, options)?;
    let mut names = model.instance.top.iter().chain(model.instance.choices.iter().map(|(_, component)| component));
    if names.any(|name| find_item(&sources.db, sources.files[0], name).is_none()) {
        sources.load_packages();
    }
    Ok(sources)
}

/// A model whose files have passed their checks.
pub struct Checked<'db> {
    pub sources: &'db Sources,
    /// The model by itself: at an experiment's first point, and without its probes and generators.
    pub request: Request,
    pub design: Design,
    pub warnings: Vec<Diagnostic>,
    pub has_repertoire: bool,
    pub libraries: Libraries,
}

/// Checks the whole file and what it imports. `None` if that has reported an error.
pub fn check<'db>(
    sources: &'db Sources,
    model: &Instantiation,
    has_monitors: bool,
    output: &mut Output,
) -> Result<Option<Checked<'db>>, Refusal> {
    let db = &sources.db;
    let top = top_component(sources, model.top.as_deref());
    // With its defaults, the top's own check would only repeat the elaboration that follows.
    let is_plain = model.settings.is_empty() && model.choices.is_empty();
    let mut diagnostics =
        sources.check(top.as_ref().ok().copied().filter(|top| is_plain && top.kind(db) == ItemKind::Component));
    if diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics = sources.check(None);
        output.diagnose(db, &diagnostics);
        return Ok(None);
    }
    let top = top?;
    let request = request(db, top, model, has_monitors);
    let design = design(db, top, model);
    Ok(Some(Checked {
        sources,
        request,
        design,
        warnings: diagnostics,
        has_repertoire: false,
        libraries: Libraries::default(),
    }))
}

/// That of an experiment, or an empty one for a component. A flag that names an axis fixes its value.
fn design(db: &dyn Db, target: Item, Instantiation { settings, choices, .. }: &Instantiation) -> Design {
    let mut design = experiment(db, target).value.design.clone();
    design.sweeps.retain(|sweep| settings.iter().all(|(name, _)| *name != sweep.target));
    design.comparison.take_if(|comparison| choices.iter().any(|(path, _)| *path == comparison.target));
    design.settings.extend(settings.iter().map(|(name, value)| Wish::flag("set", name, value)));
    design.choices.extend(choices.iter().map(|(path, component)| Wish::flag("use", path, component)));
    design
}

/// `target` is a component or an experiment.
pub fn request(db: &dyn Db, target: Item, instance: &Instantiation, has_monitors: bool) -> Request {
    let whole = Design { probes: Vec::new(), generators: Vec::new(), ..design(db, target, instance) };
    let design = design_at(&whole, &vec![0; axes(&whole).count()]);
    Request { top: experiment(db, target).value.top.unwrap_or(target), design, has_monitors }
}

impl<'db> Checked<'db> {
    /// For the files of a simulator, which passed when it was built. Their components need not be instantiated again.
    pub fn ahead_of_time(sources: &'db Sources, top: Item, instance: &Instantiation, has_monitors: bool) -> Self {
        let files = imported_files(&sources.db, [sources.files[0]]).into_iter();
        let warnings = files.flat_map(|file| file_diagnostics(&sources.db, file)).collect();
        let request = request(&sources.db, top, instance, has_monitors);
        let design = design(&sources.db, top, instance);
        Checked { sources, request, design, warnings, has_repertoire: true, libraries: Libraries::default() }
    }

    /// All that a simulator needs code for, with the network of the build if there is one yet. `None` if that has
    /// reported an error.
    pub fn elaborate_for_build(self, output: &mut Output) -> Option<Simulation<'db>> {
        let db = &self.sources.db;
        let (mut simulation, mut diagnostics) = elaborate_with_repertoire(db, &self.request);
        diagnostics.retain(|diagnostic| !ONLY_FOR_A_RUN.contains(&diagnostic.code));
        if simulation.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
            (simulation, diagnostics) = repertoire_alone(db, &self.request);
        }
        self.report(diagnostics, output);
        simulation
    }

    /// `None` if that has reported an error.
    pub fn elaborate(self, output: &mut Output) -> Option<Simulation<'db>> {
        self.elaborate_for(self.request.design.clone(), output)
    }

    /// `None` if that has reported an error.
    pub fn elaborate_for(&self, design: Design, output: &mut Output) -> Option<Simulation<'db>> {
        let elaborate = if self.has_repertoire { elaborate_with_repertoire } else { elaborate };
        let (simulation, diagnostics) = elaborate(&self.sources.db, &Request { design, ..self.request });
        self.report(diagnostics, output);
        simulation
    }

    /// The model with an experiment's generators, and without monitors.
    fn fed(&self) -> Request {
        let design = Design { generators: self.design.generators.clone(), ..self.request.design.clone() };
        Request { top: self.request.top, design, has_monitors: false }
    }

    /// As [`Self::elaborate`], for a search without time.
    pub fn elaborate_untimed(&self, output: &mut Output) -> Option<Simulation<'db>> {
        let (simulation, diagnostics) = compsim_elaborate::elaborate_untimed(&self.sources.db, &self.fed());
        self.report(diagnostics, output);
        simulation
    }

    /// As [`Self::elaborate`], given interfaces with their perfect components, which may replace all others.
    pub fn elaborate_in_domain(
        &self,
        perfect: &[(Item, Item)],
        replaces: bool,
        output: &mut Output,
    ) -> Option<Simulation<'db>> {
        let (simulation, diagnostics) =
            compsim_elaborate::elaborate_in_domain(&self.sources.db, &self.fed(), perfect, replaces);
        self.report(diagnostics, output);
        simulation
    }

    /// As [`Self::elaborate`], with the values of all parameters.
    pub fn elaborate_in_detail(self, output: &mut Output) -> Option<Simulation<'db>> {
        let (simulation, diagnostics) = compsim_elaborate::elaborate_in_detail(&self.sources.db, &self.request);
        self.report(diagnostics, output);
        simulation
    }

    fn report(&self, mut diagnostics: Vec<Diagnostic>, output: &mut Output) {
        let db = &self.sources.db;
        for unreadable in
            diagnostics.iter_mut().filter(|d| d.code == Code::Syntax && d.location == Location::CommandLine)
        {
            unreadable.notes.extend(unreadable.help.take());
            unreadable.help = Some("write a number as `1200.5`, a time as `250ms`, a list as `[1, 2]`".into());
        }
        output.diagnose(db, &merge(db, self.warnings.clone(), diagnostics));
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
                let diagnostic = Diagnostic::new(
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
