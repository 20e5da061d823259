//! The steps of Parallel DEVS over compiled models.
//!
//! An instance that is due again at once never touches the event queue: its transition puts it straight on the next
//! step's imminent list. The queue is asked only when that list is empty, and by then every entry in it is right again.

use crate::context::{Context, Failed};
use crate::executable::{Executable, ModelCode};
use crate::instances::{IMMINENT, Instance, Instances, RECEIVED};
use crate::queue::{Queue, Ticket};
use crate::routing::Routing;
use compsim_runtime::fault::{MAX_CALL_DEPTH, Reason, RunFault};
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::run::{Control, Ending, InputEvent, Observer, Outcome, RunOptions, Transitions, WATCHED_STEPS};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::{FAR, INFINITY};
use std::collections::BTreeSet;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

const KERNEL_STACK_BYTES: usize = 128 << 10;
/// The stack that the helpers and an observer may take.
const HELPER_STACK_BYTES: usize = 1 << 20;
/// Recursion with very large frames ends here, short of the limit on depth.
const RECURSION_STACK_BYTES: usize = 1 << 30;
const TRANSITIONS_BETWEEN_REPORTS: isize = 4096;

#[derive(Clone, Debug)]
pub struct NativeOutcome {
    pub outcome: Outcome,
    /// The objects left once everything that the run owned was released: none, unless there is a leak. A fault leaves
    /// objects behind on purpose, so it has no count.
    pub live_objects: Option<usize>,
    /// How often the pool went to the system for memory.
    pub allocations: u64,
}

/// A place in a list of instances.
type Cursor = *mut *mut Instance;
type Entry = unsafe extern "C" fn(&mut Context, Cursor, Cursor) -> Cursor;

/// Runs a network. Panics if it does not fit the executable.
///
/// # Safety
/// `code` points to executable memory that holds what `executable` describes, compiled from a verified program.
pub unsafe fn run(
    executable: &Executable,
    code: *const u8,
    network: &Network,
    options: &RunOptions,
    control: &Control,
    observer: &mut dyn Observer,
) -> NativeOutcome {
    let began = Instant::now();
    let for_recursion = executable.recursive_frame_bytes.saturating_mul(MAX_CALL_DEPTH as usize + 1);
    // Calls that are not recursive may come both before and after the last check against the limit.
    let to_limit = for_recursion.min(RECURSION_STACK_BYTES) + executable.plain_stack_bytes + KERNEL_STACK_BYTES;
    let stack = to_limit + executable.recursive_frame_bytes + executable.plain_stack_bytes + HELPER_STACK_BYTES;
    stacker::maybe_grow(stack, stack, || {
        let routing = Routing::new(executable, network);
        let mut context = Context::new(executable, code, routing, options, control, observer);
        context.stack_limit = (&raw const context as usize).saturating_sub(to_limit);
        Kernel::new(context, options, control).run(began)
    })
}

struct Kernel<'a> {
    context: Context<'a>,
    options: &'a RunOptions,
    control: &'a Control,
    instances: Instances<'a>,
    constants: Vec<Word>,
    queue: Queue,
    inputs: &'a [InputEvent],
    /// The functions of each model.
    starts: Vec<Entry>,
    outputs: Vec<Entry>,
    transitions: Vec<Entry>,
    /// Owns the four lists that follow.
    _lists: Vec<*mut Instance>,
    imminent: Cursor,
    receivers: Cursor,
    /// The imminent instances and the receivers together.
    active: Cursor,
    rescheduled: Cursor,
    /// A bit for each instance, all clear between uses.
    marks: Vec<u64>,
    /// The models that were imminent shortly before the limit on steps.
    watched: BTreeSet<InstanceId>,
    involved: Vec<InstanceId>,
}

