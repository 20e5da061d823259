//! A mean over independent replications, with Student's interval.

use crate::figures::figure;
use statrs::distribution::{ContinuousCDF, StudentsT};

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

/// The 97.5% point of Student's distribution.
fn t_quantile(freedom: f64) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    // From here on the first terms of Fisher's expansion are exact to nine digits, and the library's search is not.
    if freedom >= 2000.0 {
        let first = (NORMAL.powi(3) + NORMAL) / 4.0;
        let second = (5.0 * NORMAL.powi(5) + 16.0 * NORMAL.powi(3) + 3.0 * NORMAL) / 96.0;
        return NORMAL + (first + second / freedom) / freedom;
    }
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(0.975))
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
    fn an_interval_takes_two_values_and_survives_a_large_offset() {
        assert_eq!(Estimate::of([]), Estimate { replications: 0, mean: None, half_width: None });
        assert_eq!(Estimate::of([3.0]), Estimate { replications: 1, mean: Some(3.0), half_width: None });
        let estimate = Estimate::of([1.0, 2.0, 3.0].map(|value| value + 1e12));
        assert!((estimate.half_width.unwrap() - 4.302_653 / 3f64.sqrt()).abs() < 1e-6);
    }
}
