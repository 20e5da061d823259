//! Draws of floats. The caller has checked the arguments.
//!
//! A seed must keep giving the same bits, so the order of the draws and of the roundings must not change.

use super::elementary::{exp, ln, pow};
use super::standard;
use rand::distr::Open01;
use rand::{Rng, RngExt};

const LN_4: f64 = 2.0 * std::f64::consts::LN_2;
const LN_5: f64 = 1.609_437_912_434_100_3;

/// Inverts the distribution function.
pub(super) fn triangular(generator: &mut impl Rng, low: f64, mode: f64, high: f64) -> f64 {
    let width = high - low;
    let position = generator.random::<f64>() * width;
    if position < mode - low {
        low + (position * (mode - low)).sqrt()
    } else {
        high - ((width - position) * (high - mode)).sqrt()
    }
}

/// Follows Marsaglia and Tsang, "A simple method for generating gamma variables" (2000).
pub(super) fn gamma(generator: &mut impl Rng, shape: f64, scale: f64) -> f64 {
    if shape == 1.0 {
        let rate = 1.0 / scale;
        standard::exponential(generator) * (1.0 / rate)
    } else if shape > 1.0 {
        let d = shape - 1.0 / 3.0;
        accepted_cube(generator, d) * (d * scale)
    } else {
        // The method needs a shape of at least 1, and this factor takes the extra 1 away again.
        let factor = pow(generator.sample(Open01), 1.0 / shape);
        let d = shape + 1.0 - 1.0 / 3.0;
        accepted_cube(generator, d) * factor * d * scale
    }
}

/// `d` times this has a gamma distribution of shape `d + 1/3`.
fn accepted_cube(generator: &mut impl Rng, d: f64) -> f64 {
    let spread = 1.0 / (9.0 * d).sqrt();
    loop {
        let normal = standard::normal(generator);
        let root = 1.0 + spread * normal;
        if root > 0.0 {
            let cube = root * root * root;
            let square = normal * normal;
            let chance: f64 = generator.sample(Open01);
            if chance < 1.0 - 0.0331 * square * square || ln(chance) < 0.5 * square + d * (1.0 - cube + ln(cube)) {
                return cube;
            }
        }
    }
}

/// Follows Cheng, "Generating beta variates with nonintegral shape parameters" (1978).
///
/// Both of its algorithms draw a weight for one of the shapes, which then competes with the other shape.
pub(super) fn beta(generator: &mut impl Rng, a: f64, b: f64) -> f64 {
    let lesser = a.min(b);
    let greater = a.max(b);
    let (weight, is_for_a) = if lesser > 1.0 {
        (weight_of_lesser(generator, lesser, greater), a < b)
    } else {
        (weight_of_greater(generator, lesser, greater), a >= b)
    };
    match is_for_a {
        true if weight == f64::INFINITY => 1.0,
        true => weight / (b + weight),
        false => a / (a + weight),
    }
}

/// Cheng's algorithm BB, for two shapes above 1.
fn weight_of_lesser(generator: &mut impl Rng, lesser: f64, greater: f64) -> f64 {
    let sum = lesser + greater;
    let spread = ((sum - 2.0) / (2.0 * lesser * greater - sum)).sqrt();
    let slope = lesser + 1.0 / spread;
    loop {
        let position: f64 = generator.sample(Open01);
        let height = position * position * generator.sample::<f64, _>(Open01);
        let logistic = spread * ln(position / (1.0 - position));
        let weight = lesser * exp(logistic);
        let linear = slope * logistic - LN_4;
        let bound = lesser + linear - weight;
        if bound + 1.0 + LN_5 >= 5.0 * height {
            return weight;
        }
        let level = ln(height);
        // Huge shapes make this test's left side NaN. That must accept, or the loop would never end.
        let is_rejected = || linear + sum * ln(sum / (greater + weight)) < level;
        if bound >= level || !is_rejected() {
            return weight;
        }
    }
}

/// Cheng's algorithm BC, for the other shapes.
fn weight_of_greater(generator: &mut impl Rng, lesser: f64, greater: f64) -> f64 {
    let sum = lesser + greater;
    let spread = 1.0 / lesser;
    let gap = 1.0 + greater - lesser;
    let left_limit = gap * (1.0 / 72.0 + 1.0 / 24.0 * lesser) / (greater * spread - 7.0 / 9.0);
    let right_limit = 0.25 + (0.5 + 0.25 / gap) * lesser;
    loop {
        let position: f64 = generator.sample(Open01);
        let chance: f64 = generator.sample(Open01);
        let is_left = position < 0.5;
        let height = if is_left { position * (position * chance) } else { position * position * chance };
        let is_sure = !is_left && height <= 0.25;
        let is_hopeless =
            if is_left { 0.25 * chance + height - position * chance >= left_limit } else { height >= right_limit };
        if is_hopeless && !is_sure {
            continue;
        }
        let logistic = spread * ln(position / (1.0 - position));
        let weight = greater * exp(logistic);
        // Tiny shapes make this test's left side NaN, which must accept too.
        let is_rejected = || sum * (ln(sum / (lesser + weight)) + logistic) - LN_4 < ln(height);
        if is_sure || !is_rejected() {
            return weight;
        }
    }
}
