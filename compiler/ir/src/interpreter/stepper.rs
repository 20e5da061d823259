//! Running groups of instances apart from each other, each on a clock of its own.

use super::kernel::{State, World};
use super::machine::{Machine, Outcome};
use super::memory::Memory;
use crate::Verified;
use compsim_limits::Limits;
use compsim_runtime::fault::{Reason, RunFault};
use compsim_runtime::network::{InstanceId, Network, Route};
use compsim_runtime::random::Distribution;
use compsim_runtime::run::{Control, RunOptions};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;

/// The loop turns and recursive calls that all steps together may take.
const FUEL: u64 = 20_000_000;

pub type Sampler<'a> = &'a mut dyn FnMut(InstanceId, Distribution, [Word; 3]) -> Result<Word, Reason>;

/// What stands between the groups, and in for their random streams.
pub(super) struct Partition<'a> {
    /// For each instance.
    pub groups: &'a [usize],
    pub outbox: Vec<(Route, Value)>,
    pub sampler: Sampler<'a>,
}

pub struct Stepper<'a>(Machine<'a>);

/// Starts every instance, and lets `drive` take the steps. `groups` has a number for each instance.
pub fn in_groups<R>(
    program: &Verified,
    network: &Network,
    limits: Limits,
    groups: &[usize],
    sampler: Sampler,
    drive: impl FnOnce(&mut Stepper) -> Result<R, RunFault>,
) -> Result<R, RunFault> {
    let mut memory = Memory::new(limits, network.instances.len());
    let world = World {
        state: &mut State::new(program, network, &RunOptions::default()),
        network,
        control: &Control::default(),
        observer: &mut (),
        foreign: None,
        partition: Some(Partition { groups, outbox: Vec::new(), sampler }),
    };
    let mut stepper = Stepper(Machine::in_world(program, &mut memory, FUEL, world));
    stepper.attempt(Machine::start)?;
    drive(&mut stepper)
}

impl<'a> Stepper<'a> {
    fn attempt(&mut self, work: impl FnOnce(&mut Machine<'a>) -> Outcome<()>) -> Result<(), RunFault> {
        work(&mut self.0).map_err(|fault| self.0.world().state.blame(*fault))
    }

    /// When the instance is next due.
    pub fn next(&mut self, instance: InstanceId) -> Ticks {
        self.0.world().state.instances[instance.index()].next
    }

    pub fn variables(&mut self, instance: InstanceId) -> &[Value] {
        &self.0.world().state.instances[instance.index()].variables
    }

    /// A step of the instances that are imminent, and of the receiver of an event from another group. Gives what has
    /// been sent to other groups.
    pub fn step(
        &mut self,
        now: Ticks,
        imminent: &[InstanceId],
        event: Option<(Route, Value)>,
    ) -> Result<Vec<(Route, Value)>, RunFault> {
        self.0.world().state.now = now;
        self.attempt(|machine| {
            event.map_or(Ok(()), |(route, value)| machine.deliver(route, value))?;
            machine.step(&imminent.iter().copied().collect())
        })?;
        Ok(self.0.world().partition.as_mut().map(|partition| std::mem::take(&mut partition.outbox)).unwrap_or_default())
    }
}
