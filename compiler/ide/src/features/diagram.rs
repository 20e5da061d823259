//! Drawing a component as it stands in the editor.

use crate::document::touches;
use crate::snapshot::View;
use compsim_check::{ItemKind, imported_files};
use compsim_elaborate::{Request, check_files};
use std::path::Path;

pub struct Diagram {
    pub component: String,
    pub svg: String,
}

/// Draws the component that is named, or else the one at the offset, or else the file's last.
///
/// `link` gives the text by which an element of the picture refers to its file.
pub fn diagram(
    view: &View,
    name: Option<&str>,
    offset: Option<usize>,
    link: impl Fn(&Path) -> String,
) -> Option<Diagram> {
    let document = view.document();
    let db = document.db;
    let components = || document.items().filter(|(item, _)| item.kind(db) == ItemKind::Component);
    let named = components().find(|(item, _)| name == Some(&item.name(db)));
    let pointed_at = || components().find(|(_, placed)| offset.is_some_and(|offset| touches(&placed.range, offset)));
    let (top, _) = named.or_else(pointed_at).or_else(|| components().last())?;
    let diagnostics = check_files(db, &imported_files(db, [document.file]), None);
    let request = Request { top, design: Default::default(), has_monitors: false };
    let link_to = |file| match view.snapshot.paths.get(&file) {
        Some(path) => link(path),
        None => file.path(db).to_owned(),
    };
    let svg = compsim_diagram::draw_with_links(db, &request, &diagnostics, &link_to);
    Some(Diagram { component: top.name(db).to_string(), svg })
}
