//! Offering the ends of a connection, those that fit and are free first, and the names in a binding.

use super::{Offer, OfferKind, offer};
use crate::document::{Document, unquoted};
use crate::features::describe::event_declaration;
use crate::features::surroundings::Surroundings;
use compsim_check::hir::Owner;
use compsim_check::{Direction, Endpoint, Item, Location, endpoints, signature, structure};
use compsim_grammar::{Lexeme, quote_name};

/// The owner of a port as a connector writes it: `this`, `cyto`, or with the indices of its statement, `m[i]`.
pub fn written_owner(document: &Document, item: Item, owner: Owner) -> String {
    let parts = &structure(document.db, item).value.parts;
    let Some(part) = parts.iter().find(|part| Owner::Family(part.family) == owner) else { return "this".to_owned() };
    let text = |span| Location::Item(item, span).text(document.db).unwrap_or_default();
    let name = text(part.name_span);
    let indices = Vec::from_iter(part.indices.iter().map(|index| text(index.span)));
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(", ")) }
}

/// The owner's name and, after the dot, the port's, as far as they have been typed.
fn typed_connector<'db>(code: &[Lexeme<'db>]) -> (Option<&'db str>, Option<Option<&'db str>>) {
    let mut depth = 0;
    let mut outside_brackets = code.iter().filter(|lexeme| {
        depth += i32::from(lexeme.text == "[") - i32::from(lexeme.text == "]");
        depth == 0 && lexeme.text != "]"
    });
    let mut next = || outside_brackets.next().map(|lexeme| unquoted(lexeme.text));
    (next(), next().filter(|dot| *dot == ".").map(|_| next()))
}

pub fn connectors(at: &Surroundings) -> Option<Vec<Offer>> {
    let document = at.document;
    let db = at.document.db;
    let item = at.component()?;
    let arrow = at.statement.iter().position(|lexeme| matches!(lexeme.text, "->" | "<->"));
    let all = endpoints(db, item);
    let survey = compsim_elaborate::survey(db, item);
    let left = arrow.and_then(|arrow| match typed_connector(&at.statement[1..arrow]) {
        (Some(owner), Some(Some(port))) => all.iter().find(|end| end.owner_name == owner && end.port == port),
        _ => None,
    });
    let owner = match typed_connector(&at.statement[arrow.map_or(1, |arrow| arrow + 1)..]) {
        (None, _) => None,
        (Some(owner), Some(None)) => Some(owner),
        _ => return Some(super::keywords::offers(if arrow.is_some() { "via" } else { "<-> ->" })),
    };
    let ranked = |end: &Endpoint| {
        let usage = survey.ports.iter().find(|usage| usage.owner == end.owner && usage.port == end.port);
        let is_elsewhere = |left: &Endpoint| {
            !end.has_role() || left.owner != end.owner || written_owner(document, item, end.owner).ends_with(']')
        };
        let fits = left.map_or(end.has_role() || end.sends(), |left| left.fits(db, end) && is_elsewhere(left));
        let (is_needed, is_free) = usage.map_or((false, true), |usage| (usage.open > 0, usage.first_free.is_some()));
        let (rank, remark) = match (fits, is_needed, is_free) {
            (true, true, _) => (0, "must be connected"),
            (true, _, true) => (1, "free"),
            (true, ..) => (2, "no free position"),
            _ => (3, if left.is_some() { "does not fit" } else { "receives" }),
        };
        let mut offer = offer(&end.port, OfferKind::Event, end.description());
        if owner.is_none() {
            offer.label = format!("{}.{}", written_owner(document, item, end.owner), quote_name(&end.port));
        }
        (rank, Offer { remark: Some(remark.to_owned()), is_likeliest: rank == 0, ..offer })
    };
    let mut offers: Vec<_> =
        all.iter().filter(|end| owner.is_none_or(|owner| end.owner_name == owner)).map(ranked).collect();
    offers.sort_by_key(|(rank, _)| *rank);
    // A label with a dot is no single word, so the editor is told what it replaces.
    let word = document.code_in(0..at.offset).last().filter(|word| word.is_word() && at.offset <= word.range().end);
    let replace = |(_, offer): (i32, Offer)| {
        let replacement = word.map(|word| document.edit(word.start..at.offset, &offer.label));
        Offer { replacement, ..offer }
    };
    Some(offers.into_iter().map(replace).collect())
}

/// In a connection's list of pairs, the events of the left end come before `to` and those of the right end after it.
pub fn paired(at: &Surroundings) -> Option<Vec<Offer>> {
    let arrow = at.heading.iter().position(|lexeme| lexeme.text == "<->")?;
    let connector = match at.statement.len() {
        0 => &at.heading[1..arrow],
        1 => return Some(super::keywords::offers("to")),
        _ => &at.heading[arrow + 1..],
    };
    let (owner, port) = typed_connector(connector);
    let owner = owner?;
    let port = port??;
    let all = endpoints(at.document.db, at.component()?);
    let end = all.iter().find(|end| end.owner_name == owner && end.port == port)?;
    Some(end.events().iter().map(|event| offer(&event.name, OfferKind::Event, event_declaration(event))).collect())
}

pub fn own_ports(at: &Surroundings, item: Item) -> Vec<Offer> {
    signature(at.document.db, item).value.ports.iter().map(|port| offer(&port.name, OfferKind::Event, "")).collect()
}

pub fn bindable(at: &Surroundings) -> Option<Vec<Offer>> {
    let db = at.document.db;
    let item = at.component()?;
    let (Some(port), rest) = typed_connector(&at.statement[1..]) else { return Some(own_ports(at, item)) };
    let events = signature(db, item).value.ports.iter().find(|known| known.name == port)?.events(db);
    Some(match rest? {
        None => events.iter().map(|event| offer(&event.name, OfferKind::Event, event_declaration(event))).collect(),
        Some(name) if at.previous() == "to" => super::names::ports(
            at,
            events.iter().find(|event| event.name == name).map_or(Direction::In, |event| event.direction),
        ),
        Some(_) => super::keywords::offers("to"),
    })
}
