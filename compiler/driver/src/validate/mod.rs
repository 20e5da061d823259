//! Looking for flaws in a model's behaviour, layer by layer.

mod native;
mod process;
mod reference;
mod story;
mod timed;
mod units;

use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result};
use crate::load::Model;
use crate::model::Checked;
use crate::watch::Watch;
use compsim_check::claimed_domain;
use compsim_runtime::run::RunOptions;
use serde_json::{Map, Value as Json};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// Every order of events, without time.
    Process,
    /// Seeded runs with every monitor on.
    Timed,
    /// A comparison with the perfect components of the domain.
    Reference,
}

/// Of several, the latest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Valid,
    Unknown,
    Invalid,
}

/// Each field is what the flag of its name says in the manual.
#[derive(Clone, Debug)]
pub struct ValidationOptions {
    /// Without one, all layers are tried in turn until one finds a flaw.
    pub layer: Option<Layer>,
    pub max_time: Duration,
    pub channel_bound: Option<u16>,
    pub max_states: u32,
    /// In megabytes.
    pub max_memory: u32,
    pub chart: Option<PathBuf>,
    pub until: Option<String>,
    pub seed: Option<u64>,
    pub runs: Option<u64>,
    pub max_steps: u64,
    pub unfold: u16,
    pub epsilon: f64,
    pub samples: Vec<(String, Vec<f64>)>,
    pub waits: Vec<(String, Vec<f64>)>,
    /// The words of a command that runs this model. A fault in a run then says how to reproduce it.
    pub command: Option<Vec<String>>,
}

impl Default for ValidationOptions {
    fn default() -> ValidationOptions {
        ValidationOptions {
            layer: None,
            max_time: Duration::from_secs(60),
            channel_bound: None,
            max_states: 10_000_000,
            max_memory: 1000,
            chart: None,
            until: None,
            seed: None,
            runs: None,
            max_steps: RunOptions::default().max_steps,
            unfold: 10,
            epsilon: 0.5,
            samples: Vec::new(),
            waits: Vec::new(),
            command: None,
        }
    }
}

/// What a layer has found.
pub struct Finding {
    pub verdict: Verdict,
    /// What follows the verdict on its line, and any further lines.
    pub text: String,
    /// Its part of the JSON.
    pub keys: Map<String, Json>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A validation that is under way. Layers can take long, so each gives its finding by itself.
pub struct Validation {
    model: Model,
    checked: Checked,
    options: ValidationOptions,
    layers: VecDeque<Layer>,
    verdict: Verdict,
}

impl Layer {
    pub fn name(self) -> &'static str {
        match self {
            Layer::Process => "process",
            Layer::Timed => "timed",
            Layer::Reference => "reference",
        }
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Valid => "valid",
            Verdict::Unknown => "unknown",
            Verdict::Invalid => "invalid",
        }
    }
}

impl Finding {
    fn new<const N: usize>(verdict: Verdict, text: String, keys: [(&str, Json); N]) -> Finding {
        let keys = [("verdict", verdict.name().into())].into_iter().chain(keys);
        let keys = keys.map(|(key, value)| (key.to_owned(), value)).collect();
        Finding { verdict, text, keys, diagnostics: Vec::new() }
    }

    fn with(mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Finding {
        self.diagnostics.extend(diagnostics);
        self
    }
}

impl Model {
    /// Checks the model, and tries no layer yet.
    pub fn validate(&self, wanted: &Instantiation, options: ValidationOptions) -> Result<Validation> {
        self.with(|loaded| {
            let checked = loaded.check(wanted, true)?;
            let mut layers = VecDeque::from([Layer::Process, Layer::Timed]);
            layers.extend(claimed_domain(loaded.db(), checked.top).map(|_| Layer::Reference));
            let layers = options.layer.map_or(layers, |only| VecDeque::from([only]));
            Ok(Validation { model: self.clone(), checked, options, layers, verdict: Verdict::Valid })
        })
    }
}

impl Validation {
    /// Whether the top is an experiment with several points, of which only the first is validated.
    pub fn leaves_out_points(&self) -> bool {
        compsim_elaborate::axes(&self.checked.design).next().is_some()
    }

    /// Tries the next layer. There is none after a flaw, an error or an interruption.
    pub fn next_layer(&mut self, watch: &Watch) -> Option<(Layer, Result<Finding>)> {
        if self.verdict == Verdict::Invalid || watch.is_interrupted() {
            return None;
        }
        let layer = self.layers.pop_front()?;
        let Validation { model, checked, options, .. } = &*self;
        // What a layer has told before it fails is not lost.
        let mut told = Vec::new();
        let found = match layer {
            Layer::Process => model.with(|loaded| process::validate(loaded.db(), checked, options, &mut told)),
            Layer::Timed => timed::validate(model, checked, options, watch, &mut told),
            Layer::Reference => model.with(|loaded| reference::validate(loaded, checked, options, &mut told)),
        };
        self.verdict = self.verdict.max(found.as_ref().map_or(Verdict::Invalid, |finding| finding.verdict));
        let with_told =
            |finding: Finding| Finding { diagnostics: [&told[..], &finding.diagnostics].concat(), ..finding };
        Some((layer, found.map(with_told).map_err(|error: Error| error.after(&told))))
    }

    /// It is `Unknown` at best while a layer has not been tried.
    pub fn verdict(&self) -> Verdict {
        self.verdict.max(if self.layers.is_empty() { Verdict::Valid } else { Verdict::Unknown })
    }

    /// The system of the layer `process` for the model checker Spin. If there is none, the warnings say why.
    pub fn promela(&self) -> Result<Diagnosed<Option<String>>> {
        self.model.with(|loaded| process::promela(loaded.db(), &self.checked, &self.options))
    }
}
