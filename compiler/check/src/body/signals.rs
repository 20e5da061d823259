//! `emit`, `schedule`, `raise` and `cancel`.

use super::{BodyChecker, Effect, Effects, ModelScope};
use crate::context::Context;
use crate::hir::{Expr, ExprKind, Setting, Signal, Statement};
use crate::types::Type;
use crate::{Code, Direction, Span, SymbolKind};
use compsim_grammar::ast::{self, SendVerb, StatementKind};

impl ModelScope {
    /// The input or private event of that name.
    pub fn find_signal(&self, context: &mut Context, name: &ast::Name) -> Option<Signal> {
        self.mention_signal(context, name);
        match (self.events.get_index_of(&name.text), self.ports.get_full(&name.text)) {
            (Some(event), _) => return Some(Signal::Event(event)),
            (_, Some((index, _, port))) if port.direction == Direction::In => return Some(Signal::Input(index)),
            (_, Some((.., port))) => {
                let message = format!("`{}` is an output, so the model never receives on it", name.text);
                context.report(
                    context.diagnostic(Code::TypeMismatch, name.span, message).label(port.location, "declared here"),
                );
            }
            _ => {
                let inputs = self.ports.values().filter(|port| port.direction == Direction::In).map(|port| &port.name);
                self.unknown_port(context, name, "input or event", inputs.chain(self.events.keys()));
            }
        }
        None
    }

    fn mention_signal(&self, context: &Context, name: &ast::Name) {
        if let Some(port) = self.ports.get(&name.text) {
            context.mention(name, port.symbol(), None);
        } else if self.events.contains_key(&name.text) {
            context.mention_own(name, SymbolKind::Event, 0, None);
        }
    }

    fn unknown_port<'a>(
        &self,
        context: &mut Context,
        name: &ast::Name,
        what: &str,
        candidates: impl Iterator<Item = &'a crate::Name>,
    ) {
        let db = context.db;
        let item = context.item;
        let message = format!("the model has no {what} `{}`", name.text);
        if item.is_own_model(db) && crate::signature(db, item.whole(db)).value.port_indices.contains_key(&name.text) {
            let help =
                format!("beside parts, a model declares its own ports; connect `this.{0}` and `model.{0}`", name.text);
            context.error_with_help(Code::UnknownName, name.span, message, help);
        } else if !crate::signature(db, item).value.is_incomplete || item.is_damaged(db) {
            context.unknown(name, message, candidates);
        }
    }

    pub fn payload(&self, signal: Signal) -> Type {
        match signal {
            Signal::Input(port) => self.ports[port].ty.clone(),
            Signal::Event(event) => self.events[event].clone(),
            Signal::Done(_) => Type::Unit,
        }
    }
}

