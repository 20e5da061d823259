//! A run on machine code as a value that owns all it needs, and can move between threads.

use super::State;
use crate::context::{Context, Failed};
use crate::executable::Executable;
use crate::fusion::{FUSED_STACK_BYTES, MOST_FUSED_INSTANCES};
use crate::instances::Instances;
use crate::pool::Pool;
use crate::queue::{Calendar, Queue, Tournament};
use crate::routing::Routing;
use compsim_limits::Limit;
use compsim_runtime::fault::RunFault;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::run::{
    Control, Costs, Goal, Halt, InputEvent, Inputs, Kernel, Observer, RunOptions, Transitions, Unforkable,
};
use compsim_runtime::statistics::{Statistic, Statistics};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use std::ops::Range;
use std::sync::Arc;

const KERNEL_STACK_BYTES: usize = 128 << 10;
/// The stack that the helpers and an observer may take.
const HELPER_STACK_BYTES: usize = 1 << 20;
/// Recursion with very large frames ends here, short of the limit on depth.
const RECURSION_STACK_BYTES: usize = 1 << 30;

/// Loaded code, with one network that it can run.
///
/// # Safety
/// `address` points to executable memory that holds what `executable` describes, compiled from a verified program.
/// So does the result of `fused`, which was made for this network. Both stay loaded for as long as this value lives.
pub unsafe trait MachineCode: Send + Sync {
    fn executable(&self) -> &Executable;
    fn address(&self) -> *const u8;
    fn network(&self) -> &Network;
    /// The code of the fused network, if it pays for a run that has taken this many transitions. It is asked for again
    /// and again until there is some.
    fn fused(&self, transitions: u64) -> Option<*const u8>;
    /// A run has ended after this many transitions.
    fn note_run(&self, transitions: u64);
}

/// Starting it panics if the network does not fit the executable.
pub fn new_kernel(code: Arc<dyn MachineCode>, options: &RunOptions) -> Box<dyn Kernel> {
    if code.network().instances.len() <= MOST_FUSED_INSTANCES {
        Box::new(Handle::<Tournament>::new(code, options))
    } else {
        Box::new(Handle::<Calendar>::new(code, options))
    }
}

struct Handle<Q: Queue> {
    /// It borrows from `code`, and is dropped first. No borrow leaves this file.
    state: State<'static, Q>,
    code: Arc<dyn MachineCode>,
    seed: u64,
    replication: u64,
    has_failed: bool,
}

// SAFETY: every address in the state leads into memory that the state owns alone, or into the code, which any thread
// may read. The addresses of a control and an observer are used only during the call that lent them.
unsafe impl<Q: Queue> Send for Handle<Q> {}
// SAFETY: through a shared reference, the state is only read.
unsafe impl<Q: Queue> Sync for Handle<Q> {}

impl<Q: Queue> Handle<Q> {
    fn new(owner: Arc<dyn MachineCode>, options: &RunOptions) -> Self {
        // SAFETY: the code lies on the heap, and every handle whose state has this borrow keeps it alive.
        let code: &'static dyn MachineCode = unsafe { &*Arc::as_ptr(&owner) };
        let executable = code.executable();
        let network = code.network();
        let pool = Pool::new(options.limits.memory_for(network.instances.len()));
        let routing = Routing::new(executable, network);
        let mut context = Context::new(executable, code.address(), routing, pool, options.max_steps, options.limits);
        context.foreign = options.linkage.clone().map(|linkage| linkage.open());
        let state = State::new(code, context, Instances::new(executable, network), Inputs::new(options.inputs.clone()));
        Handle { state, code: owner, seed: options.seed, replication: options.replication, has_failed: false }
    }

