//! The ports on the border of a part.

use crate::figure::{Caption, Glyph, Node, Port, Side};
use crate::sources::Sources;
use crate::text::{LONGEST_NAME, shortened};
use compsim_check::hir::{Connection, Owner, PortKind};
use compsim_check::types::Type;
use compsim_check::{Db, Direction, Item, Location, port_type};
use compsim_elaborate::assembly::{PartView, PortView};
use std::collections::BTreeSet;

/// For each port of a part: its first index among the node's ports, and the positions that are drawn one by one.
pub(crate) struct Pins(Vec<(usize, Vec<i64>)>);

impl Pins {
    /// `uses` has the port and position of each connection. Where all positions are known, each is drawn by itself,
    /// since lines that meet in one port would look connected to each other.
    pub fn add(sources: &mut Sources, part: &PartView, uses: &[(usize, Option<i64>)], node: &mut Node) -> Pins {
        let mut pins = Vec::new();
        for (index, port) in part.ports.iter().enumerate() {
            let (glyph, side) = match port.declaration.kind {
                PortKind::Plain { direction, is_optional, .. } => (
                    Glyph::Plain { is_optional },
                    Some(if direction == Direction::In { Side::Left } else { Side::Right }),
                ),
                PortKind::Role { is_mirrored, .. } => (Glyph::Role { is_mirrored }, None),
            };
            let name = shortened(&port.declaration.name, LONGEST_NAME);
            let multiplicity = multiplicity(port);
            let tooltip = tooltip(sources.db, part, index, &multiplicity);
            let mut source = sources.source(sources.declaration(port.declaration.location), tooltip);
            sources.add_errors_about(&mut source, part.location, port.declaration.location);
            let used = uses.iter().filter(|(used, _)| *used == index).map(|(_, position)| *position);
            let positions = used.collect::<Option<BTreeSet<i64>>>().filter(|_| !multiplicity.is_empty());
            let positions: Vec<i64> = positions.into_iter().flatten().collect();
            let mut captions: Vec<Caption> = positions
                .iter()
                .map(|position| Caption { name: format!("{name}[{position}]"), remark: String::new() })
                .collect();
            match captions.first_mut() {
                // In brackets, a fixed number would look like a position.
                None if let Some((count, _)) = port.limits.filter(|(min, max)| min == max && *min != 1) => {
                    captions.push(Caption { name, remark: format!(" ×{count}") })
                }
                None => captions.push(Caption { name, remark: multiplicity }),
                Some(_) if port.limits == Some((positions.len() as i64, positions.len() as i64)) => {}
                Some(first) => first.remark = format!(" of {}", multiplicity.trim_matches(['[', ']'])),
            }
            pins.push((node.ports.len(), positions));
            let port = |caption| Port { glyph, caption, source: Some(source.clone()), side, y: 0 };
            node.ports.extend(captions.into_iter().map(port));
        }
        Pins(pins)
    }

    pub fn find(&self, port: usize, position: Option<i64>) -> usize {
        let (first, positions) = &self.0[port];
        first + positions.iter().position(|&drawn| Some(drawn) == position).unwrap_or(0)
    }
}

/// Empty for a single port.
fn multiplicity(port: &PortView) -> String {
    let is_array = matches!(port.declaration.kind, PortKind::Plain { is_array: true, .. });
    match port.limits {
        Some((1, 1)) if !is_array => String::new(),
        Some((min, max)) if min == max => format!("[{min}]"),
        Some((min, i64::MAX)) => format!("[{min}..*]"),
        Some((min, max)) => format!("[{min}..{max}]"),
        None => "[?]".to_owned(),
    }
}

/// The declaration, with the real types and sizes.
fn tooltip(db: &dyn Db, part: &PartView, index: usize, multiplicity: &str) -> String {
    let (Some(owner), port) = (&part.declared, part.ports[index].declaration) else { return String::new() };
    let keyword = |direction| if direction == Direction::In { "in" } else { "out" };
    let payload = |ty: Type| match ty.substitute(&owner.arguments) {
        Type::Unit => String::new(),
        ty => format!(": {ty}"),
    };
    match &port.kind {
        PortKind::Plain { direction, is_optional, .. } => {
            let optional = if *is_optional { "optional " } else { "" };
            let payload = payload(port_type(db, owner.item, index).clone());
            format!("{optional}{} {}{multiplicity}{payload}", keyword(*direction), port.name)
        }
        PortKind::Role { role, is_mirrored } => {
            let role = role.as_ref().map_or("?".to_owned(), |role| role.substitute(&owner.arguments).to_string());
            let mut tooltip =
                format!("port {}: {}{role}{multiplicity}", port.name, if *is_mirrored { "~" } else { "" });
            for event in port.events(db) {
                tooltip += &format!("\n{} {}{}", keyword(event.direction), event.name, payload(event.ty));
            }
            tooltip
        }
    }
}

/// Stands for the port that one end of a connection names in vain.
pub(crate) fn missing_port(sources: &mut Sources, item: Item, connection: &Connection, end: usize) -> Port {
    let connector = &connection.ends[end];
    let is_input = (end == 1) != (connector.owner == Owner::This);
    let (glyph, side) = match connection.is_two_way {
        true => (Glyph::Role { is_mirrored: true }, None),
        false => (Glyph::Plain { is_optional: true }, Some(if is_input { Side::Left } else { Side::Right })),
    };
    let source = sources.source(Location::Item(item, connector.span), format!("{}: no such port", connector.port_name));
    let caption = Caption { name: shortened(&connector.port_name, LONGEST_NAME), remark: String::new() };
    Port { glyph, caption, source: Some(source), side, y: 0 }
}
