//! The steps of Parallel DEVS, as plainly as they can be said.

use super::collections::mutate_list;
use super::machine::{Machine, Memory, Outcome, at, zero};
use super::stepper::Partition;
use crate::{Model, Mutation, Program};
use compsim_runtime::fault::{Fault, Reason, RunFault, Site};
use compsim_runtime::foreign::{Caller, ExternId, Operation, Session};
use compsim_runtime::network::{Instance, InstanceId, Network, Route};
use compsim_runtime::random::{Distribution, Stream};
use compsim_runtime::run::{self, Control, Ending, Observer, RunOptions, Transitions, WATCHED_STEPS};
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::Statistic;
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use compsim_runtime::value::Value;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

pub(super) struct InstanceState<'a> {
    model: &'a Model,
    pub variables: Vec<Value>,
    pub statistics: Vec<Statistic>,
    pub stream: Stream,
    pub far_deadline: Site,
    pub next: Ticks,
}

pub(super) struct World<'a> {
    network: &'a Network,
    options: &'a RunOptions,
    pub control: &'a Control,
    pub observer: &'a mut dyn Observer,
    pub instances: Vec<InstanceState<'a>>,
    pub current: InstanceId,
    pub now: Ticks,
    pub is_stopping: bool,
    is_warming_up: bool,
    steps_at_instant: u64,
    queue: BTreeSet<(Ticks, InstanceId)>,
    receivers: BTreeSet<InstanceId>,
    /// The models that were imminent shortly before the limit on steps.
    watched: BTreeSet<InstanceId>,
    involved: Vec<InstanceId>,
    transitions: Transitions,
    pub partition: Option<Partition<'a>>,
    foreign: Option<Box<dyn Session>>,
}

impl<'a> World<'a> {
    pub fn new(
        program: &'a Program,
        network: &'a Network,
        options: &'a RunOptions,
        control: &'a Control,
        observer: &'a mut dyn Observer,
    ) -> Self {
        World {
            network,
            options,
            control,
            observer,
            instances: network.instances.iter().map(|instance| create(program, network, options, instance)).collect(),
            current: InstanceId(0),
            now: 0,
            is_stopping: false,
            is_warming_up: options.warmup > 0,
            steps_at_instant: 0,
            queue: BTreeSet::new(),
            receivers: BTreeSet::new(),
            watched: BTreeSet::new(),
            involved: Vec::new(),
            transitions: Transitions::default(),
            partition: None,
            foreign: options.linkage.clone().map(|linkage| linkage.open()),
        }
    }

    pub fn blame(&mut self, fault: Fault) -> RunFault {
        RunFault { fault, instance: self.current, time: self.now, involved: std::mem::take(&mut self.involved) }
    }

    pub fn draw(&mut self, distribution: Distribution, arguments: [Word; 3]) -> Result<Word, Reason> {
        match &mut self.partition {
            Some(partition) => (partition.sampler)(self.current, distribution, arguments),
            None => self.current().stream.draw(distribution, arguments),
        }
    }

    pub fn go_native(&mut self, target: ExternId, operation: Operation, operand: &Value) -> Result<Value, Reason> {
        let session = self.foreign.as_mut().expect("a network that calls native code is linked");
        let instance = self.current;
        let now = self.now;
        let draw = &mut |distribution, arguments| self.instances[instance.index()].stream.draw(distribution, arguments);
        session.perform(target, operation, operand, Caller { instance, now, draw })
    }

    pub fn current(&mut self) -> &mut InstanceState<'a> {
        &mut self.instances[self.current.index()]
    }

    pub fn steps_left(&self) -> i64 {
        (self.options.max_steps - self.steps_at_instant).min(i64::MAX as u64) as i64
    }

    fn end_warmup(&mut self) {
        if std::mem::take(&mut self.is_warming_up) {
            let statistics = self.instances.iter_mut().flat_map(|instance| &mut instance.statistics);
            statistics.for_each(|statistic| statistic.restart(self.options.warmup));
        }
    }

    fn visit(&mut self, instance: InstanceId) -> &'a Model {
        self.current = instance;
        self.current().model
    }
}

