//! What enums, aliases, records, roles and functions offer to their users.

use crate::context::{Context, cyclic};
use crate::hir::{Event, Field, FunctionSignature};
use crate::items::item_syntax;
use crate::types::{EnumType, Reference, Type};
use crate::{Checked, Code, Db, Direction, Item};
use compsim_grammar::ast::{self, ItemKind as Syntax};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[salsa::tracked(cycle_result = cyclic_generics)]
pub fn generics(db: &dyn Db, item: Item) -> Checked<Vec<Type>> {
    let mut context = Context::bare(db, item);
    context.declare_generics(written_generics(db, item));
    let generics = std::mem::take(&mut context.generics);
    context.finish(generics)
}

fn written_generics(db: &dyn Db, item: Item) -> &[ast::TypeParameter] {
    match &crate::items::written_syntax(db, item).kind {
        Syntax::Alias { generics, .. }
        | Syntax::Role { generics, .. }
        | Syntax::Function(ast::Function { generics, .. })
        | Syntax::Record(ast::Record { generics, .. })
        | Syntax::Component(ast::Component { generics, .. }) => generics,
        _ => &[],
    }
}

fn cyclic_generics(db: &dyn Db, _: salsa::Id, item: Item) -> Checked<Vec<Type>> {
    let unbounded = |parameter: &ast::TypeParameter| ast::TypeParameter { name: parameter.name.clone(), bound: None };
    let mut context = Context::bare(db, item);
    context.declare_generics(&written_generics(db, item).iter().map(unbounded).collect::<Vec<_>>());
    cyclic(db, item, context.generics)
}

#[salsa::tracked]
pub(crate) fn enum_type(db: &dyn Db, item: Item) -> Checked<Type> {
    let Syntax::Enum { name, labels } = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let mut seen = FxHashMap::default();
    let distinct = labels.iter().filter(|label| context.declare(&mut seen, &label.node));
    let labels = distinct.map(|label| label.node.text.clone()).collect();
    let ty = Type::Enum(Arc::new(EnumType { item: Some(item), name: Some(name.text.clone()), labels }));
    context.finish(if item.is_damaged(db) { Type::Error } else { ty })
}

#[salsa::tracked(cycle_result = cyclic_type)]
pub(crate) fn alias(db: &dyn Db, item: Item) -> Checked<Type> {
    let Syntax::Alias { ty, .. } = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let ty = context.resolve_type(ty);
    context.finish(ty)
}

/// The type that an enum or an alias stands for.
pub fn named_type(db: &dyn Db, item: Item) -> Type {
    if item.kind(db) == crate::ItemKind::Enum { enum_type(db, item) } else { alias(db, item) }.value.clone()
}

fn cyclic_type(db: &dyn Db, _: salsa::Id, item: Item) -> Checked<Type> {
    cyclic(db, item, Type::Error)
}

/// The type that a record extends: a record, `Unit` if there is none, or `Error`.
#[salsa::tracked(cycle_result = cyclic_type)]
pub(crate) fn declared_base(db: &dyn Db, item: Item) -> Checked<Type> {
    let Syntax::Record(ast::Record { base: Some(written), .. }) = &item_syntax(db, item).kind else {
        return Context::bare(db, item).finish(Type::Unit);
    };
    let mut context = Context::new(db, item);
    let base = context.resolve_type(written);
    match &base {
        Type::Record(base) if crate::is_distribution(db, base.item) && !item.file(db).is_standard(db) => {
            let message = format!("`{}` cannot be extended, as `draw` knows only the library's own", base.name);
            let help = "use `Discrete` or `Histogram`, or write a function with `@draws`";
            context.error_with_help(Code::TypeMismatch, written.span, message, help);
            return context.finish(Type::Error);
        }
        // Asking for the base's base makes a ring of `extends` a cycle of this query.
        Type::Record(base) => _ = declared_base(db, base.item),
        Type::Error => {}
        _ => {
            context.error(
                Code::TypeMismatch,
                written.span,
                format!("`{base}` is no record type, so it cannot be extended"),
            );
            return context.finish(Type::Error);
        }
    }
    context.finish(base)
}

pub fn record_base(db: &dyn Db, record: &Reference) -> Option<Reference> {
    let Type::Record(base) = &declared_base(db, record.item).value else { return None };
    Some(base.substitute(&record.arguments)).filter(|base| !base.arguments.iter().any(Type::is_too_large))
}

pub(crate) fn has_broken_base(db: &dyn Db, item: Item) -> bool {
    declared_base(db, item).value == Type::Error
}

