//! Components that contain themselves, by induction.
//!
//! One instance stands for all levels. What is assumed of it starts as every simple guess that holds on entry, and
//! shrinks until each level passes all of it on to the next. Then some quantity must fall from level to level.

use super::instance::{Instance, Outside, has_role, is_required};
use super::overrides::Active;
use crate::evaluate::{Settings, Value, bounds, is_between};
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::types::{Reference, Type};
use compsim_check::{Location, signature};

/// Any bound will do to show that a falling quantity cannot fall for ever.
const FLOOR: i128 = -(1 << 64);
/// Only so many quantities are compared with each other.
const MOST_RELATED: usize = 8;

pub(crate) struct Level {
    reference: Reference,
    hypothesis: Option<Hypothesis>,
}

struct Hypothesis {
    entry: Instance,
    /// They stand for the integer parameters and the sizes of ports.
    variables: Vec<Term>,
    guesses: Vec<Guess>,
    descents: Vec<Descent>,
    circuit: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Guess {
    Holds(Term),
    /// This parameter keeps the value that it has on entry.
    Unchanged(usize),
    /// All positions of this port up to its size lead to some part, in this case on entry.
    Live(usize, Term),
}

/// A step to the next level.
struct Descent {
    facts: Term,
    quantities: Vec<Term>,
    location: Location,
}

impl Level {
    pub(super) fn plain(reference: &Reference) -> Level {
        Level { reference: reference.clone(), hypothesis: None }
    }
}

impl Prover<'_, '_> {
    /// The instance's circuit, if it is one of a component that is being examined further up.
    pub(super) fn recur(&mut self, instance: &Instance) -> Option<usize> {
        // An override that is still to apply further down makes this level differ from the others.
        instance.overrides.is_empty().then_some(())?;
        let is_own = |level: &Level| level.reference == instance.reference;
        if let Some(level) = self.levels.iter().rposition(|level| is_own(level) && level.hypothesis.is_some()) {
            let mut hypothesis = self.levels[level].hypothesis.take()?;
            self.test_guesses(&mut hypothesis, instance);
            let facts = instance.facts;
            let quantities = self.quantities(instance);
            hypothesis.descents.push(Descent { facts, quantities, location: instance.origin });
            return Some(self.levels[level].hypothesis.insert(hypothesis).circuit);
        }
        let is_repeated = self.levels.iter().rev().take_while(|level| level.hypothesis.is_none()).any(is_own);
        is_repeated.then(|| self.induct(instance))
    }

    fn parameter_types(&self, reference: &Reference) -> Vec<Type> {
        let parameters = signature(self.db, reference.item).value.parameters.iter();
        parameters.map(|parameter| parameter.ty.substitute(&reference.arguments)).collect()
    }

    fn quantities(&self, Instance { reference, settings, .. }: &Instance) -> Vec<Term> {
        let parameters = self.parameter_types(reference).into_iter().zip(&settings.parameters);
        let integers = parameters.filter(|(ty, _)| matches!(ty, Type::Int(..))).map(|(_, value)| value.whole());
        integers.chain(settings.sizes.iter().copied()).collect()
    }

    fn test_guesses(&mut self, hypothesis: &mut Hypothesis, instance: &Instance) {
        let values: Vec<_> = hypothesis.variables.iter().copied().zip(self.quantities(instance)).collect();
        let Instance { facts, settings, outside, .. } = instance;
        let entry = &hypothesis.entry.settings;
        hypothesis.guesses.retain(|guess| match *guess {
            Guess::Holds(claim) => self.oracle.proves(*facts, claim.replace(values.iter().copied())),
            Guess::Unchanged(index) => settings.parameters[index].is_same(&entry.parameters[index]),
            Guess::Live(port, case) => {
                let Outside { position, live, .. } = outside[port];
                self.oracle.proves(*facts & case, !position.within(1, settings.sizes[port]) | live)
            }
        });
    }

    /// Always, and each value of a parameter that selects a variant.
    fn cases(&mut self, Instance { reference, settings, .. }: &Instance) -> Vec<Term> {
        let mut cases = vec![Term::truth(true)];
        for (ty, value) in self.parameter_types(reference).iter().zip(&settings.parameters) {
            match ty {
                Type::Bool => cases.extend([value.truth(), !value.truth()]),
                Type::Enum(ty) => cases.extend(ty.labels.iter().map(|label| value.whole().equals(self.text(label)))),
                _ => {}
            }
        }
        cases
    }

