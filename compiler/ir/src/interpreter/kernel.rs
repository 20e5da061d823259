//! The steps of Parallel DEVS, as plainly as they can be said.

use super::collections::mutate;
use super::machine::{Machine, Outcome, at, zero};
use super::stepper::Partition;
use crate::{Model, ModelId, Mutation, Program};
use compsim_runtime::fault::{Fault, Reason, RunFault, Site};
use compsim_runtime::foreign::{Caller, ExternId, Operation, Session};
use compsim_runtime::network::{Instance, InstanceId, Network, Route};
use compsim_runtime::random::{Distribution, Stream};
use compsim_runtime::run::{Control, Goal, Halt, Inputs, Observer, RunOptions, Transitions, WATCHED_STEPS};
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::Statistic;
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use compsim_runtime::value::Value;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone)]
pub(super) struct InstanceState {
    pub model: ModelId,
    pub variables: Vec<Value>,
    pub statistics: Vec<Statistic>,
    pub stream: Stream,
    pub far_deadline: Site,
    pub next: Ticks,
}

/// All that a run has between two steps. A clone is a fork, since values are copied when they are changed.
#[derive(Clone)]
pub(super) struct State {
    pub instances: Vec<InstanceState>,
    pub current: InstanceId,
    pub now: Ticks,
    pub is_stopping: bool,
    pub inputs: Inputs,
    pub transitions: Transitions,
    max_steps: u64,
    steps_at_instant: u64,
    queue: BTreeSet<(Ticks, InstanceId)>,
    receivers: BTreeSet<InstanceId>,
    /// The models that were imminent shortly before the limit on steps.
    watched: BTreeSet<InstanceId>,
    involved: Vec<InstanceId>,
}

/// A run's state, with all that it is in touch with while it takes steps.
pub(super) struct World<'a> {
    pub state: &'a mut State,
    pub network: &'a Network,
    pub control: &'a Control,
    pub observer: &'a mut dyn Observer,
    pub foreign: Option<&'a mut Box<dyn Session>>,
    pub partition: Option<Partition<'a>>,
}

impl State {
    pub fn new(program: &Program, network: &Network, options: &RunOptions) -> State {
        State {
            instances: network.instances.iter().map(|instance| create(program, network, options, instance)).collect(),
            current: InstanceId(0),
            now: 0,
            is_stopping: false,
            inputs: Inputs::new(options.inputs.clone()),
            transitions: Transitions::default(),
            max_steps: options.max_steps,
            steps_at_instant: 0,
            queue: BTreeSet::new(),
            receivers: BTreeSet::new(),
            watched: BTreeSet::new(),
            involved: Vec::new(),
        }
    }

    pub fn blame(&mut self, fault: Fault) -> RunFault {
        RunFault { fault, instance: self.current, time: self.now, involved: std::mem::take(&mut self.involved) }
    }

    pub fn current(&mut self) -> &mut InstanceState {
        &mut self.instances[self.current.index()]
    }

    pub fn steps_left(&self) -> i64 {
        (self.max_steps - self.steps_at_instant).min(i64::MAX as u64) as i64
    }

    pub fn next_time(&self) -> Ticks {
        self.queue.first().map_or(INFINITY, |first| first.0).min(self.inputs.next_time())
    }
}

impl World<'_> {
    pub fn draw(&mut self, distribution: Distribution, arguments: [Word; 3]) -> Result<Word, Reason> {
        match &mut self.partition {
            Some(partition) => (partition.sampler)(self.state.current, distribution, arguments),
            None => self.state.current().stream.draw(distribution, arguments),
        }
    }

    pub fn go_native(&mut self, target: ExternId, operation: Operation, operand: &Value) -> Result<Value, Reason> {
        let session = self.foreign.as_mut().expect("a network that calls native code is linked");
        let State { current: instance, now, .. } = *self.state;
        let draw = &mut |distribution, arguments| self.state.current().stream.draw(distribution, arguments);
        session.perform(target, operation, operand, Caller { instance, now, draw })
    }
}

fn create(program: &Program, network: &Network, options: &RunOptions, instance: &Instance) -> InstanceState {
    let model = &program.models[instance.model.index()];
    let mut variables: Vec<Value> = model.variables.iter().map(|slot| zero(&program.types, slot.ty)).collect();
    for (variable, value) in model.settings.iter().zip(&network.settings[instance.first_setting as usize..]) {
        variables[variable.index()] = value.clone();
    }
    InstanceState {
        model: instance.model,
        variables,
        statistics: model.statistics.iter().map(|slot| Statistic::new(slot.kind)).collect(),
        stream: Stream::new(options.seed, options.replication, instance.path),
        far_deadline: model.site,
        next: INFINITY,
    }
}

impl<'a> Machine<'a> {
    fn state(&mut self) -> &mut State {
        self.world().state
    }