impl<'a> BodyChecker<'a, '_> {
    /// The model, if the code stands in a chart.
    pub(super) fn chart(&mut self, what: &str, span: Span) -> Option<&'a ModelScope> {
        match &self.scope.model {
            Some(model) if model.is_chart => return Some(model),
            Some(_) => {
                let help = "in the PDEVS form, keep what is pending in variables and return its delay from `advance`";
                self.context.error_with_help(Code::Misplaced, span, format!("{what} belongs to the chart form"), help);
            }
            None => self.context.error(Code::Impure, span, format!("{what} can only be used in a model")),
        }
        None
    }

    pub(super) fn signal_statement(&mut self, written: &ast::Statement) -> Option<Statement> {
        let span = written.span;
        match &written.kind {
            StatementKind::Send { verb: SendVerb::Emit, name, index, payload, delay } => {
                self.emit(name, index.as_ref(), payload.as_ref(), delay.as_ref(), span)
            }
            StatementKind::Send { verb, name, index, payload, delay } => {
                let word = if *verb == SendVerb::Raise { "`raise`" } else { "`schedule`" };
                let (event, ty) = self.own_event(word, name, span)?;
                if let Some(index) = index {
                    self.context.error(
                        Code::TypeMismatch,
                        index.span,
                        format!("the event `{}` is no array", name.text),
                    );
                }
                let payload = self.payload(name, payload.as_ref(), ty);
                match (verb, delay) {
                    (SendVerb::Raise, None) => Some(Statement::Raise { event, payload }),
                    (SendVerb::Raise, Some(delay)) => {
                        let message = "a raised event is handled at once, so it takes no delay";
                        self.context.error_with_help(Code::Misplaced, delay.span, message, "use `schedule` instead");
                        None
                    }
                    (_, Some(delay)) => {
                        Some(Statement::Schedule { event, payload, delay: self.check(delay, &Type::Time) })
                    }
                    (_, None) => {
                        Some(Statement::Schedule { event, payload, delay: Expr::new(ExprKind::Zero, Type::Time, span) })
                    }
                }
            }
            StatementKind::Cancel { name, payload, condition } => {
                let (event, ty) = self.own_event("`cancel`", name, span)?;
                let filter = condition.as_ref().map(|condition| self.filter(payload.as_ref(), ty, condition));
                Some(Statement::Cancel { event, filter, span })
            }
            _ => None,
        }
    }

    fn filter(&mut self, payload: Option<&ast::Name>, ty: &Type, condition: &ast::Expr) -> (usize, Expr) {
        let outer = std::mem::take(&mut self.effects);
        let filter = self.in_block(|checker| {
            let local = match payload {
                Some(name) => checker.declare_local(name, ty.clone(), false),
                None => checker.temporary(ty.clone()),
            };
            (local, checker.check(condition, &Type::Bool))
        });
        let inner: Effects = std::mem::replace(&mut self.effects, outer);
        self.effects.calls.extend(&inner.calls);
        if let Some((variable, span)) = inner.last_variable {
            self.effects.use_variable(variable, span);
        }
        self.effects.conditions.push(inner);
        filter
    }

    /// A private event or a single input, numbered as [`crate::hir::Behaviour::planned_signal`] reads it.
    fn own_event(&mut self, word: &str, name: &ast::Name, span: Span) -> Option<(usize, &'a Type)> {
        let model = self.chart(word, span)?;
        self.effects.add(Effect::Plan, span);
        model.mention_signal(self.context, name);
        if let Some((number, _, port)) = model.ports.get_full(&name.text) {
            let (what, help) = match (port.direction, port.is_array) {
                (Direction::In, false) => return Some((model.events.len() + number, &port.ty)),
                (Direction::In, true) => ("an array", "declare an `event` that carries the index"),
                _ => ("an output", "to send later, write `emit … after …;`"),
            };
            let message = format!("`{}` is {what}, and {word} takes an `event` or a single input", name.text);
            self.context.error_with_help(Code::TypeMismatch, name.span, message, help);
        } else if !model.events.contains_key(&name.text) {
            self.context.unknown(name, format!("the model has no event `{}`", name.text), model.events.keys());
        }
        model.events.get_full(&name.text).map(|(event, _, ty)| (event, ty))
    }

    fn emit(
        &mut self,
        name: &ast::Name,
        index: Option<&ast::Expr>,
        payload: Option<&ast::Expr>,
        delay: Option<&ast::Expr>,
        span: Span,
    ) -> Option<Statement> {
        self.effects.add(Effect::Emit, span);
        let model = if delay.is_some() && self.scope.model.is_some() {
            self.chart("`emit … after`", span)
        } else {
            self.scope.model.as_ref()
        }?;
        model.mention_signal(self.context, name);
        let Some((port, _, declared)) = model.ports.get_full(&name.text) else {
            if model.events.contains_key(&name.text) {
                let message = format!("`{}` is a private event, not an output", name.text);
                let help = "use `schedule` or `raise`";
                self.context.error_with_help(Code::TypeMismatch, name.span, message, help);
            } else {
                let outputs = model.ports.values().filter(|port| port.direction == Direction::Out);
                model.unknown_port(self.context, name, "output", outputs.map(|port| &port.name));
            }
            return None;
        };
        let problem = match (declared.direction, declared.is_array, index) {
            (Direction::In, ..) => Some("is an input, so the model cannot emit on it".to_owned()),
            (_, true, None) => Some(format!("is an array, so it needs an index, as in `emit {}[1]`", name.text)),
            (_, false, Some(_)) => Some("is no array".to_owned()),
            _ => None,
        };
        if let Some(problem) = problem {
            let diagnostic =
                self.context.diagnostic(Code::TypeMismatch, name.span, format!("`{}` {problem}", name.text));
            self.context.report(diagnostic.label(declared.location, "declared here"));
            return None;
        }
        if index.is_some() {
            self.read_setting(Setting::Length(port), Type::INT, span);
        }
        let element = index.map(|index| self.check(index, &Type::INT));
        let payload = self.payload(name, payload, &declared.ty);
        Some(Statement::Emit { port, element, payload, delay: delay.map(|delay| self.check(delay, &Type::Time)), span })
    }

    fn payload(&mut self, name: &ast::Name, written: Option<&ast::Expr>, ty: &Type) -> Expr {
        match (written, ty) {
            (None, Type::Unit | Type::Error) => Expr::new(ExprKind::Zero, ty.clone(), name.span),
            (None, _) => {
                let help = format!("pass one: `{}(…)`", name.text);
                self.fail_with_help(
                    Code::TypeMismatch,
                    name.span,
                    format!("`{}` carries a value of type `{ty}`", name.text),
                    help,
                )
            }
            (Some(written), Type::Unit) => {
                let help = format!("give it a type where it is declared, as in `{}: int`", name.text);
                self.fail_with_help(Code::TypeMismatch, written.span, format!("`{}` carries no value", name.text), help)
            }
            (Some(written), _) => self.check(written, ty),
        }
    }
}
