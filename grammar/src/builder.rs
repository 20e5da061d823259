//! What the grammar's actions call: it builds nodes, keeps trees within their limits and notes what went wrong.

use crate::anchors::Placement;
use crate::ast::*;
use crate::token::{Kind, unquoted};
use crate::{Position, Span, SyntaxError, literals};
use compsim_limits::{Limit, Limits};
use lalrpop_util::ErrorRecovery;
use std::cell::{Cell, RefCell};
use std::ops::Range;

pub type ParseError = lalrpop_util::ParseError<Position, Kind, SyntaxError>;
pub type Recovery = ErrorRecovery<Position, Kind, SyntaxError>;

/// What one run of the parser found wrong.
#[derive(Default)]
pub struct Findings {
    /// Where the parser got stuck, each with the text that it skipped to go on.
    pub recoveries: Vec<(ParseError, Range<usize>)>,
    /// Mistakes in text that fits the grammar.
    pub errors: Vec<SyntaxError>,
    /// Text that is missing from the tree.
    pub skipped: Vec<Range<usize>>,
    /// See [`crate::ParsedFile::exceptions`].
    pub exceptions: Vec<usize>,
}

pub struct Builder<'a> {
    text: &'a str,
    placement: &'a Placement,
    limits: Limits,
    pub findings: RefCell<Findings>,
    /// How many `<` of types and `?` of conditionals are open. Only the grammar can tell these brackets.
    nesting: Cell<usize>,
    has_wrong_separator: Cell<bool>,
}

pub fn span(start: Position, end: Position) -> Span {
    Span { start, end }
}

