//! Random streams and the distributions drawn from them.
//!
//! A seed gives the same bits on every machine. Both the crate `libm` and the module `elementary` ensure that, but they
//! round differently, so changing one for the other changes results.

mod continuous;
mod discrete;
mod elementary;
mod standard;
pub mod ziggurat;

use crate::fault::Reason;
use crate::scalar::{Word, whole};
use crate::types::TypeId;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A digest of an instance's path. It depends on nothing else, so other parts cannot change the instance's draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PathKey(u64);

impl PathKey {
    pub fn child(self, name: &str, indices: &[i64]) -> PathKey {
        let named = name.bytes().fold(self.with(name.len() as u64), |key, byte| key.with(u64::from(byte)));
        indices.iter().fold(named.with(indices.len() as u64), |key, &index| key.with(index as u64))
    }

    /// One round of SplitMix64, whose output is a bijection of its input.
    fn with(self, word: u64) -> PathKey {
        let mut mixed = (self.0 ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        PathKey(mixed ^ (mixed >> 31))
    }
}

/// The random numbers of one model instance. Machine code steps the generator's four words by itself.
#[derive(Clone, Debug)]
#[repr(transparent)]
pub struct Stream(Xoshiro256PlusPlus);

const _: () = assert!(size_of::<Stream>() == size_of::<[u64; 4]>());

macro_rules! distributions {
    ($($variant:ident $name:literal ($($parameter:literal: $ty:ident),+) -> $result:ident, $needs:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Distribution {
            $($variant),+
        }

        impl Distribution {
            /// Every distribution, each at the index of its discriminant.
            pub const ALL: &[Distribution] = &[$(Distribution::$variant),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Distribution::$variant => $name),+
                }
            }

            pub fn parameters(self) -> &'static [(&'static str, TypeId)] {
                match self {
                    $(Distribution::$variant => &[$(($parameter, TypeId::$ty)),+]),+
                }
            }

            pub fn result(self) -> TypeId {
                match self {
                    $(Distribution::$variant => TypeId::$result),+
                }
            }

            fn needs(self) -> &'static str {
                match self {
                    $(Distribution::$variant => $needs),+
                }
            }
        }
    };
}

distributions! {
    Uniform "uniform" ("low": FLOAT, "high": FLOAT) -> FLOAT, "finite bounds with low <= high";
    UniformInt "uniform_int" ("low": INT, "high": INT) -> INT, "low <= high";
    Exponential "exponential" ("mean": FLOAT) -> FLOAT, "mean >= 0";
    Normal "normal" ("mean": FLOAT, "sd": FLOAT) -> FLOAT, "a finite mean and a finite sd >= 0";
    Bernoulli "bernoulli" ("p": FLOAT) -> BOOL, "p in 0..1";
    LogNormal "lognormal" ("mu": FLOAT, "sigma": FLOAT) -> FLOAT, "a finite mu and a finite sigma >= 0";
    Triangular "triangular" ("low": FLOAT, "mode": FLOAT, "high": FLOAT) -> FLOAT, "finite low <= mode <= high";
    Gamma "gamma" ("shape": FLOAT, "scale": FLOAT) -> FLOAT, "finite arguments above 0";
    Erlang "erlang" ("k": INT, "mean": FLOAT) -> FLOAT, "k >= 1 and a finite mean above 0";
    Beta "beta" ("a": FLOAT, "b": FLOAT) -> FLOAT, "finite arguments above 0";
    Weibull "weibull" ("shape": FLOAT, "scale": FLOAT) -> FLOAT, "finite arguments above 0";
    Pareto "pareto" ("shape": FLOAT, "scale": FLOAT) -> FLOAT, "finite arguments above 0";
    Poisson "poisson" ("mean": FLOAT) -> INT, "a mean in 0..1e18";
    Binomial "binomial" ("n": INT, "p": FLOAT) -> INT, "n in 0..2^53 and p in 0..1";
    Geometric "geometric" ("p": FLOAT) -> INT, "p above 0 and at most 1";
}

impl Stream {
    pub fn new(seed: u64, replication: u64, path: PathKey) -> Stream {
        Stream(Xoshiro256PlusPlus::seed_from_u64(PathKey::default().with(seed).with(replication).with(path.0).0))
    }

    /// Draws once. Words past the distribution's parameters are ignored.
    #[inline]
    pub fn draw(&mut self, distribution: Distribution, arguments: [Word; 3]) -> Result<Word, Reason> {
        self.sample(distribution, arguments).ok_or_else(|| refusal(distribution, arguments))
    }

