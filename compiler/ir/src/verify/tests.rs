//! Each test breaks the sample program in one way at a time.

use crate::Statement::{Assign, Break, Continue, Emit, Evaluate, If, Log, Loop, Observe, Return, Stop, Switch};
use crate::sample::*;
use crate::*;
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::{LabelId, TypeId};
use compsim_runtime::value::Value;

const MISSING: TypeId = TypeId(99);

#[track_caller]
fn refused(problem: &str, damage: impl FnOnce(&mut Sample)) {
    let mut sample = Sample::new();
    damage(&mut sample);
    let error = verify(&sample.program).expect_err(problem).to_string();
    assert!(error.contains(problem), "expected \"{problem}\" in \"{error}\"");
}

#[track_caller]
fn refused_in(function: FunctionId, problem: &str, statement: Statement) {
    refused(problem, |sample| sample.function(function).body.insert(0, statement));
}

#[track_caller]
fn refused_expr(problem: &str, kind: ExprKind, ty: TypeId) {
    refused_in(INTERNAL, problem, Evaluate(expr(kind, ty)));
}

fn truth() -> Expr {
    expr(ExprKind::Literal(Value::Bool(true)), TypeId::BOOL)
}

fn block(statement: Statement) -> Statement {
    Evaluate(expr(ExprKind::Block(vec![statement], Box::new(int(1))), TypeId::INT))
}

fn a_job() -> Expr {
    expr(ExprKind::Record(vec![int(1)]), Sample::new().job)
}

#[test]
fn the_sample_is_valid() {
    assert_eq!(verify(&Sample::new().program), Ok(()));
}

#[test]
fn an_error_names_the_function_and_the_invariant() {
    refused_in(SPARE, "invalid IR in function `spare`: a Break stands outside a Loop", Break);
}

#[test]
fn ids_are_in_range() {
    refused("type 99 does not exist", |sample| sample.function(SPARE).result = MISSING);
    refused("type 99 does not exist", |sample| sample.function(SPARE).locals.push(slot("x", MISSING)));
    refused("type 99 does not exist", |sample| sample.model().variables.push(slot("x", MISSING)));
    refused("type 99 does not exist", |sample| sample.model().inputs[0].payload = MISSING);
    refused("type 99 does not exist", |sample| sample.model().outputs[0].payload = MISSING);
    refused("type 99 does not exist", |sample| sample.program.types.define_record(sample.job, Some(MISSING), vec![]));
    refused("model 1 does not exist", |sample| sample.function(SPARE).model = Some(ModelId(1)));
    refused("function 99 does not exist", |sample| sample.model().confluent = FunctionId(99));
    refused("function 99 does not exist", |sample| sample.program.adapters.push(FunctionId(99)));
    refused("variable 99 does not exist", |sample| sample.model().settings.push(VariableId(99)));
    refused_expr("type 99 does not exist", ExprKind::Empty, MISSING);
    refused_expr("type 99 does not exist", ExprKind::Is(Box::new(a_job()), MISSING), TypeId::BOOL);
    refused_expr("label 1 does not exist", ExprKind::Literal(Value::Label(LabelId(1))), TypeId::LABEL);
    refused_expr("constant 1 does not exist", ExprKind::Constant(ConstantId(1)), TypeId::INT);
    refused_expr("function 99 does not exist", ExprKind::Call(FunctionId(99), vec![]), TypeId::INT);
    refused_expr("field 1 does not exist", ExprKind::Field(Box::new(a_job()), 1), TypeId::INT);
    refused_in(SPARE, "local 0 does not exist", Evaluate(local(0, TypeId::INT)));
    refused_in(START, "variable 99 does not exist", Assign(place(VariableId(99), []), int(1)));
    refused_in(START, "statistic 2 does not exist", Observe(StatisticId(2), int(1)));
    refused_in(OUTPUT, "output 1 does not exist", Emit { output: 1, element: None, value: a_job() });
}

#[test]
fn types_are_well_founded() {
    refused("does not come before it", |sample| sample.counts = sample.program.types.list(MISSING));
    refused("base is not a record", |sample| sample.program.types.define_record(sample.job, Some(TypeId::INT), vec![]));
    refused("type `Rush`: the fields of its base `Job` must come first", |sample| {
        sample.program.types.define_record(sample.rush, Some(sample.job), fields([("fee", TypeId::FLOAT)]));
    });
    refused("it extends itself", |sample| sample.program.types.define_record(sample.rush, Some(sample.rush), vec![]));
    refused("it contains itself directly", |sample| {
        let types = &mut sample.program.types;
        let [egg, hen] = ["Egg", "Hen"].map(|name| types.declare_record(name));
        types.define_record(egg, None, fields([("hen", hen)]));
        types.define_record(hen, None, fields([("egg", egg)]));
    });
}

