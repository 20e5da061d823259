//! Giving each end of each connection its position.

use super::{Attachment, End, Wiring};
use crate::configurator::{Entry, NOWHERE, Statement, THIS};
use crate::elaborator::{Elaborator, Subject};
use crate::hierarchy::indexed;
use compsim_check::hir::{Connection, Extent, Owner, Verdict};
use compsim_check::{Code, Diagnostic, self_connection};
use compsim_limits::Limit;

/// The position of an end whose own is wrong or unknown.
pub(crate) const NO_POSITION: i32 = 0;

/// Which end of which of the composition's connections.
type Side = (usize, usize);

impl<'db> Wiring<'db> {
    pub fn connection(&self, made: usize) -> &'db Connection {
        &self.structure.connections[self.composition.connections[made].statement as usize]
    }

    fn is_named(&self, (made, side): Side) -> bool {
        self.connection(made).ends[side].position.is_some()
    }

    /// Whether the end is a plain port that is no array and names no position, so that it can only have position 1.
    #[inline]
    fn is_single(&self, subject: Subject<'_, 'db>, side: Side, end: End) -> bool {
        let owner = self.end_kind(subject, end);
        !self.is_named(side)
            && !owner.has_role(end.port)
            && matches!(owner.port_owner().contract.extents.get(end.port), Some(Extent::One))
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        (0..2 * self.composition.connections.len()).map(|index| (index / 2, index % 2))
    }

    fn port_name(&self, (made, side): Side) -> String {
        let member = Some(self.composition.connections[made].owners[side]).filter(|&owner| owner != THIS);
        format!(
            "{}.{}",
            self.owner_name(member.and_then(|name| self.composition.names.part(name))),
            self.connection(made).ends[side].port_name
        )
    }

    /// The end counts as made, so nothing is said about what it was meant for.
    fn give_up(&mut self, (made, side): Side, end: End) {
        self.composition.connections[made].positions[side] = NO_POSITION;
        self.terminals[end.terminal].is_doubtful = true;
    }

    /// The couplings of a connection between these variants of its owners, as the checker found them.
    pub fn link(&self, made: usize, [left, right]: [usize; 2]) -> &'db Verdict<Vec<compsim_check::hir::Coupling>> {
        let connection = self.connection(made);
        &connection.links[left * connection.ends[1].ports.len() + right]
    }
}

impl<'db> Elaborator<'db> {
    /// `outside` says how each position of the composite's own ports is attached.
    pub fn wire(
        &mut self,
        subject: Subject<'_, 'db>,
        wiring: &mut Wiring<'db>,
        outside: &dyn Fn(usize, i64) -> Attachment,
    ) {
        wiring.seat_connections();
        self.check_ends(subject, wiring);
        // For each terminal: how many ends name no position, and the highest that one names.
        let mut tallies = vec![(0_u32, 0_u32); wiring.terminals.len()];
        let mut has_unnamed = false;
        for side in wiring.sides() {
            let Some(end) = wiring.end(side.0, side.1) else { continue };
            if wiring.is_single(subject, side, end) {
                wiring.composition.connections[side.0].positions[side.1] = 1;
                continue;
            }
            let position = wiring.composition.position(side.0, side.1);
            let is_named = wiring.is_named(side);
            let (unnamed, highest) = &mut tallies[end.terminal];
            match wiring.limits(end.terminal) {
                None => wiring.give_up(side, end),
                Some(_) if !is_named => (*unnamed, has_unnamed) = (*unnamed + 1, true),
                Some(positions) if (1..=positions.max).contains(&position) => {
                    *highest = position.try_into().unwrap_or(u32::MAX).max(*highest)
                }
                Some(positions) => self.out_of_range(subject, wiring, side, end, Some(position), positions.max),
            }
        }
        let location = subject.kind.reference.item.location(self.db);
        for (index, (unnamed, highest)) in tallies.iter().enumerate() {
            let wanted = i64::from(*unnamed) + i64::from(*highest);
            let count = wiring.limits(index).map_or(0, |limits| wanted.clamp(limits.min, limits.max));
            if !self.spend(Limit::Ports, count as u64, location) {
                return;
            }
            let terminal = &mut wiring.terminals[index];
            (terminal.first, terminal.count) = (wiring.attachments.len() as u32, count as u32);
            wiring.attachments.resize(wiring.attachments.len() + count as usize, Attachment::Open);
        }
        drop(tallies);
        let mut lowest_free = vec![1; wiring.terminals.len()];
        for wants_named in [true].into_iter().chain(has_unnamed.then_some(false)) {
            for side in wiring.sides() {
                if wiring.is_named(side) == wants_named
                    && let Some(end) = wiring.end(side.0, side.1).filter(|&end| !wiring.is_single(subject, side, end))
                {
                    self.take_position(subject, wiring, side, end, &mut lowest_free[end.terminal]);
                }
            }
        }
        for made in 0..wiring.composition.connections.len() {
            wiring.look_ahead(made, |terminal| wiring.attachments.as_ptr().wrapping_add(terminal.first as usize));
            let positions = wiring.composition.connections[made].positions;
            let placed =
                |side: usize| Some((wiring.end(made, side)?, positions[side])).filter(|end| end.1 != NO_POSITION);
            let left = placed(0);
            let right = placed(1);
            for (own, other) in [(&left, &right), (&right, &left)] {
                let Some((end, position)) = own else { continue };
                let leads_out = other.filter(|(other, _)| other.statement == THIS);
                let is_live =
                    leads_out.is_none_or(|(other, position)| outside(other.port, position.into()) == Attachment::Live);
                let found =
                    &mut wiring.attachments[wiring.terminals[end.terminal].first as usize + *position as usize - 1];
                *found = if is_live { Attachment::Live } else { Attachment::DeadEnd.max(*found) };
            }
        }
    }

