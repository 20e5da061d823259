//! The elementary functions from which draws are made.
//!
//! They are correctly rounded, so each argument has exactly one right result, whatever the processor or the C library.
//! The methods of `f64` call the C library, whose last bit depends on both.

pub(super) use pxfm::{f_exp as exp, f_log as ln, f_pow as pow};

/// A power by repeated squaring, whose roundings are the same everywhere. Those of `f64::powi` are not specified.
pub(super) fn pow_by_squaring(mut base: f64, mut exponent: u64) -> f64 {
    let mut power = 1.0;
    while exponent > 0 {
        if exponent % 2 == 1 {
            power *= base;
        }
        base *= base;
        exponent /= 2;
    }
    power
}
