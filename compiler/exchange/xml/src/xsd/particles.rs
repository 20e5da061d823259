//! Sequences, choices and groups as fields and as records of their own.

use super::builder::Builder;
use super::declarations::{Field, Id, Occurs, Origin, Record, Role, Shape, Type};
use super::losses::{Cause, Loss};
use super::references::Target;
use super::syntax::{children, tag, token};
use crate::reading::Node;

/// A larger group is held in one field. Groups that use each other twice would otherwise grow exponentially.
const MOST_COPIED_FIELDS: usize = 64;

pub(super) const ANY: &str = "any";

pub(super) fn any_elements<'a>(loss: Loss<'a>) -> Field<'a> {
    Field::new(loss.node, Role::AnyElement, ANY, Type::TEXT, Occurs::ANY).losing(loss)
}

/// The particles in a node that can occur at all.
fn particles<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    let is_particle = |node| matches!(tag(node), "element" | "any" | "group" | "sequence" | "choice" | "all");
    children(node).filter(move |&inner| is_particle(inner) && Occurs::of(inner).1 > 0)
}

fn is_real_choice(node: Node) -> bool {
    tag(node) == "choice" && particles(node).nth(1).is_some()
}

impl<'a> Builder<'a, '_> {
    /// A named choice is the abstract type of its alternatives.
    pub fn group(&mut self, id: Id, group: Node<'a>) -> Record<'a> {
        if let Some(choice) = particles(group).find(|&inner| is_real_choice(inner)) {
            self.add_cases(id, id, choice);
            return Record { is_abstract: true, ..Record::default() };
        }
        let fields = self.content(id, group);
        self.record(None, fields)
    }

    /// The fields for the particles in `holder`, which lies within the declaration `owner`.
    pub fn content(&mut self, owner: Id, holder: Node<'a>) -> Vec<Field<'a>> {
        particles(holder).flat_map(|particle| self.particle(owner, particle)).collect()
    }

    /// The fields of a group, unless it is to be held as a whole.
    pub fn copied_fields(&self, group: Id) -> Option<&[Field<'a>]> {
        let record = self.declarations.record(group)?;
        (!record.is_abstract && record.fields.len() <= MOST_COPIED_FIELDS).then_some(&record.fields)
    }

    fn particle(&mut self, owner: Id, node: Node<'a>) -> Vec<Field<'a>> {
        let occurs = Occurs::of(node);
        let whole = |name, id| vec![Field::new(node, Role::Group, name, Type::Named(id), occurs)];
        match (tag(node), self.references.get(node, "ref")) {
            ("element", _) => vec![self.element(node)],
            ("any", _) => vec![any_elements(Loss::new(Cause::AnyContent, node, "xs:any"))],
            (_, Some(Target::Component(group))) => {
                let id = self.ids[&group];
                let copied = self.copied_fields(id).and_then(|fields| repeated(fields.to_vec(), occurs).ok());
                copied.unwrap_or_else(|| whole(token(group, "name").unwrap_or_default(), id))
            }
            (_, Some(Target::Unread(name))) => vec![any_elements(Loss::new(Cause::Unread, node, name))],
            _ if is_real_choice(node) => {
                let id = self.declare(node, Origin::Part(owner), "choice");
                self.declarations[id].shape = Shape::Record(Record { is_abstract: true, ..Record::default() });
                self.add_cases(owner, id, node);
                whole("choice", id)
            }
            _ => repeated(self.content(owner, node), occurs).unwrap_or_else(|fields| {
                let id = self.declare(node, Origin::Part(owner), "sequence");
                self.declarations[id].shape = Shape::Record(self.record(None, fields));
                whole("sequence", id)
            }),
        }
    }

    fn add_cases(&mut self, owner: Id, choice: Id, node: Node<'a>) {
        for branch in particles(node) {
            if is_real_choice(branch) && Occurs::of(branch) == Occurs::ONCE {
                self.add_cases(owner, choice, branch);
            } else {
                let fields = self.particle(owner, branch);
                self.add_case(owner, choice, branch, fields);
            }
        }
    }

    pub fn add_case(&mut self, owner: Id, choice: Id, node: Node<'a>, fields: Vec<Field<'a>>) {
        let group = token(node, "ref").filter(|_| tag(node) == "group").and_then(|name| name.rsplit(':').next());
        let name = group.or(fields.first().map(|field| field.wanted)).unwrap_or("nothing");
        let id = self.declare(node, Origin::Case(owner), name);
        self.declarations[id].shape = Shape::Record(self.record(Some(choice), fields));
    }
}

/// The fields of a group that occurs that often. Several that come and go together need a record, and are the error.
fn repeated(mut fields: Vec<Field>, occurs: Occurs) -> Result<Vec<Field>, Vec<Field>> {
    let stay_optional = occurs == Occurs::OPTIONAL && fields.iter().all(|field| field.occurs.0 == 0);
    if fields.len() > 1 && occurs != Occurs::ONCE && !stay_optional {
        return Err(fields);
    }
    fields.iter_mut().for_each(|field| field.occurs = field.occurs.times(occurs));
    Ok(fields)
}
