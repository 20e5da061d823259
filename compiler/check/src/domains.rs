//! Domains, which name a grammar, and the perfect component for each of their interfaces.

use crate::annotations::annotations;
use crate::context::Context;
use crate::items::item_syntax;
use crate::{Checked, Code, Db, Item, ItemKind, Span, signature, unconfigured};
use compsim_grammar::ast;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Domain {
    perfect: Vec<(Item, Item)>,
    grammar: Option<Item>,
}

#[salsa::tracked]
pub(crate) fn domain(db: &dyn Db, item: Item) -> Checked<Domain> {
    let ast::ItemKind::Domain(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let mut domain = Domain::default();
    let mut seen = FxHashMap::default();
    for line in &written.lines {
        match &line.node {
            ast::DomainLine::Perfect { interface, component } => {
                domain.perfect.extend(perfect(&mut context, &mut seen, interface, component));
            }
            ast::DomainLine::Grammar(path) => {
                let found = context.find(&path.0, "a grammar", &[ItemKind::Grammar], &[]);
                if found.is_some() && domain.grammar.is_some() {
                    context.error_with_help(Code::Misplaced, line.span, "a domain has one grammar", "remove one line");
                }
                domain.grammar = domain.grammar.or(found);
            }
        }
    }
    context.finish(domain)
}

fn perfect(
    context: &mut Context,
    seen: &mut FxHashMap<Item, Span>,
    left: &ast::Path,
    right: &ast::Path,
) -> Option<(Item, Item)> {
    let interface = context.find(&left.0, "an interface", &[ItemKind::Interface], &[]);
    let component = context.find(&right.0, "a component", &[ItemKind::Component], &[]);
    let db = context.db;
    let interface = interface?;
    let name = left.dotted();
    let first = *seen.entry(interface).or_insert(left.span());
    if first != left.span() {
        let error =
            context.diagnostic(Code::DuplicateName, left.span(), format!("`{name}` has two perfect components"));
        context.report(error.label(context.at(first), "the first is named here").help("remove one of the lines"));
        return None;
    }
    let (component, own) = (component?, &signature(db, component?).value);
    match &own.implements {
        Some(implemented) if implemented.item == interface => return Some((interface, component)),
        None if own.is_incomplete => {}
        _ => {
            let message = format!("`{}` does not implement `{name}`", right.dotted());
            let error = context.diagnostic(Code::TypeMismatch, right.span(), message);
            let help = format!("name a component that is declared with `implements {name}`");
            context.report(error.label(component.location(db), "declared here").help(help));
        }
    }
    None
}

/// Each interface of a domain with its perfect component, in the order written.
pub fn perfect_components(db: &dyn Db, item: Item) -> Vec<(Item, Item)> {
    domain(db, item).value.perfect.clone()
}

/// The domain that a composite names with `@domain`.
pub fn claimed_domain(db: &dyn Db, component: Item) -> Option<Item> {
    claim(db, component).filter(|claimed| claimed.kind(db) == ItemKind::Domain)
}

/// The grammar that a composite names with `@domain`, or that of its domain.
pub fn claimed_grammar(db: &dyn Db, component: Item) -> Option<Item> {
    let claimed = claim(db, component)?;
    if claimed.kind(db) == ItemKind::Grammar { Some(claimed) } else { domain(db, claimed).value.grammar }
}

fn claim(db: &dyn Db, component: Item) -> Option<Item> {
    annotations(db, unconfigured(db, component)).value.domain
}
