//! Exponential draws by Marsaglia and Tsang's ziggurat.
//!
//! Its tables are public, because machine code needs them to draw without a call.

use rand::{Rng, RngExt};
use std::sync::LazyLock;

pub const LAYER_COUNT: usize = 256;
/// A random word without this many of its lowest bits, and made odd, is a position within a layer.
pub const UNUSED_BITS: u32 = 11;

/// Where the tail starts. It is the one value for which layers of equal area end at the top of the density.
pub(super) const TAIL: f64 = 7.697_117_470_131_05;
const POSITIONS: f64 = (1_u64 << (u64::BITS - UNUSED_BITS)) as f64;

/// One of the rectangles of equal area that cover the density. The first is the lowest, and stands for the tail too.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Layer {
    /// Below this position, the whole height of the layer lies under the density.
    pub sure_below: u64,
    /// The distance between two positions.
    pub step: f64,
}

pub static LAYERS: LazyLock<[Layer; LAYER_COUNT]> = LazyLock::new(|| {
    let area = (TAIL + 1.0) * libm::exp(-TAIL);
    let mut widths = [0.0; LAYER_COUNT + 1];
    (widths[0], widths[1]) = (TAIL + 1.0, TAIL);
    for layer in 2..LAYER_COUNT {
        let below = widths[layer - 1];
        widths[layer] = -libm::log(area / below + libm::exp(-below));
    }
    std::array::from_fn(|layer| Layer {
        sure_below: (widths[layer + 1] / widths[layer] * POSITIONS) as u64,
        step: widths[layer] / POSITIONS,
    })
});

/// The density at the bottom of each layer but the first, and at the top of the last.
static FLOORS: LazyLock<[f64; LAYER_COUNT + 1]> = LazyLock::new(|| {
    std::array::from_fn(|layer| LAYERS.get(layer).map_or(1.0, |layer| libm::exp(-layer.step * POSITIONS)))
});

/// The mean is 1. It is never zero, so an infinite mean times it stays infinite.
pub(super) fn exponential(generator: &mut impl Rng) -> f64 {
    let layers = &*LAYERS;
    let mut start = 0.0;
    loop {
        let word = generator.next_u64();
        let layer = word as usize % LAYER_COUNT;
        let position = word >> UNUSED_BITS | 1;
        let distance = position as f64 * layers[layer].step;
        if position < layers[layer].sure_below {
            return start + distance;
        } else if layer == 0 {
            // The tail is the same distribution again.
            start += TAIL;
            continue;
        }
        let floor = FLOORS[layer];
        let ceiling = FLOORS[layer + 1];
        if floor + (ceiling - floor) * generator.random::<f64>() < libm::exp(-distance) {
            return start + distance;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let width = LAYERS[LAYER_COUNT - 1].step * POSITIONS;
        let top = width * (1.0 - libm::exp(-width));
        let base = (TAIL + 1.0) * libm::exp(-TAIL);
        assert!((top / base - 1.0).abs() < 1e-9, "{top} and {base}");
    }

    #[test]
    fn draws_follow_the_distribution_also_in_the_tail() {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
        let draws = 2_000_000;
        let edges: Vec<f64> = (0..200).map(|bin| f64::from(bin) / 20.0).chain([f64::INFINITY]).collect();
        let mut counts = [0.0; 200];
        for _ in 0..draws {
            counts[((exponential(&mut generator) * 20.0) as usize).min(199)] += 1.0;
        }
        let expected = edges.windows(2).map(|bin| f64::from(draws) * (libm::exp(-bin[0]) - libm::exp(-bin[1])));
        let chi_squared: f64 = expected.zip(counts).map(|(mean, count)| (count - mean) * (count - mean) / mean).sum();
        // With 199 degrees of freedom, one sample in a thousand is above this.
        assert!(chi_squared < 266.0, "{chi_squared}");
    }
}
