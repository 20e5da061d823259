//! From a checked model to a network with its code, which owns all that its runs need.

use crate::design::{self, Engine, Experiment};
use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result};
use crate::inputs::{self, Recording};
use crate::load::Model;
use crate::lock;
use crate::model::{Checked, Loaded};
use crate::native;
use crate::run::Seconds;
use crate::study;
use crate::workshop::{ProgramCode, Purpose, Workshop};
use compsim_check::{Design, File};
use compsim_codegen::{FusingHint, Runnable};
use compsim_elaborate::{ActiveProbe, Hierarchy, OpenInput, Request, Simulation};
use compsim_ir::Program;
use compsim_project::Refusal;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::run::{InputEvent, RunOptions};
use compsim_study::Plan;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

/// One network of a model, ready to run any number of times. A clone is cheap, and any thread may use it.
#[derive(Clone)]
pub struct Prepared {
    pub(crate) job: Arc<Job>,
    pub(crate) instance: Arc<Instance>,
    pub(crate) code: Arc<ProgramCode>,
    /// `None` on the interpreter.
    pub(crate) runnable: Option<Arc<Runnable>>,
    /// There is one if a single run also gives the results of an experiment.
    pub(crate) plan: Option<Arc<Plan>>,
    pub(crate) seconds: Seconds,
    warnings: Arc<[Diagnostic]>,
}

/// What all networks of one experiment have in common.
pub(crate) struct Job {
    pub model: Model,
    /// Its design has all that was asked for.
    pub checked: Checked,
    pub top_name: String,
    pub workshop: Arc<Mutex<Workshop>>,
    pub has_repertoire: bool,
    pub engine: Engine,
    pub fuse_after: Option<u64>,
    pub recording: Option<Arc<Recording>>,
    /// Most points have the same inputs, and so can share the events.
    pub last_events: Mutex<Option<EventsFor>>,
    /// Each network adds its own period, inputs and native code to these.
    pub options: RunOptions,
}

/// The events of a recording, as they were read for some inputs.
pub(crate) struct EventsFor {
    inputs: Vec<OpenInput>,
    events: Arc<[InputEvent]>,
}

/// A network with all that names its parts and feeds it, but without its code.
pub(crate) struct Instance {
    pub network: Arc<Network>,
    pub hierarchy: Hierarchy,
    pub probes: Vec<ActiveProbe>,
    pub inputs: Vec<OpenInput>,
    /// The instances that are there only for a probe or a validity point.
    pub listeners: Vec<InstanceId>,
    pub ingredients: Ingredients,
    pub options: RunOptions,
    /// Built when someone first reads a run by path.
    pub by_path: OnceLock<HashMap<String, InstanceId>>,
}

/// What networks were made from, which a study's hash covers.
#[derive(Clone, Default)]
pub(crate) struct Ingredients {
    /// Those of the components that were instantiated, and of all that settings and events name.
    pub files: HashSet<File>,
    /// The keys of native libraries.
    pub libraries: HashSet<String>,
}

impl Model {
    /// Whether the experiment has several points or replications, and so calls for [`Model::study`].
    pub fn is_study(&self, experiment: &Experiment) -> Result<bool> {
        self.with(|loaded| {
            let began = Instant::now();
            let checked = loaded.check_experiment(experiment)?;
            loaded.uncounted_seconds += began.elapsed().as_secs_f64();
            Ok(design::is_study(&checked.design, experiment))
        })
    }

