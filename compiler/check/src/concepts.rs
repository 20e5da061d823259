//! The ontology: which concepts extend or are related to which, and what has them.

use crate::annotations::annotations;
use crate::context::Context;
use crate::items::item_syntax;
use crate::{Checked, Db, Item, ItemKind, signature, unconfigured};
use compsim_grammar::ast;
use indexmap::IndexSet;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Relations {
    parents: Vec<Item>,
    related: Vec<Item>,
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
    let [parents, related] = [&written.parents, &written.related]
        .map(|paths| paths.iter().filter_map(|path| context.concept(&path.0)).collect());
    context.finish(Relations { parents, related })
}

/// The concepts, and all that they extend, directly or not.
fn with_ancestors(db: &dyn Db, concepts: &[Item]) -> IndexSet<Item> {
    let (mut all, mut done) = (concepts.iter().copied().collect::<IndexSet<Item>>(), 0);
    while let Some(&concept) = all.get_index(done) {
        all.extend(&relations(db, concept).value.parents);
        done += 1;
    }
    all
}

pub(crate) fn extends_itself(db: &dyn Db, concept: Item) -> bool {
    with_ancestors(db, &relations(db, concept).value.parents).contains(&concept)
}

/// Whether `concept` is `other`, or extends it.
pub fn is_subconcept(db: &dyn Db, concept: Item, other: Item) -> bool {
    with_ancestors(db, &[concept]).contains(&other)
}

/// Whether one is a subconcept of the other, or they or their ancestors are declared `related`, either way round.
pub fn are_related(db: &dyn Db, a: Item, b: Item) -> bool {
    let [above_a, above_b] = [a, b].map(|concept| with_ancestors(db, &[concept]));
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

/// The concepts of a model's `var` or of a parameter. One that names none has those of the type that it is given.
pub fn variable_concepts(db: &dyn Db, component: Item, variable: &str) -> Vec<Item> {
    match with_interface(db, component).find_map(|item| annotations(db, item).value.variables.get(variable)) {
        Some((own, Some(ty))) if own.is_empty() => annotations(db, *ty).value.concepts.clone(),
        Some((own, _)) => own.clone(),
        None => Vec::new(),
    }
}
