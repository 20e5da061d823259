//! A composition: its parts exist and are named once, and all that must be connected is (Def. 18 and 19).

use super::configurator::{Added, Made, SymbolicComposition, Turns, are_equal, collision};
use super::constraints::Flow;
use super::instance::{Instance, Outside, has_role, is_required};
use super::overrides::Active;
use super::parameters::Limits;
use super::rings::Circuit;
use super::terminal::{Arrival, Terminal};
use crate::evaluate::Settings;
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::hir::{Owner, Structure, Verdict};
use compsim_check::types::Reference;
use compsim_check::{ItemKind, Location, signature};
use rustc_hash::FxHashMap;

struct Composition<'a, 'db> {
    instance: &'a Instance,
    structure: &'db Structure,
    /// The `part` statements and the ends of connections that name each owner.
    parts: FxHashMap<Owner, Vec<&'a Added<'db>>>,
    ends: FxHashMap<Owner, Vec<(&'a Made<'db>, usize)>>,
    /// For each port of `this`: whether all positions that are connected inside lead to some part outside.
    is_all_live: Vec<Term>,
    circuit: usize,
}

impl Composition<'_, '_> {
    /// The ends that lead to one port of an owner with these indices.
    fn arrivals(&self, (owner, variant): (Owner, usize), indices: &[Term], port: usize) -> Vec<Arrival> {
        let arrival = |&(made, side): &(&Made, usize)| {
            let end = &made.connection.ends[side];
            let other = &made.connection.ends[1 - side];
            (end.ports[variant] == Some(port)).then_some(())?;
            let live = match (other.owner, other.ports.first(), made.positions[1 - side]) {
                _ if owner == Owner::This => Term::truth(true),
                (Owner::This, Some(&Some(own)), Some(position)) => self.instance.outside[own].is_live(position),
                (Owner::This, Some(&Some(own)), None) => self.is_all_live[own],
                _ => Term::truth(true),
            };
            let (turns, rename) = made.turns.renamed();
            let named: Vec<Term> = made.indices[side].iter().copied().map(&rename).collect();
            let turns = Some(turns.only(are_equal(&named, indices))).filter(|turns| !turns.guard.is(false))?;
            let position = made.positions[side].map(&rename);
            let location = self.instance.at(end.span);
            Some(Arrival { turns, position, live: rename(live), location })
        };
        self.ends.get(&owner).into_iter().flatten().filter_map(arrival).collect()
    }
}