/// Whether the record may have fields that an error has hidden.
pub(crate) fn may_lack_fields(db: &dyn Db, record: &Reference) -> bool {
    let mut ancestry = std::iter::successors(Some(record.clone()), |record| record_base(db, record));
    ancestry.any(|record| record.item.is_damaged(db) || has_broken_base(db, record.item))
}

#[salsa::tracked(returns(copy))]
pub fn is_abstract(db: &dyn Db, item: Item) -> bool {
    matches!(&item_syntax(db, item).kind, Syntax::Record(record) if record.is_abstract)
}

/// All fields of a record, the base's first, in terms of its own type parameters.
#[salsa::tracked]
pub(crate) fn declared_fields(db: &dyn Db, item: Item) -> Checked<Vec<Field>> {
    let Syntax::Record(record) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let mut fields = match &declared_base(db, item).value {
        Type::Record(base) => record_fields(db, base),
        _ => Vec::new(),
    };
    let mut seen = fields.iter().map(|field| (field.name.clone(), field.location)).collect();
    for ast::Typed { name, ty, default } in record.fields.iter().map(|field| &field.node) {
        let ty = context.resolve_type(ty);
        if context.declare(&mut seen, name) {
            let location = context.at(name.span);
            let has_default = default.is_some();
            fields.push(Field { name: name.text.clone(), ty, has_default, owner: item, location });
        }
    }
    context.finish(fields)
}

pub fn record_fields(db: &dyn Db, record: &Reference) -> Vec<Field> {
    let instantiate = |field: &Field| {
        let ty = field.ty.substitute(&record.arguments);
        Field { ty: if ty.is_too_large() { Type::Error } else { ty }, ..field.clone() }
    };
    declared_fields(db, record.item).value.iter().map(instantiate).collect()
}

#[salsa::tracked]
pub(crate) fn declared_events(db: &dyn Db, item: Item) -> Checked<Vec<Event>> {
    let Syntax::Role { events: written, .. } = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let mut seen = FxHashMap::default();
    let mut events = Vec::new();
    for ast::Annotated { node: event, span, .. } in written {
        if event.is_optional || event.length.is_some() {
            let help = "give the port that has this role more positions instead, as in `port p: Role[0..4];`";
            context.error_with_help(Code::Misplaced, *span, "an event of a role is never optional or an array", help);
        }
        let ty = context.resolve_payload(event.ty.as_ref());
        if context.declare(&mut seen, &event.name) {
            let name = event.name.text.clone();
            let location = context.at(event.name.span);
            events.push(Event { name, direction: event.direction, ty, location });
        }
    }
    context.finish(events)
}

pub fn role_events(db: &dyn Db, role: &Reference, is_mirrored: bool) -> Vec<Event> {
    let instantiate = |event: &Event| {
        let receives = (event.direction == Direction::In) != is_mirrored;
        let direction = if receives { Direction::In } else { Direction::Out };
        Event { direction, ty: event.ty.substitute(&role.arguments), ..event.clone() }
    };
    declared_events(db, role.item).value.iter().map(instantiate).collect()
}

#[salsa::tracked]
pub(crate) fn function_signature(db: &dyn Db, item: Item) -> Checked<FunctionSignature> {
    let Syntax::Function(function) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let draws = item_syntax(db, item).annotations.iter().any(|annotation| annotation.name.text == "draws");
    let signature = FunctionSignature { draws, ..context.function_signature(function, 0) };
    context.finish(signature)
}

impl Context<'_> {
    /// The function's own type parameters are those in scope from `first_generic` on.
    pub fn function_signature(&mut self, function: &ast::Function, first_generic: usize) -> FunctionSignature {
        let mut seen = FxHashMap::default();
        let parameter = |(name, ty): &(ast::Name, ast::TypeRef)| {
            self.declare(&mut seen, name);
            (name.text.clone(), self.resolve_type(ty))
        };
        let parameters = function.parameters.iter().map(parameter).collect();
        let result = self.resolve_payload(function.result.as_ref());
        FunctionSignature { generics: self.generics.clone(), first_generic, parameters, result, draws: false }
    }
}

/// The type written after a constant's name, if there is one.
#[salsa::tracked]
pub(crate) fn declared_constant_type(db: &dyn Db, item: Item) -> Checked<Option<Type>> {
    let Syntax::Const { ty, .. } = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let ty = ty.as_ref().map(|ty| context.resolve_type(ty));
    context.finish(ty)
}

/// Whether the function has `@draws`.
pub fn draws(db: &dyn Db, function: Item) -> bool {
    function_signature(db, function).value.draws
}

pub fn is_generic(db: &dyn Db, item: Item) -> bool {
    !generics(db, item).value.is_empty()
}