    #[inline(always)]
    fn sample(&mut self, distribution: Distribution, arguments: [Word; 3]) -> Option<Word> {
        let generator = &mut self.0;
        let [a, b, c] = arguments.map(f64::from_bits);
        let [m, n, _] = arguments.map(|word| word as i64);
        let is_positive = |number: f64| number > 0.0 && number.is_finite();
        let is_normal = a.is_finite() && b.is_finite() && b >= 0.0;
        let number: f64 = match distribution {
            Distribution::Uniform if a <= b && (b - a).is_finite() => a + (b - a) * generator.random::<f64>(),
            Distribution::UniformInt if m <= n => return Some(generator.random_range(m..=n) as Word),
            Distribution::Exponential if a >= 0.0 => a * ziggurat::exponential(generator),
            Distribution::Normal if is_normal => a + b * standard::normal(generator),
            Distribution::Bernoulli if (0.0..=1.0).contains(&a) => {
                return Some(Word::from(generator.random::<f64>() < a));
            }
            Distribution::LogNormal if is_normal => libm::exp(a + b * standard::normal(generator)),
            Distribution::Triangular if a <= b && b <= c && (c - a).is_finite() => {
                continuous::triangular(generator, a, b, c)
            }
            Distribution::Gamma if is_positive(a) && is_positive(b) => continuous::gamma(generator, a, b),
            Distribution::Erlang if m >= 1 && is_positive(b / m as f64) => {
                continuous::gamma(generator, m as f64, b / m as f64)
            }
            Distribution::Beta if is_positive(a) && is_positive(b) => continuous::beta(generator, a, b),
            Distribution::Weibull if is_positive(a) && is_positive(b) => {
                b * libm::pow(standard::exponential(generator), 1.0 / a)
            }
            Distribution::Pareto if is_positive(a) && is_positive(b) => {
                b * libm::exp(standard::exponential(generator) / a)
            }
            Distribution::Poisson if a == 0.0 => return Some(0),
            Distribution::Poisson if a > 0.0 && a <= 1e18 => {
                return Some(whole(discrete::poisson(generator, a)).ok()? as Word);
            }
            Distribution::Binomial if (0..=1 << 53).contains(&m) && (0.0..=1.0).contains(&b) => {
                return Some(discrete::binomial(generator, m as u64, b));
            }
            Distribution::Geometric if a > 0.0 && a <= 1.0 => {
                return Some(discrete::geometric(generator, a).min(i64::MAX as Word));
            }
            _ => return None,
        };
        Some(number.to_bits())
    }
}

#[cold]
fn refusal(distribution: Distribution, arguments: [Word; 3]) -> Reason {
    let shown = distribution.parameters().iter().zip(arguments).map(|(&(name, ty), word)| match ty {
        TypeId::INT => format!("{name} = {}", word as i64),
        _ => format!("{name} = {}", f64::from_bits(word)),
    });
    let given = shown.collect::<Vec<_>>().join(", ");
    Reason::BadDistribution(format!("`{}` needs {}, but got {given}", distribution.name(), distribution.needs()))
}

#[cfg(test)]
mod tests {
    use super::elementary::exp;
    use super::*;
    use crate::statistics::Tally;

    fn words(distribution: Distribution, given: &[f64]) -> [Word; 3] {
        let mut arguments = [0; 3];
        for ((word, &(_, ty)), &number) in arguments.iter_mut().zip(distribution.parameters()).zip(given) {
            *word = if ty == TypeId::INT { number as Word } else { number.to_bits() };
        }
        arguments
    }

