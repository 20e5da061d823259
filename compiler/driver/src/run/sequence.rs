//! Gathering the start of a trace for a sequence chart.

use crate::prepare::Prepared;
use compsim_runtime::network::{InstanceId, port_name};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use compsim_study::report::{Message, Sequence};
use indexmap::IndexMap;

const LONGEST_VALUE: usize = 200;

#[derive(Default)]
pub struct Collector {
    /// By instance. Until the end, messages name instances and not lifelines.
    lifelines: IndexMap<usize, String>,
    sequence: Sequence,
}

impl Collector {
    /// `port` is an output with its element.
    pub fn add(&mut self, prepared: &Prepared, time: Ticks, sender: InstanceId, port: [u32; 2], value: &Value) {
        // The chart ends at the first event that does not fit, so that it has no gaps.
        if self.sequence.left_out > 0 {
            self.sequence.left_out += 1;
            return;
        }
        let from = sender.index();
        let receivers = receivers(prepared, sender, port);
        let new: Vec<usize> =
            receivers.iter().copied().chain([from]).filter(|model| !self.lifelines.contains_key(model)).collect();
        if self.lifelines.len() + new.len() > Sequence::MOST_LIFELINES
            || self.sequence.messages.len() >= Sequence::MOST_MESSAGES
        {
            self.sequence.left_out = 1;
            return;
        }
        self.lifelines
            .extend(new.into_iter().map(|model| (model, prepared.instance.hierarchy.path(InstanceId::new(model)))));
        let mut value = if *value == Value::Unit { String::new() } else { prepared.code.notation().quoted(value) };
        if value.len() > LONGEST_VALUE {
            value.replace_range(value.floor_char_boundary(LONGEST_VALUE).., "…");
        }
        let ends = receivers.iter().copied().map(Some).chain(receivers.is_empty().then_some(None));
        let time = prepared.program().resolution.show(time);
        let port = port_name(&prepared.model_of(sender).outputs[port[0] as usize].name, port[1]);
        let message = |to| Message { time: time.clone(), from, to, port: port.clone(), value: value.clone() };
        self.sequence.messages.extend(ends.map(message));
    }

    /// The lifelines stand in instance order.
    pub fn finish(mut self, top: &str) -> Sequence {
        self.lifelines.sort_keys();
        let lifeline = |model: usize| self.lifelines.get_index_of(&model).unwrap_or_default();
        for message in &mut self.sequence.messages {
            (message.from, message.to) = (lifeline(message.from), message.to.map(lifeline));
        }
        let names = self.lifelines.into_values().map(|path| if path.is_empty() { top.to_owned() } else { path });
        Sequence { lifelines: names.collect(), ..self.sequence }
    }
}

/// The instances that an event reaches, apart from those that only listen.
fn receivers(prepared: &Prepared, sender: InstanceId, port: [u32; 2]) -> Vec<usize> {
    let network = &prepared.instance.network;
    let mut slots = prepared.program().output_slots(network, &network.instances[sender.index()]);
    let routes = slots.find(|[_, rest @ ..]| *rest == port).into_iter().flat_map(|[slot, ..]| network.routes_of(slot));
    let targets = routes.map(|route| route.target).filter(|target| !prepared.instance.listeners.contains(target));
    targets.map(InstanceId::index).collect()
}