#[test]
fn a_record_may_contain_itself_through_a_collection_or_a_base() {
    let Sample { mut program, job, .. } = Sample::new();
    let batch = program.types.declare_record("Batch");
    let batches = program.types.list(batch);
    program.types.define_record(batch, Some(job), fields([("id", TypeId::INT), ("first", job), ("rest", batches)]));
    assert_eq!(verify(&program), Ok(()));
}

#[test]
fn constants_and_adapters_are_pure_and_have_the_right_parameters() {
    refused("`start` must be pure", |sample| sample.program.constants[0].value = START);
    refused("constant `LIMIT`: `fee` has 1 parameters, not 0", |sample| sample.program.constants[0].value = FEE);
    refused("`send` must be pure", |sample| sample.program.adapters.push(SEND));
    refused("`spare` has 0 parameters, not 1", |sample| sample.program.adapters.push(SPARE));
    refused("more parameters than locals", |sample| sample.function(SPARE).parameters = 1);
}

#[test]
fn a_models_declarations_fit_together() {
    refused("`lanes` is a setting twice", |sample| sample.model().settings.push(LANES));
    refused("the length of `lane` is not a setting", |sample| sample.model().outputs[0].length = Some(PHASE));
    refused("the length of `lane` is `list<Job>`", |sample| sample.model().outputs[0].length = Some(WAITING));
    refused("`fees` counts drops", |sample| sample.model().statistics[0].counts_drops = true);
    refused("the variable of `Open` is `list<Job>`", |sample| sample.model().states[0].variable = WAITING);
}

#[test]
fn bags_have_their_shapes() {
    refused("also a setting or another input's bag", |sample| sample.model().inputs[1].bag = JOB_BAG);
    refused("also a setting or another input's bag", |sample| sample.model().settings.push(JOB_BAG));
    refused("wrong shape for the bag of `jobs`", |sample| sample.model().inputs[0].bag = PHASE);
    refused("wrong shape for the bag of `jobs`", |sample| sample.model().inputs[0].payload = TypeId::INT);
    refused("wrong shape for the bag of `jobs`", |sample| sample.model().inputs[0].is_array = true);
    refused("wrong shape for the bag of `calls`", |sample| sample.model().inputs[1].payload = TypeId::INT);
    refused("wrong shape for the bag of `calls`", |sample| {
        let types = &mut sample.program.types;
        let subtype = types.declare_record("More");
        let inherited = types.record(sample.tagged).unwrap().fields.clone();
        types.define_record(subtype, Some(sample.tagged), inherited);
    });
}

#[test]
fn entry_points_have_their_signatures() {
    refused("its start function `spare` does not belong to it", |sample| sample.model().start = SPARE);
    refused("its output function `send` has parameters", |sample| sample.model().output = SEND);
    refused("advance function `start` is `unit`, but must be `time`", |sample| sample.model().advance = START);
    refused("internal function `advance` is `time`, but must be `unit`", |sample| sample.model().internal = ADVANCE);
}

#[test]
fn only_output_emits_and_it_uses_no_bag() {
    let send = Evaluate(call(SEND, [a_job()], TypeId::UNIT));
    refused_in(ADVANCE, "function `send`: it emits, but `advance` can reach it", send);
    refused_in(SEND, "function `send`: it uses the bag of `jobs`", Evaluate(variable(JOB_BAG, Sample::new().jobs)));
    refused_in(OUTPUT, "it uses the bag of `calls`", Evaluate(mutate(Mutation::Clear, CALL_BAG, [], TypeId::UNIT)));
}