    /// `rand_distr` has the same algorithms, but with the C library's functions, so its last digits may differ.
    #[test]
    fn draws_take_the_same_words_as_those_of_rand_distr_and_agree_with_them() {
        use rand_distr::{Beta, Binomial, Exp1, Gamma, Geometric, Poisson, StandardNormal, Triangular};
        fn compare(distribution: Distribution, given: &[f64], peer: impl Fn(&mut Xoshiro256PlusPlus) -> f64) {
            let mut stream = Stream::new(1, 0, PathKey::default());
            let mut generator = stream.0.clone();
            for _ in 0..100_000 {
                let word = stream.draw(distribution, words(distribution, given)).unwrap();
                let expected = peer(&mut generator);
                let agrees = match distribution.result() {
                    TypeId::FLOAT => (f64::from_bits(word) - expected).abs() <= 1e-12 * expected.abs() + 1e-300,
                    _ => word as f64 == expected,
                };
                assert!(agrees && stream.0 == generator, "{distribution:?}{given:?}: {word:#x} and {expected}");
            }
        }
        compare(Distribution::Normal, &[0.0, 1.0], |it| it.sample(StandardNormal));
        compare(Distribution::Weibull, &[1.0, 1.0], |it| it.sample(Exp1));
        compare(Distribution::Triangular, &[1.0, 2.0, 5.0], |it| it.sample(Triangular::new(1.0, 5.0, 2.0).unwrap()));
        for a in [0.01, 0.5, 1.0, 1.1, 3.0, 500.0] {
            compare(Distribution::Gamma, &[a, 49.0], |it| it.sample(Gamma::new(a, 49.0).unwrap()));
            for b in [0.5, 1.0, 3.0] {
                compare(Distribution::Beta, &[a, b], |it| it.sample(Beta::new(a, b).unwrap()));
            }
        }
        for mean in [0.1, 11.9, 12.0, 30.0, 1e4, 1e15] {
            compare(Distribution::Poisson, &[mean], |it| it.sample(Poisson::new(mean).unwrap()));
        }
        for p in [0.0, 1e-17, 0.001, 0.3, 0.5, 0.9, 1.0] {
            for n in [0, 1, 19, 20, 100, 5000, 1_000_000_000] {
                compare(Distribution::Binomial, &[n as f64, p], |it| it.sample(Binomial::new(n, p).unwrap()) as f64);
            }
        }
        for p in [1e-12, 0.001, 0.3, 0.6, 0.7, 1.0] {
            compare(Distribution::Geometric, &[p], |it| it.sample(Geometric::new(p).unwrap()) as f64);
        }
    }

    #[test]
    fn draws_have_the_textbook_mean_and_variance() {
        let expected: [(Distribution, &[f64], f64, f64); 15] = [
            (Distribution::Uniform, &[2.0, 8.0], 5.0, 3.0),
            (Distribution::UniformInt, &[1.0, 6.0], 3.5, 35.0 / 12.0),
            (Distribution::Exponential, &[3.0], 3.0, 9.0),
            (Distribution::Normal, &[5.0, 2.0], 5.0, 4.0),
            (Distribution::Bernoulli, &[0.3], 0.3, 0.21),
            (Distribution::LogNormal, &[0.0, 0.5], exp(0.125), (exp(0.25) - 1.0) * exp(0.25)),
            (Distribution::Triangular, &[0.0, 1.0, 5.0], 2.0, 21.0 / 18.0),
            (Distribution::Gamma, &[2.0, 3.0], 6.0, 18.0),
            (Distribution::Erlang, &[4.0, 2.0], 2.0, 1.0),
            (Distribution::Beta, &[2.0, 3.0], 0.4, 0.04),
            (Distribution::Weibull, &[2.0, 1.0], 0.886_227, 0.214_602),
            (Distribution::Pareto, &[9.0, 8.0], 9.0, 9.0 / 7.0),
            (Distribution::Poisson, &[4.0], 4.0, 4.0),
            (Distribution::Binomial, &[10.0, 0.3], 3.0, 2.1),
            (Distribution::Geometric, &[0.25], 3.0, 12.0),
        ];
        for (distribution, given, mean, variance) in expected {
            let arguments = words(distribution, given);
            let mut stream = Stream::new(1, 0, PathKey::default());
            let mut tally = Tally::default();
            for _ in 0..200_000 {
                let word = stream.draw(distribution, arguments).unwrap();
                let is_float = distribution.result() == TypeId::FLOAT;
                tally.record(if is_float { f64::from_bits(word) } else { word as f64 }).unwrap();
            }
            assert!((tally.mean().unwrap() / mean - 1.0).abs() < 0.01, "{distribution:?}: {tally:?}");
            let measured = libm::pow(tally.standard_deviation().unwrap(), 2.0);
            assert!((measured / variance - 1.0).abs() < 0.04, "{distribution:?}: variance {measured}");
        }
    }

    #[test]
    fn no_argument_panics() {
        let numbers = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 0.0, 1e-320, 0.5, 1.0, 1e300];
        let words: Vec<Word> = numbers.iter().map(|number| number.to_bits()).chain([1, 1 << 53]).collect();
        let mut stream = Stream::new(1, 0, PathKey::default());
        for &distribution in Distribution::ALL {
            let pairs = words.iter().flat_map(|&a| words.iter().map(move |&b| [a, b, b]));
            let refused = pairs.filter(|&arguments| stream.draw(distribution, arguments).is_err()).count();
            assert!(0 < refused && refused < words.len().pow(2), "{distribution:?}");
        }
    }
}
