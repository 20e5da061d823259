//! Whether a model is correct (Def. 20) for all values of its parameters and all sizes of its ports.
//!
//! Each rule that elaboration checks becomes a condition on integers, whose breach covers at least the values at which
//! the rule fails. A model is proved only if the solver rules out every breach, and refuted only by elaborating it.

#![forbid(unsafe_code)]

mod conditions;
mod dimensions;
mod evaluate;
mod logic;
mod prover;
mod refute;

pub use logic::{Reply, Solver};

use compsim_check::types::Reference;
use compsim_check::{Code, Db, Diagnostic, Location, Name, signature};
use compsim_elaborate::{Effort, Finding, Request, trial};
use conditions::Override;
use dimensions::Dimension;
use indexmap::IndexMap;
use logic::{Answer, Oracle, Term};
use prover::{Condition, Prover};
use refute::{Outcome, Refuter};
use std::time::{Duration, Instant};

/// How many of the solver's proposals are elaborated, for all open conditions together and for each alone.
const ATTEMPTS: (usize, usize) = (16, 3);
/// How long the model is elaborated with its defaults, which finds mistakes in the options.
const FIRST_LOOK: Duration = Duration::from_secs(1);
const MOST_SHOWN: usize = 10;

/// Parameters and sizes of ports, each with its value as `--set` takes it.
pub type Values = Vec<(Name, String)>;

pub enum Verdict {
    Proved {
        /// The interfaces behind which no implementation was chosen, and so none was looked into.
        trusted: Vec<Name>,
    },
    Refuted {
        values: Values,
        diagnostics: Vec<Diagnostic>,
        /// Whether all lesser values are known to be correct.
        is_least: bool,
    },
    Unknown {
        /// A warning for each condition that stayed open.
        open: Vec<Diagnostic>,
        /// The values that were elaborated and are correct.
        tried: Vec<Values>,
        /// The values that were too large to elaborate.
        untried: Vec<Values>,
    },
    /// The options make no sense, or allow no values.
    Refused(Vec<Diagnostic>),
}

struct NoSolver;

impl Solver for NoSolver {
    fn ask(&mut self, _: &str, _: Duration) -> Reply {
        None
    }
}

/// The files must have passed their checks. The solver gets `time`, and a search of small values a quarter as much.
pub fn prove(db: &dyn Db, request: &Request, solver: Option<&mut dyn Solver>, time: Duration) -> Verdict {
    let usual = trial(db, request, &[], Effort::Quick, FIRST_LOOK);
    if !usual.complaints.is_empty() {
        return Verdict::Refused(usual.complaints);
    }
    let top = request.top;
    let scope = request.design.scope.unwrap_or(request.top);
    let has_solver = solver.is_some();
    let overrides = Override::of(db, scope, &request.design);
    let mut no_solver = NoSolver;
    let (mut dimensions, is_complete) = dimensions::dimensions(db, top, &overrides);
    let mut prover = Prover::new(db, Oracle::new(solver.unwrap_or(&mut no_solver), time), scope, overrides);
    let allowed = prover.examine(&Reference { item: top, name: top.name(db), arguments: Vec::new() }, &dimensions);
    dimensions.iter_mut().for_each(|dimension| dimension.narrow(&mut prover, allowed));
    let trusted = prover.trusted.iter().cloned().collect();
    let mut refuter = Refuter {
        prover: &mut prover,
        request,
        dimensions: &dimensions,
        time: time.max(2 * FIRST_LOOK),
        trials: IndexMap::new(),
    };

    // With nothing to vary, one elaboration is the whole proof.
    let only = (is_complete && dimensions.is_empty()).then(|| refuter.try_point(&[], Effort::Full));
    if only == Some(Outcome::NotAllowed) || refuter.prover.oracle.rules_out(allowed) {
        let message = format!("the requirements of `{}` allow no values here", top.name(db));
        return Verdict::Refused(vec![Diagnostic::new(Code::ParameterOutOfRange, top.location(db), message)]);
    } else if only == Some(Outcome::Sound) {
        return Verdict::Proved { trusted };
    }
    let open =
        if has_solver && refuter.best().is_none() { open_conditions(refuter.prover, &dimensions) } else { Vec::new() };
    if has_solver && open.is_empty() && refuter.best().is_none() && usual.finding != Finding::Wrong {
        return Verdict::Proved { trusted };
    }
    let is_least = look_for_counterexample(&mut refuter, &open, time / 4) && is_complete;
    if let Some((Outcome::Wrong(diagnostics), found)) = refuter.best().map(|point| refuter.trials[&point].clone()) {
        return Verdict::Refuted { values: with_pinned(refuter.prover, request, found), diagnostics, is_least };
    }
    if usual.finding == Finding::Wrong {
        let values = with_pinned(refuter.prover, request, Values::new());
        return Verdict::Refuted { values, diagnostics: usual.diagnostics, is_least: false };
    }
    let values = |wanted: Outcome| {
        refuter.trials.values().filter(|(outcome, _)| *outcome == wanted).map(|(_, values)| values.clone()).collect()
    };
    let mut seen = rustc_hash::FxHashSet::default();
    let open = open.iter().filter(|(it, _)| seen.insert((it.location, &it.claim))).take(MOST_SHOWN).map(warning);
    Verdict::Unknown { open: open.collect(), tried: values(Outcome::Sound), untried: values(Outcome::TooLarge) }
}

