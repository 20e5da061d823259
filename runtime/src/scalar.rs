//! Every operation on numbers and times, stated once.
//!
//! The interpreter and the constant folder call [`ScalarOp::apply`]. Machine code has inline paths for the common
//! cases, and calls it for the rest.

use crate::fault::Reason;
use crate::time::{self, Resolution, as_delay};
use crate::types::TypeId;

/// A scalar as 64 bits: an integer or ticks in two's complement, or a float's bits.
pub type Word = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

trait Bits {
    fn from_word(word: Word) -> Self;
    fn to_word(self) -> Word;
}

impl Bits for i64 {
    fn from_word(word: Word) -> Self {
        word as i64
    }
    fn to_word(self) -> Word {
        self as Word
    }
}

impl Bits for f64 {
    fn from_word(word: Word) -> Self {
        f64::from_bits(word)
    }
    fn to_word(self) -> Word {
        self.to_bits()
    }
}

macro_rules! native {
    (FLOAT) => {
        f64
    };
    ($other:ident) => {
        i64
    };
}

macro_rules! scalar_ops {
    ($resolution:ident; $($op:ident($($argument:ident: $ty:ident),+) -> $result:ident = $value:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ScalarOp {
            $($op),+
        }

        impl ScalarOp {
            /// Every operation, each at the index of its discriminant.
            pub const ALL: &[ScalarOp] = &[$(ScalarOp::$op),+];

            /// The types of the operands and of the result.
            pub fn signature(self) -> (&'static [TypeId], TypeId) {
                match self {
                    $(ScalarOp::$op => (&[$(TypeId::$ty),+], TypeId::$result)),+
                }
            }

            /// An operation with one operand ignores the second word.
            #[inline]
            pub fn apply(self, operands: [Word; 2], $resolution: Resolution) -> Result<Word, Reason> {
                match self {
                    $(ScalarOp::$op => {
                        let [$($argument),+, ..] = operands;
                        $(let $argument = <native!($ty)>::from_word($argument);)+
                        let result: native!($result) = $value;
                        Ok(result.to_word())
                    })+
                }
            }
        }
    };
}

scalar_ops! {
    resolution;
    AddInt(a: INT, b: INT) -> INT = a.checked_add(b).ok_or(Reason::IntegerOverflow)?;
    // For the counters of lowered code, which no run lasts long enough to overflow.
    Successor(a: INT) -> INT = a.wrapping_add(1);
    SubtractInt(a: INT, b: INT) -> INT = a.checked_sub(b).ok_or(Reason::IntegerOverflow)?;
    MultiplyInt(a: INT, b: INT) -> INT = a.checked_mul(b).ok_or(Reason::IntegerOverflow)?;
    DivInt(a: INT, b: INT) -> INT = floor_divide(a, b)?;
    RemainderInt(a: INT, b: INT) -> INT = floor_remainder(a, b)?;
    NegateInt(a: INT) -> INT = a.checked_neg().ok_or(Reason::IntegerOverflow)?;
    AbsInt(a: INT) -> INT = a.checked_abs().ok_or(Reason::IntegerOverflow)?;
    MinInt(a: INT, b: INT) -> INT = a.min(b);
    MaxInt(a: INT, b: INT) -> INT = a.max(b);

    AddFloat(a: FLOAT, b: FLOAT) -> FLOAT = a + b;
    SubtractFloat(a: FLOAT, b: FLOAT) -> FLOAT = a - b;
    MultiplyFloat(a: FLOAT, b: FLOAT) -> FLOAT = a * b;
    DivideFloat(a: FLOAT, b: FLOAT) -> FLOAT = a / b;
    DivFloat(a: FLOAT, b: FLOAT) -> INT = if b == 0.0 { Err(Reason::DivisionByZero) } else { whole((a / b).floor()) }?;
    RemainderFloat(a: FLOAT, b: FLOAT) -> FLOAT = float_remainder(a, b);
    NegateFloat(a: FLOAT) -> FLOAT = -a;
    AbsFloat(a: FLOAT) -> FLOAT = a.abs();
    MinFloat(a: FLOAT, b: FLOAT) -> FLOAT = libm::fminimum(a, b);
    MaxFloat(a: FLOAT, b: FLOAT) -> FLOAT = libm::fmaximum(a, b);
    Sqrt(a: FLOAT) -> FLOAT = a.sqrt();
    // libm gives the same bits on every platform, which the system's library does not.
    Exp(a: FLOAT) -> FLOAT = libm::exp(a);
    Ln(a: FLOAT) -> FLOAT = libm::log(a);
    Pow(a: FLOAT, b: FLOAT) -> FLOAT = libm::pow(a, b);
    Sin(a: FLOAT) -> FLOAT = libm::sin(a);
    Cos(a: FLOAT) -> FLOAT = libm::cos(a);
    Floor(a: FLOAT) -> INT = whole(a.floor())?;
    Ceil(a: FLOAT) -> INT = whole(a.ceil())?;
    Round(a: FLOAT) -> INT = whole(a.round())?;

    IntToFloat(a: INT) -> FLOAT = a as f64;
    IntToTime(a: INT) -> TIME = resolution.ticks_of_int(a)?;
    FloatToTime(a: FLOAT) -> TIME = resolution.ticks_of_float(a)?;
    TimeToFloat(a: TIME) -> FLOAT = resolution.units(a)?;

    AddTime(a: TIME, b: TIME) -> TIME = time::add(a, b)?;
    SubtractTime(a: TIME, b: TIME) -> TIME = time::subtract(a, b)?;
    MultiplyTimeByInt(a: TIME, b: INT) -> TIME = time::multiply_by_int(a, b)?;
    MultiplyTimeByFloat(a: TIME, b: FLOAT) -> TIME = time::multiply(a, b)?;
    DivideTimeByInt(a: TIME, b: INT) -> TIME = time::divide_by_int(a, b)?;
    DivideTimeByFloat(a: TIME, b: FLOAT) -> TIME = time::divide(a, b)?;
    DivideTime(a: TIME, b: TIME) -> FLOAT = time::ratio(a, b)?;
    DivTime(a: TIME, b: TIME) -> INT = time::divide_whole(a, b)?.0;
    RemainderTime(a: TIME, b: TIME) -> TIME = time::divide_whole(a, b)?.1;
    NegateTime(a: TIME) -> TIME = time::subtract(0, a)?;
    AbsTime(a: TIME) -> TIME = a.saturating_abs();
    MinTime(a: TIME, b: TIME) -> TIME = a.min(b);
    MaxTime(a: TIME, b: TIME) -> TIME = a.max(b);

    // Each of these is the last operation of a delay. It differs from the one for times only in its fault.
    IntToDelay(a: INT) -> TIME = as_delay(resolution.ticks_of_int(a), || a as f64)?;
    FloatToDelay(a: FLOAT) -> TIME = as_delay(resolution.ticks_of_float(a), || a)?;
    NegateDelay(a: TIME) -> TIME = as_delay(time::subtract(0, a), || -resolution.rough_units(a))?;
    SubtractDelay(a: TIME, b: TIME) -> TIME =
        as_delay(time::subtract(a, b), || resolution.rough_units(a) - resolution.rough_units(b))?;
    MultiplyDelayByInt(a: TIME, b: INT) -> TIME =
        as_delay(time::multiply_by_int(a, b), || resolution.rough_units(a) * b as f64)?;
    MultiplyDelayByFloat(a: TIME, b: FLOAT) -> TIME = as_delay(time::multiply(a, b), || resolution.rough_units(a) * b)?;
    DivideDelayByInt(a: TIME, b: INT) -> TIME =
        as_delay(time::divide_by_int(a, b), || resolution.rough_units(a) / b as f64)?;
    DivideDelayByFloat(a: TIME, b: FLOAT) -> TIME = as_delay(time::divide(a, b), || resolution.rough_units(a) / b)?;
}

impl ScalarOp {
    /// The operations that can give a time too far below zero for the clock, each with its form for a delay.
    const DELAY_FORMS: [(ScalarOp, ScalarOp); 8] = [
        (ScalarOp::IntToTime, ScalarOp::IntToDelay),
        (ScalarOp::FloatToTime, ScalarOp::FloatToDelay),
        (ScalarOp::NegateTime, ScalarOp::NegateDelay),
        (ScalarOp::SubtractTime, ScalarOp::SubtractDelay),
        (ScalarOp::MultiplyTimeByInt, ScalarOp::MultiplyDelayByInt),
        (ScalarOp::MultiplyTimeByFloat, ScalarOp::MultiplyDelayByFloat),
        (ScalarOp::DivideTimeByInt, ScalarOp::DivideDelayByInt),
        (ScalarOp::DivideTimeByFloat, ScalarOp::DivideDelayByFloat),
    ];

    /// The operation to use where the result is a delay.
    pub fn for_delay(self) -> ScalarOp {
        Self::DELAY_FORMS.iter().find(|forms| forms.0 == self).map_or(self, |forms| forms.1)
    }

    /// Undoes [`Self::for_delay`], for code that cares only about results.
    pub fn general(self) -> ScalarOp {
        Self::DELAY_FORMS.iter().find(|forms| forms.1 == self).map_or(self, |forms| forms.0)
    }
}

pub(crate) fn floor_divide(dividend: i64, divisor: i64) -> Result<i64, Reason> {
    if divisor == 0 {
        return Err(Reason::DivisionByZero);
    }
    let quotient = dividend.checked_div(divisor).ok_or(Reason::IntegerOverflow)?;
    Ok(quotient - i64::from(dividend % divisor != 0 && (dividend < 0) != (divisor < 0)))
}

pub(crate) fn floor_remainder(dividend: i64, divisor: i64) -> Result<i64, Reason> {
    if divisor == 0 {
        return Err(Reason::DivisionByZero);
    }
    let remainder = dividend.wrapping_rem(divisor);
    Ok(if remainder != 0 && (remainder < 0) != (divisor < 0) { remainder + divisor } else { remainder })
}

fn float_remainder(dividend: f64, divisor: f64) -> f64 {
    let remainder = dividend % divisor;
    if remainder != 0.0 && (remainder < 0.0) != (divisor < 0.0) { remainder + divisor } else { remainder }
}

/// A float without a fraction, as an integer.
pub(crate) fn whole(number: f64) -> Result<i64, Reason> {
    const LIMIT: f64 = 9_223_372_036_854_775_808.0;
    if number.is_nan() {
        Err(Reason::NotANumber)
    } else if (-LIMIT..LIMIT).contains(&number) {
        Ok(number as i64)
    } else {
        Err(Reason::IntegerOverflow)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_toward_minus_infinity() {
        for (a, b, quotient, remainder) in [(7, 2, 3, 1), (-7, 2, -4, 1), (7, -2, -4, -1), (-7, -2, 3, -1)] {
            assert_eq!((floor_divide(a, b), floor_remainder(a, b)), (Ok(quotient), Ok(remainder)));
        }
        assert_eq!(floor_divide(i64::MIN, -1), Err(Reason::IntegerOverflow));
        assert_eq!(floor_remainder(i64::MIN, -1), Ok(0));
    }
}
