//! A valid program for the tests of the text form and the verifier, and short ways to write code.

use crate::*;
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::INFINITY;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

pub const LANES: VariableId = VariableId(0);
pub const JOB_BAG: VariableId = VariableId(1);
pub const CALL_BAG: VariableId = VariableId(2);
pub const WAITING: VariableId = VariableId(3);
pub const SEEN: VariableId = VariableId(4);
pub const PHASE: VariableId = VariableId(5);

pub const START: FunctionId = FunctionId(0);
pub const OUTPUT: FunctionId = FunctionId(1);
pub const INTERNAL: FunctionId = FunctionId(2);
pub const EXTERNAL: FunctionId = FunctionId(3);
pub const ADVANCE: FunctionId = FunctionId(4);
pub const SEND: FunctionId = FunctionId(5);
pub const LIMIT: FunctionId = FunctionId(6);
pub const FEE: FunctionId = FunctionId(7);
/// A pure function that nothing calls.
pub const SPARE: FunctionId = FunctionId(8);

pub fn expr(kind: ExprKind, ty: TypeId) -> Expr {
    Expr { kind, ty, site: Site(7) }
}

pub fn int(number: i64) -> Expr {
    expr(ExprKind::Literal(Value::Int(number)), TypeId::INT)
}

pub fn float(number: f64) -> Expr {
    expr(ExprKind::Literal(Value::Float(number)), TypeId::FLOAT)
}

pub fn time(ticks: i64) -> Expr {
    expr(ExprKind::Literal(Value::Time(ticks)), TypeId::TIME)
}

pub fn string(text: &str) -> Expr {
    expr(ExprKind::Literal(Value::string(text)), TypeId::STRING)
}

pub fn local(index: u32, ty: TypeId) -> Expr {
    expr(ExprKind::Read(Root::Local(LocalId(index))), ty)
}

pub fn variable(id: VariableId, ty: TypeId) -> Expr {
    expr(ExprKind::Read(Root::Variable(id)), ty)
}

pub fn place(id: VariableId, path: impl Into<Vec<Projection>>) -> Place {
    Place { root: Root::Variable(id), path: path.into() }
}

pub fn call(function: FunctionId, arguments: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
    expr(ExprKind::Call(function, arguments.into()), ty)
}

pub fn scalar(op: ScalarOp, operands: impl Into<Vec<Expr>>) -> Expr {
    expr(ExprKind::Scalar(op, operands.into()), op.signature().1)
}

pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    expr(ExprKind::Compare(comparison, Box::new([left, right])), TypeId::BOOL)
}

pub fn query(query: Query, operands: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
    expr(ExprKind::Query(query, operands.into()), ty)
}

pub fn mutate(mutation: Mutation, id: VariableId, operands: impl Into<Vec<Expr>>, ty: TypeId) -> Expr {
    expr(ExprKind::Mutate(mutation, place(id, []), operands.into()), ty)
}

pub fn slot(name: &str, ty: TypeId) -> Slot {
    Slot { name: name.to_owned(), ty }
}

pub fn fields<const N: usize>(fields: [(&str, TypeId); N]) -> Vec<(String, TypeId)> {
    fields.map(|(name, ty)| (name.to_owned(), ty)).into()
}

/// A desk that queues jobs and sends them down its lanes.
pub struct Sample {
    pub program: Program,
    pub job: TypeId,
    pub rush: TypeId,
    /// The entries of the bag of an input array.
    pub tagged: TypeId,
    pub jobs: TypeId,
    pub counts: TypeId,
}

impl Sample {
    pub fn new() -> Sample {
        let mut program = Program::default();
        let types = &mut program.types;
        let [job, rush, tagged] = ["Job", "Rush", "Tagged"].map(|name| types.declare_record(name));
        types.define_record(job, None, fields([("id", TypeId::INT)]));
        types.define_record(rush, Some(job), fields([("id", TypeId::INT), ("fee", TypeId::FLOAT)]));
        types.define_record(tagged, None, fields([("element", TypeId::INT), ("payload", TypeId::LABEL)]));
        let jobs = types.list(job);
        let counts = types.map(TypeId::STRING, TypeId::INT);
        program.constants.push(Constant { name: "LIMIT".to_owned(), value: LIMIT });
        program.adapters.push(FEE);
        let mut sample = Sample { program, job, rush, tagged, jobs, counts };
        sample.add_model();
        sample.add_model_functions();
        sample.add_pure_functions();
        sample
    }

    pub fn function(&mut self, id: FunctionId) -> &mut Function {
        &mut self.program.functions[id.index()]
    }

    pub fn model(&mut self) -> &mut Model {
        &mut self.program.models[0]
    }

