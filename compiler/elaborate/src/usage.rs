//! How the ports in one composite are used, with its default parameters. The editor shows this and proposes from it.

use crate::elaborator::{Elaborator, Subject};
use crate::wiring::{Attachment, NO_POSITION, Wiring};
use compsim_check::hir::{Extent, Owner, PortKind};
use compsim_check::{Db, Item, Name, Span};
use indexmap::IndexMap;

#[derive(Default, PartialEq)]
pub struct Survey {
    pub ports: Vec<PortUsage>,
    pub positions: Vec<TakenPositions>,
}

/// One port, over all parts of one name.
#[derive(PartialEq)]
pub struct PortUsage {
    pub owner: Owner,
    pub port: Name,
    pub owners: usize,
    /// How many of the owners have a required position open.
    pub open: usize,
    /// The first owner with a required position open, or else with any free one, such as `m[2]`.
    pub first_free: Option<String>,
}

/// The lowest and the highest position that a connector which names none takes, over all turns of its loops.
#[derive(PartialEq)]
pub struct TakenPositions {
    pub connector: Span,
    pub first: i64,
    pub last: i64,
}

#[salsa::tracked]
pub fn survey(db: &dyn Db, item: Item) -> Survey {
    Elaborator::for_check(db, item).survey_top().unwrap_or_default()
}

impl<'db> Wiring<'db> {
    pub(crate) fn survey(&self, subject: Subject<'_, 'db>) -> Survey {
        let mut ports: IndexMap<(Owner, Name), PortUsage> = IndexMap::new();
        let parts = (0..self.members.len()).filter(|&member| self.kind(member).is_some());
        for member in std::iter::once(None).chain(parts.map(Some)) {
            let kind = self.owner_kind(subject, member);
            let first = member.map_or(0, |member| self.first_terminal(member));
            let owner = member.map_or(Owner::This, |member| Owner::Family(self.statement(member).family));
            for (port, terminal) in kind.signature.ports.iter().zip(first..) {
                let attachments = self.attachments_of(terminal);
                let limits = self.limits(terminal);
                let first_open =
                    attachments.iter().position(|found| *found == Attachment::Open).unwrap_or(attachments.len()) as i64;
                let is_open = limits.is_some_and(|limits| first_open < limits.min)
                    && !matches!(port.kind, PortKind::Plain { is_optional: true, .. });
                let is_free =
                    matches!(port.kind, PortKind::Plain { .. }) || limits.is_none_or(|limits| first_open < limits.max);
                let unused = || PortUsage { owner, port: port.name.clone(), owners: 0, open: 0, first_free: None };
                let usage = ports.entry((owner, port.name.clone())).or_insert_with(unused);
                if is_open && usage.open == 0 || is_free && usage.first_free.is_none() {
                    usage.first_free = Some(self.owner_name(member));
                }
                usage.owners += 1;
                usage.open += usize::from(is_open);
            }
        }
        let mut positions: IndexMap<Span, TakenPositions> = IndexMap::new();
        for (made, side) in self.sides() {
            let connector = &self.connection(made).ends[side];
            let position = self.composition.connections[made].positions[side];
            let has_choice = self
                .end(made, side)
                .is_some_and(|end| self.end_kind(subject, end).port_owner().contract.extents[end.port] != Extent::One);
            if has_choice && connector.position.is_none() && position != NO_POSITION {
                let position = i64::from(position);
                let taken = positions.entry(connector.span).or_insert(TakenPositions {
                    connector: connector.span,
                    first: position,
                    last: position,
                });
                (taken.first, taken.last) = (taken.first.min(position), taken.last.max(position));
            }
        }
        Survey { ports: ports.into_values().collect(), positions: positions.into_values().collect() }
    }
}
