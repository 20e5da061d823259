//! The methods of collections and statistics, and the places that code may change.

use super::conversions::bounded;
use super::{BodyChecker, Effect, Meaning};
use crate::hir::{Expr, ExprKind, Operation, Setting};
use crate::types::Type;
use crate::{Code, Span, Symbol, SymbolKind};
use compsim_grammar::ast;
use compsim_runtime::statistics::StatisticKind;

struct Method {
    name: &'static str,
    operation: Operation,
    /// `None` for a priority, which is a number or a time.
    parameters: Vec<Option<Type>>,
    result: Type,
    is_mutation: bool,
}

fn methods(receiver: &Type) -> Vec<Method> {
    let method = |is_mutation: bool| {
        move |name, operation, parameters: &[&Type], result: &Type| {
            let parameters = parameters.iter().map(|&ty| Some(ty.clone())).collect();
            Method { name, operation, parameters, result: result.clone(), is_mutation }
        }
    };
    let query = method(false);
    let mutation = method(true);
    let length = query("len", Operation::Length, &[], &Type::INT);
    let clear = mutation("clear", Operation::Clear, &[], &Type::Unit);
    match receiver {
        Type::String => vec![length],
        Type::List(element) => vec![
            length,
            mutation("push", Operation::PushBack, &[element], &Type::Unit),
            mutation("push_front", Operation::PushFront, &[element], &Type::Unit),
            mutation("pop", Operation::PopBack, &[], element),
            mutation("pop_front", Operation::PopFront, &[], element),
            mutation("remove_at", Operation::RemoveAt, &[&Type::INT], element),
            clear,
        ],
        Type::Map(key, _) => vec![
            length,
            query("contains", Operation::Contains, &[key], &Type::Bool),
            query("keys", Operation::Keys, &[], &Type::List(key.clone())),
            mutation("remove", Operation::Remove, &[key], &Type::Unit),
            clear,
        ],
        Type::Heap(element) => vec![
            length,
            Method {
                parameters: vec![None, Some(Type::clone(element))],
                ..mutation("push", Operation::PushByPriority, &[], &Type::Unit)
            },
            mutation("pop", Operation::PopFirst, &[], element),
            query("peek", Operation::Peek, &[], element),
            clear,
        ],
        _ => Vec::new(),
    }
}

pub(super) fn method_names(receiver: &Type) -> Vec<&'static str> {
    methods(receiver).iter().map(|method| method.name).collect()
}

/// Each kind of statistic, with its name and its one method.
const STATISTICS: [(StatisticKind, &str, &str); 3] = [
    (StatisticKind::Counter, "counter", "add"),
    (StatisticKind::Tally, "tally", "record"),
    (StatisticKind::Level, "level", "set"),
];

/// Such as `list.push`.
fn qualified(receiver: &Type, method: &str) -> String {
    format!("{}.{method}", receiver.to_string().split('<').next().unwrap_or_default())
}

pub(super) fn qualified_names() -> Vec<String> {
    let any = || std::sync::Arc::new(Type::Never);
    let receivers = [Type::String, Type::List(any()), Type::Map(any(), any()), Type::Heap(any())];
    let of_values = receivers.iter().flat_map(|ty| method_names(ty).into_iter().map(|method| qualified(ty, method)));
    of_values.chain(STATISTICS.map(|(_, kind, method)| format!("{kind}.{method}"))).collect()
}

impl BodyChecker<'_, '_> {
    pub(super) fn method(
        &mut self,
        written: &ast::Expr,
        name: &ast::Name,
        arguments: &[ast::Argument],
        span: Span,
    ) -> Expr {
        if let ast::ExprKind::Name(receiver) = &*written.kind
            && self.local(&receiver.text).is_none()
            && let Some(&Meaning::Statistic(statistic, kind)) = self.scope.values.get(&receiver.text)
        {
            self.context.mention_own(receiver, SymbolKind::Statistic, 0, None);
            return self.observe(statistic, kind, name, arguments, span);
        }
        let receiver = bounded(self.infer(written, None));
        let Some(method) = methods(&receiver.ty).into_iter().find(|method| method.name == name.text) else {
            if receiver.ty != Type::Error {
                let message = format!("{} has no method `{}`", receiver.ty.described(), name.text);
                let meant = match name.text.as_str() {
                    "size" | "length" | "count" => "len",
                    "append" | "add" | "push_back" => "push",
                    other => other,
                };
                let known = method_names(&receiver.ty);
                let candidates = if known.contains(&meant) { vec![meant] } else { known };
                self.context.unknown(name, message, candidates);
            }
            return self.abandon(arguments, span);
        };
        self.context.mention(
            name,
            Symbol::built_in(SymbolKind::BuiltInFunction, &qualified(&receiver.ty, method.name)),
            None,
        );
        if method.is_mutation {
            self.require_place(&receiver);
        }
        let Some(written) = self.positional(method.name, arguments, method.parameters.len(), span) else {
            return Expr::error(span);
        };
        let mut operands = vec![receiver];
        for (written, ty) in written.into_iter().zip(&method.parameters) {
            operands.push(match ty {
                Some(ty) => self.check(written, ty),
                None => match bounded(self.infer(written, None)) {
                    priority @ Expr { ty: Type::Int(..) | Type::Time, .. } => priority,
                    priority => self.store(priority, &Type::FLOAT),
                },
            });
        }
        Expr::new(ExprKind::Operation(method.operation, operands), method.result, span)
    }

    fn observe(
        &mut self,
        statistic: usize,
        kind: Option<StatisticKind>,
        name: &ast::Name,
        arguments: &[ast::Argument],
        span: Span,
    ) -> Expr {
        let Some((_, described, method)) = STATISTICS.into_iter().find(|known| Some(known.0) == kind) else {
            return self.abandon(arguments, span);
        };
        if name.text != method {
            self.context.unknown(name, format!("a {described} has no method `{}`", name.text), [method]);
            return self.abandon(arguments, span);
        }
        self.context.mention(
            name,
            Symbol::built_in(SymbolKind::BuiltInFunction, &format!("{described}.{method}")),
            None,
        );
        self.effects.add(Effect::Write, span);
        let Some(written) = self.positional(method, arguments, 1, span) else { return Expr::error(span) };
        let value = if kind == Some(StatisticKind::Counter) {
            self.check(written[0], &Type::INT)
        } else {
            self.units(written[0]).0
        };
        Expr::new(ExprKind::Observe(statistic, value), Type::Unit, span)
    }

    /// Reports a target that cannot be changed.
    pub(super) fn require_place(&mut self, target: &Expr) {
        let (message, help) = match &*target.kind {
            ExprKind::Error => return,
            ExprKind::Variable(_) => return self.effects.add(Effect::Write, target.span),
            ExprKind::Field(owner, _) => return self.require_place(owner),
            ExprKind::Operation(Operation::Index | Operation::Lookup, operands) => {
                return self.require_place(&operands[0]);
            }
            ExprKind::Local(index) => {
                let name = &self.body.locals[*index].0;
                if self.local(name).is_some_and(|local| local.is_mutable) {
                    return;
                }
                (format!("`{name}` is fixed"), format!("declare it with `var`, or change a copy: `var copy = {name};`"))
            }
            ExprKind::Setting(Setting::Parameter(_)) | ExprKind::Constant(_) => {
                ("parameters and constants are fixed".to_owned(), "keep a copy in a `var`, and change that".to_owned())
            }
            _ => ("this cannot be changed".to_owned(), "keep the value in a `var`, and change that".to_owned()),
        };
        self.context.error_with_help(Code::TypeMismatch, target.span, message, help);
    }
}
