//! The steps of Parallel DEVS over compiled models.
//!
//! An instance that is due again at once never touches the event queue: its transition puts it straight on the next
//! step's imminent list. The queue is asked only when that list is empty, and by then every entry in it is right again.

mod sole;

use crate::context::{Context, Failed};
use crate::executable::{Executable, ModelCode};
use crate::fusion::{FUSED_STACK_BYTES, Fusion, MOST_FUSED_INSTANCES};
use crate::instances::{IMMINENT, Instance, Instances, RECEIVED};
use crate::lists::{Cursor, Lists, between};
use crate::queue::{Calendar, Queue, Tournament};
use crate::routing::Routing;
use compsim_limits::{BYTES_PER_MODEL, Limit};
use compsim_runtime::fault::{Reason, RunFault};
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::run::{Control, Ending, InputEvent, Observer, Outcome, RunOptions, Transitions};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

const KERNEL_STACK_BYTES: usize = 128 << 10;
/// The stack that the helpers and an observer may take.
const HELPER_STACK_BYTES: usize = 1 << 20;
/// Recursion with very large frames ends here, short of the limit on depth.
const RECURSION_STACK_BYTES: usize = 1 << 30;
const TRANSITIONS_BETWEEN_REPORTS: isize = 4096;

#[derive(Clone, Debug)]
pub struct KernelOutcome {
    pub outcome: Outcome,
    /// The objects left once everything that the run owned was released: none, unless there is a leak. A fault leaves
    /// objects behind on purpose, so it has no count.
    pub live_objects: Option<usize>,
    /// How often the pool went to the system for memory.
    pub allocations: u64,
    /// The seconds spent waiting for the code of the fused network, if that was used. They are not in the outcome's.
    pub fusing_seconds: Option<f64>,
}

type Entry = unsafe extern "C" fn(&mut Context, Cursor, Cursor) -> Cursor;
type FusedEntry = unsafe extern "C" fn(&mut Context) -> Word;

/// Runs a network. Panics if it does not fit the executable.
///
/// # Safety
/// `code` points to executable memory that holds what `executable` describes, compiled from a verified program.
/// So does the code of a fusion, which was made for this network.
pub unsafe fn run(
    executable: &Executable,
    code: *const u8,
    fusion: Option<Fusion>,
    network: &Network,
    options: &RunOptions,
    control: &Control,
    observer: &mut dyn Observer,
) -> KernelOutcome {
    let began = Instant::now();
    let for_recursion = executable.recursive_frame_bytes.saturating_mul(Limit::CallDepth.get() as usize + 1);
    // Calls that are not recursive may come both before and after the last check against the limit.
    let plain = executable.plain_stack_bytes + FUSED_STACK_BYTES;
    let to_limit = for_recursion.min(RECURSION_STACK_BYTES) + plain + KERNEL_STACK_BYTES;
    let stack = to_limit + executable.recursive_frame_bytes + plain + HELPER_STACK_BYTES;
    stacker::maybe_grow(stack, stack, || {
        let routing = Routing::new(executable, network);
        let mut context = Context::new(executable, code, routing, options, control, observer);
        context.store.pool.limit_bytes += BYTES_PER_MODEL * network.instances.len() as u64;
        context.stack_limit = (&raw const context as usize).saturating_sub(to_limit);
        if network.instances.len() <= MOST_FUSED_INSTANCES {
            Kernel::<Tournament>::new(context, fusion, options, control).run(began)
        } else {
            Kernel::<Calendar>::new(context, None, options, control).run(began)
        }
    })
}

struct Kernel<'a, Q> {
    context: Context<'a>,
    options: &'a RunOptions,
    control: &'a Control,
    instances: Instances<'a>,
    constants: Vec<Word>,
    queue: Q,
    inputs: &'a [InputEvent],
    /// `INFINITY` once it is over, or if there is none.
    warmup: Ticks,
    /// The functions of each model.
    starts: Vec<Entry>,
    outputs: Vec<Entry>,
    transitions: Vec<Entry>,
    are_quiet: Vec<bool>,
    /// Whether the receivers of every model have been fetched before their step.
    has_lanes: bool,
    lists: Lists,
    /// Until its code has been asked for.
    fusion: Option<Fusion<'a>>,
    fused: Option<FusedEntry>,
    fusing_seconds: f64,
    /// The models that were imminent shortly before the limit on steps.
    watched: BTreeSet<InstanceId>,
    involved: Vec<InstanceId>,
}

