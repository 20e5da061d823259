//! The steps of Parallel DEVS over compiled models.
//!
//! An instance that is due again at once never touches the event queue: its transition puts it straight on the next
//! step's imminent list. The queue is asked only when that list is empty, and by then every entry in it is right again.

mod fork;
mod handle;
mod sole;

pub use handle::{MachineCode, new_kernel};

use crate::context::{Context, Failed};
use crate::executable::ModelCode;
use crate::instances::{IMMINENT, Instance, Instances, RECEIVED};
use crate::lists::{Cursor, Lists, between};
use crate::queue::Queue;
use compsim_runtime::fault::{Reason, RunFault};
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Control, Halt, InputEvent, Inputs, Transitions};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use compsim_runtime::types::TypeId;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

const TRANSITIONS_BETWEEN_REPORTS: isize = 4096;

type Entry = unsafe extern "C" fn(&mut Context, Cursor, Cursor) -> Cursor;
type FusedEntry = unsafe extern "C" fn(&mut Context) -> Word;

/// All that a run has between two steps.
struct State<'a, Q> {
    context: Context<'a>,
    code: &'a dyn MachineCode,
    instances: Instances<'a>,
    constants: Vec<Word>,
    queue: Q,
    /// The queue has been asked about all times up to this one, and cannot go back to an earlier one.
    foreseen: Ticks,
    inputs: Inputs,
    /// The functions of each model.
    starts: Vec<Entry>,
    outputs: Vec<Entry>,
    transitions: Vec<Entry>,
    are_quiet: Vec<bool>,
    /// Whether the receivers of every model have been fetched before their step.
    has_lanes: bool,
    lists: Lists,
    fused: Option<FusedEntry>,
    fusing_seconds: f64,
    /// The models that were imminent shortly before the limit on steps.
    watched: BTreeSet<InstanceId>,
    involved: Vec<InstanceId>,
}

impl<'a, Q: Queue> State<'a, Q> {
    /// The instances are those of the context's store, or have yet to be created.
    fn new(code: &'a dyn MachineCode, mut context: Context<'a>, instances: Instances<'a>, inputs: Inputs) -> Self {
        let executable = context.executable;
        let entries = |offset: fn(&ModelCode) -> usize| {
            // SAFETY: a `MachineCode` promises a function of this type at each of these offsets.
            let entry = |offset| unsafe { std::mem::transmute::<*const u8, Entry>(code.address().add(offset)) };
            executable.models.iter().map(|model| entry(offset(&model.1))).collect()
        };
        let lists = Lists::new(code.network().instances.len());
        context.imminent_end = lists.imminent;
        context.receivers_end = lists.receivers;
        context.rescheduled_end = lists.rescheduled;
        State {
            // SAFETY: these are the instances of the run.
            queue: unsafe { Q::new(&instances, context.now) },
            context,
            code,
            constants: Vec::new(),
            foreseen: 0,
            instances,
            inputs,
            starts: entries(|code| code.start),
            outputs: entries(|code| code.output),
            transitions: entries(|code| code.transition),
            are_quiet: executable.models.iter().map(|model| model.0.has_quiet_internal).collect(),
            has_lanes: executable.models.iter().all(|model| model.0.lane.is_some() || model.0.outputs.is_empty()),
            lists,
            fused: None,
            fusing_seconds: 0.0,
            watched: BTreeSet::new(),
            involved: Vec::new(),
        }
    }

    fn set_up(&mut self) -> Result<(), Reason> {
        let store = &mut self.context.store;
        let executable = self.context.executable;
        self.instances.create(store)?;
        for (ty, value) in &executable.constants {
            let offset = self.constants.len();
            self.constants.resize(offset + executable.layouts[*ty].words.len(), 0);
            // SAFETY: the table has just grown by the words of the type.
            unsafe { store.encode(value, *ty, self.constants.as_mut_ptr().add(offset))? };
        }
        self.context.constants = self.constants.as_ptr();
        self.renew_queue();
        self.context.routing.link(&self.instances, self.inputs.recorded())
    }

    fn renew_queue(&mut self) {
        // SAFETY: these are the instances of the run.
        self.queue = unsafe { Q::new(&self.instances, self.context.now) };
        self.foreseen = self.context.now;
        self.use_fused(self.fused);
    }

    /// The type and the place of every value that the run owns between two steps.
    fn roots(&mut self) -> Vec<(TypeId, *mut Word)> {
        let executable = self.context.executable;
        let constants = executable.constants.iter().scan(self.constants.as_mut_ptr(), |next, &(ty, _)| {
            Some((ty, std::mem::replace(next, next.wrapping_add(executable.layouts[ty].words.len()))))
        });
        self.instances.variables().chain(constants).collect()
    }

