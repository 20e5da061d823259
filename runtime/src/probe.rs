//! What probes make of their samples. Each takes the same memory however long the run is.

use crate::statistics::{Level, Tally};
use crate::time::{Resolution, Ticks};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Measure {
    Count,
    /// The count for each unit of time.
    Rate,
    /// The mean over the samples.
    Tally,
    /// The mean over time, where each sample holds until the next.
    Level,
    Quantiles(Vec<f64>),
    Histogram {
        low: f64,
        high: f64,
        bins: usize,
    },
    /// The means of this many equal stretches of the run, its warm-up included.
    Series(usize),
}

/// What a probe's samples are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// Events that carry no number.
    Occurrences,
    /// Events that do, or the values of a tally.
    Values,
    /// What is added to a counter.
    Increments,
    /// A variable or a level. Its values weigh by the time that they are held.
    Held,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// One for each of the measure's [figures](Measure::figures).
    Figure(Option<f64>),
    /// The stretches of a series, or the share of each bin between that of all below them and that of all above.
    Cells(Vec<Option<f64>>),
}

/// A weight, and the sum of the values times their weights.
#[derive(Clone, Copy, Default)]
struct Weighted(f64, f64);

impl Weighted {
    fn add(&mut self, value: f64, weight: f64) {
        *self = Weighted(self.0 + weight, self.1 + value * weight);
    }

    fn mean(self) -> Option<f64> {
        (self.0 > 0.0).then(|| self.1 / self.0)
    }
}

#[derive(Clone)]
pub struct Probe {
    measures: Vec<Measure>,
    nature: Nature,
    /// The end of the warm-up, and that of the run, which a series needs to be finite.
    warmup: Ticks,
    until: Ticks,
    is_warm: bool,
    count: f64,
    tally: Tally,
    level: Level,
    /// The last sample and its time.
    last: Option<(f64, Ticks)>,
    /// Values that agree in their first ten bits share an entry, so a quantile is within a thousandth.
    sketch: BTreeMap<i64, (Weighted, f64)>,
    /// For each measure: the bins of a histogram, or the stretches of a series.
    cells: Vec<Vec<Weighted>>,
}

impl Nature {
    /// For a probe that names none.
    pub fn usual_measures(self) -> Vec<Measure> {
        match self {
            Nature::Occurrences | Nature::Increments => vec![Measure::Count, Measure::Rate],
            Nature::Values => vec![Measure::Count, Measure::Rate, Measure::Tally],
            Nature::Held => vec![Measure::Level],
        }
    }
}

impl Measure {
    /// The names of the figures that it gives.
    pub fn figures(&self) -> Vec<String> {
        match self {
            Measure::Count => vec!["count".to_owned()],
            Measure::Rate => vec!["rate".to_owned()],
            Measure::Tally => vec!["tally".to_owned()],
            Measure::Level => vec!["level".to_owned()],
            Measure::Quantiles(shares) => {
                shares.iter().map(|share| format!("p{}", (share * 1e8).round() / 1e6)).collect()
            }
            Measure::Histogram { .. } | Measure::Series(_) => Vec::new(),
        }
    }

    pub fn needs_numbers(&self) -> bool {
        !matches!(self, Measure::Count | Measure::Rate | Measure::Series(_))
    }
}

impl Probe {
    pub fn new(measures: &[Measure], nature: Nature, warmup: Ticks, until: Ticks) -> Self {
        let cells = measures.iter().map(|measure| match *measure {
            Measure::Histogram { bins, .. } => vec![Weighted::default(); bins + 2],
            Measure::Series(points) => vec![Weighted::default(); points],
            _ => Vec::new(),
        });
        let (count, tally, level, last, sketch) = Default::default();
        Probe {
            measures: measures.to_vec(),
            nature,
            warmup,
            until,
            is_warm: warmup == 0,
            count,
            tally,
            level,
            last,
            sketch,
            cells: cells.collect(),
        }
    }

    /// A NaN is no sample.
    pub fn sample(&mut self, now: Ticks, value: f64) {
        let is_unchanged = self.nature == Nature::Held && self.last.is_some_and(|(last, _)| last == value);
        if value.is_nan() || is_unchanged {
            return;
        }
        self.pass_time(now);
        let is_first = self.last.is_none();
        let amount = if self.nature == Nature::Increments { value } else { 1.0 };
        self.last = Some((value, now));
        _ = self.level.set(now, value);
        if self.is_warm {
            // The value that a variable starts with is no change.
            self.count += if is_first && self.nature == Nature::Held { 0.0 } else { amount };
            _ = self.tally.record(value);
        }
        if self.nature == Nature::Held {
            return;
        } else if self.is_warm {
            self.weigh(value, 1.0);
        }
        for (measure, cells) in self.measures.iter().zip(&mut self.cells) {
            if let Measure::Series(points) = *measure {
                // Like the run itself, a stretch includes its end.
                let stretch = i128::from((now - 1).max(0)) * points as i128 / i128::from(self.until.max(1));
                cells[(stretch as usize).min(points - 1)]
                    .add(if self.nature == Nature::Values { value } else { amount }, 1.0);
            }
        }
    }