impl<'a, Q: Queue> Kernel<'a, Q> {
    fn new(
        mut context: Context<'a>,
        fusion: Option<Fusion<'a>>,
        options: &'a RunOptions,
        control: &'a Control,
    ) -> Self {
        let executable = context.executable;
        let network = context.routing.network;
        let code = context.code;
        let entries = |offset: fn(&ModelCode) -> usize| {
            // SAFETY: the caller of `run` promises a function of this type at each of these offsets.
            let entry = |offset| unsafe { std::mem::transmute::<*const u8, Entry>(code.add(offset)) };
            executable.models.iter().map(|model| entry(offset(&model.1))).collect()
        };
        let instances = Instances::new(executable, network);
        let lists = Lists::new(network.instances.len());
        (context.imminent_end, context.receivers_end) = (lists.imminent, lists.receivers);
        context.rescheduled_end = lists.rescheduled;
        Kernel {
            context,
            options,
            control,
            constants: Vec::new(),
            queue: Q::new(&instances),
            instances,
            inputs: &options.inputs,
            warmup: if options.warmup > 0 { options.warmup } else { INFINITY },
            starts: entries(|code| code.start),
            outputs: entries(|code| code.output),
            transitions: entries(|code| code.transition),
            are_quiet: executable.models.iter().map(|model| model.0.has_quiet_internal).collect(),
            has_lanes: executable.models.iter().all(|model| model.0.lane.is_some() || model.0.outputs.is_empty()),
            lists,
            fusion,
            fused: None,
            fusing_seconds: 0.0,
            watched: BTreeSet::new(),
            involved: Vec::new(),
        }
    }

    fn run(mut self, began: Instant) -> KernelOutcome {
        let started = self.set_up().map_err(|reason| self.context.fail(reason)).and_then(|()| self.start());
        let start_seconds = began.elapsed().as_secs_f64();
        let ended = started.and_then(|()| self.simulate());
        let simulate_seconds = began.elapsed().as_secs_f64() - start_seconds - self.fusing_seconds;
        self.report_progress();
        self.end_warmup();

        let ending = ended.unwrap_or_else(|failed| {
            let fault = self.context.take_fault(failed);
            let involved = std::mem::take(&mut self.involved);
            Ending::Fault(RunFault { fault, instance: self.context.current_id(), time: self.context.now, involved })
        });
        let lasts_to_the_end = self.options.until != INFINITY && matches!(ending, Ending::Quiet | Ending::Until);
        let outcome = Outcome {
            ending,
            time: if lasts_to_the_end { self.options.until } else { self.context.now },
            warmup: self.options.warmup,
            transitions: self.transitions_so_far(),
            statistics: self.instances.statistics(),
            active_states: self.instances.active_states(),
            start_seconds,
            simulate_seconds,
        };
        let allocations = self.context.store.pool.allocations;
        let fusing_seconds = self.fused.map(|_| self.fusing_seconds);
        let live_objects = (!matches!(outcome.ending, Ending::Fault(_))).then(|| self.release_everything());
        KernelOutcome { outcome, live_objects, allocations, fusing_seconds }
    }

    fn set_up(&mut self) -> Result<(), Reason> {
        let store = &mut self.context.store;
        let executable = self.context.executable;
        self.instances.create(store, self.options)?;
        self.queue = Q::new(&self.instances);
        for (ty, value) in &executable.constants {
            let offset = self.constants.len();
            self.constants.resize(offset + executable.layouts[*ty].words.len(), 0);
            // SAFETY: the table has just grown by the words of the type.
            unsafe { store.encode(value, *ty, self.constants.as_mut_ptr().add(offset))? };
        }
        self.context.constants = self.constants.as_ptr();
        self.context.routing.link(&self.instances, self.inputs);
        Ok(())
    }

    /// Gives the number of objects that are left. It must not follow a fault.
    fn release_everything(mut self) -> usize {
        let store = &mut self.context.store;
        let executable = self.context.executable;
        let mut words = self.constants.as_ptr();
        // SAFETY: the run is over, and the instances and the table of constants own their values.
        unsafe {
            self.instances.release(store);
            for (ty, _) in &executable.constants {
                store.release_words(&executable.layouts[*ty].words, words);
                words = words.add(executable.layouts[*ty].words.len());
            }
        }
        store.pool.live_blocks
    }

