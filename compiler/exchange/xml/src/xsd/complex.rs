//! Complex types as records.

use super::attributes::{ANY_ATTRIBUTES, any_attributes};
use super::builder::Builder;
use super::declarations::{Field, Id, Occurs, Record, Role, Type};
use super::losses::{Cause, Loss};
use super::names::name_fields;
use super::particles::{ANY, any_elements};
use super::references::Target;
use super::syntax::{child, children, is_facet, is_set, tag, token};
use crate::reading::Node;

/// Each record repeats the work for all that it extends, here and in the checker.
const MOST_ANCESTORS: usize = 256;

impl<'a> Builder<'a, '_> {
    pub fn record(&self, base: Option<Id>, mut fields: Vec<Field<'a>>) -> Record<'a> {
        let ancestors: Vec<_> =
            self.declarations.ancestry(base).filter_map(|id| self.declarations.record(id)).collect();
        name_fields(&mut fields, |name| ancestors.iter().any(|ancestor| ancestor.names.contains(name)));
        let names = fields.iter().map(|field| field.name.clone()).collect();
        let contents = fields.iter().map(|field| (field.role, field.wanted)).collect();
        Record { is_abstract: false, base, fields, names, contents }
    }

    fn inherits(&self, base: Option<Id>, role: Role<'a>, name: &'a str) -> bool {
        let mut ancestors = self.declarations.ancestry(base).filter_map(|id| self.declarations.record(id));
        ancestors.any(|ancestor| ancestor.contents.contains(&(role, name)))
    }

    pub fn complex_type(&mut self, id: Id, node: Node<'a>, losses: &mut Vec<Loss<'a>>) -> Record<'a> {
        let content = child(node, &["simpleContent", "complexContent"]);
        let holder = content.and_then(|content| children(content).next()).unwrap_or(node);
        let mut fields = Vec::new();
        let base = self.base(holder, &mut fields);

        // A restriction says again what it inherits. Only in place of a wildcard can it have something new.
        let restricts = tag(holder) == "restriction" && base.is_some();
        if !restricts || self.inherits(base, Role::AnyElement, ANY) {
            fields.extend(self.content(id, holder));
        }
        fields.extend(self.open_content(holder, &fields));
        if is_set(content.filter(|&content| token(content, "mixed").is_some()).unwrap_or(node), "mixed")
            && content.map(tag) != Some("simpleContent")
        {
            let text = Field::new(node, Role::Text, "text", Type::TEXT, Occurs::ANY);
            fields.push(text.losing(Loss::new(Cause::Mixed, node, "mixed")));
        }
        let default_attributes = self.references.get(node.document().root_element(), "defaultAttributes");
        let wants_them = !matches!(token(node, "defaultAttributesApply"), Some("false" | "0"));
        if !restricts || self.inherits(base, Role::AnyAttribute, ANY_ATTRIBUTES) {
            fields.extend(self.attributes(holder, default_attributes.filter(|_| wants_them)));
        }
        let mut has_any_attributes = false;
        fields.retain(|field| {
            let can_repeat = !restricts && matches!(field.role, Role::Element | Role::Group | Role::AnyElement);
            let is_second = field.role == Role::AnyAttribute && std::mem::replace(&mut has_any_attributes, true);
            can_repeat || !is_second && !self.inherits(base, field.role, field.wanted)
        });

        if restricts && self.narrows(holder, base) {
            let name = token(holder, "base").unwrap_or_default();
            losses.push(Loss::new(Cause::Restriction, holder, format!("restricts {name}")));
            losses.extend(children(holder).filter(|&inner| is_facet(inner)).map(Loss::of_facet));
        }
        losses.extend(children(holder).filter(|&inner| tag(inner) == "assert").map(Loss::of_facet));
        Record { is_abstract: is_set(node, "abstract"), ..self.record(base, fields) }
    }

    /// The record to extend. Any other base adds fields instead.
    fn base(&self, derivation: Node<'a>, fields: &mut Vec<Field<'a>>) -> Option<Id> {
        let target = self.references.get(derivation, "base")?;
        let is_simple = derivation.parent_element().map(tag) == Some("simpleContent");
        match target {
            Target::Component(base) if tag(base) == "complexType" => {
                let id = self.ids[&base];
                if self.declarations.ancestry(Some(id)).count() <= MOST_ANCESTORS {
                    return Some(id);
                }
                let name = token(base, "name").unwrap_or_default();
                let loss = Loss::new(Cause::LongDerivation, derivation, format!("derived from {name}"));
                fields.push(Field::new(derivation, Role::Group, "base", Type::Named(id), Occurs::ONCE).losing(loss));
            }
            Target::BuiltIn("anyType") if !is_simple => {
                if tag(derivation) == "extension" {
                    let loss = Loss::new(Cause::AnyContent, derivation, "xs:anyType");
                    fields.extend([any_elements(loss.clone()), any_attributes(loss)]);
                }
            }
            Target::Unread(name) if !is_simple => {
                if tag(derivation) == "extension" {
                    fields.push(any_elements(Loss::new(Cause::Unread, derivation, name)));
                }
                fields.push(any_attributes(Loss::new(Cause::Unread, derivation, name)));
            }
            _ => {
                let mut value = Field::new(derivation, Role::Value, "value", Type::TEXT, Occurs::ONCE);
                value.ty = self.named_type(derivation, target, &mut value.losses);
                value.losses.extend(children(derivation).filter(|&inner| is_facet(inner)).map(Loss::of_facet));
                fields.push(value);
                if let Target::Unread(name) = target {
                    fields.push(any_attributes(Loss::new(Cause::Unread, derivation, name)));
                }
            }
        }
        None
    }

    /// An empty restriction keeps the attributes and the value of its base, but drops its elements and wildcards.
    fn narrows(&self, restriction: Node<'a>, base: Option<Id>) -> bool {
        let ancestors = self.declarations.ancestry(base).filter_map(|id| self.declarations.record(id));
        let mut inherited = ancestors.flat_map(|ancestor| &ancestor.fields);
        children(restriction).next().is_some()
            || inherited.any(|field| !matches!(field.role, Role::Attribute(_) | Role::Value))
    }

    fn open_content(&self, holder: Node<'a>, fields: &[Field]) -> Option<Field<'a>> {
        let by_default = self.open_contents[self.schemas.of(holder)].filter(|&open| {
            let has_elements = fields.iter().any(|field| matches!(field.role, Role::Element | Role::Group));
            has_elements || is_set(open, "appliesToEmpty") && fields.iter().all(|field| field.role != Role::Value)
        });
        let open =
            child(holder, &["openContent"]).or(by_default).filter(|&open| token(open, "mode") != Some("none"))?;
        Some(any_elements(Loss::new(Cause::AnyContent, open, "open content")))
    }
}