impl<'a> Kernel<'a> {
    fn new(mut context: Context<'a>, options: &'a RunOptions, control: &'a Control) -> Kernel<'a> {
        let (executable, network, code) = (context.executable, context.routing.network, context.code);
        let entries = |offset: fn(&ModelCode) -> usize| {
            // SAFETY: the caller of `run` promises a function of this type at each of these offsets.
            let entry = |offset| unsafe { std::mem::transmute::<*const u8, Entry>(code.add(offset)) };
            executable.models.iter().map(|model| entry(offset(&model.1))).collect()
        };
        let count = network.instances.len();
        // Machine code may write one entry past the end of a list, to spare itself a branch.
        let mut lists = vec![null_mut(); 4 * (count + 1)];
        let first: Cursor = lists.as_mut_ptr();
        let [imminent, receivers, active, rescheduled] =
            [0, 1, 2, 3].map(|list| first.wrapping_add(list * (count + 1)));
        (context.imminent_end, context.receivers_end, context.rescheduled_end) = (imminent, receivers, rescheduled);
        Kernel {
            context,
            options,
            control,
            instances: Instances::new(executable, network),
            constants: Vec::new(),
            queue: Queue::new(count),
            inputs: &options.inputs,
            starts: entries(|code| code.start),
            outputs: entries(|code| code.output),
            transitions: entries(|code| code.transition),
            _lists: lists,
            imminent,
            receivers,
            active,
            rescheduled,
            marks: vec![0; count.div_ceil(64)],
            watched: BTreeSet::new(),
            involved: Vec::new(),
        }
    }

    fn run(mut self, began: Instant) -> NativeOutcome {
        let started = self.set_up().map_err(|reason| self.context.fail(reason)).and_then(|()| self.start());
        let start_seconds = began.elapsed().as_secs_f64();
        let ended = started.and_then(|()| self.simulate());
        let simulate_seconds = began.elapsed().as_secs_f64() - start_seconds;
        self.report_progress();

        let ending = ended.unwrap_or_else(|failed| {
            let (fault, involved) = (self.context.take_fault(failed), std::mem::take(&mut self.involved));
            Ending::Fault(RunFault { fault, instance: self.context.current_id(), time: self.context.now, involved })
        });
        let lasts_to_the_end = self.options.until != INFINITY && matches!(ending, Ending::Quiet | Ending::Until);
        let outcome = Outcome {
            ending,
            time: if lasts_to_the_end { self.options.until } else { self.context.now },
            transitions: self.transitions_so_far(),
            statistics: self.instances.statistics(),
            active_states: self.instances.active_states(),
            start_seconds,
            simulate_seconds,
        };
        let allocations = self.context.store.pool.allocations;
        let live_objects = (!matches!(outcome.ending, Ending::Fault(_))).then(|| self.release_everything());
        NativeOutcome { outcome, live_objects, allocations }
    }

    fn set_up(&mut self) -> Result<(), Reason> {
        let (store, executable) = (&mut self.context.store, self.context.executable);
        self.instances.create(store, self.options)?;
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
        let (store, executable) = (&mut self.context.store, self.context.executable);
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
        let count = |flags: u32| self.context.transitions[flags as usize];
        Transitions { internal: count(IMMINENT), external: count(RECEIVED), confluent: count(IMMINENT | RECEIVED) }
    }

    fn report_progress(&self) {
        self.control.time.store(self.context.now, Relaxed);
        self.control.transitions.store(self.transitions_so_far().total(), Relaxed);
    }

    fn start(&mut self) -> Result<(), Failed> {
        let all = self.instances.all.as_mut_ptr_range();
        // SAFETY: the list holds every instance once, and the others are empty.
        unsafe {
            call(&mut self.context, &self.starts, all.start, all.end)?;
            self.reschedule();
        }
        Ok(())
    }

    #[inline(never)]
    fn simulate(&mut self) -> Result<Ending, Failed> {
        let (until, max_steps) = (self.options.until, self.options.max_steps);
        let watched_steps = WATCHED_STEPS.min(max_steps / 2);
        let mut next_input = self.inputs.first().map_or(INFINITY, |input| input.time);
        let mut before_report = TRANSITIONS_BETWEEN_REPORTS;
        loop {
            let stands_still = self.context.imminent_end != self.imminent;
            let next = if stands_still { self.context.now } else { self.queue.earliest().0.min(next_input) };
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
                if next == self.queue.earliest().0 {
                    self.gather_imminent();
                }
                if next == FAR {
                    return Err(self.fail_beyond_the_clock());
                }
                // Only an input can start a step without moving the clock, and only the very first step.
                (self.context.now, self.context.steps_left) = (next, max_steps);
            }
            if self.context.steps_left <= watched_steps {
                self.watch(watched_steps)?;
            }
            self.context.steps_left -= 1;
            if next == next_input {
                next_input = self.deliver_inputs()?;
            }
            before_report -= self.step()?;
            if before_report < 0 {
                before_report = TRANSITIONS_BETWEEN_REPORTS;
                self.report_progress();
            }
        }
    }

    #[inline]
    fn gather_imminent(&mut self) {
        let (winner, mut end) = (self.queue.earliest().1, self.imminent);
        self.instances.prefetch(self.instances.holder(winner));
        // SAFETY: the queue names each instance at most once, and the list has room for all.
        unsafe {
            let mut gather = |ticket: Ticket| {
                let instance = self.instances.holder(ticket);
                (*instance).flags = IMMINENT;
                end.write(instance);
                end = end.add(1);
            };
            if self.queue.is_tied() { self.queue.for_each_earliest(gather) } else { gather(winner) }
        }
        self.context.imminent_end = end;
    }

