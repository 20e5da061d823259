//! The usual benchmark models: their exact counts, and that a longer run allocates no more.

use crate::builder::*;
use crate::harness::{Engines, Wiring};
use compsim_ir::Mutation::{Clear, PopFirst, PopFront, PushBack, PushRanked};
use compsim_ir::{Expr, ExprKind, Program, Query, Statement};
use compsim_runtime::network::Network;
use compsim_runtime::random::Distribution;
use compsim_runtime::run::RunOptions;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::{Statistic, StatisticKind};
use compsim_runtime::time::INFINITY;
use compsim_runtime::value::Value;

const UNIT_OF_TIME: i64 = 1_000_000_000;

/// DEVStone's HI: chains of models that all get the first event and pass on every one.
pub fn devstone(width: usize, depth: usize) -> (Program, Network) {
    let mut program = Program::default();
    let mut draft = Draft::new(&mut program);
    let first = draft.setting(TIME);
    let left = draft.variable(TIME);
    let events = draft.variable(INT);
    let bag = draft.input(INT, false);
    draft.output(INT, None);
    let stone = draft.finish(Behaviour {
        start: vec![left.set(first.get())],
        output: vec![emit(0, None, events.get())],
        internal: vec![left.set(time(INFINITY))],
        external: vec![events.set(plus(events.get(), length(bag.get()))), left.set(time(0)), bag.change(Clear, [])],
        confluent: None,
        advance: Some(deadline(left.get())),
    });
    let mut wiring = Wiring::default();
    let seed = wiring.add(stone, [Value::Time(0)], 1);
    for position in [0].into_iter().chain((1..depth).flat_map(|_| 0..width - 1)) {
        let index = wiring.add(stone, [Value::Time(INFINITY)], 1);
        wiring.connect(seed, 0, index);
        if position > 0 {
            wiring.connect(index - 1, 0, index);
        }
    }
    (program, wiring.finish())
}

fn after_exponential(least: f64, mean: f64) -> Expr {
    let drawn = expr(ExprKind::Draw(Distribution::Exponential, vec![float(mean)]), FLOAT);
    deadline(scalar(ScalarOp::FloatToTime, [scalar(ScalarOp::AddFloat, [float(least), drawn])]))
}

/// Runs a statement for each event in a bag, and empties it.
fn for_each_event(draft: &mut Draft, bag: Name, handle: impl FnOnce(Expr) -> Vec<Statement>) -> Vec<Statement> {
    let payload = draft.program.types.element(bag.1).unwrap();
    let each = function(draft.program, Some(draft.id), (0, [INT], UNIT), |_, [index]| {
        vec![count(index, length(bag.get()), handle(query(Query::Index, [bag.get(), index.get()], payload)))]
    });
    vec![Statement::Evaluate(call(each, [], UNIT)), bag.change(Clear, [])]
}

pub fn phold(processes: usize) -> (Program, Network) {
    let mut program = Program::default();
    let entry = declare_record(&mut program, "Entry", None, &[INT, INT]);
    let agenda = program.types.heap(entry);
    let mut draft = Draft::new(&mut program);
    let lanes = draft.setting(INT);
    let agenda = draft.variable(agenda);
    let serial = draft.variable(INT);
    let bag = draft.input(INT, false);
    draft.output(INT, Some(lanes));
    let forward = |hops| {
        let lane = expr(ExprKind::Draw(Distribution::UniformInt, vec![int(1), int(4)]), INT);
        let entry = [after_exponential(0.1, 0.9), serial.get(), record(entry, [lane, hops])];
        vec![agenda.change(PushRanked, entry), serial.set(plus(serial.get(), int(1)))]
    };
    let next = || query(Query::FirstKey, [agenda.get()], TIME);
    let send = function(draft.program, Some(draft.id), (0, [entry], UNIT), |_, [due]| {
        vec![forever([
            due.set(agenda.take(PopFirst, [], entry)),
            emit(0, Some(field(due.get(), 0, INT)), field(due.get(), 1, INT)),
            when(less(now(), next()), [Statement::Break]),
        ])]
    });
    let external = for_each_event(&mut draft, bag, |hops| forward(plus(hops, int(1))));
    let output = vec![Statement::Evaluate(call(send, [], UNIT))];
    let process = draft.finish(Behaviour {
        start: forward(int(0)),
        output,
        external,
        advance: Some(next()),
        ..Behaviour::default()
    });
    let mut wiring = Wiring::default();
    for index in 0..processes {
        wiring.add(process, [Value::Int(4)], 4);
        for (lane, stride) in [7919, 104_729, 1_299_709, 15_485_863].into_iter().enumerate() {
            wiring.connect(index, lane as u32, (index * stride + lane + 1) % processes);
        }
    }
    (program, wiring.finish())
}

