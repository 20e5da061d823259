//! The ports of a model. They are a query of their own, so that an edit to behaviour does not touch composition.

use super::{model_syntax, signature};
use crate::body::Scope;
use crate::context::Context;
use crate::hir::{Body, ExprKind, ModelPort, PortKind, PortOrigin, Setting, Statement};
use crate::types::Type;
use crate::{Checked, Code, Db, Item};
use compsim_grammar::ast::ModelMember;

#[salsa::tracked]
pub fn model_ports(db: &dyn Db, item: Item) -> Checked<Vec<ModelPort>> {
    let Some(model) = model_syntax(db, item) else { return Checked::default() };
    let signature = &signature(db, item).value;
    let mut context = Context::new(db, item);
    let scope = Scope::with_sizes(signature);
    let mut ports = Vec::new();
    for (index, port) in signature.ports.iter().enumerate() {
        if let PortKind::Plain { direction, is_array, ref ty, .. } = port.kind {
            let name = port.name.clone();
            let ty = ty.clone().unwrap_or_default();
            let origin = PortOrigin::Interface(index);
            ports.push(ModelPort { name, direction, ty, is_array, origin, location: port.location });
        }
    }
    let mut seen = ports.iter().map(|port| (port.name.clone(), port.location)).collect();
    for member in &model.members {
        if let ModelMember::RolePort(port) = &member.node {
            let help = "move it into the component, outside its `model`";
            context.error_with_help(Code::Misplaced, port.name.span, "only a model beside parts has a `port`", help);
        }
        let ModelMember::Port(port) = &member.node else { continue };
        let ty = context.resolve_payload(port.ty.as_ref());
        let length = port.length.as_ref().map(|length| context.typed_formula(&scope, length, &Type::INT));
        if context.declare(&mut seen, &port.name) {
            ports.push(ModelPort {
                name: port.name.text.clone(),
                direction: port.direction,
                ty,
                is_array: length.is_some(),
                location: context.at(port.name.span),
                origin: PortOrigin::Model {
                    is_optional: port.is_optional,
                    sized_by: length.as_ref().and_then(sized_port),
                    length,
                },
            });
        }
    }
    context.finish(ports)
}

/// The port `p`, if the expression is `size(p)`.
pub(super) fn sized_port(length: &Body) -> Option<usize> {
    let [Statement::Return(value)] = length.statements.as_slice() else { return None };
    if let ExprKind::Setting(Setting::Size(port)) = *value.kind { Some(port) } else { None }
}
