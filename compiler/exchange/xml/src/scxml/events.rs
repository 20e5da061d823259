//! The ports and private events of the component, and which of them each event descriptor takes.

use super::chart::{Chart, Send, StateId, StateKind};
use super::ecmascript::{Kind, Variables};
use super::sends::{Dispatch, Route, Sends};
use super::{LONGEST_NAME, flaw_of_name};
use crate::reading::Documents;
use crate::source::name;
use compsim_check::{Code, Location};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// An event, and the id by which it can be cancelled. `cancel` tells events apart, so each needs one of its own.
pub(super) type Channel = (String, Option<String>);

pub(super) struct Output<'a> {
    pub port: String,
    /// What it carries. Several values make a record.
    pub fields: Vec<(Option<&'a str>, Kind)>,
}

/// All names are without back quotes.
#[derive(Default)]
pub(super) struct Events<'a> {
    pub inputs: IndexMap<String, Location>,
    /// By event.
    pub outputs: IndexMap<String, Output<'a>>,
    /// Each private event that transitions can take, with the event that it stands for.
    pub private: IndexMap<String, String>,
    /// The private event that holds back an output which may yet be cancelled, or be cut off by the chart's end.
    pub relays: IndexMap<Channel, String>,
    /// The input or private event for what the chart sends to itself.
    pub queued: FxHashMap<Channel, String>,
    /// For each id, the events to cancel.
    pub cancellable: IndexMap<String, Vec<String>>,
    /// Whether the model raises done events by itself, since Comp would announce more than the W3C algorithm does.
    pub raises_done: bool,
    /// The states that can become done.
    pub completing: IndexSet<StateId>,
    /// The input or private event for each event.
    signals: FxHashMap<String, String>,
    taken: FxHashSet<String>,
    /// For each descriptor, the patterns that `on` needs.
    patterns: FxHashMap<&'a str, Vec<String>>,
}

/// The descriptors other than `*` that take an event.
fn prefixes(event: &str) -> impl Iterator<Item = &str> {
    let shorter = event.match_indices('.').map(|(end, _)| &event[..end]);
    shorter.chain([event]).take_while(|prefix| prefix.len() <= LONGEST_NAME)
}

pub(super) fn done_event(chart: &Chart, state: StateId) -> String {
    format!("done.state.{}", chart.states[state].name)
}

/// The states of which the algorithm can say that they are in a final state.
fn completing(chart: &Chart) -> IndexSet<StateId> {
    let mut found = IndexSet::new();
    for (id, state) in chart.states.iter().enumerate().skip(1).rev() {
        let is_joined = state.kind == StateKind::Parallel && chart.substates(id).all(|region| found.contains(&region));
        if is_joined || chart.finals(id).next().is_some() {
            found.insert(id);
        }
    }
    found.reverse();
    found
}