    fn transitions_so_far(&self) -> Transitions {
        let count = |flags: u8| self.context.transitions[flags as usize];
        Transitions { internal: count(IMMINENT), external: count(RECEIVED), confluent: count(IMMINENT | RECEIVED) }
    }

    fn report_progress(&self) {
        self.control.time.store(self.context.now, Relaxed);
        self.control.transitions.store(self.transitions_so_far().total(), Relaxed);
    }

    fn start(&mut self) -> Result<(), Failed> {
        // In stretches, so that the queue finds the instances still in the cache.
        for stretch in self.instances.all.clone().chunks(256) {
            let stretch = stretch.as_ptr_range();
            // SAFETY: the stretches hold every instance once, and machine code only reads them.
            unsafe {
                call(&mut self.context, &self.starts, stretch.start.cast_mut(), stretch.end.cast_mut())?;
                self.reschedule();
            }
        }
        Ok(())
    }

    /// Takes up the offer of a fused network, if the run has come far enough.
    #[cold]
    fn consider_fusing(&mut self) {
        let transitions = self.transitions_so_far().total();
        let Some(fusion) = self.fusion.take_if(|fusion| fusion.after_transitions <= transitions) else { return };
        let Some(nodes) = self.queue.nodes() else { return };
        self.context.nodes = nodes;
        self.context.fused_instances[..self.instances.all.len()].copy_from_slice(&self.instances.all);
        let began = Instant::now();
        // SAFETY: the caller of `run` promises a function of this type.
        self.fused = (fusion.code)().map(|code| unsafe { std::mem::transmute::<*const u8, FusedEntry>(code) });
        self.fusing_seconds = began.elapsed().as_secs_f64();
    }

    #[inline(never)]
    fn simulate(&mut self) -> Result<Ending, Failed> {
        let until = self.options.until;
        let max_steps = self.options.max_steps;
        let mut next_input = self.inputs.first().map_or(INFINITY, |input| input.time);
        let mut before_report = 0;
        loop {
            if before_report <= 0 {
                before_report = TRANSITIONS_BETWEEN_REPORTS;
                self.report_progress();
                self.consider_fusing();
            }
            if self.context.imminent_end == self.lists.imminent {
                let horizon = until.min(next_input - 1).min(self.warmup).min(FAR - 1);
                match self.fused {
                    Some(fused) => self.run_fused(fused, horizon)?,
                    None => before_report -= self.take_sole_steps(horizon)?,
                }
            }
            let stands_still = self.context.imminent_end != self.lists.imminent;
            let due = if stands_still {
                self.context.now
            } else {
                // SAFETY: the queue is asked only if no instance is imminent.
                unsafe { self.queue.earliest(&self.instances, next_input) }
            };
            let next = due.min(next_input);
            if self.context.is_stopping != 0 {
                return Ok(Ending::Stop);
            } else if next == INFINITY {
                return Ok(Ending::Quiet);
            } else if next > until {
                return Ok(Ending::Until);
            } else if self.control.pause.load(Relaxed) {
                return Ok(Ending::Interrupted);
            }
            if !stands_still {
                if next > self.warmup {
                    self.end_warmup();
                }
                if next == due {
                    self.gather_imminent(due);
                }
                if next == FAR {
                    return Err(self.fail_beyond_the_clock());
                } else if next != self.context.now {
                    (self.context.now, self.context.steps_left) = (next, max_steps);
                }
            }
            if self.context.steps_left <= self.context.watched_steps {
                self.watch()?;
            }
            self.context.steps_left -= 1;
            if next == next_input {
                next_input = self.deliver_inputs()?;
            }
            before_report -= self.step()?;
        }
    }

    #[cold]
    fn end_warmup(&mut self) {
        if std::mem::replace(&mut self.warmup, INFINITY) != INFINITY {
            self.instances.restart_statistics(self.options.warmup);
        }
    }

    fn run_fused(&mut self, fused: FusedEntry, horizon: Ticks) -> Result<(), Failed> {
        self.context.horizon = horizon;
        // SAFETY: no instance is imminent, so the tournament that the context points to is right.
        let has_failed = unsafe { fused(&mut self.context) } == 0;
        self.report_progress();
        if has_failed { Err(Failed) } else { Ok(()) }
    }

