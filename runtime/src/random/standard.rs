//! The standard normal and exponential draws on which the other distributions build.
//!
//! Both use the ziggurat of Marsaglia and Tsang (2000), and take the layer and the position from one random word.

use super::elementary::{exp, ln};
use super::ziggurat::{LAYER_COUNT, TAIL as EXPONENTIAL_TAIL};
use rand::distr::Open01;
use rand::{Rng, RngExt};
use std::sync::LazyLock;

const NORMAL_TAIL: f64 = 3.654_152_885_361_009;

/// Layers of equal area that cover a falling density. The first is the lowest, and stands for the tail too.
struct Ziggurat {
    /// The width of each layer, and then zero.
    widths: [f64; LAYER_COUNT + 1],
    /// The density at each width.
    heights: [f64; LAYER_COUNT + 1],
}

impl Ziggurat {
    fn new(tail: f64, area: f64, density: fn(f64) -> f64, inverse: fn(f64) -> f64) -> Ziggurat {
        let mut widths = [0.0; LAYER_COUNT + 1];
        widths[0] = area / density(tail);
        widths[1] = tail;
        for layer in 2..LAYER_COUNT {
            let below = widths[layer - 1];
            widths[layer] = inverse(area / below + density(below));
        }
        Ziggurat { widths, heights: widths.map(density) }
    }

    fn random_height(&self, layer: usize, generator: &mut impl Rng) -> f64 {
        let top = self.heights[layer + 1];
        top + (self.heights[layer] - top) * generator.random::<f64>()
    }
}

fn bell(x: f64) -> f64 {
    exp(-x * x / 2.0)
}

static NORMAL: LazyLock<Ziggurat> =
    LazyLock::new(|| Ziggurat::new(NORMAL_TAIL, 0.004_928_673_233_99, bell, |y| (-2.0 * ln(y)).sqrt()));

static EXPONENTIAL: LazyLock<Ziggurat> =
    LazyLock::new(|| Ziggurat::new(EXPONENTIAL_TAIL, 0.003_949_659_822_581_557, |x| exp(-x), |y| -ln(y)));

/// The highest 52 bits of a word as a number from 0 up to, but without, 1.
pub(super) fn fraction(word: u64) -> f64 {
    (word >> 12) as f64 * f64::EPSILON
}

#[inline]
pub(super) fn normal(generator: &mut impl Rng) -> f64 {
    let ziggurat = &*NORMAL;
    loop {
        let word = generator.next_u64();
        let layer = word as usize % LAYER_COUNT;
        let x = (2.0 * fraction(word) - 1.0) * ziggurat.widths[layer];
        if x.abs() < ziggurat.widths[layer + 1] {
            return x;
        } else if layer == 0 {
            return normal_tail(generator).copysign(x);
        } else if ziggurat.random_height(layer, generator) < bell(x) {
            return x;
        }
    }
}

#[cold]
fn normal_tail(generator: &mut impl Rng) -> f64 {
    loop {
        let excess = -ln(generator.sample(Open01)) / NORMAL_TAIL;
        if -2.0 * ln(generator.sample(Open01)) >= excess * excess {
            return NORMAL_TAIL + excess;
        }
    }
}

/// The mean is 1. The language's own `exponential` has another ziggurat, which machine code can use without a call.
/// The two turn the same words into different numbers, so neither can replace the other without changing results.
#[inline]
pub(super) fn exponential(generator: &mut impl Rng) -> f64 {
    let ziggurat = &*EXPONENTIAL;
    loop {
        let word = generator.next_u64();
        let layer = word as usize % LAYER_COUNT;
        let x = (fraction(word) + f64::EPSILON / 2.0) * ziggurat.widths[layer];
        if x < ziggurat.widths[layer + 1] {
            return x;
        } else if layer == 0 {
            return EXPONENTIAL_TAIL - ln(generator.random());
        } else if ziggurat.random_height(layer, generator) < exp(-x) {
            return x;
        }
    }
}
