//! Completion. What is offered follows from the words of the statement so far.

mod concepts;
pub(super) mod connections;
mod experiments;
mod keywords;
mod names;

use super::signature::{argument_name, enclosing_call};
use super::surroundings::{Surroundings, trailing_path, unclosed};
use crate::document::{Document, TextEdit};
use compsim_check::{Direction, ItemKind, SymbolKind};

const TYPES: [ItemKind; 3] = [ItemKind::Record, ItemKind::Enum, ItemKind::Alias];

/// Something that can be written at the cursor.
#[derive(Clone)]
pub struct Offer {
    pub label: String,
    pub kind: OfferKind,
    /// Its type, its declaration or its full name.
    pub detail: Option<String>,
    /// A few words to show beside the label.
    pub remark: Option<String>,
    pub documentation: Option<&'static str>,
    /// What takes the place of the word at the cursor, if that is not the label.
    pub insertion: Option<String>,
    /// The whole edit, where an editor could not tell which text to replace.
    pub replacement: Option<TextEdit>,
    /// The edit that brings its name into scope.
    pub import: Option<TextEdit>,
    pub is_likeliest: bool,
}

#[derive(Clone, Copy)]
pub enum OfferKind {
    Keyword,
    Package,
    Constant,
    Function,
    Method,
    Type,
    TypeParameter,
    Enum,
    /// A label of an enum, or a state.
    Label,
    /// An interface or a role.
    Interface,
    Component,
    Parameter,
    Field,
    Variable,
    /// An event or a port.
    Event,
}

/// The offers, best first. They depend on how much of a word has been typed, so ask again as it grows.
///
/// `trigger` is the character that made the editor ask, if the user did not.
pub fn complete(document: &Document, offset: usize, trigger: Option<&str>) -> Option<Vec<Offer>> {
    let at = Surroundings::new(document, offset).filter(|at| trigger.is_none_or(|trigger| invites(at, trigger)))?;
    let mut offers = offers(&at)?;
    let mut seen = std::collections::HashSet::new();
    offers.retain(|offer| seen.insert((offer.label.clone(), offer.detail.clone())));
    let touches_sign = document.text[..offset].ends_with([':', '>']);
    for offer in offers.iter_mut().filter(|offer| touches_sign && offer.replacement.is_none()) {
        offer.insertion = Some(format!(" {}", offer.insertion.as_ref().unwrap_or(&offer.label)));
    }
    Some(offers)
}

/// Most spaces, and the `>` of a comparison or a type, are no reason to open a list.
fn invites(at: &Surroundings, trigger: &str) -> bool {
    match (trigger, at.first_word(), at.previous()) {
        (" ", "connect", "connect" | "<->" | "->") | (" ", "part" | "port", ":" | "using") => true,
        (" ", ..) if experiments::invites(at) => true,
        (" ", ..) | (">", _, ">") => false,
        _ => true,
    }
}

fn offer(name: &str, kind: OfferKind, detail: impl Into<String>) -> Offer {
    let label = compsim_grammar::quote_name(name).into_owned();
    let detail = Some(detail.into()).filter(|detail| !detail.is_empty());
    Offer {
        label,
        kind,
        detail,
        remark: None,
        documentation: None,
        insertion: None,
        replacement: None,
        import: None,
        is_likeliest: false,
    }
}

