//! A path through the states, in the words of the model.

use crate::automaton::{Cause, Ending};
use crate::channel::Channel;
use crate::explorer::{Edge, Explorer};
use crate::system::System;
use crate::value::{Doubt, Value};
use compsim_ir::ActionKind;
use compsim_runtime::network::InstanceId;
use compsim_runtime::network::port_name;
use compsim_runtime::value::Notation;

/// Of a longer story, this many steps at each end are told.
const TOLD_AT_EACH_END: usize = 250;

#[derive(Default)]
pub struct Story {
    pub steps: Vec<Step>,
    /// The number of the first step that repeats for ever.
    pub cycle: Option<usize>,
}

pub struct Step {
    /// From 1. A long story leaves some out.
    pub number: usize,
    pub instance: InstanceId,
    /// Such as `times out`. It is `receives` just if there is a message.
    pub deed: String,
    pub received: Option<Message>,
    pub sent: Vec<Message>,
    /// Such as `Idle => Busy` and `count = 3`.
    pub changes: Vec<String>,
    /// Whether it needs the clock or a draw to fall one way.
    pub is_by_chance: bool,
}

pub struct Message {
    /// The other end.
    pub peer: InstanceId,
    /// At this end, such as `take[2]`.
    pub port: String,
    /// As much of the payload as decides anything.
    pub value: String,
}

impl System<'_> {
    fn notation(&self) -> Notation<'_> {
        let program = self.rules.subject.program;
        Notation { types: &program.types, resolution: program.resolution }
    }

    /// As its sender and its receiver see it.
    pub fn message(&self, channel: u32, message: u32) -> [Message; 2] {
        let Channel { sender, output, element, route, messages, .. } = &self.channels[channel as usize];
        let value = messages.get_index(message as usize).map(|value| value.show(self.notation())).unwrap_or_default();
        let output = port_name(&self.automata[*sender].model.outputs[*output as usize].name, *element);
        let input =
            port_name(&self.automata[route.target.index()].model.inputs[route.input as usize].name, route.element);
        [
            Message { peer: route.target, port: output, value: value.clone() },
            Message { peer: InstanceId::new(*sender), port: input, value },
        ]
    }

    /// The innermost states of a chart, as far as they decide anything.
    pub fn configuration(&self, instance: usize, local: u32) -> String {
        let automaton = &self.automata[instance];
        let variables = &automaton.states[local as usize].variables;
        let active = automaton
            .model
            .states
            .iter()
            .filter(|it| variables.get(it.variable.index()) == Some(&Value::int(it.value)));
        active.map(|state| state.name.as_str()).collect::<Vec<_>>().join(" and ")
    }

    pub fn deed(&self, instance: usize, cause: Cause) -> String {
        match cause {
            Cause::Start => "starts".to_owned(),
            Cause::Message { is_confluent: false, .. } => "receives".to_owned(),
            Cause::Message { .. } => "is due just as it receives".to_owned(),
            Cause::Action(action) => match &self.automata[instance].untimed.actions[action].kind {
                ActionKind::Internal => "is due".to_owned(),
                ActionKind::Timeout(_) => "times out".to_owned(),
                ActionKind::Event(name) => format!("handles {name}"),
                ActionKind::Output(name) => format!("lets a delayed {name} go"),
            },
        }
    }

    fn changes(&self, instance: usize, [before, after]: [u32; 2]) -> Vec<String> {
        let automaton = &self.automata[instance];
        let [from, to] = [before, after].map(|it| self.configuration(instance, it));
        let [before, after] = [before, after].map(|local| &automaton.states[local as usize].variables);
        let moved =
            (from != to).then(|| format!("{from} => {}", if to.is_empty() { "…" } else { &to }).trim().to_owned());
        let own = automaton.untimed.own_variables.iter().map(|variable| variable.index());
        let set = own.filter(|&index| before.get(index) != Some(&after[index])).filter_map(|index| {
            let value = after[index].show(self.notation());
            (!value.is_empty() && value.len() < 80)
                .then(|| format!("{} = {value}", automaton.model.variables[index].name))
        });
        let deferred = automaton.untimed.backlogs.iter().filter(|it| {
            after[it.variable.index()].length() > before.get(it.variable.index()).map_or(0, Value::length)
        });
        moved.into_iter().chain(set).chain(deferred.map(|backlog| format!("defers {}", backlog.name))).collect()
    }
}

impl Explorer<'_> {
    pub fn story(&mut self, stem: &[Edge], cycle: &[Edge]) -> Story {
        let moves = &self.system.moves;
        let is_told = |&&(_, way): &&Edge| {
            let found = &moves[way as usize];
            found.cause != Cause::Start || !found.sends.is_empty() || !matches!(found.ending, Ending::Rests(_))
        };
        let edges: Vec<Edge> = stem.iter().filter(is_told).chain(cycle).copied().collect();
        let is_near_an_end = |number: usize| number <= TOLD_AT_EACH_END || number + TOLD_AT_EACH_END > edges.len();
        let steps = edges.iter().zip(1..).filter(|(_, number)| is_near_an_end(*number));
        let steps = steps.map(|(&edge, number)| self.step(edge, number)).collect();
        Story { steps, cycle: (!cycle.is_empty()).then(|| edges.len() - cycle.len() + 1) }
    }

    fn step(&mut self, (state, way): Edge, number: usize) -> Step {
        self.store.unpack(state, &mut self.state);
        let system = &self.system;
        let found = &self.system.moves[way as usize];
        let end = |side: usize, (channel, message)| system.message(channel, message).into_iter().nth(side);
        Step {
            number,
            instance: InstanceId::new(found.instance),
            deed: system.deed(found.instance, found.cause),
            received: if let Cause::Message { channel, message, .. } = found.cause {
                end(1, (channel, message))
            } else {
                None
            },
            sent: found.sends.iter().filter_map(|&send| end(0, send)).collect(),
            changes: match found.ending {
                Ending::Rests(next) => system.changes(found.instance, [self.state[found.instance], next]),
                _ => Vec::new(),
            },
            is_by_chance: found.doubt != Doubt::None,
        }
    }
}
