//! Proving that a model fits together for all values of its parameters.

use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Error, Result};
use crate::load::Model;
use crate::z3::Z3;
use compsim_check::Code;
use compsim_project::Refusal;
use compsim_prove::{Solver, Verdict};
use std::time::Duration;

pub use compsim_prove::Values;

pub enum Proof {
    Proved {
        /// Whether some parameters were set, and so were not varied.
        has_settings: bool,
        /// The interfaces for which no implementation is chosen, so that only they were used.
        trusted: Vec<String>,
    },
    /// The diagnostics say what is wrong with these values.
    Refuted {
        values: Values,
        is_least: bool,
    },
    Unknown {
        tried: Vec<Values>,
        untried: Vec<Values>,
    },
}

impl Model {
    /// Gives the name of the top with the answer. `timeout` is for the solver, in all.
    pub fn prove(&self, wanted: &Instantiation, timeout: Duration) -> Result<Diagnosed<(String, Proof)>> {
        self.with(|loaded| {
            let checked = loaded.check(wanted, false)?;
            let db = loaded.db();
            let request = checked.request();
            let mut z3 = Z3::start();
            let solver = z3.as_mut().ok().map(|z3| z3 as &mut dyn Solver);
            let (proof, found) = match compsim_prove::prove(db, &request, solver, timeout) {
                Verdict::Refused(found) => return Err(Error { diagnostics: checked.report(db, found) }),
                Verdict::Proved { trusted } => {
                    let trusted = trusted.iter().map(|name| name.to_string()).collect();
                    (Proof::Proved { has_settings: !request.design.settings.is_empty(), trusted }, Vec::new())
                }
                Verdict::Refuted { values, diagnostics, is_least } => {
                    (Proof::Refuted { values, is_least }, diagnostics)
                }
                Verdict::Unknown { open, tried, untried } => (Proof::Unknown { tried, untried }, open),
            };
            let mut diagnostics = checked.report(db, found);
            if let (Err(error), Proof::Refuted { .. } | Proof::Unknown { .. }) = (&z3, &proof) {
                diagnostics.push(without_solver(error).into());
            }
            Ok(Diagnosed { value: (checked.top.name(db).to_string(), proof), diagnostics })
        })
    }
}

fn without_solver(error: &std::io::Error) -> Refusal {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    let message = format!("only small values were searched, since `z3` cannot be started: {cause}");
    let help = "install it and put it on the PATH: `apt install z3`, `brew install z3` or `pip install z3-solver`";
    Refusal::warning(Code::Undecided, message).help(help)
}