/// M/M/1 at a load of 0.8.
pub fn queue() -> (Program, Network) {
    let mut program = Program::default();
    let mut draft = Draft::new(&mut program);
    let next = draft.variable(TIME);
    draft.output(TIME, None);
    let wait = || vec![next.set(after_exponential(0.0, 1.25))];
    let output = vec![emit(0, None, now())];
    let source = draft.finish(Behaviour {
        start: wait(),
        output,
        internal: wait(),
        advance: Some(next.get()),
        ..Behaviour::default()
    });

    let mut draft = Draft::new(&mut program);
    let bag = draft.input(TIME, false);
    let next = draft.variable(TIME);
    let waiting = draft.variable(bag.1);
    draft.output(TIME, None);
    let is_idle = || equal(length(waiting.get()), int(0));
    let serve = || next.set(after_exponential(0.0, 1.0));
    let external =
        for_each_event(&mut draft, bag, |job| vec![when(is_idle(), [serve()]), waiting.change(PushBack, [job])]);
    let server = draft.finish(Behaviour {
        start: vec![next.set(time(INFINITY))],
        output: vec![emit(0, None, waiting.take(PopFront, [], TIME))],
        internal: vec![Statement::If(is_idle(), vec![next.set(time(INFINITY))], vec![serve()])],
        external,
        confluent: None,
        advance: Some(next.get()),
    });

    let mut draft = Draft::new(&mut program);
    let bag = draft.input(TIME, false);
    let sojourn = draft.statistic(StatisticKind::Tally);
    let external = for_each_event(&mut draft, bag, |born| {
        vec![Statement::Observe(
            sojourn,
            scalar(ScalarOp::TimeToFloat, [scalar(ScalarOp::SubtractTime, [now(), born])]),
        )]
    });
    let sink = draft.finish(Behaviour { external, ..Behaviour::default() });

    let mut wiring = Wiring::default();
    let [source, server, sink] =
        [(source, 1), (server, 1), (sink, 0)].map(|(model, slots)| wiring.add(model, [], slots));
    wiring.connect(source, 0, server);
    wiring.connect(server, 0, sink);
    (program, wiring.finish())
}

fn until(units: i64) -> RunOptions {
    RunOptions { until: units * UNIT_OF_TIME, ..RunOptions::default() }
}

#[test]
fn devstone_takes_every_transition() {
    let (program, network) = devstone(10, 10);
    let transitions = Engines::new(&program).run(&network, &RunOptions::default()).outcome.transitions;
    assert_eq!(transitions.external + transitions.confluent, 406);
}

#[test]
fn a_queue_has_the_textbook_sojourn() {
    let (program, network) = queue();
    let run = Engines::new(&program).run(&network, &until(30_000));
    let Some(Statistic::Tally(sojourn)) = run.outcome.statistics.iter().next() else {
        panic!("the sink has one tally")
    };
    assert!((sojourn.mean().unwrap() - 5.0).abs() < 0.75, "{sojourn:?}");
}

#[test]
#[cfg_attr(feature = "plain-heap", ignore = "every object is an allocation of its own")]
fn a_longer_run_allocates_no_more() {
    let (program, network) = phold(20);
    let engines = Engines::new(&program);
    let short = engines.run(&network, &until(500));
    let long = engines.run_compiled(&network, &until(20_000));
    assert!(long.outcome.transitions.total() > 30 * short.outcome.transitions.total());
    assert_eq!(long.allocations, short.allocations);
}
