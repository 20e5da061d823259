//! Connecting an open port to one that fits, and with the right arrow.

use super::Fix;
use crate::document::Document;
use crate::features::completion::connections::written_owner;
use compsim_check::hir::{Owner, Part, Step};
use compsim_check::{Endpoint, Item, Location, Span, endpoints, structure};
use compsim_elaborate::{PortUsage, survey};
use compsim_grammar::quote_name;
use std::ops::Range;

const MOST_FIXES: usize = 8;

/// `reported` is the name of a part with open ports, or else stands for the component's own.
pub(super) fn fixes(document: &Document, item: Item, reported: Location) -> Vec<Fix> {
    let db = document.db;
    let structure = &structure(document.db, item).value;
    let part = structure.parts.iter().find(|part| Location::Item(item, part.name_span) == reported);
    let owner = part.map_or(Owner::This, |part| Owner::Family(part.family));
    let all = endpoints(db, item);
    let usages = &survey(db, item).ports;
    let with_usage = |end| {
        Some((end, usages.iter().find(|usage: &&PortUsage| is_usage_of(usage, end) && usage.first_free.is_some())?))
    };
    let free: Vec<(&Endpoint, &PortUsage)> = all.iter().filter_map(with_usage).collect();
    let mut fixes = Vec::new();
    for &open in free.iter().filter(|(end, usage)| end.owner == owner && usage.open > 0) {
        let others = free.iter().filter(|(other, _)| other.owner != owner || !other.has_role() && owner == Owner::This);
        for &other in others {
            // A plain connection is written from its sender.
            let pair = if open.0.has_role() || open.0.sends() { [open, other] } else { [other, open] };
            if pair[0].0.fits(db, pair[1].0) {
                fixes.extend(connection(document, item, pair).map(|fix| (other.1.open == 0, fix)));
            }
        }
    }
    // A partner that is itself waiting for a connection is the likeliest.
    fixes.sort_by_key(|(is_content, _)| *is_content);
    fixes.into_iter().take(MOST_FIXES).map(|(_, fix)| fix).collect()
}

/// For a connection whose ports would fit if its arrow were the other one.
pub(super) fn other_arrow(document: &Document, item: Item, reported: Range<usize>) -> Option<Fix> {
    let db = document.db;
    let all = endpoints(document.db, item);
    let mut connections = structure(db, item).value.connections.iter().filter(|it| it.span.generation() == 0);
    let connection =
        connections.find(|connection| document.resolve(item, connection.span).contains(&reported.start))?;
    let [left, right] = connection
        .ends
        .each_ref()
        .map(|written| all.iter().find(|end| end.owner == written.owner && end.port == written.port_name));
    if left?.has_role() == connection.is_two_way || !left?.fits(db, right?) {
        return None;
    }
    let code = document.code_in(document.resolve(item, connection.span));
    let arrow = code.iter().find(|lexeme| matches!(lexeme.text, "->" | "<->"))?;
    let other = if connection.is_two_way { "->" } else { "<->" };
    Some(Fix { title: format!("Change to `{other}`"), edits: vec![document.edit(arrow.range(), other)] })
}

fn is_usage_of(usage: &PortUsage, end: &Endpoint) -> bool {
    usage.owner == end.owner && usage.port == end.port
}

fn connection(document: &Document, item: Item, pair: [(&Endpoint, &PortUsage); 2]) -> Option<Fix> {
    let structure = &structure(document.db, item).value;
    let is_at_top = |part: &&Part| {
        structure
            .steps
            .iter()
            .any(|step| matches!(step, Step::Part(index) if std::ptr::eq(&structure.parts[*index], *part)))
    };
    // If a configurator adds the parts and all are open, the connection belongs beside their statement.
    let nested = |(end, usage): &(&Endpoint, &PortUsage)| {
        structure
            .parts
            .iter()
            .find(|part| Owner::Family(part.family) == end.owner && usage.open == usage.owners && !is_at_top(part))
    };
    let beside = pair.iter().find_map(nested);
    let [left, right] = pair.map(|(end, usage)| {
        let is_beside = beside.is_some_and(|part| Owner::Family(part.family) == end.owner);
        let owner = if is_beside { Some(written_owner(document, item, end.owner)) } else { usage.first_free.clone() };
        format!("{}.{}", owner.unwrap_or_default(), quote_name(&end.port))
    });
    let at_top = structure.steps.iter().filter_map(|step| match step {
        Step::Part(index) => Some(structure.parts[*index].span),
        Step::Connect(index) => Some(structure.connections[*index].span),
        _ => None,
    });
    // The part that stands for a composite's own model has only the word `model`.
    let is_written_here =
        |span: &Span| span.generation() == 0 && document.text[document.resolve(item, *span)].ends_with([';', '}']);
    let statement = format!("connect {left} {} {right};", if pair[0].0.has_role() { "<->" } else { "->" });
    let edit = match beside
        .map(|part| part.span)
        .or_else(|| at_top.into_iter().rfind(is_written_here))
        .filter(is_written_here)
    {
        Some(span) => {
            let before = document.resolve(item, span);
            let end = document.end_of_line(before.end);
            document.edit(end..end, &format!("\n{}{statement}", document.indentation(before.start)))
        }
        None => {
            let (_, placed) = document.items().find(|(known, _)| *known == item)?;
            let end = document.text[..placed.range.end].strip_suffix('}')?.trim_end().len();
            document.edit(end..placed.range.end - 1, &format!("\n  {statement}\n"))
        }
    };
    Some(Fix { title: format!("Add `{statement}`"), edits: vec![edit] })
}
