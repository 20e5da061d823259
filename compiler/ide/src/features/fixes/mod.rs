//! Quick fixes.

mod connect;
mod refine;

use super::diagnostics;
use crate::document::{Document, TextEdit, touches, unquoted};
use crate::snapshot::View;
use compsim_check::{Code, Diagnostic, ItemKind, Location, Remedy, SymbolKind, namesakes};
use std::collections::HashSet;
use std::ops::Range;

struct Fix {
    title: String,
    edits: Vec<TextEdit>,
}

/// Edits to the document that was asked about.
pub struct QuickFix {
    pub title: String,
    pub edits: Vec<TextEdit>,
    /// What it mends, if anything.
    pub diagnostic: Option<diagnostics::Diagnostic>,
    /// Whether it is the likeliest fix for its diagnostic.
    pub is_preferred: bool,
}

/// The fixes for the diagnostics that touch the range, and for an interface whose name it is in.
pub fn quick_fixes(view: &View, range: Range<usize>) -> Vec<QuickFix> {
    let document = &view.document();
    let db = document.db;
    let mut found = Vec::new();
    for diagnostic in compsim_elaborate::check_files(db, &[document.file], None) {
        let Some((file, place)) = diagnostic.location.resolve(db) else { continue };
        if file != document.file || range.end < place.start || place.end < range.start {
            continue;
        }
        for (index, Fix { title, edits }) in fixes(document, &diagnostic, place).into_iter().enumerate() {
            let diagnostic = diagnostics::Diagnostic::of(&view.snapshot, &diagnostic);
            found.push(QuickFix { title, edits, diagnostic, is_preferred: index == 0 });
        }
    }
    let interface = document
        .occurrence_at(range.start)
        .filter(|found| found.symbol.kind == SymbolKind::Item(ItemKind::Interface) && touches(&found.range, range.end));
    let skeleton = interface.and_then(|found| refine::skeleton(document, found.symbol.owner?, range.start));
    found.extend(skeleton.map(|Fix { title, edits }| QuickFix { title, edits, diagnostic: None, is_preferred: false }));
    let mut titles = HashSet::new();
    found.retain(|fix| titles.insert(fix.title.clone()));
    found
}

fn fixes(document: &Document, diagnostic: &Diagnostic, place: Range<usize>) -> Vec<Fix> {
    let db = document.db;
    match (&diagnostic.remedy, diagnostic.code, diagnostic.location) {
        (Some(Remedy::Replace { written, meant }), Code::Syntax, _) => {
            let title = if written.is_empty() { format!("Add `{meant}`") } else { format!("Change to `{meant}`") };
            vec![Fix { title, edits: vec![document.edit(place, meant)] }]
        }
        (Some(Remedy::Replace { written, meant }), ..) => {
            let word = document.code_in(place.clone()).iter().rfind(|word| unquoted(word.text) == written);
            let edit = document.edit(
                word.map_or(place, |word| word.range()),
                &meant.split('.').map(compsim_grammar::quote_name).collect::<Vec<_>>().join("."),
            );
            vec![Fix { title: format!("Change to `{meant}`"), edits: vec![edit] }]
        }
        (Some(Remedy::Import(name)), ..) => namesakes(db, document.file, name)
            .into_iter()
            .filter_map(|item| {
                Some(Fix {
                    title: format!("Import `{}`", item.full_name_in(db, document.file)),
                    edits: vec![document.import(item)?],
                })
            })
            .collect(),
        (_, Code::UnconnectedPort, Location::Item(item, _)) if item.kind(db) == ItemKind::Component => {
            let connections = connect::fixes(document, item, diagnostic.location);
            refine::missing_model(document, item).into_iter().chain(connections).collect()
        }
        (_, Code::IncompatiblePorts, Location::Item(item, _)) if item.kind(db) == ItemKind::Component => {
            connect::other_arrow(document, item, place).into_iter().collect()
        }
        (_, Code::UnboundPort, Location::Item(item, _)) => refine::missing_ports(document, item).into_iter().collect(),
        _ => Vec::new(),
    }
}
