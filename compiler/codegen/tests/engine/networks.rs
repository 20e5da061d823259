//! Steps, routing and the ways in which a run ends.

use crate::builder::*;
use crate::harness::{Engines, Wiring};
use compsim_ir::Mutation::Clear;
use compsim_ir::Statement::{Observe, Return};
use compsim_ir::{Expr, ExprKind, ModelId, Program, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::random::Distribution;
use compsim_runtime::run::{Ending, InputEvent, RunOptions};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::{FAR, INFINITY};
use compsim_runtime::value::Value;
use std::sync::atomic::Ordering;

fn between(low: i64, high: i64) -> Expr {
    expr(ExprKind::Draw(Distribution::UniformInt, vec![int(low), int(high)]), INT)
}

/// A model with an array and a plain port each way, that sends strings after delays that often tie or are zero.
fn chatterer(program: &mut Program, has_own_confluent: bool) -> ModelId {
    let mut draft = Draft::new(program);
    let lanes = draft.setting(INT);
    let next = draft.variable(TIME);
    let phase = draft.variable(INT);
    let bags = [draft.input(STRING, false), draft.input(STRING, true)];
    draft.output(STRING, Some(lanes));
    draft.output(STRING, None);
    (0..3).for_each(|value| draft.state(phase, value));
    let heard = draft.statistic(StatisticKind::Counter);
    let busy = draft.statistic(StatisticKind::Level);
    let plan = || {
        let delay = choose(
            equal(between(0, 7), int(0)),
            time(INFINITY),
            scalar(ScalarOp::MultiplyTimeByInt, [time(1), between(0, 6)]),
        );
        vec![
            next.set(deadline(delay)),
            phase.set(between(0, 3)),
            Observe(busy, scalar(ScalarOp::IntToFloat, [phase.get()])),
        ]
    };
    let listen =
        || bags.into_iter().flat_map(|bag| [log(bag.get()), Observe(heard, length(bag.get())), bag.change(Clear, [])]);
    draft.finish(Behaviour {
        start: plan(),
        output: vec![emit(0, Some(between(1, 2)), text(expr(ExprKind::StepsLeft, INT))), emit(1, None, text(now()))],
        internal: plan(),
        external: listen().chain([when(equal(between(0, 2), int(0)), plan())]).collect(),
        confluent: has_own_confluent.then(|| listen().chain(plan()).collect()),
        advance: Some(next.get()),
    })
}

#[test]
fn scattered_networks_agree() {
    let mut program = Program::default();
    let models = [chatterer(&mut program, false), chatterer(&mut program, true)];
    let measure = function(&mut program, None, (1, [STRING], INT), |_, [event]| vec![Return(length(event.get()))]);
    let show = function(&mut program, None, (1, [INT], STRING), |_, [event]| {
        vec![log(event.get()), Return(text(event.get()))]
    });
    program.adapters = vec![measure, show];
    let engines = Engines::new(&program);
    for count in [1, 2, 9, 70, 700] {
        let mut wiring = Wiring::default();
        for index in 0..count {
            wiring.add(models[index / 3 % 2], [Value::Int(2)], 3);
        }
        let outside = wiring.outside_slot();
        for index in 0..4 * count {
            let slot = if index % 13 == 0 { outside } else { wiring.slot(index * 31 % count, index as u32 % 3) };
            let input = if index % 5 == 0 { (1, 1 + index as u32 % 3) } else { (0, 0) };
            wiring.route(slot, index * index / 3 % count, input, if index % 7 == 0 { &program.adapters } else { &[] });
        }
        let inputs =
            [0, 0, 4, 29, 99].map(|time| InputEvent { time, slot: outside, ty: STRING, value: Value::string("in") });
        let options = RunOptions { until: 30, inputs: inputs.into(), ..RunOptions::default() };
        let run = engines.run(&wiring.finish(), &options);
        assert_eq!(run.outcome.ending, Ending::Until);
        assert!(run.outcome.transitions.total() >= count as u64);
    }
}

/// Instances that send their number of transitions to the next one after a delay, and first run a statement.
fn ring(program: &mut Program, delays: &[i64], on_internal: impl FnOnce(Name) -> Statement) -> Network {
    let mut draft = Draft::new(program);
    let delay = draft.setting(TIME);
    let turns = draft.variable(INT);
    let bag = draft.input(INT, false);
    draft.output(INT, None);
    let model = draft.finish(Behaviour {
        output: vec![emit(0, None, turns.get())],
        internal: vec![on_internal(turns), turns.set(plus(turns.get(), int(1)))],
        external: vec![bag.change(Clear, [])],
        advance: Some(deadline(delay.get())),
        ..Behaviour::default()
    });
    let mut wiring = Wiring::default();
    for (index, &delay) in delays.iter().enumerate() {
        wiring.add(model, [Value::Time(delay)], 1);
        wiring.connect(index, 0, (index + 1) % delays.len());
    }
    wiring.finish()
}

fn ending(delays: &[i64], options: &RunOptions, on_internal: impl FnOnce(Name) -> Statement) -> Ending {
    let mut program = Program::default();
    let network = ring(&mut program, delays, on_internal);
    Engines::new(&program).run(&network, options).outcome.ending
}

fn fault_code(ending: Ending) -> Option<FaultCode> {
    if let Ending::Fault(fault) = ending { Some(fault.fault.code) } else { None }
}

#[test]
fn runs_end_alike() {
    let options = RunOptions::default();
    let show = |turns: Name| log(turns.get());
    let at_third = |statement| move |turns: Name| when(equal(turns.get(), int(3)), [statement]);
    assert_eq!(ending(&[], &options, show), Ending::Quiet);
    assert_eq!(ending(&[INFINITY], &options, show), Ending::Quiet);
    assert_eq!(ending(&[FAR], &RunOptions { until: 9, ..options.clone() }, show), Ending::Until);
    assert_eq!(ending(&[2, 2, 3], &options, at_third(Statement::Stop)), Ending::Stop);
    let failing = at_third(Statement::Fault(FaultCode::InvariantViolated, string("")));
    assert_eq!(fault_code(ending(&[9, 2, 2], &options, failing)), Some(FaultCode::InvariantViolated));
    assert_eq!(fault_code(ending(&[1, -1], &options, show)), Some(FaultCode::NegativeDelay));
    assert_eq!(fault_code(ending(&[INFINITY, FAR / 3], &options, show)), Some(FaultCode::Overflow));
}

#[test]
fn a_loop_in_zero_time_names_its_models() {
    for max_steps in [0, 1, 2, 7, 2500] {
        let options = RunOptions { max_steps, ..RunOptions::default() };
        let Ending::Fault(fault) = ending(&[5, 0, 5, 0], &options, |_| log(expr(ExprKind::StepsLeft, INT))) else {
            panic!("the loop has no end")
        };
        assert_eq!(fault.involved, [InstanceId(1), InstanceId(3)]);
    }
}

#[test]
fn a_paused_run_takes_no_step() {
    let mut program = Program::default();
    let network = ring(&mut program, &[1], |turns| log(turns.get()));
    let engines = Engines::new(&program);
    engines.control.pause.store(true, Ordering::Relaxed);
    assert_eq!(engines.run(&network, &RunOptions::default()).outcome.ending, Ending::Interrupted);
}

#[test]
fn a_fault_in_an_adapter_belongs_to_the_sender_or_else_the_receiver() {
    let mut program = Program::default();
    ring(&mut program, &[], |turns| log(turns.get()));
    let endless =
        function(&mut program, None, (1, [INT], INT), |itself, [event]| vec![Return(call(itself, [event.get()], INT))]);
    program.adapters.push(endless);
    let mut wiring = Wiring::default();
    let [_, sender, receiver] = [INFINITY, 5, INFINITY].map(|delay| wiring.add(ModelId(0), [Value::Time(delay)], 1));
    let outside = wiring.outside_slot();
    for slot in [wiring.slot(sender, 0), outside] {
        wiring.route(slot, receiver, (0, 0), &[endless]);
    }
    let engines = Engines::new(&program);
    let network = wiring.finish();
    for (time, blamed) in [(9, sender), (1, receiver)] {
        let inputs = vec![InputEvent { time, slot: outside, ty: INT, value: Value::Int(1) }];
        let run = engines.run(&network, &RunOptions { inputs: inputs.into(), ..RunOptions::default() });
        assert!(matches!(run.outcome.ending, Ending::Fault(fault) if fault.instance.index() == blamed));
    }
}

#[test]
fn events_of_no_words_and_of_the_most_words_arrive() {
    for width in [0, 16] {
        let mut program = Program::default();
        let payload = declare_record(&mut program, "Payload", None, &vec![STRING; width]);
        let mut draft = Draft::new(&mut program);
        let turn = draft.variable(INT);
        let bags = [draft.input(payload, false), draft.input(payload, true)];
        draft.output(payload, None);
        let model = draft.finish(Behaviour {
            output: vec![count(turn, int(5), [emit(0, None, record(payload, vec![text(turn.get()); width]))])],
            external: bags
                .into_iter()
                .flat_map(|bag| [log(length(bag.get())), log(bag.get()), bag.change(Clear, [])])
                .collect(),
            advance: Some(deadline(time(1))),
            ..Behaviour::default()
        });
        let mut wiring = Wiring::default();
        wiring.add(model, [], 1);
        wiring.connect(0, 0, 0);
        wiring.route(0, 0, (1, 4), &[]);
        let run = Engines::new(&program).run(&wiring.finish(), &RunOptions { until: 2, ..RunOptions::default() });
        assert_eq!(run.logs.iter().step_by(2).collect::<Vec<_>>(), ["5"; 4]);
    }
}
