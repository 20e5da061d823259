//! Time as whole ticks.
//!
//! Besides `INFINITY` there is `FAR`: a finite time that is too late for the clock. Sums and products saturate to it
//! and it stays what it is, so that a heavy-tailed delay does no harm until a run would have to reach it.

use crate::fault::Reason;

pub type Ticks = i64;

pub const INFINITY: Ticks = i64::MAX;
pub const FAR: Ticks = i64::MAX - 1;

/// Ticks per unit of time; at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resolution(pub i64);

impl Default for Resolution {
    fn default() -> Self {
        Resolution(1_000_000_000)
    }
}

impl Resolution {
    pub fn ticks_of_int(self, units: i64) -> Result<Ticks, Reason> {
        saturate(i128::from(units) * i128::from(self.0))
    }

    pub fn ticks_of_float(self, units: f64) -> Result<Ticks, Reason> {
        if units == f64::INFINITY { Ok(INFINITY) } else { round(units * self.0 as f64) }
    }

    /// The ticks in a whole number of nanoseconds, where a unit is a second.
    pub fn ticks_of_nanoseconds(self, nanoseconds: i128) -> Result<Ticks, Reason> {
        saturate(divide_rounding(nanoseconds.saturating_mul(i128::from(self.0)), 1_000_000_000))
    }

    pub fn units(self, ticks: Ticks) -> Result<f64, Reason> {
        Ok(as_float(ticks)? / self.0 as f64)
    }

    /// A number of units in decimal. It is exact when the resolution is a power of ten.
    pub fn show(self, ticks: Ticks) -> String {
        if ticks == INFINITY {
            return "inf".to_owned();
        }
        let digits = self.0.ilog10();
        if 10_i64.pow(digits) != self.0 {
            return (ticks as f64 / self.0 as f64).to_string();
        }
        let sign = if ticks < 0 { "-" } else { "" };
        let whole = ticks.unsigned_abs() / self.0 as u64;
        let part = ticks.unsigned_abs() % self.0 as u64;
        let text = format!("{sign}{whole}.{part:0width$}", width = digits as usize);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }

    /// Like [`Self::units`], but only roughly, since it also takes a time that is too late for the clock.
    pub fn rough_units(self, ticks: Ticks) -> f64 {
        self.units(ticks).unwrap_or(ticks as f64 / self.0 as f64)
    }

    /// The time at which `delay`, counted from `now`, ends.
    pub fn deadline(self, now: Ticks, delay: Ticks) -> Result<Ticks, Reason> {
        if delay < 0 { Err(Reason::NegativeDelay(self.show(delay))) } else { add(now, delay) }
    }
}

/// A delay that is too far below zero for the clock is above all negative, and no other resolution would help.
pub fn as_delay(ticks: Result<Ticks, Reason>, units: impl FnOnce() -> f64) -> Result<Ticks, Reason> {
    ticks.map_err(|reason| match (reason, units()) {
        (Reason::TimeOverflow, units) if units < 0.0 => Reason::NegativeDelay(format!("{units:e}")),
        (reason, _) => reason,
    })
}

fn saturate(ticks: i128) -> Result<Ticks, Reason> {
    if ticks <= -i128::from(FAR) { Err(Reason::TimeOverflow) } else { Ok(ticks.min(i128::from(FAR)) as i64) }
}

/// Rounds to the nearest tick, and halves away from zero.
fn round(ticks: f64) -> Result<Ticks, Reason> {
    if ticks.is_nan() { Err(Reason::NotANumber) } else { saturate(ticks.round() as i128) }
}

fn divide_rounding(dividend: i128, divisor: i128) -> i128 {
    let rounds_away = 2 * (dividend % divisor).abs() >= divisor.abs();
    dividend / divisor + if rounds_away { dividend.signum() * divisor.signum() } else { 0 }
}

fn as_float(ticks: Ticks) -> Result<f64, Reason> {
    match ticks {
        INFINITY => Ok(f64::INFINITY),
        FAR => Err(Reason::TimeOverflow),
        _ => Ok(ticks as f64),
    }
}

