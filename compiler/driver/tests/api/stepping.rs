//! Advancing a run, sending it events and reading it.

use crate::{QUEUE, SHOP, assert_says, figures, load, on_each_engine};
use compsim_driver::{Experiment, StartOptions, Watch};
use serde_json::json;

#[test]
fn a_paused_run_takes_events_and_can_be_read() {
    for prepared in on_each_engine(&load(SHOP), &Experiment::default()) {
        let wanted = StartOptions { keeps_events: true, keeps_log: true, ..StartOptions::default() };
        let mut run = prepared.start_with(wanted).unwrap();
        assert_eq!((run.next_time(), run.step().unwrap()), (None, false));
        run.run_until(1.0).unwrap();
        run.send("door", 3).unwrap();
        run.send_at(2.0, "door", 0.5).unwrap();

        run.run_until(3.0).unwrap();
        assert_eq!((run.now(), run.next_time()), (3.0, Some(4.0)));
        assert_eq!(run.variable("till.line").unwrap(), json!([3, 0.5]));
        assert_eq!(run.states("till").unwrap(), ["Busy"]);
        // The line was empty, one long and two long, each for a third of the time.
        assert_eq!(run.statistic("till.length").unwrap()["mean"], 1.0);

        assert!(run.step().unwrap());
        let served = run.take_events();
        assert_eq!((served.len(), served[0].time, &served[0].value), (1, 4.0, &json!(3)));
        assert_eq!(run.take_log()[0].to_string(), "[4] till: next");

        let results = figures(&run.finish().unwrap());
        assert_eq!([&results["time"], &results["stats"]["till.done"]["count"]], [&json!(4.5), &json!(2)]);
        assert_eq!(run.states("till").unwrap(), ["Idle"]);
    }
}

/// Beyond 64 models the JIT has another event queue, which looks ahead of the clock.
#[test]
fn events_that_are_sent_to_a_large_network_arrive_as_those_of_a_file() {
    let model = load(
        "component Cell {
           in poke: int;
           model {
             var wait: int = 100;
             stat woken: tally;
             state On { after wait => On { woken.record(float(now)); } on poke(n) => On { wait = n; } }
           }
         }
         component Row {
           in poke[200]: int;
           configurator { for i in 1..200 { part cell[i]: Cell; connect this.poke[i] -> cell[i].poke; } }
         }",
    );
    let events: Vec<_> =
        (1..120).map(|i| (f64::from(i) * 2.5, format!("poke[{}]", i * 7 % 200 + 1), i % 9 + 1)).collect();
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("events.jsonl");
    let lines =
        events.iter().map(|(time, port, value)| json!({"time": time, "port": port, "value": value}).to_string());
    std::fs::write(&input, lines.collect::<Vec<_>>().join("\n")).unwrap();
    let unfed = Experiment::default().until(400);
    let fed = model.prepare(&Experiment { input: Some(input), ..unfed.clone() }).unwrap();
    let expected = figures(&fed.run(None, &Watch::default()).unwrap());
    let mut halfway = fed.start().unwrap();
    halfway.run_until(150.0).unwrap();
    assert_eq!(figures(&halfway.fork().unwrap().finish().unwrap()), expected);

    for prepared in on_each_engine(&model, &unfed) {
        let mut run = prepared.start().unwrap();
        for (time, port, value) in &events {
            run.run_until(time - 0.25).unwrap();
            assert!(run.next_time() > Some(run.now()));
            run.send_at(*time, port, *value).unwrap();
            // The copy is made while the event is pending.
            run = run.fork().unwrap();
        }
        assert_eq!(figures(&run.finish().unwrap()), expected);
    }
}

#[test]
fn pauses_around_the_end_of_the_warm_up_change_no_figure() {
    let probes = vec![("sink.sojourn".to_owned(), vec!["quantiles(0.5)".to_owned(), "series(4)".to_owned()])];
    let experiment = Experiment { warmup: Some("50".into()), probes, ..Experiment::default().until(200) };
    for prepared in on_each_engine(&load(QUEUE), &experiment) {
        let expected = figures(&prepared.run(None, &Watch::default()).unwrap());
        let mut run = prepared.start().unwrap();
        for time in [0.0, 20.0, 49.999, 50.0, 50.0, 120.0, 200.0] {
            run.run_until(time).unwrap();
            assert_eq!(figures(&run.results())["time"].as_f64(), Some(time));
            assert_eq!(figures(&run.fork().unwrap().finish().unwrap()), expected);
        }
        assert_eq!(figures(&run.finish().unwrap()), expected);
    }
}

#[test]
fn a_mistake_is_refused_with_its_cause_and_the_run_goes_on() {
    let mut run = load(SHOP).prepare(&Experiment::default().until(10)).unwrap().start().unwrap();
    run.run_until(5.0).unwrap();
    assert_says(run.run_until(4.0), "is past");
    assert_says(run.run_until(f64::NAN), "cannot hold");
    assert_says(run.send_at(11.0, "door", 1), "the run ends at time 10");
    assert_says(run.send("dor", 1), "`door`");
    assert_says(run.send("door", "soon"), "the value for `door`");
    assert_says(run.variable("till.lime"), "`till.line`");
    assert_says(run.statistic("til.done"), "`till.done`");
    assert_says(run.states("tills"), "`till`");
    run.send("door", 1).unwrap();
    assert_eq!(figures(&run.finish().unwrap())["stats"]["till.done"]["count"], 1);
}

#[test]
fn a_step_that_finds_nothing_leaves_the_clock_alone() {
    for experiment in [Experiment::default(), Experiment::default().until(100)] {
        for prepared in on_each_engine(&load(SHOP), &experiment) {
            let mut run = prepared.start().unwrap();
            for expected in [2.0, 4.0] {
                run.send("door", 2).unwrap();
                while run.step().unwrap() {}
                assert_eq!(run.now(), expected);
            }
            run.run_until(20.0).unwrap();
            assert_eq!((run.step().unwrap(), run.now()), (false, 20.0));
        }
    }
}

#[test]
fn another_thread_can_pause_an_endless_run() {
    for prepared in on_each_engine(&load(QUEUE), &Experiment::default()) {
        let mut run = prepared.start().unwrap();
        let interrupter = run.interrupter();
        let runner = std::thread::spawn(move || {
            assert!(run.finish().unwrap().ended() == "interrupted" && run.is_interrupted());
            run
        });
        interrupter.pause();
        let mut run = runner.join().unwrap();
        let later = run.now().ceil() + 10.0;
        run.run_until(later).unwrap();

        let mut unbroken = prepared.start().unwrap();
        unbroken.run_until(later).unwrap();
        assert_eq!(figures(&run.results()), figures(&unbroken.results()));
    }
}
