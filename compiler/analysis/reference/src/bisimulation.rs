//! Strong bisimulation of two schedules, and weak bisimulation under V_ε (Def. 3 to 6).
//!
//! A label is a call's unit, its duration and where its outputs go. A call without outputs is silent.

use crate::{Call, Schedule};
use std::ops::RangeInclusive;

/// Of pairs of nodes, weighted by what a distance costs.
const MOST_WORK: usize = 2_000_000_000;

/// For each unit and each of its attributes: the attributes of the perfect unit that are related to it.
pub type Partners = Vec<Vec<Vec<usize>>>;

pub enum Comparison {
    Strong,
    /// With the least ε, and the first call that differs.
    Weak {
        epsilon: f64,
        first: usize,
    },
    /// No ε will do, since these calls differ, of the composition and of the perfect one. One may have none left.
    Apart([Option<usize>; 2]),
    TooLarge,
}

fn label(call: &Call) -> (usize, i64, &[usize]) {
    (call.unit, call.end - call.start, &call.outputs)
}

pub fn compare(schedules: [&Schedule; 2], partners: &Partners) -> Comparison {
    let differ = |indices: [Option<usize>; 2]| {
        let [own, perfect] =
            [0, 1].map(|side| indices[side].and_then(|index| schedules[side].calls.get(index)).map(label));
        own != perfect
    };
    let longest = schedules[0].calls.len().max(schedules[1].calls.len());
    let Some(first) = (0..longest).find(|&index| differ([Some(index); 2])) else { return Comparison::Strong };
    let visible =
        schedules.map(|it| Vec::from_iter((0..it.calls.len()).filter(|&index| !it.calls[index].outputs.is_empty())));
    let mut pairs = (0..longest).map(|rank| [0, 1].map(|side| visible[side].get(rank).copied()));
    if let Some(apart) = pairs.find(|&pair| differ(pair)) {
        return Comparison::Apart(apart);
    }
    // The nodes between two visible calls. Node `i` lies before call `i`.
    let stretch = |side: usize, rank: usize| {
        let start = rank.checked_sub(1).map_or(0, |before| visible[side][before] + 1);
        start..=visible[side].get(rank).copied().unwrap_or(schedules[side].calls.len())
    };
    let stretches: Vec<_> = (0..=visible[0].len()).map(|rank| [stretch(0, rank), stretch(1, rank)]).collect();
    let pairs: usize = stretches.iter().map(|[own, perfect]| own.clone().count() * perfect.clone().count()).sum();
    if pairs.saturating_mul(partners.len() + partners.iter().map(Vec::len).sum::<usize>()) > MOST_WORK {
        return Comparison::TooLarge;
    }
    let metric = Metric::new(schedules, partners);
    let least = stretches
        .iter()
        .rfold(Least::default(), |later, stretch| least_in(stretch, later, |p, q| metric.distance(p, q)));
    Comparison::Weak { epsilon: least.both, first }
}

/// The least ε with which a relation that is closed under all later steps has a pair in a stretch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Least {
    /// The first node of each side with any of the other's.
    first_with_any: [f64; 2],
    /// The two first nodes.
    both: f64,
}

/// A pair needs its own distance, and for the step of each side the best answer of the other. Steps only lead forward,
/// so one pass from the end finds the greatest fixed point.
fn least_in(
    [own, perfect]: &[RangeInclusive<usize>; 2],
    later: Least,
    distance: impl Fn(usize, usize) -> f64,
) -> Least {
    let width = perfect.clone().count();
    // For each column: the best from there on in the row below, and the best in the column from this row down.
    let mut along = vec![later.first_with_any[0]; width];
    let mut down = vec![f64::INFINITY; width];
    let mut both = 0.0;
    for p in own.clone().rev() {
        let mut best = f64::INFINITY;
        for column in (0..width).rev() {
            let answer = down.get(column + 1).copied().unwrap_or(later.first_with_any[1]);
            both = distance(p, perfect.start() + column).max(along[column]).max(answer);
            best = best.min(both);
            (along[column], down[column]) = (best, down[column].min(both));
        }
    }
    Least { first_with_any: [along[0], down[0]], both }
}

