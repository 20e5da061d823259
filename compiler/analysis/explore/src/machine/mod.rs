//! Runs sliced code on values that may be uncertain.
//!
//! A decision that could go both ways asks a [`Script`], and the code is run again for each other way.

mod collections;
mod numbers;
mod script;

pub use script::Script;

use crate::Subject;
use crate::slice::Slice;
use crate::value::{Doubt, Range, Value};
use compsim_ir::{Expr, ExprKind, FunctionId, Mutation, Root, Statement};
use compsim_runtime::fault::{Fault, Reason, Site};
use compsim_runtime::types::TypeId;
use compsim_runtime::with_stack;
use rustc_hash::FxHashSet;
use std::rc::Rc;

const DEEPEST_CALL: u32 = 10_000;
/// The origin of the clock, and of all that comes from a state or a channel.
const EARLIER: u64 = 1;

/// Why a path through the code ends early.
pub enum Exit {
    Fault(Fault),
    /// The search cannot follow the code, which "does" this.
    Beyond(Site, &'static str),
    /// Another path goes on in the same way.
    Covered,
}

pub type Outcome<T> = Result<T, Box<Exit>>;

fn fault(site: Site) -> impl Fn(Reason) -> Box<Exit> {
    move |reason| Box::new(Exit::Fault(reason.at(site)))
}

pub struct Machine<'a> {
    subject: &'a Subject<'a>,
    slice: &'a Slice,
    script: &'a mut Script,
    pub variables: Vec<Value>,
    /// The locals of every call in progress.
    stack: Vec<Value>,
    frame: usize,
    depth: u32,
    symbols: Vec<Symbol>,
    now: Option<Value>,
    /// Of the code in hand, for what goes wrong in a place that has none.
    site: Site,
    pub is_at_start: bool,
    /// The greatest of the decisions so far.
    pub doubt: Doubt,
    pub effects: Effects,
}

#[derive(Clone, Copy)]
struct Symbol {
    range: Range,
    /// A bit for each draw of this step that it stems from, and [`EARLIER`].
    origins: u64,
}

#[derive(Default)]
pub struct Effects {
    /// Each output and element, with the payload.
    pub emitted: Vec<(u32, u32, Value)>,
    pub marks: Vec<u32>,
    /// The variables that were set to an infinite time, or cleared.
    pub cancelled: Vec<Root>,
    /// Whether the last delay owed nothing to the time that has passed.
    pub is_delay_fresh: bool,
    /// Whether something was planned with no delay, and the outputs that were emitted on after that.
    is_due_at_once: bool,
    pub emitted_later: Vec<u32>,
    pub is_stopping: bool,
}

enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl<'a> Machine<'a> {
    pub fn new(subject: &'a Subject, slice: &'a Slice, script: &'a mut Script, site: Site) -> Self {
        let (variables, stack, frame, depth, symbols, now, is_at_start, doubt, effects) = Default::default();
        Machine {
            subject,
            slice,
            script,
            variables,
            stack,
            frame,
            depth,
            symbols,
            now,
            site,
            is_at_start,
            doubt,
            effects,
        }
    }

    /// One of `count` ways.
    pub fn choose(&mut self, count: usize, doubt: Doubt) -> Outcome<usize> {
        if count < 2 {
            return Ok(0);
        }
        self.doubt = self.doubt.max(doubt);
        self.script.choose(count).ok_or_else(|| self.beyond("takes too many decisions that are uncertain"))
    }

    fn beyond(&self, deed: &'static str) -> Box<Exit> {
        Box::new(Exit::Beyond(self.site, deed))
    }

    fn symbol(&mut self, range: Range, origins: u64) -> Value {
        self.symbols.push(Symbol { range, origins });
        Value::Symbol(self.symbols.len() - 1)
    }

    /// Makes a value from a state or a channel ready for decisions.
    pub fn admit(&mut self, value: &Value) -> Value {
        match value {
            Value::Between(range) => self.symbol(*range, EARLIER),
            Value::Many(_) => value.clone(),
            _ => with_stack(|| value.map(&mut |part| self.admit(part))),
        }
    }

    /// The inverse of [`Self::admit`].
    pub fn settled(&self, value: &Value) -> Value {
        match self.narrowed(value.clone()) {
            Value::Symbol(symbol) => Value::Between(self.symbols[symbol].range),
            value => with_stack(|| value.map(&mut |part| self.settled(part))),
        }
    }

    fn root(&mut self, root: Root) -> &mut Value {
        match root {
            Root::Local(local) => &mut self.stack[self.frame + local.index()],
            Root::Variable(variable) => &mut self.variables[variable.index()],
        }
    }

    fn spend(&mut self, fuel: usize) -> Outcome<()> {
        if self.script.spend(fuel) { Ok(()) } else { Err(self.beyond("does not seem to end")) }
    }

    pub fn call(&mut self, id: FunctionId, arguments: Vec<Value>) -> Outcome<Value> {
        let program = self.subject.program;
        let frame = self.stack.len();
        self.spend(1)?;
        if self.depth == DEEPEST_CALL {
            return Err(self.beyond("calls too deeply"));
        }
        let locals = &program.functions[id.index()].locals[arguments.len()..];
        self.stack
            .extend(arguments.into_iter().chain(locals.iter().map(|local| Value::zero(&program.types, local.ty))));
        let caller = (self.frame, self.depth);
        (self.frame, self.depth) = (frame, self.depth + 1);
        let flow = self.block(&self.slice.functions[id.index()].body)?;
        (self.frame, self.depth) = caller;
        self.stack.truncate(frame);
        Ok(if let Flow::Return(value) = flow { value } else { Value::Sliced })
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<Flow> {
        for statement in statements {
            let flow = with_stack(|| self.execute(statement))?;
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    /// All that the rest of a function depends on: its values, which of them are copies, and how much it has emitted.
    fn standing(&self) -> (Vec<Value>, Vec<Option<usize>>, usize) {
        let values: Vec<_> = self.stack[self.frame..].iter().chain(&self.variables).collect();
        let symbols: Vec<_> = values.iter().filter(|value| matches!(value, Value::Symbol(_))).collect();
        let copies = symbols.iter().map(|symbol| symbols.iter().position(|first| first == symbol)).collect();
        (values.iter().map(|value| self.settled(value)).collect(), copies, self.effects.emitted.len())
    }

    fn repeat(&mut self, body: &[Statement], site: Site) -> Outcome<Flow> {
        let mut earlier = FxHashSet::default();
        loop {
            let decisions = self.script.position();
            match self.block(body)? {
                Flow::Next | Flow::Continue => self.site = site,
                Flow::Break => return Ok(Flow::Next),
                returned => return Ok(returned),
            }
            self.spend(1)?;
            // A loop that draws until it likes the result comes back to where it was.
            if self.script.position() > decisions {
                let standing = self.standing();
                self.spend(standing.0.iter().map(Value::bytes).sum::<usize>() / size_of::<Value>())?;
                if !earlier.insert(standing) {
                    return Err(Box::new(Exit::Covered));
                }
            }
        }
    }

    fn execute(&mut self, statement: &Statement) -> Outcome<Flow> {
        match statement {
            Statement::If(condition, then, otherwise) => {
                let branch = if self.holds(condition)? { then } else { otherwise };
                return self.block(branch);
            }
            Statement::Switch(subject, cases) => {
                let subject = self.evaluate(subject).and_then(|value| self.whole(value, [0.0, f64::MAX]))?;
                return cases
                    .iter()
                    .find(|case| case.0 == subject)
                    .map_or(Ok(Flow::Next), |(_, body)| self.block(body));
            }
            Statement::Loop(body, site) => return self.repeat(body, *site),
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(value) => return self.evaluate(value).map(Flow::Return),
            Statement::Evaluate(value) => _ = self.evaluate(value)?,
            Statement::Assign(place, value) => {
                let keys = self.evaluate_all(place.operands())?;
                let value = self.evaluate(value)?;
                if value == Value::NEVER && matches!(place.root, Root::Variable(_)) {
                    self.effects.cancelled.push(place.root);
                }
                self.change(place, keys, &mut |_, target| Ok(std::mem::replace(target, value.clone())))?;
            }
            Statement::Emit { output, element, value } => {
                let element =
                    element.as_ref().map(|it| self.evaluate(it).and_then(|it| self.whole(it, [1.0, f64::MAX])));
                let emitted = (*output, element.transpose()?.unwrap_or(0) as u32, self.evaluate(value)?);
                self.effects.emitted.push(emitted);
                self.effects.emitted_later.extend(self.effects.is_due_at_once.then_some(*output));
            }
            Statement::Sample(mark, _) => self.effects.marks.push(*mark),
            Statement::Stop => self.effects.is_stopping = true,
            Statement::Fault(code, text) => {
                let message =
                    if let Value::Text(Some(text)) = self.evaluate(text)? { text.to_string() } else { String::new() };
                return Err(Box::new(Exit::Fault(Fault { code: *code, message, site: text.site })));
            }
            Statement::Observe(..) | Statement::Log(_) => unreachable!("a slice observes nothing"),
        }
        Ok(Flow::Next)
    }

    fn holds(&mut self, condition: &Expr) -> Outcome<bool> {
        self.evaluate(condition).and_then(|value| self.decide(&value))
    }

    pub fn decide(&mut self, truth: &Value) -> Outcome<bool> {
        match truth {
            Value::Exact(_, word) => Ok(*word != 0),
            _ => Ok(self.choose(2, Doubt::Relation)? == 1),
        }
    }

    fn evaluate_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Outcome<Vec<Value>> {
        exprs.into_iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn evaluate(&mut self, expr: &Expr) -> Outcome<Value> {
        let value = with_stack(|| self.compute(expr))?;
        Ok(self.narrowed(value))
    }

    /// The operands' values, after which the operation is the code in hand.
    fn operands(&mut self, operands: &[Expr], whole: &Expr) -> Outcome<Vec<Value>> {
        let values = self.evaluate_all(operands)?;
        if whole.site != Site::default() {
            self.site = whole.site;
        }
        Ok(values)
    }

    fn compute(&mut self, expr: &Expr) -> Outcome<Value> {
        let types = &self.subject.program.types;
        Ok(match &expr.kind {
            ExprKind::Literal(value) => Value::of(value),
            ExprKind::Empty => Value::zero(types, expr.ty),
            ExprKind::Constant(constant) => Value::of(&self.subject.constants[constant.index()]),
            ExprKind::Read(root) => self.root(*root).clone(),
            ExprKind::Now if self.is_at_start => Value::Exact(TypeId::TIME, 0),
            ExprKind::Now | ExprKind::StepsLeft => {
                let any = self.symbol(Range::new(expr.ty, [0.0, f64::MAX], Doubt::Timing), EARLIER);
                if matches!(expr.kind, ExprKind::Now) { self.now.get_or_insert(any).clone() } else { any }
            }
            ExprKind::Deadline(delay) => match self.evaluate(delay)? {
                Value::NEVER => Value::NEVER,
                delay => {
                    if let Value::Exact(_, ticks) = delay {
                        self.subject.program.resolution.deadline(0, ticks as i64).map_err(fault(expr.site))?;
                        self.effects.is_due_at_once |= ticks == 0;
                    }
                    self.effects.is_delay_fresh = self.bounds(&delay).1 < Doubt::Timing;
                    Value::Exact(TypeId::TIME, 0)
                }
            },
            ExprKind::Scalar(op, operands) => {
                let operands = self.operands(operands, expr)?;
                self.operate(*op, operands)?
            }
            ExprKind::Compare(comparison, operands) => {
                let operands = self.operands(&**operands, expr)?;
                Value::truth(self.compare(*comparison, &operands[0], &operands[1])?)
            }
            ExprKind::If(operands) => {
                let branch = if self.holds(&operands[0])? { 1 } else { 2 };
                self.evaluate(&operands[branch])?
            }
            ExprKind::Block(statements, value) => self.block(statements).and_then(|_| self.evaluate(value))?,
            ExprKind::Call(function, arguments) => {
                self.operands(arguments, expr).and_then(|it| self.call(*function, it))?
            }
            ExprKind::Draw(distribution, arguments) => {
                self.operands(arguments, expr).and_then(|arguments| self.draw(*distribution, &arguments))?
            }
            ExprKind::Foreign(..) => unreachable!("a subject has no native code"),
            ExprKind::List(elements) => Value::List(Rc::new(self.evaluate_all(elements)?.into())),
            ExprKind::Record(fields) => Value::Record(expr.ty, Rc::new(self.evaluate_all(fields)?)),
            ExprKind::Field(record, field) => match self.evaluate(record)? {
                Value::Record(_, fields) => fields.get(*field as usize).cloned().unwrap_or_default(),
                _ => Value::Sliced,
            },
            ExprKind::Upcast(record) => self.evaluate(record)?,
            ExprKind::Downcast(record) => match self.evaluate(record)? {
                Value::Record(found, _) if !types.extends(found, expr.ty) => {
                    return Err(fault(expr.site)(Reason::WrongType {
                        found: types.name(found),
                        wanted: types.name(expr.ty),
                    }));
                }
                record => record,
            },
            ExprKind::Is(record, ty) => match self.evaluate(record)? {
                Value::Record(found, _) => Value::truth(types.extends(found, *ty)),
                _ => Value::Sliced,
            },
            ExprKind::Query(query, operands) => self.operands(operands, expr).and_then(|it| self.query(*query, it))?,
            ExprKind::Mutate(mutation, place, operands) => {
                let keys = self.evaluate_all(place.operands())?;
                let operands = self.operands(operands, expr)?;
                self.effects.cancelled.extend((*mutation == Mutation::Clear).then_some(place.root));
                self.change(place, keys, &mut |machine, target| machine.mutate(*mutation, target, &operands))?
            }
        })
    }
}
