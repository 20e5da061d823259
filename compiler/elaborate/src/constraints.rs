//! Data constraints: whether events come from and go to components with the concepts that `@origin` and
//! `@destination` ask for.
//!
//! An event comes from its model and from each composite that it leaves, and goes to each that it enters. One of those
//! with a fitting concept is enough.

use crate::elaborator::Elaborator;
use crate::hierarchy::NodeId;
use crate::kind::Kind;
use crate::overrides::Change;
use crate::walk::Instance;
use crate::wiring::{NO_POSITION, Wiring};
use compsim_check::hir::Verdict;
use compsim_check::{
    Code, Constraint, Db, Diagnostic, File, Item, ItemKind, Location, component_concepts, implementations,
    is_subconcept, listing, port_constraints, signature, structure,
};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// An event port of an instance. Unlike a pin, it exists also for a part whose implementation is still open.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Socket {
    node: NodeId,
    port: usize,
    position: i64,
    event: usize,
}

/// A coupling. Its ends are the sending and then the receiving one.
struct Link {
    composite: NodeId,
    ends: [Socket; 2],
    places: [Location; 2],
}

/// Who is coupled to whom. It is kept only for a top that may contain a constraint.
#[derive(Default)]
pub(crate) struct Traffic<'db> {
    kinds: FxHashMap<NodeId, Rc<Kind<'db>>>,
    links: Vec<Link>,
}

impl<'db> Traffic<'db> {
    pub fn add_instance(&mut self, instance: &Instance<'db>) {
        self.kinds.insert(instance.node, instance.kind.clone());
    }

    pub fn add_couplings(&mut self, instance: &Instance<'db>, wiring: &Wiring<'db>) {
        for (index, member) in wiring.members.iter().enumerate() {
            if let Some(declared) = wiring.kind(index) {
                self.kinds.entry(member.node).or_insert_with(|| declared.clone());
            }
        }
        for (index, made) in wiring.composition.connections.iter().enumerate() {
            let (Some(left), Some(right)) = (wiring.end(index, 0), wiring.end(index, 1)) else { continue };
            let (Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) =
                wiring.link(index, [left.variant, right.variant])
            else {
                continue;
            };
            for coupling in couplings.iter().filter(|_| !made.positions.contains(&NO_POSITION)) {
                let socket = |side: usize| Socket {
                    node: wiring.member_at(index, side).map_or(instance.node, |member| wiring.members[member].node),
                    port: [left.port, right.port][side],
                    position: made.positions[side].into(),
                    event: coupling.events[side],
                };
                let sides = [coupling.sender, 1 - coupling.sender];
                let places = sides.map(|side| instance.kind.at(wiring.connection(index).ends[side].span));
                self.links.push(Link { composite: instance.node, ends: sides.map(socket), places });
            }
        }
    }
}

/// Which end of a link faces the component that a constraint asks about.
fn far_side(is_origin: bool) -> usize {
    usize::from(!is_origin)
}

/// Whether it has one of the concepts. `None` if that depends on its parts, or on which implementation is chosen.
pub fn has_concept(db: &dyn Db, scope: File, item: Item, wanted: &[Item]) -> Option<bool> {
    let is_wanted = |own: &Item| wanted.iter().any(|&concept| is_subconcept(db, *own, concept));
    if component_concepts(db, item).iter().any(is_wanted) {
        return Some(true);
    }
    let cannot_fit = match item.kind(db) {
        ItemKind::Interface => {
            implementations(db, item, scope).iter().all(|&it| has_concept(db, scope, it, wanted) == Some(false))
        }
        _ => signature(db, item).value.has_model,
    };
    (cannot_fit && !compsim_check::has_unknown_concept(db, item)).then_some(false)
}

impl<'db> Elaborator<'db> {
    /// Whether any component that the top could contain has a constraint.
    pub fn may_meet_constraints(&self) -> bool {
        let chosen = self.overrides.0.iter().filter_map(|wish| match wish.change {
            Change::Use(component) => Some(component),
            _ => None,
        });
        let db = self.db;
        let mut items = chosen.chain([self.top]).collect::<IndexSet<Item>>();
        let mut done = 0;
        while let Some(&item) = items.get_index(done) {
            done += 1;
            if !port_constraints(db, item).is_empty() {
                return true;
            } else if item.kind(db) == ItemKind::Interface {
                items.extend(implementations(db, item, self.scope.file(db)));
            } else if !signature(db, item).value.has_model {
                let structure = &structure(db, item).value;
                if structure.stylesheet.is_some() {
                    return true;
                }
                let named = structure.families.iter().flat_map(|family| family.variants.iter().flatten());
                let used = structure.parts.iter().filter_map(|part| match &part.using {
                    Some(Verdict::Sound(using)) => Some(using),
                    _ => None,
                });
                items.extend(named.chain(used).map(|reference| reference.item));
            }
        }
        false
    }

