//! Draws of whole numbers. The caller has checked the arguments.
//!
//! A seed must keep giving the same numbers, so the order of the draws and of the roundings must not change.

use super::elementary::{exp, ln, pow, pow_by_squaring};
use super::standard;
use rand::{Rng, RngExt};
use std::f64::consts::TAU;

/// Follows Bringmann and Friedrich, "Exact and efficient generation of geometric random variates and random graphs"
/// (2013): it counts whole blocks of failures, and then the failures in the last block.
pub(super) fn geometric(generator: &mut impl Rng, p: f64) -> u64 {
    let failure = 1.0 - p;
    if p >= 2.0 / 3.0 {
        return count_while(|| generator.random::<f64>() > p);
    } else if failure == 1.0 {
        return u64::MAX;
    }
    let mut block = 2_u64;
    let mut block_fails = failure * failure;
    while block_fails > 0.5 {
        block *= 2;
        block_fails *= block_fails;
    }
    let blocks = count_while(|| generator.random::<f64>() < block_fails);
    loop {
        let rest = generator.next_u64() & (block - 1);
        let chance = if rest < 1 << 31 { pow_by_squaring(failure, rest) } else { pow(failure, rest as f64) };
        if generator.random::<f64>() < chance {
            return blocks.saturating_mul(block).saturating_add(rest);
        }
    }
}

fn count_while(mut holds: impl FnMut() -> bool) -> u64 {
    let mut count = 0;
    while holds() {
        count += 1;
    }
    count
}

/// Gives a float without a fraction. From a mean of 12 on, it follows Ahrens and Dieter, "Computer generation of
/// Poisson deviates from modified normal distributions" (1982).
pub(super) fn poisson(generator: &mut impl Rng, mean: f64) -> f64 {
    if mean < 12.0 {
        return poisson_by_products(generator, mean) as f64;
    }
    let deviation = mean.sqrt();
    let count = (mean + deviation * standard::normal(generator)).floor();
    if count >= (mean - 1.1484).floor() {
        return count;
    } else if count >= 0.0 {
        let chance: f64 = generator.random();
        let shortfall = mean - count;
        if 6.0 * (mean * mean) * chance >= shortfall * shortfall * shortfall {
            return count;
        }
        let wanted = Probability::poisson(mean, count);
        let proposed = Probability::rounded_normal(mean, count);
        if proposed.factor * (1.0 - chance) <= wanted.factor * exp(wanted.exponent - proposed.exponent) {
            return count;
        }
    }
    // What the normal distribution lacks is drawn from under a double exponential.
    loop {
        let distance = standard::exponential(generator);
        let side = generator.random::<f64>() * 2.0 - 1.0;
        let score = 1.8 + distance.copysign(side);
        if score > -0.6744 {
            let count = (mean + deviation * score).floor();
            let scaled = |probability: Probability| probability.factor * exp(probability.exponent + distance);
            let lack = scaled(Probability::poisson(mean, count)) - scaled(Probability::rounded_normal(mean, count));
            if 0.1069 / mean * side.abs() <= lack {
                return count;
            }
        }
    }
}

fn poisson_by_products(generator: &mut impl Rng, mean: f64) -> u64 {
    let limit = exp(-mean);
    let mut product = 1.0;
    count_while(|| {
        product *= generator.random::<f64>();
        product > limit
    })
}

/// `factor * exp(exponent)`, in two parts so that it cannot underflow.
struct Probability {
    factor: f64,
    exponent: f64,
}

impl Probability {
    fn poisson(mean: f64, count: f64) -> Probability {
        /// Ahrens and Dieter's polynomial for `(ln(1 + v) - v) / v²`, with the highest power first.
        const SERIES: [f64; 10] = [
            0.105_509_300_6,
            -0.114_265_030_2,
            0.110_168_710_9,
            -0.124_196_312_5,
            0.142_883_328_6,
            -0.166_684_875_3,
            0.199_999_704_9,
            -0.249_999_856_5,
            0.333_333_334_3,
            -0.500_000_000_2,
        ];
        if count < 10.0 {
            let factorial: u32 = (1..=count as u32).product();
            return Probability { factor: pow(mean, count) / f64::from(factorial), exponent: -mean };
        }
        let first_term = 1.0 / (12.0 * count);
        let stirling = first_term - 4.8 * (first_term * first_term * first_term);
        let v = (mean - count) / count;
        let exponent = if v.abs() <= 0.25 {
            count * (v * v) * SERIES.iter().fold(0.0, |sum, coefficient| sum * v + coefficient)
        } else {
            count * ln(1.0 + v) - (mean - count)
        };
        Probability { factor: 1.0 / TAU.sqrt() / count.sqrt(), exponent: exponent - stirling }
    }

    /// The probability that a normal draw with the Poisson distribution's mean and variance rounds down to `count`.
    fn rounded_normal(mean: f64, count: f64) -> Probability {
        let b1 = 1.0 / 24.0 / mean;
        let b2 = 0.3 * b1 * b1;
        let b3 = 1.0 / 7.0 * b1 * b2;
        let coefficients = [b2 - 15.0 * b3, b1 - 6.0 * b2 + 45.0 * b3, 1.0 - b1 + 3.0 * b2 - 15.0 * b3];
        let score = (count - mean + 0.5) / mean.sqrt();
        let correction = coefficients.iter().fold(b3, |sum, coefficient| sum * score * score + coefficient);
        Probability { factor: 1.0 / TAU.sqrt() / mean.sqrt() * correction, exponent: -0.5 * score * score }
    }
}

