//! A built simulator: this program with a model and its machine code appended, which then does nothing but run that.

mod executable;

use crate::arguments::{self, Build};
use crate::commands::run;
use crate::output::Output;
use crate::progress::WATCH;
use clap::{CommandFactory, FromArgMatches};
use compsim_driver::{LoadOptions, Refusal, Result, Simulator, StagedFile};

/// `compsim build`
pub fn build(arguments: &Build, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let model = arguments.model.load(options)?;
    let path = &arguments.output;
    if model.has_source(path) {
        return Err(Refusal::of_file("write", path, "that is a source of the model").into());
    }
    let simulator = output.take(model.build(&arguments.model.instance.wanted(), arguments.portable, &WATCH)?);
    let mut file = StagedFile::create(path)?;
    let written = file.make_executable().and_then(|()| executable::write(&mut file, &simulator.to_bytes()));
    file.commit(written)?;
    output.set("simulator", path.display().to_string());
    output.print(&format!(
        "Built `{}` as `{}`. Its `--help` lists the parameters.\n",
        simulator.name(),
        path.display()
    ));
    Ok(())
}

/// `None` if this program is compsim itself.
pub fn own() -> Option<Result<Simulator, Refusal>> {
    // SAFETY: only `build` of this very executable appends a payload to it, and the checksum shows that it is whole.
    Some(executable::own_payload()?.and_then(|bytes| unsafe { Simulator::from_bytes(&bytes) }))
}

pub fn parse_arguments(simulator: &Simulator) -> Result<arguments::Simulator, clap::Error> {
    let command = arguments::Simulator::command().about(simulator.about().to_owned());
    arguments::Simulator::from_arg_matches(
        &command.after_help(simulator.parameter_help().to_owned()).try_get_matches()?,
    )
}

pub fn run(simulator: &Simulator, arguments: &arguments::Simulator, output: &mut Output) -> Result<()> {
    let arguments::Simulator { instance, flags, limits } = arguments;
    let cluster = run::join_cluster(flags, output)?;
    let built_in = LoadOptions { resolution: simulator.resolution(), ..limits.load_options(simulator.limits()) };
    run::simulate(&simulator.model(&instance.clock.apply_to(&built_in))?, instance, flags, cluster, output)
}
