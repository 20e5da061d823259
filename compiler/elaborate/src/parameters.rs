//! The values of an instance's parameters (Def. 5 and 7), and the port sizes that follow from them.

use crate::elaborator::{Elaborator, Subject};
use crate::hierarchy::NodeId;
use crate::kind::{Kind, Values};
use crate::overrides::{Active, Change};
use compsim_check::hir::Extent;
use compsim_check::{Code, Diagnostic, Location};
use compsim_runtime::value::Value;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeMap;

/// The parameters that a `part` statement gives, each by its index.
pub(crate) type Arguments = [(usize, Option<Value>)];

/// The least and the most positions of a port. A plain port has as many as it has elements.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Positions {
    pub min: i64,
    /// `i64::MAX` for `*`.
    pub max: i64,
}

impl<'db> Elaborator<'db> {
    /// Gives `values` all parameters of `kind`, and checks their requirements. If they are out of range, all become
    /// unknown and this gives `false`.
    pub fn assign(
        &mut self,
        node: NodeId,
        kind: &Kind<'db>,
        values: &mut Values,
        given: &Arguments,
        overrides: &Active,
        origin: Option<Location>,
    ) -> bool {
        let mut owners = kind.interface.as_deref().into_iter().chain([kind]);
        let is_valid = owners.all(|owner| self.assign_own(node, owner, values, given, overrides, origin));
        if !is_valid {
            values.parameters = vec![None; kind.signature.parameters.len()];
        }
        is_valid
    }

    /// Adds the parameters that `kind` declares itself, after those that it takes over.
    pub fn assign_own(
        &mut self,
        node: NodeId,
        kind: &Kind<'db>,
        values: &mut Values,
        given: &Arguments,
        overrides: &Active,
        origin: Option<Location>,
    ) -> bool {
        let first = values.parameters.len();
        if first == kind.signature.parameters.len() && overrides.is_empty() && kind.contract.requirements.is_empty() {
            return true;
        }
        let mut is_given: SmallVec<[bool; 16]> = smallvec![false; kind.signature.parameters.len() - first];
        values.parameters.reserve_exact(is_given.len());
        values.parameters.resize(kind.signature.parameters.len(), None);
        let set = self.set_values(kind, overrides, first);
        for (index, value) in given.iter().chain(&set) {
            if let Some(is_given) = index.checked_sub(first).and_then(|own| is_given.get_mut(own)) {
                (*is_given, values.parameters[*index]) = (true, value.clone());
            }
        }
        let origin = origin.filter(|_| is_given.contains(&true));
        for (index, default) in kind.contract.defaults.iter().filter(|(index, _)| !is_given[index - first]) {
            values.parameters[*index] = self.evaluate(Subject { node, kind, values }, kind, default);
        }
        self.meets_requirements(Subject { node, kind, values }, origin)
    }

    fn meets_requirements(&mut self, subject: Subject<'_, 'db>, origin: Option<Location>) -> bool {
        let owner = subject.kind;
        let is_false =
            |(condition, _): &&'db (_, _)| self.evaluate(subject, owner, condition) == Some(Value::Bool(false));
        let Some((condition, reason)) = owner.contract.requirements.iter().find(is_false) else { return true };
        let reason = match reason.as_ref().and_then(|reason| self.evaluate(subject, owner, reason)) {
            Some(Value::String(reason)) => format!(": {reason}"),
            _ => String::new(),
        };
        let (requirement, message) = (
            owner.at(condition.span),
            format!("the parameters of `{}` do not meet its requirement{reason}", owner.reference),
        );
        self.complain(subject, Code::ParameterOutOfRange, origin.unwrap_or(requirement), |diagnostic| {
            Diagnostic { message, ..diagnostic }.label(requirement, "this is false")
        });
        false
    }

    /// What `--set` gives to the parameters from `first` on.
    fn set_values(&mut self, kind: &Kind<'db>, overrides: &Active, first: usize) -> Vec<(usize, Option<Value>)> {
        let mut values = Vec::new();
        let mut rivals = BTreeMap::<usize, Vec<usize>>::new();
        for index in self.overrides.here(overrides) {
            let chosen = &mut self.overrides.0[index];
            let Change::Set { parameter, text } = &chosen.change else { continue };
            let parameters = &kind.signature.parameters;
            let value = match parameters.iter().position(|known| known.name == *parameter) {
                Some(_) if kind.reference.item.is_own_model(self.db) => {
                    let message = format!("`{parameter}` belongs to the composite, whose model only reads it");
                    let diagnostic = Diagnostic::new(Code::UnknownName, Location::CommandLine, message);
                    Err(Box::new(diagnostic.help("leave `model.` out")))
                }
                Some(position) if position >= first => {
                    let value =
                        self.evaluation.read(self.scope, parameter, text, &kind.concrete(&parameters[position].ty));
                    rivals.entry(position).or_default().push(index);
                    values.push((position, value.as_ref().ok().cloned()));
                    value.map(drop)
                }
                // It may be a parameter of the implementation, which is chosen later.
                None if kind.structure.is_some() => {
                    let message = format!("`{}` has no parameter `{parameter}`", kind.reference);
                    let diagnostic = Diagnostic::new(Code::UnknownName, Location::CommandLine, message);
                    Err(Box::new(diagnostic.suggest(parameter, parameters.iter().map(|known| &known.name))))
                }
                _ => continue,
            };
            chosen.is_used = true;
            if let Err(error) = value {
                self.report.add(chosen.origin.blame(*error));
            }
        }
        rivals.values().for_each(|rivals| self.overrides.note_rivals(rivals));
        values
    }

    /// `None` if they are unknown or make no sense.
    pub fn positions(&mut self, subject: Subject<'_, 'db>, port: usize) -> Option<Positions> {
        let owner = subject.kind.port_owner();
        let (first, second) = match owner.contract.extents.get(port)? {
            Extent::One => return Some(Positions { min: 1, max: 1 }),
            Extent::Exactly(count) => (count, Some(count)),
            Extent::Between(min, max) => (min, max.as_ref()),
        };
        let min = self.number(subject, owner, first)?;
        let max = second.map_or(Some(i64::MAX), |max| {
            if std::ptr::eq(max, first) { Some(min) } else { self.number(subject, owner, max) }
        })?;
        if 0 <= min && min <= max {
            return Some(Positions { min, max });
        }
        let is_computed = std::iter::once(first).chain(second).any(|bound| !bound.settings.is_empty());
        let name = &owner.signature.ports[port].name;
        let message = if min < 0 {
            format!("`{name}` cannot have a size of {min}")
        } else {
            format!("`{name}` cannot have at least {min} and at most {max} positions")
        };
        let code = if is_computed { Code::ParameterOutOfRange } else { Code::PositionOutOfRange };
        self.complain(subject, code, owner.at(first.span), |diagnostic| Diagnostic { message, ..diagnostic });
        None
    }
}