#[test]
fn statements_have_operands_of_the_right_types() {
    refused_in(START, "the assigned value is `float`, but must be `int`", Assign(place(PHASE, []), float(1.0)));
    refused_in(START, "the condition is `int`", If(int(1), vec![], vec![]));
    refused_in(START, "the subject of a Switch is `bool`", Switch(truth(), vec![]));
    refused_in(START, "the returned value is `int`, but must be `unit`", Return(int(1)));
    refused_in(START, "the observed value is `int`, but must be `float`", Observe(StatisticId(0), int(1)));
    refused_in(START, "the observed value is `float`, but must be `int`", Observe(StatisticId(1), float(1.0)));
    refused_in(START, "the logged value is `int`", Log(int(1)));
    refused_in(START, "the message is `int`", Statement::Fault(FaultCode::Overflow, int(1)));
    refused_in(OUTPUT, "must have an element", Emit { output: 0, element: None, value: a_job() });
    refused_in(OUTPUT, "the element is `bool`", Emit { output: 0, element: Some(truth()), value: a_job() });
    refused_in(OUTPUT, "the emitted value is `int`", Emit { output: 0, element: Some(int(1)), value: int(1) });
}

#[test]
fn a_path_suits_its_place() {
    let assign = |id, projection| Assign(place(id, [projection]), int(1));
    refused_in(START, "`int` is not a record", assign(PHASE, Projection::Field(0)));
    refused_in(START, "`map<string, int>` is not a list", assign(SEEN, Projection::Index(int(1))));
    refused_in(START, "`list<Job>` is not a map", assign(WAITING, Projection::Key(int(1))));
    refused_in(START, "the index is `bool`", assign(WAITING, Projection::Index(truth())));
    refused_in(START, "the key is `int`", assign(SEEN, Projection::Key(int(1))));
}

#[test]
fn expressions_have_operands_and_results_of_the_right_types() {
    let Sample { job, rush, tagged, jobs, .. } = Sample::new();
    let pair = |left, right| Box::new([left, right]);
    refused_expr("the type of a Literal is `time`, but must be `int`", ExprKind::Literal(Value::Int(1)), TypeId::TIME);
    refused_expr("a Literal holds a collection", ExprKind::Literal(Value::list([])), jobs);
    refused_expr("`string` has no Empty", ExprKind::Empty, TypeId::STRING);
    refused_expr("the type of a Constant", ExprKind::Constant(ConstantId(0)), TypeId::FLOAT);
    refused_expr("the type of a Read", ExprKind::Read(Root::Variable(PHASE)), TypeId::FLOAT);
    refused_expr("the type of Now", ExprKind::Now, TypeId::INT);
    refused_expr("the delay is `int`", ExprKind::Deadline(Box::new(int(1))), TypeId::TIME);
    refused_expr("AddInt takes (int, int), not (int)", ExprKind::Scalar(ScalarOp::AddInt, vec![int(1)]), TypeId::INT);
    refused_expr("the right side", ExprKind::Compare(Comparison::Equal, pair(int(1), float(1.0))), TypeId::BOOL);
    refused_expr("`bool` has no order", ExprKind::Compare(Comparison::Less, pair(truth(), truth())), TypeId::BOOL);
    refused_expr("If takes (bool, int, int)", ExprKind::If(Box::new([truth(), int(1), time(1)])), TypeId::INT);
    refused_expr("the type of a Block", ExprKind::Block(vec![], Box::new(int(1))), TypeId::UNIT);
    refused_expr("`fee` takes (Job), not ()", ExprKind::Call(FEE, vec![]), TypeId::FLOAT);
    refused_expr("the type of a Call", ExprKind::Call(SPARE, vec![]), TypeId::INT);
    refused_expr("poisson takes (float)", ExprKind::Draw(Distribution::Poisson, vec![int(1)]), TypeId::INT);
    refused_expr("`Job` is not a list", ExprKind::List(vec![]), job);
    refused_expr("an element of a List is `int`", ExprKind::List(vec![int(1)]), jobs);
    refused_expr("`Rush` takes (int, float), not (int)", ExprKind::Record(vec![int(1)]), rush);
    refused_expr("the type of a Field", ExprKind::Field(Box::new(a_job()), 0), TypeId::FLOAT);
    refused_expr("`Job` does not extend `Rush`", ExprKind::Upcast(Box::new(a_job())), rush);
    refused_expr("`Tagged` does not extend `Job`", ExprKind::Downcast(Box::new(a_job())), tagged);
    refused_expr("`Tagged` does not extend `Job`", ExprKind::Is(Box::new(a_job()), tagged), TypeId::BOOL);
}

