//! Pictures of models: the parts of a composite, or the chart of an atomic component.
//!
//! Either becomes a [`figure`], which is laid out and then written as SVG. Every step is bounded and takes whatever is
//! known, as an editor asks for a picture of each half-typed text.

#![forbid(unsafe_code)]

mod chart;
mod composite;
mod figure;
mod layout;
mod ports;
mod sources;
mod svg;
mod text;

use compsim_check::{Db, Diagnostic, File};
use compsim_elaborate::Request;
use compsim_elaborate::assembly::Assembly;
use figure::Figure;

/// How many errors that belong to no element are printed below the picture.
const MOST_MESSAGES: usize = 3;

/// One self-contained SVG document, in which the elements that have one of the errors among `diagnostics` are red.
pub fn draw(db: &dyn Db, request: &Request, diagnostics: &[Diagnostic]) -> String {
    draw_with_links(db, request, diagnostics, &|file| file.path(db).to_owned())
}

/// As [`draw`]. `link` gives the name by which an element refers to the file that it is written in.
pub fn draw_with_links(
    db: &dyn Db,
    request: &Request,
    diagnostics: &[Diagnostic],
    link: &dyn Fn(File) -> String,
) -> String {
    let mut sources = sources::Sources::new(db, diagnostics, link);
    let (mut assembly, top) = Assembly::new(db, request);
    let is_composite = top.handle.is_some();
    let (mut root, mut links) = composite::frame(&mut sources, &composite::Branch::unfold(&mut assembly, top));
    if !is_composite {
        (root, links) = chart::fill(&mut sources, request.top, root);
    }
    let remaining = sources.remaining_errors();
    let message = |message: &&str| text::shortened(&format!("error: {message}"), 100);
    let mut messages: Vec<String> = remaining.iter().take(MOST_MESSAGES).map(message).collect();
    messages.extend(figure::Line::left_out(remaining.len(), MOST_MESSAGES, "errors").map(|line| line.text));
    if let Some(source) = &mut root.source {
        sources.add_remaining_errors_of(source, request.top);
    }
    layout::arrange(&mut root);
    svg::document(&Figure { root, links }, &messages)
}
