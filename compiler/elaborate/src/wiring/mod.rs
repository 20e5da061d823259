//! The connections inside one composite: which position each takes (Def. 8 and 9), and whether all that must be
//! connected is (Def. 19).

mod completeness;
mod positions;

pub(crate) use positions::NO_POSITION;

use crate::configurator::{NOWHERE, Plan, THIS};
use crate::elaborator::Subject;
use crate::flatten::Pin;
use crate::hierarchy::{NodeId, indexed};
use crate::kind::Kind;
use crate::overrides::Active;
use crate::parameters::Positions;
use compsim_check::Name;
use compsim_check::hir::{Owner, Structure};
use compsim_runtime::value::Value;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How a position is connected.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Attachment {
    Open,
    /// Only to ports of enclosing composites that are left open.
    DeadEnd,
    /// To some part, or so it is assumed after an error.
    Live,
}

/// A part, once its parameters are known.
pub(crate) struct Member<'db> {
    pub node: NodeId,
    /// The interface or component that its statement names; `None` after an error.
    pub kind: Option<Rc<Kind<'db>>>,
    pub parameters: Box<[Option<Value>]>,
    pub overrides: Option<Box<Active>>,
    pub is_valid: bool,
    pub first_terminal: u32,
}

/// A port of `this` or of a part.
#[derive(Clone)]
pub(crate) struct Terminal {
    pub positions: Option<Positions>,
    /// Its attachments are these of [`Wiring::attachments`]; positions past them are open.
    pub first: u32,
    pub count: u32,
    /// Where its pins start in [`Wiring::pins`], and for how many positions, once its owner has been instantiated.
    pub pins: (u32, u32),
    /// Whether an error may have cost it a connection.
    pub is_doubtful: bool,
}

impl Terminal {
    pub fn new(positions: Option<Positions>) -> Terminal {
        Terminal { positions, first: 0, count: 0, pins: (0, 0), is_doubtful: positions.is_none() }
    }
}

pub(crate) struct Wiring<'db> {
    pub structure: &'db Structure,
    pub plan: Plan,
    pub members: Vec<Member<'db>>,
    /// Those of `this` come first.
    pub terminals: Vec<Terminal>,
    pub attachments: Vec<Attachment>,
    /// For each terminal and each of its positions up to its size: the pin of each event port.
    pub pins: Vec<Pin>,
    /// The owners and port names that connections with errors may have meant. `None` stands for any.
    doubts: FxHashSet<(Option<Owner>, Option<Name>)>,
}

/// One end of a connection that leads to a port that exists.
#[derive(Clone, Copy)]
pub(crate) struct End {
    /// `None` for `this`.
    pub member: Option<usize>,
    pub variant: usize,
    pub port: usize,
    pub terminal: usize,
}

impl<'db> Wiring<'db> {
    pub fn new(structure: &'db Structure, plan: Plan, own_ports: Vec<Terminal>) -> Self {
        let (attachments, pins, doubts) = (Vec::new(), Vec::new(), FxHashSet::default());
        Wiring {
            structure,
            members: Vec::with_capacity(plan.parts.len()),
            plan,
            terminals: own_ports,
            attachments,
            pins,
            doubts,
        }
    }

    pub fn end(&self, connection: usize, side: usize) -> Option<End> {
        let made = &self.plan.connections[connection];
        let ports = &self.structure.connections[made.statement as usize].ends[side].ports;
        let member = match made.owners[side] {
            NOWHERE => return None,
            THIS => None,
            name => Some(self.plan.names[name as usize]? as usize),
        };
        let variant = member.map_or(0, |member| self.statement(member).variant);
        let port = ports[variant]?;
        Some(End {
            member,
            variant,
            port,
            terminal: member.map_or(0, |member| self.members[member].first_terminal as usize) + port,
        })
    }

    pub fn statement(&self, member: usize) -> &'db compsim_check::hir::Part {
        &self.structure.parts[self.plan.parts[member].statement as usize]
    }

    /// The family and the indices of an entry of the plan's names.
    pub fn name(&self, name: u32) -> (&'db Name, &[i64]) {
        let ((family, indices), _) = self.plan.names.get_index(name as usize).expect("the plan gave out the index");
        (&self.structure.families[*family as usize].name, indices)
    }

    pub fn owner_name(&self, member: Option<usize>) -> String {
        member.map_or("this".to_owned(), |member| {
            let (name, indices) = self.name(self.plan.parts[member].name);
            indexed(name, indices)
        })
    }

    pub fn owner_kind<'a>(&'a self, subject: Subject<'a, 'db>, member: Option<usize>) -> &'a Kind<'db> {
        member.and_then(|member| self.members[member].kind.as_deref()).unwrap_or(subject.kind)
    }

    pub fn attachments_of(&self, terminal: usize) -> &[Attachment] {
        let Terminal { first, count, .. } = self.terminals[terminal];
        &self.attachments[first as usize..][..count as usize]
    }

    /// `size(p)`: the highest position that is connected, or the minimum if that is greater.
    pub fn size(&self, terminal: usize, has_role: bool) -> Option<i64> {
        let Terminal { positions, is_doubtful, .. } = self.terminals[terminal];
        let Positions { min, max } = positions?;
        if !has_role || min == max {
            return Some(min);
        }
        let highest = self.attachments_of(terminal).iter().rposition(|attachment| *attachment != Attachment::Open);
        (!is_doubtful).then(|| min.max(highest.map_or(0, |index| index as i64 + 1)))
    }
}
