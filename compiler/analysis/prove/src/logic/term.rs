//! Terms and formulas. Equal ones are stored once, so comparing is cheap and sharing keeps inlined functions small.

use super::arithmetic::POWER;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, Not};
use std::rc::Rc;

/// An integer or a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(pub(super) usize);

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Variable(usize),
    /// Sorted multiples of terms that are no sums, and a constant.
    Sum(Vec<(Term, i128)>, i128),
    Product(Vec<Term>),
    /// These two count only where the divisor is positive.
    Quotient(Term, Term),
    Remainder(Term, Term),
    Choice(Term, Term, Term),
    /// A function of which nothing is known. What holds for all functions holds for the one that is meant.
    Apply(&'static str, Vec<Term>),
    AtLeastZero(Term),
    IsZero(Term),
    Not(Term),
    All(Vec<Term>),
    Exists(Vec<Term>, Term),
}

thread_local! {
    /// Each node with its free variables. A table that is passed around would rule out operators on terms.
    static TABLE: RefCell<IndexMap<Rc<Node>, Rc<[Term]>, FxBuildHasher>> = RefCell::default();
}

impl Node {
    pub fn children(&self) -> Vec<Term> {
        match self {
            Node::Variable(_) => Vec::new(),
            Node::Sum(multiples, _) => multiples.iter().map(|(term, _)| *term).collect(),
            Node::Product(terms) | Node::Apply(_, terms) | Node::All(terms) => terms.clone(),
            Node::Quotient(a, b) | Node::Remainder(a, b) => vec![*a, *b],
            Node::Choice(condition, a, b) => vec![*condition, *a, *b],
            Node::AtLeastZero(term) | Node::IsZero(term) | Node::Not(term) | Node::Exists(_, term) => vec![*term],
        }
    }

    pub fn term(self) -> Term {
        if let Some(index) = TABLE.with_borrow(|table| table.get_index_of(&self)) {
            return Term(index);
        }
        let term = Term(TABLE.with_borrow(IndexMap::len));
        let mut free: Vec<Term> = self.children().iter().flat_map(|child| child.variables().to_vec()).collect();
        match &self {
            Node::Variable(_) => free.push(term),
            Node::Exists(bound, _) => free.retain(|variable| !bound.contains(variable)),
            _ => {}
        }
        free.sort();
        free.dedup();
        TABLE.with_borrow_mut(|table| table.insert(Rc::new(self), free.into()));
        term
    }
}

impl Term {
    pub fn variable() -> Term {
        Node::Variable(TABLE.with_borrow(IndexMap::len)).term()
    }

    pub fn apply(function: &'static str, arguments: &[Term]) -> Term {
        Node::Apply(function, arguments.to_vec()).term()
    }

    /// A number that may differ for each value of the variables.
    pub fn unknown_in(variables: &[Term]) -> Term {
        Term::apply("unknown", &[&[Term::variable()], variables].concat())
    }

    pub fn truth(value: bool) -> Term {
        let truth = Node::All(Vec::new()).term();
        if value { truth } else { Node::Not(truth).term() }
    }

    pub fn is(self, value: bool) -> bool {
        self == Term::truth(value)
    }

    pub(super) fn node(self) -> Rc<Node> {
        TABLE.with_borrow(|table| table.keys()[self.0].clone())
    }

    pub(super) fn variables(self) -> Rc<[Term]> {
        TABLE.with_borrow(|table| table[self.0].clone())
    }

    pub fn mentions(self, variables: &[Term]) -> bool {
        self.variables().iter().any(|variable| variables.contains(variable))
    }

    /// Whether all its variables were made before this one.
    pub fn was_known_before(self, variable: Term) -> bool {
        self.variables().iter().all(|own| *own < variable)
    }

    pub(super) fn conjuncts(self) -> Vec<Term> {
        if let Node::All(terms) = &*self.node() { terms.clone() } else { vec![self] }
    }

    /// One of two integers, by this condition.
    pub fn choose(self, then: Term, otherwise: Term) -> Term {
        match self {
            _ if self.is(true) || then == otherwise => then,
            _ if self.is(false) => otherwise,
            _ => Node::Choice(self, then, otherwise).term(),
        }
    }

    /// Each term in it once, after its operands. What stands under a quantifier is left out.
    pub(super) fn subterms(self) -> Vec<Term> {
        let mut seen = FxHashSet::from_iter([self]);
        let mut pending = vec![self];
        while let Some(node) = pending.pop().map(Term::node) {
            if !matches!(*node, Node::Exists(..)) {
                pending.extend(node.children().into_iter().filter(|child| seen.insert(*child)));
            }
        }
        let mut terms: Vec<Term> = seen.into_iter().collect();
        terms.sort();
        terms
    }

    pub fn replace(self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Term {
        self.rewrite(&mut pairs.into_iter().collect(), &|term| term)
    }

    /// Builds it anew from the leaves up, passing each new term through `finish`.
    pub(super) fn rewrite(self, done: &mut FxHashMap<Term, Term>, finish: &dyn Fn(Term) -> Term) -> Term {
        if let Some(result) = done.get(&self) {
            return *result;
        }
        let node = self.node();
        let old = node.children();
        let new: Vec<Term> = old.iter().map(|child| child.rewrite(done, finish)).collect();
        let result = finish(match &*node {
            _ if new == old => self,
            Node::Variable(_) => self,
            Node::Sum(multiples, constant) => {
                multiples.iter().zip(new).fold(Term::from(*constant), |sum, ((_, factor), term)| sum + term * *factor)
            }
            Node::Product(_) => new.into_iter().fold(Term::from(1), |product, factor| product * factor),
            Node::Quotient(..) => new[0].quotient(new[1]),
            Node::Remainder(..) => new[0].remainder(new[1]),
            Node::Choice(..) => new[0].choose(new[1], new[2]),
            Node::Apply(POWER, _) if let Some(base) = new[0].constant() => new[1].power_of(base),
            Node::Apply(function, _) => Term::apply(function, &new),
            Node::AtLeastZero(_) => new[0].at_least(0),
            Node::IsZero(_) => new[0].equals(0),
            Node::Not(_) => !new[0],
            Node::All(_) => all(new),
            Node::Exists(bound, _) => new[0].quantified(bound),
        });
        done.insert(self, result);
        result
    }

    pub(super) fn quantified(self, variables: &[Term]) -> Term {
        if self.mentions(variables) { Node::Exists(variables.to_vec(), self).term() } else { self }
    }
}

pub(crate) fn all(conditions: impl IntoIterator<Item = Term>) -> Term {
    let mut terms: Vec<Term> = conditions.into_iter().flat_map(Term::conjuncts).collect();
    terms.sort();
    terms.dedup();
    let is_denied = |term: &Term| (!*term).conjuncts().iter().all(|part| terms.binary_search(part).is_ok());
    match terms[..] {
        _ if terms.iter().any(is_denied) => Term::truth(false),
        [only] => only,
        _ => Node::All(terms).term(),
    }
}

pub(crate) fn any(conditions: impl IntoIterator<Item = Term>) -> Term {
    !all(conditions.into_iter().map(Not::not))
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        match *self.node() {
            Node::Not(inner) => inner,
            Node::AtLeastZero(number) => number.at_most(-1),
            _ => Node::Not(self).term(),
        }
    }
}

impl BitAnd for Term {
    type Output = Term;

    fn bitand(self, other: Term) -> Term {
        all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;

    fn bitor(self, other: Term) -> Term {
        any([self, other])
    }
}
