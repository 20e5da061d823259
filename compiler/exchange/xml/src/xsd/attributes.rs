//! Attributes, their groups and their wildcards as fields.

use super::builder::Builder;
use super::built_in::{XML, XML_ATTRIBUTES};
use super::declarations::{Field, Occurs, Record, Role, Type};
use super::losses::{Cause, Loss};
use super::references::Target;
use super::syntax::{children, expand, tag, token};
use crate::reading::Node;
use rustc_hash::FxHashSet;

pub(super) const ANY_ATTRIBUTES: &str = "any_attributes";

pub(super) fn any_attributes<'a>(loss: Loss<'a>) -> Field<'a> {
    Field::new(loss.node, Role::AnyAttribute, ANY_ATTRIBUTES, Type::TextMap, Occurs::ONCE).losing(loss)
}

impl<'a> Builder<'a, '_> {
    pub fn attribute_group(&self, group: Node<'a>) -> Record<'a> {
        self.record(None, self.attributes(group, None))
    }

    /// Those directly in `holder`, and those of one more group. An attribute that is reached twice counts once.
    pub fn attributes(&self, holder: Node<'a>, further: Option<Target<'a>>) -> Vec<Field<'a>> {
        let mut fields = Vec::new();
        for node in children(holder) {
            match tag(node) {
                "attribute" if token(node, "use") != Some("prohibited") => fields.push(self.attribute(node)),
                "attributeGroup" => self.add_attribute_group(node, self.references.get(node, "ref"), &mut fields),
                "anyAttribute" => fields.push(any_attributes(Loss::new(Cause::AnyContent, node, "xs:anyAttribute"))),
                _ => {}
            }
        }
        self.add_attribute_group(holder, further, &mut fields);
        let mut seen = FxHashSet::default();
        fields.retain(|field| seen.insert((field.role, field.wanted)));
        fields
    }

    fn attribute(&self, node: Node<'a>) -> Field<'a> {
        let root = node.document().root_element();
        let namespace = match (token(node, "ref"), token(node, "form").or(token(root, "attributeFormDefault"))) {
            (Some(name), _) => expand(node, name).0,
            (_, Some("qualified")) => token(node, "targetNamespace").or(token(root, "targetNamespace")),
            _ => token(node, "targetNamespace"),
        };
        let (mut field, _) = self.field(node, Role::Attribute(namespace.unwrap_or_default()), Occurs::ONCE);
        if field.default.is_none() && token(node, "use") != Some("required") {
            field.occurs = Occurs::OPTIONAL;
        }
        field
    }

    fn add_attribute_group(&self, node: Node<'a>, group: Option<Target<'a>>, fields: &mut Vec<Field<'a>>) {
        match group {
            Some(Target::Component(group)) => match self.copied_fields(self.ids[&group]) {
                Some(copied) => fields.extend_from_slice(copied),
                None => {
                    let name = token(group, "name").unwrap_or_default();
                    let ty = Type::Named(self.ids[&group]);
                    fields.push(Field::new(node, Role::AttributeGroup, name, ty, Occurs::ONCE));
                }
            },
            Some(Target::BuiltIn(_)) => fields.extend(
                XML_ATTRIBUTES.map(|name| Field::new(node, Role::Attribute(XML), name, Type::TEXT, Occurs::OPTIONAL)),
            ),
            Some(Target::Unread(name)) => fields.push(any_attributes(Loss::new(Cause::Unread, node, name))),
            None => {}
        }
    }
}
