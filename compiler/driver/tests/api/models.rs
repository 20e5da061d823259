//! Loading and preparing: what is compiled when, and whose limits count.

use crate::{QUEUE, assert_says, figures, load, on_each_engine};
use compsim_driver::{Experiment, Limit, Limits, LoadOptions, Model, StartOptions, StudyOptions, Watch};

#[test]
fn values_that_change_no_code_share_one_program() {
    let model = load(QUEUE);
    let usual = Experiment::default().until(100);
    let first = model.prepare(&usual).unwrap();
    let others = [usual.clone().set("server.units", 3), usual.clone().until(7), usual.set("source.limit", "2 * 5")];
    for experiment in others {
        let prepared = model.prepare(&experiment).unwrap();
        assert!(prepared.shares_code_with(&first), "{experiment:?}");
        let alone = load(QUEUE).prepare(&experiment).unwrap();
        let [shared, alone] = [prepared, alone].map(|it| figures(&it.run(None, &Watch::default()).unwrap()));
        assert_eq!(shared, alone);
    }
}

#[test]
fn a_value_that_needs_another_component_gets_new_code_and_the_old_runs_go_on() {
    let model = load(
        "component Ticker { param gap: int; model { stat ticks: counter; state On { after gap => On { ticks.add(1); } } } }
         component Tocker { model { stat tocks: counter; state On { after 2 => On { tocks.add(1); } } } }
         component Clocks {
           param n: int = 1;
           configurator { for i in 1..n { part tick[i]: Ticker(gap = i); } if n > 5 { part tock: Tocker; } }
         }",
    );
    let with = |n: i32| model.prepare(&Experiment::default().until(10).set("n", n)).unwrap();
    let small = with(1);
    let mut early = small.start().unwrap();
    early.run_until(3.0).unwrap();
    assert!(with(5).shares_code_with(&small));

    let large = with(6);
    assert!(!large.shares_code_with(&small) && with(9).shares_code_with(&large));
    assert_eq!(figures(&large.start().unwrap().finish().unwrap())["stats"]["tock.tocks"]["count"], 5);
    assert_eq!(figures(&early.finish().unwrap())["stats"]["tick[1].ticks"]["count"], 10);
}

#[test]
fn a_study_gives_the_figures_of_its_single_runs() {
    let model = load(QUEUE);
    let sweep = Experiment::default().until(100).replications(3).sweep("server.units", 1..=2);
    let results = model.study(&sweep).unwrap().run(StudyOptions::default(), &Watch::default()).unwrap();
    let summary = results.summary();
    assert_eq!(summary.points.len(), 2);
    for (units, point) in (1..).zip(&summary.points) {
        let prepared = model.prepare(&Experiment::default().until(100).set("server.units", units)).unwrap();
        let count_in = |number| {
            let mut run =
                prepared.start_with(StartOptions { replication: Some(number), ..Default::default() }).unwrap();
            figures(&run.finish().unwrap())["stats"]["sink.count"]["count"].as_f64().unwrap()
        };
        let total: f64 = std::thread::scope(|scope| {
            let threads = [1, 2, 3].map(|number| scope.spawn(move || count_in(number)));
            threads.into_iter().map(|thread| thread.join().unwrap()).sum()
        });
        assert!((point.figures["sink.count"].mean.unwrap() - total / 3.0).abs() < 1e-9);
    }
}

#[test]
fn each_model_has_its_own_limits() {
    let hoarders = [
        "var kept: list<int>; start { for i in 1..300000 { kept.push(i); } }",
        "var kept: map<int, list<int>>; start { for i in 1..30000 { kept[i] = [i, i, i, i, i, i]; } }",
        "var kept: string = \"abc\"; start { for i in 1..20 { kept = kept + kept; } }",
        "start { for i in 1..100000 { emit late(i) after i; } }",
    ];
    let tight = LoadOptions { limits: Limits::default().with(Limit::Memory, 1_000_000), ..LoadOptions::default() };
    for body in hoarders {
        let text = format!("component Hoarder {{ optional out late: int; model {{ {body} }} }}");
        let limited = Model::from_text("main.comp", &text, &tight).unwrap();
        for prepared in on_each_engine(&limited, &Experiment::default()) {
            assert_says(prepared.start(), "limit-exceeded");
        }
        for prepared in on_each_engine(&load(&text), &Experiment::default()) {
            assert!(!prepared.start().unwrap().is_over());
        }
    }
}

#[test]
fn a_mistake_is_a_value_with_its_place_that_outlives_the_model() {
    let error = load("component C {\n  part p: Missing;\n}").prepare(&Experiment::default()).err().unwrap();
    let place = error.diagnostics[0].place.as_ref().unwrap();
    assert_eq!((place.path(), place.line, place.column), ("main.comp", 2, 11));
    assert!(error.to_string().contains("part p: Missing;"), "{error}");

    let model = load(QUEUE);
    assert_says(model.prepare(&Experiment::default().set("server.unit", 2)), "units");
    assert_says(model.prepare(&Experiment::default().sweep("server.units", 1..=2)), "has several values");
    assert_says(model.study(&Experiment::default().replications(0)), "counted from 1");
    assert_says(Model::load("no/such.comp", &LoadOptions::default()), "no/such.comp");
}