/// Those that the solver cannot show, each with whether it has found a breach.
fn open_conditions(prover: &mut Prover, dimensions: &[Dimension]) -> Vec<(Condition, bool)> {
    let conditions = std::mem::take(&mut prover.conditions).into_iter();
    let fit_64_bits =
        logic::all(dimensions.iter().map(|it| it.variable.within(i128::from(i64::MIN), i128::from(i64::MAX))));
    let judge = |condition: Condition| match prover.oracle.solve(condition.breach, &[]) {
        Answer::Impossible => None,
        Answer::Possible(_) if prover.oracle.proves(condition.breach, !fit_64_bits) => None,
        Answer::Possible(_) => Some((condition, true)),
        Answer::Unknown => Some((condition, false)),
    };
    conditions.filter_map(judge).collect()
}

/// Gives whether the best of the refuter's trials is the least counterexample.
fn look_for_counterexample(refuter: &mut Refuter, open: &[(Condition, bool)], time: Duration) -> bool {
    let breaches: Vec<Term> = open.iter().filter(|(_, is_found)| *is_found).map(|(it, _)| it.breach).collect();
    // Where a translation ends is no likelier to be wrong than elsewhere, and so not worth a long elaboration.
    let effort = if open.iter().all(|(it, _)| it.is_untranslated) { Effort::Quick } else { Effort::Full };
    if refuter.follow(&breaches, ATTEMPTS.0, effort) && breaches.len() == open.len() {
        return true;
    }
    for (condition, _) in open.iter().filter(|(it, is_found)| *is_found && !it.is_untranslated).take(MOST_SHOWN) {
        refuter.follow(&[condition.breach], ATTEMPTS.1, Effort::Quick);
    }
    if refuter.best().is_none() {
        refuter.search(Instant::now() + time);
    }
    refuter.improve(Instant::now() + time);
    refuter.best().is_some_and(|point| refuter.has_tried_all_before(&point))
}

/// With those that `--set` has fixed, in the order declared.
fn with_pinned(prover: &Prover, request: &Request, mut found: Values) -> Values {
    let parameters = &signature(prover.db, request.top).value.parameters;
    for parameter in parameters {
        let text = prover.overrides.iter().rev().find_map(|it| it.pins(&parameter.name));
        found.extend(text.map(|text| (parameter.name.clone(), text.to_owned())));
    }
    found.sort_by_key(|(name, _)| parameters.iter().position(|it| it.name == *name).unwrap_or(usize::MAX));
    found
}

fn warning((Condition { claim, location, is_untranslated, .. }, is_found): &(Condition, bool)) -> Diagnostic {
    let warning = |message: String, location: &Location| Diagnostic::new(Code::Undecided, *location, message);
    match (is_untranslated, is_found) {
        (true, _) => warning(format!("the prover {claim}"), location)
            .help("fix the parameters that it depends on with `--set`, or write it with integer arithmetic"),
        (false, true) => warning(format!("could not show that {claim}"), location)
            .note("the solver's doubts were not confirmed by elaborating the model")
            .help("if it rests on something that you know of the parameters, state that with `require`"),
        (false, false) => warning(format!("could not show that {claim}"), location)
            .note("the solver gave no answer")
            .help("give it longer with `--timeout`, or fix a parameter with `--set`"),
    }
}