    fn induct(&mut self, entry: &Instance) -> usize {
        let at_entry = self.quantities(entry);
        let variables: Vec<Term> = at_entry.iter().map(|_| Term::variable()).collect();
        let mut claims = Vec::new();
        for (index, (&it, &first)) in variables.iter().zip(&at_entry).enumerate() {
            claims.extend([it.at_least(0), it.at_least(1), it.at_least(2), it.at_most(first), it.at_least(first)]);
            claims.push((it - first).remainder(2.into()).equals(0));
            for &other in variables[..index].iter().take(MOST_RELATED) {
                claims.extend([it.at_most(other), it.at_least(other), it.at_most(other + 1), it.at_least(other - 1)]);
            }
        }
        let unchanged = (0..entry.settings.parameters.len()).map(Guess::Unchanged);
        let cases = self.cases(entry);
        let live = (0..entry.outside.len()).flat_map(|port| cases.iter().map(move |&case| Guess::Live(port, case)));
        let guesses = claims.into_iter().map(Guess::Holds).chain(unchanged).chain(live).collect();
        let conditions = self.conditions.len();
        let circuit = self.circuits.len();
        let mut hypothesis = Hypothesis { entry: entry.clone(), variables, guesses, descents: Vec::new(), circuit };
        self.test_guesses(&mut hypothesis, entry);
        loop {
            let assumed = hypothesis.guesses.len();
            let general = self.generalise(&hypothesis);
            self.levels.push(Level { reference: entry.reference.clone(), hypothesis: Some(hypothesis) });
            self.inspect(general);
            hypothesis = self.levels.pop().and_then(|level| level.hypothesis).expect("the level was pushed above");
            if hypothesis.guesses.len() == assumed {
                self.demand_end(hypothesis);
                return circuit;
            }
            self.conditions.truncate(conditions);
            self.circuits.truncate(circuit);
            hypothesis.descents.clear();
        }
    }

    /// The instance that stands for all levels. Each parent shows that its parameters and limits are in range.
    fn generalise(&mut self, Hypothesis { entry, variables, guesses, .. }: &Hypothesis) -> Instance {
        let assumed =
            guesses.iter().filter_map(|guess| if let Guess::Holds(claim) = guess { Some(*claim) } else { None });
        let mut facts = entry.facts & all(assumed);
        let mut variables = variables.iter().copied();
        let mut settings = Settings::default();
        for (index, ty) in self.parameter_types(&entry.reference).iter().enumerate() {
            let value = match ty {
                &Type::Int(low, high) if let Some(variable) = variables.next() => {
                    facts = facts & is_between(variable, bounds(low, high));
                    Value::Whole(variable)
                }
                _ if guesses.contains(&Guess::Unchanged(index)) => entry.settings.parameters[index].clone(),
                _ => Value::unknown(ty),
            };
            if let Type::Enum(ty) = ty {
                facts = facts & any(ty.labels.iter().map(|label| value.whole().equals(self.text(label))));
            }
            settings.parameters.push(value);
        }
        facts = facts & self.assume_requirements(&entry.reference, &settings, facts);
        let before = self.conditions.len();
        let (limits, known) = self.limits(&entry.reference, &settings, facts);
        self.conditions.truncate(before);
        let mut outside = Vec::new();
        for (index, (port, size)) in
            signature(self.db, entry.reference.item).value.ports.iter().zip(variables).enumerate()
        {
            let limits = limits[index];
            let position = Term::variable();
            facts = all([facts, known, size.at_least(limits.min), limits.admits(size)]);
            settings.sizes.push(if has_role(port) && limits.max != Some(limits.min) { size } else { limits.min });
            let attached = position.within(1, size);
            let is_needed = position.within(1, limits.min) & Term::truth(is_required(port));
            let cases = guesses.iter().filter_map(|guess| match *guess {
                Guess::Live(port, case) if port == index => Some(case),
                _ => None,
            });
            let live = is_needed | (attached & any(cases));
            outside.push(Outside { position, attached, live });
        }
        Instance { facts, settings, limits, outside, overrides: Active::default(), ..entry.clone() }
    }

    /// Finds quantities, or differences of two, that fall in lexicographic order.
    fn demand_end(&mut self, Hypothesis { entry, variables, mut descents, .. }: Hypothesis) {
        let related = &variables[..variables.len().min(MOST_RELATED)];
        let differences = related.iter().flat_map(|&a| related.iter().flat_map(move |&b| [a - b, a + b]));
        let measures: Vec<Term> = variables.iter().flat_map(|&it| [it, -it]).chain(differences).collect();
        let mut before = usize::MAX;
        while (1..before).contains(&descents.len()) {
            before = descents.len();
            for &measure in &measures {
                let next = |it: &Descent| measure.replace(variables.iter().copied().zip(it.quantities.iter().copied()));
                if descents.iter().all(|it| self.oracle.proves(it.facts, next(it).at_most(measure))) {
                    let falls = |it: &Descent| next(it).at_most(measure - 1) & measure.at_least(FLOOR);
                    descents.retain(|it| !self.oracle.proves(it.facts, falls(it)));
                }
            }
        }
        for Descent { facts, location, .. } in descents {
            self.may_not_end = true;
            let claim = format!("the recursion of `{}` ends, because some parameter falls", entry.reference);
            self.demand(facts, Term::truth(false), location, claim);
        }
    }
}
