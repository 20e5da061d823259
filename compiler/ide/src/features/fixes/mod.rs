//! Quick fixes.

mod connect;
mod refine;

use super::diagnostics::to_protocol;
use crate::document::{Document, touches, unquoted};
use compsim_check::{Code, Diagnostic, ItemKind, Location, Remedy, SymbolKind, namesakes};
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, TextEdit, WorkspaceEdit};
use std::ops::Range;

struct Fix {
    title: String,
    edits: Vec<TextEdit>,
}

pub fn actions(document: &Document, range: Range<usize>) -> Vec<CodeActionOrCommand> {
    let db = document.db;
    let mut actions = Vec::<CodeAction>::new();
    let mut add = |Fix { title, edits }, diagnostic: Option<&Diagnostic>, is_preferred: bool| {
        if actions.iter().all(|action| action.title != title) {
            actions.push(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: diagnostic
                    .and_then(|diagnostic| to_protocol(db, diagnostic))
                    .map(|(_, diagnostic)| vec![diagnostic]),
                edit: Some(WorkspaceEdit::new([(document.url(), edits)].into())),
                is_preferred: Some(is_preferred),
                ..CodeAction::default()
            });
        }
    };
    for diagnostic in compsim_elaborate::check_files(db, &[document.file], None) {
        let place = diagnostic
            .location
            .resolve(db)
            .filter(|(file, place)| *file == document.file && place.start <= range.end && range.start <= place.end);
        for (index, fix) in
            place.map(|(_, place)| fixes(document, &diagnostic, place)).into_iter().flatten().enumerate()
        {
            add(fix, Some(&diagnostic), index == 0);
        }
    }
    let interface = document
        .occurrence_at(range.start)
        .filter(|found| found.symbol.kind == SymbolKind::Item(ItemKind::Interface) && touches(&found.range, range.end));
    if let Some(fix) = interface.and_then(|found| refine::skeleton(document, found.symbol.owner?, range.start)) {
        add(fix, None, false);
    }
    actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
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