    /// Checks, elaborates and compiles the model for single runs. The machine code of an earlier call is used again,
    /// unless these settings need a component or a type that it lacks. The number of replications does not matter here.
    pub fn prepare(&self, experiment: &Experiment) -> Result<Prepared> {
        self.with(|loaded| {
            let began = Instant::now();
            let checked = loaded.check_experiment(experiment)?;
            design::require_one_point(&checked.design, experiment)?;
            // Probes and generators are code that no build could foresee.
            let is_foreseen = checked.design.probes.is_empty() && checked.design.generators.is_empty();
            let prebuilt = loaded.payload.clone().filter(|payload| is_foreseen && payload.is_for(loaded, &checked));
            let job = Arc::new(Job::new(self, loaded, checked, experiment, prebuilt.is_some())?);
            let check_seconds = std::mem::take(&mut loaded.uncounted_seconds) + began.elapsed().as_secs_f64();

            let began = Instant::now();
            let mut warnings = design::overridden(&job.checked.design);
            let elaborated =
                job.elaborate(loaded, job.checked.first_point()).map_err(|error| error.after(&warnings))?;
            warnings.extend(job.checked.report(loaded.db(), Vec::new()));
            warnings.extend(elaborated.diagnostics);
            let instance = Arc::new(elaborated.value);
            let code = lock(&job.workshop).code()?;
            let plan = design::is_experiment(&job.checked.design);
            let plan = plan.then(|| Arc::new(study::plan_of_one_run(loaded, &job, &code.program, &instance)));
            let setup = began.elapsed().as_secs_f64();

            let began = Instant::now();
            let refuse = |refusal: Refusal| Error::from(refusal).after(&warnings);
            if let Some(payload) = prebuilt.filter(|_| job.engine == Engine::Jit) {
                code.machine_code(|| payload.restore_code(job.checked.has_monitors, &code)).map_err(refuse)?;
            }
            let prepared = Prepared::new(job, instance, code, 1).map_err(refuse)?;
            let seconds = Seconds { compile: check_seconds + began.elapsed().as_secs_f64(), setup, simulate: 0.0 };
            Ok(Prepared { plan, seconds, warnings: distinct(warnings).into(), ..prepared })
        })
    }
}

/// Each stage reports the warnings of the check again, so that they stand in order among its own.
pub(crate) fn distinct(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    diagnostics.retain(|diagnostic| seen.insert(diagnostic.to_string()));
    diagnostics
}

impl Loaded {
    pub(crate) fn check_experiment(&mut self, experiment: &Experiment) -> Result<Checked> {
        let swept = experiment.sweeps.iter().flat_map(|(_, values)| values);
        self.find_values(swept.chain(&experiment.until).chain(&experiment.warmup));
        let checked = self.check_for(experiment)?;
        Ok(Checked { design: design::with_experiment(checked.design, experiment, self.options.limits)?, ..checked })
    }
}

impl Job {
    pub fn new(
        model: &Model,
        loaded: &mut Loaded,
        checked: Checked,
        experiment: &Experiment,
        has_repertoire: bool,
    ) -> Result<Job> {
        let purpose = Purpose { scope: checked.scope(), has_monitors: checked.has_monitors, has_repertoire };
        let workshop = loaded.workshops.find_or_add(purpose);
        let db = loaded.db();
        let declared = checked.design.input.as_ref().map(|input| {
            let folder = Path::new(checked.scope().file(db).path(db)).parent().unwrap_or(Path::new(""));
            folder.join(&input.value)
        });
        let input = experiment.input.clone().or(declared);
        let options = RunOptions {
            seed: checked.design.seed.unwrap_or(1),
            replication: experiment.replication.map_or(0, |number| number - 1),
            max_steps: experiment.max_steps,
            limits: loaded.options.limits,
            ..RunOptions::default()
        };
        Ok(Job {
            model: model.clone(),
            top_name: checked.top.name(db).to_string(),
            recording: input.map(|path| Recording::read(path, &loaded.options)).transpose()?.map(Arc::new),
            checked,
            workshop,
            has_repertoire,
            engine: experiment.engine,
            fuse_after: experiment.fuse_after,
            last_events: Mutex::default(),
            options,
        })
    }

    /// The network at one point of the design. Its diagnostics are empty unless it adds to those of the check.
    pub fn elaborate(&self, loaded: &Loaded, point: Design) -> Result<Diagnosed<Instance>> {
        let db = loaded.db();
        let request = Request { top: self.checked.top, design: point, has_monitors: self.checked.has_monitors };
        lock(&self.workshop).elaborate(db, &request, self.has_repertoire, |simulation, found| {
            let Some(simulation) = simulation else {
                return Err(Error { diagnostics: self.checked.report(db, found) });
            };
            let mut diagnostics = if found.is_empty() { Vec::new() } else { self.checked.report(db, found) };
            let finished = self.finish(loaded, simulation, &mut diagnostics);
            let value =
                finished.map_err(|error| error.after(&diagnostics).after(&self.checked.report(db, Vec::new())))?;
            Ok(Diagnosed { value, diagnostics })
        })
    }

