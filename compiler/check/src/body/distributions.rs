//! Values of the library's distributions. They are records, but are built like the calls of the draws that they stand
//! for: arguments can go by position and can be times, and none starts at zero.

use super::BodyChecker;
use crate::context::{count, duplicate};
use crate::declarations::record_fields;
use crate::hir::{Expr, ExprKind, Field};
use crate::types::{Reference, Type};
use crate::{Code, Item, Name, Span, SymbolKind, is_distribution, listing, package_items};
use compsim_grammar::ast;

impl<'db> BodyChecker<'_, 'db> {
    /// A command line can name them all, as it has no place for an import.
    pub(super) fn unimported_distributions(&self) -> impl Iterator<Item = (&'db Name, &'db Item)> + use<'db> {
        let db = self.context.db;
        let items = self.scope.is_command_line.then(|| package_items(db, compsim_std::RANDOM.to_owned())).flatten();
        items.into_iter().flatten().filter(move |(_, item)| is_distribution(db, **item))
    }

    pub(super) fn distribution(&mut self, record: Reference, written: &[ast::Argument], span: Span) -> Expr {
        let fields = record_fields(self.context.db, &record);
        let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
        let usage = format!("write `{}({})`", record.name, names.join(", "));
        let mut given: Vec<(usize, Span)> = Vec::new();
        for (position, ast::Argument { name, value }) in written.iter().enumerate() {
            let index = name.as_ref().map_or(Some(position), |name| names.iter().position(|known| name.text == *known));
            let place = name.as_ref().map_or(value.span, |name| name.span);
            match (index.filter(|index| *index < fields.len()), name) {
                (Some(index), _) if let Some((_, first)) = given.iter().find(|given| given.0 == index) => {
                    self.context.report(duplicate(names[index], self.context.at(place), self.context.at(*first)));
                }
                (Some(index), _) => {
                    if let Some(name) = name {
                        self.context.mention_declared(name, SymbolKind::Field, fields[index].location);
                    }
                    given.push((index, place));
                    continue;
                }
                (None, Some(name)) => {
                    self.context.unknown(name, format!("`{}` has no field `{}`", record.name, name.text), &names);
                }
                (None, None) => {
                    let takes = count(fields.len(), "argument");
                    let message = format!("`{}` takes {takes}, but gets {}", record.name, written.len());
                    self.context.error_with_help(Code::TypeMismatch, span, message, usage);
                }
            }
            return self.abandon(written, span);
        }
        let is_missing = |index: &usize| !fields[*index].has_default && given.iter().all(|given| given.0 != *index);
        let missing: Vec<&str> = (0..fields.len()).filter(is_missing).map(|index| names[index]).collect();
        if !missing.is_empty() {
            let message = format!("this `{}` needs a value for {}", record.name, listing(missing, "and"));
            self.context.error_with_help(Code::TypeMismatch, span, message, usage);
            return self.abandon(written, span);
        }
        let values = given.iter().zip(written).map(|(&(index, _), argument)| {
            (index, self.distribution_argument(&argument.value, &fields[index], &fields[index].ty))
        });
        Expr::new(ExprKind::Record(values.collect()), Type::Record(record.into()), span)
    }

    fn distribution_argument(&mut self, written: &ast::Expr, field: &Field, ty: &Type) -> Expr {
        match (&*written.kind, ty) {
            (ast::ExprKind::List(elements), Type::List(element)) => {
                let values = elements.iter().map(|written| self.distribution_argument(written, field, element));
                Expr::new(ExprKind::List(values.collect()), ty.clone(), written.span)
            }
            (_, Type::Float(..)) => {
                let value = self.infer(written, Some(ty));
                let value = if value.ty == Type::Time { super::builtins::in_units(value) } else { value };
                let outer = self.parameter.replace(field.name.clone());
                let value = self.store(value, ty);
                self.parameter = outer;
                value
            }
            _ => {
                let outer = self.parameter.take();
                let value = self.check_argument(written, field.name.clone(), ty);
                self.parameter = outer;
                value
            }
        }
    }
}
