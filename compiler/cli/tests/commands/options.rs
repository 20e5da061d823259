//! The flags that name a model and steer its run, and the commands that need no model.

use crate::sandbox::Sandbox;
use serde_json::json;

const SETTINGS: &str = r#"
enum Mode { fast, slow }
component Inner { param k: int = 1; model { start { log(k); } } }
component Outer { configurator { for i in 1..2 { part inner[i]: Inner; } } }
component Show {
  param name: string = "x";
  param gap: time = 1;
  param mode: Mode = Mode.fast;
  param xs: list<int> = [];
  param share: float(0..1) = 0.5;
  param quiet: bool = false;
  model { start { log(name, gap, mode, xs, share); } }
}"#;

const CLOCK: &str = "
component Clock {
  model {
    stat draws: tally;
    state On { after 1 => On { draws.record(uniform(0, 1)); } }
  }
}";

#[test]
fn set_takes_every_kind_of_literal() {
    let run = Sandbox::with_model(SETTINGS)
        .run("run m.comp --set name=a=b --set gap=250ms --set mode=slow --set xs=[1,2] --set share=1");
    run.says(0, "[0] a=b 0.25 slow [1, 2] 1\n");
}

#[test]
fn set_reaches_one_part_or_all() {
    let sandbox = Sandbox::with_model(SETTINGS);
    sandbox.run("run m.comp --top Outer --set inner[2].k=7").says(0, "inner[1]: 1\n[0] inner[2]: 7");
    sandbox.run("run m.comp --top Outer --set inner.k=7").says(0, "inner[1]: 7\n[0] inner[2]: 7");
}

#[test]
fn a_slip_on_the_command_line_is_named_and_gives_status_2() {
    let sandbox = Sandbox::with_model(SETTINGS);
    for (flags, words) in [
        ("--set nme=1", "did you mean `name`?"),
        ("--set mode=slwo", "did you mean `slow`?"),
        ("--set xs=1,2", "a list as `[1, 2]`"),
        ("--set quiet=1", "write `true` or `false`"),
        ("--set name", "it needs an `=`"),
        ("--top Outer --set iner.k=1", "did you mean `inner`?"),
        ("--top Shwo", "did you mean `Show`?"),
        ("--top Mode", "only a component can be the top"),
        ("--until -1", "a run starts at time 0"),
        ("--until soon", "such as `2.5` or `90min`, found `soon`"),
        ("--until 1e30", "a coarser `--resolution`"),
        ("--seed -1", "invalid value '-1' for '--seed"),
        ("--resolution 0", "a whole number of ticks"),
        ("--emit ir --trace t.jsonl", "cannot be used with"),
        ("--frobnicate", "unexpected argument"),
    ] {
        let run = sandbox.run(&format!("run m.comp {flags}"));
        run.says(2, words);
        assert!(run.out.is_empty() && !run.err.contains("compsim explain"), "{run:?}");
        let document = sandbox.run(&format!("run m.comp {flags} --format json")).document(2);
        assert_eq!(document["diagnostics"][0]["severity"], "error");
    }
}

#[test]
fn a_value_that_the_model_rules_out_gives_status_1() {
    Sandbox::with_model(SETTINGS).run("run m.comp --set share=2").says(1, "parameter-out-of-range");
}

#[test]
fn use_chooses_an_implementation() {
    let sandbox = Sandbox::with_model(
        "interface Worker {}
         component Fast implements Worker { model { } }
         component Slow implements Worker { model { } }
         component Top { part worker: Worker; }",
    );
    sandbox.run("run m.comp").says(1, "ambiguous-implementation");
    assert!(sandbox.run("flatten m.comp --use worker=Slow").out.contains("worker: Slow"));
    sandbox.run("run m.comp --use worker=Top").says(2, "does not implement `Worker`");
}

#[test]
fn until_includes_its_own_instant() {
    let sandbox = Sandbox::with_model(CLOCK);
    for (until, time, count) in
        [("3", json!(3), 3), ("2.5", json!(2.5), 2), ("1min", json!(60), 60), ("0", json!(0), 0)]
    {
        let run = sandbox.json(&format!("run m.comp --until {until}"));
        assert_eq!(
            [&run["time"], &run["ended"], &run["stats"]["draws"]["count"]],
            [&time, &json!("until"), &json!(count)]
        );
    }
}

#[test]
fn only_the_seed_changes_a_run() {
    let sandbox = Sandbox::with_model(CLOCK);
    let run = |flags| sandbox.json(&format!("run m.comp --until 9 {flags}"));
    assert_eq!(run("").to_string(), run("--seed 1").to_string());
    assert_ne!(run(""), run("--seed 2"));
}

#[test]
fn resolution_is_a_count_of_ticks_or_the_length_of_one() {
    let sandbox = Sandbox::with_model(SETTINGS);
    for resolution in ["1000", "1ms", "1e-3"] {
        sandbox.run(&format!("run m.comp --set gap=0.12345 --resolution {resolution}")).says(0, "x 0.123 ");
    }
}

#[test]
fn emit_prints_a_stage_instead_of_running() {
    let sandbox = Sandbox::with_model(CLOCK);
    for (stage, words) in [("ir", "model Clock"), ("clif", "block0")] {
        let text = sandbox.run(&format!("run m.comp --emit {stage}")).out;
        assert!(text.contains(words), "{text}");
        assert_eq!(sandbox.json(&format!("run m.comp --emit {stage}"))[stage], text);
    }
}

#[test]
fn explain_knows_each_code_that_it_lists() {
    let sandbox = Sandbox::new();
    let codes = sandbox.run("explain").out;
    assert!(codes.contains("incompatible-roles\n"));
    for code in codes.lines() {
        assert_ne!(sandbox.json(&format!("explain {code}"))["explanation"], "");
    }
    sandbox.run("explain sintax").says(2, "did you mean `syntax`?");
}

#[test]
fn help_and_completions_name_the_flags() {
    for line in ["run --help", "run --format json --help", "completions bash", "completions zsh"] {
        let run = Sandbox::new().run(line);
        assert!(run.status == 0 && run.out.contains("--until"), "{line}");
    }
}

#[test]
fn a_string_is_computed_only_if_it_has_quotes_and_is_correct_code() {
    let sandbox = Sandbox::with_model(
        r#"const N: int = 3;
           const a = "x";
           const b = "y";
           component Tag { param label: string = ""; model { start { log(label); } } }"#,
    );
    let computed = [(r#""bay" + str(N)"#, "bay3"), (r#"a + "-" + b"#, "x-y"), (r#""a + b""#, "a + b")];
    let as_typed = ["bay", "a", "a + b", "str(N)", r#"say "hi""#, r#""bay" + unknown"#, r#"5" pipe"#];
    for (text, expected) in computed.into_iter().chain(as_typed.map(|text| (text, text))) {
        for engine in ["jit", "interpreter"] {
            let mut command = sandbox.command(&format!("run m.comp --engine {engine} --set"));
            command.arg(format!("label={text}"));
            crate::sandbox::finish(command).says(0, &format!("] {expected}\n"));
        }
    }
}