fn offers(at: &Surroundings) -> Option<Vec<Offer>> {
    let first = at.first_word();
    let previous = at.previous();
    let length = at.statement.len();
    let is_bracketed = unclosed(at.statement).is_some();
    let has = |word: &str| at.statement.iter().any(|lexeme| lexeme.text == word);
    let in_fields = at.blocks.last() == Some(&"type");
    let declares = matches!(
        first,
        "var"
            | "let"
            | "param"
            | "in"
            | "out"
            | "event"
            | "const"
            | "fn"
            | "part"
            | "port"
            | "type"
            | "role"
            | "component"
            | "interface"
    );
    let is_in_value = (has("=") && first != "type" && !in_fields)
        || in_fields
            && at.statement.iter().rev().take_while(|lexeme| lexeme.text != ",").any(|lexeme| lexeme.text == "=");
    Some(match (first, previous) {
        (_, "@") => keywords::offers("concept origin destination passes domain version profile"),
        ("@", _) => concepts::in_annotation(at),
        ("concept", _) if at.blocks.is_empty() && previous != "." => concepts::in_concept(at),
        _ if at.blocks == ["domain"] && previous != "." => concepts::in_domain(at),
        _ if at.blocks == ["grammar"] && previous != "." => concepts::in_grammar(at),
        ("domain" | "grammar", _) if at.blocks.is_empty() => Vec::new(),
        _ if at.blocks == ["experiment"] => experiments::in_line(at),
        ("experiment", _) if at.blocks.is_empty() => experiments::in_heading(at),
        _ if at.blocks.last() == Some(&"connect") => connections::paired(at)?,
        ("extern", _) if at.blocks.is_empty() => keywords::offers(if length == 2 { "fn" } else { "" }),
        ("model", _) if at.blocks == ["component"] => keywords::offers(if length == 1 { "extern" } else { "" }),
        ("use", _) => names::importable(at),
        ("connect", "via") => names::items(at, &[ItemKind::Function]),
        ("connect", _) if !is_bracketed => connections::connectors(at)?,
        ("bind", _) if !is_bracketed => connections::bindable(at)?,
        (_, ".") => names::members(at, &at.statement[..length - 1]),
        ("part", ":") if !is_bracketed => names::part_types(at),
        ("part", "using") => names::implementations(at),
        ("port", ":" | "~") => names::items(at, &[ItemKind::Role]),
        ("component", "implements") => names::items(at, &[ItemKind::Interface]),
        ("component", "extends") => {
            names::items_where(at, |item| item.kind(at.document.db) == ItemKind::Component && Some(item) != at.item)
        }
        ("type", "extends") => names::items(at, &[ItemKind::Record]),
        ("stat", ":") if !is_in_value => keywords::offers("counter tally level"),
        ("emit", _) if length == 1 => names::ports(at, Direction::Out),
        ("schedule" | "raise" | "cancel", _) if length == 1 => names::declared(at, &[SymbolKind::Event]),
        (_, "=>" | "local") | ("on", "done") if at.blocks.last() != Some(&"match") => {
            names::declared(at, &[SymbolKind::State])
        }
        (_, ",") if has("=>") => names::declared(at, &[SymbolKind::State]),
        ("on" | "defer", "on" | "defer" | ",") if !is_bracketed => {
            [names::ports(at, Direction::In), names::declared(at, &[SymbolKind::Event])].concat()
        }
        (_, "is" | "as") => names::types(at),
        (_, ":" | "<" | "->" | "=") if (declares || in_fields) && !is_in_value => names::types(at),
        (_, ",") if declares && !is_in_value && !is_bracketed => names::types(at),
        // A name is being made up.
        _ if in_fields && !is_in_value || at.blocks.last() == Some(&"enum") => Vec::new(),
        _ if length == 1
            && (declares
                || matches!(
                    first,
                    "state" | "parallel" | "final" | "history" | "stat" | "for" | "enum" | "package"
                )) =>
        {
            Vec::new()
        }
        _ if length == 0 => keywords::starting(at),
        (_, "(" | ",") if let Some(offers) = arguments(at) => offers,
        _ if at.statement[length - 1].class == compsim_grammar::Class::Name || matches!(previous, ")" | "]") => {
            keywords::continuing(first)
        }
        _ => names::values(at),
    })
}

/// What starts an argument where that is no value: the name of a parameter or field, a port or a state.
fn arguments(at: &Surroundings) -> Option<Vec<Offer>> {
    let open = unclosed(at.statement).filter(|&open| at.statement[open].text == "(")?;
    match trailing_path(&at.statement[..open]).as_deref() {
        Some("active") => return Some(names::declared(at, &[SymbolKind::State])),
        Some("deferred") => {
            return Some([names::ports(at, Direction::In), names::declared(at, &[SymbolKind::Event])].concat());
        }
        Some("size") => return Some(connections::own_ports(at, at.component()?)),
        _ => {}
    }
    let (callable, given) = enclosing_call(at).filter(|(callable, _)| callable.takes_names)?;
    let missing = callable
        .parameters
        .into_iter()
        .filter(|parameter| given.iter().all(|given| argument_name(given) != Some(&parameter.name)));
    let named = |parameter: super::signature::Parameter| {
        let offer = offer(&parameter.name, OfferKind::Parameter, parameter.declaration);
        Offer { insertion: Some(format!("{} = ", offer.label)), ..offer }
    };
    Some(missing.map(named).collect())
}