    #[inline(always)]
    fn gather_imminent(&mut self, time: Ticks) {
        let first = self.lists.imminent;
        // SAFETY: no instance is imminent yet, and the list has room for all.
        unsafe {
            self.context.imminent_end = self.queue.gather(&self.instances, time, first);
            if !Q::KEEPS_ORDER && self.context.imminent_end != first.add(1) {
                self.lists.sort(&self.instances, between(first, self.context.imminent_end));
            }
        }
    }

    fn imminent_instances(&self) -> &[*mut Instance] {
        // SAFETY: the list is filled up to its end.
        unsafe { between(self.lists.imminent, self.context.imminent_end) }
    }

    /// A fault between steps belongs to the first imminent instance.
    fn blame_first_imminent(&mut self) {
        self.context.current = self.imminent_instances().first().copied().unwrap_or(self.context.current);
    }

    #[cold]
    fn fail_beyond_the_clock(&mut self) -> Failed {
        self.blame_first_imminent();
        match self.context.far_deadlines.get(&self.context.current_id()) {
            Some(&site) => self.context.fail_at(Reason::BeyondTheClock, site),
            None => self.context.fail(Reason::BeyondTheClock),
        }
    }

    /// Notes who is imminent in the last steps that an instant may have, and faults when they are used up.
    #[cold]
    fn watch(&mut self) -> Result<(), Failed> {
        let mut watched = std::mem::take(&mut self.watched);
        if self.context.steps_left == self.context.watched_steps {
            watched.clear();
        }
        // SAFETY: the list holds instances, which live as long as the run.
        watched.extend(self.imminent_instances().iter().map(|&instance| unsafe { (*instance).id }));
        if self.context.steps_left > 0 {
            self.watched = watched;
            return Ok(());
        }
        self.blame_first_imminent();
        self.involved = watched.into_iter().collect();
        Err(self.context.fail(Reason::TooManySteps(self.options.max_steps)))
    }

    /// Routes the inputs that are due, and gives the time of the next.
    #[inline(never)]
    fn deliver_inputs(&mut self) -> Result<i64, Failed> {
        while let Some((input, later)) = self.inputs.split_first() {
            if input.time != self.context.now {
                return Ok(input.time);
            }
            // SAFETY: the routes were linked with these inputs, and a step has begun.
            unsafe { self.context.deliver_input(input)? };
            self.inputs = later;
        }
        Ok(INFINITY)
    }

    /// Gives the number of transitions.
    #[inline(always)]
    fn step(&mut self) -> Result<isize, Failed> {
        let end = self.context.imminent_end;
        // SAFETY: the list holds distinct instances that are flagged as imminent.
        unsafe { call(&mut self.context, &self.outputs, self.lists.imminent, end)? };
        self.take_transitions()
    }

    /// The second half of a step. Gives the number of transitions.
    #[inline(always)]
    fn take_transitions(&mut self) -> Result<isize, Failed> {
        // SAFETY: each list holds distinct instances whose flags say why they are in it. The transitions may refill
        // the imminent list while they read it, because they write at most one entry for each that they have read.
        unsafe {
            let mut first = self.lists.imminent;
            let mut end = self.context.imminent_end;
            let receivers_end = std::mem::replace(&mut self.context.receivers_end, self.lists.receivers);
            if receivers_end != self.lists.receivers {
                (first, end) = (self.lists.active, self.lists.merge(&self.instances, end, receivers_end));
            }
            self.context.imminent_end = self.lists.imminent;
            call(&mut self.context, &self.transitions, first, end)?;
            self.reschedule();
            Ok(end.offset_from(first))
        }
    }

    /// Tells the queue of the times that have changed.
    ///
    /// # Safety
    /// The rescheduled list is filled up to its end.
    #[inline(always)]
    unsafe fn reschedule(&mut self) {
        let end = std::mem::replace(&mut self.context.rescheduled_end, self.lists.rescheduled);
        // SAFETY: the list holds instances of this run, in order.
        unsafe { self.queue.update(&self.instances, between(self.lists.rescheduled, end), self.context.now) };
    }
}

/// Hands each run of instances of one model to that model's function.
///
/// # Safety
/// The cursors bound a filled stretch of one list, and the entries are those of every model for one job.
#[inline(always)]
unsafe fn call(context: &mut Context, entries: &[Entry], mut first: Cursor, end: Cursor) -> Result<(), Failed> {
    while first != end {
        // SAFETY: the function is of the first instance's model, and stops at the first of another.
        first = unsafe { entries[usize::from((**first).model)](context, first, end) };
        if first.is_null() {
            return Err(Failed);
        }
    }
    Ok(())
}
