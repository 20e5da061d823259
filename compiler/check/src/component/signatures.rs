//! The parameters and ports that an interface or a component shows to the outside.

use crate::context::Context;
use crate::hir::{Parameter, Port, PortKind, Signature};
use crate::inheritance::{bases, lacks_base};
use crate::items::item_syntax;
use crate::names::packages;
use crate::types::Reference;
use crate::{Checked, Code, Db, File, Item, ItemKind, file_items};
use compsim_grammar::ast::{self, Member};
use rustc_hash::FxHashMap;

#[salsa::tracked]
pub fn signature(db: &dyn Db, item: Item) -> Checked<Signature> {
    let ast::ItemKind::Component(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let mut own = Signature {
        generics: context.generics.clone(),
        is_default: written.is_default,
        has_model: super::model_syntax(db, item).is_some(),
        is_incomplete: item.is_damaged(db) || lacks_base(db, item),
        ..Signature::default()
    };
    match &written.implements {
        Some(interface) if written.is_interface => {
            context.error(Code::Misplaced, interface.span, "only a component implements an interface")
        }
        Some(interface) => match context.resolve_reference(interface, "an interface", &[ItemKind::Interface]) {
            Some(interface) => take_over(db, &mut own, interface),
            None => own.is_incomplete = true,
        },
        None if written.is_default => {
            let message = "only an implementation can be the default";
            let help = "add `implements`, or remove `default`";
            context.error_with_help(Code::Misplaced, written.name.span, message, help);
        }
        None => {}
    }
    if item.is_own_model(db) {
        let of_composite = &signature(db, item.whole(db)).value;
        own.parameters =
            of_composite.parameters.iter().map(|it| Parameter { has_default: false, ..it.clone() }).collect();
        own.is_incomplete |= of_composite.is_incomplete;
    } else if let Some(&base) = bases(db, item).first() {
        own.is_incomplete |= !keeps_kind(&mut context, base, &written.members);
    }
    let mut parameter_names =
        own.parameters.iter().map(|parameter| (parameter.name.clone(), parameter.location)).collect();
    let mut port_names = own.ports.iter().map(|port| (port.name.clone(), port.location)).collect();
    // What a stylesheet connects is not known yet, so it cannot give a port its type.
    let has_stylesheet = written.members.iter().any(|member| matches!(member.node, Member::Stylesheet(_)));
    let may_infer = !written.is_interface && !own.has_model && !has_stylesheet;
    for member in &written.members {
        match &member.node {
            Member::Parameter(parameter) => add_parameter(&mut context, &mut own, &mut parameter_names, parameter),
            Member::PlainPort(ast::PlainPort { name, .. }) | Member::RolePort(ast::RolePort { name, .. }) => {
                if !context.declare(&mut port_names, name) {
                    continue;
                }
                let base = bases(db, item).get(name.span.generation()).filter(|_| !item.is_own_model(db));
                let base = base.map(|base| ("extends", base.name(db), "base"));
                let interface = own.implements.as_ref().map(|it| ("implements", it.name.clone(), "interface"));
                if let Some((verb, other, noun)) = base.or(interface) {
                    let message = format!("a component that {verb} `{other}` cannot add a port");
                    let help = format!("add it to the {noun}, or to the model as an `optional` port");
                    context.error_with_help(Code::Misplaced, name.span, message, help);
                    own.is_incomplete = true;
                    continue;
                }
                let kind = port_kind(&mut context, &member.node, may_infer);
                own.ports.push(Port { name: name.text.clone(), kind, location: context.at(name.span) });
            }
            Member::Step(_) | Member::Configurator(_) | Member::Stylesheet(_) | Member::Model(_)
                if written.is_interface =>
            {
                let span = if let Member::Model(model) = &member.node { model.keyword } else { member.span };
                let help = format!("put it in a `component … implements {}`", written.name.text);
                context.error_with_help(
                    Code::Misplaced,
                    span,
                    "an interface holds only parameters, `require`s and ports",
                    help,
                );
            }
            _ => {}
        }
    }
    own.parameter_indices = own.parameters.iter().map(|parameter| parameter.name.clone()).zip(0..).collect();
    own.port_indices = own.ports.iter().map(|port| port.name.clone()).zip(0..).collect();
    context.finish(own)
}

/// Reports what an extension cannot add to its base.
fn keeps_kind(context: &mut Context, base: Item, members: &[ast::Annotated<Member>]) -> bool {
    let name = base.name(context.db);
    let is_added =
        |(step, span): &(&ast::Step, crate::Span)| span.generation() == 0 && !matches!(step, ast::Step::Bind(_));
    if let Some(stylesheet) = members.iter().find(|member| matches!(member.node, Member::Stylesheet(_))) {
        let message = "`extends` and a stylesheet cannot be combined";
        let help = "write the configurator in Comp";
        context.error_with_help(Code::Unsupported, stylesheet.span, message, help);
    } else if signature(context.db, base).value.has_model
        && let Some((_, span)) = super::leaves(members).into_iter().find(is_added)
    {
        let help = format!("write a composite that has `{name}` as a part");
        context.error_with_help(Code::Misplaced, span, format!("`{name}` is atomic, and so is what extends it"), help);
    } else {
        return true;
    }
    false
}

fn take_over(db: &dyn Db, own: &mut Signature, interface: Reference) {
    let theirs = &signature(db, interface.item).value;
    let arguments = &interface.arguments;
    own.is_incomplete |= theirs.is_incomplete;
    own.parameters =
        theirs.parameters.iter().map(|p| Parameter { ty: p.ty.substitute(arguments), ..p.clone() }).collect();
    own.ports = theirs.ports.clone();
    for port in &mut own.ports {
        match &mut port.kind {
            PortKind::Plain { ty, .. } => *ty = ty.as_ref().map(|ty| ty.substitute(arguments)),
            PortKind::Role { role, .. } => *role = role.as_ref().map(|role| role.substitute(arguments)),
        }
    }
    own.implements = Some(interface);
}

fn add_parameter(
    context: &mut Context,
    own: &mut Signature,
    names: &mut FxHashMap<crate::Name, crate::Location>,
    written: &ast::Typed,
) {
    let ast::Typed { name, ty, default } = written;
    let ty = context.resolve_type(ty);
    if !context.declare(names, name) {
        return;
    }
    if let (Some(interface), None) = (&own.implements, default) {
        let message =
            format!("`{}` needs a default, as those who use `{}` know nothing of it", name.text, interface.name);
        context.error(Code::MissingParameter, name.span, message);
    }
    let location = context.at(name.span);
    let has_default = default.is_some();
    own.parameters.push(Parameter { name: name.text.clone(), ty, has_default, location });
}

fn port_kind(context: &mut Context, member: &Member, may_infer: bool) -> PortKind {
    match member {
        Member::PlainPort(ast::PlainPort { direction, is_optional, length, ty, .. }) => {
            let is_inferred = may_infer && ty.as_ref().is_some_and(|ty| ty.path.dotted() == "_");
            let ty = (!is_inferred).then(|| context.resolve_payload(ty.as_ref()));
            PortKind::Plain { direction: *direction, is_optional: *is_optional, is_array: length.is_some(), ty }
        }
        Member::RolePort(port) => PortKind::Role {
            role: context.resolve_reference(&port.role, "a role", &[ItemKind::Role]),
            is_mirrored: port.is_mirrored,
        },
        _ => PortKind::Role { role: None, is_mirrored: false },
    }
}

#[salsa::tracked]
fn implementations_in(db: &dyn Db, file: File) -> FxHashMap<Item, Vec<Item>> {
    let mut found: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    for &item in
        file_items(db, file).iter().filter(|item| item.kind(db) == ItemKind::Component && item.namesakes(db) == 0)
    {
        if let Some(interface) = &signature(db, item).value.implements
            && crate::dependencies::original(db, item) == item
        {
            found.entry(interface.item).or_default().push(item);
        }
    }
    found
}

/// The components that implement an interface: those in any package, and the private ones of `from`.
#[salsa::tracked(returns(deref))]
pub fn implementations(db: &dyn Db, interface: Item, from: File) -> Vec<Item> {
    let mut files = indexmap::IndexSet::from([interface.file(db), from]);
    if interface.file(db).package(db).is_some() {
        files.extend(packages(db).values().flatten());
    }
    files.into_iter().filter_map(|file| implementations_in(db, file).get(&interface)).flatten().copied().collect()
}
