//! Statements.

use crate::build::{self, int, plain, string};
use crate::function::FunctionBuilder;
use compsim_check::hir::{self, Sequence, Statement as Source};
use compsim_ir::{Expr, ExprKind, Mutation, Place, Projection, Query, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::types::{Type, TypeId};

impl FunctionBuilder<'_, '_> {
    pub fn statements(&mut self, sources: &[Source]) -> Vec<Statement> {
        let mut out = Vec::new();
        sources.iter().for_each(|source| self.statement(source, &mut out));
        out
    }

    fn statement(&mut self, source: &Source, out: &mut Vec<Statement>) {
        let statement = match source {
            Source::Assign { target, value } | Source::Update { target, value } => {
                self.site = self.site_of(target.span);
                let Some(mut place) = self.place(target) else {
                    return out.push(build::fault(FaultCode::Unchecked, [], self.site));
                };
                if matches!(source, Source::Update { .. }) {
                    self.current = Some(self.pin(&mut place, out));
                }
                let value = self.expression(value);
                match place.path.pop_if(|last| matches!(last, Projection::Key(_))) {
                    Some(Projection::Key(key)) => Statement::Evaluate(
                        self.sited(ExprKind::Mutate(Mutation::Insert, place, vec![key, value]), TypeId::UNIT),
                    ),
                    _ => Statement::Assign(place, value),
                }
            }
            Source::Evaluate(value) => match self.expression(value) {
                Expr { kind: ExprKind::Block(statements, value), .. } if matches!(value.kind, ExprKind::Literal(_)) => {
                    return out.extend(statements);
                }
                value => Statement::Evaluate(value),
            },
            Source::If { arms, otherwise } => {
                let arms: Vec<_> =
                    arms.iter().map(|(condition, body)| (self.expression(condition), self.statements(body))).collect();
                let nest = |otherwise, (condition, then)| vec![Statement::If(condition, then, otherwise)];
                return out.extend(arms.into_iter().rev().fold(self.statements(otherwise), nest));
            }
            Source::While { condition, body } => {
                build::repeat_while(self.expression(condition), self.statements(body), self.site_of(condition.span))
            }
            Source::For { local, over: Sequence::Range(first, last), body } => {
                self.count(*local, first, last, body, out)
            }
            Source::For { local, over: Sequence::Elements(list), body } => {
                self.site = self.site_of(list.span);
                let list = self.expression(list);
                let kept = self.local("list", list.ty);
                let element = self.locals[*local];
                out.push(kept.set(list));
                out.extend(
                    self.for_each(kept, |builder, value| [vec![element.set(value)], builder.statements(body)].concat()),
                );
                // While the copy lives, changing the original would have to copy it.
                kept.set(plain(ExprKind::Empty, kept.ty))
            }
            Source::Break => Statement::Break,
            Source::Continue => Statement::Continue,
            Source::Return(value) => Statement::Return(self.expression(value)),
            Source::Assert { condition, message } => {
                let message = match message {
                    Some(message) => vec![string("assertion failed: "), self.expression(message)],
                    None => vec![string("assertion failed")],
                };
                build::unless(
                    self.expression(condition),
                    vec![build::fault(FaultCode::AssertionFailed, message, self.site_of(condition.span))],
                )
            }
            _ => return self.model_statement(source, out),
        };
        out.push(statement);
    }

    /// Evaluates the place's indices and keys now, so that they are evaluated once. Gives the value at the place.
    fn pin(&mut self, place: &mut Place, out: &mut Vec<Statement>) -> Expr {
        let mut value = plain(ExprKind::Read(place.root), self.type_of_root(place.root));
        for projection in &mut place.path {
            let query = if matches!(projection, Projection::Key(_)) { Query::Lookup } else { Query::Index };
            value = match (projection, self.lowerer.program.types.get(value.ty)) {
                (Projection::Field(field), Type::Record(record)) => {
                    build::field(value, *field as usize, record.fields[*field as usize].1)
                }
                (Projection::Field(_), _) => self.unchecked(TypeId::UNIT),
                (Projection::Index(key) | Projection::Key(key), _) => {
                    *key = self.keep(key.clone(), out);
                    let element = self.element_of(value.ty);
                    build::query(query, vec![value, key.clone()], element, key.site)
                }
            };
        }
        value
    }

    /// A loop over a range. It never counts past the last number, which may be the greatest `int`.
    fn count(
        &mut self,
        local: usize,
        first: &hir::Expr,
        last: &hir::Expr,
        body: &[Source],
        out: &mut Vec<Statement>,
    ) -> Statement {
        let counter = self.locals[local];
        let next = self.local("next", TypeId::INT);
        let site = self.site_of(first.span.to(last.span));
        let has_more = self.local("has_more", TypeId::BOOL);
        out.push(next.set(self.expression(first)));
        let last = self.expression(last);
        let last = self.keep(last, out);
        out.push(has_more.set(build::at_most(next.read(), last.clone())));
        let step = vec![
            counter.set(next.read()),
            has_more.set(build::less(next.read(), last)),
            build::when(has_more.read(), vec![next.increment(site)]),
        ];
        build::repeat_while(has_more.read(), [step, self.statements(body)].concat(), site)
    }

    /// Faults unless `element` lies in `1..length`. Gives an expression for it that can be repeated.
    pub fn checked_element(&mut self, element: &hir::Expr, length: Expr, port: &str, out: &mut Vec<Statement>) -> Expr {
        let site = self.site_of(element.span);
        let element = self.expression(element);
        let element = self.keep(element, out);
        let is_inside =
            build::all([build::at_most(int(1), element.clone()), build::at_most(element.clone(), length.clone())]);
        let message =
            [string(format!("`{port}` has no element ")), element.clone(), string("; its length is "), length];
        out.push(build::unless(is_inside, vec![build::fault(FaultCode::OutOfRange, message, site)]));
        element
    }
}
