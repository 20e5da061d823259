//! Events that are named like the timeouts of our own charts.

use super::reports;
use crate::sandbox::Sandbox;

const SEND: &str = "<send id='t' event='after.1' delay='2'/>";
const TAKE: &str = "<transition event='after.1' target='B'/>";

fn with_state(declarations: &str, entry: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let root = "xmlns='http://www.w3.org/2005/07/scxml' xmlns:c='urn:compsim' version='1.0' datamodel='comp'";
    let states = format!("<state id='A'><onentry>{entry}</onentry>{rest}</state><state id='B'/>");
    sandbox.write("c.scxml", format!("<scxml {root}>{declarations}{states}</scxml>"));
    sandbox
}

#[track_caller]
fn imports_as(sandbox: Sandbox, expected: &str) {
    sandbox.json("import c.scxml -o .");
    let text = sandbox.read("c.comp").split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains(expected), "{text}");
}

#[test]
fn only_a_send_to_the_chart_itself_is_a_timeout() {
    let emit = "<send event='after.work' target='#_parent'/><log label='x'/>";
    imports_as(with_state("<c:output name='after.work'/>", emit, ""), "entry { emit `after.work`; log(\"x\"); }");
    let twice = with_state("<c:event name='after.1'/>", &SEND.repeat(2), TAKE);
    imports_as(twice, "schedule `after.1` after 2; schedule `after.1` after 2; } on `after.1` => B;");
    let rest = format!("<onexit><cancel sendid='t'/></onexit>{TAKE}");
    imports_as(with_state("", &format!("{SEND}<log label='x'/>"), &rest), "A { entry { log(\"x\"); } after 2 => B; }");
}

#[test]
fn a_timeout_that_would_change_its_meaning_is_refused() {
    let flaw = |entry: &str, transitions: &str| {
        let rest = format!("<onexit><cancel sendid='t'/></onexit>{transitions}");
        let sandbox = with_state("<datamodel><data id='n' expr='1'/></datamodel>", entry, &rest);
        reports(&sandbox, "import c.scxml -o .", 1)[0].rsplit("` ").next().unwrap().to_owned()
    };
    assert_eq!(flaw(&SEND.repeat(2), TAKE), "is sent twice");
    assert_eq!(flaw(&SEND.replace("'t'", "'u'"), TAKE), "is not cancelled");
    assert_eq!(flaw(&SEND.replace("/>", " c:payload='1'/>"), TAKE), "has a payload or an index");
    let before = SEND.replace("delay='2'", "delayexpr='n'") + "<assign location='n' expr='5'/>";
    assert_eq!(flaw(&before, TAKE), "is sent before other actions");
    assert_eq!(flaw(&format!("{SEND}<script>n = 2;</script>"), TAKE), "is sent before other actions");
    let second = |text: &str| text.replace("after.1", "after.2");
    assert_eq!(flaw(&(second(SEND) + SEND), &(TAKE.to_owned() + &second(TAKE))), "is sent out of turn");
    for transitions in [String::new(), TAKE.repeat(2), TAKE.replace("after.1", "after.1 other")] {
        assert_eq!(flaw(SEND, &transitions), "needs exactly one transition");
    }
}
