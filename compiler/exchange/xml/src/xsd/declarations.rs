//! The Comp declarations that schemas become, before they are text.

use super::losses::Loss;
use super::syntax::{count, token};
use crate::reading::Node;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::ops::{Index, IndexMut};

/// The index of a declaration.
pub(super) type Id = usize;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Bool,
    Text(Spaces),
    /// The bounds are the schema's, and may lie beyond those of an `int`.
    Int(i128, i128),
    Float(f64, f64),
    List(Box<Type>),
    TextMap,
    Named(Id),
}

impl Type {
    pub const TEXT: Type = Type::Text(Spaces::Preserved);

    pub fn list(self) -> Type {
        Type::List(Box::new(self))
    }

    fn mention(&self) -> Option<Id> {
        match self {
            Type::List(item) => item.mention(),
            Type::Named(id) => Some(*id),
            _ => None,
        }
    }
}

/// What a type of text does with white space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spaces {
    Preserved,
    Replaced,
    Collapsed,
}

impl Spaces {
    pub fn apply(self, text: &str) -> String {
        match self {
            Spaces::Preserved => text.to_owned(),
            Spaces::Replaced => text.replace(['\t', '\n', '\r'], " "),
            Spaces::Collapsed => text.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

/// The least and the most times that something occurs.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Occurs(pub u64, pub u64);

impl Occurs {
    pub const UNBOUNDED: u64 = u64::MAX;
    pub const ONCE: Occurs = Occurs(1, 1);
    pub const OPTIONAL: Occurs = Occurs(0, 1);
    pub const ANY: Occurs = Occurs(0, Occurs::UNBOUNDED);

    pub fn of(particle: Node) -> Occurs {
        let read = |attribute| token(particle, attribute).map_or(1, |text| count(text).unwrap_or(Occurs::UNBOUNDED));
        Occurs(read("minOccurs"), read("maxOccurs"))
    }

    pub fn times(self, other: Occurs) -> Occurs {
        Occurs(self.0.saturating_mul(other.0), self.1.saturating_mul(other.1))
    }
}

/// What a field holds. Where names clash, the earlier role keeps its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Role<'a> {
    Element,
    /// With its namespace.
    Attribute(&'a str),
    Group,
    AttributeGroup,
    Value,
    Text,
    AnyElement,
    AnyAttribute,
}

#[derive(Clone)]
pub(super) struct Field<'a> {
    pub node: Node<'a>,
    pub role: Role<'a>,
    pub wanted: &'a str,
    pub name: String,
    /// The type of one occurrence.
    pub ty: Type,
    pub occurs: Occurs,
    /// As the schema writes it.
    pub default: Option<&'a str>,
    pub losses: Vec<Loss<'a>>,
}

impl<'a> Field<'a> {
    pub fn new(node: Node<'a>, role: Role<'a>, wanted: &'a str, ty: Type, occurs: Occurs) -> Self {
        Field { node, role, wanted, name: String::new(), ty, occurs, default: None, losses: Vec::new() }
    }

    pub fn losing(mut self, loss: Loss<'a>) -> Self {
        self.losses.push(loss);
        self
    }
}

#[derive(Default)]
pub(super) struct Record<'a> {
    pub is_abstract: bool,
    pub base: Option<Id>,
    pub fields: Vec<Field<'a>>,
    /// The names of `fields`, and what they stand for, since each derived record asks for both.
    pub names: FxHashSet<String>,
    pub contents: FxHashSet<(Role<'a>, &'a str)>,
}

#[derive(Clone)]
pub(super) struct Label<'a> {
    pub node: Node<'a>,
    pub name: String,
}

/// By the value that each stands for.
pub(super) type Labels<'a> = IndexMap<String, Label<'a>>;

