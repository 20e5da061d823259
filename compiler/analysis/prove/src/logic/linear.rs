//! A linear formula that follows from one with products. The solver always decides it, and for the rows and columns of
//! a grid that is enough.

use super::arithmetic::POWER;
use super::term::{Node, Term, all};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// How many multiples of one number are compared with each other.
const MOST_MULTIPLES: usize = 16;

/// The formula with what relates the powers in it to each other.
pub(super) fn with_powers(formula: Term) -> Term {
    let power = |term: Term| match &*term.node() {
        Node::Apply(POWER, operands) => Some((term, operands[0], operands[1].greater(0))),
        _ => None,
    };
    let powers: Vec<_> = formula.subterms().into_iter().filter_map(power).take(MOST_MULTIPLES).collect();
    let mut lemmas = vec![formula];
    for &(value, base, exponent) in &powers {
        lemmas.push(value.at_least(exponent + 1));
        let others = powers.iter().filter(|(other, of, _)| *of == base && *other != value).map(|it| (it.0, it.2));
        for (lower, below) in others.chain([(1.into(), 0.into())]) {
            lemmas.push(!exponent.equals(below) | value.equals(lower));
            lemmas.push(!exponent.equals(below + 1) | value.equals(lower * base));
            lemmas.push(exponent.at_most(below + 1) | value.at_least(lower * base * base));
        }
    }
    all(lemmas)
}

/// Products and divisions by variables become unknown functions, with what is known of their order.
pub(super) fn weakened(formula: Term) -> Term {
    let mut multiples = BTreeMap::<Term, BTreeSet<Term>>::new();
    let mut lemmas = vec![formula];
    for term in formula.subterms() {
        match &*term.node() {
            Node::Product(factors) => {
                factors.iter().for_each(|&base| _ = multiples.entry(base).or_default().insert(term.split(base).0))
            }
            &(Node::Quotient(a, b) | Node::Remainder(a, b)) if b.constant().is_none() => {
                let quotient = a.quotient(b);
                let remainder = a.remainder(b);
                lemmas.push(b.at_most(0) | (a.equals(b * quotient + remainder) & remainder.within(0, b - 1)));
                multiples.entry(b).or_default().insert(quotient);
            }
            _ => {}
        }
    }
    for (base, counts) in multiples {
        let counts: Vec<Term> = counts.into_iter().take(MOST_MULTIPLES).chain([0.into()]).collect();
        for (index, &a) in counts.iter().enumerate() {
            for &b in &counts[..index] {
                let steps = a - b;
                let gap = a * base - b * base;
                lemmas.extend((-1..=1).map(|step| !steps.equals(step) | gap.equals(base * step)));
                lemmas.push(base.at_most(-1) | steps.at_most(1) | gap.at_least(base * 2));
                lemmas.push(base.at_most(-1) | steps.at_least(-1) | gap.at_most(base * -2));
            }
        }
    }
    all(lemmas).rewrite(&mut FxHashMap::default(), &|term| match &*term.node() {
        Node::Product(factors) => Term::apply("times", factors),
        &Node::Quotient(a, b) if b.constant().is_none() => Term::apply("quotient", &[a, b]),
        &Node::Remainder(a, b) if b.constant().is_none() => Term::apply("remainder", &[a, b]),
        _ => term,
    })
}
