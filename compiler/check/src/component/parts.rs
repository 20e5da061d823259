//! The parts of a composition (Def. 7).

use super::steps::StructureChecker;
use super::{implementations, leaf_steps, signature};
use crate::context::{Context, duplicate};
use crate::hir::{Body, Expr, ExprKind, Family, Part, Setting, Statement, Verdict};
use crate::types::{Reference, Type, unify};
use crate::{Checked, Code, Db, File, Item, ItemKind, Name, Span, SymbolKind, listing};
use compsim_grammar::ast;
use indexmap::IndexMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Families {
    pub by_name: IndexMap<Name, Family>,
    /// The family and the variant of each `part` statement, in the order written.
    pub of_statements: Vec<(usize, usize)>,
}

#[salsa::tracked]
pub(super) fn families(db: &dyn Db, item: Item) -> Checked<Families> {
    let mut context = Context::new(db, item);
    let mut families = Families::default();
    for (step, _) in leaf_steps(db, item) {
        let ast::Step::Part(part) = step else { continue };
        let kinds = [ItemKind::Interface, ItemKind::Component];
        let target = context.resolve_reference(&part.of.target, "an interface or a component", &kinds);
        let entry = families.by_name.entry(part.name.text.clone());
        let index = entry.index();
        let family =
            entry.or_insert_with(|| Family { name: part.name.text.clone(), variants: Vec::new(), ranks: Vec::new() });
        position_or_push(&mut family.ranks, part.indices.len());
        families.of_statements.push((index, position_or_push(&mut family.variants, target)));
    }
    context.finish(families)
}

fn position_or_push<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl Reference {
    /// The `component` with the type arguments that make it an implementation of this interface, if there are any.
    pub fn implemented_by(&self, db: &dyn Db, component: Item) -> Option<Reference> {
        let signature = &signature(db, component).value;
        let interface = signature.implements.as_ref().filter(|interface| interface.item == self.item)?;
        let mut inferred = vec![None; signature.generics.len()];
        for (pattern, actual) in interface.arguments.iter().zip(&self.arguments) {
            unify(db, pattern, actual, &mut inferred);
        }
        let arguments: Vec<Type> = inferred.into_iter().collect::<Option<_>>()?;
        let is_within_bounds =
            Context::bare(db, component).check_bounds(&signature.generics, &arguments, Span::default());
        (is_within_bounds && interface.substitute(&arguments).is_same(db, self)).then(|| Reference {
            item: component,
            name: component.name(db),
            arguments,
        })
    }

    /// The components to choose from for this interface if nobody names one. Extending one is no reason to hesitate.
    pub fn usual_implementations(&self, db: &dyn Db, from: File) -> Vec<Reference> {
        let all =
            implementations(db, self.item, from).iter().filter_map(|&component| self.implemented_by(db, component));
        let (defaults, mut others): (Vec<_>, Vec<_>) = all.partition(|it| signature(db, it.item).value.is_default);
        others.retain(|other| crate::bases(db, other.item).is_empty());
        if defaults.is_empty() { others } else { defaults }
    }

    fn is_same(&self, db: &dyn Db, other: &Reference) -> bool {
        self.item == other.item
            && self.arguments.iter().zip(&other.arguments).all(|(a, b)| crate::types::is_same_set(db, a, b))
    }
}

