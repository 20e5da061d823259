//! Short ways to write IR by hand. Every expression gets a site of its own, so that a misplaced fault shows.

use compsim_ir::*;
use compsim_runtime::fault::Site;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use std::sync::atomic::{AtomicU32, Ordering};

pub const UNIT: TypeId = TypeId::UNIT;
pub const BOOL: TypeId = TypeId::BOOL;
pub const INT: TypeId = TypeId::INT;
pub const FLOAT: TypeId = TypeId::FLOAT;
pub const TIME: TypeId = TypeId::TIME;
pub const STRING: TypeId = TypeId::STRING;

fn site() -> Site {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    Site(NEXT.fetch_add(1, Ordering::Relaxed))
}

pub fn expr(kind: ExprKind, ty: TypeId) -> Expr {
    Expr { kind, ty, site: site() }
}

pub fn int(number: i64) -> Expr {
    expr(ExprKind::Literal(Value::Int(number)), INT)
}

pub fn float(number: f64) -> Expr {
    expr(ExprKind::Literal(Value::Float(number)), FLOAT)
}

pub fn time(ticks: i64) -> Expr {
    expr(ExprKind::Literal(Value::Time(ticks)), TIME)
}

pub fn truth(truth: bool) -> Expr {
    expr(ExprKind::Literal(Value::Bool(truth)), BOOL)
}

pub fn string(text: &str) -> Expr {
    expr(ExprKind::Literal(Value::string(text)), STRING)
}

pub fn now() -> Expr {
    expr(ExprKind::Now, TIME)
}

pub fn deadline(delay: Expr) -> Expr {
    expr(ExprKind::Deadline(Box::new(delay)), TIME)
}

pub fn scalar(op: ScalarOp, operands: impl Into<Vec<Expr>>) -> Expr {
    expr(ExprKind::Scalar(op, operands.into()), op.signature().1)
}

pub fn plus(left: Expr, right: Expr) -> Expr {
    scalar(ScalarOp::AddInt, [left, right])
}

pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    expr(ExprKind::Compare(comparison, Box::new([left, right])), BOOL)
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    compare(Comparison::Equal, left, right)
}

pub fn less(left: Expr, right: Expr) -> Expr {
    compare(Comparison::Less, left, right)
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty;
    expr(ExprKind::If(Box::new([condition, then, otherwise])), ty)
}

pub fn block(statements: impl Into<Vec<Statement>>, value: Expr) -> Expr {
    let ty = value.ty;
    expr(ExprKind::Block(statements.into(), Box::new(value)), ty)
}

pub fn call(function: FunctionId, arguments: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
    expr(ExprKind::Call(function, arguments.into()), ty)
}

pub fn list(ty: TypeId, elements: impl Into<Vec<Expr>>) -> Expr {
    expr(ExprKind::List(elements.into()), ty)
}

pub fn record(ty: TypeId, fields: impl Into<Vec<Expr>>) -> Expr {
    expr(ExprKind::Record(fields.into()), ty)
}

pub fn field(record: Expr, index: u32, ty: TypeId) -> Expr {
    expr(ExprKind::Field(Box::new(record), index), ty)
}

pub fn query(query: Query, operands: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
    expr(ExprKind::Query(query, operands.into()), ty)
}

pub fn length(collection: Expr) -> Expr {
    query(Query::Length, [collection], INT)
}

/// A string that is not a constant, so that a lost or doubled reference to it shows.
pub fn text(value: Expr) -> Expr {
    query(Query::Concatenate, [string("·"), query(Query::Text, [value], STRING)], STRING)
}

pub fn log(value: Expr) -> Statement {
    Statement::Log(query(Query::Text, [value], STRING))
}

pub fn when(condition: Expr, then: impl Into<Vec<Statement>>) -> Statement {
    Statement::If(condition, then.into(), Vec::new())
}

pub fn forever(body: impl Into<Vec<Statement>>) -> Statement {
    Statement::Loop(body.into(), site())
}

/// Counts from 1 to `last`.
pub fn count(counter: Name, last: Expr, body: impl IntoIterator<Item = Statement>) -> Statement {
    let step = [counter.set(plus(counter.get(), int(1))), when(less(last, counter.get()), [Statement::Break])];
    when(truth(true), [counter.set(int(0)), forever(step.into_iter().chain(body).collect::<Vec<_>>())])
}

pub fn emit(output: u32, element: Option<Expr>, value: Expr) -> Statement {
    Statement::Emit { output, element, value }
}

/// A local or a variable.
#[derive(Clone, Copy)]
pub struct Name(pub Root, pub TypeId);

impl Name {
    pub fn get(self) -> Expr {
        expr(ExprKind::Read(self.0), self.1)
    }

