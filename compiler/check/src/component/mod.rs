//! Interfaces, compositions and bindings: all that can be checked of them without the values of parameters.

mod bindings;
mod connections;
mod contracts;
mod endpoints;
mod inference;
mod matching;
mod parts;
mod ports;
mod signatures;
mod steps;
mod validity;

pub use contracts::contract;
pub use endpoints::{Endpoint, endpoints};
pub use inference::port_type;
pub use ports::model_ports;
pub use signatures::{implementations, signature};
pub use steps::structure;

use crate::items::item_syntax;
use crate::{Db, Item};
use compsim_grammar::ast;

fn members(db: &dyn Db, item: Item) -> &[ast::Annotated<ast::Member>] {
    match &item_syntax(db, item).kind {
        ast::ItemKind::Component(component) => &component.members,
        _ => &[],
    }
}

pub(crate) fn model_syntax(db: &dyn Db, item: Item) -> Option<&ast::Model> {
    members(db, item).iter().find_map(|member| match &member.node {
        ast::Member::Model(model) => Some(model),
        _ => None,
    })
}

/// Every `part`, `connect` and `bind`, at any depth, in the order written.
fn leaf_steps(db: &dyn Db, item: Item) -> Vec<(&ast::Step, crate::Span)> {
    leaves(members(db, item))
}

pub(crate) fn leaves(members: &[ast::Annotated<ast::Member>]) -> Vec<(&ast::Step, crate::Span)> {
    fn collect<'a>(step: &'a ast::Step, span: crate::Span, out: &mut Vec<(&'a ast::Step, crate::Span)>) {
        let inner: Vec<&ast::Annotated<ast::Step>> = match step {
            ast::Step::For { body, .. } => body.iter().collect(),
            ast::Step::If { arms, otherwise } => arms.iter().flat_map(|(_, body)| body).chain(otherwise).collect(),
            ast::Step::Let { .. } => Vec::new(),
            _ => return out.push((step, span)),
        };
        inner.into_iter().for_each(|step| collect(&step.node, step.span, out));
    }
    let mut steps = Vec::new();
    for member in members {
        match &member.node {
            ast::Member::Step(step) => collect(step, member.span, &mut steps),
            ast::Member::Configurator(body) => body.iter().for_each(|step| collect(&step.node, step.span, &mut steps)),
            _ => {}
        }
    }
    steps
}