    fn add_model(&mut self) {
        let input = |name: &str, payload, is_array, bag| Input { name: name.to_owned(), payload, is_array, bag };
        let statistic = |name: &str, kind, counts_drops| StatisticSlot { name: name.to_owned(), kind, counts_drops };
        let variables = vec![
            slot("lanes", TypeId::INT),
            slot("jobs", self.jobs),
            slot("calls", self.program.types.list(self.tagged)),
            slot("waiting", self.jobs),
            slot("seen", self.counts),
            slot("phase", TypeId::INT),
        ];
        self.program.models.push(Model {
            name: "Desk".to_owned(),
            site: Site(1),
            variables,
            settings: vec![LANES],
            inputs: vec![input("jobs", self.job, false, JOB_BAG), input("calls", TypeId::LABEL, true, CALL_BAG)],
            outputs: vec![Output { name: "lane".to_owned(), payload: self.job, length: Some(LANES), agenda: None }],
            statistics: vec![
                statistic("fees", StatisticKind::Tally, false),
                statistic("calls", StatisticKind::Counter, true),
            ],
            states: vec![State { name: "Open".to_owned(), variable: PHASE, value: 1 }],
            start: START,
            output: OUTPUT,
            internal: INTERNAL,
            external: EXTERNAL,
            confluent: EXTERNAL,
            advance: ADVANCE,
        });
    }

    fn add_model_functions(&mut self) {
        use Statement::*;
        let is_empty = |id| compare(Comparison::Equal, variable(id, self.jobs), expr(ExprKind::Empty, self.jobs));
        let rush = expr(ExprKind::Record(vec![int(1), float(2.0)]), self.rush);
        let first_jobs = expr(ExprKind::List(vec![expr(ExprKind::Upcast(Box::new(rush)), self.job)]), self.jobs);
        let start = vec![
            Assign(place(WAITING, []), first_jobs),
            Assign(place(WAITING, [Projection::Index(int(1)), Projection::Field(0)]), int(5)),
            Evaluate(mutate(Mutation::Insert, SEEN, [string("a"), int(0)], TypeId::UNIT)),
            Assign(place(SEEN, [Projection::Key(string("a"))]), expr(ExprKind::Constant(ConstantId(0)), TypeId::INT)),
        ];
        let output = vec![Evaluate(call(SEND, [mutate(Mutation::PopFront, WAITING, [], self.job)], TypeId::UNIT))];
        let steps = query(Query::Text, [expr(ExprKind::StepsLeft, TypeId::INT)], TypeId::STRING);
        let note = Log(query(Query::Concatenate, [string("left: "), steps], TypeId::STRING));
        let internal = vec![Switch(variable(PHASE, TypeId::INT), vec![(0, vec![note]), (2, vec![Stop])])];
        let next_job = Place { root: Root::Local(LocalId(0)), path: vec![] };
        let turn = vec![
            If(is_empty(JOB_BAG), vec![Break], vec![]),
            Assign(next_job, mutate(Mutation::PopFront, JOB_BAG, [], self.job)),
            Observe(StatisticId(0), call(FEE, [local(0, self.job)], TypeId::FLOAT)),
            Evaluate(mutate(Mutation::PushBack, WAITING, [local(0, self.job)], TypeId::UNIT)),
        ];
        let external = vec![Loop(turn, Site(2)), Evaluate(mutate(Mutation::Clear, CALL_BAG, [], TypeId::UNIT))];
        let deadline = expr(ExprKind::Deadline(Box::new(time(1_500_000_000))), TypeId::TIME);
        let next = expr(ExprKind::If(Box::new([is_empty(WAITING), time(INFINITY), deadline])), TypeId::TIME);
        let lanes = vec![int(1), variable(LANES, TypeId::INT)];
        let element = Some(expr(ExprKind::Draw(Distribution::UniformInt, lanes), TypeId::INT));
        let send = vec![Emit { output: 0, element, value: local(0, self.job) }];
        let function =
            |name: &str, body| Function { name: name.to_owned(), model: Some(ModelId(0)), body, ..Function::default() };
        self.program.functions = vec![
            function("start", start),
            function("output", output),
            function("internal", internal),
            Function { locals: vec![slot("job", self.job), slot("job", self.rush)], ..function("external", external) },
            Function { result: TypeId::TIME, ..function("advance", vec![Return(next)]) },
            Function { parameters: 1, locals: vec![slot("job", self.job)], ..function("send", send) },
        ];
    }

    fn add_pure_functions(&mut self) {
        use Statement::*;
        let label = expr(ExprKind::Literal(Value::Label(self.program.types.label("go"))), TypeId::LABEL);
        let product = scalar(ScalarOp::MultiplyInt, [scalar(ScalarOp::AddInt, [int(1), int(2)]), int(3)]);
        let limit = vec![Return(expr(ExprKind::Block(vec![Evaluate(label)], Box::new(product)), TypeId::INT))];
        let job = || Box::new(local(0, self.job));
        let rush = Box::new(expr(ExprKind::Downcast(job()), self.rush));
        let id = || expr(ExprKind::Field(job(), 0), TypeId::INT);
        let usual = If(
            compare(Comparison::Greater, id(), int(0)),
            vec![Return(scalar(ScalarOp::IntToFloat, [id()]))],
            vec![Fault(FaultCode::AssertionFailed, string("no id"))],
        );
        let rushed = Return(expr(ExprKind::Field(rush, 1), TypeId::FLOAT));
        let fee = vec![If(expr(ExprKind::Is(job(), self.rush), TypeId::BOOL), vec![rushed], vec![usual])];
        let function =
            |name: &str, result, body| Function { name: name.to_owned(), result, body, ..Function::default() };
        self.program.functions.extend([
            function("LIMIT", TypeId::INT, limit),
            Function { parameters: 1, locals: vec![slot("job", self.job)], ..function("fee", TypeId::FLOAT, fee) },
            function("spare", TypeId::UNIT, vec![]),
        ]);
    }
}
