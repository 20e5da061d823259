//! Removing loop variables: whether some turn of the loops meets a condition, and how many do.
//!
//! The solver gives up on most quantifiers, and cannot count at all. Every rule here is exact and splits only into
//! cases that exclude each other, so the same rules answer both questions.

use super::oracle::Oracle;
use super::term::{Node, Term, all};
use std::ops::RangeInclusive;

/// How many rules one elimination may apply.
const FUEL: usize = 400;
const FEW: i128 = 16;

struct Elimination<'a, 's> {
    oracle: &'a mut Oracle<'s>,
    is_counting: bool,
    fuel: usize,
}

impl Oracle<'_> {
    /// A formula without these free variables that, given the facts, holds if the condition does for some values.
    pub fn exists(&mut self, facts: Term, variables: &[Term], condition: Term) -> Term {
        let mut elimination = Elimination { oracle: self, is_counting: false, fuel: FUEL };
        elimination.run(facts, variables, condition).unwrap_or_else(|| condition.quantified(variables))
    }

    /// How many values of the variables meet the condition, given the facts.
    pub fn count(&mut self, facts: Term, variables: &[Term], condition: Term) -> Option<Term> {
        Elimination { oracle: self, is_counting: true, fuel: FUEL }.run(facts, variables, condition)
    }
}

/// `(factor, rest)` if the number is `factor * variable + rest`, and neither hides the variable.
fn linear_in(number: Term, variable: Term) -> Option<(Term, Term)> {
    let (factor, rest) = number.split(variable);
    (!factor.mentions(&[variable]) && !rest.mentions(&[variable])).then_some((factor, rest))
}

fn without(variables: &[Term], gone: Term) -> Vec<Term> {
    variables.iter().copied().filter(|variable| *variable != gone).collect()
}

/// Each way to read an equation as `factor * variable + rest = 0`.
fn equations(conjuncts: &[Term], variables: &[Term]) -> Vec<(Term, i128, Term)> {
    let mut found = Vec::new();
    for conjunct in conjuncts {
        let Node::IsZero(number) = *conjunct.node() else { continue };
        for &variable in variables {
            if let Some((factor, rest)) = linear_in(number, variable)
                && let Some(factor) = factor.constant().filter(|factor| *factor != 0)
            {
                found.push((variable, factor, rest));
            }
        }
    }
    found
}

/// The variable and its values, if constants leave it only a few, as they do a remainder.
fn few_values(variable: Term, conjuncts: &[Term]) -> Option<(Term, RangeInclusive<i128>)> {
    let offsets = |sign: i128| {
        conjuncts.iter().filter_map(move |conjunct| match *conjunct.node() {
            Node::AtLeastZero(number) => (number - variable * sign).constant(),
            _ => None,
        })
    };
    let least = -offsets(1).min()?;
    let most = offsets(-1).min()?;
    (most - least < FEW).then_some((variable, least..=most))
}

impl Elimination<'_, '_> {
    fn run(&mut self, facts: Term, variables: &[Term], condition: Term) -> Option<Term> {
        if condition.is(false) {
            return Some(if self.is_counting { 0.into() } else { condition });
        }
        let (inner, outer): (Vec<Term>, Vec<Term>) =
            condition.conjuncts().into_iter().partition(|conjunct| conjunct.mentions(variables));
        let outer = all(outer);
        let result = if inner.is_empty() && !self.is_counting {
            Term::truth(true)
        } else if variables.is_empty() {
            1.into()
        } else {
            self.fuel = self.fuel.checked_sub(1)?;
            let is_counting = self.is_counting;
            let left = || (!is_counting).then(|| all(inner.clone()).quantified(variables));
            self.step(facts & outer, variables, &inner).or_else(left)?
        };
        Some(if self.is_counting { outer.choose(result, 0.into()) } else { outer & result })
    }

    fn cases(&mut self, facts: Term, variables: &[Term], [first, second]: [Term; 2]) -> Option<Term> {
        let first = self.run(facts, variables, first)?;
        let second = self.run(facts, variables, second)?;
        Some(if self.is_counting { first + second } else { first | second })
    }

