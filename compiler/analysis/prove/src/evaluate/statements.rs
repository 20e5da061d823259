//! The bodies of functions. Each way through is followed on its own, and loops are unrolled.

use super::closed_forms::Extent;
use super::{Evaluator, Value};
use crate::logic::Term;
use compsim_check::hir::{Body, Expr, ExprKind, Operation, Sequence, Statement};
use compsim_check::types::{Reference, Type};
use compsim_check::{Location, Span};
use std::rc::Rc;

/// How often a loop or a recursion is followed when it depends on a parameter whether it goes on.
const MOST_UNCERTAIN_TURNS: usize = 32;
const MOST_CALLS: usize = 200;
const MOST_WAYS: usize = 128;

#[derive(Clone)]
struct Way {
    /// When it is taken, given that the function is called.
    condition: Term,
    locals: Vec<Value>,
    flow: Flow,
}

#[derive(Clone)]
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Way {
    /// The ways on which the test holds and fails.
    fn fork(self, test: Term) -> [Option<Way>; 2] {
        [test, !test].map(|test| {
            Some(self.condition & test).filter(|it| !it.is(false)).map(|condition| Way { condition, ..self.clone() })
        })
    }
}

impl Evaluator<'_, '_, '_> {
    pub(super) fn call(&mut self, facts: Term, owner: &Reference, body: &Body, values: Vec<Value>, at: Span) -> Value {
        let is_deep = self.calls.len() > MOST_CALLS || self.calls.chunk_by(Term::eq).count() > MOST_UNCERTAIN_TURNS;
        if is_deep || owner.arguments.iter().any(Type::is_too_large) {
            return self.give_up(facts, at, "a recursion this deep", &body.result.substitute(&owner.arguments));
        }
        let item = std::mem::replace(&mut self.item, owner.item);
        let arguments = std::mem::replace(&mut self.arguments, owner.arguments.clone());
        let current = self.current.take();
        self.calls.push(facts);
        let result = self.body(facts, body, values);
        self.calls.pop();
        (self.item, self.arguments, self.current) = (item, arguments, current);
        result
    }

    pub(super) fn body(&mut self, facts: Term, body: &Body, mut locals: Vec<Value>) -> Value {
        locals.resize(body.locals.len(), Value::nothing());
        let start = Way { condition: Term::truth(true), locals, flow: Flow::Next };
        let results =
            self.block(facts, start, &body.statements, body.span).into_iter().rev().map(|way| match way.flow {
                Flow::Return(value) => (way.condition, value),
                _ => (way.condition, Value::nothing()),
            });
        let result = results.reduce(|(_, later), (when, value)| (when, Value::either(when, value, later)));
        let ty = self.concrete(&body.result);
        match result {
            Some((_, value)) if !value.has_too_many_forms() => value,
            Some(_) => self.give_up(facts, body.span, "a value with this many forms", &ty),
            None => Value::unknown(&ty),
        }
    }

    /// The locals after the statements, if there is just one way through them.
    pub(super) fn straight(&mut self, facts: Term, locals: Vec<Value>, statements: &[Statement]) -> Option<Vec<Value>> {
        let start = Way { condition: Term::truth(true), locals, flow: Flow::Next };
        let [way] = self.block(facts, start, statements, Span::default()).try_into().ok()?;
        matches!(way.flow, Flow::Next).then_some(way.locals)
    }

    fn abandon(&mut self, facts: Term, ways: impl IntoIterator<Item = Way>, span: Span, what: &str) {
        for way in ways {
            self.prover.give_up(facts & way.condition, Location::Item(self.item, span), what);
        }
    }

    fn block(&mut self, facts: Term, way: Way, statements: &[Statement], span: Span) -> Vec<Way> {
        let mut ended = Vec::new();
        let mut running = vec![way];
        for statement in statements {
            if running.len() + ended.len() > MOST_WAYS {
                self.abandon(facts, running, span, "a function with this many cases");
                return ended;
            }
            for way in std::mem::take(&mut running) {
                for way in self.statement(facts, way, statement, span) {
                    if let Flow::Next = way.flow { running.push(way) } else { ended.push(way) }
                }
            }
        }
        ended.into_iter().chain(running).collect()
    }

    fn on(&mut self, facts: Term, way: &mut Way, expr: &Expr) -> Value {
        self.expression(facts & way.condition, &mut way.locals, expr)
    }

    fn statement(&mut self, facts: Term, mut way: Way, statement: &Statement, span: Span) -> Vec<Way> {
        match statement {
            Statement::Assign { target, value } | Statement::Update { target, value } => {
                let before = way.locals.clone();
                self.current = Some(self.on(facts, &mut way, target));
                let value = self.on(facts, &mut way, value);
                let has_changed = before.iter().zip(&way.locals).any(|(old, new)| !old.is_same(new));
                if has_changed && !matches!(*target.kind, ExprKind::Local(_)) {
                    self.give_up(facts & way.condition, target.span, "this assignment", &Type::Unit);
                }
                self.store(facts & way.condition, &mut way.locals, target, value);
            }
            Statement::Evaluate(value) => _ = self.on(facts, &mut way, value),
            Statement::If { arms, otherwise } => {
                let mut ways = Vec::new();
                for (condition, body) in arms {
                    let test = self.on(facts, &mut way, condition).truth();
                    let [taken, passed] = way.fork(test);
                    ways.extend(taken.into_iter().flat_map(|taken| self.block(facts, taken, body, span)));
                    let Some(passed) = passed else { return ways };
                    way = passed;
                }
                ways.extend(self.block(facts, way, otherwise, span));
                return ways;
            }
            Statement::While { condition, body } => {
                if let Some(locals) =
                    self.closed_loop(facts & way.condition, &way.locals, Extent::While(condition), body)
                {
                    return vec![Way { locals, ..way }];
                }
                return self
                    .repeat(facts, way, body, condition.span, &|it, way, _| it.on(facts, way, condition).truth());
            }
            Statement::For { local, over: Sequence::Range(from, to), body } => {
                let first = self.on(facts, &mut way, from).whole();
                let last = self.on(facts, &mut way, to).whole();
                if let Some(locals) = self.closed_loop(
                    facts & way.condition,
                    &way.locals,
                    Extent::Counted { counter: *local, turns: last - first + 1 },
                    body,
                ) {
                    return vec![Way { locals, ..way }];
                }
                return self.repeat(facts, way, body, to.span, &|_, way, turn| {
                    way.locals[*local] = Value::Whole(first + turn);
                    last.at_least(first + turn)
                });
            }
            Statement::For { local, over: Sequence::Elements(source), body } => {
                let list = self.on(facts, &mut way, source);
                if let Type::List(element) = self.concrete(&source.ty) {
                    return self.repeat(facts, way, body, source.span, &|_, way, turn| {
                        way.locals[*local] = list.element((turn + 1).into(), &element);
                        list.length().at_least(turn + 1)
                    });
                }
                self.abandon(facts, [way], source.span, "a loop over this");
                return Vec::new();
            }
            Statement::Break => way.flow = Flow::Break,
            Statement::Continue => way.flow = Flow::Continue,
            Statement::Return(value) => way.flow = Flow::Return(self.on(facts, &mut way, value)),
            Statement::Assert { condition, .. } => {
                let holds = self.on(facts, &mut way, condition).truth();
                self.demand(facts & way.condition, holds, condition.span, "this assertion holds");
            }
            _ => _ = self.give_up(facts & way.condition, span, "a statement of a model", &Type::Unit),
        }
        vec![way]
    }

    /// `begin` prepares a turn, counted from 0, and says when it takes place.
    fn repeat(
        &mut self,
        facts: Term,
        way: Way,
        body: &[Statement],
        span: Span,
        begin: &dyn Fn(&mut Self, &mut Way, i128) -> Term,
    ) -> Vec<Way> {
        let mut left = Vec::new();
        let mut running = vec![way];
        let mut turn = 0;
        while !running.is_empty() {
            if left.len() > MOST_UNCERTAIN_TURNS || running.len() > MOST_WAYS || !self.spend() {
                self.abandon(facts, running, span, "a loop with this many turns");
                break;
            }
            for mut way in std::mem::take(&mut running) {
                let test = begin(self, &mut way, turn);
                let [inside, outside] = way.fork(test);
                left.extend(outside);
                for way in inside.map_or(Vec::new(), |inside| self.block(facts, inside, body, span)) {
                    match way.flow {
                        Flow::Next | Flow::Continue => running.push(Way { flow: Flow::Next, ..way }),
                        Flow::Break => left.push(Way { flow: Flow::Next, ..way }),
                        Flow::Return(_) => left.push(way),
                    }
                }
            }
            turn += 1;
        }
        left
    }

    pub(super) fn store(&mut self, facts: Term, locals: &mut [Value], target: &Expr, value: Value) {
        match &*target.kind {
            ExprKind::Local(local) => return locals[*local] = value,
            ExprKind::Field(place, field) => {
                if let Value::Record(record, mut fields) = self.expression(facts, locals, place)
                    && *field < fields.len()
                {
                    Rc::make_mut(&mut fields)[*field] = value;
                    return self.store(facts, locals, place, Value::Record(record, fields));
                }
            }
            ExprKind::Operation(Operation::Index, operands) => {
                if let [Value::List(elements), index] = &self.expressions(facts, locals, operands)[..] {
                    let index = index.whole();
                    let length = elements.len() as i128;
                    self.demand(facts, index.within(1, length), target.span, "this index is in range");
                    let new = |(old, at): (&Value, i128)| Value::either(index.equals(at), value.clone(), old.clone());
                    let list = Value::List(Rc::new(elements.iter().zip(1..).map(new).collect()));
                    return self.store(facts, locals, &operands[0], list);
                }
            }
            _ => {}
        }
        self.give_up(facts, target.span, "this assignment", &Type::Unit);
    }
}
