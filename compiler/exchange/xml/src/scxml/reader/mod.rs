//! From the elements of an `<scxml>` to a [`Chart`].

mod actions;
mod markup;
mod references;

use super::chart::{Action, Chart, Data, State, StateId, StateKind, Transition};
use super::flaw_of_name;
use crate::reading::{Documents, Node};
use compsim_check::{Code, Diagnostic};
use indexmap::IndexSet;
use markup::written;
use rustc_hash::FxHashSet;

struct Reader<'d, 'a> {
    documents: &'d Documents<'a>,
    root: Node<'a>,
    chart: Chart<'a>,
    name: Option<&'a str>,
    is_late: bool,
    warnings: FxHashSet<String>,
}

/// What is wrong has been reported, and is left out.
pub(super) fn read<'a>(documents: &Documents<'a>, root: Node<'a>) -> Chart<'a> {
    let (chart, name, is_late, warnings) = Default::default();
    let mut reader = Reader { documents, root, chart, name, is_late, warnings };
    reader.name = reader.label(root, "name");
    reader.is_late = reader.switch(root, "binding", ["early", "late"]);
    reader.state(root, None);
    reader.name_states();
    reader.check_references();
    reader.chart
}

/// The attributes and the elements that a kind of state can have.
fn grammar(element: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match element {
        // `<initial>` and `<transition>` are not in the schema here, but engines take them and their meaning is plain.
        "scxml" => (
            &["initial", "name", "version", "datamodel", "binding", "profile", "exmode", "id"],
            &["state", "parallel", "final", "datamodel", "script", "initial", "transition"],
        ),
        "state" => (
            &["id", "initial"],
            &[
                "state",
                "parallel",
                "final",
                "history",
                "initial",
                "transition",
                "onentry",
                "onexit",
                "datamodel",
                "invoke",
            ],
        ),
        "parallel" => {
            (&["id"], &["state", "parallel", "history", "transition", "onentry", "onexit", "datamodel", "invoke"])
        }
        "final" => (&["id"], &["onentry", "onexit", "donedata"]),
        _ => (&["id", "type"], &["transition"]),
    }
}

