//! Integer terms, kept as polynomials so that equal sums look alike and a variable can be solved for.

use super::term::{Node, Term};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

/// Beyond these, a sum or a product is left as an unknown function of its operands.
const LARGEST: u128 = 1 << 120;
const MOST_MONOMIALS: usize = 256;
const HIGHEST_DEGREE: usize = 8;

pub(super) const POWER: &str = "power";

impl From<i128> for Term {
    fn from(number: i128) -> Term {
        Node::Sum(Vec::new(), number).term()
    }
}

/// `None` stands for the factor 1.
type Monomial = (Option<Term>, i128);

fn polynomial(monomials: impl IntoIterator<Item = Monomial>) -> Option<Term> {
    let mut sums: BTreeMap<Option<Term>, i128> = BTreeMap::new();
    for (term, factor) in monomials {
        let sum = sums.entry(term).or_default();
        *sum = sum.checked_add(factor).filter(|sum| sum.unsigned_abs() <= LARGEST)?;
    }
    let constant = sums.remove(&None).unwrap_or(0);
    let multiples: Vec<_> = sums
        .into_iter()
        .filter(|(_, factor)| *factor != 0)
        .filter_map(|(term, factor)| Some((term?, factor)))
        .collect();
    Some(if let ([(only, 1)], 0) = (&multiples[..], constant) { *only } else { Node::Sum(multiples, constant).term() })
}

fn factors(term: Option<Term>) -> Vec<Term> {
    term.map_or(
        Vec::new(),
        |term| if let Node::Product(factors) = &*term.node() { factors.clone() } else { vec![term] },
    )
}

fn product(mut factors: Vec<Term>) -> Option<Term> {
    factors.sort();
    if factors.len() > 1 { Some(Node::Product(factors).term()) } else { factors.pop() }
}

impl Term {
    pub fn constant(self) -> Option<i128> {
        if let Node::Sum(multiples, constant) = &*self.node() {
            multiples.is_empty().then_some(*constant)
        } else {
            None
        }
    }

    pub(super) fn monomials(self) -> Vec<Monomial> {
        match &*self.node() {
            Node::Sum(multiples, constant) => {
                let constant = (*constant != 0).then_some((None, *constant));
                multiples.iter().map(|(term, factor)| (Some(*term), *factor)).chain(constant).collect()
            }
            _ => vec![(Some(self), 1)],
        }
    }

    /// `(times, rest)` such that it is `times * divisor + rest`, with all that is plainly a multiple in the first.
    pub(super) fn split(self, divisor: Term) -> (Term, Term) {
        let mut times = Vec::new();
        let mut rest = Vec::new();
        let [(atom, scale)] = divisor.monomials()[..] else { return (0.into(), self) };
        for (term, factor) in self.monomials() {
            let mut left = factors(term);
            let mut take = |wanted: Term| left.iter().position(|found| *found == wanted).map(|at| left.remove(at));
            match factors(atom).into_iter().all(|wanted| take(wanted).is_some()) && factor % scale == 0 {
                true => times.push((product(left), factor / scale)),
                false => rest.push((term, factor)),
            }
        }
        polynomial(times).zip(polynomial(rest)).unwrap_or((0.into(), self))
    }

    /// The parts of a sum that mention the variables, and the others.
    pub fn separate(self, variables: &[Term]) -> (Term, Term) {
        let inner = self.monomials().into_iter().filter(|(term, _)| term.is_some_and(|term| term.mentions(variables)));
        let inner = polynomial(inner).unwrap_or(self);
        (inner, self - inner)
    }

    /// Rounds down. The divisor must be positive wherever the result matters.
    pub fn quotient(self, divisor: Term) -> Term {
        let (times, rest) = self.split(divisor);
        match (rest.constant(), divisor.constant()) {
            (Some(0), _) | (_, Some(..=0)) => times,
            (Some(a), Some(b)) => times + a.div_euclid(b),
            _ => times + Node::Quotient(rest, divisor).term(),
        }
    }

    /// The divisor must be positive wherever the result matters.
    pub fn remainder(self, divisor: Term) -> Term {
        let rest = self.split(divisor).1;
        match (rest.constant(), divisor.constant()) {
            (Some(0), _) | (_, Some(..=0)) => 0.into(),
            (Some(a), Some(b)) => a.rem_euclid(b).into(),
            _ => Node::Remainder(rest, divisor).term(),
        }
    }

    /// `base` to this power, or 1 if that is negative. The base is at least 2.
    pub fn power_of(self, base: i128) -> Term {
        let known = self.constant().and_then(|exponent| base.checked_pow(exponent.max(0).try_into().ok()?));
        known
            .filter(|it| it.unsigned_abs() <= LARGEST)
            .map_or_else(|| Term::apply(POWER, &[base.into(), self]), Term::from)
    }

    pub fn at_least(self, other: impl Into<Term>) -> Term {
        let difference = self - other;
        difference.constant().map_or_else(|| Node::AtLeastZero(difference).term(), |number| Term::truth(number >= 0))
    }

    /// The number of which this condition says that it is not negative.
    pub fn slack(self) -> Option<Term> {
        if let Node::AtLeastZero(number) = *self.node() { Some(number) } else { None }
    }

    pub fn at_most(self, other: impl Into<Term>) -> Term {
        other.into().at_least(self)
    }

    pub fn within(self, low: impl Into<Term>, high: impl Into<Term>) -> Term {
        self.at_least(low) & self.at_most(high)
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        let difference = self - other;
        match difference.constant() {
            Some(number) => Term::truth(number == 0),
            None if difference.monomials()[0].1 < 0 => Node::IsZero(-difference).term(),
            None => Node::IsZero(difference).term(),
        }
    }

    pub fn lesser(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_most(other).choose(self, other)
    }

    pub fn greater(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_least(other).choose(self, other)
    }
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Term;

    fn add(self, other: T) -> Term {
        let other = other.into();
        polynomial([self.monomials(), other.monomials()].concat()).unwrap_or_else(|| Term::apply("sum", &[self, other]))
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Term;

    fn sub(self, other: T) -> Term {
        self.add(-other.into())
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        self * -1
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Term;

    fn mul(self, other: T) -> Term {
        let other = other.into();
        let left = self.monomials();
        let right = other.monomials();
        let times = |(a, x): Monomial, (b, y): Monomial| {
            let joined = [factors(a), factors(b)].concat();
            x.checked_mul(y).filter(|_| joined.len() <= HIGHEST_DEGREE).map(|factor| (product(joined), factor))
        };
        let pairs = left.iter().flat_map(|a| right.iter().map(|b| times(*a, *b)));
        let is_small = left.len().min(right.len()) <= 1 || left.len() * right.len() <= MOST_MONOMIALS;
        let monomials: Option<Vec<Monomial>> = if is_small { pairs.collect() } else { None };
        monomials.and_then(polynomial).unwrap_or_else(|| Term::apply("product", &[self, other]))
    }
}
