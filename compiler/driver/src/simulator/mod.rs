//! A built simulator's model: its sources and its machine code, as bytes that an executable carries.
//!
//! Only the executable that made the bytes ever reads them, so their format needs no migrations.

mod build;

use crate::design::{Experiment, Instantiation};
use crate::load::{LoadOptions, Model};
use crate::model::{Checked, Loaded, top_component};
use crate::native::{EmbeddedLibrary, Libraries};
use crate::stylesheets::KnownResult;
use crate::workshop::{ProgramCode, without_machine_code};
use compsim_check::{Dependencies, Item, experiment, listing};
use compsim_codegen::{Compiled, StoredCode};
use compsim_elaborate::{Simulation, Target};
use compsim_limits::{Limit, Limits};
use compsim_project::{Refusal, Sources};
use compsim_runtime::time::Resolution;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Instant;

pub struct Simulator(Arc<Payload>);

#[derive(Serialize, Deserialize)]
pub struct Payload {
    /// The path and the text of each file, the model's own first. Configurators and messages need them.
    files: Vec<(String, String)>,
    dependencies: Dependencies,
    /// For the parameters of the build. A simulator runs no stylesheets.
    stylesheet_results: Vec<KnownResult>,
    libraries: Vec<EmbeddedLibrary>,
    top: Option<String>,
    top_name: String,
    resolution: i64,
    /// The settings and choices of the build, which come before those of a run.
    settings: Vec<(String, String)>,
    choices: Vec<(String, String)>,
    /// The sources may need more than the default.
    nesting: u64,
    about: String,
    parameter_help: String,
    /// There is none only while it is being built.
    plain: Option<Variant>,
    /// For checking invariants, unless the model has nothing to check.
    monitored: Option<Variant>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Variant {
    /// That of the repertoire from which the code was made.
    fingerprint: u64,
    code: StoredCode,
}

impl Simulator {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(&*self.0).expect("all of a payload can be written")
    }

    /// # Safety
    /// The bytes hold machine code that will be run, so they must be what [`Self::to_bytes`] gave in this very
    /// executable.
    #[allow(unsafe_code)]
    pub unsafe fn from_bytes(bytes: &[u8]) -> Result<Simulator, Refusal> {
        postcard::from_bytes(bytes).map(|payload| Simulator(Arc::new(payload))).map_err(|_| Simulator::damaged())
    }

    pub fn damaged() -> Refusal {
        Refusal::new("this simulator is damaged").help("copy it again, or build it again with `compsim build`")
    }

    /// The name of the top component.
    pub fn name(&self) -> &str {
        &self.0.top_name
    }

    /// What it simulates, for its help.
    pub fn about(&self) -> &str {
        &self.0.about
    }

    pub fn parameter_help(&self) -> &str {
        &self.0.parameter_help
    }

    /// The defaults, with as much nesting as the build allowed.
    pub fn limits(&self) -> Limits {
        Limits::default().with(Limit::Nesting, self.0.nesting)
    }

    pub fn resolution(&self) -> Resolution {
        Resolution(self.0.resolution)
    }

    /// A model whose plain runs use the machine code of the build.
    pub fn model(&self, options: &LoadOptions) -> Result<Model, Refusal> {
        if options.resolution != self.resolution() {
            return Err(built_otherwise(format!(
                "with `--resolution {}`, which is part of its code",
                self.0.resolution
            )));
        }
        let mut loaded = compsim_runtime::with_large_stack(|| self.0.load(options));
        loaded.payload = Some(self.0.clone());
        Ok(Model::new(loaded))
    }
}

fn built_otherwise(how: String) -> Refusal {
    Refusal::new(format!("this simulator was built {how}")).help("build another one")
}

fn without_varied(
    defaults: &[(String, String)],
    axes: &[(String, Vec<String>)],
    parse: fn(&str) -> Target,
) -> Vec<(String, String)> {
    let is_varied = |path: &str| axes.iter().any(|(axis, _)| parse(axis).covers(&parse(path)));
    defaults.iter().filter(|(path, _)| !is_varied(path)).cloned().collect()
}

