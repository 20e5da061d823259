//! `--trace`

use crate::sandbox::Sandbox;
use serde_json::json;

const SENDER: &str = r#"
enum Mode { fast, slow }
type Base { at: time }
type Derived extends Base { modes: list<Mode>, sizes: map<int, float> }
component Sender {
  out text: string;
  out lane[2]: Base;
  out tick;
  model {
    start {
      emit text("say \"hi\"\n\\ é") after 0.5;
      emit text("123") after 0.5;
      emit lane[1](Base(at = inf)) after 1;
      var sizes: map<int, float>;
      sizes[7] = inf;
      emit lane[2](Derived(at = 250ms, modes = [Mode.slow], sizes = sizes)) after 1;
      emit tick after 2;
    }
  }
}
component Repeater {
  in text: string;
  in lane[2]: Base;
  in tick;
  model {
    on text(value) { log(value); }
    on lane[i](value) { log(i, value); }
    on tick { log("tick"); }
  }
}"#;

#[test]
fn a_trace_has_a_line_of_json_for_each_event() {
    let sandbox = Sandbox::with_model(SENDER);
    sandbox.json("run m.comp --top Sender --trace t.jsonl");
    let event = |time, port, value| json!({"time": time, "from": "", "port": port, "value": value});
    let derived = json!({"$type": "Derived", "at": 0.25, "modes": ["slow"], "sizes": {"7": "inf"}});
    let expected = [
        event(json!(0.5), "text", json!("say \"hi\"\n\\ é")),
        event(json!(0.5), "text", json!("123")),
        event(json!(1), "lane[1]", json!({"at": "inf"})),
        event(json!(1), "lane[2]", derived),
        event(json!(2), "tick", json!(null)),
    ];
    assert_eq!(sandbox.json_lines("t.jsonl"), expected);
    assert_eq!(sandbox.files(), ["m.comp", "t.jsonl"]);
}

#[test]
fn a_trace_reads_back_as_input() {
    let sandbox = Sandbox::with_model(SENDER);
    sandbox.json("run m.comp --top Sender --trace t.jsonl");
    let expected = "[0.5] say \"hi\"\n\\ é\n[0.5] 123\n[1] 1 Base(at = inf)\n\
                    [1] 2 Derived(at = 0.25, modes = [slow], sizes = {7: inf})\n[2] tick\n";
    assert_eq!(sandbox.run("run m.comp --input t.jsonl").err, expected);
}

#[test]
fn a_run_that_never_starts_leaves_the_old_trace() {
    let sandbox = Sandbox::with_model("component {");
    sandbox.write("t.jsonl", "old");
    sandbox.run("run m.comp --trace t.jsonl").says(1, "error[syntax]");
    assert_eq!(sandbox.read("t.jsonl"), "old");
}

#[test]
fn a_trace_goes_only_where_it_does_no_harm() {
    let sandbox = Sandbox::with_model(SENDER);
    sandbox.write("in.csv", "time,port\n1,tick\n");
    for (path, words) in [
        ("m.comp", "this run reads that file"),
        ("./in.csv", "this run reads that file"),
        ("missing/t.jsonl", "cannot write `missing/t.jsonl`"),
        ("-", "name a file"),
    ] {
        sandbox.run(&format!("run m.comp --input in.csv --trace {path}")).says(2, words);
    }
    assert_eq!(sandbox.files(), ["in.csv", "m.comp"]);
    assert_eq!(sandbox.read("m.comp"), SENDER);
}
