//! Putting questions to the solver, within a limit on time.

use super::term::Term;
use super::{linear, script};
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

/// An SMT solver with no memory of earlier scripts.
pub trait Solver {
    fn ask(&mut self, script: &str, limit: Duration) -> Reply;
}

/// The lines that the solver has printed, or `None` if it took too long or broke down.
pub type Reply = Option<Vec<String>>;

#[derive(Clone)]
pub(crate) enum Answer {
    Impossible,
    /// With the values that were asked for.
    Possible(Vec<i128>),
    Unknown,
}

pub(crate) struct Oracle<'s> {
    solver: &'s mut dyn Solver,
    deadline: Instant,
    /// One hard question must leave time for the others.
    patience: Duration,
    proven: FxHashMap<Term, bool>,
}

impl<'s> Oracle<'s> {
    pub fn new(solver: &'s mut dyn Solver, time: Duration) -> Self {
        Oracle { solver, deadline: Instant::now() + time, patience: time / 8, proven: FxHashMap::default() }
    }

    pub fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.deadline
    }

    /// Whether the claim follows from the facts by linear reasoning. `false` says nothing.
    pub fn proves(&mut self, facts: Term, claim: Term) -> bool {
        if claim.is(true) || claim.is(false) {
            return claim.is(true);
        }
        self.rules_out(facts & !claim)
    }

    /// Whether linear reasoning shows that the formula cannot hold.
    pub fn rules_out(&mut self, formula: Term) -> bool {
        if !self.proven.contains_key(&formula) && !self.is_out_of_time() {
            let answer = self.ask(linear::weakened(formula), &[]);
            self.proven.insert(formula, matches!(answer, Answer::Impossible));
        }
        formula.is(false) || self.proven.get(&formula) == Some(&true)
    }

    /// Whether the formula can hold, with values for the wanted variables.
    pub fn solve(&mut self, formula: Term, wanted: &[Term]) -> Answer {
        let is_linear = linear::weakened(formula) == formula;
        if !is_linear && self.rules_out(formula) { Answer::Impossible } else { self.ask(formula, wanted) }
    }

    fn ask(&mut self, formula: Term, wanted: &[Term]) -> Answer {
        let limit = self.patience.min(self.deadline.saturating_duration_since(Instant::now()));
        if formula.is(false) {
            return Answer::Impossible;
        } else if limit.is_zero() {
            return Answer::Unknown;
        }
        let lines = self.solver.ask(&script::question(linear::with_powers(formula), wanted), limit).unwrap_or_default();
        // A complaint about the script would come first, and so is never taken for an answer.
        match lines.split_first() {
            Some((first, _)) if first == "unsat" => Answer::Impossible,
            Some((first, values)) if first == "sat" && values.len() == wanted.len() => {
                let values: Option<Vec<i128>> = values.iter().map(|line| script::value(line)).collect();
                values.map_or(Answer::Unknown, Answer::Possible)
            }
            _ => Answer::Unknown,
        }
    }
}
