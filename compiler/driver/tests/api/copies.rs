//! Forks and snapshots. `compiler/cli/tests/generated/pauses.rs` tries them on generated programs.

use crate::{QUEUE, SHOP, assert_says, figures, load, on_each_engine};
use compsim_driver::{Experiment, LoadOptions, Model, Watch};

#[test]
fn a_fork_goes_its_own_way_and_outlives_all_that_made_it() {
    let forks = on_each_engine(&load(SHOP), &Experiment::default()).map(|prepared| {
        let mut run = prepared.start().unwrap();
        run.send("door", 2).unwrap();
        run.run_until(1.0).unwrap();
        let fork = run.fork().unwrap();
        run.send("door", 5).unwrap();
        assert_eq!(figures(&run.finish().unwrap())["time"], 7);
        fork
    });
    for mut fork in forks {
        let results = std::thread::spawn(move || figures(&fork.finish().unwrap())).join().unwrap();
        assert_eq!(results["time"], 2);
    }
}

#[test]
fn reseeded_forks_differ_from_each_other_but_not_between_engines() {
    let [interpreted, compiled, fused] =
        on_each_engine(&load(QUEUE), &Experiment::default().until(200)).map(|prepared| {
            let mut run = prepared.start().unwrap();
            run.run_until(100.0).unwrap();
            let snapshot = run.snapshot().unwrap();
            [5, 6, 5].map(|seed| {
                let mut fork = snapshot.resume().unwrap();
                fork.reseed(seed);
                figures(&fork.finish().unwrap())
            })
        });
    assert!(interpreted[0] != interpreted[1] && interpreted[0] == interpreted[2]);
    assert!(compiled == interpreted && fused == interpreted);
}

#[test]
fn a_snapshot_brings_a_run_back_from_a_fault() {
    for prepared in on_each_engine(&load(SHOP), &Experiment::default()) {
        let mut run = prepared.start().unwrap();
        let before = run.snapshot().unwrap();
        run.send("door", -1).unwrap();
        let fault = run.run_until(1.0).unwrap_err();
        assert_eq!(fault.diagnostics[0].place.as_ref().unwrap().line, 13, "{fault}");
        assert_says(run.step(), "negative-delay");
        assert_says(run.fork(), "after a fault");
        assert_says(run.send("door", 1), "is over");

        run.restore(&before).unwrap();
        run.send("door", 1).unwrap();
        assert_eq!(figures(&run.finish().unwrap())["time"], 1);
    }
}

#[test]
fn a_run_that_was_aborted_in_a_loop_goes_on_from_a_snapshot() {
    let model =
        load("component Trap { in go: bool; model { stat n: counter; on go(hangs) { while hangs { } n.add(1); } } }");
    for prepared in on_each_engine(&model, &Experiment::default()) {
        let mut run = prepared.start().unwrap();
        let before = run.snapshot().unwrap();
        run.send("go", true).unwrap();
        let interrupter = run.interrupter();
        std::thread::scope(|scope| {
            // A request that comes before the step only pauses the run.
            let runner = scope.spawn(|| while run.finish().is_ok() {});
            while !runner.is_finished() {
                std::thread::sleep(std::time::Duration::from_millis(20));
                interrupter.abort();
            }
        });
        run.restore(&before).unwrap();
        run.send("go", false).unwrap();
        assert_eq!(figures(&run.finish().unwrap())["stats"]["n"]["count"], 1);
    }
}

#[test]
#[cfg(unix)]
fn a_run_with_a_native_model_pauses_but_cannot_be_copied() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("main.comp");
    std::fs::write(&source, "component Clock { model extern \"own\" { stat ticks: counter; } }").unwrap();
    let header = compsim_driver::header(&source, None, &LoadOptions::default()).unwrap().value.text;
    let code = "
        struct Clock { int unused; };
        Clock *Clock_start(compsim *sim, const Clock_parameters *parameters) { static Clock only; return &only; }
        compsim_time Clock_advance(compsim *sim, const Clock *self) { return sim->ticks_per_unit; }
        void Clock_output(compsim *sim, const Clock *self) { }
        void Clock_internal(compsim *sim, Clock *self) { Clock_add_ticks(sim, 1); }
        void Clock_external(compsim *sim, Clock *self, compsim_time elapsed, const Clock_inputs *inputs) { }
        void Clock_finish(Clock *self) { }";
    std::fs::write(folder.path().join("own.c"), header + code).unwrap();
    let library = &compsim_platform::libraries::file_names("own")[0];
    let mut compiler = std::process::Command::new("cc");
    assert!(
        compiler
            .current_dir(&folder)
            .args(["-shared", "-fPIC", "own.c", "-o"])
            .arg(library)
            .status()
            .unwrap()
            .success()
    );

    let model = Model::load(&source, &LoadOptions::default()).unwrap();
    for prepared in on_each_engine(&model, &Experiment::default().until(10)) {
        let mut run = prepared.start().unwrap();
        run.run_until(4.5).unwrap();
        assert_eq!(run.statistic("ticks").unwrap()["count"], 4);
        assert_says(run.snapshot(), "a native model cannot be copied");
        assert_eq!(figures(&run.finish().unwrap()), figures(&prepared.run(None, &Watch::default()).unwrap()));
    }
}
