//! Statements, expressions and calls.

use super::kernel::World;
use super::memory::Memory;
use crate::{CallGraph, Comparison, ConstantId, Expr, ExprKind, FunctionId, Program, Query, Root, Statement, Verified};
use compsim_limits::Limit;
use compsim_runtime::fault::{Fault, Reason, Site};
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::Statistic;
use compsim_runtime::time::FAR;
use compsim_runtime::types::{Type, TypeId, Types};
use compsim_runtime::value::{Census, Notation, Record, Value};
use compsim_runtime::with_stack;
use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A turn that copies a long string or list costs more, or an endless loop of them would take hours to run out of fuel.
const BYTES_PER_STEP: usize = 128;

/// The fault is boxed to keep the frames of a deep recursion small.
pub(super) type Outcome<T> = Result<T, Box<Fault>>;

pub(super) fn at(site: Site) -> impl Fn(Reason) -> Box<Fault> {
    move |reason| Box::new(reason.at(site))
}

pub(super) struct Machine<'a> {
    pub program: &'a Program,
    pub memory: &'a mut Memory,
    frame: usize,
    depth: u32,
    fuel: u64,
    /// What the memory had been charged at the last loop turn or call.
    charged_before: usize,
    /// Without it, every call counts toward the limit on depth.
    calls: Option<&'a CallGraph>,
    pub world: Option<Box<World<'a>>>,
}

enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, memory: &'a mut Memory, fuel: u64) -> Self {
        memory.stack.clear();
        let charged_before = memory.charged;
        Machine { program, memory, frame: 0, depth: 0, fuel, charged_before, calls: None, world: None }
    }

    pub fn in_world(program: &'a Verified, memory: &'a mut Memory, fuel: u64, world: World<'a>) -> Self {
        Machine { calls: Some(program.calls()), world: Some(Box::new(world)), ..Machine::new(program, memory, fuel) }
    }

    pub fn world(&mut self) -> &mut World<'a> {
        self.world.as_mut().expect("only a model's functions touch the run")
    }

    pub fn notation(&self) -> Notation<'a> {
        Notation { types: &self.program.types, resolution: self.program.resolution }
    }

    pub fn root(&mut self, root: Root) -> &mut Value {
        match root {
            Root::Local(local) => &mut self.memory.stack[self.frame + local.index()],
            Root::Variable(variable) => &mut self.world().state.current().variables[variable.index()],
        }
    }

    pub fn constant(&mut self, id: ConstantId, site: Site) -> Outcome<Value> {
        let constant = &self.program.constants[id.index()];
        match self.memory.constants.get(&id) {
            Some(Some(value)) => return value.clone(),
            Some(None) => return Err(at(site)(Reason::CircularConstant(constant.name.clone()))),
            None => self.memory.constants.insert(id, None),
        };
        // A constant is computed as if before the run: it logs nothing, and the calls in progress do not count.
        let world = self.world.take();
        let depth = std::mem::take(&mut self.depth);
        let value = self.call_with(constant.value, [], site);
        (self.world, self.depth) = (world, depth);
        self.memory.constants.insert(id, Some(value.clone()));
        value
    }

    pub fn call_with(
        &mut self,
        id: FunctionId,
        arguments: impl IntoIterator<Item = Value>,
        site: Site,
    ) -> Outcome<Value> {
        let frame = self.memory.stack.len();
        self.memory.stack.extend(arguments);
        self.enter(id, frame, site)
    }

    fn call(&mut self, id: FunctionId, arguments: &[Expr], site: Site) -> Outcome<Value> {
        let frame = self.push_all(arguments)?;
        self.enter(id, frame, site)
    }

    /// Runs a function whose arguments lie on the stack from `frame` on.
    fn enter(&mut self, id: FunctionId, frame: usize, site: Site) -> Outcome<Value> {
        let function = &self.program.functions[id.index()];
        let counts = self.calls.as_ref().is_none_or(|calls| calls.is_recursive(id));
        if counts {
            let deepest = self.memory.limits.get(Limit::CallDepth);
            if u64::from(self.depth) == deepest {
                return Err(at(site)(Reason::CallsTooDeep(deepest)));
            }
            self.keep_going(site)?;
        }
        let locals = &function.locals[function.parameters..];
        self.memory.stack.extend(locals.iter().map(|local| zero(&self.program.types, local.ty)));
        let caller = (self.frame, self.depth);
        (self.frame, self.depth) = (frame, self.depth + u32::from(counts));
        let flow = self.block(&function.body);
        (self.frame, self.depth) = caller;
        self.memory.stack.truncate(frame);
        Ok(if let Flow::Return(value) = flow? { value } else { Value::Unit })
    }

    fn keep_going(&mut self, site: Site) -> Outcome<()> {
        if self.world.as_ref().is_some_and(|world| world.control.abort.load(Relaxed)) {
            return Err(at(site)(Reason::Interrupted));
        }
        let copied = self.memory.charged - std::mem::replace(&mut self.charged_before, self.memory.charged);
        self.fuel =
            self.fuel.checked_sub(1 + (copied / BYTES_PER_STEP) as u64).ok_or(Reason::OutOfFuel).map_err(at(site))?;
        self.check_memory(site)
    }

    #[inline]
    pub fn check_memory(&mut self, site: Site) -> Outcome<()> {
        let instances = self.world.iter().flat_map(|world| &world.state.instances);
        self.memory.check(instances.flat_map(|instance| &instance.variables)).map_err(at(site))
    }

    /// Counts the object of a value that has just been made.
    pub fn made(&mut self, value: Value) -> Value {
        self.memory.charged += value.own_bytes();
        value
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<Flow> {
        with_stack(|| {
            for statement in statements {
                let flow = self.execute(statement)?;
                if !matches!(flow, Flow::Next) {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        })
    }

    fn execute(&mut self, statement: &Statement) -> Outcome<Flow> {
        match statement {
            Statement::If(condition, then, otherwise) => {
                let branch = if self.word(condition)? != 0 { then } else { otherwise };
                self.block(branch)
            }
            Statement::Switch(subject, cases) => {
                let subject = self.word(subject)? as i64;
                cases.iter().find(|case| case.0 == subject).map_or(Ok(Flow::Next), |(_, body)| self.block(body))
            }
            Statement::Loop(body, site) => loop {
                match self.block(body)? {
                    Flow::Next | Flow::Continue => self.keep_going(*site)?,
                    Flow::Break => return Ok(Flow::Next),
                    returned => return Ok(returned),
                }
            },
            Statement::Break => Ok(Flow::Break),
            Statement::Continue => Ok(Flow::Continue),
            Statement::Return(value) => self.evaluate(value).map(Flow::Return),
            Statement::Evaluate(value) => self.evaluate(value).map(|_| Flow::Next),
            _ => self.perform(statement).map(|()| Flow::Next),
        }
    }

    /// The statements that do not affect control.
    #[inline(never)]
    fn perform(&mut self, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Assign(place, value) if place.path.is_empty() => {
                *self.root(place.root) = self.evaluate(value)?
            }
            Statement::Assign(place, value) => {
                let mut keys = self.evaluate_all(place.operands().chain([value]))?;
                let value = keys.pop().expect("the value comes last");
                self.change(place, keys, |old| *old = value)?;
            }
            Statement::Emit { output, element, value } => {
                let element = element.as_ref().map_or(Ok(0), |element| self.word(element))?;
                let value = self.evaluate(value)?;
                self.emit(*output, element as u32, value)?;
            }
            Statement::Observe(statistic, value) => {
                let word = self.word(value)?;
                let now = self.world().state.now;
                let observed = match &mut self.world().state.current().statistics[statistic.index()] {
                    Statistic::Counter(count) => {
                        count.checked_add(word as i64).map(|sum| *count = sum).ok_or(Reason::IntegerOverflow)
                    }
                    Statistic::Tally(tally) => tally.record(f64::from_bits(word)),
                    Statistic::Level(level) => level.set(now, f64::from_bits(word)),
                };
                observed.map_err(at(value.site))?;
            }
            Statement::Sample(tap, value) => {
                let value = f64::from_bits(self.word(value)?);
                let world = self.world();
                world.observer.sampled(world.state.now, world.state.current, *tap, value);
            }
            Statement::Log(text) => {
                let text = self.notation().plain(&self.evaluate(text)?);
                if let Some(world) = &mut self.world {
                    world.observer.logged(world.state.now, world.state.current, &text);
                }
            }
            Statement::Stop => self.world().state.is_stopping = true,
            Statement::Fault(code, text) => {
                let message = self.notation().plain(&self.evaluate(text)?);
                return Err(Box::new(Fault { code: *code, message, site: text.site }));
            }
            _ => unreachable!("`execute` handles control"),
        }
        Ok(())
    }

    fn word(&mut self, expr: &Expr) -> Outcome<Word> {
        Ok(self.evaluate(expr)?.word().expect("the operand is a scalar"))
    }

    fn words<const N: usize>(&mut self, operands: &[Expr]) -> Outcome<[Word; N]> {
        let mut words = [0; N];
        for (word, operand) in words.iter_mut().zip(operands) {
            *word = self.word(operand)?;
        }
        Ok(words)
    }

    fn record(&mut self, expr: &Expr) -> Outcome<Arc<Record>> {
        let Value::Record(record) = self.evaluate(expr)? else { unreachable!("the operand is a record") };
        Ok(record)
    }

    /// The earlier values wait on the stack, where they count toward the limit on memory.
    pub fn evaluate_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Outcome<Vec<Value>> {
        let first = self.push_all(exprs)?;
        Ok(self.memory.stack.drain(first..).collect())
    }

    /// Gives the place of the first value on the stack.
    fn push_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Outcome<usize> {
        let first = self.memory.stack.len();
        for expr in exprs {
            let value = self.evaluate(expr)?;
            self.memory.stack.push(value);
        }
        Ok(first)
    }

    pub fn evaluate(&mut self, expr: &Expr) -> Outcome<Value> {
        match &expr.kind {
            ExprKind::Literal(value) => Ok(value.clone()),
            ExprKind::Read(root) => Ok(self.root(*root).clone()),
            ExprKind::Call(function, arguments) => with_stack(|| self.call(*function, arguments, expr.site)),
            ExprKind::Scalar(op, operands) => {
                let operands = with_stack(|| self.words(operands))?;
                Ok(scalar(expr.ty, op.apply(operands, self.program.resolution).map_err(at(expr.site))?))
            }
            _ => with_stack(|| self.evaluate_rest(expr)),
        }
    }

    #[inline(never)]
    fn evaluate_rest(&mut self, expr: &Expr) -> Outcome<Value> {
        let types = &self.program.types;
        Ok(match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Read(_) | ExprKind::Call(..) | ExprKind::Scalar(..) => {
                unreachable!("`evaluate` handles the most common kinds")
            }
            ExprKind::Empty => self.made(zero(types, expr.ty)),
            ExprKind::Constant(constant) => self.constant(*constant, expr.site)?,
            ExprKind::Now => Value::Time(self.world().state.now),
            ExprKind::StepsLeft => Value::Int(self.world().state.steps_left()),
            ExprKind::Deadline(delay) => {
                let delay = self.word(delay)? as i64;
                let deadline =
                    self.program.resolution.deadline(self.world().state.now, delay).map_err(at(expr.site))?;
                if deadline == FAR {
                    self.world().state.current().far_deadline = expr.site;
                }
                Value::Time(deadline)
            }
            ExprKind::Compare(comparison, operands) => {
                let left = self.push_all(&operands[..])?;
                let truth = compare(*comparison, &self.memory.stack[left], &self.memory.stack[left + 1]);
                self.memory.stack.truncate(left);
                Value::Bool(truth)
            }
            ExprKind::If(operands) => {
                let branch = if self.word(&operands[0])? != 0 { 1 } else { 2 };
                self.evaluate(&operands[branch])?
            }
            ExprKind::Block(statements, value) => {
                self.block(statements)?;
                self.evaluate(value)?
            }
            ExprKind::Draw(distribution, arguments) => {
                let arguments = self.words(arguments)?;
                scalar(expr.ty, self.world().draw(*distribution, arguments).map_err(at(expr.site))?)
            }
            ExprKind::Foreign(target, operation, operand) => {
                let operand = self.evaluate(operand)?;
                let result = match &mut self.world {
                    Some(world) => world.go_native(*target, *operation, &operand),
                    None => Err(Reason::NativeBeforeTheRun(self.program.externs[target.index()].name.clone())),
                };
                let result = result.map_err(at(expr.site))?;
                let mut census = Census::default();
                census.add([&result]);
                self.memory.charged += census.bytes;
                result
            }
            ExprKind::List(elements) => {
                let elements = self.evaluate_all(elements)?;
                self.made(Value::list(elements))
            }
            ExprKind::Record(fields) => {
                let fields = self.evaluate_all(fields)?;
                self.made(Value::record(expr.ty, fields))
            }
            ExprKind::Field(record, field) => self.record(record)?.fields[*field as usize].clone(),
            ExprKind::Upcast(record) => self.evaluate(record)?,
            ExprKind::Downcast(record) => {
                let record = self.record(record)?;
                if !types.extends(record.ty, expr.ty) {
                    let found = types.name(record.ty);
                    let wanted = types.name(expr.ty);
                    return Err(at(expr.site)(Reason::WrongType { found, wanted }));
                }
                Value::Record(record)
            }
            ExprKind::Is(record, ty) => Value::Bool(types.extends(self.record(record)?.ty, *ty)),
            ExprKind::Query(query, operands) => {
                let operands = self.evaluate_all(operands)?;
                let answer = self.query(*query, &operands).map_err(at(expr.site))?;
                if matches!(query, Query::Keys | Query::Concatenate | Query::Text) { self.made(answer) } else { answer }
            }
            ExprKind::Mutate(mutation, place, operands) => self.mutate(*mutation, place, operands, expr.site)?,
        })
    }
}

