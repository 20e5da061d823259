//! Inlay hints: the positions that connectors take, and the types that are left to be inferred.

use crate::document::Document;
use compsim_check::hir::PortKind;
use compsim_check::{ItemKind, Location, port_type, signature};
use lsp_types::{InlayHint, InlayHintKind, InlayHintLabel};
use std::ops::Range;

pub fn hints(document: &Document, range: Range<usize>) -> Vec<InlayHint> {
    let db = document.db;
    let mut hints = Vec::new();
    for (item, placed) in
        document.items().filter(|(_, placed)| placed.range.start <= range.end && range.start <= placed.range.end)
    {
        for found in document.occurrences_in(item, placed).into_iter().filter(|found| found.declares.is_some()) {
            let is_untyped =
                document.code_in(found.range.end..placed.range.end).first().is_some_and(|next| next.text == "=");
            hints.extend(
                found
                    .ty
                    .filter(|ty| is_untyped && !ty.has_error())
                    .map(|ty| (found.range.end, format!(": {ty}"), Some(InlayHintKind::TYPE))),
            );
        }
        if item.kind(db) != ItemKind::Component {
            continue;
        }
        for (index, port) in signature(db, item).value.ports.iter().enumerate() {
            let (PortKind::Plain { ty: None, .. }, Location::Item(writer, name)) = (&port.kind, port.location) else {
                continue;
            };
            if writer != item {
                continue;
            }
            let blank = document
                .code_in(document.resolve(item, name).end..placed.range.end)
                .iter()
                .find(|lexeme| lexeme.text == "_");
            let ty = port_type(db, item, index);
            hints.extend(
                blank
                    .filter(|_| !ty.has_error())
                    .map(|blank| (blank.range().end, format!(" = {ty}"), Some(InlayHintKind::TYPE))),
            );
        }
        for taken in &compsim_elaborate::survey(db, item).positions {
            let label = if taken.first == taken.last {
                format!("[{}]", taken.first)
            } else {
                format!("[{}..{}]", taken.first, taken.last)
            };
            hints.push((document.resolve(item, taken.connector).end, label, None));
        }
    }
    hints.sort_by_key(|hint| hint.0);
    let hint = |(offset, label, kind)| InlayHint {
        position: document.lines().position(document.text, offset),
        label: InlayHintLabel::String(label),
        kind,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    };
    hints.into_iter().map(hint).collect()
}
