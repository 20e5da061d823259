//! Collections and records: their operations, their faults, and that no change shows through a copy.

use crate::builder::*;
use crate::harness::{Engines, Wiring, run_script};
use compsim_ir::Mutation::*;
use compsim_ir::Projection::{Field, Index, Key};
use compsim_ir::{Comparison, Constant, ConstantId, Expr, ExprKind, Program, Query, Statement};
use compsim_runtime::fault::MAX_LENGTH;
use compsim_runtime::random::Distribution;
use compsim_runtime::run::{Ending, RunOptions};
use compsim_runtime::statistics::{Statistic, StatisticKind};
use compsim_runtime::types::TypeId;

fn die(sides: i64) -> Expr {
    expr(ExprKind::Draw(Distribution::UniformInt, vec![int(0), int(sides - 1)]), INT)
}

/// Makes values of a type, from a small enough set that equal ones turn up.
type Maker = Box<dyn Fn() -> Expr>;
type ElementType = fn(&mut Draft) -> (TypeId, Maker);

/// One type of each representation: no words, plain, counted, flat, wide and polymorphic.
fn element_types() -> [ElementType; 7] {
    [
        |draft| {
            let ty = declare_record(draft.program, "Nothing", None, &[]);
            (ty, Box::new(move || record(ty, [])))
        },
        |_| (INT, Box::new(|| die(9))),
        |_| {
            (
                FLOAT,
                Box::new(|| {
                    choose(
                        equal(die(9), int(0)),
                        float(f64::NAN),
                        choose(less(die(2), int(1)), float(0.0), float(-0.0)),
                    )
                }),
            )
        },
        |_| (STRING, Box::new(|| text(die(9)))),
        |draft| {
            let texts = draft.program.types.list(STRING);
            let ty = declare_record(draft.program, "Flat", None, &[FLOAT, texts, INT]);
            (ty, Box::new(move || record(ty, [float(0.5), list(texts, [text(die(3))]), die(3)])))
        },
        |draft| {
            let ty = declare_record(draft.program, "Wide", None, &[STRING; 17]);
            (ty, Box::new(move || record(ty, (0..17).map(|index| text(die(1 + index / 15))).collect::<Vec<_>>())))
        },
        |draft| {
            let base = declare_record(draft.program, "Base", None, &[INT]);
            let leaf = declare_record(draft.program, "Leaf", Some(base), &[INT, STRING]);
            let upcast = move || expr(ExprKind::Upcast(Box::new(record(leaf, [die(2), text(die(2))]))), base);
            (base, Box::new(move || choose(less(die(2), int(1)), record(base, [die(2)]), upcast())))
        },
    ]
}

/// Runs random cases on a collection, in a local and in the state, and now and then takes a copy of it.
fn exercise(
    collection: fn(&mut Draft, TypeId) -> TypeId,
    cases: fn(&mut Draft, Name, TypeId, &Maker) -> Vec<Statement>,
) {
    for (element_type, is_local) in element_types().into_iter().flat_map(|ty| [(ty, false), (ty, true)]) {
        let run = run_script(|draft| {
            let (element, make) = element_type(draft);
            let ty = collection(draft, element);
            let variable = draft.variable(ty);
            let copy = draft.variable(ty);
            let turn = draft.variable(INT);
            let subject = if is_local { Name(compsim_ir::Root::Local(Default::default()), ty) } else { variable };
            let mut cases = cases(draft, subject, element, &make);
            cases.extend([copy.set(subject.get()), when(equal(die(6), int(0)), [subject.change(Clear, [])])]);
            let switch = Statement::Switch(
                die(cases.len() as i64),
                (0..).zip(cases.into_iter().map(|case| vec![case])).collect(),
            );
            let shown = [log(subject.get()), log(copy.get()), log(equal(subject.get(), copy.get()))];
            let body = vec![count(turn, int(300), [switch].into_iter().chain(shown))];
            vec![Statement::Evaluate(call(
                function(draft.program, Some(draft.id), (0, [ty], UNIT), |_, _| body),
                [],
                UNIT,
            ))]
        });
        assert!(run.logs.len() >= 900, "{:?}", run.outcome.ending);
    }
}

fn unless_short(collection: Name, least: i64, statement: Statement) -> Statement {
    when(less(int(least - 1), length(collection.get())), [statement])
}

#[test]
fn lists_agree() {
    exercise(
        |draft, element| draft.program.types.list(element),
        |_, xs, element, make| {
            let mut cases = vec![
                unless_short(xs, 1, log(xs.take(PopBack, [], element))),
                unless_short(xs, 1, Statement::Evaluate(xs.take(PopFront, [], element))),
                unless_short(xs, 4, log(xs.take(RemoveAt, [plus(die(4), int(1))], element))),
                unless_short(xs, 2, Statement::Assign(xs.at([Index(int(2))]), make())),
                unless_short(xs, 2, xs.change(PushBack, [query(Query::Index, [xs.get(), int(1)], element)])),
                // The list is read before the block empties it.
                unless_short(
                    xs,
                    9,
                    log(query(Query::Index, [xs.get(), block([xs.change(Clear, [])], int(9))], element)),
                ),
                log(query(Query::Index, [list(xs.1, [make(), make(), make()]), int(2)], element)),
            ];
            cases.extend([PushBack, PushBack, PushFront, PushFront].map(|push| xs.change(push, [make()])));
            cases
        },
    );
}