    fn take_position(
        &mut self,
        subject: Subject<'_, 'db>,
        wiring: &mut Wiring<'db>,
        side: Side,
        end: End,
        lowest: &mut u32,
    ) {
        let Some(limits) = wiring.limits(end.terminal) else { return };
        let first = wiring.terminals[end.terminal].first as usize;
        let is_exclusive = wiring.end_kind(subject, end).has_role(end.port);
        let mut position = wiring.composition.connections[side.0].positions[side.1];
        if !wiring.is_named(side) {
            let attachments = wiring.attachments_of(end.terminal);
            while attachments.get(*lowest as usize - 1).is_some_and(|found| *found != Attachment::Open) {
                *lowest += 1;
            }
            position = *lowest as i32;
            if i64::from(position) > limits.max {
                return self.out_of_range(subject, wiring, side, end, None, limits.max);
            }
        } else if position == NO_POSITION {
            return;
        } else if is_exclusive && wiring.attachments[first + position as usize - 1] != Attachment::Open {
            return self.connected_twice(subject, wiring, side, end, position);
        }
        wiring.composition.connections[side.0].positions[side.1] = position;
        wiring.attachments[first + position as usize - 1] = Attachment::DeadEnd;
    }

    fn out_of_range(
        &mut self,
        subject: Subject<'_, 'db>,
        wiring: &mut Wiring<'db>,
        side: Side,
        end: End,
        named: Option<i64>,
        max: i64,
    ) {
        let declared = wiring.end_kind(subject, end).signature.ports[end.port].location;
        self.complain_of(
            subject,
            Entry::Connection(side.0),
            Code::PositionOutOfRange,
            wiring.connection(side.0).ends[side.1].span,
            |diagnostic| {
                let port = wiring.port_name(side);
                let range = match max {
                    0 => "has no positions".to_owned(),
                    1 => "has only position 1".to_owned(),
                    i64::MAX => "has positions from 1 on".to_owned(),
                    _ => format!("has positions 1..{max}"),
                };
                match named {
                    Some(position) => {
                        Diagnostic { message: format!("`{port}` has no position {position}"), ..diagnostic }
                    }
                    None => Diagnostic {
                        message: format!("`{port}` has no position left for this connection"),
                        ..diagnostic
                    }
                    .help("each position takes one connection; give the port more, as in `[1..*]`"),
                }
                .label(declared, range)
            },
        );
        wiring.give_up(side, end);
    }

