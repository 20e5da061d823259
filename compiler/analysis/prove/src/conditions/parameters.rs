//! The parameters of an instance (Def. 5 and 7), and the limits of its ports.

use super::overrides::Active;
use crate::evaluate::{Settings, Value, bounds, is_between};
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::hir::Extent;
use compsim_check::types::{Reference, Type};
use compsim_check::{Location, command_line_value, contract, signature};

/// The least and the most positions of a port.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub min: Term,
    pub max: Option<Term>,
}

impl Limits {
    pub fn admits(&self, position: Term) -> Term {
        all(self.max.map(|max| position.at_most(max)))
    }

    pub fn contain(&self, position: Term) -> Term {
        position.at_least(1) & self.admits(position)
    }
}

impl Prover<'_, '_> {
    /// The interface that it implements, if any, and then itself.
    pub(super) fn owners(&self, reference: &Reference) -> Vec<Reference> {
        let interface = signature(self.db, reference.item).value.implements.iter();
        interface.map(|interface| interface.substitute(&reference.arguments)).chain([reference.clone()]).collect()
    }

    /// Adds the parameters that the settings lack. Gives what their types say of them.
    pub(super) fn assign(
        &mut self,
        reference: &Reference,
        settings: &mut Settings,
        facts: Term,
        given: &[(usize, Value)],
        overrides: &Active,
        origin: Location,
    ) -> Term {
        let db = self.db;
        let mut known = Vec::new();
        for owner in self.owners(reference) {
            let first = settings.parameters.len();
            let parameters = &signature(db, owner.item).value.parameters;
            let mut is_given = Vec::new();
            for (index, parameter) in parameters.iter().enumerate().skip(first) {
                let ty = parameter.ty.substitute(&owner.arguments);
                let argument = given.iter().find(|(at, _)| *at == index).map(|(_, value)| value.clone());
                let mut is_set = Term::truth(argument.is_some());
                let mut value = argument.unwrap_or_else(|| Value::unknown(&ty));
                for (name, text, when) in self.settings_here(overrides).iter().filter(|it| it.0 == parameter.name) {
                    value = Value::either(*when, self.read(name, text, &ty, facts & *when, origin), value);
                    is_set = is_set | *when;
                }
                settings.parameters.push(value);
                is_given.push(is_set);
            }
            for (index, default) in &contract(db, owner.item).value.defaults {
                let Some(&is_set) = index.checked_sub(first).map(|own| &is_given[own]) else { continue };
                if !is_set.is(true) {
                    let default = self.evaluate(&owner, settings, facts & !is_set, default);
                    settings.parameters[*index] = Value::either(is_set, settings.parameters[*index].clone(), default);
                }
            }
            for (parameter, value) in parameters.iter().zip(&settings.parameters).skip(first) {
                if let Type::Int(low, high) = parameter.ty {
                    known.push(is_between(value.whole(), bounds(low, high)));
                }
            }
        }
        all(known)
    }

    fn read(&mut self, name: &str, text: &str, ty: &Type, facts: Term, origin: Location) -> Value {
        let Ok((body, _)) = command_line_value(self.db, self.scope, name, text, ty) else {
            self.demand(facts, Term::truth(false), origin, format!("the value that is set for `{name}` fits"));
            return Value::unknown(ty);
        };
        let scope = Reference { item: self.scope, name: self.scope.name(self.db), arguments: Vec::new() };
        let before = self.conditions.len();
        let value = self.evaluate(&scope, &Settings::default(), facts, &body);
        self.conditions[before..].iter_mut().for_each(|condition| condition.location = origin);
        value
    }

    /// Demands what the owner itself requires, and gives that.
    pub(super) fn demand_requirements(
        &mut self,
        owner: &Reference,
        settings: &Settings,
        facts: Term,
        origin: Location,
    ) -> Term {
        let mut met = Term::truth(true);
        for (requirement, _) in &contract(self.db, owner.item).value.requirements {
            let holds = self.evaluate(owner, settings, facts & met, requirement).truth();
            let claim = format!("the parameters meet the requirements of `{owner}`");
            self.demand(facts & met, holds, origin, claim);
            met = met & holds;
        }
        met
    }

    /// What can be concluded from the requirements having been met.
    pub(super) fn assume_requirements(&mut self, reference: &Reference, settings: &Settings, facts: Term) -> Term {
        let mut known = Term::truth(true);
        for owner in self.owners(reference) {
            for (requirement, _) in &contract(self.db, owner.item).value.requirements {
                let before = self.conditions.len();
                let holds = self.evaluate(&owner, settings, facts & known, requirement).truth();
                let (lost, faults): (Vec<_>, Vec<_>) =
                    self.conditions.drain(before..).partition(|it| it.is_untranslated);
                let [lost, faults] = [lost, faults].map(|conditions| any(conditions.iter().map(|it| it.breach)));
                known = known & (lost | (holds & !faults));
            }
        }
        known
    }

    /// The limits of each port, which are demanded to make sense, and that they do.
    pub(super) fn limits(&mut self, reference: &Reference, settings: &Settings, facts: Term) -> (Vec<Limits>, Term) {
        let owner = self.owners(reference).swap_remove(0);
        let mut known = Term::truth(true);
        let mut limits = Vec::new();
        for (port, extent) in
            signature(self.db, owner.item).value.ports.iter().zip(&contract(self.db, owner.item).value.extents)
        {
            let mut number = |body| self.evaluate(&owner, settings, facts, body).whole();
            let (min, max) = match extent {
                Extent::One => (1.into(), Some(1.into())),
                Extent::Exactly(count) => {
                    let count = number(count);
                    (count, Some(count))
                }
                Extent::Between(min, max) => (number(min), max.as_ref().map(number)),
            };
            let found = Limits { min, max };
            let holds = min.at_least(0) & found.admits(min);
            self.demand(facts, holds, port.location, format!("`{}` has a possible number of positions", port.name));
            known = known & holds;
            limits.push(found);
        }
        (limits, known)
    }
}
