//! Simple types as aliases and enums.

use super::builder::Builder;
use super::declarations::{Label, Labels, Shape, Spaces, Type};
use super::facets;
use super::losses::{Cause, Loss};
use super::names::Names;
use super::syntax::{children, is_facet, tag};
use crate::reading::{Node, value};

/// A union repeats the labels of its members, so a chain of unions would grow with the square of its length.
const MOST_UNITED_LABELS: usize = 1000;

impl<'a> Builder<'a, '_> {
    pub fn simple_type(&self, node: Node<'a>, losses: &mut Vec<Loss<'a>>) -> Shape<'a> {
        let Some(derivation) = children(node).next() else { return Shape::Alias(Type::TEXT) };
        let mut operands = self.operands(derivation, losses);
        match (tag(derivation), operands.len()) {
            ("restriction", 1) => self.restriction(derivation, operands.remove(0), losses),
            ("list", 1) => match self.declarations.resolved(&operands[0]) {
                // The words of a list of lists are one list.
                Type::List(_) => Shape::Alias(self.shortened(operands.remove(0))),
                _ => Shape::Alias(operands.remove(0).list()),
            },
            (_, 1) => Shape::Alias(self.shortened(operands.remove(0))),
            _ => self.union(derivation, &operands, losses),
        }
    }

    /// The types that a restriction, list or union is made from.
    fn operands(&self, derivation: Node<'a>, losses: &mut Vec<Loss<'a>>) -> Vec<Type> {
        let named = ["base", "itemType", "memberTypes"].map(|attribute| self.references.all(derivation, attribute));
        let mut operands: Vec<Type> =
            named.into_iter().flatten().map(|&target| self.named_type(derivation, target, losses)).collect();
        for id in children(derivation).filter_map(|inner| self.ids.get(&inner)) {
            let anonymous = &self.declarations[*id];
            losses.extend_from_slice(&anonymous.losses);
            operands.push(if let Shape::Alias(ty) = &anonymous.shape { ty.clone() } else { Type::Named(*id) });
        }
        operands
    }

    fn restriction(&self, node: Node<'a>, base: Type, losses: &mut Vec<Loss<'a>>) -> Shape<'a> {
        let (enumeration, others): (Vec<_>, Vec<_>) =
            children(node).filter(|&inner| is_facet(inner)).partition(|&facet| tag(facet) == "enumeration");
        let resolved = self.declarations.resolved(&base);
        let mut narrowed = facets::narrow(self.documents, resolved.clone(), &others, losses);
        let values = enumeration.iter().map(|&facet| (value(facet, "value").unwrap_or_default(), facet));
        let inherited = self.declarations.labels_of(&narrowed);
        match narrowed {
            _ if enumeration.is_empty() => {}
            Type::Text(_) | Type::Named(_) => {
                // The labels say all that the other facets would.
                losses.clear();
                return Shape::Enum(labels(values.map(|(text, facet)| match (&narrowed, inherited) {
                    (Type::Text(spaces), _) => (spaces.apply(text), facet),
                    (_, Some(inherited)) if inherited.contains_key(text) => (text.to_owned(), facet),
                    _ => (Spaces::Collapsed.apply(text), facet),
                })));
            }
            _ => narrowed = facets::enumerate(self.documents, narrowed, &enumeration, losses),
        }
        let narrowed = facets::within_64_bits(node, narrowed, losses);
        Shape::Alias(if narrowed == resolved { self.shortened(base) } else { narrowed })
    }

    fn union(&self, node: Node<'a>, members: &[Type], losses: &mut Vec<Loss<'a>>) -> Shape<'a> {
        let enums: Option<Vec<_>> = members.iter().map(|member| self.declarations.labels_of(member)).collect();
        let is_small = |enums: &Vec<&Labels>| {
            (1..=MOST_UNITED_LABELS).contains(&enums.iter().map(|labels| labels.len()).sum::<usize>())
        };
        if let Some(enums) = enums.filter(is_small) {
            return Shape::Enum(labels(enums.into_iter().flatten().map(|(text, label)| (text.clone(), label.node))));
        }
        let mut resolved: Vec<Type> = members.iter().map(|member| self.declarations.resolved(member)).collect();
        resolved.sort_by_key(|ty| if let Type::Int(low, _) = ty { *low } else { i128::MIN });
        let mut is_exact = true;
        let hull =
            resolved.into_iter().reduce(|a, b| match (&a, &b, facets::real_bounds(&a), facets::real_bounds(&b)) {
                _ if a == b => a,
                (&Type::Int(low, high), &Type::Int(next, highest), ..) => {
                    is_exact &= next <= high.saturating_add(1);
                    Type::Int(low, high.max(highest))
                }
                (.., Some((low, high)), Some((least, most))) => {
                    is_exact = false;
                    Type::Float(low.min(least), high.max(most))
                }
                _ => {
                    is_exact = false;
                    Type::TEXT
                }
            });
        let hull = hull.unwrap_or(Type::TEXT);
        if !is_exact {
            if hull == Type::TEXT {
                losses.retain(|loss| !matches!(loss.cause, Cause::LargeInteger | Cause::Decimal));
            }
            let named = value(node, "memberTypes").map(|names| format!(" of {}", Spaces::Collapsed.apply(names)));
            losses.insert(0, Loss::new(Cause::Union, node, format!("union{}", named.unwrap_or_default())));
        }
        Shape::Alias(hull)
    }
}

/// A value is its own label, unless no name can hold it.
fn labels<'a>(values: impl Iterator<Item = (String, Node<'a>)>) -> Labels<'a> {
    let is_impossible = |c: char| c == '`' || c.is_control();
    let mut labels = Labels::new();
    let mut taken = Names::default();
    for (text, node) in values {
        labels.entry(text).or_insert(Label { node, name: String::new() });
    }
    for (text, label) in labels.iter_mut().filter(|(text, _)| !text.contains(is_impossible)) {
        label.name = if text.is_empty() { String::new() } else { taken.claim(text) };
    }
    for (text, label) in labels.iter_mut().filter(|(_, label)| label.name.is_empty()) {
        label.name = taken.claim(&if text.is_empty() { "empty".to_owned() } else { text.replace(is_impossible, "_") });
    }
    labels
}
