//! Completion in concepts, domains, grammars and annotations.

use super::{Offer, keywords, names};
use crate::features::surroundings::{Surroundings, trailing_path};
use compsim_check::{ItemKind, PREDECLARED_WORDS, SymbolKind, implementations};

/// Between the parentheses of an annotation.
pub fn in_annotation(at: &Surroundings) -> Vec<Offer> {
    match (at.statement.get(1).map_or("", |name| name.text), at.previous()) {
        ("concept" | "origin" | "destination", "(" | ",") => names::items(at, &[ItemKind::Concept]),
        ("domain", "(") => names::items(at, &[ItemKind::Domain, ItemKind::Grammar]),
        ("passes", "(") if at.statement.len() == 3 => {
            [names::types(at), names::items(at, &[ItemKind::Function])].concat()
        }
        (_, ".") => names::members(at, &at.statement[..at.statement.len() - 1]),
        _ => Vec::new(),
    }
}

pub fn in_concept(at: &Surroundings) -> Vec<Offer> {
    match (at.statement.len(), at.previous()) {
        (1, _) => Vec::new(),
        (2, _) => keywords::offers("extends related"),
        (_, "extends" | "related" | ",") => {
            names::items_where(at, |item| item.kind(at.document.db) == ItemKind::Concept && Some(item) != at.item)
        }
        _ if at.statement.iter().any(|word| word.text == "related") => Vec::new(),
        _ => keywords::offers("related"),
    }
}

pub fn in_domain(at: &Surroundings) -> Vec<Offer> {
    match at.statement {
        [] => keywords::offers("perfect grammar"),
        [word] if word.text == "grammar" => names::items(at, &[ItemKind::Grammar]),
        [_] => names::items(at, &[ItemKind::Interface]),
        [_, interface @ .., sign] if sign.text == "=" => {
            let interface = trailing_path(interface).and_then(|path| at.find(&path));
            let fitting = interface.map_or(&[][..], |it| implementations(at.document.db, it, at.document.file));
            names::items_where(at, |item| fitting.contains(&item))
        }
        _ => Vec::new(),
    }
}

pub fn in_grammar(at: &Surroundings) -> Vec<Offer> {
    if at.statement.len() < 2 {
        return Vec::new();
    }
    let words = keywords::offers(&format!("{} this", PREDECLARED_WORDS.join(" ")));
    [names::declared(at, &[SymbolKind::Rule]), names::items(at, &[ItemKind::Concept]), words].concat()
}
