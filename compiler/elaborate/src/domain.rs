//! Finding the parts for which a domain has a perfect component, and putting that in their place.

use crate::elaborator::Elaborator;
use crate::hierarchy::NodeId;
use crate::kind::Kind;
use compsim_check::Item;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Domain {
    /// Each interface with its perfect component.
    pub perfect: Vec<(Item, Item)>,
    pub replaces: bool,
    pub parts: Vec<NodeId>,
}

impl<'db> Elaborator<'db> {
    /// Notes the part if the domain knows its interface. Gives what takes its place, if anything does.
    pub fn perfect_kind(&mut self, node: NodeId, kind: &Kind<'db>) -> Option<Rc<Kind<'db>>> {
        let interface = &kind.interface.as_ref()?.reference;
        let &(_, perfect) = self.domain.perfect.iter().find(|known| known.0 == interface.item)?;
        self.domain.parts.push(node);
        let perfect = interface.implemented_by(self.db, perfect).filter(|_| self.domain.replaces)?;
        Some(self.kind(perfect))
    }
}