    fn finish(&self, loaded: &Loaded, simulation: &mut Simulation, warnings: &mut Vec<Diagnostic>) -> Result<Instance> {
        let db = loaded.db();
        let [warmup, until] = simulation.period(&self.checked.design).map_err(|error| Error::of(db, [*error]))?;
        let inputs = std::mem::take(&mut simulation.inputs);
        let events = self.events(loaded, &inputs, simulation, warnings)?;
        let linkage = loaded.libraries.link(db, simulation).map_err(|errors| Error::of(db, errors))?;
        if let Some(payload) = loaded.payload.as_ref().filter(|_| self.has_repertoire && self.engine == Engine::Jit) {
            payload.require_code_for(self.checked.has_monitors, simulation)?;
        }
        let libraries = if linkage.is_some() { native::libraries_of(db, simulation) } else { Vec::new() };
        let files = simulation.files.iter().copied().chain(simulation.files_of_values()).collect();
        Ok(Instance {
            listeners: simulation.listeners(),
            network: Arc::new(std::mem::take(&mut simulation.network)),
            hierarchy: std::mem::take(&mut simulation.hierarchy),
            probes: std::mem::take(&mut simulation.probes),
            ingredients: Ingredients { files, libraries: libraries.into_iter().collect() },
            inputs,
            options: RunOptions { until, warmup, inputs: events, linkage, ..self.options.clone() },
            by_path: OnceLock::new(),
        })
    }

    fn events(
        &self,
        loaded: &Loaded,
        open: &[OpenInput],
        simulation: &mut Simulation,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Arc<[InputEvent]>> {
        let Some(recording) = &self.recording else { return Ok(Arc::default()) };
        let mut last = lock(&self.last_events);
        if let Some(known) = last.as_ref().filter(|known| known.inputs == open) {
            return Ok(known.events.clone());
        }
        let read = inputs::events(loaded.db(), recording, self.checked.top, open, simulation.values())?;
        warnings.extend(read.diagnostics);
        *last = Some(EventsFor { inputs: open.to_vec(), events: read.value.clone() });
        Ok(read.value)
    }
}

impl Prepared {
    /// Compiles the code, unless that has been done. About `runs` runs are going to be made.
    pub(crate) fn new(
        job: Arc<Job>,
        instance: Arc<Instance>,
        code: Arc<ProgramCode>,
        runs: u64,
    ) -> Result<Prepared, Refusal> {
        let hint = job.fuse_after.map_or(FusingHint::Runs(runs), FusingHint::After);
        let runnable = match job.engine {
            Engine::Jit => Some(Runnable::new(code.compile()?, instance.network.clone(), hint)),
            Engine::Interpreter => None,
        };
        Ok(Prepared {
            job,
            instance,
            code,
            runnable,
            plan: None,
            seconds: Seconds::default(),
            warnings: Arc::default(),
        })
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The names under which a run takes events, such as `jobs`, `lane[2]` or `en[1].atp`.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.instance.inputs.iter().map(|input| input.name.as_str())
    }

    /// Whether both run the same compiled program.
    pub fn shares_code_with(&self, other: &Prepared) -> bool {
        Arc::ptr_eq(&self.code, &other.code)
    }

    /// The text of the PDEVS IR.
    pub fn ir(&self) -> String {
        compsim_runtime::with_large_stack(|| self.program().to_string())
    }

    /// The text of Cranelift's IR.
    pub fn clif(&self) -> Result<String> {
        let text = compsim_codegen::clif(&self.code.program, &self.code.constants);
        Ok(text.map_err(|error| Refusal::new(error.to_string()))?)
    }

    pub(crate) fn program(&self) -> &Program {
        &self.code.program
    }

    pub(crate) fn model_of(&self, instance: InstanceId) -> &compsim_ir::Model {
        self.instance.model_of(self.program(), instance)
    }
}

impl Instance {
    pub fn model_of<'p>(&self, program: &'p Program, instance: InstanceId) -> &'p compsim_ir::Model {
        &program.models[self.network.instances[instance.index()].model.index()]
    }
}