    pub fn at(self, path: impl Into<Vec<Projection>>) -> Place {
        Place { root: self.0, path: path.into() }
    }

    pub fn set(self, value: Expr) -> Statement {
        Statement::Assign(self.at([]), value)
    }

    pub fn take(self, mutation: Mutation, operands: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
        expr(ExprKind::Mutate(mutation, self.at([]), operands.into()), ty)
    }

    pub fn change(self, mutation: Mutation, operands: impl Into<Vec<Expr>>) -> Statement {
        Statement::Evaluate(self.take(mutation, operands, UNIT))
    }

    fn variable(self) -> VariableId {
        let Root::Variable(id) = self.0 else { panic!("not a variable") };
        id
    }
}

pub fn declare_record(program: &mut Program, name: &str, base: Option<TypeId>, fields: &[TypeId]) -> TypeId {
    let id = program.types.declare_record(name);
    let fields = fields.iter().enumerate().map(|(index, &ty)| (format!("f{index}"), ty));
    program.types.define_record(id, base, fields.collect());
    id
}

/// Adds a function. Its body is given its own id and its locals, of which the parameters come first.
pub fn function<const LOCALS: usize>(
    program: &mut Program,
    model: Option<ModelId>,
    (parameters, locals, result): (usize, [TypeId; LOCALS], TypeId),
    body: impl FnOnce(FunctionId, [Name; LOCALS]) -> Vec<Statement>,
) -> FunctionId {
    let id = FunctionId::new(program.functions.len());
    let body = body(id, std::array::from_fn(|index| Name(Root::Local(LocalId::new(index)), locals[index])));
    let locals = locals.map(|ty| Slot { name: "local".to_owned(), ty }).into();
    program.functions.push(Function { name: format!("function{}", id.0), model, parameters, locals, result, body });
    id
}

/// A model that is being added to a program.
pub struct Draft<'a> {
    pub program: &'a mut Program,
    pub model: Model,
    pub id: ModelId,
}

/// The functions of a model. It is passive by default, and its confluent transition calls the other two.
#[derive(Default)]
pub struct Behaviour {
    pub start: Vec<Statement>,
    pub output: Vec<Statement>,
    pub internal: Vec<Statement>,
    pub external: Vec<Statement>,
    pub confluent: Option<Vec<Statement>>,
    pub advance: Option<Expr>,
}

impl<'a> Draft<'a> {
    pub fn new(program: &'a mut Program) -> Draft<'a> {
        let id = ModelId::new(program.models.len());
        Draft { program, model: Model { name: id.to_string(), site: site(), ..Model::default() }, id }
    }

    pub fn variable(&mut self, ty: TypeId) -> Name {
        self.model.variables.push(Slot { name: "variable".to_owned(), ty });
        Name(Root::Variable(VariableId::new(self.model.variables.len() - 1)), ty)
    }

    pub fn setting(&mut self, ty: TypeId) -> Name {
        let setting = self.variable(ty);
        self.model.settings.push(setting.variable());
        setting
    }

    /// Gives the bag.
    pub fn input(&mut self, payload: TypeId, is_array: bool) -> Name {
        let element = if is_array { declare_record(self.program, "Indexed", None, &[INT, payload]) } else { payload };
        let ty = self.program.types.list(element);
        let bag = self.variable(ty);
        self.model.inputs.push(Input { name: "input".to_owned(), payload, is_array, bag: bag.variable() });
        bag
    }

    pub fn output(&mut self, payload: TypeId, length: Option<Name>) {
        self.model.outputs.push(Output {
            name: "output".to_owned(),
            payload,
            length: length.map(Name::variable),
            agenda: None,
        });
    }

    pub fn statistic(&mut self, kind: StatisticKind) -> StatisticId {
        self.model.statistics.push(StatisticSlot { name: "statistic".to_owned(), kind, counts_drops: false });
        StatisticId::new(self.model.statistics.len() - 1)
    }

    pub fn state(&mut self, variable: Name, value: i64) {
        self.model.states.push(State { name: "state".to_owned(), variable: variable.variable(), value });
    }

    pub fn finish(self, behaviour: Behaviour) -> ModelId {
        let Draft { program, model, id } = self;
        let mut add = |result, body| function(program, Some(id), (0, [], result), |_, []| body);
        let Behaviour { start, output, internal, external, confluent, advance } = behaviour;
        let [start, output, internal, external] = [start, output, internal, external].map(|body| add(UNIT, body));
        let both = || [internal, external].map(|function| Statement::Evaluate(call(function, [], UNIT))).into();
        let confluent = add(UNIT, confluent.unwrap_or_else(both));
        let advance = add(TIME, vec![Statement::Return(advance.unwrap_or_else(|| time(i64::MAX)))]);
        program.models.push(Model { start, output, internal, external, confluent, advance, ..model });
        id
    }
}
