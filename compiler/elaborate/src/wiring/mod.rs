//! The connections inside one composite: which position each takes (Def. 8 and 9), and whether all that must be
//! connected is (Def. 19).

mod completeness;
mod positions;

pub(crate) use positions::NO_POSITION;

use crate::configurator::{Composition, NOWHERE, Seat, THIS};
use crate::elaborator::Subject;
use crate::flatten::Pin;
use crate::hierarchy::{NodeId, indexed};
use crate::kind::Kind;
use crate::names::Indices;
use crate::overrides::Active;
use crate::parameters::Positions;
use compsim_check::Name;
use compsim_check::hir::{Owner, Structure};
use compsim_runtime::platform::prefetch;
use compsim_runtime::value::Value;
use rustc_hash::FxHashSet;
use std::rc::Rc;

const NO_SEAT: Seat = Seat { statement: NOWHERE, first_terminal: 0 };
const LOOK_AHEAD: usize = 8;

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
pub(crate) struct Member {
    pub node: NodeId,
    pub parameters: Box<[Option<Value>]>,
    pub overrides: Option<Box<Active>>,
    pub is_valid: bool,
}

/// A port of `this` or of a part.
#[derive(Clone)]
pub(crate) struct Terminal {
    /// An index into [`Wiring::limits`].
    limits: u32,
    /// Its attachments are these of [`Wiring::attachments`]; positions past them are open.
    pub first: u32,
    pub count: u32,
    /// Where its pins start in [`Wiring::pins`], and for how many positions, once its owner has been instantiated.
    pub pins: (u32, u32),
    /// Whether an error may have cost it a connection.
    pub is_doubtful: bool,
}

pub(crate) struct Wiring<'db> {
    pub structure: &'db Structure,
    pub composition: Composition,
    pub members: Vec<Member>,
    seats: Vec<Seat>,
    /// The interface or component that each `part` statement names, once it has added a part without an error.
    kinds: Vec<Option<Rc<Kind<'db>>>>,
    /// Terminals mostly share these with those of the part before.
    limits: Vec<Option<Positions>>,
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
    /// The `part` statement of its owner, or `THIS`.
    statement: u32,
    pub variant: usize,
    pub port: usize,
    pub terminal: usize,
}

impl<'db> Wiring<'db> {
    pub fn new(structure: &'db Structure, composition: Composition, own_ports: &[Option<Positions>]) -> Self {
        let mut wiring = Wiring {
            structure,
            members: Vec::with_capacity(composition.parts.len()),
            seats: Vec::with_capacity(composition.parts.len()),
            kinds: vec![None; structure.parts.len()],
            limits: Vec::new(),
            terminals: Vec::with_capacity(own_ports.len() + 2 * composition.parts.len()),
            attachments: Vec::new(),
            pins: Vec::new(),
            doubts: FxHashSet::default(),
            composition,
        };
        wiring.add_terminals(own_ports);
        wiring
    }

    /// Adds the next of the composition's parts.
    pub fn add_member(&mut self, member: Member, kind: Option<Rc<Kind<'db>>>, ports: &[Option<Positions>]) {
        let statement = self.composition.parts[self.members.len()].statement;
        self.kinds[statement as usize] = kind;
        self.seats.push(Seat { statement, first_terminal: self.terminals.len() as u32 });
        self.members.push(member);
        self.add_terminals(ports);
    }

    fn add_terminals(&mut self, ports: &[Option<Positions>]) {
        if !self.limits.ends_with(ports) {
            self.limits.extend_from_slice(ports);
        }
        for (positions, limits) in ports.iter().zip((self.limits.len() - ports.len()) as u32..) {
            self.terminals.push(Terminal {
                limits,
                first: 0,
                count: 0,
                pins: (0, 0),
                is_doubtful: positions.is_none(),
            });
        }
    }

