//! Statements, and whether control can get past them.

use super::BodyChecker;
use super::conversions::bounded;
use super::operators::or;
use crate::hir::{Expr, ExprKind, Operation, Sequence, Statement};
use crate::types::Type;
use crate::{Code, Span};
use compsim_grammar::ast::{self, StatementKind};
use compsim_runtime::scalar::Comparison;

impl BodyChecker<'_, '_> {
    /// The block's statements, and whether its end can be reached.
    pub(super) fn statements(&mut self, block: &ast::Block) -> (Vec<Statement>, bool) {
        self.in_block(|checker| {
            let mut statements = Vec::new();
            let mut can_finish = true;
            for statement in &block.statements {
                can_finish &= checker.statement(statement, &mut statements);
            }
            (statements, can_finish)
        })
    }

    fn statement(&mut self, written: &ast::Statement, out: &mut Vec<Statement>) -> bool {
        let span = written.span;
        let (statement, can_finish) = match &written.kind {
            StatementKind::Let { is_mutable, name, ty, value } => {
                let declared = ty.as_ref().map(|ty| self.context.resolve_type(ty));
                let value = self.variable_value(name, declared.as_ref(), value.as_ref());
                let local = self.declare_local(name, value.ty.clone(), *is_mutable);
                (
                    Statement::Assign { target: Expr::new(ExprKind::Local(local), value.ty.clone(), name.span), value },
                    true,
                )
            }
            StatementKind::Assign { target, operator, value } => (self.assign(target, *operator, value, span), true),
            StatementKind::Call(call) => (Statement::Evaluate(self.infer(call, None)), true),
            StatementKind::If { arms, otherwise } => {
                let arms = arms
                    .iter()
                    .map(|(condition, body)| (self.check(condition, &Type::Bool), self.statements(body)))
                    .collect();
                branches(arms, otherwise.as_ref().map_or((Vec::new(), true), |body| self.statements(body)))
            }
            StatementKind::While { condition, body } => {
                let condition = self.check(condition, &Type::Bool);
                let (body, is_left) = self.loop_body(body);
                let can_finish = is_left || *condition.kind != ExprKind::Bool(true);
                (Statement::While { condition, body }, can_finish)
            }
            StatementKind::For { name, over, body } => {
                let (over, element) = self.sequence(over);
                self.in_block(|checker| {
                    let local = checker.declare_local(name, element, false);
                    (Statement::For { local, over, body: checker.loop_body(body).0 }, true)
                })
            }
            StatementKind::Match { subject, arms } => self.select(subject, arms, out),
            StatementKind::Break | StatementKind::Continue => {
                let is_break = written.kind == StatementKind::Break;
                match self.loops.last_mut() {
                    Some(is_left) => *is_left |= is_break,
                    None => self.context.error(Code::Misplaced, span, "this stands in no loop"),
                }
                (if is_break { Statement::Break } else { Statement::Continue }, false)
            }
            StatementKind::Return(value) => {
                let ty = self.body.result.clone();
                let value = match value {
                    Some(value) => self.check(value, &ty),
                    None => self.store(Expr::new(ExprKind::Zero, Type::Unit, span), &ty),
                };
                (Statement::Return(value), false)
            }
            StatementKind::Assert { condition, message } => {
                let condition = self.check(condition, &Type::Bool);
                let can_finish = *condition.kind != ExprKind::Bool(false);
                let message = message.as_ref().map(|message| self.check(message, &Type::String));
                (Statement::Assert { condition, message }, can_finish)
            }
            StatementKind::Send { .. } | StatementKind::Cancel { .. } => {
                (self.signal_statement(written).unwrap_or_else(|| Statement::Evaluate(Expr::error(span))), true)
            }
            // It may have been a `return`.
            StatementKind::Error => (Statement::Evaluate(Expr::error(span)), false),
        };
        out.push(statement);
        can_finish
    }

    fn assign(
        &mut self,
        target: &ast::Expr,
        operator: Option<ast::BinaryOperator>,
        value: &ast::Expr,
        span: Span,
    ) -> Statement {
        let target = self.infer(target, None);
        self.require_place(&target);
        let Some(operator) = operator else {
            return Statement::Assign { value: self.check(value, &target.ty), target };
        };
        let result = self.binary(operator, Expr::new(ExprKind::Current, target.ty.clone(), target.span), value, span);
        Statement::Update { value: self.store(result, &target.ty), target }
    }

    /// The body, and whether a `break` leaves it.
    fn loop_body(&mut self, body: &ast::Block) -> (Vec<Statement>, bool) {
        self.loops.push(false);
        let (body, _) = self.statements(body);
        (body, self.loops.pop() == Some(true))
    }

