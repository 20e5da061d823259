//! What can be written in an experiment: its top, the words of its lines, paths, measures and implementations.

use super::{Offer, OfferKind, keywords, names, offer};
use crate::document::unquoted;
use crate::features::surroundings::{Surroundings, trailing_path, unclosed};
use compsim_check::types::Type;
use compsim_check::{ItemKind, MEASURES, PathStep, PathWalk, SymbolKind, WITH_TARGET, WITHOUT_TARGET, is_generic};
use compsim_grammar::{Class, Lexeme};

/// Whether a space has been typed where only a few names can follow.
pub fn invites(at: &Surroundings) -> bool {
    match (at.first_word(), at.previous()) {
        ("experiment", "for") => at.blocks.is_empty(),
        _ if at.blocks != ["experiment"] => false,
        ("use" | "compare" | "probe", "=" | ",") => unclosed(at.statement).is_none(),
        (word, _) => at.statement.len() == 1 && WITH_TARGET.contains(&word),
    }
}

pub fn in_heading(at: &Surroundings) -> Vec<Offer> {
    let db = at.document.db;
    match at.statement {
        [_, _] => keywords::offers("for"),
        [_, _, _] => names::items_where(at, |item| item.kind(db) == ItemKind::Component && !is_generic(db, item)),
        [owner @ .., dot] if dot.text == "." => names::members(at, owner),
        _ => Vec::new(),
    }
}

pub fn in_line(at: &Surroundings) -> Vec<Offer> {
    let Some((_, rest)) = at.statement.split_first() else {
        return keywords::offers(&[&WITH_TARGET[..], &WITHOUT_TARGET].concat().join(" "));
    };
    match rest.iter().position(|lexeme| lexeme.text == "=") {
        Some(sign) => values(at, follow(at, &rest[..sign]).map(|(_, meant)| meant).unwrap_or_default()),
        None if WITH_TARGET.contains(&at.first_word()) && (rest.is_empty() || at.previous() == ".") => {
            follow(at, rest).iter().flat_map(|(walk, _)| walk.choices()).map(step_offer).collect()
        }
        None => Vec::new(),
    }
}

/// The walk along a path, which may end in a dot, and what its last step means.
fn follow<'a>(at: &Surroundings<'_, 'a>, path: &[Lexeme]) -> Option<(PathWalk<'a>, Vec<PathStep>)> {
    let top = at.find(&trailing_path(at.heading)?).filter(|top| top.kind(at.document.db) == ItemKind::Component)?;
    let mut walk = PathWalk::new(at.document.db, at.document.file, top, at.first_word());
    let mut meant = Vec::new();
    for step in path.split_inclusive(|lexeme| lexeme.text == ".") {
        let name = Some(step[0].text).filter(|name| *name != "*").map(unquoted);
        meant = walk.step(name, step[step.len() - 1].text != ".");
    }
    Some((walk, meant))
}

fn step_offer(step: PathStep) -> Offer {
    let ty = step.ty.filter(|ty| *ty != Type::Unit).map(|ty| ty.to_string());
    let detail = ty.or_else(|| Some(step.inside.first()?.to_string())).unwrap_or_default();
    match step.symbol.kind {
        SymbolKind::Statistic => offer(&step.symbol.name, OfferKind::Variable, "statistic"),
        SymbolKind::Parameter => offer(&step.symbol.name, OfferKind::Parameter, detail),
        SymbolKind::Part | SymbolKind::Variable => offer(&step.symbol.name, OfferKind::Variable, detail),
        SymbolKind::Field => offer(&step.symbol.name, OfferKind::Field, detail),
        _ => offer(&step.symbol.name, OfferKind::Event, detail),
    }
}

fn values(at: &Surroundings, meant: Vec<PathStep>) -> Vec<Offer> {
    let starts_value = matches!(at.previous(), "=" | ",") && unclosed(at.statement).is_none();
    match (at.first_word(), at.previous()) {
        ("probe", _) if starts_value => MEASURES.map(|measure| offer(measure, OfferKind::Function, "measure")).into(),
        ("probe" | "precision" | "replications" | "max_replications" | "seed" | "input", _) => Vec::new(),
        (_, ".") => names::members(at, &at.statement[..at.statement.len() - 1]),
        ("use" | "compare", _) => names::items_where(at, |item| {
            let mut candidates = meant.iter().flat_map(|step| &step.inside);
            item.kind(at.document.db) == ItemKind::Component && candidates.any(|candidate| candidate.item == item)
        }),
        (_, "(" | ",") if let Some(offers) = super::arguments(at) => offers,
        ("generate", previous) if previous == ")" || at.statement[at.statement.len() - 1].class == Class::Literal => {
            keywords::offers("after")
        }
        _ => match meant.first().and_then(|step| step.ty.as_ref()) {
            Some(ty @ Type::Enum(known)) if starts_value && at.first_word() != "generate" => {
                let labels = known.labels.iter().map(|label| offer(label, OfferKind::Label, ty.to_string()));
                labels.chain(names::values(at)).collect()
            }
            _ => names::values(at),
        },
    }
}
