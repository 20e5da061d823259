//! Elements as fields, and substitution groups.

use super::annotations::Description;
use super::builder::{Builder, TYPES};
use super::declarations::{Field, Id, Occurs, Origin, Record, Role, Shape, Type};
use super::losses::{Cause, Loss};
use super::references::Target;
use super::syntax::{child, children, is_set, tag, token};
use crate::reading::{Node, value};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// The elements that name each head directly.
type SubstitutionGroups<'a> = IndexMap<Node<'a>, Vec<Node<'a>>>;

/// What an element demands beyond its type.
pub(super) fn constraints<'a>(element: Node<'a>) -> impl Iterator<Item = Loss<'a>> {
    children(element).filter_map(|inner| match tag(inner) {
        kind @ ("unique" | "key" | "keyref") => {
            let name = token(inner, "name").or(token(inner, "ref")).unwrap_or_default();
            Some(Loss::new(Cause::Identity, inner, format!("{kind} {name}")))
        }
        "alternative" => {
            let test = token(inner, "test").unwrap_or("otherwise");
            Some(Loss::new(Cause::Condition, inner, format!("alternative {test}")))
        }
        _ => None,
    })
}

impl<'a> Builder<'a, '_> {
    /// The type of an element or attribute that has a name.
    pub fn declared_type(&self, node: Node<'a>, losses: &mut Vec<Loss<'a>>) -> Type {
        if let Some(anonymous) = child(node, TYPES) {
            return Type::Named(self.ids[&anonymous]);
        }
        let implied = Target::BuiltIn(if tag(node) == "element" { "anyType" } else { "anySimpleType" });
        match (self.references.get(node, "type"), self.references.get(node, "substitutionGroup")) {
            (Some(named), _) => self.named_type(node, named, losses),
            (_, Some(head)) => self.shortened(self.named_type(node, head, losses)),
            _ => self.named_type(node, implied, losses),
        }
    }

    /// Whether a global element or attribute has the name of its type and nothing to add, so that one name will do.
    pub fn repeats_its_type(&self, id: Id, ty: &Type) -> bool {
        let Type::Named(named) = *ty else { return false };
        let own = &self.declarations[id];
        let named = &self.declarations[named];
        matches!(own.origin, Origin::Element | Origin::Attribute)
            && own.name == named.name
            && self.schemas.all[own.schema].package == self.schemas.all[named.schema].package
            && Description::of(own.node).is_empty()
    }

    /// The field for an element or attribute, and the global one that it refers to or else itself.
    pub fn field(&self, node: Node<'a>, role: Role<'a>, occurs: Occurs) -> (Field<'a>, Node<'a>) {
        let written = token(node, "name").or(token(node, "ref")).unwrap_or_default();
        let mut field = Field::new(node, role, written.rsplit(':').next().unwrap_or(written), Type::TEXT, occurs);
        let mut declared = node;
        field.ty = match self.references.get(node, "ref") {
            Some(Target::Component(global)) => {
                declared = global;
                Type::Named(*self.substitutes.get(&global).unwrap_or(&self.ids[&global]))
            }
            Some(Target::BuiltIn(_)) => Type::TEXT,
            Some(unread) => self.named_type(node, unread, &mut field.losses),
            None => self.declared_type(node, &mut field.losses),
        };
        let given = |attribute| value(node, attribute).or(value(declared, attribute));
        field.default = given("fixed").or(given("default"));
        field.losses.extend(given("fixed").map(|fixed| Loss::new(Cause::Fixed, node, format!("fixed {fixed}"))));
        (field, declared)
    }

    pub fn element(&self, node: Node<'a>) -> Field<'a> {
        let (mut field, declared) = self.field(node, Role::Element, Occurs::of(node));
        field.losses.extend(constraints(node));
        allow_nil(&mut field, declared);
        field
    }

    pub fn declare_substitution_groups(&mut self) -> SubstitutionGroups<'a> {
        let mut groups = SubstitutionGroups::new();
        for member in self.declarations.0.iter().filter(|declaration| declaration.origin == Origin::Element) {
            for head in self.references.all(member.node, "substitutionGroup") {
                if let Target::Component(head) = head {
                    groups.entry(*head).or_default().push(member.node);
                }
            }
        }
        for &head in groups.keys() {
            let id = self.declare(head, Origin::Part(self.ids[&head]), "choice");
            self.substitutes.insert(head, id);
        }
        groups
    }

    /// Where the types of the members extend that of the head, it holds them all. Otherwise they make a choice.
    pub fn fill_substitution_groups(&mut self, groups: SubstitutionGroups<'a>) {
        for (head, members) in groups {
            let id = self.substitutes[&head];
            let head_id = self.ids[&head];
            let record = |element| self.declarations.record_of(&Type::Named(self.ids[&element]));
            let extends_head = |&member| self.declarations.ancestry(record(member)).any(|id| Some(id) == record(head));
            let elements = || [head].into_iter().chain(members.iter().copied());
            if members.iter().all(extends_head) {
                let mut seen = FxHashSet::default();
                let twin = elements().find(|&element| !is_set(element, "abstract") && !seen.insert(record(element)));
                let group = &mut self.declarations[id];
                (group.shape, group.is_inlined) = (Shape::Alias(Type::Named(head_id)), true);
                group.losses.extend(twin.map(|twin| {
                    let name = token(twin, "name").unwrap_or_default();
                    Loss::new(Cause::Substitution, twin, format!("substitute {name}"))
                }));
                continue;
            }
            self.declarations[id].shape = Shape::Record(Record { is_abstract: true, ..Record::default() });
            for element in elements() {
                let inner_group = self.substitutes.get(&element).filter(|_| element != head);
                if inner_group.is_some() || !is_set(element, "abstract") {
                    let ty = Type::Named(*inner_group.unwrap_or(&self.ids[&element]));
                    let name = token(element, "name").unwrap_or_default();
                    let mut field = Field::new(element, Role::Element, name, ty, Occurs::ONCE);
                    allow_nil(&mut field, element);
                    self.add_case(head_id, id, head, vec![field]);
                }
            }
        }
    }
}

fn allow_nil<'a>(field: &mut Field<'a>, declared: Node<'a>) {
    if is_set(declared, "nillable") {
        field.occurs.0 = 0;
        field.losses.push(Loss::new(Cause::Nillable, field.node, "nillable"));
    }
}
