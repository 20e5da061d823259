//! Every port that a connection in a composite could name, and which of them fit each other.

use super::connections::{End, end};
use super::matching::Roles;
use super::parts::families;
use super::signature;
use crate::hir::{Event, Owner};
use crate::types::Reference;
use crate::{Db, Direction, Item, Name};

pub struct Endpoint {
    pub owner: Owner,
    /// The part's name, or `this`.
    pub owner_name: Name,
    pub port: Name,
    end: End,
}

/// Those of the parts come first.
pub fn endpoints(db: &dyn Db, item: Item) -> Vec<Endpoint> {
    let this = Reference { item, name: item.name(db), arguments: signature(db, item).value.generics.clone() };
    let parts = families(db, item).value.by_name.values().enumerate().flat_map(|(index, family)| {
        family.variants.iter().flatten().map(move |variant| (Owner::Family(index), Some(family.name.as_str()), variant))
    });
    let mut endpoints = Vec::new();
    for (owner, part, reference) in parts.chain([(Owner::This, None, &this)]) {
        let ports = signature(db, reference.item).value.ports.iter().enumerate();
        endpoints.extend(ports.filter_map(|(index, port)| {
            let owner_name = part.unwrap_or("this").into();
            let end = end(db, reference, index, part)?;
            Some(Endpoint { owner, owner_name, port: port.name.clone(), end })
        }));
    }
    endpoints
}

impl Endpoint {
    pub fn has_role(&self) -> bool {
        self.end.role.is_some()
    }

    /// Whether it is a plain port that can stand before `->`.
    pub fn sends(&self) -> bool {
        !self.has_role() && self.end.events[0].direction == Direction::Out
    }

    pub fn events(&self) -> &[Event] {
        &self.end.events
    }

    /// Its role, or the type of its events.
    pub fn description(&self) -> String {
        self.end.role.clone().unwrap_or_else(|| self.end.events[0].ty.to_string())
    }

    /// Whether `connect self … right` is well-formed, positions aside.
    pub fn fits(&self, db: &dyn Db, right: &Endpoint) -> bool {
        self.has_role() == right.has_role() && (self.has_role() || self.sends()) && self.matches(db, &right.end)
    }

    pub(super) fn matches(&self, db: &dyn Db, other: &End) -> bool {
        let roles = Roles { db, events: [self.end.events.clone(), other.events.clone()] };
        roles.without_partner(&roles.pairs()).is_none()
    }
}
