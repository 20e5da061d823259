//! Composites with a model beside their parts. The model becomes a component of its own, of which the composite has one
//! part named `model`, so that nothing after the checker needs to know.

use crate::component::leaves;
use crate::items::item_syntax;
use crate::{Db, Item};
use compsim_grammar::ast::{self, Annotated, Member, ModelMember, Step};

/// The name of the part, and in back quotes that of its component, which no program can write.
pub(crate) const PART: &str = "model";
pub(crate) const COMPONENT: &str = "`model`";

impl Item {
    pub(crate) fn own_model(self, db: &dyn Db) -> Item {
        Item::new(db, self.file(db), self.name(db), self.namesakes(db), true)
    }

    /// The declaration that it belongs to: itself, unless it is the model of a composite.
    pub fn whole(self, db: &dyn Db) -> Item {
        if !self.is_own_model(db) {
            return self;
        }
        Item::new(db, self.file(db), self.name(db), self.namesakes(db), false)
    }

    /// The component that its `model` is checked as: itself, unless it has parts too.
    pub fn model_owner(self, db: &dyn Db) -> Item {
        let is_own = |member: &Annotated<Member>| match &member.node {
            Member::Step(Step::Part(part)) => part.of.target.path.last().text == COMPONENT,
            _ => false,
        };
        match &item_syntax(db, self).kind {
            ast::ItemKind::Component(component) if component.members.iter().any(is_own) => self.own_model(db),
            _ => self,
        }
    }
}

pub(crate) fn has_model_and_parts(item: &ast::Item) -> bool {
    let ast::ItemKind::Component(ast::Component { is_interface: false, members, .. }) = &item.kind else {
        return false;
    };
    members.iter().any(|member| matches!(member.node, Member::Model(_)))
        && leaves(members).iter().any(|(step, _)| !matches!(step, Step::Bind(_)))
}

/// The composite, and the component of its model.
pub(crate) fn divided(item: &ast::Item) -> [ast::Item; 2] {
    let ast::ItemKind::Component(written) = &item.kind else { return [item.clone(), item.clone()] };
    let connected = leaves(&written.members).into_iter().flat_map(|(step, _)| match step {
        Step::Connect(connect) => vec![&connect.left, &connect.right],
        _ => Vec::new(),
    });
    let is_of_model = |end: &&ast::Connector| end.part.as_ref().is_some_and(|part| part.text == PART);
    let connected: Vec<&str> = connected.filter(is_of_model).map(|end| end.port.text.as_str()).collect();
    let mut outer = Vec::new();
    let mut inner = Vec::new();
    let mut annotations = None;
    for member in &written.members {
        match &member.node {
            Member::Model(model) => {
                if annotations.is_none() {
                    annotations = Some(member.annotations.clone());
                    outer.push(Annotated { annotations: Vec::new(), node: part(model), span: model.keyword });
                }
                inner.extend(with_ports_outside(model, &connected));
            }
            Member::Step(Step::Bind(_)) => inner.push(member.clone()),
            _ => outer.push(member.clone()),
        }
    }
    let with = |annotations, component| ast::Item {
        annotations,
        kind: ast::ItemKind::Component(component),
        damage: item.damage.clone(),
    };
    let name = written.name.clone();
    let generics = written.generics.clone();
    let bare = ast::Component {
        name,
        is_interface: false,
        is_default: false,
        generics,
        base: None,
        implements: None,
        members: inner,
    };
    [
        with(item.annotations.clone(), ast::Component { members: outer, ..written.clone() }),
        with(annotations.unwrap_or_default(), bare),
    ]
}

fn part(model: &ast::Model) -> Member {
    let name = |text: &str| ast::Name { text: text.into(), span: model.keyword };
    let path = ast::Path(vec![name(COMPONENT)]);
    let target = ast::TypeRef { path, arguments: Vec::new(), range: None, span: model.keyword };
    let of = ast::Instantiation { target, arguments: Vec::new() };
    Member::Step(Step::Part(ast::Part { name: name(PART), indices: Vec::new(), of, using: None }))
}

/// Beside a port with a role, a plain port that no connection names stays inside, where that role is bound to it.
fn with_ports_outside(model: &ast::Model, connected: &[&str]) -> Vec<Annotated<Member>> {
    let has_roles = model.members.iter().any(|member| matches!(member.node, ModelMember::RolePort(_)));
    let (mut members, mut rest) = (Vec::new(), ast::Model { members: Vec::new(), ..model.clone() });
    for member in &model.members {
        let node = match &member.node {
            ModelMember::RolePort(port) => Member::RolePort(port.clone()),
            ModelMember::Port(port) if !has_roles || connected.contains(&port.name.text.as_str()) => {
                Member::PlainPort(port.clone())
            }
            _ => {
                rest.members.push(member.clone());
                continue;
            }
        };
        members.push(Annotated { annotations: member.annotations.clone(), node, span: member.span });
    }
    members.push(Annotated { annotations: Vec::new(), node: Member::Model(rest), span: model.keyword });
    members
}