    fn current_model(&mut self) -> &'a Model {
        &self.program.models[self.state().current().model.index()]
    }

    fn visit(&mut self, instance: InstanceId) -> &'a Model {
        self.state().current = instance;
        self.current_model()
    }

    pub fn start(&mut self) -> Outcome<()> {
        for index in 0..self.state().instances.len() {
            let model = self.visit(InstanceId::new(index));
            self.call_with(model.start, [], model.site)?;
            self.advance(model)?;
        }
        Ok(())
    }

    fn advance(&mut self, model: &Model) -> Outcome<()> {
        let Value::Time(next) = self.call_with(model.advance, [], model.site)? else {
            unreachable!("`advance` gives a time")
        };
        let state = self.state();
        let before = std::mem::replace(&mut state.current().next, next);
        state.queue.remove(&(before, state.current));
        if next != INFINITY {
            state.queue.insert((next, state.current));
        }
        Ok(())
    }

    pub fn simulate(&mut self, goal: Goal) -> Outcome<Halt> {
        let mut has_stepped = false;
        loop {
            let World { state, control, .. } = self.world();
            let next = state.next_time();
            if state.is_stopping {
                return Ok(Halt::Stop);
            } else if goal.is_one_step && has_stepped {
                return Ok(Halt::Stepped);
            } else if control.pause.load(Relaxed) {
                return Ok(Halt::Interrupted);
            } else if next > goal.until || next == INFINITY {
                return Ok(Halt::Reached);
            }
            let due = state.queue.iter().take_while(|entry| entry.0 == next);
            let imminent: BTreeSet<InstanceId> = due.map(|entry| entry.1).collect();
            self.begin_step(next, &imminent)?;
            while let Some(input) = self.state().inputs.take_due(next) {
                self.route(input.slot, &input.value, true)?;
            }
            self.step(&imminent)?;
            has_stepped = true;
        }
    }

    /// Moves the clock, unless that is impossible or time stands still for too long.
    fn begin_step(&mut self, time: Ticks, imminent: &BTreeSet<InstanceId>) -> Outcome<()> {
        let World { state, control, .. } = self.world();
        let limit = state.max_steps;
        if let Some(&first) = imminent.first() {
            state.current = first;
        }
        if time == FAR {
            return Err(at(state.current().far_deadline)(Reason::BeyondTheClock));
        }
        if time > state.now {
            state.now = time;
            state.steps_at_instant = 0;
            state.watched.clear();
        }
        if limit - state.steps_at_instant <= WATCHED_STEPS.min(limit / 2) {
            state.watched.extend(imminent);
        }
        if state.steps_at_instant == limit {
            state.involved = state.watched.iter().copied().collect();
            return Err(at(self.current_model().site)(Reason::TooManySteps(limit)));
        }
        state.steps_at_instant += 1;
        control.time.store(time, Relaxed);
        control.transitions.store(state.transitions.total(), Relaxed);
        Ok(())
    }

    pub fn step(&mut self, imminent: &BTreeSet<InstanceId>) -> Outcome<()> {
        for &instance in imminent {
            let model = self.visit(instance);
            self.call_with(model.output, [], model.site)?;
        }
        let receivers = std::mem::take(&mut self.state().receivers);
        for instance in imminent.union(&receivers) {
            let model = self.visit(*instance);
            let mut counted = self.state().transitions;
            let (transition, count) = match (imminent.contains(instance), receivers.contains(instance)) {
                (true, false) => (model.internal, &mut counted.internal),
                (true, true) => (model.confluent, &mut counted.confluent),
                (false, _) => (model.external, &mut counted.external),
            };
            *count += 1;
            self.call_with(transition, [], model.site)?;
            self.check_memory(model.site)?;
            self.advance(model)?;
            self.state().transitions = counted;
        }
        Ok(())
    }

    pub fn emit(&mut self, output: u32, element: u32, value: Value) -> Outcome<()> {
        let model = self.current_model();
        let World { state, network, observer, .. } = self.world();
        if observer.is_tracing() {
            observer.emitted(state.now, state.current, output, element, &value);
        }
        let mut slot = network.instances[state.current.index()].first_output + element.saturating_sub(1);
        for earlier in &model.outputs[..output as usize] {
            let length = earlier.length.and_then(|length| state.current().variables[length.index()].word());
            slot += length.unwrap_or(1) as u32;
        }
        self.route(slot, &value, false)
    }

    fn route(&mut self, slot: u32, value: &Value, is_from_outside: bool) -> Outcome<()> {
        let network = self.world().network;
        for route in network.routes_of(slot) {
            if is_from_outside {
                self.state().current = route.target;
            }
            let site = self.current_model().site;
            let mut event = value.clone();
            for &step in &network.adapters[route.adapter.index()] {
                event = self.call_with(step, [event], site)?;
            }
            let World { state, partition, .. } = self.world();
            match partition {
                Some(Partition { groups, outbox, .. })
                    if groups[route.target.index()] != groups[state.current.index()] =>
                {
                    outbox.push((route, event));
                }
                _ => self.deliver(route, event)?,
            }
        }
        Ok(())
    }

    pub fn deliver(&mut self, route: Route, mut event: Value) -> Outcome<()> {
        let program = self.program;
        let site = self.current_model().site;
        let receiver = &program.models[self.state().instances[route.target.index()].model.index()];
        let input = &receiver.inputs[route.input as usize];
        if input.is_array {
            let entry = program.types.element(receiver.variables[input.bag.index()].ty).expect("a bag is a list");
            event = self.made(Value::record(entry, vec![Value::Int(i64::from(route.element)), event]));
        }
        let bag = &mut self.state().instances[route.target.index()].variables[input.bag.index()];
        let (pushed, bytes) = mutate(bag, Mutation::PushBack, &[event], program.resolution);
        self.memory.charged += bytes;
        pushed.map_err(at(site))?;
        self.state().receivers.insert(route.target);
        Ok(())
    }
}
