//! A built simulator: this program with a model and its machine code appended, which then does nothing but run that.

mod payload;

pub use payload::{Payload, Variant};

use crate::arguments::{Instantiation, Simulator};
use crate::commands::run::{self, Cluster};
use crate::model::{self, Checked};
use crate::native::Libraries;
use crate::output::{Output, Refusal};
use crate::sources::Sources;
use clap::{CommandFactory, FromArgMatches};
use compsim_check::{experiment, listing};
use compsim_codegen::Compiled;
use compsim_elaborate::Simulation;
use compsim_runtime::time::Resolution;
use std::time::Instant;

impl Payload {
    pub fn parse_arguments(&self) -> Result<Simulator, clap::Error> {
        let command = Simulator::command().about(&self.about).after_help(&self.parameter_help);
        Simulator::from_arg_matches(&command.try_get_matches()?)
    }

    pub fn sources(&self) -> Sources {
        let files = self.files.clone();
        let dependencies = self.dependencies.clone();
        let results = crate::stylesheets::Results::built_in(self.stylesheet_results.clone());
        Sources::embedded(
            files,
            dependencies,
            &crate::sources::options_with(Some(Resolution(self.resolution)), results.into()),
        )
    }

    pub fn run(&self, Simulator { instance, flags, limits }: Simulator, output: &mut Output) -> Result<(), Refusal> {
        compsim_limits::Limit::Nesting.set(self.nesting);
        limits.apply();
        let cluster = Cluster::join(&flags, output)?;
        let began = Instant::now();
        let sources = self.sources();
        let built_for = model::top_component(&sources, self.top.as_deref())?;
        let top =
            instance.top.as_deref().map_or(Some(built_for), |name| model::top_component(&sources, Some(name)).ok());
        let component = |target| experiment(&sources.db, target).value.top.unwrap_or(target);
        let fixed = |what: String| Refusal::new(format!("this simulator was built {what}")).help("build another one");
        let Some(top) = top.filter(|&top| component(top) == component(built_for)) else {
            return Err(fixed(format!("for `{}`, so `--top` cannot change that", self.top_name)));
        };
        if instance.clock.resolution.is_some_and(|resolution| resolution.0 != self.resolution) {
            return Err(fixed(format!("with `--resolution {}`, which is part of its code", self.resolution)));
        }
        let instance = Instantiation {
            settings: [&self.settings[..], &instance.settings].concat(),
            choices: [&self.choices[..], &instance.choices].concat(),
            ..instance
        };
        let variant = self.monitored.as_ref().filter(|_| flags.check_invariants).unwrap_or(&self.plain);
        let libraries = Libraries::built_in(self.libraries.clone());
        let checked = Checked { libraries, ..Checked::ahead_of_time(&sources, top, &instance, flags.check_invariants) };
        run::simulate(checked, &flags, (top == built_for).then_some(variant), cluster, began, output)
    }
}

impl Variant {
    pub fn load<'a>(&self, simulation: &'a Simulation) -> Result<Compiled<'a>, Refusal> {
        let missing = self.code.missing_features().map_err(run::without_machine_code)?;
        if !missing.is_empty() {
            let message =
                format!("this simulator needs a processor with {}, and this one lacks that", listing(missing, "and"));
            return Err(
                Refusal::new(message).help("build it on this machine, or anywhere with `compsim build --portable`")
            );
        } else if simulation.repertoire.as_ref().is_none_or(|found| found.fingerprint != self.fingerprint) {
            return Err(payload::damaged());
        }
        require_repertoire(simulation)?;
        // SAFETY: the processor has what the code needs. The payload was made by this very executable, from a program
        // with the same repertoire, and nothing has come in since that machine code would have to know.
        unsafe { self.code.restore(simulation.program(), &simulation.constants) }.map_err(run::without_machine_code)
    }
}

pub fn require_repertoire(simulation: &Simulation) -> Result<(), Refusal> {
    simulation.beyond_repertoire().map_or(Ok(()), |name| {
        let refusal =
            Refusal::new(format!("`{name}` cannot be foreseen from the source, so a simulator has no code for it"));
        Err(refusal.help("`compsim run` and `--engine interpreter` can run it"))
    })
}
