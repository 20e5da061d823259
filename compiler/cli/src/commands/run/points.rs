//! Every point of an experiment as a network, made before anything runs so that a mistake costs no time.

use super::{events, verify};
use crate::model::Checked;
use crate::native::EmbeddedLibrary;
use crate::output::{Output, Refusal};
use crate::sources::Sources;
use compsim_check::{Design, Item};
use compsim_elaborate::{ActiveProbe, Hierarchy, Simulation, axes, design_at};
use compsim_ir::Program;
use compsim_runtime::network::Network;
use compsim_runtime::run::RunOptions;
use compsim_runtime::value::Value;
use std::path::{Path, PathBuf};

/// Each keeps its network and its machine code until the study ends.
const MOST_POINTS: usize = 10_000;

pub struct Points<'db> {
    pub sources: &'db Sources,
    pub top: Item,
    pub design: Design,
    /// The file of recorded input.
    pub input: Option<PathBuf>,
    pub libraries: Vec<EmbeddedLibrary>,
    /// The last axis varies fastest.
    pub all: Vec<Prepared<'db>>,
}

pub struct Prepared<'db> {
    pub position: Vec<usize>,
    pub simulation: Simulation<'db>,
    pub options: RunOptions,
}

/// The parts of a point that threads can share, which the compiler's database cannot be.
#[derive(Clone, Copy)]
pub struct Runnable<'a> {
    pub program: &'a Program,
    pub constants: &'a [Value],
    pub network: &'a Network,
    pub hierarchy: &'a Hierarchy,
    pub probes: &'a [ActiveProbe],
    pub options: &'a RunOptions,
}

impl Prepared<'_> {
    pub fn runnable(&self) -> Runnable<'_> {
        let Simulation { constants, network, hierarchy, probes, .. } = &self.simulation;
        Runnable { program: self.simulation.program(), constants, network, hierarchy, probes, options: &self.options }
    }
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

impl<'db> Points<'db> {
    /// The design adds to the options. `None` if that has reported an error.
    pub fn prepare(
        checked: &Checked<'db>,
        design: Design,
        input: Option<PathBuf>,
        options: &RunOptions,
        output: &mut Output,
    ) -> Result<Option<Self>, Refusal> {
        let sources = checked.sources;
        let top = checked.request.top;
        let declared = design.input.as_ref().zip(design.scope).map(|(input, experiment)| {
            Path::new(experiment.file(&sources.db).path(&sources.db))
                .parent()
                .unwrap_or(Path::new(""))
                .join(&input.value)
        });
        let input = input.or(declared);
        let mut all = Vec::new();
        for position in positions(&design)? {
            let Some(mut simulation) = checked.elaborate_for(design_at(&design, &position), output) else {
                return Ok(None);
            };
            let period = simulation.period(&design).map_err(|error| output.diagnose(&sources.db, &[*error]));
            let Ok([warmup, until]) = period else { return Ok(None) };
            let inputs = match &input {
                Some(path) => events::read(path, &sources.db, top, &mut simulation, output)?,
                None => Some(Vec::new()),
            };
            let Some(inputs) = inputs else { return Ok(None) };
            verify(simulation.program())?;
            let linkage = checked.libraries.link(&sources.db, &simulation);
            let Ok(linkage) = linkage.map_err(|errors| output.diagnose(&sources.db, &errors)) else { return Ok(None) };
            let seed = design.seed.unwrap_or(1);
            let options = RunOptions { until, warmup, seed, inputs, linkage, ..options.clone() };
            all.push(Prepared { position, simulation, options });
        }
        Ok(Some(Points { sources, top, design, input, libraries: checked.libraries.own(), all }))
    }
}
