//! The arguments as the values that the driver takes.

use super::{Clock, Engine, Instantiation, Layer, Model, RunFlags, Validate};
use compsim_driver::{self as driver, Experiment, LoadOptions, Result, ValidationOptions};
use std::time::Duration;

impl Clock {
    pub fn apply_to(&self, options: &LoadOptions) -> LoadOptions {
        LoadOptions { resolution: self.resolution.unwrap_or(options.resolution), ..options.clone() }
    }
}

impl Instantiation {
    pub fn wanted(&self) -> driver::Instantiation {
        driver::Instantiation { top: self.top.clone(), settings: self.settings.clone(), choices: self.choices.clone() }
    }
}

impl Model {
    pub fn load(&self, options: &LoadOptions) -> Result<driver::Model> {
        driver::Model::load(&self.file, &self.instance.clock.apply_to(options))
    }

    /// The words of a command that runs this model.
    fn run_command(&self) -> Vec<String> {
        let program = std::env::args_os().next().unwrap_or_default().to_string_lossy().into_owned();
        let mut words = vec![program, "run".to_owned(), self.file.display().to_string()];
        let mut add = |flag: &str, value: String| words.extend([format!("--{flag}"), value]);
        let Instantiation { top, settings, choices, clock } = &self.instance;
        top.iter().for_each(|top| add("top", top.clone()));
        clock.resolution.iter().for_each(|resolution| add("resolution", resolution.0.to_string()));
        settings.iter().for_each(|(name, value)| add("set", format!("{name}={value}")));
        choices.iter().for_each(|(path, component)| add("use", format!("{path}={component}")));
        words
    }
}

impl RunFlags {
    pub fn experiment(&self, instance: &Instantiation) -> Experiment {
        let study = &self.study;
        Experiment {
            instantiation: instance.wanted(),
            until: self.until.clone(),
            warmup: study.warmup.clone(),
            seed: self.seed,
            input: self.input.clone(),
            probes: study.probes.clone(),
            sweeps: study.sweeps.clone(),
            comparison: study.compare.clone(),
            replications: study.replications,
            precisions: study.precisions.clone(),
            max_replications: study.max_replications,
            replication: study.replication,
            checks_invariants: self.check_invariants,
            max_steps: self.max_steps,
            engine: match self.engine {
                Engine::Jit => driver::Engine::Jit,
                Engine::Interpreter => driver::Engine::Interpreter,
            },
            fuse_after: self.fuse_after,
        }
    }
}

impl Validate {
    pub fn options(&self) -> ValidationOptions {
        let Validate { process, timed, reference, .. } = self;
        ValidationOptions {
            layer: self.layer.map(|layer| match layer {
                Layer::Process => driver::Layer::Process,
                Layer::Timed => driver::Layer::Timed,
                Layer::Reference => driver::Layer::Reference,
            }),
            max_time: Duration::from_secs(self.max_seconds.into()),
            channel_bound: process.channel_bound,
            max_states: process.max_states,
            max_memory: process.max_memory,
            chart: process.chart.clone(),
            until: timed.until.clone(),
            seed: timed.seed,
            runs: timed.runs,
            max_steps: timed.max_steps,
            unfold: reference.unfold,
            epsilon: reference.epsilon,
            samples: reference.samples.clone(),
            waits: reference.waits.clone(),
            command: Some(self.model.run_command()),
        }
    }
}
