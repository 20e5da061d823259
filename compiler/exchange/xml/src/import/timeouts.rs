//! Finding each `after` in a chart: an event that a state sends itself on entry, cancels on exit, and waits for.
//!
//! What resembles that but would behave differently as an `after` is refused.

use super::printer::{attribute, members, named, tag};
use crate::encoded_names::decode;
use crate::reading::{Documents, Node, elements, value};
use crate::scxml_dialect::TIMEOUT;
use compsim_check::{Code, Diagnostic};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Timeouts<'a> {
    /// The `send` of each transition that is a timeout.
    pub starts: FxHashMap<Node<'a>, Node<'a>>,
    /// The `send`s and `cancel`s, which become no statements.
    pub implied: FxHashSet<Node<'a>>,
}

fn token<'a>(node: Node<'a>, name: &str) -> &'a str {
    value(node, name).unwrap_or_default().trim()
}

/// Whether an action may put something on the agenda, whose order settles ties.
fn may_schedule(action: Node) -> bool {
    let has = |node, name| value(node, name).is_some();
    action.descendants().any(|node| match tag(node) {
        "send" => !has(node, "target") || has(node, "delay") || has(node, "delayexpr"),
        other => other == "script",
    })
}

fn has_fixed_delay(send: Node) -> bool {
    let number = value(send, "delayexpr").or(value(send, "delay")).unwrap_or("0").trim();
    number.trim_end_matches(char::is_alphabetic).parse::<f64>().is_ok()
}

fn grouped<'a>(pairs: impl Iterator<Item = (&'a str, Node<'a>)>) -> FxHashMap<&'a str, Vec<Node<'a>>> {
    let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
    pairs.for_each(|(key, node)| groups.entry(key).or_default().push(node));
    groups
}

impl<'a> Timeouts<'a> {
    pub fn of(documents: &Documents<'a>, root: Node<'a>) -> Self {
        let declarations = elements(root).filter(|&node| matches!(tag(node), "event" | "input"));
        let declared: FxHashSet<&str> = declarations.filter_map(|node| value(node, "name")).collect();
        let mut timeouts = Timeouts::default();
        for state in root.descendants().filter(|&node| matches!(tag(node), "state" | "parallel" | "final")) {
            timeouts.add(documents, state, &declared);
        }
        timeouts
    }

    fn add(&mut self, documents: &Documents<'a>, state: Node<'a>, declared: &FxHashSet<&str>) {
        let cancels = named(state, "onexit").flat_map(|block| named(block, "cancel"));
        let cancels = grouped(cancels.map(|cancel| (token(cancel, "sendid"), cancel)));
        let is_timer = |action: Node| {
            let event = token(action, "event");
            let is_cancelled = cancels.contains_key(token(action, "id"));
            let is_to_itself = tag(action) == "send" && value(action, "target").is_none();
            is_to_itself && event.starts_with(TIMEOUT) && (is_cancelled || !declared.contains(decode(event).as_str()))
        };
        let entry: Vec<Node> = named(state, "onentry").flat_map(members).collect();
        let last_action = entry.iter().rposition(|&action| !is_timer(action));
        let last_schedule = entry.iter().rposition(|&action| !is_timer(action) && may_schedule(action));
        let takers = grouped(named(state, "transition").flat_map(|transition| {
            token(transition, "event").split_whitespace().map(move |event| (event, transition))
        }));
        let mut events = FxHashSet::default();
        let mut last_taker = 0;
        for (place, &send) in entry.iter().enumerate().filter(|(_, action)| is_timer(**action)) {
            let event = token(send, "event");
            let [cancels, takers] = [cancels.get(token(send, "id")), takers.get(event)]
                .map(|nodes| nodes.map(Vec::as_slice).unwrap_or_default());
            self.implied.extend(cancels.iter().chain([&send]));
            self.starts.extend(takers.iter().map(|&transition| (transition, send)));
            let carries = |&node: &Node| ["comp:index", "comp:payload"].iter().any(|it| attribute(node, it).is_some());
            let (flaw, help) = match *takers {
                _ if !events.insert(event) => ("is sent twice", "give each timeout an event of its own"),
                _ if cancels.is_empty() => ("is not cancelled", "give it an `id`, and `<cancel>` that in `<onexit>`"),
                _ if takers.iter().chain([&send]).any(carries) => {
                    ("has a payload or an index", "keep it in a variable")
                }
                _ if Some(place) < if has_fixed_delay(send) { last_schedule } else { last_action } => {
                    ("is sent before other actions", "move it to the end of the state's last `<onentry>`")
                }
                [taker] if token(taker, "event") == event => {
                    if std::mem::replace(&mut last_taker, taker.range().start) <= taker.range().start {
                        continue;
                    }
                    ("is sent out of turn", "send a state's timeouts in the order of their transitions")
                }
                _ => ("needs exactly one transition", "give its state one that has only this event"),
            };
            let error = Diagnostic::new(Code::Unsupported, documents.at(send), format!("the timeout `{event}` {flaw}"));
            documents.report(error.help(help).note("an ordinary event has a `<comp:event>`, and no `<cancel>`"));
        }
    }
}