pub fn run(
    program: &Program,
    network: &Network,
    options: &RunOptions,
    control: &Control,
    observer: &mut dyn Observer,
) -> run::Outcome {
    let began = Instant::now();
    let mut memory = Memory::default();
    let mut machine =
        Machine::in_world(program, &mut memory, u64::MAX, World::new(program, network, options, control, observer));
    let started = machine.start();
    let start_seconds = began.elapsed().as_secs_f64();
    let ended = started.and_then(|()| machine.simulate());
    let simulate_seconds = began.elapsed().as_secs_f64() - start_seconds;

    let world = machine.world();
    world.end_warmup();
    let ending = ended.unwrap_or_else(|fault| Ending::Fault(world.blame(*fault)));
    let lasts_to_the_end = options.until != INFINITY && matches!(ending, Ending::Quiet | Ending::Until);
    run::Outcome {
        ending,
        time: if lasts_to_the_end { options.until } else { world.now },
        warmup: options.warmup,
        transitions: world.transitions,
        statistics: world.instances.iter().flat_map(|instance| instance.statistics.iter().copied()).collect(),
        active_states: active_states(&world.instances),
        start_seconds,
        simulate_seconds,
    }
}

fn create<'a>(program: &'a Program, network: &Network, options: &RunOptions, instance: &Instance) -> InstanceState<'a> {
    let model = &program.models[instance.model.index()];
    let mut variables: Vec<Value> = model.variables.iter().map(|slot| zero(&program.types, slot.ty)).collect();
    for (variable, value) in model.settings.iter().zip(&network.settings[instance.first_setting as usize..]) {
        variables[variable.index()] = value.clone();
    }
    InstanceState {
        model,
        variables,
        statistics: model.statistics.iter().map(|slot| Statistic::new(slot.kind)).collect(),
        stream: Stream::new(options.seed, options.replication, instance.path),
        far_deadline: model.site,
        next: INFINITY,
    }
}

fn active_states(instances: &[InstanceState]) -> Vec<(InstanceId, u32)> {
    let mut active = Vec::new();
    for (id, instance) in instances.iter().enumerate() {
        for (index, state) in instance.model.states.iter().enumerate() {
            if instance.variables[state.variable.index()] == Value::Int(state.value) {
                active.push((InstanceId::new(id), index as u32));
            }
        }
    }
    active
}