    fn connected_twice(
        &mut self,
        subject: Subject<'_, 'db>,
        wiring: &mut Wiring<'db>,
        side: Side,
        end: End,
        position: i32,
    ) {
        let span = wiring.connection(side.0).ends[side.1].span;
        self.complain_of(subject, Entry::Connection(side.0), Code::PositionConnectedTwice, span, |diagnostic| {
            let holds_it = |&(made, other): &Side| {
                wiring.composition.connections[made].positions[other] == position
                    && wiring.end(made, other).is_some_and(|found| found.terminal == end.terminal)
            };
            let first =
                wiring.sides().find(holds_it).map_or(span, |(made, other)| wiring.connection(made).ends[other].span);
            let message = format!("position {position} of `{}` is connected twice", wiring.port_name(side));
            let text = if first == span { "also in an earlier turn of the loop" } else { "first connected here" };
            Diagnostic { message, ..diagnostic }
                .label(subject.kind.at(first), text)
                .help("use another position, or leave it out to take the lowest free one")
        });
        wiring.give_up(side, end);
    }

    /// Reports parts that do not exist and ends that do not fit, and notes which ports that puts in doubt.
    fn check_ends(&mut self, subject: Subject<'_, 'db>, wiring: &mut Wiring<'db>) {
        for statement in &wiring.composition.skipped {
            match *statement {
                Statement::Connect(statement) => {
                    let ends = wiring.structure.connections[statement].ends.iter();
                    wiring.doubts.extend(ends.map(|end| {
                        (Some(end.owner).filter(|owner| *owner != Owner::Unknown), Some(end.port_name.clone()))
                    }));
                }
                Statement::Part(statement) => {
                    _ = wiring.doubts.insert((Some(Owner::Family(wiring.structure.parts[statement].family)), None))
                }
                Statement::Bind(_) => {}
            }
        }
        for made in 0..wiring.composition.connections.len() {
            let connection = wiring.connection(made);
            let owners = wiring.composition.connections[made].owners;
            for side in 0..2 {
                if wiring.end(made, side).is_none() {
                    self.missing_end(subject, wiring, (made, side));
                }
            }
            let variant = |side: usize| wiring.variant(wiring.composition.connections[made].seats[side].statement);
            let (Some(left), Some(right)) = (variant(0), variant(1)) else { continue };
            match wiring.link(made, [left, right]) {
                Verdict::Broken => {}
                _ if connection.is_two_way && owners[0] == owners[1] => {
                    self.complain_of(
                        subject,
                        Entry::Connection(made),
                        Code::SelfConnection,
                        connection.span,
                        |diagnostic| {
                            let (name, indices) = wiring.name(owners[0]);
                            self_connection(
                                &indexed(name, &indices),
                                diagnostic.location,
                                connection.ends.each_ref().map(|end| subject.kind.at(end.span)),
                            )
                        },
                    );
                }
                Verdict::Doubtful(_, found) | Verdict::Faulty(found) => {
                    let span = match found.location {
                        compsim_check::Location::Item(item, span) if item == subject.kind.reference.item => span,
                        _ => wiring.connection(made).span,
                    };
                    self.complain_of(subject, Entry::Connection(made), found.code, span, |_| Diagnostic::clone(found));
                }
                Verdict::Sound(_) => {}
            }
        }
    }

    fn missing_end(&mut self, subject: Subject<'_, 'db>, wiring: &mut Wiring<'db>, (made, side): Side) {
        let connector = &wiring.connection(made).ends[side];
        let name = wiring.composition.connections[made].owners[side];
        let whole = (Some(connector.owner), None);
        if name == NOWHERE {
            return;
        } else if name == THIS || wiring.composition.names.part(name).is_some() {
            wiring.doubts.insert(whole);
            return;
        } else if !wiring.doubts.contains(&whole) && !wiring.structure.is_incomplete {
            self.complain_of(subject, Entry::Connection(made), Code::UnknownName, connector.span, |diagnostic| {
                let (family, indices) = wiring.name(name);
                let mut added = wiring
                    .composition
                    .parts
                    .iter()
                    .map(|part| wiring.name(part.name))
                    .filter(|(other, _)| *other == family);
                let help = match (added.next(), added.next_back()) {
                    (Some(first), Some(last)) => format!(
                        "those that are added go from `{}` to `{}`",
                        indexed(family, &first.1),
                        indexed(family, &last.1)
                    ),
                    (Some(only), None) => format!("the only one that is added is `{}`", indexed(family, &only.1)),
                    _ => format!("with these values, the configurator adds no `{family}`"),
                };
                Diagnostic { message: format!("there is no part `{}`", indexed(family, &indices)), ..diagnostic }
                    .help(help)
            });
        }
        wiring.doubts.insert((Some(connector.owner), Some(connector.port_name.clone())));
    }
}
