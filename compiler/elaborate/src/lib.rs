//! From a top component to a flat network: running configurators, checking Def. 17 to 20 on what they build, and
//! resolving the hierarchy into routes.
//!
//! The same walk checks a component on its own. A value may then be unknown, because a parameter has no default or an
//! expression has an error, and whatever depends on it is passed over in silence.

#![forbid(unsafe_code)]

mod ancestors;
pub mod assembly;
mod atomic;
mod attachments;
mod configurator;
mod constraints;
mod domain;
mod elaborator;
mod evaluation;
mod experiments;
mod flatten;
mod hierarchy;
mod implementations;
mod inputs;
mod kind;
mod listing;
mod names;
mod overrides;
mod parameters;
mod probes;
mod production;
mod refinement;
mod repertoire;
mod report;
mod routes;
mod stylesheets;
mod trial;
mod usage;
mod validity;
mod values;
mod walk;
mod wiring;

pub use constraints::has_concept;
pub use evaluation::Lowered;
pub use experiments::{axes, design_at, has_exceptions};
pub use hierarchy::Hierarchy;
pub use inputs::OpenInput;
pub use listing::{Conversion, Delivery, ModelDetails, Socket};
pub use overrides::{Segment, Target, parse_path, split_setting};
pub use probes::ActiveProbe;
pub use production::{ProductionString, always_keeps_grammar};
pub use repertoire::Repertoire;
pub use trial::{Effort, Finding, Trial, trial};
pub use usage::{PortUsage, Survey, TakenPositions, survey};
pub use values::{ValueReader, Written};

use compsim_check::{Code, Db, Design, Diagnostic, File, Item, ItemKind, Location, file_diagnostics, file_items};
use compsim_ir::Program;
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::value::Value;
use elaborator::Elaborator;
use rustc_hash::FxHashSet;

/// A model to instantiate, as the command line names it.
pub struct Request {
    pub top: Item,
    /// Its settings, choices, probes and generators count here. Its axes must have been given their values.
    pub design: Design,
    /// Whether the models check their `invariant`s and `transient`s, and connections their validity points.
    pub has_monitors: bool,
}

/// A network that is ready to run.
pub struct Simulation<'db> {
    pub network: Network,
    pub hierarchy: Hierarchy,
    /// The values of the program's constants.
    pub constants: Vec<Value>,
    pub inputs: Vec<OpenInput>,
    pub probes: Vec<ActiveProbe>,
    /// Those of the components that were instantiated.
    pub files: Vec<File>,
    /// Only if it was asked for.
    pub repertoire: Option<Repertoire>,
    /// Only from [`elaborate_in_detail`]: one for each instance.
    pub details: Vec<ModelDetails>,
    /// Only from [`elaborate_in_domain`]: the paths of the parts that have a perfect counterpart.
    pub parts_of_domain: Vec<String>,
    /// Names in values mean what they do in its file.
    scope: Item,
    evaluation: evaluation::Evaluation<'db>,
    /// How many of the last instances are there only for validity points.
    watchers: usize,
}

impl Simulation<'_> {
    /// What a further elaboration of the same model can start from.
    pub fn into_lowered(self) -> Lowered {
        self.evaluation.suspend()
    }

    /// The files of all that settings, times and events have named so far, which the model itself need not import.
    pub fn files_of_values(&self) -> impl Iterator<Item = File> {
        self.evaluation.files_of_values.iter().copied()
    }

    pub fn program(&self) -> &Program {
        &self.evaluation.lowerer.program
    }

    pub fn name_of(&self, instance: InstanceId) -> String {
        self.hierarchy.name_of(instance, self.program(), &self.network)
    }

    /// One for each model of the program, only from [`elaborate_untimed`].
    pub fn untimed_models(&self) -> &[compsim_ir::UntimedModel] {
        self.evaluation.lowerer.untimed_models.as_deref().unwrap_or_default()
    }

    pub fn location(&self, site: Site) -> Location {
        self.evaluation.lowerer.location(site)
    }

    pub fn diagnostic(&self, fault: Fault) -> Diagnostic {
        let location = self.evaluation.lowerer.location(fault.site);
        let unchecked = || Diagnostic::new(Code::TypeMismatch, location, "this code has an error");
        self.evaluation.lowerer.diagnostic(fault).unwrap_or_else(unchecked)
    }
}

/// Instantiates a model. There is a simulation unless one of the diagnostics is an error.
pub fn elaborate<'db>(db: &'db dyn Db, request: &Request) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    elaborate_further(db, request, None, false)
}

