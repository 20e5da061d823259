//! What is read, what is left out, and what is refused.

use super::{chart, imported, run};
use crate::sandbox::Sandbox;
use serde_json::json;

#[test]
fn the_manual_shows_what_its_chart_becomes() {
    let page = include_str!("../../../../../docs/scxml.md");
    let block = |tag: &str| page.split(&format!("```{tag}\n")).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(imported(block("xml")).read("out/c.comp").replace("package c;", "package door;"), block("comp"));
}

#[test]
fn prefixes_comments_layout_and_encodings_change_nothing() {
    let plain =
        "<scxml><datamodel><data id='n'>12</data></datamodel><state id='é'><transition event='e'/></state></scxml>";
    let dressed = "\u{feff}<?xml version='1.0' encoding='UTF-16'?><!-- a chart -->
        <s:scxml xmlns:s='http://www.w3.org/2005/07/scxml' xmlns:qt='http://www.qt.io/2015/02/scxml-ext'
            qt:editorversion='4'>
            <s:datamodel><s:data id='n'>1<!-- and --><![CDATA[2]]></s:data></s:datamodel>
            <s:state id='&#233;'><qt:editorinfo geometry='1;2'/><s:transition event=' e ' cond=''/></s:state>
        </s:scxml>";
    let sandbox = Sandbox::new();
    sandbox.write("c.scxml", Vec::from_iter(dressed.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(sandbox.json("import c.scxml -o out")["diagnostics"], json!([]));
    assert_eq!(sandbox.read("out/c.comp"), imported(plain).read("out/c.comp"));
}

#[test]
fn names_that_mean_something_in_comp_stay_as_they_are() {
    let sandbox = imported(
        r#"<scxml name="log">
            <datamodel><data id="match" expr="1"/><data id="emit" expr="2"/></datamodel>
            <state id="if"><transition event="done" target="local"/></state>
            <state id="local"><transition event="1:a" target="b.1-x">
                <log label='"); //' expr="match + emit"/>
            </transition></state>
            <parallel id="b.1-x"><state/><state id="state_1"/><state id="two words"/></parallel>
        </scxml>"#,
    );
    let ran = run(&sandbox, &[(1.0, "done"), (2.0, "1:a")], 3.0);
    assert_eq!(ran.states, ["state_1", "state_2", "two words"]);
    assert_eq!(ran.log, ["\"); // 3"]);
}

/// The one diagnostic of a chart is on its second line. Gives whether a file was written.
#[track_caller]
fn reports(before: &str, culprit: &str, after: &str, code: &str, words: &str) -> bool {
    let sandbox = Sandbox::new();
    let data = "<datamodel><data id='n' expr='1'/><data id='text' expr='\"\" + n'/></datamodel>";
    sandbox
        .write("c.scxml", chart(&format!("{data}<state id='s'>{before}\n{culprit}\n{after}</state><state id='t'/>")));
    let document = sandbox.run("import c.scxml -o out --format json").document(i32::from(code != "approximated"));
    let [found] = document["diagnostics"].as_array().unwrap().as_slice() else { panic!("{culprit}: {document}") };
    let is_right =
        found["code"] == code && found["line"] == 2 && found["file"] == "c.scxml" && found["help"].is_string();
    assert!(is_right && found["message"].as_str().unwrap().contains(words), "{culprit}: {found}");
    sandbox.path("out/c.comp").exists()
}

#[test]
fn mistakes_in_states_are_reported_at_their_line() {
    let deep = "<state>".repeat(300) + &"</state>".repeat(300);
    for (culprit, code, words) in [
        ("<stat id='x'/>", "invalid-xml", "`<stat>`"),
        ("<state id='s'/>", "invalid-xml", "two states"),
        ("<transition taget='t'/>", "invalid-xml", "`taget`"),
        ("<transition event='e' type='local'/>", "invalid-xml", "`local`"),
        ("<state initial='t'><state/></state>", "invalid-xml", "not inside"),
        ("<datamodel><data id='n'/></datamodel>", "invalid-xml", "twice"),
        ("<transition target='nowhere'/>", "dangling-reference", "`nowhere`"),
        ("<transition cond='In(\"nowhere\")'/>", "dangling-reference", "`nowhere`"),
        ("<transition cond='m > 1'/>", "dangling-reference", "`m`"),
        ("<transition cond='Math.random() > 0.5'/>", "unsupported", "random"),
        ("<invoke src='other.scxml'/>", "unsupported", "`<invoke>`"),
        ("<datamodel><data id='list'>[1]</data></datamodel>", "unsupported", "arrays"),
        ("<include xmlns='http://www.w3.org/2001/XInclude' href='x.xml'/>", "unsupported", "XInclude"),
        (&deep, "unsupported", "nested"),
    ] {
        assert!(!reports("", culprit, "", code, words), "{culprit}");
    }
    reports("", "<transition event='e' target='s t'/>", "", "misplaced", "cannot be entered together");
}

#[test]
fn what_cannot_be_compiled_is_refused_at_its_line() {
    let log = |expr: String| format!("<log expr='{expr}'/>");
    let nested = log("(".repeat(900) + "1" + &")".repeat(900));
    let long = log("n + ".repeat(500) + "1");
    let doubling = log("(".repeat(40) + "n" + &" || 2)".repeat(40));
    for (culprit, code, words) in [
        ("<script>var m = 2;</script><log expr='m'/>", "unsupported", "`<script>`"),
        ("<foreach array='[1]' item='i'/>", "unsupported", "`<foreach>`"),
        ("<log expr='_event.data.x'/>", "unsupported", "`_event.data`"),
        ("<log expr='{a: 1}'/>", "unsupported", "objects"),
        ("<log expr='n++'/>", "unsupported", "`++`"),
        ("<log expr='parseInt(text)'/>", "unsupported", "`parseInt`"),
        ("<log expr='text * 2'/>", "unsupported", "string as a number"),
        ("<log expr='\"😀\".length'/>", "unsupported", "U+FFFF"),
        ("<log expr='\"open'/>", "unsupported", "closing"),
        (&nested, "unsupported", "too complex"),
        (&long, "unsupported", "too complex"),
        (&doubling, "unsupported", "too complex"),
        ("<assign location='n.x' expr='1'/>", "unsupported", "object"),
        ("<assign location='m' expr='1'/>", "dangling-reference", "`m`"),
        ("<send eventexpr='text'/>", "unsupported", "cannot be listed"),
        ("<send event='e' target='http://example.org'/>", "unsupported", "nothing can be sent"),
        ("<send event='e' delay='soon'/>", "invalid-xml", "`soon`"),
        ("<send event='e' delay='1s' target='#_internal'/>", "invalid-xml", "delay"),
        ("<raise event='a b'/>", "invalid-xml", "space"),
    ] {
        assert!(!reports("<onentry>", culprit, "</onentry>", code, words), "{culprit}");
    }
}

#[test]
fn what_is_left_out_or_differs_gives_a_warning() {
    for (culprit, words) in [
        ("<beep xmlns='urn:own'/><beep xmlns='urn:own'/>", "`<beep>`"),
        ("<send event='e' delay='20'/>", "milliseconds"),
        ("<send event='e' namelist='n'/><send event='e'/>", "data of the event `e`"),
        ("<log expr='_event.name'/>", "name of its port"),
    ] {
        assert!(reports("<onentry>", culprit, "</onentry>", "approximated", words), "{culprit}");
    }
    let before = "<history id='h' type='deep'/><state><state>";
    let after = "</state></state>";
    assert!(reports(before, "<transition event='e' target='h'/>", after, "approximated", "whatever `h` remembers"));
}
