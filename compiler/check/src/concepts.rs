//! The ontology: which concepts extend or are related to which, and what has them.

use crate::annotations::{Constraint, annotations};
use crate::context::Context;
use crate::hir::PortKind;
use crate::items::item_syntax;
use crate::{Checked, Db, Direction, Item, ItemKind, signature, unconfigured};
use compsim_grammar::ast;
use indexmap::IndexSet;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Relations {
    parents: Vec<Item>,
    related: Vec<Item>,
    lacks_parent: bool,
}

impl Context<'_> {
    pub fn concept(&mut self, path: &[ast::Name]) -> Option<Item> {
        self.find(path, "a concept", &[ItemKind::Concept], &[])
    }
}

#[salsa::tracked]
pub(crate) fn relations(db: &dyn Db, concept: Item) -> Checked<Relations> {
    let ast::ItemKind::Concept(written) = &item_syntax(db, concept).kind else { return Checked::default() };
    let mut context = Context::bare(db, concept);
    let [parents, related]: [Vec<Item>; 2] = [&written.parents, &written.related]
        .map(|paths| paths.iter().filter_map(|path| context.concept(&path.0)).collect());
    context.finish(Relations { lacks_parent: parents.len() < written.parents.len(), parents, related })
}

/// The concepts, and all that they extend, directly or not.
pub fn concept_ancestors(db: &dyn Db, concepts: &[Item]) -> IndexSet<Item> {
    let mut all = concepts.iter().copied().collect::<IndexSet<Item>>();
    let mut done = 0;
    while let Some(&concept) = all.get_index(done) {
        all.extend(&relations(db, concept).value.parents);
        done += 1;
    }
    all
}

pub(crate) fn extends_itself(db: &dyn Db, concept: Item) -> bool {
    concept_ancestors(db, &relations(db, concept).value.parents).contains(&concept)
}

/// Whether `concept` is `other`, or extends it.
pub fn is_subconcept(db: &dyn Db, concept: Item, other: Item) -> bool {
    concept_ancestors(db, &[concept]).contains(&other)
}

/// Whether one is a subconcept of the other, or they or their ancestors are declared `related`, either way round.
pub fn are_related(db: &dyn Db, a: Item, b: Item) -> bool {
    let [above_a, above_b] = [a, b].map(|concept| concept_ancestors(db, &[concept]));
    let names = |these: &IndexSet<Item>, those: &IndexSet<Item>| {
        these.iter().flat_map(|&concept| &relations(db, concept).value.related).any(|other| those.contains(other))
    };
    above_a.contains(&b) || above_b.contains(&a) || names(&above_a, &above_b) || names(&above_b, &above_a)
}

/// The component as it was written, and then its interface.
fn with_interface(db: &dyn Db, component: Item) -> impl Iterator<Item = Item> {
    let interface = signature(db, component).value.implements.as_ref().map(|interface| interface.item);
    std::iter::once(unconfigured(db, component)).chain(interface)
}

/// The concepts of an interface, or of a component and its interface.
pub fn component_concepts(db: &dyn Db, component: Item) -> Vec<Item> {
    let all = with_interface(db, component).flat_map(|item| &annotations(db, item).value.concepts);
    all.copied().collect::<IndexSet<Item>>().into_iter().collect()
}

/// Whether an error may have cost a component a concept, or one of its concepts a parent.
pub fn has_unknown_concept(db: &dyn Db, component: Item) -> bool {
    let is_broken = |concept: &Item| concept.is_damaged(db) || relations(db, *concept).value.lacks_parent;
    signature(db, component).value.is_incomplete
        || with_interface(db, component).any(|item| annotations(db, item).value.lacks_concept)
        || concept_ancestors(db, &component_concepts(db, component)).iter().any(is_broken)
}

/// The concepts of a model's `var` or of a parameter. One that names none has those of the type that it is given.
pub fn variable_concepts(db: &dyn Db, component: Item, variable: &str) -> Vec<Item> {
    match with_interface(db, component).find_map(|item| annotations(db, item).value.variables.get(variable)) {
        Some((own, Some(ty))) if own.is_empty() => annotations(db, *ty).value.concepts.clone(),
        Some((own, _)) => own.clone(),
        None => Vec::new(),
    }
}

pub fn port_concepts(db: &dyn Db, component: Item, port: usize) -> Vec<Item> {
    let name = &signature(db, component).value.ports[port].name;
    let all = with_interface(db, component).filter_map(|item| annotations(db, item).value.port_concepts.get(name));
    all.flatten().copied().collect()
}

/// The constraints on an interface's or a component's ports, each with its port and its event (0 for a plain port).
/// An `@origin` counts for events that the component receives, and a `@destination` for those that it sends.
#[salsa::tracked(returns(deref))]
pub fn port_constraints(db: &dyn Db, component: Item) -> Vec<(usize, usize, Constraint)> {
    let owner = with_interface(db, component).last().unwrap_or(component);
    let of = |item: Item, name: &str| annotations(db, item).value.constraints.get(name).into_iter().flatten();
    let mut found = Vec::new();
    for (index, port) in signature(db, component).value.ports.iter().enumerate() {
        match &port.kind {
            PortKind::Plain { .. } => found.extend(of(owner, &port.name).map(|it| (index, 0, it.clone()))),
            PortKind::Role { role: Some(role), .. } => {
                for (number, event) in port.events(db).iter().enumerate() {
                    let all = of(owner, &port.name).chain(of(role.item, &event.name));
                    let counting = all.filter(|it| it.is_origin == (event.direction == Direction::In));
                    found.extend(counting.map(|it| (index, number, it.clone())));
                }
            }
            PortKind::Role { role: None, .. } => {}
        }
    }
    found
}
