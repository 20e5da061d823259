//! The least values at which the solver finds a condition broken.

use super::{Outcome, Point, Refuter};
use crate::logic::{Answer, Term, all};
use compsim_elaborate::Effort;

impl Refuter<'_, '_, '_> {
    /// Tries the points that can breach a condition, from the least on, until one is wrong. Gives whether one was, and
    /// none before it can be.
    pub fn follow(&mut self, breaches: &[Term], attempts: usize, effort: Effort) -> bool {
        let is_writable = self.dimensions.iter().map(|it| it.variable.within(it.ends().0, it.ends().1));
        let mut left = all(is_writable);
        let mut is_least = true;
        for _ in 0..attempts {
            let Some(point) = self.least(breaches, left, &mut is_least) else { break };
            match self.try_point(&point, effort) {
                Outcome::Wrong(_) => return is_least,
                // The next ones would be no smaller.
                Outcome::TooLarge => break,
                Outcome::Sound | Outcome::NotAllowed => {}
            }
            left = left & !all(self.dimensions.iter().zip(point).map(|(it, at)| it.variable.equals(at)));
        }
        false
    }

    fn least(&mut self, breaches: &[Term], mut region: Term, is_least: &mut bool) -> Option<Point> {
        let mut breaches = breaches.to_vec();
        let mut point = self.any_point(&mut breaches, region, is_least)?;
        for (index, dimension) in self.dimensions.iter().enumerate() {
            let place = dimension.place(dimension.variable);
            let mut low = 0;
            while low < dimension.place_of(point[index]) {
                // Small values are the likeliest, so the bound grows from below before it halves the rest.
                let bound = (low + (dimension.place_of(point[index]) - low) / 2).min(low * 16);
                match self.any_point(&mut breaches, region & place.at_most(bound), is_least) {
                    Some(lower) => point = lower,
                    None => low = bound + 1,
                }
            }
            region = region & dimension.variable.equals(point[index]);
        }
        Some(point)
    }

    /// All later regions lie within one that has a point, so the breaches that had none in it are dropped.
    fn any_point(&mut self, breaches: &mut Vec<Term>, region: Term, is_least: &mut bool) -> Option<Point> {
        let variables: Vec<Term> = self.dimensions.iter().map(|dimension| dimension.variable).collect();
        for (index, &breach) in breaches.iter().enumerate() {
            match self.prover.oracle.solve(breach & region, &variables) {
                Answer::Possible(point) => {
                    breaches.drain(..index);
                    return Some(point);
                }
                Answer::Unknown => *is_least = false,
                Answer::Impossible => {}
            }
        }
        None
    }
}
