//! Ports, and the events that go in, out and round.

use super::{chart, imported, run};
use serde_json::json;

const LISTENER: &str = r#"<state id="s">
    <transition event="door.open"><log label="open"/></transition>
    <transition event="door.*"><log label="door"/></transition>
    <transition event="bell"><log label="bell"/></transition>
</state>"#;

#[test]
fn an_input_goes_to_its_longest_prefix_or_is_dropped_with_one_warning() {
    let sandbox = imported(&chart(LISTENER));
    let events = [(1.0, "door.open.wide"), (2.0, "door.shut"), (3.0, "doors"), (4.0, "doors"), (5.0, "door")];
    assert_eq!(run(&sandbox, &events, 9.0).log, ["open", "door", "door"]);
    let warnings = sandbox.json("run out/c.comp --input in.jsonl")["diagnostics"].clone();
    assert_eq!(
        (&warnings[0]["code"], &warnings[0]["line"], &warnings[1]),
        (&json!("ignored-option"), &json!(3), &json!(null))
    );

    sandbox.write("out/c.comp", sandbox.read("out/c.comp").replace("@prefixes", ""));
    let refused = sandbox.run("run out/c.comp --input in.jsonl");
    assert!(refused.status != 0 && refused.err.contains("no input `door.open.wide`"), "{refused:?}");
}

#[test]
fn inputs_of_one_time_that_change_places_give_a_warning() {
    let sandbox = imported(&chart(LISTENER));
    assert_eq!(run(&sandbox, &[(1.0, "bell"), (1.0, "door")], 2.0).log, ["door", "bell"]);
    sandbox.run("run out/c.comp --input in.jsonl").says(0, "`door` is handled before `bell`");
}

#[test]
fn a_chart_is_a_part_whose_outputs_carry_its_data() {
    let sandbox = imported(
        r##"<scxml name="Till">
            <datamodel><data id="sum" expr="0"/></datamodel>
            <state><transition event="coin">
                <assign location="sum" expr="sum + 0.5"/>
                <send event="total" target="#_parent" delay="250ms" namelist="sum">
                    <param name="unit" expr="'EUR'"/>
                </send>
                <send event="coin" target="#_parent"><content expr="sum"/></send>
                <send event="ring"/>
            </transition></state>
        </scxml>"##,
    );
    sandbox.write(
        "out/shop.comp",
        "use c.Till;
        component Payer { out coin; model { start { emit coin after 2; } } }
        component Shop { part payer: Payer; part till: Till; connect payer.coin -> till.coin; }",
    );
    sandbox.json("run out/shop.comp --trace trace.jsonl");
    let trace = sandbox.json_lines("trace.jsonl");
    let sent = Vec::from_iter(trace[1..].iter().map(|event| json!([event["time"], event["port"], event["value"]])));
    let total = json!([2.25, "total", {"sum": 0.5, "unit": "EUR"}]);
    assert_eq!(sent, [json!([2, "coin.out", 0.5]), json!([2, "ring", null]), total]);
}

#[test]
fn a_delayed_output_is_withdrawn_by_cancel_and_by_the_end_of_the_chart() {
    let sandbox = imported(&chart(
        r##"<state id="s">
            <onentry>
                <send event="ping" target="#_parent" delay="1s"/>
                <send event="ping" target="#_parent" delay="3s" id="second"/>
                <send event="ping" target="#_parent" delay="1m"/>
            </onentry>
            <transition event="stop" target="end"/>
            <transition event="*"><log label="other"/><cancel sendid="second"/></transition>
        </state>
        <final id="end"><onexit><log label="bye"/><send event="ping" target="#_parent"/></onexit></final>"##,
    ));
    let ended = run(&sandbox, &[(2.0, "anything"), (5.0, "stop"), (6.0, "anything")], 100.0);
    assert_eq!(ended.log, ["other", "bye"]);
    assert_eq!(ended.states, ["end"]);
    sandbox.json("run out/c.comp --input in.jsonl --trace trace.jsonl");
    assert_eq!(Vec::from_iter(sandbox.json_lines("trace.jsonl").iter().map(|event| event["time"].clone())), [1, 5]);
}

#[test]
fn computed_events_delays_and_ids_take_the_values_of_the_moment() {
    let sandbox = imported(&chart(
        r##"<datamodel><data id="next"/><data id="wait" expr="'9s'"/><data id="n" expr="100"/>
            <data id="id"/></datamodel>
        <state id="s">
            <onentry>
                <assign location="next" expr="'b'"/><assign location="wait" expr="'.5s'"/>
                <assign location="n" expr="n * 3"/>
                <send eventexpr="'go.' + next" delayexpr="wait"/>
                <send event="go.a" delayexpr="n + 'ms'" id="kept"/>
                <send event="go.a" delay="0.4s" idlocation="id"/>
                <send event="go.queued"/>
                <send event="go.raised" targetexpr="'#_internal'"/>
                <cancel sendidexpr="id"/>
            </onentry>
            <transition event="go" cond="_event.name === 'go.far'" target="t"/>
            <transition event="go"><log expr="_event.name"/></transition>
        </state>
        <state id="t">
            <onentry><log expr="_event.name"/></onentry>
            <transition event="done.state"><log expr="_event.name"/></transition>
            <final/>
        </state>"##,
    ));
    let log = run(&sandbox, &[(1.0, "go.far")], 2.0).log;
    assert_eq!(log, ["go.raised", "go.queued", "go.a", "go.b", "go.far", "done.state.t"]);
}

#[test]
fn a_final_state_completes_no_more_than_its_grandparent() {
    let sandbox = imported(&chart(
        r#"<parallel id="outer">
            <transition event="done.state.inner done.state.outer"><log expr="_event.name"/></transition>
            <state id="side"><state><transition event="side" target="f"/></state><final id="f"/></state>
            <parallel id="inner">
                <state><state><transition event="inner" target="g"/></state><final id="g"/></state>
            </parallel>
        </parallel>"#,
    ));
    assert_eq!(run(&sandbox, &[(1.0, "side"), (2.0, "inner")], 3.0).log, ["done.state.inner"]);
    assert_eq!(run(&sandbox, &[(1.0, "inner"), (2.0, "side")], 3.0).log, ["done.state.inner", "done.state.outer"]);
}

#[test]
fn a_chart_with_many_events_and_timers_runs() {
    let state = |n: usize| {
        format!(
            "<state id='s{n}'><onentry><send id='timer' event='e{n}' delay='1s'/></onentry>
            <onexit><cancel sendid='timer'/></onexit><transition event='e{n} skip' target='s{}'/></state>",
            (n + 1) % 110
        )
    };
    let sandbox = imported(&chart(&(0..110).map(state).collect::<String>()));
    let events = [(0.5, "skip"), (48.0, "skip"), (48.25, "skip"), (100.5, "e102")];
    assert_eq!(run(&sandbox, &events, 101.0).states, ["s103"]);
}
