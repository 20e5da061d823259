//! Floats by their rank among all floats. Comparisons are exact; of a result, only bounds are known.

use crate::logic::Term;
use compsim_runtime::scalar::ScalarOp;

/// The rank of `inf`. Whatever lies further out is no number.
pub(crate) const INFINITE: i128 = f64::INFINITY.to_bits() as i128;
const ONE: i128 = 1.0_f64.to_bits() as i128;
/// Up to here, every integer is a float.
const EXACT: f64 = 9_007_199_254_740_992.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Float {
    pub rank: Term,
    pub known: Option<f64>,
    /// It is this quotient of two integers, of which the second is not negative.
    pub fraction: Option<(Term, Term)>,
    /// Whether it cannot be -0, which has the rank of 0 and yet divides differently.
    pub has_plain_zero: bool,
}

impl From<f64> for Float {
    fn from(number: f64) -> Float {
        let rank = i128::from(number.abs().to_bits()) * if number < 0.0 { -1 } else { 1 };
        let is_whole = number.fract() == 0.0 && number.abs() <= EXACT;
        Float {
            rank: rank.into(),
            known: Some(number),
            fraction: is_whole.then(|| ((number as i128).into(), 1.into())),
            has_plain_zero: number.to_bits() != (-0.0_f64).to_bits(),
        }
    }
}

pub(crate) fn float_of_rank(rank: i128) -> f64 {
    f64::from_bits(rank.unsigned_abs() as u64).copysign(rank as f64)
}

/// The number, of which it is known that it lies within the bounds if the condition holds.
pub(super) fn bounded(number: Term, condition: Term, low: impl Into<Term>, high: impl Into<Term>) -> Term {
    condition.choose(number.greater(low).lesser(high), number)
}

impl Float {
    pub fn ranked(rank: Term) -> Float {
        Float { rank, known: None, fraction: None, has_plain_zero: false }
    }

    pub fn of_integer(number: Term) -> Float {
        if let Some(number) = number.constant() {
            return (number as f64).into();
        }
        let magnitude = |number: Term| {
            number.equals(1).choose(ONE.into(), Term::apply("float", &[number]).greater(ONE + 1).lesser(INFINITE - 1))
        };
        let rank = number.at_least(1).choose(magnitude(number), number.equals(0).choose(0.into(), -magnitude(-number)));
        Float { rank, known: None, fraction: Some((number, 1.into())), has_plain_zero: true }
    }

    pub fn either(condition: Term, a: Float, b: Float) -> Float {
        let fraction = a.fraction.zip(b.fraction);
        Float {
            rank: condition.choose(a.rank, b.rank),
            known: a.known.filter(|known| b.known.map(f64::to_bits) == Some(known.to_bits())),
            fraction: fraction.map(|(a, b)| (condition.choose(a.0, b.0), condition.choose(a.1, b.1))),
            has_plain_zero: a.has_plain_zero && b.has_plain_zero,
        }
    }

    pub fn integer(self) -> Option<Term> {
        self.fraction.filter(|(_, below)| below.constant() == Some(1)).map(|(above, _)| above)
    }

    pub fn is_number(self) -> Term {
        self.rank.within(-INFINITE, INFINITE)
    }

    pub fn is_finite(self) -> Term {
        self.rank.within(1 - INFINITE, INFINITE - 1)
    }

    pub fn is_not_negative(self) -> Term {
        self.rank.within(0, INFINITE)
    }

    pub fn at_most(self, other: Float) -> Term {
        match self.integer().zip(other.integer()) {
            Some((a, b)) => a.at_most(b),
            None => self.is_number() & other.is_number() & self.rank.at_most(other.rank),
        }
    }

    /// The result of an operation from floats to a float. With one operand, both are that. `turn` has the
    /// variables of the loops around it.
    pub fn compute(op: ScalarOp, a: Float, b: Float, turn: &[Term]) -> Option<Float> {
        use ScalarOp::*;
        let integers = a.integer().zip(b.integer());
        let x = a.rank;
        let y = b.rank;
        let positive = a.is_not_negative() & b.is_not_negative();
        let finite = a.is_finite() & b.is_finite();
        let numbers = a.is_number() & b.is_number();
        let some = |name| Term::apply(name, &[x, y]);
        let unrelated = || Term::unknown_in(turn);
        let rank = match op {
            AddFloat | SubtractFloat | MultiplyFloat if let Some((a, b)) = integers => {
                let exact = Float::of_integer(match op {
                    AddFloat => a + b,
                    SubtractFloat => a - b,
                    _ => a * b,
                });
                return Some(Float { has_plain_zero: false, ..exact });
            }
            AddFloat => bounded(bounded(some("add"), finite, -INFINITE, INFINITE), positive, x.greater(y), INFINITE),
            SubtractFloat => {
                let difference = bounded(some("subtract"), finite, -INFINITE, INFINITE);
                bounded(difference, positive & b.is_finite() & y.at_most(x), (x - y).lesser(1), x)
            }
            MultiplyFloat => {
                let is_defined = positive & (finite | (x.at_least(1) & y.at_least(1)));
                let at_least = |own: Term, factor: Term| factor.at_least(ONE).choose(own, 0.into());
                let at_most = |own: Term, factor: Term| factor.at_most(ONE).choose(own, INFINITE.into());
                let low = at_least(x, y).greater(at_least(y, x));
                let high = at_most(x, y).lesser(at_most(y, x));
                bounded(bounded(some("multiply"), finite, -INFINITE, INFINITE), is_defined, low, high)
            }
            DivideFloat => {
                let has_sign = y.at_least(1) | (x.at_least(1) & Term::truth(b.has_plain_zero));
                let high = y.at_least(ONE).choose(x, INFINITE.into());
                let high = a.at_most(b).choose(high.lesser(ONE), high);
                let quotient = bounded(some("divide"), finite & !y.equals(0), -INFINITE, INFINITE);
                // Where the sign of a zero decides, ranks do not, and the result could be either.
                let quotient = (y.equals(0) & !has_sign).choose(unrelated(), quotient);
                let rank = bounded(quotient, positive & has_sign & (a.is_finite() | b.is_finite()), 0, high);
                let fraction = integers.map(|(a, b)| (b.at_least(0).choose(a, -a), b.greater(-b)));
                return Some(Float { fraction, ..Float::ranked(rank) });
            }
            NegateFloat => -x,
            AbsFloat => return Some(Float { has_plain_zero: true, ..Float::ranked(x.greater(-x)) }),
            MinFloat => numbers.choose(x.lesser(y), (INFINITE + 1).into()),
            MaxFloat => numbers.choose(x.greater(y), (INFINITE + 1).into()),
            Sqrt => bounded(some("sqrt"), positive, x.lesser(ONE), x.greater(ONE)),
            Exp => bounded(some("exp"), numbers, 0, INFINITE),
            Sin => bounded(some("sin"), finite, -ONE, ONE),
            Cos => bounded(some("cos"), finite, -ONE, ONE),
            Ln => some("ln"),
            RemainderFloat => some("modulo"),
            Pow => bounded(x.equals(0).choose(unrelated(), some("pow")), numbers & x.at_least(1), 0, INFINITE),
            _ => return None,
        };
        Some(Float::ranked(rank))
    }
}
