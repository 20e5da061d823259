//! Hover: what a name means, or which couplings a connection gives.

use super::describe::{describe, fenced};
use crate::document::{Document, touches};
use crate::snapshot::View;
use compsim_check::hir::{Connection, Owner, Verdict};
use compsim_check::types::Type;
use compsim_check::{Item, ItemKind, signature, structure};
use std::ops::Range;

pub struct Hover {
    pub range: Range<usize>,
    pub markdown: String,
}

/// The first of the views that knows the name at the offset describes it.
pub fn hover(views: &[View], offset: usize) -> Option<Hover> {
    let of_any_name = views.iter().find_map(|view| of_name(&view.document(), offset));
    of_any_name.or_else(|| of_connection(&views.first()?.document(), offset))
}

fn of_name(document: &Document, offset: usize) -> Option<Hover> {
    let found = document.occurrence_at(offset)?;
    let description = describe(document.db, &found.symbol, found.ty.as_ref())?;
    Some(Hover { range: found.range, markdown: description.to_markdown() })
}

fn of_connection(document: &Document, offset: usize) -> Option<Hover> {
    let (item, _) = document.item_at(offset).filter(|(item, _)| item.kind(document.db) == ItemKind::Component)?;
    let mut written_here = structure(document.db, item).value.connections.iter().filter(|it| it.span.generation() == 0);
    let connection = written_here.find(|connection| touches(&document.resolve(item, connection.span), offset))?;
    let lines = couplings(document, item, connection)?.join("\n");
    Some(Hover { range: document.resolve(item, connection.span), markdown: format!("Couplings:\n{}", fenced(&lines)) })
}

/// One line for each way that events take, if the connection is sound.
fn couplings(document: &Document, item: Item, connection: &Connection) -> Option<Vec<String>> {
    let db = document.db;
    let (index, couplings) = connection.links.iter().enumerate().find_map(|(index, link)| match link {
        Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _) => Some((index, couplings)),
        _ => None,
    })?;
    let variants = [index / connection.ends[1].ports.len(), index % connection.ends[1].ports.len()];
    let name = |side: usize, event: usize| {
        let end = &connection.ends[side];
        let owner = match end.owner {
            Owner::Family(family) => structure(db, item).value.families[family].variants[variants[side]].as_ref()?.item,
            _ => item,
        };
        let written = &document.text[document.resolve(item, end.span)];
        let events = signature(db, owner).value.ports[end.ports[variants[side]]?].events(db);
        Some(events.get(event).map_or(written.to_owned(), |event| format!("{written}.{}", event.name)))
    };
    let line = |coupling: &compsim_check::hir::Coupling| {
        let [from, to] = [coupling.sender, 1 - coupling.sender].map(|side| name(side, coupling.events[side]));
        let payload = match (&coupling.sent, &coupling.received) {
            (Type::Unit, Type::Unit) => String::new(),
            (sent, received) if sent == received => format!("  // {sent}"),
            (sent, received) => format!("  // {sent} as {received}"),
        };
        Some(format!(
            "{} -> {}{}{payload}",
            from?,
            to?,
            coupling.via.as_ref().map_or(String::new(), |via| format!(" via {via}"))
        ))
    };
    couplings.iter().map(line).collect()
}
