//! The networks of a study's points. All share one program, and memory does not grow with their number.

use super::plan;
use crate::design::Engine;
use crate::diagnostic::{Diagnostic, Result};
use crate::lock;
use crate::model::Loaded;
use crate::prepare::{Ingredients, Instance, Job, Prepared};
use crate::run::layout;
use crate::workshop::ProgramCode;
use compsim_check::Design;
use compsim_elaborate::{axes, design_at};
use compsim_project::Refusal;
use compsim_runtime::run::RunOptions;
use compsim_runtime::value::{Census, Value};
use compsim_study::Plan;
use std::collections::HashSet;
use std::sync::{Arc, Mutex, Weak};

/// The results of every point are held in memory, and the report shows them all.
const MOST_POINTS: usize = 10_000;
/// Networks are kept from the survey up to about this size in all. The others are elaborated again in their turn.
const MOST_KEPT_BYTES: usize = 4 << 20;

pub struct Points {
    pub job: Arc<Job>,
    code: Arc<ProgramCode>,
    /// The last axis varies fastest.
    all: Vec<Slot>,
    replications: u64,
}

struct Slot {
    position: Vec<usize>,
    /// It lives while `_kept` or some thread holds it.
    instance: Mutex<Weak<Instance>>,
    _kept: Option<Arc<Instance>>,
}

fn positions(design: &Design) -> Result<Vec<Vec<usize>>, Refusal> {
    axes(design).try_fold(vec![Vec::new()], |so_far, axis| {
        if so_far.len().saturating_mul(axis.value.len()) > MOST_POINTS {
            let refusal = Refusal::new(format!("the sweeps have more than {MOST_POINTS} combinations"));
            return Err(refusal.help("sweep fewer values, or split the study"));
        }
        Ok(so_far.iter().flat_map(|start| (0..axis.value.len()).map(|index| [start, &[index][..]].concat())).collect())
    })
}

fn approximate_bytes(instance: &Instance) -> usize {
    let network = &instance.network;
    let mut census = Census::default();
    census.add(&network.settings);
    let of_settings = census.bytes + network.settings.len() * size_of::<Value>();
    let of_events = instance.options.inputs.len() * 64 / Arc::strong_count(&instance.options.inputs).pow(2);
    1000 + 64 * network.instances.len() + 8 * network.routes.count() + of_settings + of_events
}

impl Points {
    /// Elaborates every point once. That finds every mistake, and completes the program before it is compiled.
    pub fn survey(loaded: &Loaded, job: Arc<Job>, warnings: &mut Vec<Diagnostic>) -> Result<(Points, Plan)> {
        let design = &job.checked.design;
        let mut all = Vec::new();
        let mut layouts = Vec::new();
        let mut used = Ingredients::default();
        let mut told = HashSet::new();
        let mut kept_bytes = 0;
        let mut options = RunOptions::default();
        for position in positions(design)? {
            let elaborated = job.elaborate(loaded, design_at(design, &position))?;
            warnings.extend(elaborated.diagnostics.into_iter().filter(|warning| told.insert(warning.to_string())));
            let instance = Arc::new(elaborated.value);
            layouts.push(layout(lock(&job.workshop).program(), &instance, position.clone()));
            used.files.extend(&instance.ingredients.files);
            used.libraries.extend(instance.ingredients.libraries.iter().cloned());
            options.clone_from(&instance.options);
            kept_bytes += approximate_bytes(&instance);
            // The first point is needed at once, however large it is.
            let is_kept = all.is_empty() || kept_bytes <= MOST_KEPT_BYTES;
            all.push(Slot { position, instance: Arc::downgrade(&instance).into(), _kept: is_kept.then_some(instance) });
        }
        let code = lock(&job.workshop).code()?;
        let plan = plan::plan(loaded, &job, &options, &used, layouts);
        Ok((Points { job, code, all, replications: plan.effort.replications }, plan))
    }

    pub fn compile(&self) -> Result<(), Refusal> {
        if self.job.engine == Engine::Jit { self.code.compile().map(drop) } else { Ok(()) }
    }

    pub fn prepared(&self, point: usize) -> Result<Prepared> {
        let slot = &self.all[point];
        let mut shared = lock(&slot.instance);
        let instance = match shared.upgrade() {
            Some(instance) => instance,
            None => {
                let design = design_at(&self.job.checked.design, &slot.position);
                Arc::new(self.job.model.with(|loaded| self.job.elaborate(loaded, design))?.value)
            }
        };
        *shared = Arc::downgrade(&instance);
        Ok(Prepared::new(self.job.clone(), instance, self.code.clone(), self.replications)?)
    }
}
