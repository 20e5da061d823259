//! Elaborating small values, for when the solver is missing or has no answer.

use super::{Outcome, Point, Refuter};
use compsim_elaborate::Effort;
use std::time::Instant;

const VALUES_EACH: usize = 65;
/// How many of the points with one sum of ordinals are tried.
const POINTS_EACH: usize = 40;
const MOST_POINTS: usize = 600;

/// Adds the ways to give the remaining dimensions ordinals with this sum.
fn spread(values: &[Vec<i128>], sum: usize, point: &mut Point, points: &mut Vec<Point>) {
    let Some((own, rest)) = values.split_first() else { return points.push(point.clone()) };
    let room: usize = rest.iter().map(|values| values.len().saturating_sub(1)).sum();
    for (ordinal, value) in own.iter().enumerate().take(sum + 1).skip(sum.saturating_sub(room)) {
        if points.len() < POINTS_EACH {
            point.push(*value);
            spread(rest, sum - ordinal, point, points);
            point.pop();
        }
    }
}

/// Each dimension on its own and all together go far. Their combinations stay small.
fn small_points(values: &[Vec<i128>]) -> Vec<Point> {
    let mut points = indexmap::IndexSet::new();
    for level in (0..VALUES_EACH).filter(|_| values.iter().all(|values| !values.is_empty())) {
        let at = |values: &Vec<i128>, ordinal: usize| values[ordinal.min(values.len() - 1)];
        for moved in 0..values.len() {
            points.insert(
                values.iter().enumerate().map(|(it, own)| at(own, if it == moved { level } else { 0 })).collect(),
            );
        }
        points.insert(values.iter().map(|values| at(values, level)).collect());
        if points.len() < MOST_POINTS {
            let mut mixed = Vec::new();
            spread(values, level, &mut Vec::new(), &mut mixed);
            points.extend(mixed);
        }
    }
    points.into_iter().collect()
}

impl Refuter<'_, '_, '_> {
    fn small_values(&self) -> Vec<Vec<i128>> {
        let unit = self.prover.resolution().0.into();
        self.dimensions.iter().map(|dimension| dimension.small(VALUES_EACH, unit)).collect()
    }

    /// Stops at the first counterexample.
    pub fn search(&mut self, deadline: Instant) {
        let mut too_large: Vec<Point> = Vec::new();
        for point in small_points(&self.small_values()) {
            if too_large.iter().any(|known| known.iter().zip(&point).all(|(a, b)| a.abs() <= b.abs())) {
                continue;
            }
            match self.try_point(&point, Effort::Quick) {
                Outcome::Wrong(_) => return,
                _ if Instant::now() > deadline => return,
                Outcome::TooLarge => too_large.push(point),
                Outcome::Sound | Outcome::NotAllowed => {}
            }
        }
    }

    /// Tries lower values for each dimension of the best counterexample in turn.
    pub fn improve(&mut self, deadline: Instant) {
        let values = self.small_values();
        for (index, dimension) in self.dimensions.iter().enumerate() {
            let Some(best) = self.best() else { return };
            let lower = values[index].iter().filter(|it| dimension.place_of(**it) < dimension.place_of(best[index]));
            let mut rests = small_points(&values[index + 1..]);
            rests.truncate(POINTS_EACH);
            rests.push(best[index + 1..].to_vec());
            for point in lower.flat_map(|value| rests.iter().map(|rest| [&best[..index], &[*value], rest].concat())) {
                if Instant::now() > deadline || self.is_wrong(&point, Effort::Quick) {
                    break;
                }
            }
        }
    }

    /// Whether each point before this one has been tried. There are too many unless all dimensions but the last
    /// are at their least.
    pub fn has_tried_all_before(&self, point: &[i128]) -> bool {
        let Some((last, earlier)) = self.dimensions.split_last() else { return true };
        let prefix = &point[..earlier.len()];
        let place = last.place_of(point[earlier.len()]);
        let is_passed = |(other, (outcome, _)): &(&Point, &(Outcome, _))| {
            other.starts_with(prefix) && last.place_of(other[earlier.len()]) < place && *outcome != Outcome::TooLarge
        };
        earlier.iter().zip(prefix).all(|(dimension, at)| dimension.place_of(*at) == 0)
            && self.trials.iter().filter(is_passed).count() as i128 == place
    }
}
