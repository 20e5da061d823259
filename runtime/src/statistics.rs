//! Counters, tallies and levels. Each is plain words that start as zeros, so compiled models hold them in their state.

use crate::fault::Reason;
use crate::time::Ticks;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatisticKind {
    Counter,
    Tally,
    Level,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Counter(i64),
    Tally(Tally),
    Level(Level),
}

impl Statistic {
    pub fn new(kind: StatisticKind) -> Statistic {
        match kind {
            StatisticKind::Counter => Statistic::Counter(0),
            StatisticKind::Tally => Statistic::Tally(Tally::default()),
            StatisticKind::Level => Statistic::Level(Level::default()),
        }
    }

    /// Forgets all up to a time, which is not before its last change. A level keeps its value.
    pub fn restart(&mut self, time: Ticks) {
        match self {
            Statistic::Level(level) => level.restart(time),
            _ => *self = Statistic::new(self.kind()),
        }
    }

    fn kind(&self) -> StatisticKind {
        match self {
            Statistic::Counter(_) => StatisticKind::Counter,
            Statistic::Tally(_) => StatisticKind::Tally,
            Statistic::Level(_) => StatisticKind::Level,
        }
    }
}

/// A list of statistics in which each takes only the room of its kind. A large network has millions of counters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    kinds: Vec<StatisticKind>,
    counters: Vec<i64>,
    tallies: Vec<Tally>,
    levels: Vec<Level>,
}

impl Statistics {
    pub fn iter(&self) -> impl Iterator<Item = Statistic> {
        let mut counters = self.counters.iter();
        let mut tallies = self.tallies.iter();
        let mut levels = self.levels.iter();
        self.kinds.iter().map_while(move |kind| match kind {
            StatisticKind::Counter => counters.next().copied().map(Statistic::Counter),
            StatisticKind::Tally => tallies.next().copied().map(Statistic::Tally),
            StatisticKind::Level => levels.next().copied().map(Statistic::Level),
        })
    }

    fn push(&mut self, statistic: Statistic) {
        match statistic {
            Statistic::Counter(count) => self.counters.push(count),
            Statistic::Tally(tally) => self.tallies.push(tally),
            Statistic::Level(level) => self.levels.push(level),
        }
        self.kinds.push(statistic.kind());
    }
}

impl Extend<Statistic> for Statistics {
    fn extend<I: IntoIterator<Item = Statistic>>(&mut self, statistics: I) {
        statistics.into_iter().for_each(|statistic| self.push(statistic));
    }
}

impl FromIterator<Statistic> for Statistics {
    fn from_iter<I: IntoIterator<Item = Statistic>>(statistics: I) -> Statistics {
        let mut all = Statistics::default();
        all.extend(statistics);
        all
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Tally {
    count: i64,
    /// The first value. Summing distances from it keeps the variance accurate without a division per value.
    shift: f64,
    sum: f64,
    sum_of_squares: f64,
    min: f64,
    max: f64,
}

/// Where machine code finds the fields, in bytes.
pub mod offsets {
    use super::{Level, Tally};
    use std::mem::offset_of;

    pub const COUNT: i32 = offset_of!(Tally, count) as i32;
    pub const SHIFT: i32 = offset_of!(Tally, shift) as i32;
    pub const SUM: i32 = offset_of!(Tally, sum) as i32;
    pub const SUM_OF_SQUARES: i32 = offset_of!(Tally, sum_of_squares) as i32;
    pub const TALLY_RANGE: [i32; 2] = [offset_of!(Tally, min) as i32, offset_of!(Tally, max) as i32];

    pub const VALUE: i32 = offset_of!(Level, value) as i32;
    pub const SINCE: i32 = offset_of!(Level, since) as i32;
    pub const AREA: i32 = offset_of!(Level, area) as i32;
    pub const LEVEL_RANGE: [i32; 2] = [offset_of!(Level, min) as i32, offset_of!(Level, max) as i32];
}

impl Tally {
    #[inline]
    pub fn record(&mut self, value: f64) -> Result<(), Reason> {
        if value.is_nan() {
            return Err(Reason::NotANumber);
        }
        if self.count == 0 {
            (self.min, self.max) = (value, value);
            self.shift = if value.is_finite() { value } else { 0.0 };
        }
        let distance = value - self.shift;
        self.count += 1;
        self.sum += distance;
        self.sum_of_squares += distance * distance;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        Ok(())
    }

    pub fn count(&self) -> i64 {
        self.count
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.shift + self.sum / self.count as f64)
    }

    /// The sample standard deviation.
    pub fn standard_deviation(&self) -> Option<f64> {
        let count = self.count as f64;
        let variance = (self.sum_of_squares - self.sum * self.sum / count) / (count - 1.0);
        (self.count > 1 && !variance.is_nan()).then(|| variance.max(0.0).sqrt())
    }

    pub fn range(&self) -> Option<(f64, f64)> {
        (self.count > 0).then_some((self.min, self.max))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Level {
    value: f64,
    /// When the value was last set. While this is zero, no value has been held for any time.
    since: Ticks,
    area: f64,
    min: f64,
    max: f64,
}

/// A level over a whole run. A run that took no time has no mean and no range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelSummary {
    pub mean: Option<f64>,
    pub range: Option<(f64, f64)>,
    pub last: f64,
}

impl Level {
    #[inline]
    pub fn set(&mut self, now: Ticks, value: f64) -> Result<(), Reason> {
        if value.is_nan() {
            return Err(Reason::NotANumber);
        }
        self.hold_until(now);
        self.value = value;
        Ok(())
    }

    #[inline]
    fn hold_until(&mut self, now: Ticks) {
        if now > self.since {
            let is_first = self.since == 0;
            self.min = if is_first || self.value < self.min { self.value } else { self.min };
            self.max = if is_first || self.value > self.max { self.value } else { self.max };
            self.area += self.value * (now - self.since) as f64;
            self.since = now;
        }
    }

    pub fn restart(&mut self, time: Ticks) {
        *self = Level { value: self.value, since: time, area: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY };
    }

    /// The start is 0, or the time of its restart.
    pub fn summary(mut self, [start, end]: [Ticks; 2]) -> LevelSummary {
        self.hold_until(end);
        let has_lasted = self.since > start;
        LevelSummary {
            mean: has_lasted.then(|| self.area / (self.since - start) as f64),
            range: has_lasted.then_some((self.min, self.max)),
            last: self.value,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tally_keeps_its_accuracy_far_from_zero() {
        let mut tally = Tally::default();
        for value in [4.0, 7.0, 13.0, 16.0] {
            tally.record(1e12 + value).unwrap();
        }
        assert_eq!(tally.mean(), Some(1e12 + 10.0));
        assert_eq!(tally.standard_deviation(), Some(30_f64.sqrt()));
    }

    #[test]
    fn a_value_held_for_no_time_is_no_extreme() {
        let mut level = Level::default();
        for (now, value) in [(0, 2.0), (10, 99.0), (10, 4.0), (20, -1.0)] {
            level.set(now, value).unwrap();
        }
        assert_eq!(level.summary([0, 20]), LevelSummary { mean: Some(3.0), range: Some((2.0, 4.0)), last: -1.0 });
    }
}