pub fn add(left: Ticks, right: Ticks) -> Result<Ticks, Reason> {
    if left.max(right) >= FAR { Ok(left.max(right)) } else { saturate(i128::from(left) + i128::from(right)) }
}

pub fn subtract(left: Ticks, right: Ticks) -> Result<Ticks, Reason> {
    match (left, right) {
        (INFINITY, INFINITY) => Err(Reason::NotANumber),
        (INFINITY, _) => Ok(INFINITY),
        (_, FAR | INFINITY) => Err(Reason::TimeOverflow),
        (FAR, _) => Ok(FAR),
        _ => saturate(i128::from(left) - i128::from(right)),
    }
}

pub fn multiply_by_int(time: Ticks, factor: i64) -> Result<Ticks, Reason> {
    if time >= FAR { multiply(time, factor as f64) } else { saturate(i128::from(time) * i128::from(factor)) }
}

pub fn multiply(time: Ticks, factor: f64) -> Result<Ticks, Reason> {
    if time == FAR && factor > 0.0 && factor.is_finite() {
        return Ok(FAR);
    }
    let product = as_float(time)? * factor;
    if product == f64::INFINITY { Ok(INFINITY) } else { round(product) }
}

pub fn divide_by_int(time: Ticks, divisor: i64) -> Result<Ticks, Reason> {
    if time >= FAR || divisor == 0 {
        return divide(time, divisor as f64);
    }
    saturate(divide_rounding(i128::from(time), i128::from(divisor)))
}

pub fn divide(time: Ticks, divisor: f64) -> Result<Ticks, Reason> {
    if time == FAR {
        return multiply(FAR, 1.0 / divisor);
    }
    let quotient = as_float(time)? / divisor;
    if quotient == f64::INFINITY { Ok(INFINITY) } else { round(quotient) }
}

pub fn ratio(left: Ticks, right: Ticks) -> Result<f64, Reason> {
    Ok(as_float(left)? / as_float(right)?)
}

/// The quotient, rounded toward minus infinity, and what remains.
pub fn divide_whole(left: Ticks, right: Ticks) -> Result<(i64, Ticks), Reason> {
    match (left, right) {
        (_, 0) => Err(Reason::DivisionByZero),
        (INFINITY, _) => Err(Reason::NotANumber),
        (FAR, _) => Err(Reason::TimeOverflow),
        (..0, FAR | INFINITY) => Ok((-1, right)),
        _ => Ok((crate::scalar::floor_divide(left, right)?, crate::scalar::floor_remainder(left, right)?)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tenths_add_up() {
        let ticks = |units| Resolution::default().ticks_of_float(units).unwrap();
        assert_eq!(add(ticks(0.1), ticks(0.2)), Ok(ticks(0.3)));
    }

    #[test]
    fn times_print_exactly() {
        let show = |ticks| Resolution::default().show(ticks);
        assert_eq!([show(0), show(10_000_000_000), show(-1_500_000_000)], ["0", "10", "-1.5"]);
        assert_eq!(show(9_000_000_000_000_000_001), "9000000000.000000001");
        assert_eq!(Resolution(1).show(100), "100");
        assert_eq!(Resolution(4).show(1), "0.25");
    }

    #[test]
    fn a_time_beyond_the_clock_stays_there() {
        let far = Resolution::default().ticks_of_float(1e300).unwrap();
        assert_eq!(far, FAR);
        assert_eq!([add(far, -5), subtract(far, 5), multiply(far, 0.5), divide_by_int(far, 2)], [const { Ok(FAR) }; 4]);
        assert_eq!(add(far, INFINITY), Ok(INFINITY));
        assert_eq!(Resolution::default().units(far), Err(Reason::TimeOverflow));
    }

    #[test]
    fn halves_round_away_from_zero() {
        assert_eq!([divide_by_int(5, 2), divide_by_int(-5, 2), divide_by_int(4, -3)], [Ok(3), Ok(-3), Ok(-1)]);
        assert_eq!(Resolution(1).ticks_of_float(2.5), Ok(3));
    }
}
