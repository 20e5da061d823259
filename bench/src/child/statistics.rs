//! The figures that compsim keeps, under its keys.

use serde_json::{Value, json};

#[derive(Clone, Copy, Default)]
pub struct Tally {
    count: u64,
    sum: f64,
    squares: f64,
    range: Range,
}

#[derive(Clone, Copy, Default)]
pub struct Level {
    value: f64,
    since: f64,
    area: f64,
    range: Range,
}

#[derive(Clone, Copy)]
struct Range {
    min: f64,
    max: f64,
}

impl Tally {
    #[inline]
    pub fn record(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.squares += value * value;
        self.range.include(value);
    }

    pub fn figures(self) -> Value {
        let count = self.count as f64;
        let mean = self.sum / self.count as f64;
        let stddev = ((self.squares - self.sum * mean) / (count - 1.0)).sqrt();
        json!({"count": self.count, "mean": mean, "stddev": stddev, "min": self.range.min, "max": self.range.max})
    }
}

impl Level {
    #[inline]
    pub fn set(&mut self, now: f64, value: f64) {
        if now > self.since {
            self.area += self.value * (now - self.since);
            self.range.include(self.value);
            self.since = now;
        }
        self.value = value;
    }

    pub fn figures(mut self, end: f64) -> Value {
        self.set(end, self.value);
        json!({"mean": self.area / end, "min": self.range.min, "max": self.range.max, "last": self.value})
    }
}

impl Range {
    /// `f64::min` would pay for handling NaN.
    #[inline]
    fn include(&mut self, value: f64) {
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }
}

impl Default for Range {
    fn default() -> Range {
        Range { min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}