impl Machine<'_> {
    pub fn start(&mut self) -> Outcome<()> {
        for index in 0..self.world().instances.len() {
            let model = self.world().visit(InstanceId::new(index));
            self.call_with(model.start, [], model.site)?;
            self.advance(model)?;
        }
        Ok(())
    }

    fn advance(&mut self, model: &Model) -> Outcome<()> {
        let Value::Time(next) = self.call_with(model.advance, [], model.site)? else {
            unreachable!("`advance` gives a time")
        };
        let world = self.world();
        let before = std::mem::replace(&mut world.current().next, next);
        world.queue.remove(&(before, world.current));
        if next != INFINITY {
            world.queue.insert((next, world.current));
        }
        Ok(())
    }

    fn simulate(&mut self) -> Outcome<Ending> {
        let options = self.world().options;
        let mut inputs = options.inputs.iter().peekable();
        loop {
            let world = self.world();
            let next_event = world.queue.first().map_or(INFINITY, |first| first.0);
            let next = next_event.min(inputs.peek().map_or(INFINITY, |input| input.time));
            if world.is_stopping {
                return Ok(Ending::Stop);
            } else if next == INFINITY {
                return Ok(Ending::Quiet);
            } else if next > options.until {
                return Ok(Ending::Until);
            } else if world.control.pause.load(Relaxed) {
                return Ok(Ending::Interrupted);
            } else if next > options.warmup {
                world.end_warmup();
            }
            let due = world.queue.iter().take_while(|entry| entry.0 == next);
            let imminent: BTreeSet<InstanceId> = due.map(|entry| entry.1).collect();
            self.begin_step(next, &imminent)?;
            while let Some(input) = inputs.next_if(|input| input.time == next) {
                self.route(input.slot, &input.value, true)?;
            }
            self.step(&imminent)?;
        }
    }

    /// Moves the clock, unless that is impossible or time stands still for too long.
    fn begin_step(&mut self, time: Ticks, imminent: &BTreeSet<InstanceId>) -> Outcome<()> {
        let world = self.world();
        let limit = world.options.max_steps;
        if let Some(&first) = imminent.first() {
            world.current = first;
        }
        if time == FAR {
            return Err(at(world.current().far_deadline)(Reason::BeyondTheClock));
        }
        if time > world.now {
            (world.now, world.steps_at_instant) = (time, 0);
            world.watched.clear();
        }
        if limit - world.steps_at_instant <= WATCHED_STEPS.min(limit / 2) {
            world.watched.extend(imminent);
        }
        if world.steps_at_instant == limit {
            world.involved = world.watched.iter().copied().collect();
            return Err(at(world.current().model.site)(Reason::TooManySteps(limit)));
        }
        world.steps_at_instant += 1;
        world.control.time.store(time, Relaxed);
        world.control.transitions.store(world.transitions.total(), Relaxed);
        Ok(())
    }

    pub fn step(&mut self, imminent: &BTreeSet<InstanceId>) -> Outcome<()> {
        for &instance in imminent {
            let model = self.world().visit(instance);
            self.call_with(model.output, [], model.site)?;
        }
        let receivers = std::mem::take(&mut self.world().receivers);
        for instance in imminent.union(&receivers) {
            let model = self.world().visit(*instance);
            let mut counted = self.world().transitions;
            let (transition, count) = match (imminent.contains(instance), receivers.contains(instance)) {
                (true, false) => (model.internal, &mut counted.internal),
                (true, true) => (model.confluent, &mut counted.confluent),
                (false, _) => (model.external, &mut counted.external),
            };
            *count += 1;
            self.call_with(transition, [], model.site)?;
            self.check_memory(model.site)?;
            self.advance(model)?;
            self.world().transitions = counted;
        }
        Ok(())
    }

    pub fn emit(&mut self, output: u32, element: u32, value: Value) -> Outcome<()> {
        let world = self.world();
        if world.options.is_traced {
            world.observer.emitted(world.now, world.current, output, element, &value);
        }
        let mut slot = world.network.instances[world.current.index()].first_output + element.saturating_sub(1);
        let sender = world.current();
        for earlier in &sender.model.outputs[..output as usize] {
            slot += earlier.length.and_then(|length| sender.variables[length.index()].word()).unwrap_or(1) as u32;
        }
        self.route(slot, &value, false)
    }

    fn route(&mut self, slot: u32, value: &Value, is_from_outside: bool) -> Outcome<()> {
        let network = self.world().network;
        for route in network.routes_of(slot) {
            if is_from_outside {
                self.world().current = route.target;
            }
            let site = self.world().current().model.site;
            let mut event = value.clone();
            for &step in &network.adapters[route.adapter.index()] {
                event = self.call_with(step, [event], site)?;
            }
            let world = self.world();
            match &mut world.partition {
                Some(Partition { groups, outbox, .. })
                    if groups[route.target.index()] != groups[world.current.index()] =>
                {
                    outbox.push((route, event));
                }
                _ => self.deliver(route, event)?,
            }
        }
        Ok(())
    }

    pub fn deliver(&mut self, route: Route, mut event: Value) -> Outcome<()> {
        let site = self.world().current().model.site;
        let types = &self.program.types;
        let world = self.world();
        let receiver = &mut world.instances[route.target.index()];
        let input = &receiver.model.inputs[route.input as usize];
        if input.is_array {
            let entry = types.element(receiver.model.variables[input.bag.index()].ty).expect("a bag is a list");
            event = Value::record(entry, vec![Value::Int(i64::from(route.element)), event]);
        }
        let Value::List(bag) = &mut receiver.variables[input.bag.index()] else { unreachable!("a bag is a list") };
        mutate_list(Arc::make_mut(bag), Mutation::PushBack, &[event]).map_err(at(site))?;
        world.receivers.insert(route.target);
        Ok(())
    }
}