fn scalar(ty: TypeId, word: Word) -> Value {
    Value::from_word(ty, word).expect("the result is a scalar")
}

/// What a local or a variable holds before it is written.
pub(super) fn zero(types: &Types, ty: TypeId) -> Value {
    match types.get(ty) {
        Type::Unit | Type::Record(_) => Value::Unit,
        Type::String => Value::string(""),
        Type::List(_) => Value::list([]),
        Type::Map(..) => Value::Map(Arc::default()),
        Type::Heap(_) => Value::Heap(Arc::default()),
        _ => scalar(ty, 0),
    }
}

fn compare(comparison: Comparison, left: &Value, right: &Value) -> bool {
    let order = || match (left, right) {
        (Value::Int(left), Value::Int(right)) | (Value::Time(left), Value::Time(right)) => Some(left.cmp(right)),
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
        (Value::String(left), Value::String(right)) => Some(left.cmp(right)),
        _ => unreachable!("only numbers, times and strings have an order"),
    };
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => order().is_some_and(Ordering::is_lt),
        Comparison::LessOrEqual => order().is_some_and(Ordering::is_le),
        Comparison::Greater => order().is_some_and(Ordering::is_gt),
        Comparison::GreaterOrEqual => order().is_some_and(Ordering::is_ge),
    }
}
