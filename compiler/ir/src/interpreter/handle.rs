//! A run on the interpreter as a value that owns all it needs.

use super::kernel::{State, World};
use super::machine::{Machine, Outcome};
use super::memory::Memory;
use crate::Verified;
use compsim_runtime::fault::RunFault;
use compsim_runtime::foreign::Session;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::random::Stream;
use compsim_runtime::run::{Control, Goal, Halt, InputEvent, Kernel, Observer, RunOptions, Transitions, Unforkable};
use compsim_runtime::statistics::{Statistic, Statistics};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use std::ops::Range;
use std::sync::Arc;

struct Handle {
    program: Arc<Verified>,
    network: Arc<Network>,
    state: State,
    memory: Memory,
    foreign: Option<Box<dyn Session>>,
}

/// Running it panics if the network is not one of the program's.
pub fn new_kernel(program: Arc<Verified>, network: Arc<Network>, options: &RunOptions) -> Box<dyn Kernel> {
    Box::new(Handle {
        state: State::new(&program, &network, options),
        memory: Memory::new(options.limits, network.instances.len()),
        foreign: options.linkage.clone().map(|linkage| linkage.open()),
        program,
        network,
    })
}

impl Handle {
    fn enter<R>(
        &mut self,
        control: &Control,
        observer: &mut dyn Observer,
        work: impl FnOnce(&mut Machine) -> Outcome<R>,
    ) -> Result<R, RunFault> {
        let Handle { program, network, state, memory, foreign } = self;
        let world = World { state, network, control, observer, foreign: foreign.as_mut(), partition: None };
        let result = work(&mut Machine::in_world(program, memory, u64::MAX, world));
        result.map_err(|fault| state.blame(*fault))
    }
}

impl Kernel for Handle {
    fn start(&mut self, control: &Control, observer: &mut dyn Observer) -> Result<(), RunFault> {
        self.enter(control, observer, |machine| machine.start())
    }

    fn advance(&mut self, goal: Goal, control: &Control, observer: &mut dyn Observer) -> Result<Halt, RunFault> {
        self.enter(control, observer, |machine| machine.simulate(goal))
    }

    fn send(&mut self, event: InputEvent) {
        self.state.inputs.send(event);
    }

    fn fork(&self) -> Result<Box<dyn Kernel>, Unforkable> {
        let foreign = self.foreign.as_ref().map(|session| session.fork().ok_or(Unforkable::NativeModel)).transpose()?;
        Ok(Box::new(Handle {
            program: self.program.clone(),
            network: self.network.clone(),
            state: self.state.clone(),
            memory: self.memory.clone(),
            foreign,
        }))
    }

    fn reseed(&mut self, seed: u64, replication: u64) {
        for (instance, planned) in self.state.instances.iter_mut().zip(&self.network.instances) {
            instance.stream = Stream::new(seed, replication, planned.path);
        }
    }

    fn restart_statistics(&mut self, time: Ticks) {
        let statistics = self.state.instances.iter_mut().flat_map(|instance| &mut instance.statistics);
        statistics.for_each(|statistic| statistic.restart(time));
    }

    fn now(&self) -> Ticks {
        self.state.now
    }

    fn next_time(&self) -> Ticks {
        self.state.next_time()
    }

    fn transitions(&self) -> Transitions {
        self.state.transitions
    }

    fn statistic(&self, instance: InstanceId, index: usize) -> Statistic {
        self.state.instances[instance.index()].statistics[index]
    }

    fn statistics(&self) -> Statistics {
        self.state.instances.iter().flat_map(|instance| instance.statistics.iter().copied()).collect()
    }

    fn variable(&self, instance: InstanceId, index: usize) -> Option<Value> {
        Some(self.state.instances[instance.index()].variables[index].clone())
    }

    fn active_states(&self, instances: Range<usize>) -> Vec<(InstanceId, u32)> {
        let mut active = Vec::new();
        for id in instances {
            let instance = &self.state.instances[id];
            for (index, state) in self.program.models[instance.model.index()].states.iter().enumerate() {
                if instance.variables[state.variable.index()] == Value::Int(state.value) {
                    active.push((InstanceId::new(id), index as u32));
                }
            }
        }
        active
    }
}