    pub fn check_constraints(&mut self) {
        let Some(traffic) = self.traffic.take() else { return };
        // Constraints that ask the same share one search.
        let mut wishes: IndexMap<(bool, &[Item]), FxHashMap<Socket, &Constraint>> = IndexMap::new();
        let mut onward: [FxHashMap<Socket, Vec<&Link>>; 2] = Default::default();
        for link in &traffic.links {
            for (side, end) in link.ends.into_iter().enumerate() {
                onward[side].entry(end).or_default().push(link);
                let Some(kind) = traffic.kinds.get(&end.node).filter(|_| end.node != link.composite) else { continue };
                for (port, event, constraint) in port_constraints(self.db, kind.reference.item) {
                    if (*port, *event) == (end.port, end.event) {
                        wishes.entry((constraint.is_origin, &constraint.concepts)).or_default().insert(end, constraint);
                    }
                }
            }
        }
        for ((is_origin, wanted), sockets) in wishes {
            self.db.unwind_if_revision_cancelled();
            let far = far_side(is_origin);
            self.follow_misfits(&traffic, &onward[far], far, wanted, &sockets);
        }
    }

    /// Goes from each model without a wanted concept along its links, and reports the constrained sockets on the way.
    fn follow_misfits(
        &mut self,
        traffic: &Traffic<'db>,
        onward: &FxHashMap<Socket, Vec<&Link>>,
        far: usize,
        wanted: &[Item],
        constrained: &FxHashMap<Socket, &Constraint>,
    ) {
        let mut verdicts = FxHashMap::default();
        // `None` if the link leads on to or from others, which then decide.
        let mut verdict = |this: &Self, link: &Link| {
            let node = link.ends[far].node;
            let item = traffic.kinds.get(&node).filter(|_| node != link.composite)?.reference.item;
            *verdicts.entry(item).or_insert_with(|| has_concept(this.db, this.scope.file(this.db), item, wanted))
        };
        let starts = traffic.links.iter().rev().filter(|link| verdict(self, link) == Some(false));
        let mut pending: Vec<_> = starts.map(|link| (link, link.ends[far], link)).collect();
        let mut seen = FxHashSet::default();
        while let Some((link, misfit, outermost)) = pending.pop() {
            // A composite has a lower number than all that it contains.
            let outermost = if link.composite < outermost.composite { link } else { outermost };
            let near = link.ends[1 - far];
            if let Some(constraint) = constrained.get(&near)
                && !self.report.repeats(Code::ConstraintViolated, outermost.places[far])
            {
                let error = self.violation(traffic, constraint, [near, misfit], outermost.places[far]);
                self.report.add(error);
            }
            if seen.insert(near) {
                let next = onward.get(&near).into_iter().flatten().filter(|next| verdict(self, next).is_none());
                pending.extend(next.map(|&next| (next, misfit, outermost)));
            }
        }
    }

    fn violation(&self, traffic: &Traffic, constraint: &Constraint, ends: [Socket; 2], place: Location) -> Diagnostic {
        let db = self.db;
        let misfit = &traffic.kinds[&ends[1].node].reference;
        let [own, other] = ends.map(|Socket { node, port, event, .. }| {
            let kind = &traffic.kinds[&node];
            let event = if kind.has_role(port) { format!(".{}", kind.events[port][event].name) } else { String::new() };
            format!("{}.{}{event}", self.hierarchy.short_node_path(node), kind.signature.ports[port].name)
        });
        let names = |concepts: &[Item], conjunction| listing(concepts.iter().map(|it| it.name(db)), conjunction);
        let wanted = names(&constraint.concepts, "or");
        let first = constraint.concepts[0].name(db);
        let found = match &component_concepts(db, misfit.item)[..] {
            [] => "no concept".to_owned(),
            [only] => format!("the concept `{}`", only.name(db)),
            several => format!("the concepts {}", names(several, "and")),
        };
        let message = match constraint.is_origin {
            true => format!("`{own}` takes events only from {wanted}, but gets them from `{other}`, which has {found}"),
            false => format!("`{own}` sends events only to {wanted}, but they go to `{other}`, which has {found}"),
        };
        Diagnostic::new(Code::ConstraintViolated, place, message)
            .label(place, format!("leads to an instance of `{}`", misfit.name))
            .label(constraint.location, "the constraint")
            .help(format!("connect another part, or write `@concept({first})` before `{}` if it is one", misfit.name))
    }
}
