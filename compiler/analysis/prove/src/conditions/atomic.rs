//! An atomic model refines its interface (Def. 17 and 18).

use super::configurator::{Bound, Turns, collision};
use super::instance::Instance;
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::hir::{Binding, ModelPort, PortOrigin, Structure, Verdict};
use compsim_check::{model_ports, signature};

/// Some positions of an event port, and where in the model they lead.
struct Route {
    /// Its last variable is the position.
    turns: Turns,
    target: usize,
    element: Term,
}

struct Refinement<'a> {
    instance: &'a Instance,
    structure: &'a Structure,
    ports: &'a [ModelPort],
    bindings: &'a [Bound<'a>],
}

impl<'db> Prover<'db, '_> {
    pub(super) fn refine(&mut self, mut instance: Instance, structure: &'db Structure) {
        let db = self.db;
        let item = instance.reference.item;
        let facts = instance.facts;
        let ports = &model_ports(db, item).value;
        let lengths = ports.iter().map(|port| match &port.origin {
            PortOrigin::Interface(port) => instance.settings.sizes[*port],
            PortOrigin::Model { length: None, .. } => 1.into(),
            PortOrigin::Model { length: Some(written), .. } => {
                let length = self.evaluate(&instance.reference, &instance.settings, facts, written).whole();
                let claim = format!("the length of `{}` is not negative", port.name);
                self.demand(facts, length.at_least(0), instance.at(written.span), claim);
                length
            }
        });
        instance.settings.lengths = lengths.collect();
        let bindings = self.configure(&instance, structure).bindings;
        let refinement = Refinement { instance: &instance, structure, ports, bindings: &bindings };
        let mut required = Vec::new();
        for (port, declared) in signature(db, item).value.ports.iter().enumerate() {
            for (event, found) in declared.events(db).iter().enumerate() {
                let name = format!("{}.{}", declared.name, found.name);
                required.extend(self.bind(&refinement, (port, event), &name));
            }
        }
        for (index, port) in ports.iter().enumerate() {
            let PortOrigin::Model { is_optional: false, .. } = port.origin else { continue };
            let element = Term::variable();
            let facts = facts & element.within(1, instance.settings.lengths[index]);
            let routes = required.iter().filter(|route| route.target == index);
            let is_bound =
                any(routes.map(|route| self.sometime(facts, &route.turns.only(route.element.equals(element)))));
            let claim = format!("`{}` is bound to positions that must be connected", port.name);
            self.demand(facts, is_bound, port.location, claim);
        }
    }

    /// Demands that each position of an event port is bound once. Gives the routes of those that must be connected.
    fn bind(&mut self, refinement: &Refinement, (port, event): (usize, usize), name: &str) -> Vec<Route> {
        let Refinement { instance, structure, ports, .. } = *refinement;
        let facts = instance.facts;
        let limits = instance.limits[port];
        let lengths = &instance.settings.lengths;
        let is_own = |binding: &Binding| (binding.port, binding.event) == (port, event);
        let own: Vec<&Bound> = refinement.bindings.iter().filter(|bound| is_own(bound.binding)).collect();
        let position = Term::variable();
        let mut is_named = Vec::new();
        let mut is_general = Vec::new();
        for (index, bound) in own.iter().enumerate() {
            let when = facts & bound.turns.guard;
            let location = instance.at(bound.binding.span);
            if self.is_out_of_time(facts, location) {
                return Vec::new();
            }
            for other in &own[..=index] {
                let [a, b] = bound.position.zip(other.position).map_or([0.into(); 2], Into::into);
                let twice = collision((&bound.turns, &[a]), (&other.turns, &[b]));
                self.demand(facts, !twice, location, format!("no position of `{name}` is bound twice"));
            }
            let has_element = |target: usize| all(bound.element.map(|element| element.within(1, lengths[target])));
            let is_in_range = bound.binding.target.map_or(Term::truth(false), has_element)
                & all(bound.position.map(|position| limits.contain(position)));
            self.demand(when, is_in_range, location, "this position and this element exist");
            match bound.position {
                Some(at) => is_named.push(self.sometime(facts, &bound.turns.only(at.equals(position)))),
                None => is_general.push(self.sometime(facts, &bound.turns)),
            }
        }
        // A loop that runs to `size(p)` binds whatever positions there are.
        let follows_size = structure.bindings.iter().any(|binding| is_own(binding) && binding.follows_size);
        let exists =
            if follows_size { position.within(1, instance.settings.sizes[port]) } else { limits.contain(position) };
        let is_other = exists & !any(is_named);
        let by_default = Turns { variables: Vec::new(), guard: is_other & !any(is_general) };
        let declared = signature(self.db, instance.reference.item).value.ports[port].location;
        let default = match structure.default_bindings[port][event] {
            Verdict::Sound(target) | Verdict::Doubtful(target, _) => Some(target),
            _ => None,
        };
        let claim = format!("each position of `{name}` is bound");
        self.demand(facts & by_default.guard, Term::truth(default.is_some()), declared, &claim);
        let written = own.iter().map(|bound| {
            let turns = bound.turns.only(bound.position.map_or(is_other, |at| at.equals(position)));
            (turns, bound.binding.target, bound.element, instance.at(bound.binding.span))
        });
        let mut routes = Vec::new();
        for (mut turns, target, element, location) in written.chain([(by_default, default, None, declared)]) {
            let Some(target) = target else { continue };
            let element = if ports[target].is_array { element } else { Some(1.into()) };
            let grows = matches!(ports[target].origin, PortOrigin::Model { sized_by, .. } if sized_by == Some(port));
            if element.is_none() && !grows {
                self.demand(facts & turns.guard, position.at_most(lengths[target]), location, &claim);
            }
            turns.variables.push(position);
            let turns = turns.only(position.within(1, limits.min));
            let element = element.unwrap_or(position);
            routes.push(Route { turns, target, element });
        }
        routes
    }
}