    fn pass_time(&mut self, now: Ticks) {
        if !self.is_warm && now > self.warmup {
            self.is_warm = true;
            self.level.restart(self.warmup);
        }
        let Some((value, since)) = self.last.filter(|&(_, since)| self.nature == Nature::Held && since < now) else {
            return;
        };
        if now > self.warmup {
            self.weigh(value, (now - since.max(self.warmup)) as f64);
        }
        for (measure, cells) in self.measures.iter().zip(&mut self.cells) {
            let Measure::Series(points) = *measure else { continue };
            let [from, to] = [since, now].map(|time| time as f64 * points as f64 / self.until as f64);
            for (index, cell) in cells.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize) {
                cell.add(value, to.min(index as f64 + 1.0) - from.max(index as f64));
            }
        }
    }

    fn weigh(&mut self, value: f64, weight: f64) {
        let mut has_quantiles = false;
        for (measure, cells) in self.measures.iter().zip(&mut self.cells) {
            has_quantiles |= matches!(measure, Measure::Quantiles(_));
            if let Measure::Histogram { low, high, bins } = *measure {
                let bin = ((value - low) * bins as f64 / (high - low)).floor() + 1.0;
                cells[(bin as usize).min(bins + 1)].0 += weight;
            }
        }
        if has_quantiles {
            let size = (value.abs().to_bits() >> 42) as i64;
            // Distances from the entry's first value keep it exact for as long as it is the only one.
            let (distances, first) =
                self.sketch.entry(if value < 0.0 { -size } else { size }).or_insert((Weighted::default(), value));
            distances.add(if value == *first { 0.0 } else { value - *first }, weight);
        }
    }

    /// The least value with at least this share of the weight at or below it.
    fn quantile(&self, share: f64) -> Option<f64> {
        let mut left = share * self.sketch.values().map(|(entry, _)| entry.0).sum::<f64>() * (1.0 - 1e-12);
        let (distances, first) = self.sketch.values().find(|(entry, _)| {
            left -= entry.0;
            left <= 0.0
        })?;
        Some(first + distances.mean()?)
    }

    /// What each measure gives, in their order, for a run that has ended at this time.
    pub fn finish(mut self, end: Ticks, resolution: Resolution) -> Vec<Reading> {
        self.pass_time(end);
        let units = |ticks: Ticks| ticks as f64 / resolution.0 as f64;
        let mut readings = Vec::new();
        for (measure, cells) in self.measures.iter().zip(&self.cells) {
            let figures = match *measure {
                Measure::Count => vec![Some(self.count)],
                Measure::Rate => vec![(end > self.warmup).then(|| self.count / units(end - self.warmup))],
                Measure::Tally => vec![self.tally.mean()],
                Measure::Level => vec![self.level.summary([self.warmup, end]).mean],
                Measure::Quantiles(ref shares) => shares.iter().map(|&share| self.quantile(share)).collect(),
                Measure::Histogram { .. } => {
                    let total = cells.iter().map(|cell| cell.0).sum::<f64>();
                    readings
                        .push(Reading::Cells(cells.iter().map(|cell| (total > 0.0).then(|| cell.0 / total)).collect()));
                    continue;
                }
                Measure::Series(points) => {
                    let step = units(self.until) / points as f64;
                    let values = cells.iter().enumerate().map(|(index, cell)| match self.nature {
                        Nature::Values | Nature::Held => cell.mean(),
                        Nature::Occurrences | Nature::Increments => {
                            // A run that ends early has seen only a part of its last stretch.
                            let is_whole = end as i128 * points as i128 >= self.until as i128 * (index as i128 + 1);
                            let seen = if is_whole { step } else { units(end) - index as f64 * step };
                            (seen > 0.0).then(|| cell.1 / seen)
                        }
                    });
                    readings.push(Reading::Cells(values.collect()));
                    continue;
                }
            };
            readings.extend(figures.into_iter().map(Reading::Figure));
        }
        readings
    }
}