    fn send(&mut self, event: InputEvent) {
        self.context.routing.check_input(&self.instances, &event);
        if event.time < self.foreseen {
            self.renew_queue();
        }
        self.inputs.send(event);
    }

    fn blame(&mut self, failed: Failed) -> RunFault {
        let fault = self.context.take_fault(failed);
        let involved = std::mem::take(&mut self.involved);
        RunFault { fault, instance: self.context.current_id(), time: self.context.now, involved }
    }

    fn transitions_so_far(&self) -> Transitions {
        let count = |flags: u8| self.context.transitions[flags as usize];
        Transitions { internal: count(IMMINENT), external: count(RECEIVED), confluent: count(IMMINENT | RECEIVED) }
    }

    fn report_progress(&self, control: &Control) {
        control.time.store(self.context.now, Relaxed);
        control.transitions.store(self.transitions_so_far().total(), Relaxed);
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

    /// Asks for the code of the fused network, which there is once enough transitions have been taken to repay it.
    #[cold]
    fn consider_fusing(&mut self) {
        if self.fused.is_none() && self.queue.nodes().is_some() {
            let began = Instant::now();
            let Some(code) = self.code.fused(self.transitions_so_far().total()) else { return };
            self.fusing_seconds += began.elapsed().as_secs_f64();
            // SAFETY: a `MachineCode` promises a function of this type.
            self.use_fused(Some(unsafe { std::mem::transmute::<*const u8, FusedEntry>(code) }));
        }
    }

    fn use_fused(&mut self, fused: Option<FusedEntry>) {
        if let Some(nodes) = self.queue.nodes().filter(|_| fused.is_some()) {
            self.context.nodes = nodes;
            self.context.fused_instances[..self.instances.all.len()].copy_from_slice(&self.instances.all);
            self.fused = fused;
        }
    }

    /// Takes the steps up to and including `until`, or only the first of them.
    #[inline(never)]
    fn simulate<const IS_ONE_STEP: bool>(&mut self, until: Ticks, control: &Control) -> Result<Halt, Failed> {
        let max_steps = self.context.max_steps;
        let mut next_input = self.inputs.next_time();
        let mut before_report = 0;
        loop {
            if !IS_ONE_STEP && before_report <= 0 {
                before_report = TRANSITIONS_BETWEEN_REPORTS;
                self.report_progress(control);
                self.consider_fusing();
            }
            if !IS_ONE_STEP && self.context.imminent_end == self.lists.imminent {
                let horizon = until.min(next_input - 1).min(FAR - 1);
                match self.fused {
                    Some(fused) => self.run_fused(fused, horizon, control)?,
                    None => before_report -= self.take_sole_steps(horizon, &control.pause)?,
                }
            }
            if self.context.is_stopping != 0 {
                return Ok(Halt::Stop);
            } else if control.pause.load(Relaxed) {
                return Ok(Halt::Interrupted);
            }
            let stands_still = self.context.imminent_end != self.lists.imminent;
            let due = if stands_still {
                self.context.now
            } else {
                // SAFETY: the queue is asked only if no instance is imminent.
                unsafe { self.queue.earliest(&self.instances, next_input.min(until)) }
            };
            let next = due.min(next_input);
            if next > until || next == INFINITY {
                self.foreseen = self.foreseen.max(until);
                return Ok(Halt::Reached);
            }
            if !stands_still {
                if next == due {
                    self.gather_imminent(due);
                }
                if next == FAR {
                    return Err(self.fail_beyond_the_clock());
                } else if next != self.context.now {
                    self.context.now = next;
                    self.context.steps_left = max_steps;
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
            if IS_ONE_STEP {
                return Ok(if self.context.is_stopping != 0 { Halt::Stop } else { Halt::Stepped });
            }
        }
    }

    fn run_fused(&mut self, fused: FusedEntry, horizon: Ticks, control: &Control) -> Result<(), Failed> {
        self.context.horizon = horizon;
        // SAFETY: no instance is imminent, so the tournament that the context points to is right.
        let has_failed = unsafe { fused(&mut self.context) } == 0;
        self.report_progress(control);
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
        Err(self.context.fail(Reason::TooManySteps(self.context.max_steps)))
    }

    /// Routes the inputs that are due, and gives the time of the next.
    #[inline(never)]
    fn deliver_inputs(&mut self) -> Result<i64, Failed> {
        while let Some(input) = self.inputs.take_due(self.context.now) {
            // SAFETY: the input was checked against its routes, and a step has begun.
            unsafe { self.context.deliver_input(&input)? };
        }
        Ok(self.inputs.next_time())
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
