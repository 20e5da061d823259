//! Validity points: which events of a connection a `@passes` tests, and how.

use super::connections::apply_via;
use crate::context::Context;
use crate::declarations::function_signature;
use crate::hir::{Connection, Test, ValidityPoint, Verdict};
use crate::types::{Type, is_subtype};
use crate::{Code, Db, Item, ItemKind, find_item, listing};
use compsim_grammar::ast;

enum Condition {
    Member(Type),
    Predicate(Item),
}

impl Condition {
    /// `None` if it says nothing about events of this type.
    fn test(&self, db: &dyn Db, sent: &Type) -> Option<Test> {
        match self {
            Condition::Member(ty) => {
                let is_of_a_kind = match (sent.upper_bound(), ty) {
                    (Type::Enum(few), Type::Enum(many)) => few.labels.iter().any(|label| many.labels.contains(label)),
                    (record @ Type::Record(_), Type::Record(_)) => is_subtype(db, ty, record),
                    (sent, ty) => sent.is_number() && ty.is_number(),
                };
                (is_of_a_kind || is_subtype(db, sent, ty)).then(|| Test::Member(ty.clone()))
            }
            &Condition::Predicate(item) => {
                let (taken, _, function) = apply_via(db, item, sent);
                let generics = crate::generics(db, item);
                let is_inferred = !function.arguments.contains(&Type::Never)
                    && Context::bare(db, item).check_bounds(&generics.value, &function.arguments, Default::default());
                (is_inferred && is_subtype(db, sent, &taken)).then_some(Test::Predicate(function))
            }
        }
    }
}

impl Context<'_> {
    pub(super) fn add_validity_point(&mut self, connection: &mut Connection, annotation: &ast::Annotation) {
        let Some(written) = &annotation.ty else { return };
        let Some(condition) = self.condition(written) else { return };
        let location = self.at(annotation.span);
        for link in &mut connection.links {
            let (Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) = link else { continue };
            let mut is_used = couplings.iter().any(|coupling| coupling.sent.has_error());
            for coupling in couplings.iter_mut().filter(|coupling| !coupling.sent.has_error()) {
                let Some(test) = condition.test(self.db, &coupling.sent) else { continue };
                coupling.validity_points.push(ValidityPoint { test, location });
                is_used = true;
            }
            if !is_used {
                let sent = couplings.iter().map(|coupling| &coupling.sent).filter(|ty| **ty != Type::Unit);
                let sent = Some(listing(sent, "and")).filter(|sent| !sent.is_empty()).unwrap_or("no value".to_owned());
                let message = format!("this cannot test the events of the connection, which carry {sent}");
                let help = "name a range, an enum or a subtype that they may lie in, or a function that takes them";
                return self.error_with_help(Code::TypeMismatch, written.span, message, help);
            }
        }
    }

    fn condition(&mut self, written: &ast::TypeRef) -> Option<Condition> {
        let db = self.db;
        let name = written.path.dotted();
        let is_function =
            find_item(db, self.file_at(written.span), &name).is_some_and(|it| it.kind(db) == ItemKind::Function);
        if !is_function || written.range.is_some() || !written.arguments.is_empty() {
            return Some(self.resolve_type(written)).filter(|ty| !ty.has_error()).map(Condition::Member);
        }
        let function = self.find(&written.path.0, "a function", &[ItemKind::Function], &[])?;
        let signature = &function_signature(db, function).value;
        if signature.result.has_error() || signature.parameters.iter().any(|(_, ty)| ty.has_error()) {
            return None;
        } else if signature.parameters.len() != 1 || signature.result != Type::Bool {
            let message =
                format!("`@passes` needs a function that takes one value and gives a `bool`, unlike `{name}`");
            let help = format!("declare it like `fn {}(x: …) -> bool`", written.path.last().text);
            self.error_with_help(Code::TypeMismatch, written.span, message, help);
            return None;
        } else if signature.draws {
            let message = format!("`@passes` must not draw a random number, and `{name}` does");
            self.error_with_help(Code::Impure, written.span, message, "test the value alone");
            return None;
        }
        Some(Condition::Predicate(function))
    }
}