#[test]
fn maps_agree() {
    exercise(
        |draft, element| draft.program.types.map(element, element),
        |draft, map, element, make| {
            let keys = draft.program.types.list(element);
            let key = draft.variable(element);
            let found = [
                log(query(Query::Lookup, [map.get(), key.get()], element)),
                Statement::Assign(map.at([Key(key.get())]), make()),
            ];
            vec![
                map.change(Insert, [make(), make()]),
                map.change(Insert, [make(), make()]),
                map.change(Remove, [make()]),
                log(query(Query::Keys, [map.get()], keys)),
                when(block([key.set(make())], query(Query::Contains, [map.get(), key.get()], BOOL)), found),
            ]
        },
    );
}

#[test]
fn heaps_agree() {
    exercise(
        |draft, element| draft.program.types.heap(element),
        |_, heap, element, make| {
            let mut cases = vec![
                unless_short(heap, 1, log(heap.take(PopFirst, [], element))),
                unless_short(heap, 1, log(heap.take(PopFirst, [], element))),
                unless_short(heap, 1, log(query(Query::Peek, [heap.get()], element))),
                log(query(Query::FirstKey, [heap.get()], TIME)),
                log(query(Query::FirstTie, [heap.get()], INT)),
                heap.change(PushRanked, [time(5), die(1 << 40), make()]),
            ];
            cases.extend(
                [die(4), float(1.5), time(2_000_000_000)].map(|rank| heap.change(PushByPriority, [rank, make()])),
            );
            cases
        },
    );
}

#[test]
fn sorting_is_stable_for_flat_and_boxed_records() {
    for width in [1, 16] {
        let run = run_script(|draft| {
            let entry = declare_record(draft.program, "Entry", None, &[&[INT][..], &vec![STRING; width]].concat());
            let ty = draft.program.types.list(entry);
            let xs = draft.variable(ty);
            let copy = draft.variable(ty);
            let turn = draft.variable(INT);
            let fields: Vec<_> = [die(5)].into_iter().chain((0..width).map(|_| text(turn.get()))).collect();
            let push = xs.change(PushFront, [record(entry, fields)]);
            let share = when(less(die(2), int(1)), [copy.set(xs.get())]);
            vec![count(turn, int(20), [push, share, xs.change(SortByFirstField, []), log(xs.get()), log(copy.get())])]
        });
        assert_eq!(run.logs.len(), 40);
    }
}