    /// The interface or component that a `part` statement names, if that is known yet and has no error.
    pub fn kind_named_by(&self, statement: u32) -> Option<&Rc<Kind<'db>>> {
        self.kinds[statement as usize].as_ref()
    }

    pub fn kind(&self, member: usize) -> Option<&Rc<Kind<'db>>> {
        self.kind_named_by(self.seats[member].statement)
    }

    pub fn first_terminal(&self, member: usize) -> usize {
        self.seats[member].first_terminal as usize
    }

    pub fn limits(&self, terminal: usize) -> Option<Positions> {
        self.limits[self.terminals[terminal].limits as usize]
    }

    #[inline(always)]
    pub fn end(&self, connection: usize, side: usize) -> Option<End> {
        let made = &self.composition.connections[connection];
        let ports = &self.structure.connections[made.statement as usize].ends[side].ports;
        let Seat { statement, first_terminal } = made.seats[side];
        let variant = self.variant(statement)?;
        let port = ports[variant]?;
        Some(End { statement, variant, port, terminal: first_terminal as usize + port })
    }

    /// The part at one end of a connection, unless that is `this` or unknown.
    pub fn member_at(&self, connection: usize, side: usize) -> Option<usize> {
        match self.composition.connections[connection].owners[side] {
            THIS | NOWHERE => None,
            name => self.composition.names.part(name),
        }
    }

    #[inline(always)]
    fn variant(&self, statement: u32) -> Option<usize> {
        match statement {
            NOWHERE => None,
            THIS => Some(0),
            _ => Some(self.structure.parts[statement as usize].variant),
        }
    }

    /// In a loop of its own, the processor can wait for many scattered parts at once.
    fn seat_connections(&mut self) {
        for made in &mut self.composition.connections {
            for (seat, owner) in made.seats.iter_mut().zip(made.owners) {
                *seat = match owner {
                    THIS | NOWHERE => Seat { statement: owner, first_terminal: 0 },
                    name => self.composition.names.part(name).map_or(NO_SEAT, |member| self.seats[member]),
                };
            }
        }
    }

    /// For a pass over all connections: asks for what it will need of a later one's terminals.
    #[inline]
    pub fn look_ahead<T>(&self, made: usize, needed: impl Fn(&Terminal) -> *const T) {
        if let Some(ahead) = self.composition.connections.get(made + LOOK_AHEAD..=made + 2 * LOOK_AHEAD) {
            for side in 0..2 {
                prefetch(self.terminals.as_ptr().wrapping_add(ahead[LOOK_AHEAD].seats[side].first_terminal as usize));
                if let Some(terminal) = self.terminals.get(ahead[0].seats[side].first_terminal as usize) {
                    prefetch(needed(terminal));
                }
            }
        }
    }

    #[inline]
    pub fn end_kind<'a>(&'a self, subject: Subject<'a, 'db>, end: End) -> &'a Kind<'db> {
        self.kinds.get(end.statement as usize).and_then(Option::as_deref).unwrap_or(subject.kind)
    }

    pub fn statement(&self, member: usize) -> &'db compsim_check::hir::Part {
        &self.structure.parts[self.composition.parts[member].statement as usize]
    }

    /// The family and the indices of an entry of the composition's names.
    pub fn name(&self, name: u32) -> (&'db Name, Indices) {
        let (family, indices) = self.composition.names.get(name);
        (&self.structure.families[family].name, indices)
    }

    pub fn owner_name(&self, member: Option<usize>) -> String {
        member.map_or("this".to_owned(), |member| {
            let (name, indices) = self.name(self.composition.parts[member].name);
            indexed(name, &indices)
        })
    }

    pub fn owner_kind<'a>(&'a self, subject: Subject<'a, 'db>, member: Option<usize>) -> &'a Kind<'db> {
        member.and_then(|member| self.kind(member)).map_or(subject.kind, |kind| kind)
    }

    pub fn attachments_of(&self, terminal: usize) -> &[Attachment] {
        let Terminal { first, count, .. } = self.terminals[terminal];
        &self.attachments[first as usize..][..count as usize]
    }

    /// `size(p)`: the highest position that is connected, or the minimum if that is greater.
    pub fn size(&self, terminal: usize, has_role: bool) -> Option<i64> {
        let Positions { min, max } = self.limits(terminal)?;
        if !has_role || min == max {
            return Some(min);
        }
        let highest = self.attachments_of(terminal).iter().rposition(|attachment| *attachment != Attachment::Open);
        (!self.terminals[terminal].is_doubtful).then(|| min.max(highest.map_or(0, |index| index as i64 + 1)))
    }
}
