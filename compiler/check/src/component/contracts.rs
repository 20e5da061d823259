//! The defaults, requirements and port sizes of an interface or a component.

use super::{members, signature};
use crate::body::Scope;
use crate::context::Context;
use crate::hir::{Body, Contract, Extent, Setting, Signature};
use crate::types::Type;
use crate::{Checked, Code, Db, Diagnostic, Item};
use compsim_grammar::ast::{self, Member, Positions};

#[salsa::tracked]
pub fn contract(db: &dyn Db, item: Item) -> Checked<Contract> {
    let signature = &signature(db, item).value;
    let mut context = Context::new(db, item);
    let scope = Scope::of_parameters(signature);
    let mut contract = Contract::default();
    for member in members(db, item) {
        let at = |name: &ast::Name| crate::Location::of(db, item, name.span);
        let next_port = signature.ports.get(contract.extents.len()).map(|port| port.location);
        let mut number = |written| context.typed_formula(&scope, written, &Type::INT);
        match &member.node {
            Member::PlainPort(port) if Some(at(&port.name)) == next_port => {
                contract
                    .extents
                    .push(port.length.as_ref().map_or(Extent::One, |length| Extent::Exactly(number(length))));
            }
            Member::RolePort(port) if Some(at(&port.name)) == next_port => {
                contract.extents.push(match &port.positions {
                    None => Extent::One,
                    Some(Positions::Exactly(count)) => Extent::Exactly(number(count)),
                    Some(Positions::Between(min, max)) => Extent::Between(number(min), max.as_ref().map(number)),
                })
            }
            Member::Parameter(ast::Typed { name, default: Some(default), .. }) => {
                let is_this = |&&index: &&usize| signature.parameters[index].location == at(name);
                let Some(&index) = signature.parameter_indices.get(&name.text).filter(is_this) else { continue };
                let ty = &signature.parameters[index].ty;
                contract.defaults.push((
                    index,
                    context.formula(&scope, |checker| checker.check_argument(default, name.text.clone(), ty)),
                ));
            }
            Member::Require { condition, message } => {
                let message = message.as_ref().map(|message| context.typed_formula(&scope, message, &Type::String));
                contract.requirements.push((context.typed_formula(&scope, condition, &Type::Bool), message));
            }
            _ => {}
        }
    }
    contract.defaults = in_order_of_need(&mut context, signature, contract.defaults);
    context.finish(contract)
}

/// Sorts the defaults so that each comes after those that it reads, and drops those that need themselves.
fn in_order_of_need(
    context: &mut Context,
    signature: &Signature,
    mut waiting: Vec<(usize, Body)>,
) -> Vec<(usize, Body)> {
    let mut is_waiting = vec![false; signature.parameters.len()];
    waiting.iter().for_each(|(index, _)| is_waiting[*index] = true);
    let mut sorted = Vec::new();
    loop {
        let before = sorted.len();
        sorted.extend(waiting.extract_if(.., |(index, default)| {
            is_waiting[*index] =
                default.settings.iter().any(|read| matches!(read, Setting::Parameter(other) if is_waiting[*other]));
            !is_waiting[*index]
        }));
        if sorted.len() == before {
            break;
        }
    }
    if let Some((index, _)) = waiting.first() {
        let parameter = &signature.parameters[*index];
        let message = format!("the default of `{}` needs defaults that need each other", parameter.name);
        context.report(
            Diagnostic::new(Code::CyclicDefinition, parameter.location, message)
                .help("give one of them a fixed default"),
        );
    }
    sorted
}
