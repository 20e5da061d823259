//! The type `_` of a composite's plain port: what all its receivers accept, or what any of its senders emits.

use super::connections::apply_via;
use super::parts::families;
use super::steps::StructureChecker;
use super::{leaf_steps, signature};
use crate::context::Context;
use crate::hir::{Connection, PortKind};
use crate::types::{Type, join, meet};
use crate::{Code, Db, Diagnostic, Direction, Item, ItemKind};
use compsim_grammar::ast;
use rustc_hash::FxHashSet;

/// The type of a plain port, in terms of its owner's type parameters.
pub fn port_type(db: &dyn Db, owner: Item, port: usize) -> Type {
    match &signature(db, owner).value.ports[port].kind {
        PortKind::Plain { ty: Some(ty), .. } => ty.clone(),
        _ => inferred_type(db, owner, port).clone().unwrap_or_default(),
    }
}

/// A plain port, with the type arguments of its owner.
type Terminal = (Item, Vec<Type>, usize);

/// Follows connections through inferred ports until it comes to declared types. A type that has nothing in common with
/// the others is passed over here, and refused at its connection.
#[salsa::tracked]
fn inferred_type(db: &dyn Db, owner: Item, port: usize) -> Option<Type> {
    let own = &signature(db, owner).value;
    let PortKind::Plain { direction, .. } = own.ports[port].kind else { return None };
    let combine = if direction == Direction::In { meet } else { join };
    let mut pending: Vec<Terminal> = vec![(owner, own.generics.clone(), port)];
    let mut seen = FxHashSet::default();
    let mut result = None;
    while let Some(terminal) = pending.pop() {
        if terminal.1.iter().any(Type::is_too_large) || seen.len() > 10_000 || !seen.insert(terminal.clone()) {
            continue;
        }
        for ty in neighbours(db, &terminal, direction, &mut pending) {
            result = Some(result.map_or(ty.clone(), |so_far| combine(db, &so_far, &ty).unwrap_or(so_far)));
        }
    }
    result
}

/// The known types at the other ends of a port's connections. Inferred ports there go to `pending`.
fn neighbours(
    db: &dyn Db,
    (owner, arguments, port): &Terminal,
    direction: Direction,
    pending: &mut Vec<Terminal>,
) -> Vec<Type> {
    let name = &signature(db, *owner).value.ports[*port].name;
    let mut types = Vec::new();
    for (step, _) in leaf_steps(db, *owner) {
        let ast::Step::Connect(connect) = step else { continue };
        let (near, far) =
            if direction == Direction::In { (&connect.left, &connect.right) } else { (&connect.right, &connect.left) };
        if near.part.is_some() || near.port.text != *name {
            continue;
        }
        let via =
            connect.via.as_ref().map(|path| Context::bare(db, *owner).find(&path.0, "", &[ItemKind::Function], &[]));
        let through = |ty: Type| match via {
            None => ty,
            Some(None) => Type::Error,
            Some(Some(function)) if direction == Direction::In => apply_via(db, function, &ty).0,
            Some(Some(function)) => apply_via(db, function, &ty).1,
        };
        let owners = match &far.part {
            None => vec![Some((*owner, arguments.clone()))],
            Some(part) => families(db, *owner).value.by_name.get(&part.text).map_or(vec![None], |family| {
                let variants =
                    family.variants.iter().map(|variant| variant.as_ref().map(|variant| variant.substitute(arguments)));
                variants.map(|variant| variant.map(|variant| (variant.item, variant.arguments))).collect()
            }),
        };
        let count = types.len() + pending.len();
        for (other, arguments) in owners.into_iter().flatten() {
            let ports = &signature(db, other).value.ports;
            let Some(index) = ports.iter().position(|port| port.name == far.port.text) else { continue };
            match &ports[index].kind {
                PortKind::Plain { ty: Some(ty), .. } => types.push(through(ty.substitute(&arguments))),
                // An output takes its type from an input that is passed straight on, but never the other way round.
                PortKind::Plain { direction: Direction::In, .. } if direction == Direction::Out => {
                    types.push(through(port_type(db, other, index).substitute(&arguments)));
                }
                _ if via.is_some() => types.push(through(Type::Error)),
                PortKind::Plain { direction: theirs, .. } if *theirs == direction => {
                    pending.push((other, arguments, index))
                }
                _ => {}
            }
        }
        if far.part.is_some() && count == types.len() + pending.len() {
            // The connection has an error of its own.
            types.push(Type::Error);
        }
    }
    types
}

impl StructureChecker<'_> {
    pub(super) fn report_uninferred_ports(&mut self) {
        let db = self.context.db;
        let item = self.context.item;
        // A faulty connection may be the one that was meant to give the type.
        let is_faulty = |connection: &Connection| connection.ends.iter().any(|end| end.ports.contains(&None));
        if self.structure.is_incomplete || self.structure.connections.iter().any(is_faulty) {
            return;
        }
        for (index, port) in self.signature.ports.iter().enumerate() {
            let PortKind::Plain { ty: None, is_optional, .. } = port.kind else { continue };
            let mut ends = self.structure.connections.iter().flat_map(|connection| &connection.ends);
            let is_connected = ends.any(|end| end.owner == crate::hir::Owner::This && end.port_name == port.name);
            // A required port without a connection is reported as that.
            if inferred_type(db, item, index).is_none() && (is_connected || is_optional) {
                let message =
                    format!("the type of `{}` cannot be inferred, as it leads to no port with a type", port.name);
                self.context.report(
                    Diagnostic::new(Code::TypeMismatch, port.location, message).help("write its type instead of `_`"),
                );
            }
        }
    }
}