impl<'db> Prover<'db, '_> {
    pub(super) fn compose(&mut self, instance: &Instance, structure: &'db Structure, circuit: usize) {
        let SymbolicComposition { parts: added, connections, .. } = self.configure(instance, structure);
        let (parts, ends, is_all_live) = Default::default();
        let mut composition = Composition { instance, structure, parts, ends, is_all_live, circuit };
        for made in &connections {
            for (side, end) in made.connection.ends.iter().enumerate() {
                composition.ends.entry(end.owner).or_default().push((made, side));
            }
        }
        for added in &added {
            let location = instance.at(added.part.name_span);
            if self.is_out_of_time(instance.facts, location) {
                return;
            }
            let namesakes = composition.parts.entry(Owner::Family(added.part.family)).or_default();
            namesakes.push(added);
            let twice = |other: &&Added| collision((&added.turns, &added.indices), (&other.turns, &other.indices));
            let claim = format!("no two parts `{}` have the same name", structure.families[added.part.family].name);
            self.demand(instance.facts, !any(namesakes.iter().map(twice)), location, claim);
        }
        for made in &connections {
            if !self.is_out_of_time(instance.facts, instance.at(made.connection.span)) {
                self.join(&composition, made);
            }
        }
        composition.is_all_live = self.seat_inside(&composition);
        for added in &added {
            if !self.is_out_of_time(instance.facts, instance.at(added.part.span)) {
                self.add_part(&composition, added);
            }
        }
    }

    /// Both ends of a connection exist, differ, and fit each other.
    fn join(&mut self, composition: &Composition, made: &Made) {
        let instance = composition.instance;
        let connection = made.connection;
        let facts = instance.facts & made.turns.guard;
        let location = instance.at(connection.span);
        let [left, right] = [0, 1].map(|side| {
            let end = &connection.ends[side];
            let Owner::Family(family) = end.owner else {
                return vec![(0, None, Term::truth(end.owner == Owner::This))];
            };
            let candidates = composition.parts.get(&end.owner).into_iter().flatten().map(|added| {
                let (turns, rename) = added.turns.renamed();
                let indices: Vec<Term> = added.indices.iter().copied().map(rename).collect();
                (
                    added.part.variant,
                    Some(added.part.span),
                    self.sometime(facts, &turns.only(are_equal(&indices, &made.indices[side]))),
                )
            });
            let candidates: Vec<_> = candidates.filter(|(.., is_it)| !is_it.is(false)).collect();
            let claim = format!("this part `{}` exists", composition.structure.families[family].name);
            self.demand(facts, any(candidates.iter().map(|(.., is_it)| *is_it)), instance.at(end.span), claim);
            candidates
        });
        for (&(a, by_a, is_a), &(b, by_b, is_b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let [first, second] = &connection.ends;
            let facts = all([facts, is_a, is_b]);
            let (Some(from), Some(to), Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) =
                (first.ports[a], second.ports[b], &connection.links[a * second.ports.len() + b])
            else {
                self.demand(facts, Term::truth(false), location, "these ports fit each other");
                continue;
            };
            self.circuits[composition.circuit].flows.extend(couplings.iter().map(|coupling| {
                let ends = [(by_a, from, coupling.events[0]), (by_b, to, coupling.events[1])];
                Flow { ends: [ends[coupling.sender], ends[1 - coupling.sender]], facts, location }
            }));
        }
        if !connection.is_two_way {
            let receivers = right.iter().filter_map(|&(_, statement, is_it)| Some((statement?, is_it))).collect();
            self.circuits[composition.circuit].add(made, facts, receivers, location);
        } else if connection.ends[0].owner == connection.ends[1].owner {
            let is_same = are_equal(&made.indices[0], &made.indices[1]);
            self.demand(facts, !is_same, location, "the two ends are on different parts");
        }
    }

    /// The ports of `this`, seen from inside.
    fn seat_inside(&mut self, composition: &Composition) -> Vec<Term> {
        let instance = composition.instance;
        let mut is_all_live = Vec::new();
        for (index, port) in signature(self.db, instance.reference.item).value.ports.iter().enumerate() {
            let name = format!("this.{}", port.name);
            let limits = instance.limits[index];
            let arrivals = composition.arrivals((Owner::This, 0), &[], index);
            let facts = instance.facts;
            let outside = instance.outside[index];
            let Outside { position, attached, .. } = self.seat(facts, Terminal { name, port, limits, arrivals });
            let is_used = outside.attached.replace([(outside.position, position)]) & Term::truth(has_role(port));
            let is_needed = (position.within(1, limits.min) & Term::truth(is_required(port))) | is_used;
            let claim = format!("each position of `{}` leads somewhere inside `{}`", port.name, instance.reference);
            self.demand(facts & is_needed, attached, port.location, claim);
            let dead_end = all([limits.contain(position), attached, !outside.is_live(position)]);
            is_all_live.push(!self.sometime(facts, &Turns { variables: vec![position], guard: dead_end }));
        }
        is_all_live
    }

    /// A part against the interface that it names.
    fn add_part(&mut self, composition: &Composition, added: &Added) {
        let parent = composition.instance;
        let part = added.part;
        let family = &composition.structure.families[part.family];
        let origin = parent.at(part.span);
        let mut facts = parent.facts & added.turns.guard;
        let Some(declared) = &family.variants[part.variant] else {
            return self.demand(facts, Term::truth(false), origin, "this names an interface or a component");
        };
        let reference = declared.substitute(&parent.reference.arguments);
        let overrides = self.descend(&parent.overrides, &family.name, &added.indices);
        let mut settings = Settings::default();
        facts = facts & self.assign(&reference, &mut settings, facts, &added.arguments, &overrides, origin);
        for owner in self.owners(&reference) {
            facts = facts & self.demand_requirements(&owner, &settings, facts, origin);
        }
        let (limits, known) = self.limits(&reference, &settings, facts);
        let facts = facts & known;
        let mut outside = Vec::new();
        let mut of_sizes = Vec::new();
        for (index, port) in signature(self.db, reference.item).value.ports.iter().enumerate() {
            let name = format!("{}.{}", family.name, port.name);
            let limits = limits[index];
            let claim = format!("each required position of `{name}` is connected");
            let arrivals = composition.arrivals((Owner::Family(part.family), part.variant), &added.indices, index);
            let seated = self.seat(facts, Terminal { name, port, limits, arrivals });
            let is_needed = seated.position.within(1, limits.min) & Term::truth(is_required(port));
            self.demand(facts & is_needed, seated.live, parent.at(part.name_span), claim);
            let is_fixed = limits.max == Some(limits.min);
            outside.push(match is_fixed && is_required(port) {
                true => Outside { attached: is_needed, live: is_needed, ..seated },
                false => Outside { live: is_needed | seated.live, ..seated },
            });
            let (size, known) = if is_fixed { (limits.min, Term::truth(true)) } else { size(limits, seated) };
            settings.sizes.push(size);
            of_sizes.push(known);
        }
        let instance =
            Instance { reference, facts: facts & all(of_sizes), settings, limits, outside, overrides, origin };
        for (chosen, when) in self.implementations(&instance, added, &parent.reference) {
            let circuit = self.implement(Instance { facts: instance.facts & when, ..instance.clone() }, chosen, added);
            self.circuits[composition.circuit].parts.push((part.family, part.span, circuit));
        }
    }

    /// The components behind a part, each with when it is the one. Where none is chosen, the interface stands in.
    fn implementations(&mut self, part: &Instance, added: &Added, parent: &Reference) -> Vec<(Reference, Term)> {
        let mut choices = self.choices_here(&part.overrides, &part.reference);
        match &added.part.using {
            Some(Verdict::Sound(using)) => choices.push((Some(using.substitute(&parent.arguments)), Term::truth(true))),
            Some(_) => choices.push((None, Term::truth(true))),
            None => {}
        }
        let mut is_open = Term::truth(true);
        let mut chosen = Vec::new();
        for (choice, when) in choices.into_iter().rev() {
            self.demand(part.facts & when, Term::truth(choice.is_some()), part.origin, "the implementation fits");
            chosen.extend(choice.map(|choice| (choice, when & is_open)));
            is_open = is_open & !when;
        }
        match self.usual_implementation(&part.reference) {
            Some(usual) => chosen.push((usual, is_open)),
            None => chosen.push((part.reference.clone(), is_open)),
        }
        chosen.retain(|(_, when)| !when.is(false));
        chosen
    }

    fn implement(&mut self, mut instance: Instance, chosen: Reference, added: &Added) -> usize {
        if chosen.item.kind(self.db) == ItemKind::Interface {
            self.trusted.insert(chosen.name);
            self.circuits.push(Circuit::of(chosen.item));
            return self.circuits.len() - 1;
        }
        let Instance { reference, facts, settings, overrides, origin, .. } = &mut instance;
        if *reference != chosen {
            *facts = *facts & self.assign(&chosen, settings, *facts, &added.arguments, overrides, *origin);
            *facts = *facts & self.demand_requirements(&chosen, settings, *facts, *origin);
        }
        self.demand_known_settings(&chosen, *facts, overrides, *origin);
        self.enter(Instance { reference: chosen, ..instance })
    }

    fn demand_known_settings(&mut self, chosen: &Reference, facts: Term, overrides: &Active, at: Location) {
        for (name, _, when) in self.settings_here(overrides) {
            let is_known = signature(self.db, chosen.item).value.parameter_indices.contains_key(name.as_str());
            self.demand(facts & when, Term::truth(is_known), at, format!("`{chosen}` has a parameter `{name}`"));
        }
    }
}

/// `size(p)`, which is the highest position that is connected, and what is known of it.
fn size(limits: Limits, Outside { position, attached, .. }: Outside) -> (Term, Term) {
    let size = Term::variable();
    let [is_attached, is_passed] = [size, size + 1].map(|at| attached.replace([(position, at)]));
    (size, all([size.at_least(limits.min), limits.admits(size), size.equals(limits.min) | is_attached, !is_passed]))
}