    fn step(&mut self, facts: Term, variables: &[Term], conjuncts: &[Term]) -> Option<Term> {
        let condition = all(conjuncts.iter().copied());
        let equations = equations(conjuncts, variables);
        let solvable = |(_, factor, rest): &&(Term, i128, Term)| factor.abs() == 1 || !rest.mentions(variables);
        if let Some(&(variable, factor, rest)) = equations.iter().filter(solvable).min_by_key(|found| found.1.abs()) {
            let value = (rest * -factor.signum()).quotient(factor.abs().into());
            return self.run(facts, &without(variables, variable), condition.replace([(variable, value)]));
        }
        // What hides a variable in an equation comes first, since solving that saves all further cases.
        let mut ordered = conjuncts.to_vec();
        ordered.sort_by_key(|conjunct| !matches!(*conjunct.node(), Node::IsZero(_)));
        let numeric = |conjunct: &&Term| matches!(*conjunct.node(), Node::IsZero(_) | Node::AtLeastZero(_));
        let hiding = ordered.iter().filter(numeric).flat_map(|conjunct| conjunct.subterms().into_iter().rev());
        for term in hiding.filter(|term| term.mentions(variables)) {
            match *term.node() {
                Node::Choice(test, then, otherwise) => {
                    let case = |test: Term, value: Term| {
                        test & condition.replace([(term, value)]).replace([(test, Term::truth(true))])
                    };
                    return self.cases(facts, variables, [case(test, then), case(!test, otherwise)]);
                }
                Node::Quotient(a, b) | Node::Remainder(a, b)
                    if !b.mentions(variables) && self.oracle.proves(facts & condition, b.at_least(1)) =>
                {
                    let quotient = Term::variable();
                    let remainder = Term::variable();
                    let named = [(Node::Quotient(a, b).term(), quotient), (Node::Remainder(a, b).term(), remainder)];
                    let meaning = a.equals(b * quotient + remainder) & remainder.within(0, b - 1);
                    let variables = [variables, &[quotient, remainder]].concat();
                    return self.run(facts, &variables, condition.replace(named) & meaning);
                }
                _ => {}
            }
        }
        for &conjunct in conjuncts {
            let Node::Not(denied) = *conjunct.node() else { continue };
            let cases = match &*denied.node() {
                Node::IsZero(number) => [number.at_least(1), number.at_most(-1)],
                Node::All(terms) => [!terms[0], terms[0] & !all(terms[1..].iter().copied())],
                _ => continue,
            };
            let others = all(without(conjuncts, conjunct));
            return self.cases(facts, variables, cases.map(|case| case & others));
        }
        let removed = variables.iter().rev().find_map(|&variable| self.interval(facts, variables, variable, conjuncts));
        removed.or_else(|| {
            let (variable, mut values) = variables.iter().find_map(|&variable| few_values(variable, conjuncts))?;
            let none = self.run(facts, variables, Term::truth(false))?;
            values.try_fold(none, |sum, value| {
                let case = self.run(facts, variables, condition & variable.equals(value))?;
                Some(if self.is_counting { sum + case } else { sum | case })
            })
        })
    }

    /// Removes a variable that only has bounds.
    fn interval(&mut self, facts: Term, variables: &[Term], variable: Term, conjuncts: &[Term]) -> Option<Term> {
        let mut lows = Vec::new();
        let mut highs = Vec::new();
        let rest = without(variables, variable);
        let given = facts & all(conjuncts.iter().copied());
        let (own, mut others): (Vec<Term>, Vec<Term>) = conjuncts.iter().partition(|term| term.mentions(&[variable]));
        for conjunct in own {
            let numbers = match *conjunct.node() {
                Node::AtLeastZero(number) => vec![number],
                Node::IsZero(number) => vec![number, -number],
                _ => return None,
            };
            for number in numbers {
                let (factor, offset) = linear_in(number, variable)?;
                let is_unit = factor.constant().is_some_and(|factor| factor.abs() == 1);
                if number.mentions(&rest) && (self.is_counting || !is_unit) {
                    return None;
                } else if self.oracle.proves(given, factor.at_least(1)) {
                    others.push(factor.at_least(1));
                    lows.push(-offset.quotient(factor));
                } else if self.oracle.proves(given, factor.at_most(-1)) {
                    others.push(factor.at_most(-1));
                    highs.push(offset.quotient(-factor));
                } else {
                    return None;
                }
            }
        }
        if self.is_counting {
            let low = lows.into_iter().reduce(Term::greater)?;
            let high = highs.into_iter().reduce(Term::lesser)?;
            let length = high - low + 1;
            let length = if self.oracle.proves(facts, length.at_least(0)) { length } else { length.greater(0) };
            return Some(length * self.run(facts, &rest, all(others))?);
        }
        let gaps = lows.iter().flat_map(|low| highs.iter().map(|high| low.at_most(*high)));
        self.run(facts, &rest, all(gaps.chain(others)))
    }
}
