//! From a type as written to the set that it means.

use super::{MAX_TYPE_SIZE, Reference, Type, TypeParameter, is_subtype};
use crate::context::{Context, count};
use crate::declarations::{alias, enum_type, generics};
use crate::names::Lookup;
use crate::{Code, Item, ItemKind, Span, SymbolKind};
use compsim_grammar::ast;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const BUILT_IN: [&str; 8] = ["bool", "int", "float", "string", "time", "list", "map", "heap"];

impl Context<'_> {
    /// The payload of a port or an event, which need not have one.
    pub fn resolve_payload(&mut self, written: Option<&ast::TypeRef>) -> Type {
        written.map_or(Type::Unit, |written| self.resolve_type(written))
    }

    pub fn resolve_type(&mut self, written: &ast::TypeRef) -> Type {
        let ty = self.resolve_unranged(written);
        let ty = self.limit_size(ty, written.span);
        match (&written.range, &ty) {
            (None, _) | (_, Type::Error) => ty,
            (Some(bounds), Type::Int(..) | Type::Float(..)) => self.narrow(&ty, bounds, written.span),
            (Some(_), _) => {
                let message = format!("`{ty}` takes no range");
                self.error_with_help(Code::TypeMismatch, written.span, message, "only `int` and `float` have ranges");
                ty
            }
        }
    }

    pub fn limit_size(&mut self, ty: Type, span: Span) -> Type {
        if !ty.is_too_large() {
            return ty;
        }
        self.error(Code::LimitExceeded, span, format!("written out, this type has more than {MAX_TYPE_SIZE} parts"));
        Type::Error
    }

    fn resolve_unranged(&mut self, written: &ast::TypeRef) -> Type {
        let path = &written.path.0;
        if let [name] = path.as_slice() {
            let parameter = match name.span.generation() {
                0 => self.generics.iter().rev().find(|ty| ty.to_string() == name.text).cloned(),
                _ => self.inherited_type_argument(name),
            };
            if let Some(parameter) = parameter {
                self.mention_own(name, SymbolKind::TypeParameter, 0, None);
                return self.type_arguments(written, 0).map_or(Type::Error, |_| parameter);
            }
            if name.text == "_" {
                let help = "`_` stands only as the whole type of a composite's plain port, and not beside a stylesheet";
                self.error_with_help(Code::TypeMismatch, name.span, "this type cannot be inferred", help);
                return Type::Error;
            }
            if BUILT_IN.contains(&name.text.as_str()) && !self.names_a_type(path) {
                self.mention_built_in(name, SymbolKind::BuiltInType);
                return self.built_in(written).unwrap_or(Type::Error);
            }
        }
        let kinds = [ItemKind::Enum, ItemKind::Alias, ItemKind::Record];
        let Some(reference) = self.resolve_reference(written, "a type", &kinds) else { return Type::Error };
        match reference.item.kind(self.db) {
            ItemKind::Enum => enum_type(self.db, reference.item).value.clone(),
            ItemKind::Alias => alias(self.db, reference.item).value.substitute(&reference.arguments),
            _ => Type::Record(Arc::new(reference)),
        }
    }

    fn names_a_type(&self, path: &[ast::Name]) -> bool {
        let is_type = |item: Item| matches!(item.kind(self.db), ItemKind::Enum | ItemKind::Alias | ItemKind::Record);
        matches!(self.find_prefix(path).0, Lookup::Found(item) if is_type(item))
    }

    fn built_in(&mut self, written: &ast::TypeRef) -> Option<Type> {
        let name = written.path.last().text.as_str();
        let wanted = match name {
            "list" | "heap" => 1,
            "map" => 2,
            _ => 0,
        };
        let mut arguments = self.type_arguments(written, wanted)?.into_iter().map(Arc::new);
        Some(match name {
            "bool" => Type::Bool,
            "int" => Type::INT,
            "float" => Type::FLOAT,
            "string" => Type::String,
            "time" => Type::Time,
            "list" => Type::List(arguments.next()?),
            "heap" => Type::Heap(arguments.next()?),
            _ => Type::Map(arguments.next()?, arguments.next()?),
        })
    }

    fn type_arguments(&mut self, written: &ast::TypeRef, wanted: usize) -> Option<Vec<Type>> {
        let arguments: Vec<Type> = written.arguments.iter().map(|argument| self.resolve_type(argument)).collect();
        if arguments.len() == wanted {
            return Some(arguments);
        }
        let name = written.path.dotted();
        let takes = count(wanted, "type argument");
        let help = match wanted {
            0 => format!("write just `{name}`"),
            _ => format!("write it like `{name}<{}>`", vec!["int"; wanted].join(", ")),
        };
        let message = format!("`{name}` takes {takes}, but has {}", arguments.len());
        self.error_with_help(Code::TypeMismatch, written.span, message, help);
        None
    }

    /// An item of one of the `kinds`, with type arguments that lie within their bounds.
    pub fn resolve_reference(&mut self, written: &ast::TypeRef, what: &str, kinds: &[ItemKind]) -> Option<Reference> {
        if written.path.last().text == crate::own_model::COMPONENT {
            let name = format!("{}.{}", self.item.name(self.db), crate::own_model::PART).into();
            return Some(Reference { item: self.item.own_model(self.db), name, arguments: self.generics.clone() });
        }
        let parameters: Vec<String> = self.generics.iter().map(Type::to_string).collect();
        let other_types = BUILT_IN.into_iter().chain(parameters.iter().map(String::as_str));
        let others: Vec<&str> = other_types.filter(|_| kinds.contains(&ItemKind::Alias)).collect();
        let item = self.find(&written.path.0, what, kinds, &others)?;
        let parameters = &generics(self.db, item).value;
        // A part's type arguments are their bounds, unless it says otherwise.
        let is_part = kinds.contains(&ItemKind::Component) && written.arguments.is_empty();
        let bound = |parameter: &Type| Some(parameter.upper_bound().clone()).filter(|bound| !bound.is_generic());
        let bounds = is_part.then(|| parameters.iter().map(bound).collect()).flatten();
        let arguments = bounds.or_else(|| self.type_arguments(written, parameters.len()))?;
        let is_within = self.check_bounds(parameters, &arguments, written.span);
        is_within.then(|| Reference { item, name: item.name(self.db), arguments })
    }

    pub fn check_bounds(&mut self, parameters: &[Type], arguments: &[Type], span: Span) -> bool {
        let before = self.diagnostics.len();
        for parameter in parameters {
            let Type::Parameter(parameter) = parameter else { continue };
            let (Some(bound), Some(argument)) = (&parameter.bound, arguments.get(parameter.index)) else { continue };
            let bound = bound.substitute(arguments);
            if !is_subtype(self.db, argument, &bound) {
                let message = format!("`{}` must be a subtype of `{bound}`, and `{argument}` is not", parameter.name);
                self.error(Code::TypeMismatch, span, message);
            }
        }
        self.diagnostics.len() == before
    }

    /// Brings type parameters into scope, after those that are there already.
    pub fn declare_generics(&mut self, written: &[ast::TypeParameter]) {
        let mut seen = FxHashMap::default();
        for parameter in written {
            self.declare(&mut seen, &parameter.name);
            let bound = parameter.bound.as_ref().map(|bound| self.resolve_type(bound));
            let index = self.generics.len();
            let name = parameter.name.text.clone();
            self.generics.push(Type::Parameter(Arc::new(TypeParameter { index, name, bound })));
        }
    }
}