pub fn pushed<T>(mut list: Vec<T>, element: impl Into<Option<T>>) -> Vec<T> {
    list.extend(element.into());
    list
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, placement: &'a Placement, limits: Limits) -> Self {
        Builder {
            text,
            placement,
            limits,
            findings: RefCell::default(),
            nesting: Cell::new(0),
            has_wrong_separator: Cell::new(false),
        }
    }

    /// How deep brackets of any kind may nest. This bound and the next let later stages recurse over the tree.
    pub fn max_nesting(&self) -> usize {
        self.limits.get(Limit::Nesting) as usize
    }

    fn max_expression_height(&self) -> u32 {
        self.max_nesting() as u32 * 5 / 2
    }

    pub fn too_deeply_nested(&self, range: Range<usize>) -> SyntaxError {
        SyntaxError::new(range, format!("this is nested more than {} levels deep", self.max_nesting()))
            .with_help(format!("give the inner parts names of their own; {}", self.limits.advice(Limit::Nesting)))
    }

    fn bytes(&self, span: Span) -> Range<usize> {
        span.resolve(&self.placement.anchors)
    }

    fn written(&self, span: Span) -> &'a str {
        &self.text[self.bytes(span)]
    }

    fn report(&self, error: SyntaxError) {
        self.findings.borrow_mut().errors.push(error);
    }

    fn lose(&self, span: Span) {
        let range = self.bytes(span);
        let skipped = &mut self.findings.borrow_mut().skipped;
        // Text is lost from the inside out, so this may cover what was lost last.
        while skipped.pop_if(|last| last.start >= range.start).is_some() {}
        skipped.push(range);
    }

    /// Notes that a statement, a member or the like was skipped.
    pub fn skip(&self, recovery: Recovery, span: Span) -> Span {
        self.nesting.set(0);
        self.lose(span);
        self.findings.borrow_mut().recoveries.push((recovery.error, self.bytes(span)));
        span
    }

    /// The name that should have followed the dot which ends at `at`.
    pub fn missing_name(&self, recovery: Recovery, at: Position) -> Name {
        let passed = span(at, recovery.dropped_tokens.last().map_or(at, |token| token.2));
        if passed.end != at {
            self.lose(passed);
        }
        self.findings.borrow_mut().recoveries.push((recovery.error, self.bytes(passed)));
        Name { text: "".into(), span: span(at, at) }
    }

    pub fn enter(&self, bracket: Span) -> Result<(), ParseError> {
        self.findings.borrow_mut().exceptions.push(self.bytes(bracket).start);
        self.nesting.set(self.nesting.get() + 1);
        if self.nesting.get() > self.max_nesting() {
            Err(self.too_deeply_nested(self.bytes(bracket)).into())
        } else {
            Ok(())
        }
    }

    pub fn leave(&self) {
        self.nesting.set(self.nesting.get().saturating_sub(1));
    }

    /// Whoever separates two fields with `;` separates them all that way, which is one mistake.
    pub fn wrong_separator(&self, semicolon: Span) {
        if !self.has_wrong_separator.replace(true) {
            let error = SyntaxError::new(self.bytes(semicolon), "expected `,` or `}`, found `;`");
            self.report(error.with_help("fields and labels are separated by commas"));
        }
    }

    pub fn name(&self, span: Span) -> Name {
        if Kind::of_word(self.written(span)) != Kind::Identifier {
            self.findings.borrow_mut().exceptions.push(self.bytes(span).start);
        }
        Name { text: unquoted(self.written(span)).into(), span }
    }

    pub fn import(&self, Path(mut package): Path, alias: Option<Name>) -> Result<Use, ParseError> {
        let range = self.bytes(package[0].span);
        match package.pop() {
            Some(name) if !package.is_empty() => {
                Ok(Use { package: Path(package), names: Some(vec![Import { name, alias }]) })
            }
            _ => Err(SyntaxError::new(range, "`use` needs a package and what to take from it")
                .with_help("write `use package.Name;`, or `use package.*;` for everything")
                .into()),
        }
    }

    pub fn block_kind(&self, keyword: Span) -> BlockKind {
        match self.written(keyword) {
            "start" => BlockKind::Start,
            "output" => BlockKind::Output,
            "internal" => BlockKind::Internal,
            "external" => BlockKind::External,
            "confluent" => BlockKind::Confluent,
            "entry" => BlockKind::Entry,
            _ => BlockKind::Exit,
        }
    }

    pub fn state_kind(&self, keyword: Span) -> StateKind {
        match self.written(keyword) {
            "parallel" => StateKind::Parallel,
            "final" => StateKind::Final,
            _ => StateKind::Plain,
        }
    }

    pub fn send_verb(&self, keyword: Span) -> SendVerb {
        match self.written(keyword) {
            "schedule" => SendVerb::Schedule,
            "raise" => SendVerb::Raise,
            _ => SendVerb::Emit,
        }
    }

    pub fn operator(&self, sign: Span) -> BinaryOperator {
        match self.written(sign) {
            "||" => BinaryOperator::Or,
            "&&" => BinaryOperator::And,
            "==" => BinaryOperator::Equal,
            "!=" => BinaryOperator::NotEqual,
            "<" => BinaryOperator::Less,
            "<=" => BinaryOperator::LessOrEqual,
            ">" => BinaryOperator::Greater,
            ">=" => BinaryOperator::GreaterOrEqual,
            "+" | "+=" => BinaryOperator::Add,
            "-" | "-=" => BinaryOperator::Subtract,
            "*" | "*=" => BinaryOperator::Multiply,
            "/" => BinaryOperator::Divide,
            _ => BinaryOperator::Remainder,
        }
    }

    /// An expression followed by `;`. To the grammar, `break` and `continue` are names.
    pub fn expression_statement(&self, expression: Expr) -> StatementKind {
        match &*expression.kind {
            ExprKind::Call(..) => StatementKind::Call(expression),
            // The editor completes `job.` from the type of `job`, so it stays in the tree.
            ExprKind::Member(_, name) if name.text.is_empty() => StatementKind::Call(expression),
            ExprKind::Name(name) if self.written(name.span) == "break" => StatementKind::Break,
            ExprKind::Name(name) if self.written(name.span) == "continue" => StatementKind::Continue,
            ExprKind::Error => StatementKind::Error,
            kind => {
                let help = match kind {
                    ExprKind::Name(_) | ExprKind::Member(..) => "to call it, add `()`; to assign to it, add `= value`",
                    _ => crate::hints::USE_THE_VALUE,
                };
                let error = SyntaxError::new(self.bytes(expression.span), crate::hints::NOT_A_STATEMENT);
                self.report(error.with_help(help));
                self.lose(expression.span);
                StatementKind::Error
            }
        }
    }

    pub fn boolean(&self, span: Span) -> ExprKind {
        ExprKind::Bool(self.written(span) == "true")
    }

    pub fn number(&self, span: Span) -> ExprKind {
        self.literal(span, literals::number)
    }

    pub fn string(&self, span: Span) -> ExprKind {
        self.literal(span, literals::string)
    }

    fn literal(&self, span: Span, read: fn(&str) -> Result<ExprKind, SyntaxError>) -> ExprKind {
        read(self.written(span)).unwrap_or_else(|error| {
            let start = self.bytes(span).start;
            self.report(SyntaxError { range: start + error.range.start..start + error.range.end, ..error });
            ExprKind::Error
        })
    }

    pub fn binary(&self, left: Expr, sign: Span, right: Expr) -> Expr {
        self.expression(left.span.to(right.span), ExprKind::Binary(self.operator(sign), left, right))
    }

    pub fn prefixed(&self, signs: Vec<Span>, operand: Expr) -> Expr {
        signs.into_iter().rfold(operand, |operand, sign| {
            let span = sign.to(operand.span);
            let is_minus = self.written(sign) == "-";
            self.expression(span, if is_minus { ExprKind::Negate(operand) } else { ExprKind::Not(operand) })
        })
    }

    pub fn conditional(&self, arms: Vec<(Expr, Expr)>, otherwise: Expr) -> Expr {
        arms.into_iter().rfold(otherwise, |otherwise, (condition, value)| {
            self.expression(condition.span.to(otherwise.span), ExprKind::Conditional(condition, value, otherwise))
        })
    }

    /// A tree that is too high becomes an error of the greatest height, and so does every expression around it.
    pub fn expression(&self, span: Span, kind: ExprKind) -> Expr {
        let mut height = 0;
        let mut is_reported = false;
        let mut visit = |child: &Expr| {
            height = height.max(child.depth);
            is_reported |= child.depth == self.max_expression_height() && matches!(*child.kind, ExprKind::Error);
        };
        for_each_child(&kind, &mut visit);
        if let ExprKind::Is(_, ty) | ExprKind::As(_, ty) = &kind {
            height = height.max(type_height(ty));
        }
        if height < self.max_expression_height() {
            return Expr { kind: Box::new(kind), span, depth: height + 1 };
        }
        if !is_reported {
            let message = format!("this expression is more than {} operations deep", self.max_expression_height());
            self.report(SyntaxError::new(self.bytes(span), message).with_help("split it up, or use a list and a loop"));
        }
        self.lose(span);
        Expr { kind: Box::new(ExprKind::Error), span, depth: self.max_expression_height() }
    }
}

