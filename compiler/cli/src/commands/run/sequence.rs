//! Gathering the start of a trace for a sequence chart.

use crate::commands::port_name;
use compsim_elaborate::{Hierarchy, Simulation};
use compsim_runtime::network::InstanceId;
use compsim_study::report::{Message, Sequence};
use indexmap::IndexMap;
use std::collections::HashMap;

const LONGEST_VALUE: usize = 200;

pub struct Collector {
    /// By sender and port.
    receivers: HashMap<(usize, String), Vec<usize>>,
    /// By instance. Until the end, messages name instances and not lifelines.
    lifelines: IndexMap<usize, String>,
    top: String,
    sequence: Sequence,
}

impl Collector {
    pub fn new(simulation: &Simulation, top: &str) -> Collector {
        let mut receivers = HashMap::<_, Vec<usize>>::new();
        for (from, delivery) in
            simulation.couplings().into_iter().filter(|(_, delivery)| !simulation.is_listener(delivery.to.model))
        {
            receivers.entry((from.model, port_name(from.port, from.element))).or_default().push(delivery.to.model);
        }
        Collector { receivers, lifelines: IndexMap::new(), top: top.to_owned(), sequence: Sequence::default() }
    }

    pub fn add(
        &mut self,
        hierarchy: &Hierarchy,
        time: &str,
        sender: InstanceId,
        port: &str,
        value: impl Fn() -> String,
    ) {
        // The chart ends at the first event that does not fit, so that it has no gaps.
        if self.sequence.left_out > 0 {
            self.sequence.left_out += 1;
            return;
        }
        let from = sender.index();
        let receivers = self.receivers.get(&(from, port.to_owned())).map_or(&[][..], Vec::as_slice);
        let new: Vec<usize> =
            receivers.iter().copied().chain([from]).filter(|model| !self.lifelines.contains_key(model)).collect();
        if self.lifelines.len() + new.len() > Sequence::MOST_LIFELINES
            || self.sequence.messages.len() >= Sequence::MOST_MESSAGES
        {
            self.sequence.left_out = 1;
            return;
        }
        self.lifelines.extend(new.into_iter().map(|model| (model, hierarchy.path(InstanceId::new(model)))));
        let mut value = value();
        if value.len() > LONGEST_VALUE {
            value.replace_range(value.floor_char_boundary(LONGEST_VALUE).., "…");
        }
        let ends = receivers.iter().copied().map(Some).chain(receivers.is_empty().then_some(None));
        let message = |to| Message { time: time.to_owned(), from, to, port: port.to_owned(), value: value.clone() };
        self.sequence.messages.extend(ends.map(message));
    }

    /// The lifelines stand in instance order.
    pub fn finish(mut self) -> Sequence {
        self.lifelines.sort_keys();
        let lifeline = |model: usize| self.lifelines.get_index_of(&model).unwrap_or_default();
        for message in &mut self.sequence.messages {
            (message.from, message.to) = (lifeline(message.from), message.to.map(lifeline));
        }
        let names = self.lifelines.into_values().map(|path| if path.is_empty() { self.top.clone() } else { path });
        Sequence { lifelines: names.collect(), ..self.sequence }
    }
}