impl StructureChecker<'_> {
    pub(super) fn part(&mut self, written: &ast::Part, span: Span) -> Part {
        let (family, variant) = self.families.of_statements[self.structure.parts.len()];
        let indices = written.indices.iter().map(|index| self.number(index)).collect();
        let mut part =
            Part { family, variant, indices, arguments: Vec::new(), using: None, name_span: written.name.span, span };
        let Some(target) = &self.families.by_name[family].variants[variant] else { return part };
        if target.item.is_own_model(self.context.db) {
            for (index, parameter) in self.signature.parameters.iter().enumerate() {
                let setting = Setting::Parameter(index);
                let ty = parameter.ty.clone();
                let statements = vec![Statement::Return(Expr::new(ExprKind::Setting(setting), ty.clone(), span))];
                part.arguments
                    .push((index, Body { settings: vec![setting], result: ty, statements, span, ..Body::default() }));
            }
            return part;
        }
        let mut given = Vec::new();
        let mut is_sound = self.arguments(&written.of.arguments, target, &mut given, &mut part.arguments);
        if let Some(using) = &written.using {
            let implementation = self.implementation(&using.target, target);
            is_sound &= implementation
                .as_ref()
                .is_some_and(|chosen| self.arguments(&using.arguments, chosen, &mut given, &mut part.arguments));
            part.using = Some(implementation.map_or(Verdict::Broken, Verdict::Sound));
        }
        let parameters = signature(self.context.db, target.item).value.parameters.iter().enumerate();
        let mut missing: Vec<_> =
            parameters.filter(|(index, _)| part.arguments.iter().all(|given| given.0 != *index)).collect();
        if !is_sound {
            // The faulty argument may have been meant for any of them, so none takes its default.
            for (index, parameter) in missing.drain(..) {
                let unknown = Expr { ty: parameter.ty.substitute(&target.arguments), ..Expr::error(span) };
                part.arguments.push((index, self.context.formula(&self.scope, |_| unknown)));
            }
        }
        missing.retain(|(_, parameter)| !parameter.has_default);
        if let Some((_, first)) = missing.first() {
            let names = listing(missing.iter().map(|(_, parameter)| &parameter.name), "and");
            let diagnostic = self.context.diagnostic(
                Code::MissingParameter,
                written.of.target.span,
                format!("`{}` needs a value for {names}", written.name.text),
            );
            let help = format!("give it one: `{}({} = …)`", target, first.name);
            self.context.report(diagnostic.label(first.location, "declared without a default").help(help));
        }
        part
    }

    /// Checks the values of parameters, and gives whether each has a proper name.
    fn arguments(
        &mut self,
        written: &[ast::Argument],
        target: &Reference,
        given: &mut Vec<ast::Name>,
        out: &mut Vec<(usize, Body)>,
    ) -> bool {
        let signature = &signature(self.context.db, target.item).value;
        let before = out.len();
        for ast::Argument { name, value } in written {
            let Some(name) = name else {
                let example = signature.parameters.get(out.len()).map_or("name", |parameter| parameter.name.as_str());
                let help = format!("write `{}({example} = …)`", target.name);
                self.context.error_with_help(Code::TypeMismatch, value.span, "a parameter is given by name", help);
                continue;
            };
            if let Some(first) = given.iter().find(|first| first.text == name.text) {
                self.context.report(duplicate(&name.text, self.context.at(name.span), self.context.at(first.span)));
                continue;
            }
            given.push(name.clone());
            match signature.parameter_indices.get(&name.text).copied() {
                Some(index) => {
                    self.context.mention_declared(name, SymbolKind::Parameter, signature.parameters[index].location);
                    let ty = signature.parameters[index].ty.substitute(&target.arguments);
                    out.push((
                        index,
                        self.context
                            .formula(&self.scope, |checker| checker.check_argument(value, name.text.clone(), &ty)),
                    ));
                }
                None if signature.is_incomplete => {}
                None => {
                    let message = format!("`{}` has no parameter `{}`", target.name, name.text);
                    self.context.unknown(name, message, signature.parameters.iter().map(|parameter| &parameter.name));
                }
            }
        }
        out.len() - before == written.len()
    }

    /// The component after `using`. Its type arguments may be left out.
    fn implementation(&mut self, written: &ast::TypeRef, interface: &Reference) -> Option<Reference> {
        let db = self.context.db;
        let (item, found) = if written.arguments.is_empty() {
            let item = self.context.find(&written.path.0, "a component", &[ItemKind::Component], &[])?;
            (item, interface.implemented_by(db, item))
        } else {
            let chosen = self.context.resolve_reference(written, "a component", &[ItemKind::Component])?;
            let implemented =
                signature(db, chosen.item).value.implements.as_ref().map(|own| own.substitute(&chosen.arguments));
            (chosen.item, implemented.filter(|implemented| implemented.is_same(db, interface)).map(|_| chosen))
        };
        if found.is_none() && !signature(db, item).value.is_incomplete {
            let diagnostic = self.context.diagnostic(
                Code::TypeMismatch,
                written.span,
                format!("`{}` does not implement `{interface}`", item.name(db)),
            );
            self.context.report(diagnostic.label(item.location(db), "declared here"));
        }
        found
    }
}
