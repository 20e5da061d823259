//! Gives each component a declaration, and fills them in, each after those that it is made from.

use super::declarations::{Declaration, Declarations, Id, Origin, Shape, Type};
use super::losses::{Cause, Loss};
use super::references::{References, Target, components};
use super::schemas::Schemas;
use super::syntax::{child, children, tag, token};
use super::{built_in, graph};
use crate::reading::{Documents, Node};
use compsim_check::{Code, listing};
use rustc_hash::FxHashMap;

pub(super) const TYPES: &[&str] = &["simpleType", "complexType"];

/// The checker follows a chain of aliases by recursion, so a longer one starts again from what it stands for.
const MOST_ALIASES: usize = 32;

pub(super) struct Builder<'a, 's> {
    pub documents: &'s Documents<'a>,
    pub schemas: &'s Schemas<'a>,
    pub references: &'s References<'a>,
    pub declarations: Declarations<'a>,
    /// A global element or attribute shares its declaration with its anonymous type.
    pub ids: FxHashMap<Node<'a>, Id>,
    /// For the head of each substitution group, the type of whatever can stand in its place.
    pub substitutes: FxHashMap<Node<'a>, Id>,
    /// The `<defaultOpenContent>` of each document.
    pub open_contents: Vec<Option<Node<'a>>>,
}

/// `None` after an error.
pub(super) fn build<'a>(
    documents: &Documents<'a>,
    schemas: &Schemas<'a>,
    references: &References<'a>,
) -> Option<Declarations<'a>> {
    let (declarations, ids, substitutes) = Default::default();
    let open_contents = schemas.all.iter().map(|schema| child(schema.root, &["defaultOpenContent"])).collect();
    let mut builder = Builder { documents, schemas, references, declarations, ids, substitutes, open_contents };
    for component in schemas.all.iter().flat_map(|schema| components(schema.root)) {
        builder.declare_component(component);
    }
    let order = builder.order()?;
    let groups = builder.declare_substitution_groups();
    order.into_iter().for_each(|id| builder.fill(id));
    builder.fill_substitution_groups(groups);
    Some(builder.declarations).filter(|_| !documents.has_errors())
}

