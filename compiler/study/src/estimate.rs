//! A mean over independent replications, with Student's interval.

use crate::figures::figure;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// Those that had a value.
    pub replications: u64,
    pub mean: Option<f64>,
    /// Of the 95% interval. It takes two replications.
    pub half_width: Option<f64>,
}

impl Estimate {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Estimate {
        let mut count = 0.0;
        let mut mean = 0.0;
        let mut spread = 0.0;
        for value in values {
            count += 1.0;
            let distance = value - mean;
            mean += distance / count;
            spread += distance * (value - mean);
        }
        let half_width = (count > 1.0).then(|| t_quantile(count - 1.0) * (spread / (count - 1.0) / count).sqrt());
        Estimate {
            replications: count as u64,
            mean: Some(mean).filter(|mean| count > 0.0 && mean.is_finite()),
            half_width: half_width.filter(|width| width.is_finite()),
        }
    }

    pub fn interval(&self) -> Option<[f64; 2]> {
        self.mean.zip(self.half_width).map(|(mean, half_width)| [mean - half_width, mean + half_width])
    }

    /// The half-width as a share of the mean.
    pub fn precision(&self) -> Option<f64> {
        self.mean.zip(self.half_width).map(|(mean, width)| if width == 0.0 { 0.0 } else { width / mean.abs() })
    }

    pub fn excludes_zero(&self) -> bool {
        self.interval().is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }

    /// The mean, the half-width and the interval, for a person. What does not exist is empty.
    pub fn cells(&self) -> [String; 3] {
        [
            self.mean.map(figure),
            self.half_width.map(|width| format!("± {}", figure(width))),
            self.interval().map(|[low, high]| format!("{} to {}", figure(low), figure(high))),
        ]
        .map(Option::unwrap_or_default)
    }
}

/// The 97.5% points of Student's distribution for 1 to 1,999 degrees of freedom, as statrs 0.19 finds them.
///
/// They are a table because that search calls the C library, whose last digits differ from one system to another.
static T_QUANTILES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    include_str!("student.txt").split_whitespace().map(|text| text.parse().expect("the table holds numbers")).collect()
});

/// The 97.5% point of Student's distribution, for a whole number of degrees of freedom from 1 on.
fn t_quantile(freedom: f64) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    const SQUARE: f64 = NORMAL * NORMAL;
    const CUBE: f64 = NORMAL * SQUARE;
    // Beyond the table, the first terms of Fisher's expansion are exact to nine digits.
    T_QUANTILES.get(freedom as usize - 1).copied().unwrap_or_else(|| {
        let first = (CUBE + NORMAL) / 4.0;
        let second = (5.0 * (NORMAL * (SQUARE * SQUARE)) + 16.0 * CUBE + 3.0 * NORMAL) / 96.0;
        NORMAL + (first + second / freedom) / freedom
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let table = [(1.0, 12.7062), (2.0, 4.3027), (9.0, 2.2622), (30.0, 2.0423), (1000.0, 1.9623), (1e7, 1.96)];
        for (freedom, expected) in table {
            assert!((t_quantile(freedom) - expected).abs() < 5e-5, "{freedom}: {}", t_quantile(freedom));
        }
        assert!((1..2100).all(|freedom| t_quantile(f64::from(freedom)) > t_quantile(f64::from(freedom + 1))));
    }

    #[test]
    fn every_quantile_agrees_with_statrs() {
        use statrs::distribution::{ContinuousCDF, StudentsT};
        for freedom in (1..2100).map(f64::from) {
            let below = StudentsT::new(0.0, 1.0, freedom).unwrap().cdf(t_quantile(freedom));
            assert!((below - 0.975).abs() < 1e-9, "{freedom}: {below}");
        }
    }

    #[test]
    fn an_interval_takes_two_values_and_survives_a_large_offset() {
        assert_eq!(Estimate::of([]), Estimate { replications: 0, mean: None, half_width: None });
        assert_eq!(Estimate::of([3.0]), Estimate { replications: 1, mean: Some(3.0), half_width: None });
        let estimate = Estimate::of([1.0, 2.0, 3.0].map(|value| value + 1e12));
        assert!((estimate.half_width.unwrap() - 4.302_653 / 3f64.sqrt()).abs() < 1e-6);
    }
}
