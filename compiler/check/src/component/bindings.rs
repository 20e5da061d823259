//! Whether a model's ports suit the event ports that are bound to them (Def. 11 and 17).

use super::matching::declaration;
use super::model_ports;
use super::steps::StructureChecker;
use crate::declarations::role_events;
use crate::hir::{Binding, Event, ModelPort, Port, PortKind, Verdict};
use crate::types::is_same_set;
use crate::{Code, Db, Diagnostic, Direction, Location, Span, SymbolKind};
use compsim_grammar::ast;

impl Port {
    /// The event ports of its role, as the outside sees them. A plain port has none.
    pub fn events(&self, db: &dyn Db) -> Vec<Event> {
        match &self.kind {
            PortKind::Role { role: Some(role), is_mirrored } => role_events(db, role, *is_mirrored),
            _ => Vec::new(),
        }
    }

    fn has_broken_role(&self, db: &dyn Db) -> bool {
        matches!(&self.kind, PortKind::Role { role, .. } if role.as_ref().is_none_or(|role| role.item.is_damaged(db)))
    }
}

fn written_port(event: &Event) -> String {
    format!("{} {};", if event.direction == Direction::In { "in" } else { "out" }, declaration(event))
}

impl StructureChecker<'_> {
    /// `None` if it is not even clear what is being bound.
    pub(super) fn binding(&mut self, written: &ast::Bind, span: Span) -> Option<Binding> {
        let db = self.context.db;
        let position = written.position.as_ref().map(|position| self.number(position));
        let element = written.element.as_ref().map(|element| self.number(element));
        let with_roles =
            self.signature.ports.iter().enumerate().filter(|(_, port)| matches!(port.kind, PortKind::Role { .. }));
        let Some((port, declared)) = with_roles.clone().find(|(_, port)| port.name == written.port.text) else {
            if !self.signature.is_incomplete {
                let message = format!("the component has no port `{}` with a role", written.port.text);
                self.context.unknown(&written.port, message, with_roles.map(|(_, port)| &port.name));
            }
            return None;
        };
        self.context.mention_declared(&written.port, SymbolKind::Port, declared.location);
        let events = declared.events(db);
        let Some(event) = events.iter().position(|event| event.name == written.event.text) else {
            if !declared.has_broken_role(db) {
                let message = format!("the role of `{}` has no event port `{}`", declared.name, written.event.text);
                self.context.unknown(&written.event, message, events.iter().map(|event| &event.name));
            }
            return None;
        };
        let ports = &model_ports(db, self.context.item).value;
        let target = ports.iter().position(|port| port.name == written.target.text);
        self.context.mention_declared(&written.event, SymbolKind::Event, events[event].location);
        if let Some(target) = target {
            self.context.mention(&written.target, ports[target].symbol(), None);
        }
        let problem = match (target.map(|target| &ports[target]), &element) {
            (None, _) => {
                self.context.unknown(
                    &written.target,
                    format!("the model has no port `{}`", written.target.text),
                    ports.iter().map(|port| &port.name),
                );
                None
            }
            (Some(target), Some(element)) if !target.is_array => Some(self.context.diagnostic(
                Code::TypeMismatch,
                element.span,
                format!("`{}` is no array", target.name),
            )),
            (Some(target), _) => self.unsuitable(declared, &events[event], target, self.context.at(span)),
        };
        let target = target.filter(|_| problem.is_none());
        self.context.diagnostics.extend(problem);
        Some(Binding { port, event, position, target, element, follows_size: self.sized_loops.contains(&port), span })
    }

    fn unsuitable(&self, port: &Port, event: &Event, target: &ModelPort, at: Location) -> Option<Diagnostic> {
        let bound = format!("{}.{}", port.name, event.name);
        let diagnostic = if target.direction != event.direction {
            let (wanted, found) =
                if event.direction == Direction::In { ("an input", "an output") } else { ("an output", "an input") };
            Diagnostic::new(
                Code::UnboundPort,
                at,
                format!("`{bound}` needs {wanted} of the model, but `{}` is {found}", target.name),
            )
        } else if !is_same_set(self.context.db, &event.ty, &target.ty) {
            let message = format!(
                "`{bound}` carries {}, but the model's `{}` carries {}",
                event.ty.described(),
                target.name,
                target.ty.described()
            );
            Diagnostic::new(Code::BindingTypeMismatch, at, message)
                .help("a binding needs the very same type; a subtype or supertype will not do")
        } else {
            return None;
        };
        Some(diagnostic.label(target.location, "the model's port").label(event.location, "the role's event port"))
    }

    /// Finds where each event port goes when no `bind` says otherwise.
    pub(super) fn default_bindings(&mut self) {
        let (db, Some(keyword)) = (self.context.db, self.structure.model) else { return };
        let ports = &model_ports(db, self.context.item).value;
        for (index, port) in self.signature.ports.iter().enumerate() {
            self.structure.is_incomplete |= port.has_broken_role(db);
            let mut verdicts = Vec::new();
            for (event_index, event) in port.events(db).iter().enumerate() {
                let target = ports.iter().position(|target| target.name == event.name);
                let problem = match target {
                    Some(target) => self.unsuitable(port, event, &ports[target], ports[target].location),
                    None => Some(self.unbound(port, event, ports, keyword)),
                };
                let is_needed =
                    self.structure.bindings.iter().all(|binding| (binding.port, binding.event) != (index, event_index));
                verdicts.push(match (problem, target) {
                    (None, Some(target)) => Verdict::Sound(target),
                    (Some(problem), _) if !self.structure.is_incomplete && !is_needed => {
                        Verdict::Faulty(Box::new(problem))
                    }
                    (problem, _) => {
                        self.context.diagnostics.extend(problem.filter(|_| !self.structure.is_incomplete));
                        Verdict::Broken
                    }
                });
            }
            self.structure.default_bindings.push(verdicts);
        }
    }

    fn unbound(&self, port: &Port, event: &Event, ports: &[ModelPort], model: Span) -> Diagnostic {
        let bound = format!("{}.{}", port.name, event.name);
        // A port that is named after another event is no misspelling of this one.
        let events: Vec<_> = self.signature.ports.iter().flat_map(|port| port.events(self.context.db)).collect();
        let spare = ports.iter().map(|port| &port.name).filter(|name| events.iter().all(|event| event.name != **name));
        let similar = crate::closest(&event.name, spare);
        let help = match similar {
            Some(similar) => format!("rename `{similar}` to `{}`, or write `bind {bound} to {similar};`", event.name),
            None => format!("add `{}` to the model, or write `bind {bound} to …;`", written_port(event)),
        };
        self.context
            .diagnostic(Code::UnboundPort, model, format!("the model has no port for `{bound}`"))
            .label(self.context.at(model), format!("lacks `{}`", event.name))
            .label(port.location, "promised by this port")
            .help(help)
    }
}
