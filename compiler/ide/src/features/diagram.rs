//! The request `compsim/diagram`, which draws a component as it stands in the editor.

use crate::document::Document;
use compsim_check::{ItemKind, imported_files};
use lsp_types::{Position, TextDocumentIdentifier};
use serde::{Deserialize, Serialize};

/// The component is the one named, or else the one at the position, or else the file's last.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub text_document: TextDocumentIdentifier,
    component: Option<String>,
    position: Option<Position>,
}

#[derive(Serialize)]
pub struct Response {
    component: String,
    svg: String,
}

pub fn diagram(document: &Document, request: &Request) -> Option<Response> {
    let db = document.db;
    let components = || document.items().filter(|(item, _)| item.kind(db) == ItemKind::Component);
    let named = components().find(|(item, _)| request.component.as_deref() == Some(&item.name(db)));
    let offset = request.position.map(|position| document.offset(position));
    let pointed_at = || {
        components().find(|(_, placed)| offset.is_some_and(|offset| crate::document::touches(&placed.range, offset)))
    };
    let (top, _) = named.or_else(pointed_at).or_else(|| components().last())?;
    let diagnostics = compsim_elaborate::check_files(db, &imported_files(db, [document.file]), None);
    let request = compsim_elaborate::Request { top, design: Default::default(), has_monitors: false };
    Some(Response { component: top.name(db).to_string(), svg: compsim_diagram::draw(db, &request, &diagnostics) })
}
