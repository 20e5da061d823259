//! Whether every required position of a composition is connected (Def. 19), and leads somewhere (Def. 18).

use super::{Attachment, Wiring};
use crate::configurator::Entry;
use crate::elaborator::{Elaborator, Subject};
use crate::kind::Kind;
use compsim_check::hir::{Extent, Owner, Port, PortKind};
use compsim_check::{Code, Diagnostic, Direction, listing};

/// A port, and one of its positions.
type Place = (usize, usize);

fn place_name(kind: &Kind, owner: &str, (port, position): Place) -> String {
    let name = format!("{owner}.{}", kind.signature.ports[port].name);
    if kind.port_owner().contract.extents[port] == Extent::One { name } else { format!("{name}[{position}]") }
}

fn advice(kind: &Kind, name: &str, port: usize, is_inside: bool) -> String {
    match kind.signature.ports[port].kind {
        PortKind::Role { .. } => format!("connect it with `connect {name} <-> …;`, or lower the port's minimum"),
        PortKind::Plain { direction, .. } if (direction == Direction::Out) != is_inside => {
            format!("connect it with `connect {name} -> …;`, or declare it `optional`")
        }
        PortKind::Plain { .. } => format!("connect it with `connect … -> {name};`, or declare it `optional`"),
    }
}

impl<'db> Wiring<'db> {
    /// The required positions of an owner's ports that are attached in this way. Ports in doubt have none.
    fn required(&self, kind: &Kind, first_terminal: usize, attachment: Attachment) -> Vec<Place> {
        let mut places = Vec::new();
        for (port, declared) in kind.signature.ports.iter().enumerate() {
            let terminal = &self.terminals[first_terminal + port];
            let is_required =
                !terminal.is_doubtful && !matches!(declared.kind, PortKind::Plain { is_optional: true, .. });
            let Some(limits) = self.limits(first_terminal + port).filter(|_| is_required) else { continue };
            let required = self.attachments_of(first_terminal + port)[..limits.min as usize].iter().zip(1..);
            places.extend(required.filter(|(found, _)| **found == attachment).map(|(_, position)| (port, position)));
        }
        places
    }

    fn spread_doubts(&mut self, kind: &Kind, owner: Owner, first_terminal: usize) {
        if self.doubts.is_empty() && !self.structure.is_incomplete {
            return;
        }
        for (port, declared) in kind.signature.ports.iter().enumerate() {
            let name = Some(declared.name.clone());
            let is_meant = [(Some(owner), None), (Some(owner), name.clone()), (None, name)]
                .iter()
                .any(|doubt| self.doubts.contains(doubt));
            self.terminals[first_terminal + port].is_doubtful |= is_meant || self.structure.is_incomplete;
        }
    }
}

impl<'db> Elaborator<'db> {
    /// `outside` lists the attachments of each of the composite's own ports.
    pub fn check_completeness(
        &mut self,
        subject: Subject<'_, 'db>,
        wiring: &mut Wiring<'db>,
        outside: &[Vec<Attachment>],
    ) {
        wiring.spread_doubts(subject.kind, Owner::This, 0);
        self.check_inside(subject, wiring, outside);
        for member in 0..wiring.members.len() {
            let Some(kind) = wiring.kind(member).cloned() else { continue };
            let first_terminal = wiring.first_terminal(member);
            let statement = wiring.statement(member);
            wiring.spread_doubts(&kind, Owner::Family(statement.family), first_terminal);
            let is_live = |terminal| wiring.attachments_of(terminal).iter().all(|found| *found == Attachment::Live);
            let is_optional = |port: &Port| matches!(port.kind, PortKind::Plain { is_optional: true, .. });
            if kind.signature.ports.iter().zip(first_terminal..).all(|(port, at)| is_optional(port) || is_live(at)) {
                continue;
            }
            for (attachment, code) in
                [(Attachment::Open, Code::UnconnectedPort), (Attachment::DeadEnd, Code::HiddenRequirement)]
            {
                let places = wiring.required(&kind, first_terminal, attachment);
                let Some(&first) = places.first() else { continue };
                self.complain_of(subject, Entry::Part(member), code, statement.name_span, |diagnostic| {
                    let owner = wiring.owner_name(Some(member));
                    let names = listing(places.iter().map(|&place| place_name(&kind, &owner, place)), "and");
                    let name = place_name(&kind, &owner, first);
                    let (message, help) = match attachment {
                        Attachment::Open => {
                            (format!("nothing is connected to {names}"), advice(&kind, &name, first.0, false))
                        }
                        _ => (
                            format!("{names} must be connected, but only ports that are left open lead there"),
                            "connect the enclosing component's port from outside, or make that port required"
                                .to_owned(),
                        ),
                    };
                    Diagnostic { message, ..diagnostic }
                        .label(kind.signature.ports[first.0].location, "required here")
                        .help(help)
                });
                // Whatever lies behind them is not to blame.
                for (port, position) in places {
                    wiring.attachments[wiring.terminals[first_terminal + port].first as usize + position - 1] =
                        Attachment::Live;
                }
            }
        }
    }

    fn check_inside(&mut self, subject: Subject<'_, 'db>, wiring: &Wiring<'db>, outside: &[Vec<Attachment>]) {
        let kind = subject.kind;
        let open = wiring.required(kind, 0, Attachment::Open);
        for places in open.chunk_by(|a, b| a.0 == b.0) {
            let port = places[0].0;
            let name = place_name(kind, "this", places[0]);
            // The port may be an interface's, which is not at fault and has other implementations.
            let declared = kind.signature.ports[port].location;
            let location = if kind.interface.is_some() { kind.reference.item.location(self.db) } else { declared };
            self.complain(subject, Code::UnconnectedPort, location, |diagnostic| {
                let names = listing(places.iter().map(|&place| place_name(kind, "this", place)), "and");
                let message = format!("inside `{}`, nothing is connected to {names}", kind.reference.name);
                Diagnostic { message, ..diagnostic }
                    .label(declared, "required here")
                    .help(advice(kind, &name, port, true))
            });
        }
        for (port, attachments) in
            outside.iter().enumerate().filter(|(port, _)| kind.has_role(*port) && !wiring.terminals[*port].is_doubtful)
        {
            let inside = wiring.attachments_of(port);
            let min = wiring.limits(port).map_or(0, |limits| limits.min as usize);
            let leads_nowhere = |&index: &usize| {
                attachments[index] != Attachment::Open
                    && inside.get(index).is_none_or(|found| *found == Attachment::Open)
            };
            let Some(index) = (min..attachments.len()).find(leads_nowhere) else { continue };
            let declared = kind.signature.ports[port].location;
            let location = if kind.interface.is_some() { kind.reference.item.location(self.db) } else { declared };
            self.complain(subject, Code::UnboundPort, location, |diagnostic| {
                let name = &kind.signature.ports[port].name;
                let message = format!(
                    "position {} of `{name}` is connected from outside, but leads nowhere inside `{}`",
                    index + 1,
                    kind.reference.name
                );
                Diagnostic { message, ..diagnostic }
                    .help(format!("connect every position in a configurator: `for i in 1..size({name}) {{ … }}`"))
            });
        }
    }
}