fn for_each_child(kind: &ExprKind, visit: &mut impl FnMut(&Expr)) {
    use ExprKind::*;
    match kind {
        Number(_) | Duration(..) | Bool(_) | String(_) | Name(_) | Error => {}
        Member(inner, _) | Parenthesized(inner) | Negate(inner) | Not(inner) => visit(inner),
        Is(inner, ty) | As(inner, ty) => {
            visit(inner);
            for_each_bound(ty, visit);
        }
        Index(left, right) | Binary(_, left, right) => [left, right].into_iter().for_each(visit),
        Conditional(condition, value, otherwise) => [condition, value, otherwise].into_iter().for_each(visit),
        List(elements) => elements.iter().for_each(visit),
        Call(callee, arguments) => {
            visit(callee);
            arguments.iter().for_each(|argument| visit(&argument.value));
        }
    }
}

fn for_each_bound(ty: &TypeRef, visit: &mut impl FnMut(&Expr)) {
    ty.range.iter().flat_map(|bounds| [&bounds.low, &bounds.high]).flatten().for_each(&mut *visit);
    ty.arguments.iter().for_each(|argument| for_each_bound(argument, visit));
}

/// A type counts toward the height of the expression it stands in, since its bounds are expressions again.
fn type_height(ty: &TypeRef) -> u32 {
    let bounds = ty.range.iter().flat_map(|bounds| [&bounds.low, &bounds.high]).flatten().map(|bound| bound.depth);
    1 + bounds.chain(ty.arguments.iter().map(type_height)).max().unwrap_or(0)
}
