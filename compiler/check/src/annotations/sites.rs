//! Every place in an item where annotations can stand.

use crate::Direction;
use compsim_grammar::ast::{self, Annotated, Annotation, ItemKind, Member, ModelMember, Step};

/// What annotations stand before, as far as their meaning depends on it.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    Item {
        is_composite: bool,
    },
    /// A model's `var` or a parameter, with its type if that is written.
    Variable(&'a ast::Name, Option<&'a ast::TypeRef>),
    /// A port of an interface or a component, or an event of a role. Only a plain port has one direction.
    Port(&'a ast::Name, Option<Direction>),
    Connection,
    Other,
}

type Sites<'a> = Vec<(Site<'a>, &'a [Annotation])>;

pub(super) fn sites(item: &ast::Item) -> Sites<'_> {
    fn others<T>(members: &[Annotated<T>]) -> impl Iterator<Item = (Site<'_>, &[Annotation])> {
        members.iter().map(|member| (Site::Other, &member.annotations[..]))
    }
    let is_composite = matches!(&item.kind, ItemKind::Component(component)
        if !component.is_interface && !component.members.iter().any(|member| matches!(member.node, Member::Model(_))));
    let mut sites = vec![(Site::Item { is_composite }, &item.annotations[..])];
    match &item.kind {
        ItemKind::Enum { labels, .. } => sites.extend(others(labels)),
        ItemKind::Record(record) => sites.extend(others(&record.fields)),
        ItemKind::Experiment(experiment) => sites.extend(others(&experiment.lines)),
        ItemKind::Domain(domain) => sites.extend(others(&domain.lines)),
        ItemKind::Grammar(grammar) => sites.extend(others(&grammar.rules)),
        ItemKind::Role { events, .. } => {
            sites.extend(events.iter().map(|event| (Site::Port(&event.node.name, None), &event.annotations[..])));
        }
        ItemKind::Component(component) => component.members.iter().for_each(|member| in_member(member, &mut sites)),
        _ => {}
    }
    sites
}

fn in_member<'a>(member: &'a Annotated<Member>, sites: &mut Sites<'a>) {
    let site = match &member.node {
        Member::Parameter(parameter) => Site::Variable(&parameter.name, Some(&parameter.ty)),
        Member::PlainPort(port) => Site::Port(&port.name, Some(port.direction)),
        Member::RolePort(port) => Site::Port(&port.name, None),
        Member::Step(Step::Connect(_)) => Site::Connection,
        _ => Site::Other,
    };
    sites.push((site, &member.annotations));
    match &member.node {
        Member::Configurator(steps) => in_steps(steps, sites),
        Member::Model(model) => in_model(&model.members, sites),
        _ => {}
    }
}

fn in_steps<'a>(steps: &'a [Annotated<Step>], sites: &mut Sites<'a>) {
    for step in steps {
        sites.push((
            if matches!(step.node, Step::Connect(_)) { Site::Connection } else { Site::Other },
            &step.annotations,
        ));
        match &step.node {
            Step::For { body, .. } => in_steps(body, sites),
            Step::If { arms, otherwise } => {
                arms.iter().map(|(_, body)| body).chain([otherwise]).for_each(|body| in_steps(body, sites));
            }
            _ => {}
        }
    }
}

fn in_model<'a>(members: &'a [Annotated<ModelMember>], sites: &mut Sites<'a>) {
    for member in members {
        let site = match &member.node {
            ModelMember::Variable { name, ty, .. } => Site::Variable(name, ty.as_ref()),
            _ => Site::Other,
        };
        sites.push((site, &member.annotations));
        if let ModelMember::State(state) = &member.node {
            in_model(&state.members, sites);
        }
    }
}
