//! The keywords that can stand at a place.

use super::{Offer, OfferKind, names, offer};
use crate::features::surroundings::Surroundings;

pub fn offers(words: &str) -> Vec<Offer> {
    words
        .split_whitespace()
        .map(|word| Offer { label: word.to_owned(), ..offer(word, OfferKind::Keyword, "") })
        .collect()
}

/// What can start a member or a statement.
pub fn starting(at: &Surroundings) -> Vec<Offer> {
    const IN_STATE: &str = "on after when state parallel final history deep initial defer";
    match at.blocks.last().copied() {
        None => offers(
            "component experiment interface role type enum concept domain grammar const fn extern use package \
             abstract default",
        ),
        Some("role") => offers("in out"),
        Some("interface") => offers("param port in out optional require"),
        Some("component") => offers("part connect param port in out optional model configurator bind require"),
        Some("model") if at.heading.get(1).is_some_and(|word| word.text == "extern") => offers("in out optional stat"),
        Some("model") => offers(&format!(
            "var stat in out optional event fn start {IN_STATE} advance output internal external confluent \
             invariant transient"
        )),
        Some("state" | "parallel") => offers(&format!("{IN_STATE} entry exit")),
        Some("final") => offers("entry exit"),
        Some("match") => names::values(at),
        _ if at.blocks.contains(&"configurator") => offers("part connect bind for if else let"),
        _ if at.blocks.contains(&"model") => [
            names::values(at),
            offers("emit schedule cancel raise let var if else for while match return break continue assert"),
        ]
        .concat(),
        _ => [names::values(at), offers("let var if else for while match return break continue assert")].concat(),
    }
}

/// What can follow a complete name or value in a statement that starts with `first`.
pub fn continuing(first: &str) -> Vec<Offer> {
    offers(match first {
        "component" => "implements extends",
        "type" => "extends",
        "part" => "using",
        "for" => "in",
        "emit" | "schedule" => "after",
        "on" | "cancel" | "after" => "if",
        "transient" => "within",
        _ => "is as",
    })
}
