//! Instantiating a component and everything in it, depth first and without recursion (Def. 14 and 20).

use crate::ancestors::Ancestors;
use crate::configurator::Entry;
use crate::elaborator::{Elaborator, Subject};
use crate::flatten::{Pin, Pins};
use crate::hierarchy::{Hierarchy, NodeId};
use crate::kind::{Kind, Values};
use crate::overrides::{Active, path_below};
use crate::parameters::Positions;
use crate::wiring::{Attachment, Member, Wiring};
use crate::{OpenInput, Survey};
use compsim_check::hir::Structure;
use compsim_check::types::{Reference, has_zero};
use compsim_check::{Code, Diagnostic, Location, listing, signature};
use compsim_limits::Limit;
use compsim_runtime::random::PathKey;
use std::rc::Rc;

pub(crate) struct Instance<'db> {
    pub node: NodeId,
    pub kind: Rc<Kind<'db>>,
    pub values: Values,
    pub limits: Vec<Option<Positions>>,
    pub path: PathKey,
    pub overrides: Active,
    /// The `part` statement that added it; for the top, its own name.
    pub origin: Location,
}

impl<'db> Instance<'db> {
    pub fn subject(&self) -> Subject<'_, 'db> {
        Subject { node: self.node, kind: &self.kind, values: &self.values }
    }
}

/// A composite whose parts are being instantiated.
pub(crate) struct Frame<'db> {
    pub instance: Instance<'db>,
    pub wiring: Wiring<'db>,
    pub next: usize,
}

impl<'db> Elaborator<'db> {
    /// Instantiates the top component. Gives its inputs, each with the pin that it feeds.
    pub fn walk(&mut self) -> Vec<(OpenInput, Pin)> {
        let Some(top) = self.top_instance() else { return Vec::new() };
        let kind = top.kind.clone();
        let sizes = top.values.sizes.clone();
        let mut ancestors = Ancestors::default();
        self.traffic = self.may_meet_constraints().then(Default::default);
        let pins = self.visit(top, None, &mut ancestors);
        while let Some(frame) = ancestors.frames.last_mut().filter(|_| !self.is_abandoned) {
            let member = frame.next;
            if member == frame.wiring.members.len() {
                self.leave(&mut ancestors);
                continue;
            }
            frame.next += 1;
            let Some(instance) = self.instantiate(frame, member) else { continue };
            self.visit(instance, Some(member), &mut ancestors);
        }
        let inputs = pins.filter(|_| self.is_for_run).map(|pins| self.open_inputs(&kind, &sizes, &pins));
        if !self.is_abandoned {
            inputs.iter().for_each(|inputs| self.attach_frame(inputs));
            self.check_rings();
            self.check_constraints();
            self.attach_watchers();
        }
        inputs.unwrap_or_default()
    }