#[test]
fn a_change_deep_in_a_value_copies_every_shared_level() {
    let run = run_script(|draft| {
        let texts = draft.program.types.list(STRING);
        let base = declare_record(draft.program, "Base", None, &[INT, texts]);
        let leaf = declare_record(draft.program, "Leaf", Some(base), &[INT, texts, FLOAT]);
        let table = draft.program.types.map(STRING, base);
        let tables = draft.program.types.list(table);
        let map = draft.variable(table);
        let all = draft.variable(tables);
        let copy = draft.variable(tables);
        let value =
            expr(ExprKind::Upcast(Box::new(record(leaf, [int(1), list(texts, [string("a")]), float(2.5)]))), base);
        let place = |last| all.at([Index(int(2)), Key(text(int(7))), Field(last)]);
        vec![
            map.change(Insert, [text(int(7)), value]),
            all.set(list(tables, [map.get(), map.get()])),
            copy.set(all.get()),
            Statement::Evaluate(expr(ExprKind::Mutate(PushBack, place(1), vec![text(length(all.get()))]), UNIT)),
            Statement::Assign(place(0), int(9)),
            log(query(Query::Index, [all.get(), int(2)], table)),
            log(equal(copy.get(), list(tables, [map.get(), map.get()]))),
            log(map.get()),
        ]
    });
    let [changed, kept] = [r#"f0 = 9, f1 = ["a", "·2"]"#, r#"f0 = 1, f1 = ["a"]"#]
        .map(|fields| format!(r#"{{"·7": Leaf({fields}, f2 = 2.5)}}"#));
    assert_eq!(run.logs, [&changed, "true", &kept]);
}

#[test]
fn records_keep_their_type_through_casts() {
    let run = run_script(|draft| {
        let base = declare_record(draft.program, "Base", None, &[STRING]);
        let middle = declare_record(draft.program, "Middle", Some(base), &[STRING, INT]);
        let leaf = declare_record(draft.program, "Leaf", Some(middle), &[STRING, INT, STRING]);
        let other = declare_record(draft.program, "Other", Some(base), &[STRING]);
        let held = draft.variable(base);
        let fresh = || record(leaf, [text(int(1)), int(2), text(int(3))]);
        let boxed = || expr(ExprKind::Upcast(Box::new(fresh())), base);
        let downcast = |record, ty| expr(ExprKind::Downcast(Box::new(record)), ty);
        let mut script = vec![held.set(boxed()), log(field(fresh(), 2, STRING))];
        script.extend([base, middle, leaf, other].map(|ty| log(expr(ExprKind::Is(Box::new(boxed()), ty), BOOL))));
        script.extend([
            log(field(downcast(boxed(), middle), 1, INT)),
            log(field(downcast(boxed(), leaf), 0, STRING)),
            log(compare(Comparison::NotEqual, downcast(held.get(), leaf), fresh())),
        ]);
        script.push(when(equal(die(1), int(1)), [log(downcast(held.get(), other))]));
        script
    });
    assert_eq!(run.logs, ["·3", "true", "true", "true", "false", "2", "·1", "false"]);
}

#[test]
fn a_constant_is_never_changed() {
    let run = run_script(|draft| {
        let ty = draft.program.types.list(STRING);
        let value =
            function(draft.program, None, (0, [], ty), |_, []| vec![Statement::Return(list(ty, [string("a")]))]);
        draft.program.constants.push(Constant { name: "ALL".to_owned(), value });
        let xs = draft.variable(ty);
        let constant = || expr(ExprKind::Constant(ConstantId(0)), ty);
        vec![xs.set(constant()), Statement::Assign(xs.at([Index(int(1))]), string("")), log(xs.get()), log(constant())]
    });
    assert_eq!(run.logs, [r#"[""]"#, r#"["a"]"#]);
}

#[test]
fn faults_agree() {
    type Case = fn([Name; 4], TypeId) -> Statement;
    let cases: [(&str, Case); 10] = [
        ("index 0 is outside an empty list", |[xs, ..], _| log(query(Query::Index, [xs.get(), int(0)], INT))),
        ("index 2 is outside 1..1", |[xs, ..], _| log(query(Query::Index, [list(xs.1, [int(5)]), int(2)], INT))),
        ("index 1 is outside an empty list", |[xs, ..], _| Statement::Assign(xs.at([Index(int(1))]), int(1))),
        ("index -1 is outside an empty list", |[xs, ..], _| log(xs.take(RemoveAt, [int(-1)], INT))),
        ("the collection is empty", |[xs, ..], _| log(xs.take(PopFront, [], INT))),
        ("the collection is empty", |[_, heap, ..], _| log(heap.take(PopFirst, [], INT))),
        ("the collection is empty", |[_, heap, ..], _| log(query(Query::Peek, [heap.get()], INT))),
        ("the value is not a number (NaN)", |[_, heap, ..], _| heap.change(PushByPriority, [float(f64::NAN), int(1)])),
        ("the map has no key \"k\"", |[_, _, map, _], _| Statement::Assign(map.at([Key(string("k"))]), int(1))),
        ("a value of type `Base` cannot be used as `Leaf`", |[.., base], leaf| {
            log(expr(ExprKind::Downcast(Box::new(record(base.1, []))), leaf))
        }),
    ];
    for (message, case) in cases {
        let run = run_script(|draft| {
            let base = declare_record(draft.program, "Base", None, &[]);
            let leaf = declare_record(draft.program, "Leaf", Some(base), &[]);
            let types = &mut draft.program.types;
            vec![case(
                [types.list(INT), types.heap(INT), types.map(STRING, INT), base].map(|ty| draft.variable(ty)),
                leaf,
            )]
        });
        assert_eq!(run.fault_message(), message);
    }
}

#[test]
fn a_string_that_keeps_doubling_is_too_long() {
    let run = run_script(|draft| {
        let text = draft.variable(STRING);
        vec![text.set(string("four")), forever([text.set(query(Query::Concatenate, [text.get(), text.get()], STRING))])]
    });
    assert!(run.fault_message().contains("grew past"));
}

/// The interpreter would need gigabytes for this, so the machine code runs alone.
#[test]
fn a_list_holds_exactly_the_greatest_length() {
    let mut program = Program::default();
    let ty = program.types.list(UNIT);
    let mut draft = Draft::new(&mut program);
    let xs = draft.variable(ty);
    let pushed = draft.statistic(StatisticKind::Counter);
    let push = xs.change(PushBack, [expr(ExprKind::Literal(Default::default()), UNIT)]);
    let start = vec![forever([push, Statement::Observe(pushed, int(1))])];
    let mut wiring = Wiring::default();
    wiring.add(draft.finish(Behaviour { start, ..Behaviour::default() }), [], 0);
    let engines = Engines::new(&program);
    let run = engines.run_compiled(&wiring.finish(), &RunOptions::default());
    assert_eq!(run.outcome.statistics, [Statistic::Counter(MAX_LENGTH as i64)].into_iter().collect());
    assert!(matches!(run.outcome.ending, Ending::Fault(fault) if fault.fault.message.contains("grew past")));
}
