//! The simulators, and the command that runs a model on each.

use crate::compsim::Compsim;
use crate::model::Model;
use crate::{peers, process};
use std::path::Path;
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Simulator {
    Compsim,
    /// What `compsim build` makes.
    Built,
    Xdevs,
    Adevs,
    SimPy,
    ByHand,
}

impl Simulator {
    pub fn name(self) -> &'static str {
        match self {
            Simulator::Compsim => "compsim",
            Simulator::Built => "built",
            Simulator::Xdevs => "xdevs.rs",
            Simulator::Adevs => "adevs",
            Simulator::SimPy => "SimPy",
            Simulator::ByHand => "by hand",
        }
    }

    /// SimPy would take minutes over a whole run.
    pub fn share_of(self, model: Model) -> Model {
        if self == Simulator::SimPy { model.shortened() } else { model }
    }

    /// Installs or builds what is needed, with built simulators going to `scratch`. Every command prints a report.
    pub fn command(self, model: Model, compsim: &Compsim, scratch: &Path) -> Result<Command, String> {
        let stem = model.stem();
        let sizes = model.sizes();
        let file = format!("{stem}.comp");
        let flags = format!("{} --format json", model.flags());
        let own_program = || std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"));
        let (mut command, words) = match self {
            Simulator::Compsim => (compsim.command("run", &file), flags),
            Simulator::Built => {
                let program = scratch.join(stem);
                process::prepare(compsim.command("build", &file).arg("-o").arg(&program))
                    .map_err(|problem| format!("`compsim build` failed: {problem}"))?;
                (Command::new(program), flags)
            }
            Simulator::Xdevs => (Command::new(own_program()?), format!("on-xdevs {stem} {sizes}")),
            Simulator::Adevs => (Command::new(peers::adevs(stem)?), sizes),
            Simulator::SimPy => (Command::new(peers::simpy()?), format!("bench/peers/simpy/models.py {stem} {sizes}")),
            Simulator::ByHand => (Command::new(own_program()?), format!("by-hand {stem} {sizes}")),
        };
        command.args(words.split(' '));
        Ok(command)
    }
}
