//! Calls of functions, and record values. Both infer their type arguments.

use super::expressions::as_path;
use super::{BodyChecker, Effect};
use crate::context::{count, duplicate};
use crate::declarations::{alias, function_signature, generics, is_abstract, may_lack_fields, record_fields};
use crate::hir::{Callee, Expr, ExprKind, FunctionSignature};
use crate::names::Lookup;
use crate::types::{Reference, Type, has_zero, is_storable, unify};
use crate::{Code, ItemKind, Span, SymbolKind, is_distribution, listing};
use compsim_grammar::ast;
use std::sync::Arc;

/// Something with typed slots, some of whose type parameters are still to be found.
struct Application<'a> {
    generics: &'a [Type],
    first_generic: usize,
    result: &'a Type,
    arguments: Vec<(&'a ast::Expr, &'a Type)>,
}

impl BodyChecker<'_, '_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let db = self.context.db;
        let path = as_path(callee).unwrap_or_default();
        if let ([name], Some(model)) = (path.as_slice(), &self.scope.model)
            && let Some((index, _, signature)) = model.functions.get_full(&name.text)
        {
            self.effects.calls.push((index, name.span));
            self.context.mention_own(name, SymbolKind::Function, 0, None);
            return self.apply(Callee::Model(index), &name.text, signature, arguments, hint, span);
        }
        let may_be_item = path.len() == 1 || path.first().is_some_and(|first| !self.is_value(&first.text));
        let lookup = may_be_item.then(|| self.context.find_prefix(&path)).filter(|(_, used)| *used == path.len());
        let found = match (&lookup, path.as_slice()) {
            (Some((Lookup::Found(item), _)), _) => Some(*item),
            (_, [name]) => {
                self.unimported_distributions().find(|(known, _)| **known == name.text).map(|found| *found.1)
            }
            _ => None,
        };
        if let Some(item) = found {
            let name = item.name(db);
            match (item.kind(db), &alias(db, item).value) {
                (ItemKind::Function, _) => {
                    return self.apply(
                        Callee::Item(item),
                        &name,
                        &function_signature(db, item).value,
                        arguments,
                        hint,
                        span,
                    );
                }
                (ItemKind::Record, _) => {
                    let own = &generics(db, item).value;
                    return self.record(&Reference { item, name, arguments: own.clone() }, own, arguments, hint, span);
                }
                (ItemKind::Alias, Type::Record(record)) => {
                    return self.record(record, &generics(db, item).value, arguments, hint, span);
                }
                _ => {}
            }
        }
        match &*callee.kind {
            ast::ExprKind::Member(receiver, name) if lookup.is_none() && !self.is_package(&path) => {
                return self.method(receiver, name, arguments, span);
            }
            ast::ExprKind::Name(name) if let Some(result) = self.built_in(name, arguments, hint, span) => {
                self.context.mention_built_in(name, SymbolKind::BuiltInFunction);
                return result;
            }
            _ if !path.is_empty() => {
                let own = self.scope.model.iter().flat_map(|model| model.functions.keys()).map(|name| name.as_str());
                let unimported = self.unimported_distributions().map(|(name, _)| name.as_str());
                let names: Vec<&str> = own.chain(unimported).chain(super::builtins::names()).collect();
                self.context.find(
                    &path,
                    "a function or a record type",
                    &[ItemKind::Function, ItemKind::Record],
                    &names,
                );
            }
            _ => self.context.error(Code::TypeMismatch, callee.span, "only a function can be called"),
        }
        self.abandon(arguments, span)
    }

    /// Whether all of the path but its last name is a package.
    fn is_package(&self, path: &[ast::Name]) -> bool {
        path.split_last().is_some_and(|(_, package)| {
            let db = self.context.db;
            let package = crate::context::dotted(package);
            !self.is_value(&path[0].text)
                && crate::package_items_in(db, self.context.file_at(path[0].span), &package).is_some()
        })
    }

    /// Gives up on a call, but still looks for mistakes in its arguments.
    pub(super) fn abandon(&mut self, arguments: &[ast::Argument], span: Span) -> Expr {
        for argument in arguments {
            self.infer(&argument.value, None);
        }
        Expr::error(span)
    }

    /// The arguments of something that takes `wanted` of them, by position.
    pub(super) fn positional<'w>(
        &mut self,
        name: &str,
        arguments: &'w [ast::Argument],
        wanted: usize,
        span: Span,
    ) -> Option<Vec<&'w ast::Expr>> {
        if let Some(named) = arguments.iter().find_map(|argument| argument.name.as_ref()) {
            let message = format!("`{name}` takes its arguments by position");
            let help = format!("remove `{} =`", named.text);
            self.context.error_with_help(Code::TypeMismatch, named.span, message, help);
        } else if arguments.len() != wanted {
            let message = format!("`{name}` takes {}, but gets {}", count(wanted, "argument"), arguments.len());
            self.context.error(Code::TypeMismatch, span, message);
        } else {
            return Some(arguments.iter().map(|argument| &argument.value).collect());
        }
        self.abandon(arguments, span);
        None
    }

    fn apply(
        &mut self,
        callee: Callee,
        name: &str,
        signature: &FunctionSignature,
        arguments: &[ast::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let FunctionSignature { generics, first_generic, parameters, result, draws } = signature;
        if *draws {
            self.effects.add_through(Effect::Draw, span, Some(&name.into()));
        }
        let Some(written) = self.positional(name, arguments, parameters.len(), span) else { return Expr::error(span) };
        let arguments = written.into_iter().zip(parameters.iter().map(|(_, ty)| ty)).collect();
        let application = Application { generics, first_generic: *first_generic, result, arguments };
        let Some((type_arguments, arguments)) = self.instantiate(&application, hint, span) else {
            return Expr::error(span);
        };
        let ty = self.context.limit_size(result.substitute(&type_arguments), span);
        Expr::new(ExprKind::Call { callee, type_arguments, arguments }, ty, span)
    }

    /// Infers the type arguments and checks the arguments against them.
    fn instantiate(
        &mut self,
        application: &Application,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<(Vec<Type>, Vec<Expr>)> {
        let db = self.context.db;
        let first = application.first_generic;
        let is_open =
            |ty: &Type| ty.contains(&|ty| matches!(ty, Type::Parameter(parameter) if parameter.index >= first));
        let mut expected = vec![None; application.generics.len()];
        if let Some(hint) = hint {
            unify(db, application.result, hint, &mut expected);
        }
        let hinted: Vec<Type> = expected.iter().map(|ty| ty.clone().unwrap_or_default()).collect();
        let mut inferred = vec![None; application.generics.len()];
        let mut values = Vec::new();
        for &(written, ty) in &application.arguments {
            values.push(if is_open(ty) {
                let value = self.infer(written, Some(&ty.substitute(&hinted)).filter(|hint| !hint.has_error()));
                unify(db, ty, &value.ty.widened(), &mut inferred);
                value
            } else {
                self.check(written, ty)
            });
        }
        let mut type_arguments = application.generics[..first].to_vec();
        for (index, parameter) in application.generics.iter().enumerate().skip(first) {
            // A record's type arguments must be the very ones that its place wants, so the hint wins if it can.
            let prefers_hint = |found: &Type, wanted: &Type| {
                *found == Type::Never
                    || !matches!(application.result, Type::Parameter(_)) && is_storable(db, found, wanted)
            };
            type_arguments.push(match (inferred[index].take(), expected[index].take()) {
                (Some(found), Some(wanted)) if prefers_hint(&found, &wanted) => wanted,
                (Some(ty), _) | (None, Some(ty)) if !ty.contains(&|ty| matches!(ty, Type::Never | Type::Unit)) => ty,
                _ => {
                    let message = format!("cannot tell what `{parameter}` is here");
                    let help = "store the result in a variable with a declared type";
                    self.context.error_with_help(Code::TypeMismatch, span, message, help);
                    return None;
                }
            });
        }
        if type_arguments.iter().any(Type::has_error)
            || !self.context.check_bounds(application.generics, &type_arguments, span)
        {
            return None;
        }
        let slots = application.arguments.iter().map(|(_, ty)| ty.substitute(&type_arguments));
        let values = values.into_iter().zip(slots).map(|(value, ty)| self.store(value, &ty)).collect();
        Some((type_arguments, values))
    }

    fn record(
        &mut self,
        record: &Reference,
        generics: &[Type],
        written: &[ast::Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let db = self.context.db;
        if is_abstract(db, record.item) {
            let message = format!("`{}` is abstract, so it has no values of its own", record.name);
            self.context.error_with_help(Code::TypeMismatch, span, message, "build a type that extends it");
            return self.abandon(written, span);
        }
        if is_distribution(db, record.item) {
            return self.distribution(record.clone(), written, span);
        }
        let fields = record_fields(db, record);
        let mut given: Vec<(usize, &ast::Name)> = Vec::new();
        for argument in written {
            let Some(name) = &argument.name else {
                let example = fields.get(given.len()).map_or("field", |field| field.name.as_str());
                let help = format!("write `{}({example} = …)`", record.name);
                self.context.error_with_help(Code::TypeMismatch, argument.value.span, "a field is given by name", help);
                return self.abandon(written, span);
            };
            let Some(index) = fields.iter().position(|field| field.name == name.text) else {
                if !may_lack_fields(db, record) {
                    let message = format!("`{}` has no field `{}`", record.name, name.text);
                    self.context.unknown(name, message, fields.iter().map(|field| &field.name));
                }
                return self.abandon(written, span);
            };
            if let Some((_, first)) = given.iter().find(|given| given.0 == index) {
                self.context.report(duplicate(&name.text, self.context.at(name.span), self.context.at(first.span)));
            }
            given.push((index, name));
            self.context.mention_declared(name, SymbolKind::Field, fields[index].location);
        }
        let result = Type::Record(Arc::new(record.clone()));
        let arguments = written.iter().zip(&given).map(|(argument, (index, _))| (&argument.value, &fields[*index].ty));
        let application = Application { generics, first_generic: 0, result: &result, arguments: arguments.collect() };
        let hint = hint.map(|hint| self.as_instance_of(record, generics, hint));
        let Some((type_arguments, values)) = self.instantiate(&application, hint.as_ref(), span) else {
            return Expr::error(span);
        };
        let is_missing = |(index, field): &(usize, &crate::hir::Field)| {
            given.iter().all(|given| given.0 != *index)
                && !field.has_default
                && !has_zero(db, &field.ty.substitute(&type_arguments))
        };
        let missing: Vec<_> = fields.iter().enumerate().filter(is_missing).map(|(_, field)| &field.name).collect();
        if !missing.is_empty() {
            let message = format!("this `{}` needs a value for {}", record.name, listing(missing, "and"));
            return self.fail_with_help(
                Code::TypeMismatch,
                span,
                message,
                "a field may be left out only if it has a default or a zero",
            );
        }
        let ty = self.context.limit_size(result.substitute(&type_arguments), span);
        Expr::new(ExprKind::Record(given.iter().map(|given| given.0).zip(values).collect()), ty, span)
    }

    /// The instance of a generic record that extends `wanted`, if that settles all its type arguments.
    fn as_instance_of(&self, record: &Reference, generics: &[Type], wanted: &Type) -> Type {
        let mut inferred = vec![None; generics.len()];
        for base in std::iter::successors(Some(record.clone()), |record| crate::record_base(self.context.db, record)) {
            unify(self.context.db, &Type::Record(Arc::new(base)), wanted, &mut inferred);
        }
        let arguments: Option<Vec<Type>> = inferred.into_iter().collect();
        arguments.map_or(Type::Unit, |arguments| Type::Record(Arc::new(record.substitute(&arguments))))
    }
}