impl<'a> Builder<'a, '_> {
    pub fn declare(&mut self, node: Node<'a>, origin: Origin, name: &str) -> Id {
        let schema = match origin {
            Origin::Part(owner) | Origin::Case(owner) => self.declarations[owner].schema,
            _ => self.schemas.of(node),
        };
        let name = name.to_owned();
        let shape = Shape::Alias(Type::TEXT);
        let losses = Vec::new();
        self.declarations.0.push(Declaration { node, schema, origin, name, shape, is_inlined: false, losses });
        self.declarations.0.len() - 1
    }

    fn declare_component(&mut self, component: Node<'a>) {
        let origin = match tag(component) {
            _ if self.references.replacements.contains_key(&component) => Origin::Original,
            "element" => Origin::Element,
            "attribute" => Origin::Attribute,
            "group" => Origin::Group,
            "attributeGroup" => Origin::AttributeGroup,
            _ => Origin::Type,
        };
        let id = self.declare(component, origin, token(component, "name").unwrap_or_default());
        self.ids.insert(component, id);
        self.ids.extend(child(component, TYPES).map(|anonymous| (anonymous, id)));
        self.declare_anonymous_types(component, id);
    }

    fn declare_anonymous_types(&mut self, node: Node<'a>, owner: Id) {
        for inner in children(node) {
            let mut owner = owner;
            if TYPES.contains(&tag(inner)) && !self.ids.contains_key(&inner) {
                owner = match tag(node) {
                    "element" | "attribute" | "alternative" => {
                        self.declare(node, Origin::Local(owner), token(node, "name").unwrap_or("alternative"))
                    }
                    "list" => self.declare(inner, Origin::Part(owner), "item"),
                    _ => self.declare(inner, Origin::Part(owner), "base"),
                };
                self.ids.insert(inner, owner);
            }
            self.declare_anonymous_types(inner, owner);
        }
    }

    /// The element that says what a declaration holds.
    fn definition(&self, id: Id) -> Node<'a> {
        let node = self.declarations[id].node;
        child(node, TYPES).unwrap_or(node)
    }

    /// What must be known to fill in a declaration. The types of its fields are not among that.
    fn collect_ingredients(&self, node: Node<'a>, ingredients: &mut Vec<Id>) {
        let named = match tag(node) {
            "restriction" | "extension" => self.references.all(node, "base"),
            "list" => self.references.all(node, "itemType"),
            "union" => self.references.all(node, "memberTypes"),
            "group" | "attributeGroup" => self.references.all(node, "ref"),
            "complexType" => self.references.all(node.document().root_element(), "defaultAttributes"),
            "element" => self.references.all(node, "substitutionGroup"),
            _ => &[],
        };
        ingredients.extend(named.iter().filter_map(|&target| self.id(target)));
        for inner in children(node) {
            match tag(inner) {
                "simpleType" => ingredients.push(self.ids[&inner]),
                "element" | "attribute" | "alternative" => {}
                _ => self.collect_ingredients(inner, ingredients),
            }
        }
    }

    fn order(&self) -> Option<Vec<Id>> {
        let mut ingredients = vec![Vec::new(); self.declarations.0.len()];
        for (id, ingredients) in ingredients.iter_mut().enumerate() {
            self.collect_ingredients(self.definition(id), ingredients);
        }
        let components = graph::components(&ingredients);
        for ring in components.iter().filter(|ring| ring.len() > 1 || ingredients[ring[0]].contains(&ring[0])) {
            let named = ring.iter().filter_map(|&id| token(self.declarations[id].node, "name"));
            let ending = if named.clone().count() > 1 { "are defined by each other" } else { "is defined by itself" };
            let message = format!("{} {ending}", listing(named, "and"));
            let at = self.documents.at_value(self.declarations[ring[0]].node, "name");
            let help = "a type or group can lead back to itself only through the type of an element";
            self.documents.error(Code::InvalidXml, at, message, help);
        }
        Some(components.concat()).filter(|_| !self.documents.has_errors())
    }

    fn fill(&mut self, id: Id) {
        let node = self.declarations[id].node;
        let definition = self.definition(id);
        let mut losses = Vec::new();
        let shape = match tag(definition) {
            "simpleType" => self.simple_type(definition, &mut losses),
            "complexType" => Shape::Record(self.complex_type(id, definition, &mut losses)),
            "group" => Shape::Record(self.group(id, definition)),
            "attributeGroup" => Shape::Record(self.attribute_group(definition)),
            _ => Shape::Alias(self.declared_type(definition, &mut losses)),
        };
        let origin = self.declarations[id].origin;
        if origin == Origin::Element {
            losses.extend(super::elements::constraints(node));
        }
        let is_inlined = match &shape {
            Shape::Alias(ty) => origin > Origin::Original || losses.is_empty() && self.repeats_its_type(id, ty),
            _ => false,
        };
        let declaration = &mut self.declarations[id];
        (declaration.shape, declaration.losses, declaration.is_inlined) = (shape, losses, is_inlined);
    }

    pub fn id(&self, target: Target<'a>) -> Option<Id> {
        if let Target::Component(node) = target { self.ids.get(&node).copied() } else { None }
    }

    /// The type that `node` names.
    pub fn named_type(&self, node: Node<'a>, target: Target<'a>, losses: &mut Vec<Loss<'a>>) -> Type {
        match target {
            Target::Component(component) => Type::Named(self.ids[&component]),
            Target::BuiltIn(name) => {
                let (ty, cause) = built_in::simple(name).unwrap_or((Type::TEXT, None));
                losses.extend(cause.map(|cause| Loss::new(cause, node, format!("xs:{name}"))));
                ty
            }
            Target::Unread(name) => {
                losses.push(Loss::new(Cause::Unread, node, name));
                Type::TEXT
            }
        }
    }

    /// The same type, fit to be given another name.
    pub fn shortened(&self, ty: Type) -> Type {
        if self.declarations.unfolding(&ty).count() > MOST_ALIASES { self.declarations.resolved(&ty) } else { ty }
    }
}
