//! What a native model is given, and what it may ask for.

use crate::sandbox::Sandbox;

const PORTS: &str = "param gap: time = 2; param name: string = \"box\"; param flaw: int = 0;
    optional in lane[2]: int; optional in tick; optional out sum[2]: int; optional out done;";

const STATISTICS: &str = "stat calls: counter; stat draws: tally; stat held: level;";

const TOP: &str = "
    component Feed { out lane[2]: int; out tick; model { start {
      emit lane[2](5) after 0.5; emit lane[1](7) after 0.5; emit tick after 2.5; emit tick after 2.5;
    } } }
    component Top {
      part feed: Feed; part a: Box; part b: Box(gap = 3);
      connect feed.lane[1] -> a.lane[1]; connect feed.lane[2] -> a.lane[2]; connect feed.tick -> a.tick;
    }";

const IN_COMP: &str = r#"
    var total: int;
    advance = gap;
    output { emit done; emit sum[2](total); }
    internal { calls.add(1); draws.record(exponential(2) + uniform_int(1, 6)); if now > 5 { stop(); } }
    external {
      for i in 1..2 { for n in lane[i] { total += i * n; } }
      total += 100 * tick.len();
      held.set(float(elapsed));
      log(name);
    }"#;

const IN_C: &str = r#"
    #include <stdio.h>
    struct Box { const Box_parameters *given; int64_t total; };
    Box *Box_start(compsim *sim, const Box_parameters *parameters) {
        Box *self = calloc(1, sizeof *self);
        self->given = parameters;
        return self;
    }
    compsim_time Box_advance(compsim *sim, const Box *self) {
        if (self->given->flaw == 1) compsim_uniform(sim, 0, 1);
        return self->given->flaw == 2 ? -1 : self->given->gap;
    }
    void Box_output(compsim *sim, const Box *self) {
        Box_emit_done(sim);
        Box_emit_sum(sim, self->given->sum_length + (self->given->flaw == 3), self->total);
        if (self->given->flaw == 4) Box_add_calls(sim, 1);
    }
    void Box_internal(compsim *sim, Box *self) {
        Box_add_calls(sim, 1);
        double drawn = compsim_exponential(sim, self->given->flaw == 5 ? -2 : 2);
        Box_record_draws(sim, drawn + compsim_uniform_int(sim, 1, 6));
        if (sim->now > 5 * sim->ticks_per_unit) compsim_stop(sim);
        if (self->given->flaw == 6) Box_emit_done(sim);
        if (self->given->flaw == 7) { compsim_log(sim, "last words"); compsim_fail(sim, "jammed"); }
    }
    void Box_external(compsim *sim, Box *self, compsim_time elapsed, const Box_inputs *inputs) {
        for (int i = 0; i < inputs->lane.count; i++) {
            self->total += inputs->lane.items[i].index * inputs->lane.items[i].value;
        }
        self->total += 100 * inputs->tick.count;
        Box_set_held(sim, compsim_units(sim, elapsed));
        compsim_log(sim, self->given->name);
    }
    void Box_finish(Box *self) {
        FILE *file = fopen("finished", "a");
        fputc('x', file);
        fclose(file);
        free(self);
    }"#;

fn native(more_code: &str) -> Sandbox {
    let model = format!("component Box {{ {PORTS} model extern \"own\" {{ {STATISTICS} }} }} {TOP}");
    Sandbox::with_native(&model, &format!("{IN_C}{more_code}"))
}

#[test]
fn it_does_all_that_the_pdevs_form_does() {
    let own_confluent = "void Box_confluent(compsim *sim, Box *self, const Box_inputs *in) { self->total = -1; }";
    let mut traces = Vec::new();
    for (in_comp, in_c) in [("", ""), ("confluent { total = -1; }", own_confluent)] {
        let sandbox = native(in_c);
        sandbox.write(
            "plain.comp",
            format!("component Box {{ {PORTS} model {{ {STATISTICS} {IN_COMP} {in_comp} }} }} {TOP}"),
        );
        let plain = sandbox.on_each_engine("run plain.comp --trace plain.jsonl", 0);
        assert!(plain.0["ended"] == "stop" && plain.0["transitions"]["confluent"] == 1, "{plain:?}");
        assert_eq!(sandbox.on_each_engine("run m.comp --trace own.jsonl", 0), plain);
        assert_eq!(sandbox.read("own.jsonl"), sandbox.read("plain.jsonl"));
        assert_eq!(sandbox.read("finished").len(), 6, "two instances in each of three runs");
        traces.push(sandbox.read("own.jsonl"));
    }
    assert_ne!(traces[0], traces[1]);
}

#[test]
fn a_broken_rule_is_a_fault_of_the_instance() {
    let sandbox = native("");
    let faults = [
        ("native-failed", "`advance` draws a random number"),
        ("negative-delay", "in `b` at time 0"),
        ("out-of-range", "emits to `sum[3]`, which is outside 1..2"),
        ("native-failed", "`output` feeds `calls`"),
        ("out-of-range", "mean >= 0"),
        ("native-failed", "`internal` emits to `done`"),
        ("native-failed", "in `b` at time 3: the native `internal` has failed: jammed"),
    ];
    for (flaw, (code, words)) in (1..).zip(faults) {
        sandbox.faults(&format!("run m.comp --set b.flaw={flaw}"), code, words);
    }
    assert_eq!(sandbox.read("finished").len(), 6 * faults.len());
    sandbox.run("run m.comp --set b.flaw=7").says(1, "last words");
    assert_eq!(sandbox.run("validate m.comp --set b.flaw=7 --format json").document(1)["verdict"], "invalid");
}

#[test]
fn it_can_be_extended_or_stand_beside_parts() {
    let extended = native("");
    let expected = extended.json("run m.comp");
    let top = TOP.replace("a: Box", "a: Strict");
    let model = format!("component Box {{ {PORTS} model extern \"own\" {{ {STATISTICS} }} }}");
    extended.write("m.comp", format!("{model} component Strict extends Box {{ require gap > 0; }} {top}"));
    assert_eq!(extended.json("run m.comp"), expected);
    extended.json("header m.comp -o again.h");
    assert_eq!(extended.read("again.h"), extended.read("own.h"));

    let model = r#"
        component Ear { in beep: int; model { on beep(n) { log("heard", n); stop(); } } }
        component Alarm {
          param pitch: int = 440;
          part ear: Ear;
          connect model.beep -> ear.beep;
          model extern "own" { out beep: int; }
        }"#;
    let code = "
        Alarm *Alarm_start(compsim *sim, const Alarm_parameters *given) { return (Alarm *)given; }
        compsim_time Alarm_advance(compsim *sim, const Alarm *self) { return 1; }
        void Alarm_output(compsim *sim, const Alarm *it) { Alarm_emit_beep(sim, ((Alarm_parameters *)it)->pitch); }
        void Alarm_internal(compsim *sim, Alarm *self) {}
        void Alarm_external(compsim *sim, Alarm *self, compsim_time elapsed, const Alarm_inputs *inputs) {}
        void Alarm_finish(Alarm *self) {}";
    assert!(Sandbox::with_native(model, code).on_each_engine("run m.comp", 0).1.contains("heard 440"));
}
