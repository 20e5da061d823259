//! Looking for the least counterexample. The solver and a search propose values, and elaboration has the last word.

mod least;
mod small;

use crate::Values;
use crate::dimensions::Dimension;
use crate::prover::Prover;
use compsim_check::{Design, Diagnostic, Wish};
use compsim_elaborate::{Effort, Finding, Request, trial};
use indexmap::IndexMap;
use std::time::Duration;

/// A coordinate for each dimension.
pub(crate) type Point = Vec<i128>;

#[derive(Clone, PartialEq)]
pub(crate) enum Outcome {
    NotAllowed,
    Sound,
    TooLarge,
    Wrong(Vec<Diagnostic>),
}

pub(crate) struct Refuter<'a, 'db, 's> {
    pub prover: &'a mut Prover<'db, 's>,
    pub request: &'a Request,
    pub dimensions: &'a [Dimension],
    /// How long one elaboration may take.
    pub time: Duration,
    pub trials: IndexMap<Point, (Outcome, Values)>,
}

impl Refuter<'_, '_, '_> {
    pub fn try_point(&mut self, point: &[i128], effort: Effort) -> Outcome {
        match self.trials.get(point) {
            Some((Outcome::TooLarge, _)) if effort == Effort::Full => {}
            Some((outcome, _)) => return outcome.clone(),
            None => {}
        }
        let mut settings = self.request.design.settings.clone();
        let mut added = Vec::new();
        let mut values = Values::new();
        for (dimension, &coordinate) in self.dimensions.iter().zip(point) {
            if let Some(port) = dimension.port() {
                added.push((port, coordinate as i64));
                continue;
            }
            let text = dimension.written(coordinate, self.prover);
            settings.push(Wish::flag("set", &dimension.name, &text));
            values.push((dimension.name.clone(), text));
        }
        let request = Request { design: Design { settings, ..self.request.design.clone() }, ..*self.request };
        let found = trial(
            self.prover.db,
            &request,
            &added,
            effort,
            if effort == Effort::Full { self.time } else { self.time / 16 },
        );
        let sizes =
            self.dimensions.iter().filter_map(|it| Some((it.name.clone(), found.sizes.get(it.port()?)?.to_string())));
        values.extend(sizes);
        let outcome = match found.finding {
            Finding::NotAllowed => Outcome::NotAllowed,
            Finding::Sound => Outcome::Sound,
            Finding::TooLarge => Outcome::TooLarge,
            Finding::TooDeep if !self.prover.may_not_end => Outcome::TooLarge,
            Finding::TooDeep | Finding::Wrong => Outcome::Wrong(found.diagnostics),
        };
        self.trials.insert(point.to_vec(), (outcome.clone(), values));
        outcome
    }

    fn is_wrong(&mut self, point: &[i128], effort: Effort) -> bool {
        matches!(self.try_point(point, effort), Outcome::Wrong(_))
    }

    /// The least of the counterexamples that have been found.
    pub fn best(&self) -> Option<Point> {
        let wrong = self.trials.iter().filter(|(_, (outcome, _))| matches!(outcome, Outcome::Wrong(_)));
        let places =
            |point: &&Point| Vec::from_iter(self.dimensions.iter().zip(*point).map(|(it, at)| it.place_of(*at)));
        wrong.map(|(point, _)| point).min_by_key(places).cloned()
    }
}
