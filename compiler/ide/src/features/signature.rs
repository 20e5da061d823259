//! Signature help for functions, record values and the parameters of parts.

use super::describe::describe;
use super::surroundings::{Surroundings, trailing_path, unclosed};
use crate::document::{Document, unquoted};
use crate::prelude;
use compsim_check::types::Reference;
use compsim_check::{ItemKind, Location, Symbol, SymbolKind, record_fields, signature};
use compsim_grammar::Lexeme;
use std::ops::Range;

/// What the call around the cursor takes. Its documentation is Markdown, and may be empty.
pub struct SignatureHelp {
    pub label: String,
    pub documentation: String,
    /// The bytes of the label that each parameter takes up, and its documentation.
    pub parameters: Vec<(Range<usize>, String)>,
    /// The index of the parameter that is being typed.
    pub active: Option<usize>,
}

pub(super) struct Callable {
    name: String,
    pub parameters: Vec<Parameter>,
    /// What follows the parameters.
    result: String,
    documentation: String,
    pub takes_names: bool,
}

pub(super) struct Parameter {
    pub name: String,
    pub declaration: String,
    pub documentation: String,
}

/// The call that the cursor is in, and the lexemes of each of its arguments so far.
pub(super) fn enclosing_call<'a, 'db>(at: &Surroundings<'a, 'db>) -> Option<(Callable, Vec<&'a [Lexeme<'db>]>)> {
    let mut open = unclosed(at.statement)?;
    while at.statement[open].text != "("
        || open == 0
        || !(at.statement[open - 1].is_word() || at.statement[open - 1].text == ">")
    {
        open = unclosed(&at.statement[..open])?;
    }
    let mut depth = 0;
    let arguments = at.statement[open + 1..].split(|lexeme| {
        depth += i32::from(matches!(lexeme.text, "(" | "[")) - i32::from(matches!(lexeme.text, ")" | "]"));
        depth == 0 && lexeme.text == ","
    });
    Some((callable(at, &at.statement[..open])?, arguments.collect()))
}

fn callable(at: &Surroundings, mut callee: &[Lexeme]) -> Option<Callable> {
    let db = at.document.db;
    let mut angles = 0;
    while callee.last()?.text == ">" || angles > 0 {
        angles += i32::from(callee.last()?.text == ">") - i32::from(callee.last()?.text == "<");
        callee = &callee[..callee.len() - 1];
    }
    let path = trailing_path(callee)?;
    let own = at
        .declared(SymbolKind::Function)
        .find(|function| function.symbol.name == path)
        .map(|function| function.symbol.clone());
    let Some(symbol) = own.or_else(|| Some(Symbol::of_item(db, at.find(&path)?))) else {
        let name = match callee {
            [owner @ .., dot, method] if dot.text == "." => format!("{}.{}", at.receiver(owner)?, method.text),
            _ => path,
        };
        let entry = prelude::find(SymbolKind::BuiltInFunction, &name)?;
        return from_heading(entry.declaration, entry.documentation.to_owned());
    };
    let description = describe(db, &symbol, None)?;
    let item = symbol.owner?;
    let members: Vec<(SymbolKind, _, Location)> = match symbol.kind {
        SymbolKind::Function | SymbolKind::Item(ItemKind::Function) => {
            return from_heading(&description.code, description.documentation);
        }
        SymbolKind::Item(ItemKind::Record) => {
            let fields = record_fields(db, &Reference { item, name: symbol.name.clone(), arguments: Vec::new() });
            fields.into_iter().map(|field| (SymbolKind::Field, field.name, field.location)).collect()
        }
        SymbolKind::Item(ItemKind::Interface | ItemKind::Component) => signature(db, item)
            .value
            .parameters
            .iter()
            .map(|parameter| (SymbolKind::Parameter, parameter.name.clone(), parameter.location))
            .collect(),
        _ => return None,
    };
    let parameter = |(kind, name, location): (SymbolKind, compsim_check::Name, Location)| {
        let described = describe(db, &Symbol::declared_at(kind, location, &name), None)?;
        let declaration = described.code.strip_prefix("param ").unwrap_or(&described.code).to_owned();
        Some(Parameter { name: name.to_string(), declaration, documentation: described.documentation })
    };
    let parameters = members.into_iter().filter_map(parameter).collect();
    Some(Callable {
        name: symbol.name.to_string(),
        parameters,
        result: String::new(),
        documentation: description.documentation,
        takes_names: true,
    })
}

/// Takes `fn name(a: T, b: U) -> R` apart.
fn from_heading(heading: &str, documentation: String) -> Option<Callable> {
    let (name, rest) = heading[heading.find("fn")? + 2..].split_once('(')?;
    let mut depth = 0;
    let mut parameters = Vec::new();
    let mut start = 0;
    for (index, character) in rest.char_indices() {
        depth += i32::from("(<".contains(character)) - i32::from(")>".contains(character));
        if depth < 0 || depth == 0 && character == ',' {
            let declaration = rest[start..index].trim().to_owned();
            parameters.extend((!declaration.is_empty()).then(|| Parameter {
                name: String::new(),
                declaration,
                documentation: String::new(),
            }));
            start = index + 1;
        }
        if depth < 0 {
            break;
        }
    }
    Some(Callable {
        name: name.trim().to_owned(),
        parameters,
        result: rest[start..].to_owned(),
        documentation,
        takes_names: false,
    })
}

/// The name before an argument's `=`.
pub(super) fn argument_name<'db>(argument: &[Lexeme<'db>]) -> Option<&'db str> {
    argument.get(1).filter(|sign| sign.text == "=").map(|_| unquoted(argument[0].text))
}

pub fn help(document: &Document, offset: usize) -> Option<SignatureHelp> {
    let at = Surroundings::new(document, offset)?;
    let (callable, arguments) = enclosing_call(&at)?;
    let given: Vec<Option<&str>> = arguments.iter().map(|argument| argument_name(argument)).collect();
    let is_active = |parameter: &Parameter| {
        given[given.len() - 1].map_or(!given.contains(&Some(&parameter.name)), |name| name == parameter.name)
    };
    // A distribution takes its arguments by position too.
    let is_positional = !callable.takes_names || given.iter().all(Option::is_none);
    let active = if is_positional { Some(arguments.len() - 1) } else { callable.parameters.iter().position(is_active) };

    let mut label = format!("{}(", callable.name);
    let mut parameters = Vec::new();
    for parameter in callable.parameters {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = label.len();
        label += &parameter.declaration;
        parameters.push((start..label.len(), parameter.documentation));
    }
    label += &format!("){}", callable.result);
    Some(SignatureHelp { label, documentation: callable.documentation, parameters, active })
}
