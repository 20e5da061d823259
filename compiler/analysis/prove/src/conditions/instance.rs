//! An instance that stands for many, and the way from the top down.

use super::overrides::Active;
use super::parameters::Limits;
use super::recursion::Level;
use super::rings::Circuit;
use crate::dimensions::Dimension;
use crate::evaluate::{Settings, Value};
use crate::logic::{Term, all};
use crate::prover::Prover;
use compsim_check::hir::{Port, PortKind};
use compsim_check::types::{Reference, Type, has_zero};
use compsim_check::{
    Diagnostic, Location, Span, claimed_grammar, file_diagnostics, generic_zeros, imported_files, signature, structure,
};

const MOST_INSTANCES: usize = 20_000;
const MOST_LEVELS: usize = 200;

#[derive(Clone)]
pub(super) struct Instance {
    pub reference: Reference,
    /// What is known of its values, and of those of the instances and loops around it.
    pub facts: Term,
    pub settings: Settings,
    pub limits: Vec<Limits>,
    pub outside: Vec<Outside>,
    pub overrides: Active,
    /// The `part` statement that adds it.
    pub origin: Location,
}

/// How one port is connected from outside, as formulas on a position.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    pub position: Term,
    /// Holds for at least the positions that are connected.
    pub attached: Term,
    /// Holds only for positions that lead to some part.
    pub live: Term,
}

impl Outside {
    pub fn is_live(&self, position: Term) -> Term {
        self.live.replace([(self.position, position)])
    }
}

pub(super) fn has_role(port: &Port) -> bool {
    matches!(port.kind, PortKind::Role { .. })
}

pub(super) fn is_required(port: &Port) -> bool {
    !matches!(port.kind, PortKind::Plain { is_optional: true, .. })
}

impl Instance {
    pub fn at(&self, span: Span) -> Location {
        Location::Item(self.reference.item, span)
    }
}

impl Prover<'_, '_> {
    /// Collects the conditions for the top component. Gives what its requirements allow.
    pub fn examine(&mut self, reference: &Reference, dimensions: &[Dimension]) -> Term {
        let declared = &signature(self.db, reference.item).value;
        let origin = reference.item.location(self.db);
        let overrides = self.active_at_top();
        let mut facts = Term::truth(true);
        let mut given = Vec::new();
        for (index, parameter) in declared.parameters.iter().enumerate() {
            let dimension = dimensions.iter().find(|dimension| dimension.parameter() == Some(index));
            let (value, known) = dimension.map_or((Value::unknown(&parameter.ty), facts), |it| it.value(self));
            facts = facts & known;
            given.push((index, value));
        }
        let mut settings = Settings::default();
        self.assign(reference, &mut settings, facts, &given, &overrides, origin);
        let allowed = facts & self.assume_requirements(reference, &settings, facts);
        let (limits, known) = self.limits(reference, &settings, allowed);
        let mut facts = allowed & known;
        let mut outside = Vec::new();
        for (port, limits) in limits.iter().enumerate() {
            let dimension = dimensions.iter().find(|dimension| dimension.port() == Some(port));
            let size = dimension.map_or(limits.min, |dimension| limits.min + dimension.variable);
            facts = all([facts, size.at_least(limits.min), limits.admits(size)]);
            settings.sizes.push(size);
            let position = Term::variable();
            outside.push(Outside { position, attached: position.within(1, size), live: Term::truth(true) });
        }
        self.enter(Instance { reference: reference.clone(), facts, settings, limits, outside, overrides, origin });
        let circuits = std::mem::take(&mut self.circuits);
        self.demand_concepts(&circuits);
        self.rule_out_rings(circuits);
        allowed
    }

    /// Collects the conditions for an instance and all in it. Gives its circuit.
    pub(super) fn enter(&mut self, instance: Instance) -> usize {
        if let Some(circuit) = self.recur(&instance) {
            return circuit;
        }
        self.levels.push(Level::plain(&instance.reference));
        let circuit = self.inspect(instance);
        self.levels.pop();
        circuit
    }

    pub(super) fn inspect(&mut self, instance: Instance) -> usize {
        let db = self.db;
        let circuit = self.circuits.len();
        let item = instance.reference.item;
        self.circuits.push(Circuit::of(item));
        let structure = &structure(db, item).value;
        let arguments = &instance.reference.arguments;
        // An implementation may come from a file that nothing imports, which then has not been checked yet.
        let is_sound = *self.sound_files.entry(item.file(db)).or_insert_with_key(|&file| {
            !imported_files(db, [file])
                .into_iter()
                .any(|file| file_diagnostics(db, file).iter().any(Diagnostic::is_error))
        });
        let is_too_large =
            circuit > MOST_INSTANCES || self.levels.len() > MOST_LEVELS || arguments.iter().any(Type::is_too_large);
        if let Some((_, span)) = structure.stylesheet {
            self.give_up(instance.facts, instance.at(span), "what a stylesheet does");
        } else if !is_sound || structure.is_incomplete {
            self.demand(instance.facts, Term::truth(false), instance.origin, "the source of this part has no errors");
        } else if is_too_large {
            self.give_up(instance.facts, instance.origin, "a hierarchy this large");
        } else if structure.model.is_some() {
            let has_zeros = arguments.is_empty()
                || generic_zeros(db, item).iter().all(|(_, ty)| has_zero(db, &ty.substitute(arguments)));
            self.demand(instance.facts, Term::truth(has_zeros), instance.origin, "each variable has a first value");
            self.refine(instance, structure);
        } else {
            if claimed_grammar(db, item).is_some() && !compsim_elaborate::always_keeps_grammar(db, item, structure) {
                self.give_up(instance.facts, item.location(db), "the grammar of a composition that varies");
            }
            self.compose(&instance, structure, circuit);
        }
        circuit
    }
}