impl<'a> Reader<'_, 'a> {
    fn state(&mut self, node: Node<'a>, parent: Option<StateId>) -> StateId {
        let id = self.chart.states.len();
        let element = node.tag_name().name();
        let kind = match element {
            "parallel" => StateKind::Parallel,
            "final" => StateKind::Final,
            "history" => StateKind::History { is_deep: self.switch(node, "type", ["shallow", "deep"]) },
            _ => StateKind::Plain,
        };
        let (attributes, elements) = grammar(element);
        self.attributes(node, attributes);
        let name = parent.and_then(|_| self.declare_state(node, id)).unwrap_or_default().to_owned();
        let default = written(node, "initial").map(|_| self.jump(node, "initial"));
        let (children, transitions, entry, exit, late_data) = Default::default();
        self.chart.states.push(State {
            node,
            name,
            kind,
            parent,
            children,
            default,
            transitions,
            entry,
            exit,
            late_data,
        });
        let mut done_data = Vec::new();
        for child in self.children(node, elements) {
            match child.tag_name().name() {
                "transition" if element == "history" => self.default(id, child),
                "transition" => {
                    let transition = self.transition(child);
                    self.chart.states[id].transitions.push(transition);
                }
                "initial" => self.initial(id, child),
                block @ ("onentry" | "onexit") => {
                    self.attributes(child, &[]);
                    let actions = self.actions(child);
                    let state = &mut self.chart.states[id];
                    if block == "onentry" { &mut state.entry } else { &mut state.exit }.extend(actions);
                }
                "datamodel" => {
                    self.attributes(child, &[]);
                    self.children(child, &["data"]).into_iter().for_each(|data| self.data(id, data));
                }
                "donedata" => done_data.extend(self.done_data(child, parent == Some(0))),
                "script" | "invoke" => self.refuse(child),
                _ => {
                    let inner = self.state(child, Some(id));
                    self.chart.states[id].children.push(inner);
                }
            }
        }
        self.chart.states[id].entry.extend(done_data);
        id
    }

    fn declare_state(&mut self, node: Node<'a>, state: StateId) -> Option<&'a str> {
        let id = self.label(node, "id")?;
        let first = *self.chart.ids.entry(id).or_insert(state);
        if first != state {
            let place = self.documents.at_value(node, "id");
            let error = Diagnostic::new(Code::InvalidXml, place, format!("two states have the id `{id}`"));
            let first = self.documents.at_value(self.chart.states[first].node, "id");
            self.documents.report(error.label(first, "first used here").help("an id is unique in the whole chart"));
        }
        Some(id)
    }

    fn name_states(&mut self) {
        let Chart { states, ids, .. } = &mut self.chart;
        let mut numbers = 1..;
        for state in states.iter_mut().skip(1).filter(|state| state.name.is_empty()) {
            let mut names = numbers.by_ref().map(|number| format!("{}_{number}", state.node.tag_name().name()));
            state.name = names.find(|name| !ids.contains_key(name.as_str())).unwrap_or_default();
        }
    }

    fn initial(&mut self, state: StateId, node: Node<'a>) {
        self.attributes(node, &["id"]);
        let transitions = self.children(node, &["transition"]);
        if transitions.is_empty() {
            self.invalid(self.documents.at(node), "`<initial>` needs a transition", "add one that has a `target`");
        }
        transitions.into_iter().for_each(|transition| self.default(state, transition));
    }

    /// Reads the transition of an `<initial>` or a `<history>`.
    fn default(&mut self, state: StateId, node: Node<'a>) {
        let transition = self.transition(node);
        let place = self.documents.at(node);
        if !transition.descriptors.is_empty() || transition.condition.is_some() || transition.targets.is_empty() {
            let message = "a default transition needs a `target`, and can have no `event` or `cond`";
            self.invalid(place, message, "lead to a state, and decide there");
        }
        if self.chart.states[state].default.replace(transition).is_some() {
            self.invalid(place, "this state already says where it starts", "keep one `initial` or default transition");
        }
    }

    /// A transition with nothing but the targets that an attribute names.
    fn jump(&self, node: Node<'a>, attribute: &'static str) -> Transition<'a> {
        let targets: IndexSet<&str> = written(node, attribute).unwrap_or_default().split_whitespace().collect();
        let (descriptors, condition, is_internal, actions) = Default::default();
        Transition { node, descriptors, condition, attribute, targets: Vec::from_iter(targets), is_internal, actions }
    }

    fn transition(&mut self, node: Node<'a>) -> Transition<'a> {
        self.attributes(node, &["event", "cond", "target", "type", "id"]);
        let mut descriptors = Vec::new();
        for descriptor in written(node, "event").unwrap_or_default().split_whitespace() {
            let prefix = descriptor.strip_suffix(".*").or(descriptor.strip_suffix('.')).unwrap_or(descriptor);
            let prefix = if prefix.is_empty() { "*" } else { prefix };
            if let Some(flaw) = flaw_of_name(prefix) {
                self.invalid(self.documents.at_value(node, "event"), format!("this event {flaw}"), "rename it");
            }
            descriptors.push(prefix);
        }
        Transition {
            descriptors,
            condition: self.expression(node, "cond"),
            is_internal: self.switch(node, "type", ["external", "internal"]),
            actions: self.actions(node),
            ..self.jump(node, "target")
        }
    }

    fn data(&mut self, state: StateId, node: Node<'a>) {
        self.attributes(node, &["id", "expr", "src"]);
        let value = self.value(node);
        let is_late = self.is_late && state != 0;
        let Some(id) = self.word(node, "id") else { return };
        if self.expect_changeable(node, "id", id) && self.chart.data.insert(id, Data { value, is_late }).is_some() {
            let help = "all data of a chart is in one scope; rename one, or make the second an `<assign>`";
            self.invalid(self.documents.at_value(node, "id"), format!("the data `{id}` is declared twice"), help);
        }
        self.chart.states[state].late_data.extend(is_late.then_some(id));
    }

    /// Within the chart only `_event.data` could read it, and that is refused.
    fn done_data(&mut self, node: Node<'a>, is_for_parent: bool) -> Vec<Action<'a>> {
        self.attributes(node, &[]);
        let data = self.event_data(node);
        if is_for_parent && !data.is_empty() {
            let message = "the data that the chart ends with is left out";
            let help = "`<send>` it to `#_parent` instead";
            self.documents.error(Code::Approximated, self.documents.at(node), message, help);
        }
        data.into_iter().map(|datum| Action::Discard(datum.value)).collect()
    }
}