#[test]
fn queries_and_mutations_suit_their_collections() {
    let Sample { jobs, counts, .. } = Sample::new();
    let refused_value = |problem, value| refused_in(START, problem, Evaluate(value));
    let seen = || variable(SEEN, counts);
    refused_value("Length cannot take (int)", query(Query::Length, [int(1)], TypeId::INT));
    refused_value("Lookup cannot take (map<string, int>, int)", query(Query::Lookup, [seen(), int(1)], TypeId::INT));
    refused_value("Keys cannot take", query(Query::Keys, [seen()], jobs));
    refused_value("the type of a Query", query(Query::Contains, [seen(), string("a")], TypeId::INT));
    let unit = TypeId::UNIT;
    refused_value("PushBack on `list<Job>` cannot take (int)", mutate(Mutation::PushBack, WAITING, [int(1)], unit));
    refused_value("Insert on `map<string, int>`", mutate(Mutation::Insert, SEEN, [int(1), int(1)], unit));
    refused_value("PopFirst on `list<Job>`", mutate(Mutation::PopFirst, WAITING, [], unit));
    refused_value("SortByFirstField on `list<Job>`", mutate(Mutation::SortByFirstField, WAITING, [], unit));
    refused_value("the type of a Mutate", mutate(Mutation::PopBack, WAITING, [], unit));
}

#[test]
fn cases_are_distinct_and_not_negative() {
    refused_in(SPARE, "case -1 is negative", Switch(int(1), vec![(-1, vec![])]));
    refused_in(SPARE, "case 1 appears twice", Switch(int(1), vec![(1, vec![]), (1, vec![])]));
}

#[test]
fn jumps_stay_in_their_loops_and_blocks() {
    refused_in(SPARE, "a Continue stands outside a Loop", Continue);
    refused_in(SPARE, "a Break leaves a Block", Loop(vec![block(Break)], Site(0)));
    refused_in(LIMIT, "a Return leaves a Block", block(Loop(vec![Return(int(1))], Site(0))));
}

#[test]
fn every_path_gives_a_result() {
    let is_valid = |body: Vec<Statement>| {
        let mut sample = Sample::new();
        sample.function(LIMIT).body = body;
        verify(&sample.program).inspect_err(|error| assert!(error.problem.contains("reaches the end"))).is_ok()
    };
    let repeat = |body| Loop(body, Site(0));
    assert!(!is_valid(vec![If(truth(), vec![Return(int(1))], vec![])]));
    assert!(!is_valid(vec![Switch(int(0), vec![(0, vec![Return(int(1))])])]));
    assert!(!is_valid(vec![repeat(vec![If(truth(), vec![Break], vec![]), repeat(vec![]), Return(int(1))])]));
    assert!(is_valid(vec![repeat(vec![repeat(vec![Break]), block(repeat(vec![Break])), Continue])]));
    assert!(is_valid(vec![Statement::Fault(FaultCode::Unchecked, string("")), Evaluate(int(1))]));
}

#[test]
fn a_pure_function_does_not_touch_the_run() {
    let values = [
        variable(PHASE, TypeId::INT),
        expr(ExprKind::Now, TypeId::TIME),
        expr(ExprKind::StepsLeft, TypeId::INT),
        expr(ExprKind::Deadline(Box::new(time(1))), TypeId::TIME),
        expr(ExprKind::Draw(Distribution::Poisson, vec![float(1.0)]), TypeId::INT),
    ];
    let statements = [Stop, Observe(StatisticId(1), int(1)), Emit { output: 0, element: None, value: a_job() }];
    for statement in values.map(Evaluate).into_iter().chain(statements) {
        refused_in(SPARE, "needs a model", statement);
    }
    refused_in(SPARE, "it calls `start`, but does not belong", Evaluate(call(START, [], TypeId::UNIT)));
}

#[test]
fn settings_are_never_written() {
    refused_in(START, "the setting `lanes` is written", Assign(place(LANES, []), int(1)));
    refused("the setting `seen` is written", |sample| sample.model().settings.push(SEEN));
}

#[test]
fn a_record_that_is_read_is_assigned() {
    refused_in(EXTERNAL, "`job` is read, but never assigned", Evaluate(local(1, Sample::new().rush)));
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let Sample { mut program, .. } = Sample::new();
    let mut next = SEND;
    let mut arguments = vec![a_job()];
    for _ in 0..100_000 {
        let body = vec![Evaluate(call(next, std::mem::take(&mut arguments), TypeId::UNIT))];
        next = FunctionId::new(program.functions.len());
        program.functions.push(Function { model: Some(ModelId(0)), body, ..Function::default() });
    }
    program.models[0].start = next;
    assert_eq!(verify(&program).unwrap_err().problem, "it emits, but `start` can reach it");
}