fn require_repertoire(simulation: &Simulation) -> Result<(), Refusal> {
    let Some(name) = simulation.beyond_repertoire() else { return Ok(()) };
    let message = format!("`{name}` cannot be foreseen from the source, so a simulator has no code for it");
    Err(Refusal::new(message).help("`compsim run` and `--engine interpreter` can run it"))
}

impl Payload {
    fn load(&self, options: &LoadOptions) -> Loaded {
        let began = Instant::now();
        let stylesheets = options.stylesheets(Some(self.stylesheet_results.clone()));
        let for_loader = options.for_loader_with(stylesheets.clone());
        let sources = Sources::embedded(self.files.clone(), self.dependencies.clone(), &for_loader);
        let mut loaded = Loaded::new(sources, stylesheets, options.clone(), began);
        loaded.libraries = Libraries::built_in(self.libraries.clone());
        loaded
    }

    /// The component or experiment that a run means, with the build's settings and choices before its own. They are
    /// only defaults, which a sweep or a comparison replaces.
    pub fn instantiation(&self, sources: &Sources, asked: &Experiment) -> Result<(Item, Instantiation), Refusal> {
        let wanted = &asked.instantiation;
        let built_for = top_component(sources, self.top.as_deref())?;
        let target = wanted.top.as_deref().map_or(Some(built_for), |name| top_component(sources, Some(name)).ok());
        let component = |target| experiment(&sources.db, target).value.top.unwrap_or(target);
        let target = target.filter(|&target| component(target) == component(built_for));
        let target =
            target.ok_or_else(|| built_otherwise(format!("for `{}`, so `--top` cannot change that", self.top_name)))?;
        let mut settings = without_varied(&self.settings, &asked.sweeps, Target::parameter);
        settings.extend_from_slice(&wanted.settings);
        let mut choices = without_varied(&self.choices, asked.comparison.as_slice(), Target::part);
        choices.extend_from_slice(&wanted.choices);
        Ok((target, Instantiation { top: wanted.top.clone(), settings, choices }))
    }

    /// Whether the code was made for this component or experiment, and not for another experiment on it.
    pub fn is_for(&self, loaded: &Loaded, checked: &Checked) -> bool {
        top_component(&loaded.sources, self.top.as_deref()).is_ok_and(|built_for| built_for == checked.scope())
    }

    fn variant(&self, has_monitors: bool) -> Result<&Variant, Refusal> {
        self.monitored.as_ref().filter(|_| has_monitors).or(self.plain.as_ref()).ok_or_else(Simulator::damaged)
    }

    /// The program must have begun as that of the build, and have got nothing since that machine code has to know.
    pub fn require_code_for(&self, has_monitors: bool, simulation: &Simulation) -> Result<(), Refusal> {
        let fingerprint = self.variant(has_monitors)?.fingerprint;
        if simulation.repertoire.as_ref().is_none_or(|found| found.fingerprint != fingerprint) {
            return Err(Simulator::damaged());
        }
        require_repertoire(simulation)
    }

    /// The program must be the one that [`Self::require_code_for`] has just accepted.
    #[allow(unsafe_code)]
    pub fn restore_code(&self, has_monitors: bool, code: &ProgramCode) -> Result<Compiled, Refusal> {
        let stored = &self.variant(has_monitors)?.code;
        let missing = stored.missing_features().map_err(without_machine_code)?;
        if !missing.is_empty() {
            let message =
                format!("this simulator needs a processor with {}, and this one lacks that", listing(missing, "and"));
            let help = "build it on this machine, or anywhere with `compsim build --portable`";
            return Err(Refusal::new(message).help(help));
        }
        // SAFETY: the processor has what the code needs. The payload was made by this very executable, from a program
        // with the same repertoire, and nothing has come in since that machine code would have to know.
        unsafe { stored.restore(&code.program, &code.constants) }.map_err(without_machine_code)
    }
}