    /// Lets `work` call machine code, on a stack that is large enough for the deepest calls that are allowed.
    fn enter<R>(
        &mut self,
        control: &Control,
        observer: &mut dyn Observer,
        work: impl FnOnce(&mut State<'static, Q>) -> Result<R, Failed>,
    ) -> Result<R, RunFault> {
        assert!(!self.has_failed, "no code runs after a fault");
        let executable = self.state.context.executable;
        let depth = self.state.context.limits.get(Limit::CallDepth) as usize;
        let for_recursion = executable.recursive_frame_bytes.saturating_mul(depth + 1).min(RECURSION_STACK_BYTES);
        // Calls that are not recursive may come both before and after the last check against the limit.
        let plain = executable.plain_stack_bytes + FUSED_STACK_BYTES;
        let to_limit = for_recursion + plain + KERNEL_STACK_BYTES;
        let stack = to_limit + executable.recursive_frame_bytes + plain + HELPER_STACK_BYTES;
        // A panic on the way leaves the state as broken as a fault does.
        self.has_failed = true;
        let state = &mut self.state;
        let result = stacker::maybe_grow(stack, stack, || {
            let marker = 0_u8;
            state.context.stack_limit = (&raw const marker).addr().saturating_sub(to_limit);
            // SAFETY: machine code runs only inside `work`, while both are borrowed.
            unsafe { state.context.attach(control, observer) };
            work(state)
        });
        self.has_failed = result.is_err();
        state.report_progress(control);
        result.map_err(|failed| state.blame(failed))
    }
}

impl<Q: Queue + 'static> Kernel for Handle<Q> {
    fn start(&mut self, control: &Control, observer: &mut dyn Observer) -> Result<(), RunFault> {
        let Handle { seed, replication, .. } = *self;
        self.enter(control, observer, |state| {
            assert!(state.instances.all.is_empty(), "a run starts once");
            state.set_up().map_err(|reason| state.context.fail(reason))?;
            state.instances.seed(seed, replication);
            state.start()
        })
    }

    fn advance(&mut self, goal: Goal, control: &Control, observer: &mut dyn Observer) -> Result<Halt, RunFault> {
        self.enter(control, observer, |state| match goal.is_one_step {
            true => state.simulate::<true>(goal.until, control),
            false => state.simulate::<false>(goal.until, control),
        })
    }

    fn send(&mut self, event: InputEvent) {
        self.state.send(event);
    }

    fn fork(&self) -> Result<Box<dyn Kernel>, Unforkable> {
        if self.has_failed {
            return Err(Unforkable::Failed);
        }
        Ok(Box::new(Handle { state: self.state.fork()?, code: self.code.clone(), ..*self }))
    }

    fn reseed(&mut self, seed: u64, replication: u64) {
        self.state.instances.seed(seed, replication);
    }

    fn restart_statistics(&mut self, time: Ticks) {
        self.state.instances.restart_statistics(time);
    }

    fn now(&self) -> Ticks {
        self.state.context.now
    }

    fn next_time(&self) -> Ticks {
        if self.state.imminent_instances().is_empty() {
            self.state.instances.earliest_time().min(self.state.inputs.next_time())
        } else {
            self.now()
        }
    }

    fn transitions(&self) -> Transitions {
        self.state.transitions_so_far()
    }

    fn statistic(&self, instance: InstanceId, index: usize) -> Statistic {
        self.state.instances.statistic(instance.index(), index)
    }

    fn statistics(&self) -> Statistics {
        self.state.instances.statistics()
    }

    fn variable(&self, instance: InstanceId, index: usize) -> Option<Value> {
        self.state.instances.variable(&self.state.context.store, instance.index(), index, self.has_failed)
    }

    fn active_states(&self, instances: Range<usize>) -> Vec<(InstanceId, u32)> {
        self.state.instances.active_states(instances)
    }

    fn costs(&self) -> Costs {
        Costs { fusing_seconds: self.state.fusing_seconds, allocations: self.state.context.store.pool.allocations }
    }
}

impl<Q: Queue> Drop for Handle<Q> {
    fn drop(&mut self) {
        self.code.note_run(self.state.transitions_so_far().total());
        // The pool frees everything anyway. Releasing each value first shows whether machine code has miscounted.
        let has_started = !self.state.instances.all.is_empty();
        if cfg!(debug_assertions) && has_started && !self.has_failed && !std::thread::panicking() {
            let roots = self.state.roots();
            let store = &mut self.state.context.store;
            for (ty, words) in roots {
                // SAFETY: each root owns its value and is released once, and no code runs afterwards.
                unsafe { store.release_words(&store.layouts[ty].words, words) };
            }
            assert_eq!(store.pool.live_blocks, 0, "machine code has leaked objects");
        }
    }
}