struct Metric<'a> {
    schedules: [&'a Schedule; 2],
    partners: &'a Partners,
    /// For each side and unit, the indices of its calls.
    calls: [Vec<Vec<usize>>; 2],
}

impl<'a> Metric<'a> {
    fn new(schedules: [&'a Schedule; 2], partners: &'a Partners) -> Self {
        let calls = schedules.map(|schedule| {
            let mut calls = vec![Vec::new(); partners.len()];
            schedule.calls.iter().enumerate().for_each(|(index, call)| calls[call.unit].push(index));
            calls
        });
        Metric { schedules, partners, calls }
    }

    fn state(&self, side: usize, unit: usize, node: usize) -> &[String] {
        &self.schedules[side].states[unit][self.calls[side][unit].partition_point(|&call| call < node)]
    }

    /// Def. 4, for one unit.
    fn state_distance(&self, unit: usize, p: usize, q: usize) -> f64 {
        let own = self.state(0, unit, p);
        let perfect = self.state(1, unit, q);
        let apart = own.iter().zip(&self.partners[unit]).map(|(value, related)| {
            related.iter().map(|&other| if *value == perfect[other] { 0.0 } else { 0.5 }).fold(1.0, f64::min)
        });
        apart.sum::<f64>() / own.len().max(1) as f64
    }

    /// Def. 3.
    fn distance(&self, p: usize, q: usize) -> f64 {
        let units = self.partners.len();
        let states = (0..units).map(|unit| self.state_distance(unit, p, q)).sum::<f64>() / units as f64;
        let function = |side: usize, call: usize| self.schedules[side].calls.get(call).map(|call| call.unit);
        let functions_apart = |p, q| f64::from(function(0, p) != function(1, q));
        (states + (functions_apart(p.wrapping_sub(1), q.wrapping_sub(1)) + functions_apart(p, q)) / 2.0) / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By the definition: drops pairs from V_ε until every step has an answer. Both sides have one visible step.
    fn is_weak_bisimulation(sizes: [[usize; 2]; 2], distance: &dyn Fn(usize, usize) -> f64, epsilon: f64) -> bool {
        let [rows, columns] = sizes.map(|[before, after]| before + after);
        let mut pairs: Vec<_> = (0..rows * columns).map(|it| [it / columns, it % columns]).collect();
        pairs.retain(|&[p, q]| distance(p, q) <= epsilon);
        let seen = |side: usize, node: usize| usize::from(node >= sizes[side][0]);
        loop {
            let known = pairs.clone();
            let is_answered = |pair: &[usize; 2], side: usize| {
                let next = pair[side] + 1;
                let other = 1 - side;
                let shown = seen(side, next) - seen(side, pair[side]);
                let answers = |it: &[usize; 2]| {
                    it[side] == next
                        && it[other] >= pair[other]
                        && seen(other, it[other]) == seen(other, pair[other]) + shown
                };
                next == [rows, columns][side] || known.iter().any(answers)
            };
            pairs.retain(|pair| is_answered(pair, 0) && is_answered(pair, 1));
            if pairs.len() == known.len() {
                return pairs.contains(&[0, 0]);
            }
        }
    }

    #[test]
    fn the_least_epsilon_is_that_of_the_definition() {
        for case in 0..810_usize {
            let sizes = [[1 + case % 3, 1 + case / 3 % 3], [1 + case / 9 % 3, 1 + case / 27 % 3]];
            let distance = |p: usize, q: usize| ((case + 1) * (p * 7 + q + 3).pow(3) % 101 % 10) as f64;
            let [first, second] =
                [sizes.map(|[before, _]| 0..=before - 1), sizes.map(|[before, after]| before..=before + after - 1)];
            let least = least_in(&first, least_in(&second, Least::default(), distance), distance).both;
            assert!(
                is_weak_bisimulation(sizes, &distance, least) && !is_weak_bisimulation(sizes, &distance, least - 1.0)
            );
        }
    }
}
