//! Literals, names, fields, indices, and tests of type.

use super::conversions::{bounded, converted};
use super::{BodyChecker, Effect, Meaning, constant_type};
use crate::declarations::{alias, enum_type, generics, may_lack_fields, record_fields};
use crate::hir::{Expr, ExprKind, Operation, Setting};
use crate::names::Lookup;
use crate::types::{Reference, Type, is_storable, is_subtype, meet};
use crate::{Code, Direction, Item, ItemKind, Span, Symbol, SymbolKind};
use compsim_grammar::ast::{self, Number};

/// The names of `a.b.c`, if that is all the expression is.
pub(crate) fn as_path(written: &ast::Expr) -> Option<Vec<ast::Name>> {
    match &*written.kind {
        ast::ExprKind::Name(name) => Some(vec![name.clone()]),
        ast::ExprKind::Member(owner, name) => as_path(owner).map(|path| [path, vec![name.clone()]].concat()),
        _ => None,
    }
}

impl BodyChecker<'_, '_> {
    /// Finds an expression's own type. The hint settles what the expression alone leaves open.
    pub fn infer(&mut self, written: &ast::Expr, hint: Option<&Type>) -> Expr {
        let span = written.span;
        let (kind, ty) = match &*written.kind {
            ast::ExprKind::Error => return Expr::error(span),
            ast::ExprKind::Number(number) => return self.number(*number, 1, span),
            ast::ExprKind::Duration(Number::Int(number), unit) => {
                let number = i128::try_from(*number).unwrap_or(i128::MAX);
                (ExprKind::Nanoseconds(number.saturating_mul(i128::from(*unit))), Type::Time)
            }
            ast::ExprKind::Duration(Number::Float(number), unit) => {
                return converted(
                    Expr::new(ExprKind::Float(number * *unit as f64 / 1e9), Type::FLOAT, span),
                    &Type::Time,
                );
            }
            ast::ExprKind::Bool(truth) => (ExprKind::Bool(*truth), Type::Bool),
            ast::ExprKind::String(text) => (ExprKind::String(text.clone()), Type::String),
            ast::ExprKind::Name(name) => return self.path(std::slice::from_ref(name), hint),
            ast::ExprKind::Member(owner, name) => {
                if let Some(path) = as_path(written) {
                    return self.path(&path, hint);
                }
                let owner = self.infer(owner, None);
                return self.field(owner, name);
            }
            ast::ExprKind::Index(owner, index) => return self.index(owner, index, span),
            ast::ExprKind::Call(callee, arguments) => return self.call(callee, arguments, hint, span),
            ast::ExprKind::List(elements) => {
                let elements = elements.iter().map(|element| self.infer(element, None)).collect();
                let (elements, ty) = self.unite(elements, "the elements of a list");
                (ExprKind::List(elements), self.context.limit_size(Type::list(ty.widened()), span))
            }
            ast::ExprKind::Parenthesized(inner) => return self.infer(inner, hint),
            ast::ExprKind::Negate(operand) => return self.negate(operand, span),
            ast::ExprKind::Not(operand) => return super::operators::not(self.check(operand, &Type::Bool), span),
            ast::ExprKind::Binary(operator, left, right) => {
                let left = self.infer(left, None);
                return self.binary(*operator, left, right, span);
            }
            ast::ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.check(condition, &Type::Bool);
                let arms = vec![self.infer(then, hint), self.infer(otherwise, hint)];
                let (arms, ty) = self.unite(arms, "the two results of `?:`");
                let Ok([then, otherwise]) = <[Expr; 2]>::try_from(arms) else { return Expr::error(span) };
                (ExprKind::If(condition, then, otherwise), ty)
            }
            ast::ExprKind::Is(operand, ty) => match self.narrowing(operand, ty, true) {
                Some((value, ty)) => (ExprKind::Is(value, ty), Type::Bool),
                None => (ExprKind::Error, Type::Bool),
            },
            ast::ExprKind::As(operand, ty) => match self.narrowing(operand, ty, false) {
                Some((value, ty)) => (ExprKind::Convert { value, parameter: None }, ty),
                None => return Expr::error(span),
            },
        };
        Expr::new(kind, ty, span)
    }

    pub(super) fn number(&mut self, number: Number, sign: i8, span: Span) -> Expr {
        match number {
            Number::Float(number) => Expr::new(ExprKind::Float(number * f64::from(sign)), Type::FLOAT, span),
            Number::Int(number) => match i128::try_from(number)
                .ok()
                .and_then(|n| i64::try_from(n * i128::from(sign)).ok())
            {
                Some(number) => Expr::new(ExprKind::Int(number), Type::INT, span),
                None => {
                    let help = "write it with `.0` or an exponent to make it a `float`";
                    self.fail_with_help(Code::TypeMismatch, span, "this number does not fit in a 64-bit `int`", help)
                }
            },
        }
    }

    /// Whether the name is a value of the code's own, which hides items and packages.
    pub(super) fn is_value(&self, name: &str) -> bool {
        self.local(name).is_some() || self.scope.values.contains_key(name) || self.input(name).is_some()
    }

    /// The index of an input that can be read as a list.
    fn input(&self, name: &str) -> Option<usize> {
        let (index, _, port) = self.scope.model.as_ref().filter(|model| !model.is_chart)?.ports.get_full(name)?;
        (port.direction == Direction::In).then_some(index)
    }

    fn path(&mut self, path: &[ast::Name], hint: Option<&Type>) -> Expr {
        let (start, used) =
            if self.is_value(&path[0].text) { (self.value(&path[0], None), 1) } else { self.global(path, hint) };
        path[used..].iter().fold(start, |owner, name| self.field(owner, name))
    }

    fn value(&mut self, name: &ast::Name, element: Option<&ast::Expr>) -> Expr {
        let span = name.span;
        if let Some(local) = self.local(&name.text) {
            let ty = self.body.locals[local.index].1.clone();
            self.context.mention_own(name, SymbolKind::Local, super::serial(local.span), Some(&ty));
            return Expr::new(ExprKind::Local(local.index), ty, span);
        }
        match (self.scope.values.get(&name.text), self.input(&name.text), &self.scope.model) {
            (Some(Meaning::Setting(setting, ty)), ..) => {
                self.mention_setting(name, *setting, ty);
                self.read_setting(*setting, ty.clone(), span)
            }
            (Some(Meaning::Variable(variable, ty)), ..) => {
                self.effects.use_variable(*variable, span);
                self.context.mention_own(name, SymbolKind::Variable, 0, Some(ty));
                Expr::new(ExprKind::Variable(*variable), ty.clone(), span)
            }
            (_, Some(port), Some(model)) => {
                self.effects.add(Effect::ReadInput, span);
                self.context.mention(name, model.ports[port].symbol(), None);
                let element = element.map(|element| self.check(element, &Type::INT));
                let events = Type::list(model.ports[port].ty.clone());
                let ty = if model.ports[port].is_array && element.is_none() { Type::list(events) } else { events };
                Expr::new(ExprKind::Bag { port, element }, ty, span)
            }
            _ => {
                let message = format!("`{}` is a statistic, which a model can feed but not read", name.text);
                self.fail_with_help(Code::TypeMismatch, span, message, "keep the figure in a `var` as well")
            }
        }
    }

    pub(super) fn mention_setting(&self, name: &ast::Name, setting: Setting, ty: &Type) {
        let context = &self.context;
        let signature = &crate::signature(self.context.db, self.context.item).value;
        match (setting, &self.scope.model) {
            (Setting::Parameter(index), _) => {
                context.mention_declared(name, SymbolKind::Parameter, signature.parameters[index].location)
            }
            (Setting::Size(port), _) => {
                context.mention_declared(name, SymbolKind::Port, signature.ports[port].location)
            }
            (Setting::Length(port), Some(model)) => context.mention(name, model.ports[port].symbol(), None),
            (Setting::Length(_), None) => {}
            (Setting::Local(local), _) => context.mention_own(name, SymbolKind::ConfiguratorLocal, local, Some(ty)),
        }
    }

    /// A constant, a label or a predeclared name at the start of a path, and how many names it takes.
    fn global(&mut self, path: &[ast::Name], hint: Option<&Type>) -> (Expr, usize) {
        let db = self.context.db;
        let first = &path[0];
        if let (true, Some(ty @ Type::Enum(labels))) = (self.scope.is_command_line, hint)
            && labels.labels.contains(&first.text)
        {
            if let Some(owner) = labels.item {
                self.context.mention(first, Symbol::member(SymbolKind::Label, owner, &first.text), None);
            }
            return (Expr::new(ExprKind::Label(first.text.clone()), ty.clone(), first.span), 1);
        }
        let (lookup, used) = self.context.find_prefix(path);
        let span = first.span.to(path[used.max(1) - 1].span);
        let kind = if let Lookup::Found(item) = lookup { Some((item, item.kind(db))) } else { None };
        let ty = match kind {
            Some((item, ItemKind::Constant)) => {
                return (Expr::new(ExprKind::Constant(item), constant_type(db, item), span), used);
            }
            Some((item, ItemKind::Enum)) => &enum_type(db, item).value,
            Some((item, ItemKind::Alias)) => &alias(db, item).value,
            _ => &Type::Unit,
        };
        match (ty, path.get(used), first.text.as_str()) {
            (Type::Error, ..) => {}
            (Type::Enum(labels), Some(label), _) => {
                if labels.labels.contains(&label.text) {
                    if let Some(owner) = labels.item {
                        self.context.mention(label, Symbol::member(SymbolKind::Label, owner, &label.text), None);
                    }
                    return (Expr::new(ExprKind::Label(label.text.clone()), ty.clone(), span.to(label.span)), used + 1);
                }
                self.context.unknown(label, format!("`{ty}` has no label `{}`", label.text), &labels.labels);
            }
            (.., "inf") if kind.is_none() => {
                self.context.mention_built_in(first, SymbolKind::BuiltInValue);
                return (Expr::new(ExprKind::Float(f64::INFINITY), Type::FLOAT, span), 1);
            }
            (.., name @ ("now" | "elapsed")) if kind.is_none() => {
                self.effects.add(Effect::ReadClock, span);
                self.context.mention_built_in(first, SymbolKind::BuiltInValue);
                return (Expr::new(if name == "now" { ExprKind::Now } else { ExprKind::Elapsed }, Type::Time, span), 1);
            }
            _ => self.no_value(&path[..if kind.is_some() { used } else { path.len() }], hint),
        }
        (Expr::error(span), path.len())
    }

    fn no_value(&mut self, path: &[ast::Name], hint: Option<&Type>) {
        let ast::Name { text, span } = &path[0];
        let model = self.scope.model.as_ref();
        if let Some(port) = model.and_then(|model| model.ports.get(text)) {
            let help = match port.direction {
                Direction::In => format!("a chart receives one event at a time, with `on {text}(x) {{ … }}`"),
                Direction::Out => format!("send on it with `emit {text}(x);`"),
            };
            return self.context.error_with_help(
                Code::TypeMismatch,
                *span,
                format!("`{text}` is a port, not a value"),
                help,
            );
        }
        if let Some(ty @ Type::Enum(labels)) = hint
            && labels.labels.contains(text)
        {
            let diagnostic = self.context.diagnostic(Code::UnknownName, *span, format!("cannot find a value `{text}`"));
            return self.context.report(diagnostic.instead_of(text, &format!("{ty}.{text}")));
        }
        let locals = self.visible.iter().filter(|(_, namesakes)| !namesakes.is_empty()).map(|(name, _)| name);
        let ports = model.into_iter().flat_map(|model| model.ports.keys());
        let mut names: Vec<&str> =
            locals.chain(self.scope.values.keys()).chain(ports).map(|name| name.as_str()).collect();
        names.extend(["now", "inf", "elapsed", "true", "false"]);
        if let Some(Type::Enum(labels)) = hint.filter(|_| self.scope.is_command_line) {
            return self.context.unknown(&path[0], format!("there is no label `{text}`"), &labels.labels);
        }
        let kinds: &[ItemKind] =
            if path.len() > 1 { &[ItemKind::Constant, ItemKind::Enum] } else { &[ItemKind::Constant] };
        if let Some(item) = self.context.find(path, "a value", kinds, &names) {
            let message = format!(
                "`{}` is {}, not a value",
                item.name(self.context.db),
                item.kind(self.context.db).description()
            );
            self.context.error_with_help(Code::TypeMismatch, *span, message, "add one of its labels after a dot");
        }
    }

    fn field(&mut self, owner: Expr, name: &ast::Name) -> Expr {
        let db = self.context.db;
        let span = owner.span.to(name.span);
        match owner.ty.upper_bound() {
            Type::Error => {}
            _ if name.text.is_empty() => {}
            Type::Record(record) => {
                let fields = record_fields(db, record);
                if let Some(index) = fields.iter().position(|field| field.name == name.text) {
                    let symbol = Symbol::member(SymbolKind::Field, fields[index].owner, &name.text);
                    self.context.mention(name, symbol, Some(&fields[index].ty));
                    return Expr::new(ExprKind::Field(owner, index), fields[index].ty.clone(), span);
                }
                if !may_lack_fields(db, record) {
                    let message = format!("`{record}` has no field `{}`", name.text);
                    match self.extension_with(record, name) {
                        Some(other) => {
                            let help = format!("`{other}` has it; narrow first: `(… as {other}).{}`", name.text);
                            self.context.error_with_help(Code::UnknownName, name.span, message, help);
                        }
                        None => self.context.unknown(name, message, fields.iter().map(|field| &field.name)),
                    }
                }
            }
            ty => {
                let message = format!("{} has no field `{}`", ty.described(), name.text);
                let diagnostic = self.context.diagnostic(Code::UnknownName, name.span, message);
                let is_method = super::methods::method_names(ty).contains(&name.text.as_str());
                self.context.report(if is_method {
                    diagnostic.help(format!("it is a method: `{}()`", name.text))
                } else {
                    diagnostic
                });
            }
        }
        Expr::error(span)
    }

    /// A record from the file of `base` that extends it and has this field.
    fn extension_with(&self, base: &Reference, field: &ast::Name) -> Option<Reference> {
        let db = self.context.db;
        let is_plain_record = |item: &&Item| item.kind(db) == ItemKind::Record && generics(db, **item).value.is_empty();
        let records = crate::file_items(db, base.item.file(db)).iter().filter(is_plain_record);
        records.map(|&item| Reference { item, name: item.name(db), arguments: Vec::new() }).find(|record| {
            is_subtype(db, &Type::Record(record.clone().into()), &Type::Record(base.clone().into()))
                && record_fields(db, record).iter().any(|known| known.name == field.text)
        })
    }

    fn index(&mut self, owner: &ast::Expr, index: &ast::Expr, span: Span) -> Expr {
        if let (ast::ExprKind::Name(name), Some(model)) = (&*owner.kind, &self.scope.model)
            && self.local(&name.text).is_none()
            && self.input(&name.text).is_some_and(|port| model.ports[port].is_array)
        {
            return Expr { span, ..self.value(name, Some(index)) };
        }
        let owner = bounded(self.infer(owner, None));
        let (operation, key, element) = match &owner.ty {
            Type::List(element) if **element != Type::Never => (Operation::Index, &Type::INT, element),
            Type::Map(key, value) => (Operation::Lookup, &**key, value),
            other => {
                self.infer(index, None);
                if other.has_error() {
                    return Expr::error(span);
                }
                return self.fail(Code::TypeMismatch, owner.span, format!("{} cannot be indexed", other.described()));
            }
        };
        let index = self.check(index, key);
        let ty = Type::clone(element);
        Expr::new(ExprKind::Operation(operation, vec![owner, index]), ty, span)
    }

    /// The operand and the type of an `is` or an `as`, unless no value could ever pass.
    fn narrowing(&mut self, operand: &ast::Expr, written: &ast::TypeRef, is_test: bool) -> Option<(Expr, Type)> {
        let db = self.context.db;
        let value = self.infer(operand, None);
        let ty = self.context.resolve_type(written);
        let from = value.ty.upper_bound();
        let to = ty.upper_bound();
        let may_pass = match (from, to) {
            _ if is_subtype(db, &value.ty, &ty) => true,
            (Type::Int(..) | Type::Float(..), Type::Int(..) | Type::Float(..)) => true,
            (Type::Enum(_), Type::Enum(_)) | (Type::Record(_), Type::Record(_)) => meet(db, from, to).is_some(),
            _ => !is_test && is_storable(db, from, &ty),
        };
        if !may_pass {
            let message = format!("no value of type {} belongs to `{ty}`", value.ty.described());
            self.context.error(Code::TypeMismatch, value.span.to(written.span), message);
        }
        (may_pass && !ty.has_error()).then_some((value, ty))
    }
}