    pub fn top_instance(&mut self) -> Option<Instance<'db>> {
        let db = self.db;
        let item = self.top;
        let kind =
            self.kind(Reference { item, name: item.name(db), arguments: signature(db, item).value.generics.clone() });
        let node = Hierarchy::TOP;
        let overrides = self.overrides.at_top();
        let mut values = Values::default();
        if !self.assign(node, &kind, &mut values, &[], &overrides, None) {
            return None;
        }
        let unset = kind
            .signature
            .parameters
            .iter()
            .zip(&values.parameters)
            .filter(|(parameter, value)| !parameter.has_default && value.is_none());
        let unset: Vec<_> = unset.map(|(parameter, _)| parameter).collect();
        if let Some(first) = unset.first().filter(|_| self.is_for_run && !self.report.has_errors()) {
            let message = format!(
                "`{}` needs a value for {}",
                kind.reference,
                listing(unset.iter().map(|parameter| &parameter.name), "and")
            );
            let help = format!("give it one with `--set {}=…`, or declare a default", first.name);
            self.report.add(Diagnostic::new(Code::MissingParameter, first.location, message).help(help));
        }
        self.notes.is_allowed = values.parameters.iter().all(Option::is_some) && !self.report.has_errors();
        let ports = 0..kind.signature.ports.len();
        let limits: Vec<_> =
            ports.map(|port| self.positions(Subject { node, kind: &kind, values: &values }, port)).collect();
        values.sizes = limits.iter().map(|limits| Some(limits.as_ref()?.min)).collect();
        for &(port, added) in &self.notes.added_positions {
            values.sizes[port] = limits[port].map(|limits| limits.min.saturating_add(added));
            self.notes.is_allowed &= values.sizes[port] <= limits[port].map(|limits| limits.max);
        }
        self.notes.sizes = values.sizes.iter().map(|size| size.unwrap_or(0)).collect();
        let total = values.sizes.iter().flatten().fold(0, |sum: u64, size| sum.saturating_add(*size as u64));
        let origin = item.location(db);
        self.spend(Limit::Ports, total, origin).then_some(())?;
        Some(self.apply_stylesheet(Instance {
            node,
            kind,
            values,
            limits,
            path: PathKey::default(),
            overrides,
            origin,
        }))
    }

    /// Checks an instance, and tells its parent the pins of its ports. A composite's parts are left on the stack.
    fn visit(
        &mut self,
        mut instance: Instance<'db>,
        member: Option<usize>,
        ancestors: &mut Ancestors<'db>,
    ) -> Option<Pins> {
        let structure = instance.kind.structure?;
        self.traffic.iter_mut().for_each(|traffic| traffic.add_instance(&instance));
        if self.is_for_run && !self.is_sound(&instance.kind) {
            return None;
        }
        let (pins, inside) = match structure.model {
            Some(_) => (self.add_model(&mut instance, structure, Vec::new())?, None),
            None => {
                let mut wiring = self.open_composite(&instance, structure, member, ancestors)?;
                let pins = self.add_junctions(&instance)?;
                if !instance.overrides.is_empty() {
                    self.match_in_composite(&instance, &pins);
                }
                wiring.attach_pins(0, &instance.kind, &instance.values.sizes, &pins);
                (pins, Some(Box::new(wiring)))
            }
        };
        if let Some((member, Frame { wiring, .. })) = member.zip(ancestors.frames.last_mut()) {
            wiring.attach_pins(wiring.first_terminal(member), &instance.kind, &instance.values.sizes, &pins);
        }
        if let Some(wiring) = inside {
            ancestors.frames.push(Frame { instance, wiring: *wiring, next: 0 });
        }
        Some(pins)
    }

    #[inline(never)]
    fn open_composite(
        &mut self,
        instance: &Instance<'db>,
        structure: &'db Structure,
        member: Option<usize>,
        ancestors: &mut Ancestors<'db>,
    ) -> Option<Wiring<'db>> {
        self.enter(instance, ancestors)?;
        // An error outside leaves it open what was meant to be connected, so the inside is blamed for neither choice.
        let parent = member
            .zip(ancestors.frames.last())
            .map(|(member, frame)| (&frame.wiring, frame.wiring.first_terminal(member)));
        let ports = 0..instance.limits.len();
        let is_assumed = |port: usize| parent.is_none_or(|(wiring, first)| wiring.terminals[first + port].is_doubtful);
        let outside: Vec<Vec<Attachment>> = ports
            .map(|port| match parent {
                Some((wiring, first)) if !is_assumed(port) => wiring.attachments_of(first + port).to_vec(),
                Some(_) => Vec::new(),
                None => vec![Attachment::Live; instance.values.sizes[port].unwrap_or(0) as usize],
            })
            .collect();
        let attachment = |port: usize, position: i64| match is_assumed(port) {
            true => Attachment::Live,
            false => outside[port].get(position as usize - 1).copied().unwrap_or(Attachment::Open),
        };

        let complaints = self.report.complaints;
        let mut wiring = self.compose(instance, structure, &attachment)?;
        self.check_completeness(instance.subject(), &mut wiring, &outside);
        if self.wants_production && member.is_none() {
            self.production = self.production_of_top(&wiring);
        }
        if let Some(grammar) = instance.kind.grammar {
            self.check_grammar(instance, &wiring, grammar, complaints == self.report.complaints);
        }
        Some(wiring)
    }

    /// Runs a composite's configurator and gives its connections their positions.
    fn compose(
        &mut self,
        instance: &Instance<'db>,
        structure: &'db Structure,
        outside: &dyn Fn(usize, i64) -> Attachment,
    ) -> Option<Wiring<'db>> {
        let composition = self.configure(instance.subject());
        let mut wiring = Wiring::new(structure, composition, &instance.limits);
        self.add_members(instance, &mut wiring);
        if !self.is_abandoned {
            self.wire(instance.subject(), &mut wiring, outside);
        }
        (!self.is_abandoned).then_some(wiring)
    }

    pub fn survey_top(&mut self) -> Option<Survey> {
        let top = self.top_instance()?;
        let structure = top.kind.structure.filter(|structure| structure.model.is_none())?;
        Some(self.compose(&top, structure, &|_, _| Attachment::Live)?.survey(top.subject()))
    }

    fn leave(&mut self, ancestors: &mut Ancestors<'db>) {
        let Some(Frame { instance, wiring, .. }) = ancestors.pop() else { return };
        self.add_couplings(&instance, &wiring);
        self.traffic.iter_mut().for_each(|traffic| traffic.add_couplings(&instance, &wiring));
    }

    /// Works out the parameters and ports of each part, from its interface alone.
    pub fn add_members(&mut self, instance: &Instance<'db>, wiring: &mut Wiring<'db>) {
        let mut ports = Vec::new();
        for member in 0..wiring.composition.parts.len() {
            let part = &wiring.composition.parts[member];
            let statement = wiring.statement(member);
            let (name, indices) = wiring.name(part.name);
            let node = self.hierarchy.add(instance.node, name, &indices);
            if self.hierarchy.has_overflowed() {
                return self.outgrow("indices", instance.origin);
            }
            let overrides = self.overrides.descend(&instance.overrides, name, &indices);
            let kind = wiring.kind_named_by(part.statement).cloned().or_else(|| {
                let target = wiring.structure.families[statement.family].variants[statement.variant].as_ref()?;
                Some(self.kind(target.substitute(&instance.kind.reference.arguments)))
            });
            let mut values = Values::default();
            let mut is_valid = false;
            ports.clear();
            if let Some(kind) = &kind {
                let origin = Some(instance.kind.at(statement.span));
                is_valid = self.assign(node, kind, &mut values, &part.arguments, &overrides, origin);
                let subject = Subject { node, kind, values: &values };
                ports.extend((0..kind.signature.ports.len()).map(|port| self.positions(subject, port)));
            }
            let overrides = (!overrides.is_empty()).then(|| Box::new(overrides));
            wiring.add_member(Member { node, parameters: values.parameters.into(), overrides, is_valid }, kind, &ports);
            if self.is_abandoned {
                return;
            }
        }
    }

    /// `None` if the part cannot be looked into.
    pub fn instantiate(&mut self, frame: &mut Frame<'db>, index: usize) -> Option<Instance<'db>> {
        let declared = frame.wiring.kind(index)?.clone();
        let first_terminal = frame.wiring.first_terminal(index);
        let member = Some(&mut frame.wiring.members[index]).filter(|member| member.is_valid)?;
        let node = member.node;
        let overrides = member.overrides.take().map(|active| *active).unwrap_or_default();
        let mut values = Values { parameters: std::mem::take(&mut member.parameters).into(), ..Values::default() };
        let usual = self.implementation(frame, index, &declared, &overrides)?;
        let kind = self.perfect_kind(node, &usual).unwrap_or_else(|| usual.clone());
        let wiring = &frame.wiring;
        let part = &frame.wiring.composition.parts[index];
        let origin = frame.instance.kind.at(wiring.statement(index).span);
        if let Some(interface) = kind.interface.as_ref().filter(|_| !Rc::ptr_eq(&kind, &usual)) {
            // What is given to the part beyond its interface was meant for the other component.
            values.parameters.truncate(interface.signature.parameters.len());
            self.assign_own(node, &kind, &mut values, &[], &Active::default(), Some(origin)).then_some(())?;
        } else if !Rc::ptr_eq(&kind, &declared)
            && !self.assign_own(node, &kind, &mut values, &part.arguments, &overrides, Some(origin))
        {
            return None;
        }
        if kind.signature.has_model && !kind.reference.arguments.is_empty() {
            self.check_zeros(frame, index, &kind)?;
        }
        let terminals = first_terminal..first_terminal + kind.signature.ports.len();
        values.sizes =
            terminals.clone().map(|terminal| wiring.size(terminal, kind.has_role(terminal - first_terminal))).collect();
        let limits = terminals.map(|terminal| wiring.limits(terminal)).collect();
        let (name, indices) = wiring.name(part.name);
        let path = path_below(frame.instance.path, name, &indices);
        Some(self.apply_stylesheet(Instance { node, kind, values, limits, path, overrides, origin }))
    }

    fn check_zeros(&mut self, frame: &Frame<'db>, index: usize, kind: &Kind<'db>) -> Option<()> {
        let zeros = compsim_check::generic_zeros(self.db, kind.reference.item);
        let Some((name, ty)) = zeros.iter().find(|(_, ty)| !has_zero(self.db, &kind.concrete(ty))) else {
            return Some(());
        };
        self.complain_of(
            frame.instance.subject(),
            Entry::Part(index),
            Code::TypeMismatch,
            frame.wiring.statement(index).span,
            |error| {
                let message = format!(
                    "in `{}`, the variable `{name}` needs a first value, as `{}` has no zero",
                    kind.reference,
                    kind.concrete(ty)
                );
                Diagnostic { message, ..error }
                    .help(format!("give it one from a parameter, or keep it in a `list<{ty}>`"))
            },
        );
        None
    }
}