/// As [`elaborate`], with the program of earlier requests, which may differ from this one only in their design but not
/// in its scope or reordering. With a repertoire, the program starts with all that the model could need with other
/// settings and choices.
pub fn elaborate_further<'db>(
    db: &'db dyn Db,
    request: &Request,
    earlier: Option<Lowered>,
    has_repertoire: bool,
) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    let mut elaborator = Elaborator::for_further_run(db, request, earlier);
    let repertoire = has_repertoire.then(|| elaborator.lower_repertoire());
    let open = elaborator.walk();
    elaborator.finish(open, repertoire)
}

/// As [`elaborate`], and keeps the values of all parameters.
pub fn elaborate_in_detail<'db>(db: &'db dyn Db, request: &Request) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    let mut elaborator = Elaborator::for_run(db, request);
    elaborator.details = Some(Vec::new());
    let open = elaborator.walk();
    elaborator.finish(open, None)
}

/// As [`elaborate_in_detail`], given interfaces with their perfect components, which may replace all others.
pub fn elaborate_in_domain<'db>(
    db: &'db dyn Db,
    request: &Request,
    perfect: &[(Item, Item)],
    replaces: bool,
) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    let mut elaborator = Elaborator::for_run(db, request);
    elaborator.details = Some(Vec::new());
    elaborator.domain = domain::Domain { perfect: perfect.to_vec(), replaces, parts: Vec::new() };
    let open = elaborator.walk();
    elaborator.finish(open, None)
}

/// As [`elaborate`], for a search without time. The program cannot be run.
pub fn elaborate_untimed<'db>(db: &'db dyn Db, request: &Request) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    let mut elaborator = Elaborator::for_run(db, request);
    elaborator.evaluation.lowerer.untimed_models = Some(Vec::new());
    let open = elaborator.walk();
    elaborator.finish(open, None)
}

/// The repertoire with an empty network, for a model that cannot be instantiated until a run says more.
pub fn repertoire_alone<'db>(db: &'db dyn Db, request: &Request) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
    let design = Design { scope: request.design.scope, ..Design::default() };
    let mut elaborator = Elaborator::for_run(db, &Request { design, ..*request });
    let repertoire = elaborator.lower_repertoire();
    elaborator.finish(Vec::new(), Some(repertoire))
}

/// That of the top's own composition, with what is wrong with the top. It has none if it is atomic, or if an error or
/// an unknown value leaves its composition open.
pub fn production_string(db: &dyn Db, request: &Request) -> (Option<ProductionString>, Vec<Diagnostic>) {
    let mut elaborator = Elaborator::for_run(db, request);
    (elaborator.is_for_run, elaborator.wants_production) = (false, true);
    elaborator.walk();
    if elaborator.production.is_some() {
        elaborator.overrides.report_unused(&mut elaborator.report);
    }
    (elaborator.production.take(), elaborator.into_diagnostics())
}

/// What is wrong with an item when it is instantiated on its own: with its defaults, and each `size(p)` at its minimum.
#[salsa::tracked]
fn instance_diagnostics(db: &dyn Db, item: Item) -> Vec<Diagnostic> {
    if item.kind(db) == ItemKind::Experiment {
        return experiments::experiment_diagnostics(db, item);
    }
    let mut elaborator = Elaborator::for_check(db, item);
    match item.kind(db) {
        ItemKind::Constant => elaborator.check_constant(item),
        ItemKind::Interface | ItemKind::Component => _ = elaborator.walk(),
        _ => {}
    }
    elaborator.into_diagnostics()
}

/// Everything that is wrong with the files, in the order of their text. One item's own check may be left out, by a
/// caller who is about to instantiate it with its defaults anyway.
pub fn check_files(db: &dyn Db, files: &[File], except: Option<Item>) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for &file in files {
        diagnostics.extend(file_diagnostics(db, file));
    }
    let items = files.iter().flat_map(|&file| file_items(db, file)).filter(|&&item| Some(item) != except);
    let instances = items.flat_map(|&item| instance_diagnostics(db, item)).cloned();
    merge(db, diagnostics, instances)
}

/// Adds those that are not there yet, as many components may run into one mistake, and sorts them all by place.
pub fn merge(
    db: &dyn Db,
    mut diagnostics: Vec<Diagnostic>,
    more: impl IntoIterator<Item = Diagnostic>,
) -> Vec<Diagnostic> {
    let identity = |diagnostic: &Diagnostic| {
        let (code, location, text) = report::identity(diagnostic);
        (code, location.at_home(db), text)
    };
    let mut seen: FxHashSet<_> = diagnostics.iter().map(identity).collect();
    diagnostics.extend(more.into_iter().filter(|diagnostic| seen.insert(identity(diagnostic))));
    diagnostics.iter_mut().for_each(|diagnostic| compsim_check::note_versions(db, diagnostic));
    diagnostics.sort_by_cached_key(|diagnostic| {
        diagnostic.location.resolve(db).map(|(file, range)| (file.path(db), range.start))
    });
    diagnostics
}
