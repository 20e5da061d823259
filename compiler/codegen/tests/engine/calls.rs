//! Calls and control flow: who owns what on each path, recursion, and interrupts.

use crate::builder::*;
use crate::harness::{Engines, run_script};
use compsim_ir::Mutation::{Clear, PushBack};
use compsim_ir::Statement::{Break, Continue, Evaluate, Return};
use compsim_ir::{Program, Query, Statement, Verified};
use compsim_runtime::fault::FaultCode;
use std::sync::Arc;
use std::sync::atomic::Ordering;

#[test]
fn arguments_and_results_are_owned_alike_inlined_or_not() {
    // Enough calls of a function keep it from being inlined.
    for repeats in [1, 30] {
        let run = run_script(|draft| {
            let texts = draft.program.types.list(STRING);
            let triple = declare_record(draft.program, "Triple", None, &[FLOAT, texts, STRING]);
            let held = draft.variable(texts);
            let signature = (3, [texts, texts, INT, STRING, INT], triple);
            let work = function(draft.program, Some(draft.id), signature, |_, [read, changed, way, note, turn]| {
                let result = || Return(record(triple, [float(0.5), changed.get(), note.get()]));
                let body = [
                    note.set(query(Query::Concatenate, [note.get(), text(read.get())], STRING)),
                    when(equal(turn.get(), int(1)), [Continue]),
                    changed.change(PushBack, [text(turn.get())]),
                    Statement::Switch(way.get(), vec![(0, vec![Break]), (1, vec![]), (7, vec![result()])]),
                ];
                vec![held.change(Clear, []), count(turn, int(3), body), result()]
            });
            let mut script = Vec::new();
            for way in [7, 0, 1, -1].into_iter().cycle().take(repeats) {
                let temporary = || list(texts, [text(int(way))]);
                script.extend([held.set(temporary()), log(call(work, [held.get(), held.get(), int(way)], triple))]);
                script.push(Evaluate(call(work, [temporary(), temporary(), int(way)], triple)));
            }
            script
        });
        assert_eq!(run.logs[0], r#"Triple(f0 = 0.5, f1 = ["·7", "·2"], f2 = "·[\"·7\"]·[\"·7\"]")"#);
    }
}

#[test]
fn conditions_skip_what_they_need_not_evaluate() {
    let run = run_script(|draft| {
        let is_small = function(draft.program, None, (1, [INT], BOOL), |_, [number]| {
            vec![log(number.get()), when(less(int(2), number.get()), [Return(truth(false))]), Return(truth(true))]
        });
        let turn = draft.variable(INT);
        let small = |number| call(is_small, [number], BOOL);
        let not = |condition| choose(condition, truth(false), truth(true));
        let condition = || choose(small(turn.get()), not(small(plus(turn.get(), int(1)))), truth(false));
        vec![count(turn, int(3), [when(condition(), [log(string("taken"))]), log(not(condition()))])]
    });
    assert_eq!(run.logs.join(" "), "1 2 1 2 true 2 3 taken 2 3 false 3 3 true");
}

#[test]
fn recursion_ends_at_the_same_depth() {
    let run = run_script(|draft| {
        let descend = function(draft.program, None, (2, [INT, STRING], INT), |itself, [depth, note]| {
            let deeper = call(itself, [plus(depth.get(), int(-1)), note.get()], INT);
            vec![when(equal(depth.get(), int(1)), [Return(length(note.get()))]), Return(plus(deeper, int(1)))]
        });
        [0, 0, 1].map(|excess| log(call(descend, [int(100_000 + excess), text(int(1))], INT))).into()
    });
    assert_eq!(run.logs, ["100001", "100001"]);
    assert!(run.fault_message().contains("nested more than"));
}

#[test]
fn a_long_chain_of_calls_compiles() {
    let run = run_script(|draft| {
        let mut last = function(draft.program, None, (0, [], INT), |_, []| vec![Return(int(0))]);
        for _ in 0..2000 {
            last = function(draft.program, None, (0, [], INT), |_, []| vec![Return(plus(call(last, [], INT), int(1)))]);
        }
        vec![log(call(last, [], INT))]
    });
    assert_eq!(run.logs, ["2000"]);
}

#[test]
fn a_stated_fault_has_its_code_and_message() {
    let run = run_script(|_| vec![Statement::Fault(FaultCode::AssertionFailed, text(int(4))), log(int(1))]);
    assert_eq!((run.fault_message(), run.logs.len()), ("·4", 0));
}

#[test]
fn another_thread_can_end_an_endless_loop() {
    let mut program = Program::default();
    let model = Draft::new(&mut program).finish(Behaviour { start: vec![forever([])], ..Behaviour::default() });
    let engines = Engines::new(&program);
    let run = std::thread::scope(|scope| {
        let run = scope.spawn(|| engines.run_alone(model, []));
        engines.control.abort.store(true, Ordering::Relaxed);
        run.join().unwrap()
    });
    assert!(run.fault_message().contains("interrupted"));
}

#[test]
fn the_text_names_each_routine_and_leaves_out_what_no_model_reaches() {
    let mut program = Program::default();
    let unused = function(&mut program, None, (0, [], UNIT), |itself, []| vec![Evaluate(call(itself, [], UNIT))]);
    let used = function(&mut program, None, (0, [], UNIT), |itself, []| vec![Evaluate(call(itself, [], UNIT))]);
    Draft::new(&mut program).finish(Behaviour { start: vec![Evaluate(call(used, [], UNIT))], ..Behaviour::default() });
    let program = Arc::new(Verified::new(program).unwrap());
    let text = compsim_codegen::clif(&program, &[]).unwrap();
    let has_heading = |name: &str| text.contains(&format!("; {name}\nfunction "));
    assert!(has_heading("transitions of model0") && has_heading(&program.functions[used.index()].name));
    assert!(!has_heading(&program.functions[unused.index()].name));
}