    fn imminent_instances(&self) -> &[*mut Instance] {
        // SAFETY: the list is filled up to its end.
        unsafe { between(self.imminent, self.context.imminent_end) }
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
    fn watch(&mut self, watched_steps: u64) -> Result<(), Failed> {
        let mut watched = std::mem::take(&mut self.watched);
        if self.context.steps_left == watched_steps {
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
    #[inline]
    fn step(&mut self) -> Result<isize, Failed> {
        // SAFETY: each list holds distinct instances whose flags say why they are in it. The transitions may refill
        // the imminent list while they read it, because they write at most one entry for each that they have read.
        unsafe {
            let (mut first, mut end) = (self.imminent, self.context.imminent_end);
            call(&mut self.context, &self.outputs, first, end)?;
            if self.context.receivers_end != self.receivers {
                (first, end) = (self.active, self.merge_receivers());
            }
            self.context.imminent_end = self.imminent;
            call(&mut self.context, &self.transitions, first, end)?;
            self.reschedule();
            Ok(end.offset_from(first))
        }
    }

    /// Fills the active list in instance order, empties the list of receivers, and gives the end of the former.
    ///
    /// # Safety
    /// There is a receiver, and none is imminent.
    #[inline]
    unsafe fn merge_receivers(&mut self) -> Cursor {
        // SAFETY: the two lists hold distinct instances, so the third has room for both.
        unsafe {
            let imminent = between(self.imminent, self.context.imminent_end);
            let receivers = between(self.receivers, std::mem::replace(&mut self.context.receivers_end, self.receivers));
            if let (&[sender], &[receiver]) = (&*imminent, &*receivers) {
                self.instances.prefetch(receiver);
                self.active.write(sender.min(receiver));
                self.active.add(1).write(sender.max(receiver));
                return self.active.add(2);
            }
            if !receivers.is_sorted() {
                self.sort(receivers);
            }
            let (mut imminent, mut end) = (imminent.iter().peekable(), self.active);
            let mut push = |instance| {
                end.write(instance);
                end = end.add(1);
            };
            for &receiver in &*receivers {
                while let Some(&earlier) = imminent.next_if(|&&instance| instance < receiver) {
                    push(earlier);
                }
                push(receiver);
            }
            imminent.for_each(|&later| push(later));
            end
        }
    }

    /// Sorts by setting and then scanning bits where there are enough instances to pay for the scan.
    fn sort(&mut self, list: &mut [*mut Instance]) {
        if list.len() < 32 || list.len() < self.marks.len() / 8 {
            return list.sort_unstable();
        }
        for &instance in &*list {
            // SAFETY: the list holds instances, which live as long as the run.
            let index = unsafe { (*instance).id }.index();
            self.marks[index / 64] |= 1 << (index % 64);
        }
        let mut filled = 0;
        for (word, marks) in self.marks.iter_mut().enumerate() {
            while *marks != 0 {
                list[filled] = self.instances.all[word * 64 + marks.trailing_zeros() as usize];
                filled += 1;
                *marks &= *marks - 1;
            }
        }
    }

    /// Tells the queue of the times that have changed.
    ///
    /// # Safety
    /// The rescheduled list is filled up to its end.
    #[inline(always)]
    unsafe fn reschedule(&mut self) {
        let end = std::mem::replace(&mut self.context.rescheduled_end, self.rescheduled);
        // SAFETY: the list holds instances, which live as long as the run.
        unsafe {
            let describe = |instance: *mut Instance| ((*instance).next_time, self.instances.ticket(instance));
            self.queue.update(between(self.rescheduled, end), describe);
        }
    }
}

/// # Safety
/// The cursors bound a filled stretch of one list, which nothing else touches while the slice is used.
unsafe fn between<'a>(first: Cursor, end: Cursor) -> &'a mut [*mut Instance] {
    // SAFETY: that is what a slice needs.
    unsafe { std::slice::from_raw_parts_mut(first, end.offset_from_unsigned(first)) }
}

/// Hands each run of instances of one model to that model's function.
///
/// # Safety
/// The cursors bound a filled stretch of one list, and the entries are those of every model for one job.
#[inline(always)]
unsafe fn call(context: &mut Context, entries: &[Entry], mut first: Cursor, end: Cursor) -> Result<(), Failed> {
    while first != end {
        // SAFETY: the function is of the first instance's model, and stops at the first of another.
        first = unsafe { entries[(**first).model.index()](context, first, end) };
        if first.is_null() {
            return Err(Failed);
        }
    }
    Ok(())
}