    fn sequence(&mut self, written: &ast::Sequence) -> (Sequence<Expr>, Type) {
        match written {
            ast::Sequence::Range(first, last) => {
                (Sequence::Range(self.check(first, &Type::INT), self.check(last, &Type::INT)), Type::INT)
            }
            ast::Sequence::Elements(collection) => {
                let list = self.elements(collection);
                let element = if let Type::List(element) = &list.ty { Type::clone(element) } else { Type::Error };
                (Sequence::Elements(list), element)
            }
        }
    }

    /// The list that a `for` runs over.
    pub fn elements(&mut self, written: &ast::Expr) -> Expr {
        let collection = bounded(self.initial_value(None, written));
        match collection.ty.clone() {
            Type::List(_) | Type::Error => collection,
            Type::Map(key, _) => {
                Expr::new(ExprKind::Operation(Operation::Keys, vec![collection]), Type::List(key), written.span)
            }
            ty => {
                let help = "`for` takes a range such as `1..n`, a list, or a map, whose keys it gives";
                self.fail_with_help(Code::TypeMismatch, written.span, format!("`for` cannot run over `{ty}`"), help)
            }
        }
    }

    /// A `match` is an `if` on a kept value.
    fn select(
        &mut self,
        subject: &ast::Expr,
        written: &[(Vec<ast::Expr>, ast::Block)],
        out: &mut Vec<Statement>,
    ) -> (Statement, bool) {
        let value = self.infer(subject, None);
        let kept = Expr::new(ExprKind::Local(self.temporary(value.ty.clone())), value.ty.clone(), value.span);
        out.push(Statement::Assign { target: kept.clone(), value });
        let mut uncovered: Option<Vec<ExprKind>> = match kept.ty.upper_bound() {
            Type::Enum(labels) => Some(labels.labels.iter().cloned().map(ExprKind::Label).collect()),
            Type::Bool => Some(vec![ExprKind::Bool(true), ExprKind::Bool(false)]),
            Type::Error => Some(Vec::new()).filter(|_| written.is_empty()),
            _ => None,
        };
        let mut arms = Vec::new();
        let mut otherwise = None;
        for (patterns, body) in written {
            let is_wildcard =
                |pattern: &ast::Expr| matches!(&*pattern.kind, ast::ExprKind::Name(name) if name.text == "_");
            let tests: Vec<Expr> = patterns
                .iter()
                .filter(|pattern| !is_wildcard(pattern))
                .map(|pattern| self.pattern(&kept, pattern, &mut uncovered))
                .collect();
            let body = self.statements(body);
            if otherwise.is_some() {
                continue;
            } else if patterns.iter().any(is_wildcard) || uncovered.as_ref().is_some_and(Vec::is_empty) {
                otherwise = Some(body);
            } else if let Some(test) = any_of(tests) {
                arms.push((test, body));
            }
        }
        branches(arms, otherwise.unwrap_or((Vec::new(), !kept.ty.has_error())))
    }

    fn pattern(&mut self, subject: &Expr, pattern: &ast::Expr, uncovered: &mut Option<Vec<ExprKind>>) -> Expr {
        let test = self.compare(Comparison::Equal, subject.clone(), pattern, pattern.span);
        if let (ExprKind::Compare(_, _, value), Some(uncovered)) = (&*test.kind, uncovered) {
            let value = if let ExprKind::Convert { value, .. } = &*value.kind { value } else { value };
            uncovered.retain(|case| *case != *value.kind && *value.kind != ExprKind::Error);
            if let (ExprKind::Label(label), Type::Enum(labels)) = (&*value.kind, subject.ty.upper_bound())
                && !labels.labels.contains(label)
            {
                self.context.error(
                    Code::TypeMismatch,
                    pattern.span,
                    format!("`{}` has no label `{label}`", subject.ty),
                );
            }
        }
        test
    }
}

/// Joins the tests in a balanced tree, so that a long list of them does not nest deeply.
fn any_of(mut tests: Vec<Expr>) -> Option<Expr> {
    if tests.len() <= 1 {
        return tests.pop();
    }
    let later = any_of(tests.split_off(tests.len() / 2))?;
    let earlier = any_of(tests)?;
    let span = earlier.span.to(later.span);
    Some(or(earlier, later, span))
}

fn branches(arms: Vec<(Expr, (Vec<Statement>, bool))>, otherwise: (Vec<Statement>, bool)) -> (Statement, bool) {
    let can_finish = otherwise.1 || arms.iter().any(|(_, body)| body.1);
    let arms = arms.into_iter().map(|(condition, body)| (condition, body.0)).collect();
    (Statement::If { arms, otherwise: otherwise.0 }, can_finish)
}