/// Follows Kachitvichyanukul and Schmeiser, "Binomial random variate generation" (1988).
pub(super) fn binomial(generator: &mut impl Rng, trials: u64, p: f64) -> u64 {
    if p > 0.5 {
        return trials - binomial(generator, trials, 1.0 - p);
    }
    let mean = trials as f64 * p;
    if p == 0.0 {
        0
    } else if mean >= 10.0 {
        Binomial::new(trials, p).by_rejection(generator)
    } else if 1.0 - p == 1.0 {
        poisson_by_products(generator, mean)
    } else {
        Binomial::new(trials, p).by_inversion(generator)
    }
}

/// Its `p` is above 0 and at most a half.
struct Binomial {
    trials: u64,
    p: f64,
    q: f64,
    odds: f64,
    variance: f64,
    /// The mode is this, rounded down.
    peak: f64,
}

impl Binomial {
    fn new(trials: u64, p: f64) -> Binomial {
        let mean = trials as f64 * p;
        let q = 1.0 - p;
        Binomial { trials, p, q, odds: p / q, variance: mean * q, peak: mean + p }
    }

    /// The probability of `count` divided by that of one less.
    fn step(&self, count: u64) -> f64 {
        (self.trials as f64 + 1.0) * self.odds / count as f64 - self.odds
    }

    /// The paper's algorithm BINV.
    fn by_inversion(&self, generator: &mut impl Rng) -> u64 {
        /// With a mean below 10 only rounding errors lead beyond this, and the search then starts over.
        const MOST: u64 = 110;
        let of_none = pow(self.q, self.trials as f64);
        loop {
            let mut left: f64 = generator.random();
            let mut probability = of_none;
            for count in 0..=MOST {
                if left <= probability {
                    return count.min(self.trials);
                }
                left -= probability;
                probability *= self.step(count + 1);
            }
        }
    }

    /// The paper's algorithm BTPE. It covers the distribution with a triangle, two parallelograms and two tails.
    fn by_rejection(&self, generator: &mut impl Rng) -> u64 {
        let mode = self.peak.floor();
        let middle = mode + 0.5;
        let radius = (2.195 * self.variance.sqrt() - 4.6 * self.q).floor() + 0.5;
        let left = middle - radius;
        let right = middle + radius;
        let rim = 0.134 + 20.5 / (15.3 + mode);
        let rate = |slope: f64| slope * (1.0 + 0.5 * slope);
        let left_rate = rate((self.peak - left) / (self.peak - left * self.p));
        let right_rate = rate((right - self.peak) / (right * self.q));
        // The areas are summed in this order. That of the triangle is its radius.
        let with_parallelograms = radius * (1.0 + 2.0 * rim);
        let with_left_tail = with_parallelograms + rim / left_rate;
        let with_right_tail = with_left_tail + rim / right_rate;
        loop {
            let area = standard::fraction(generator.next_u64()) * with_right_tail;
            let chance = standard::fraction(generator.next_u64());
            let (position, height) = if area <= radius {
                return (middle - radius * chance + area) as u64;
            } else if area <= with_parallelograms {
                let position = left + (area - radius) / rim;
                (position, chance * rim + 1.0 - (position - middle).abs() / radius)
            } else if area <= with_left_tail {
                (left + ln(chance) / left_rate, chance * ((area - with_parallelograms) * left_rate))
            } else {
                (right - ln(chance) / right_rate, chance * ((area - with_left_tail) * right_rate))
            };
            let count = position as u64;
            if position >= 0.0 && count <= self.trials && height <= 1.0 && self.reaches(count, height) {
                return count;
            }
        }
    }

    /// Whether the probability of `count`, as a share of that of the mode, is at least `height`.
    fn reaches(&self, count: u64, height: f64) -> bool {
        let mode = self.peak as u64;
        let distance = count.abs_diff(mode) as f64;
        if distance <= 20.0 || distance >= 0.5 * self.variance - 1.0 {
            let above = (mode + 1..=count).fold(1.0, |share, count| share * self.step(count));
            return height <= (count + 1..=mode).fold(above, |share, count| share / self.step(count));
        }
        let level = ln(height);
        let normal = -0.5 * distance * distance / self.variance;
        let cubic = distance * (distance / 3.0 + 0.625) + 1.0 / 6.0;
        let error = distance / self.variance * (cubic / self.variance + 0.5);
        level < normal - error || level <= normal + error && level <= self.log_share(count, mode)
    }

    /// The logarithm of that share, by Stirling's formula.
    fn log_share(&self, count: u64, mode: u64) -> f64 {
        let correction = |x: f64| {
            let series = [99.0, 132.0, 462.0, 13860.0].iter().fold(140.0, |rest, term| term - rest / (x * x));
            series / x / 166_320.0
        };
        // Each of these is one more than the number whose factorial it stands for.
        let hits = (count + 1) as f64;
        let misses = (self.trials - count + 1) as f64;
        let usual_hits = (mode + 1) as f64;
        let usual_misses = (self.trials - mode + 1) as f64;
        (mode as f64 + 0.5) * ln(usual_hits / hits)
            + ((self.trials - mode) as f64 + 0.5) * ln(usual_misses / misses)
            + (count as f64 - mode as f64) * ln(misses * self.p / (hits * self.q))
            + correction(usual_hits)
            + correction(usual_misses)
            - correction(hits)
            - correction(misses)
    }
}