impl<'a> Events<'a> {
    pub fn of(documents: &Documents<'a>, chart: &Chart<'a>, sends: &Sends) -> Events<'a> {
        let mut events = Events { completing: completing(chart), ..Events::default() };
        let is_parallel = |state: StateId| chart.states[state].kind == StateKind::Parallel;
        let done = events.completing.iter().copied().filter(|&state| chart.substates(state).next().is_some());
        let done: IndexMap<String, StateId> = done.map(|state| (done_event(chart, state), state)).collect();
        for transition in chart.states.iter().flat_map(|state| &state.transitions) {
            for &descriptor in &transition.descriptors {
                events.patterns.entry(descriptor).or_default();
                if !done.contains_key(descriptor) {
                    events.add_input(descriptor, documents.at_value(transition.node, "event"));
                }
            }
        }
        // A port of their own keeps these names apart when they come from outside.
        for (name, place) in chart.compared_names.iter().zip(chart.event_name.iter().cycle()) {
            let is_taken = events.is_named(name) || events.patterns.contains_key("*");
            if is_taken && flaw_of_name(name).is_none() && !done.contains_key(name) {
                events.add_input(name, *place);
            }
        }
        events.raises_done = done.iter().any(|(event, &state)| {
            let is_heard = events.is_named(event) || events.patterns.contains_key("*") || chart.event_name.is_some();
            is_heard && is_parallel(state) && chart.substates(state).any(is_parallel)
        });
        events.add_sends(documents, chart, sends);
        chart.raised.iter().for_each(|event| events.add_signal(event));
        for (event, &state) in &done {
            match events.raises_done {
                true => events.add_signal(event),
                false => events.offer(event, format!("done {}", name(&chart.states[state].name))),
            }
        }
        let inputs = events.inputs.keys().map(|input| (input.clone(), input.clone()));
        for (signal, event) in Vec::from_iter(inputs.chain(events.private.clone())) {
            events.offer(&event, name(&signal));
        }
        events
    }

    fn add_input(&mut self, event: &str, place: Location) {
        if self.taken.insert(event.to_owned()) {
            self.inputs.insert(event.to_owned(), place);
            self.signals.insert(event.to_owned(), event.to_owned());
        }
    }

    fn add_signal(&mut self, event: &str) {
        if !self.signals.contains_key(event) {
            let own = self.add_private(event, event.to_owned());
            self.signals.insert(event.to_owned(), own);
        }
    }

    fn add_private(&mut self, event: &str, wanted: String) -> String {
        let own = self.claim(wanted, " within");
        self.private.insert(own.clone(), event.to_owned());
        own
    }

    fn claim(&mut self, mut wanted: String, suffix: &str) -> String {
        while !self.taken.insert(wanted.clone()) {
            wanted += suffix;
        }
        wanted
    }

    fn offer(&mut self, event: &str, pattern: String) {
        for descriptor in prefixes(event).filter(|&prefix| prefix != "*").chain(["*"]) {
            if let Some(patterns) = self.patterns.get_mut(descriptor) {
                patterns.push(pattern.clone());
            }
        }
    }

    /// Whether a descriptor other than `*` takes the event.
    fn is_named(&self, event: &str) -> bool {
        prefixes(event).any(|prefix| self.patterns.contains_key(prefix))
    }

    /// An event that the chart sends to no target and has no use for can only be meant for whoever watches it.
    pub fn is_output(&self, dispatch: &Dispatch) -> bool {
        dispatch.route == Route::Outward || dispatch.route == Route::Own && !self.is_named(&dispatch.event)
    }

    pub fn channel(&self, send: &Send, dispatch: &Dispatch) -> Channel {
        let id = send.id.as_ref().filter(|&id| dispatch.delay.is_some() && self.cancellable.contains_key(id));
        (dispatch.event.clone(), id.cloned())
    }

    fn add_sends(&mut self, documents: &Documents<'a>, chart: &Chart<'a>, sends: &Sends) {
        self.cancellable = sends.cancelled.iter().flatten().map(|(_, id)| (id.clone(), Vec::new())).collect();
        let hears_all = self.patterns.contains_key("*") || chart.event_name.is_some();
        let may_end = chart.finals(0).next().is_some();
        // Outputs have the first claim to their names.
        for (send, dispatch) in sends.all(chart) {
            if self.is_output(dispatch) && !self.outputs.contains_key(&dispatch.event) {
                let port = self.claim(dispatch.event.clone(), ".out");
                if port != dispatch.event {
                    let message = format!("`{}` is also received, so its output port is `{port}`", dispatch.event);
                    documents.error(Code::Approximated, send.event.location, message, "connect to that name");
                }
                self.outputs.insert(dispatch.event.clone(), Output { port, fields: Vec::new() });
            }
        }
        let mut queued: IndexMap<&str, IndexSet<Option<String>>> = IndexMap::new();
        for (send, dispatch) in sends.all(chart) {
            let channel @ (event, id) = &self.channel(send, dispatch);
            let is_held = self.is_output(dispatch) && dispatch.delay.is_some() && (may_end || id.is_some());
            if is_held && !self.relays.contains_key(channel) {
                let wanted = id.as_ref().map_or(format!("send {event}"), |id| format!("send {event} as {id}"));
                let relay = self.claim(wanted, "'");
                id.iter().for_each(|id| self.cancellable[id].push(relay.clone()));
                self.relays.insert(channel.clone(), relay);
            }
            if dispatch.route == Route::Internal {
                self.add_signal(event);
            } else if dispatch.route == Route::Own && (hears_all || self.is_named(event)) {
                queued.entry(&dispatch.event).or_default().insert(id.clone());
            }
        }
        for (event, ids) in queued {
            for id in &ids {
                let signal = match id {
                    Some(id) if ids.len() > 1 => self.add_private(event, format!("{event} as {id}")),
                    _ => {
                        self.add_signal(event);
                        self.signals[event].clone()
                    }
                };
                id.iter().for_each(|id| self.cancellable[id].push(signal.clone()));
                self.queued.insert((event.to_owned(), id.clone()), signal);
            }
        }
    }

    /// Gives each output the data that all its `<send>`s agree on, and warns of the rest.
    pub fn add_payloads(
        &mut self,
        documents: &Documents<'a>,
        chart: &Chart<'a>,
        sends: &Sends,
        variables: Option<&Variables>,
    ) {
        let outward = Vec::from_iter(sends.all(chart).filter(|(_, dispatch)| self.is_output(dispatch)));
        let mut shapes: FxHashMap<&str, Option<Vec<_>>> = FxHashMap::default();
        for (send, dispatch) in &outward {
            let fields = send.data.iter().map(|datum| Some((datum.name, variables?.payload_kind(&datum.value.expr)?)));
            let names: FxHashSet<_> = send.data.iter().filter_map(|datum| datum.name.map(name)).collect();
            let shape = fields.collect::<Option<Vec<_>>>().filter(|all| all.len() == 1 || all.len() == names.len());
            let known = shapes.entry(&dispatch.event).or_insert_with(|| shape.clone());
            known.take_if(|known| Some(&*known) != shape.as_ref());
        }
        for (send, dispatch) in outward.into_iter().filter(|(send, _)| !send.data.is_empty()) {
            match &shapes[dispatch.event.as_str()] {
                Some(fields) => self.outputs[&dispatch.event].fields.clone_from(fields),
                None => {
                    let help = match variables {
                        Some(_) => {
                            "a port has one type; give each `<send>` of it the same names, with one kind of value each"
                        }
                        None => "import the chart by itself, and its ports will carry it",
                    };
                    let message = format!("the data of the event `{}` is left out", dispatch.event);
                    documents.error(Code::Approximated, documents.at(send.node), message, help);
                }
            }
        }
    }

    /// The input or private event to raise.
    pub fn signal(&self, event: &str) -> &str {
        &self.signals[event]
    }

    /// What follows `on`.
    pub fn patterns(&self, descriptors: &[&str]) -> IndexSet<&str> {
        // Comp's `*` would also take the events that the translation has added.
        if descriptors.contains(&"*") && self.relays.is_empty() && !self.raises_done {
            return IndexSet::from(["*"]);
        }
        let descriptors: IndexSet<&str> = descriptors.iter().copied().collect();
        descriptors.into_iter().flat_map(|descriptor| &self.patterns[descriptor]).map(String::as_str).collect()
    }
}
