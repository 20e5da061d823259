//! Each distribution passes a test of goodness of fit against the `statrs` crate.

use super::IMPORTS;
use crate::sandbox::Sandbox;
use statrs::distribution::*;

const DRAWS: usize = 4000;

/// The probability of a number up to the given one.
type Cumulative = Box<dyn Fn(f64) -> f64>;

fn continuous(truth: impl ContinuousCDF<f64, f64> + 'static) -> Cumulative {
    Box::new(move |x| truth.cdf(x))
}

fn counting(truth: impl DiscreteCDF<u64, f64> + 'static) -> Cumulative {
    Box::new(move |x| if x < 0.0 { 0.0 } else { truth.cdf(x as u64) })
}

/// Each part is spread evenly from its first number to its second, and has the third as its weight.
fn mixture(parts: &'static [(f64, f64, f64)]) -> Cumulative {
    let total: f64 = parts.iter().map(|part| part.2).sum();
    let below = |x: f64, low: f64, high: f64| if x >= high { 1.0 } else { ((x - low) / (high - low)).max(0.0) };
    Box::new(move |x| parts.iter().map(|&(low, high, weight)| weight / total * below(x, low, high)).sum())
}

fn cases() -> Vec<(&'static str, Cumulative)> {
    let bell = Normal::new(1.0, 2.0).unwrap();
    vec![
        ("Constant(1.5)", mixture(&[(1.5, 1.5, 1.0)])),
        ("Uniform(-2, 5)", continuous(Uniform::new(-2.0, 5.0).unwrap())),
        ("Triangular(1, 2, 6)", continuous(Triangular::new(1.0, 6.0, 2.0).unwrap())),
        ("Exponential(6)", continuous(Exp::new(1.0 / 6.0).unwrap())),
        ("Erlang(3, 6)", continuous(Erlang::new(3, 0.5).unwrap())),
        ("Normal(1, 2)", continuous(bell)),
        ("TruncatedNormal(1, 2)", Box::new(move |x| ((bell.cdf(x) - bell.cdf(0.0)) / bell.sf(0.0)).max(0.0))),
        ("LogNormal(1, 0.5)", continuous(LogNormal::new(1.0, 0.5).unwrap())),
        ("Gamma(0.7, 4)", continuous(Gamma::new(0.7, 0.25).unwrap())),
        ("Weibull(1.5, 3)", continuous(Weibull::new(1.5, 3.0).unwrap())),
        ("Pareto(2.5, 4)", continuous(Pareto::new(4.0, 2.5).unwrap())),
        ("Beta(2, 5)", continuous(Beta::new(2.0, 5.0).unwrap())),
        ("UniformInt(-1, 1)", mixture(&[(-1.0, -1.0, 1.0), (0.0, 0.0, 1.0), (1.0, 1.0, 1.0)])),
        ("Bernoulli(0.3)", mixture(&[(0.0, 0.0, 0.7), (1.0, 1.0, 0.3)])),
        ("Binomial(12, 0.3)", counting(Binomial::new(0.3, 12).unwrap())),
        // statrs counts the success as well.
        ("Geometric(0.25)", Box::new(|x| counting(Geometric::new(0.25).unwrap())(x.floor() + 1.0))),
        ("Poisson(4)", counting(Poisson::new(4.0).unwrap())),
        ("Discrete([7, 2, 2.5])", mixture(&[(7.0, 7.0, 1.0), (2.0, 2.0, 1.0), (2.5, 2.5, 1.0)])),
        ("Discrete([7, 2, 3, 4], [1, 5, 0, 2])", mixture(&[(7.0, 7.0, 1.0), (2.0, 2.0, 5.0), (4.0, 4.0, 2.0)])),
        ("Histogram([0, 1, 1, 9])", mixture(&[(0.0, 1.0, 1.0), (1.0, 1.0, 1.0), (1.0, 9.0, 1.0)])),
        ("Histogram([0, 1, 3, 9], [3, 0, 1])", mixture(&[(0.0, 1.0, 3.0), (3.0, 9.0, 1.0)])),
    ]
}

/// Lists of draws from each case.
fn samples(draws: usize, engine: &str) -> Vec<Vec<f64>> {
    let all: Vec<_> = cases().into_iter().map(|(written, _)| written).collect();
    let sandbox = Sandbox::with_model(&format!(
        "{IMPORTS}component Top {{
           param all: list<Distribution> = [{}];
           out samples: list<float>;
           model {{ start {{ for d in all {{
             var drawn: list<float>;
             while drawn.len() < {draws} {{ drawn.push(draw(d)); }}
             emit samples(drawn);
           }} }} }}
         }}",
        all.join(", ")
    ));
    sandbox.json(&format!("run m.comp --trace t.jsonl --engine {engine}"));
    let samples = sandbox.json_lines("t.jsonl").into_iter().map(|mut event| event["value"].take());
    let samples: Vec<Vec<f64>> = samples.map(|sample| serde_json::from_value(sample).unwrap()).collect();
    assert_eq!(samples.len(), all.len());
    samples
}

/// Kolmogorov's statistic, which also compares the two sides of each jump.
fn distance(sample: &[f64], truth: &Cumulative) -> f64 {
    let mut sorted = sample.to_vec();
    sorted.sort_by(f64::total_cmp);
    let gap = |x: f64| (sorted.partition_point(|drawn| *drawn <= x) as f64 / sorted.len() as f64 - truth(x)).abs();
    sorted.chunk_by(f64::eq).map(|equal| gap(equal[0]).max(gap(equal[0].next_down()))).fold(0.0, f64::max)
}

#[test]
fn each_fits_and_would_not_if_it_were_a_fifth_wider() {
    // A sound sample passes this once in a thousand times.
    let critical = 1.95 / (DRAWS as f64).sqrt();
    for ((written, truth), sample) in cases().into_iter().zip(samples(DRAWS, "jit")) {
        assert!(distance(&sample, &truth) < critical, "{written}: {}", distance(&sample, &truth));
        let wider: Vec<f64> = sample.iter().map(|drawn| 1.2 * drawn).collect();
        assert!(distance(&wider, &truth) > critical, "{written} cannot be told from a wider one");
    }
}

#[test]
fn the_engines_draw_the_same_numbers() {
    assert_eq!(samples(20, "jit"), samples(20, "interpreter"));
}

#[test]
fn the_cases_cover_the_library() {
    let text = include_str!("../../../../std/src/random.comp");
    let names = text.lines().filter_map(|line| line.strip_prefix("type ")?.split(' ').next());
    let mut covered: Vec<_> = cases().into_iter().filter_map(|(written, _)| written.split('(').next()).collect();
    covered.dedup();
    assert_eq!(names.collect::<Vec<_>>(), covered);
}
