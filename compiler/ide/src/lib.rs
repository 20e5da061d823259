//! The features of an editor. They ask the same queries as the command line, never use the network and generate no code.

#![forbid(unsafe_code)]

mod copies;
mod dependencies;
pub mod document;
pub mod features;
mod lines;
mod occurrences;
mod outline;
mod prelude;
pub mod workspace;

/// A symbol's declaration as it is written, and its documentation.
pub fn declaration(db: &dyn compsim_check::Db, symbol: &compsim_check::Symbol) -> Option<(String, String)> {
    features::describe::describe(db, symbol, None).map(|found| (found.code, found.documentation))
}

/// The doc comments of a file's items and of their direct members: each with its item, and a member's with its name.
pub fn doc_comments(
    db: &dyn compsim_check::Db,
    file: compsim_check::File,
) -> Vec<(compsim_check::Item, Option<String>, String)> {
    let document = document::Document::new(db, file);
    let mut found = Vec::new();
    for (item, placed) in document.items() {
        let outline = outline::outline(db, item, placed);
        found.push((item, None, document.documentation(outline.whole.start)));
        let members = outline.children.iter();
        found
            .extend(members.map(|it| (item, Some(it.symbol.name.to_string()), document.documentation(it.whole.start))));
    }
    found.retain(|(.., text)| !text.is_empty());
    found
}