pub(super) enum Shape<'a> {
    Alias(Type),
    Enum(Labels<'a>),
    Record(Record<'a>),
}

/// Where the name of a declaration comes from. Where names clash, the earlier keeps its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Type,
    Element,
    Group,
    AttributeGroup,
    Attribute,
    /// A component that has been redefined.
    Original,
    /// An anonymous type, which goes by its element or attribute within that declaration.
    Local(Id),
    /// A choice or sequence within that declaration.
    Part(Id),
    /// An alternative of a choice within that declaration.
    Case(Id),
}

pub(super) struct Declaration<'a> {
    /// The element, attribute, type or group that it stands for.
    pub node: Node<'a>,
    pub schema: usize,
    pub origin: Origin,
    /// The name that it would like, until `names` has given it one.
    pub name: String,
    pub shape: Shape<'a>,
    /// Whether it is an alias whose type is written in place of its name.
    pub is_inlined: bool,
    pub losses: Vec<Loss<'a>>,
}

#[derive(Default)]
pub(super) struct Declarations<'a>(pub Vec<Declaration<'a>>);

impl<'a> Declarations<'a> {
    /// The aliases that a type goes through, and then what it is.
    pub fn unfolding<'d>(&'d self, ty: &'d Type) -> impl Iterator<Item = &'d Type> {
        std::iter::successors(Some(ty), |ty| match ty {
            Type::Named(id) if let Shape::Alias(next) = &self[*id].shape => Some(next),
            _ => None,
        })
    }

    pub fn resolved(&self, ty: &Type) -> Type {
        self.unfolding(ty).last().unwrap_or(ty).clone()
    }

    pub fn record(&self, id: Id) -> Option<&Record<'a>> {
        if let Shape::Record(record) = &self[id].shape { Some(record) } else { None }
    }

    pub fn record_of(&self, ty: &Type) -> Option<Id> {
        if let Type::Named(id) = self.resolved(ty) { self.record(id).map(|_| id) } else { None }
    }

    pub fn labels_of(&self, ty: &Type) -> Option<&Labels<'a>> {
        let Type::Named(id) = self.resolved(ty) else { return None };
        if let Shape::Enum(labels) = &self[id].shape { Some(labels) } else { None }
    }

    /// A record and those that it extends.
    pub fn ancestry(&self, id: Option<Id>) -> impl Iterator<Item = Id> {
        std::iter::successors(id, |&id| self.record(id)?.base)
    }

    /// Those that have a name in the schema, and those that they need.
    pub fn written(&self) -> Vec<Id> {
        let mut needs = vec![Vec::new(); self.0.len()];
        let mut pending = Vec::new();
        for (id, declaration) in self.0.iter().enumerate() {
            match &declaration.shape {
                Shape::Alias(ty) => needs[id].extend(ty.mention()),
                Shape::Enum(_) => {}
                Shape::Record(Record { base, fields, .. }) => {
                    needs[id].extend(fields.iter().filter_map(|field| field.ty.mention()).chain(*base));
                    if let (Origin::Case(_), Some(choice)) = (declaration.origin, base) {
                        needs[*choice].push(id);
                    }
                }
            }
            match declaration.origin {
                Origin::Local(owner) if declaration.node.has_tag_name("alternative") => needs[owner].push(id),
                origin if origin < Origin::Original => pending.push(id),
                _ => {}
            }
        }
        let mut is_needed = vec![false; self.0.len()];
        while let Some(id) = pending.pop() {
            is_needed[id] = true;
            pending.append(&mut needs[id]);
        }
        (0..self.0.len()).filter(|&id| is_needed[id] && !self[id].is_inlined).collect()
    }
}

impl<'a> Index<Id> for Declarations<'a> {
    type Output = Declaration<'a>;

    fn index(&self, id: Id) -> &Declaration<'a> {
        &self.0[id]
    }
}

impl<'a> IndexMut<Id> for Declarations<'a> {
    fn index_mut(&mut self, id: Id) -> &mut Declaration<'a> {
        &mut self.0[id]
    }
}
