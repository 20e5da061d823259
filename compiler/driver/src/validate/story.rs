//! A counterexample as text, as JSON and as a sequence chart.

use compsim_elaborate::Simulation;
use compsim_explore::{Message, Step, Story};
use compsim_study::report::{self, Sequence};
use indexmap::IndexSet;
use serde_json::{Value as Json, json};

/// Of a longer story, a terminal gets this many steps at each end.
const SHOWN_AT_EACH_END: usize = 25;
const MOST_SENT: usize = 6;

fn event(Message { port, value, .. }: &Message) -> String {
    if value.is_empty() { port.clone() } else { format!("{port}({value})") }
}

fn sentence(step: &Step, simulation: &Simulation) -> String {
    let peer = |message: &Message| simulation.name_of(message.peer);
    let received = step.received.as_ref().map(|it| format!(" {} from {}", event(it), peer(it))).unwrap_or_default();
    let sent = step.sent.iter().map(|message| format!("sends {} to {}", event(message), peer(message)));
    let more = (step.sent.len() > MOST_SENT).then(|| format!("and {} more", step.sent.len() - MOST_SENT));
    let results: Vec<_> = step.changes.iter().cloned().chain(sent.take(MOST_SENT)).chain(more).collect();
    let link = match (results.is_empty(), step.is_by_chance) {
        (true, _) => "",
        (false, true) => ", and as chance or the clock may have it: ",
        (false, false) => ": ",
    };
    format!("{} {}{received}{link}{}", simulation.name_of(step.instance), step.deed, results.join(", "))
}

/// Each line starts with its line break.
pub fn text(story: &Story, simulation: &Simulation) -> String {
    let last = story.steps.last().map_or(0, |step| step.number);
    let mut previous = 0;
    let mut text = String::new();
    let is_shown = |step: &&Step| step.number <= SHOWN_AT_EACH_END || step.number + SHOWN_AT_EACH_END > last;
    for step in story.steps.iter().filter(is_shown) {
        if step.number > previous + 1 {
            text += "\n  …";
        }
        if let Some(first) = story.cycle.filter(|&first| previous < first && first <= step.number) {
            text += &format!("\n  and from step {first} on, again and again:");
        }
        text += &format!("\n  {:>1$}. {2}", step.number, last.to_string().len(), sentence(step, simulation));
        previous = step.number;
    }
    text
}

pub fn json(story: &Story, simulation: &Simulation) -> Json {
    let step = |step: &Step| {
        let instance = simulation.hierarchy.path(step.instance);
        let text = sentence(step, simulation);
        json!({"step": step.number, "instance": instance, "text": text})
    };
    story.steps.iter().map(step).collect()
}

/// An event has its row where it is received, and any other step is a loop on its model's lifeline.
pub fn chart(story: &Story, simulation: &Simulation) -> Sequence {
    let senders = story.steps.iter().filter_map(|step| step.received.as_ref()).map(|message| message.peer);
    let mut lifelines: IndexSet<_> = story.steps.iter().map(|step| step.instance).chain(senders).collect();
    lifelines.sort();
    let lifeline = |instance| lifelines.get_index_of(&instance).unwrap_or(0);
    let row = |step: &Step| report::Message {
        time: format!(
            "{}{}",
            step.number,
            if story.cycle.is_some_and(|first| first <= step.number) { ", repeats" } else { "" }
        ),
        from: lifeline(step.received.as_ref().map_or(step.instance, |message| message.peer)),
        to: Some(lifeline(step.instance)),
        port: step.received.as_ref().map_or(step.deed.clone(), event),
        value: step.changes.join(", "),
    };
    Sequence {
        messages: story.steps.iter().map(row).collect(),
        lifelines: lifelines.iter().map(|&instance| simulation.name_of(instance)).collect(),
        left_out: story.steps.last().map_or(0, |last| last.number - story.steps.len()) as u64,
    }
}
