//! Every instance, in one arena and in instance order.
//!
//! An instance's state is followed by its routes and by the first storage of its bags and heaps. A step of a large
//! network is spent waiting for memory, and this way it waits for one place for each instance.

use crate::executable::{Executable, ModelLayout, Variable};
use crate::fetching::Fetcher;
use crate::layout::Shape;
use crate::list::FIRST_CAPACITY;
use crate::object::{Store, collection_words};
use crate::pool::Pool;
use crate::routing::Link;
use compsim_runtime::fault::Reason;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::random::Stream;
use compsim_runtime::run::RunOptions;
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::{Level, Statistic, StatisticKind, Statistics, Tally};
use compsim_runtime::time::{INFINITY, Ticks};
use compsim_runtime::types::TypeId;
use std::ops::Range;
use std::rc::Rc;

/// The flag of an instance that is due in this step, or after its transition in the next one.
pub const IMMINENT: u8 = 1;
/// The flag of an instance that has input in this step.
pub const RECEIVED: u8 = 2;
/// How many kinds of model an instance's header can tell apart.
pub const MOST_MODELS: usize = 1 << u16::BITS;

pub const HEADER_WORDS: usize = size_of::<Instance>() / size_of::<Word>();
pub const STREAM_WORDS: usize = size_of::<Stream>().div_ceil(size_of::<Word>());

const FIRST_HEAP_CAPACITY: usize = 4;
pub const CACHE_LINE_WORDS: usize = 8;
/// Machine code may read this many lines past the start of any instance.
pub const TOUCHED_LINES: usize = 3;
/// So few links lie before the storage of bags and heaps, where they are fetched with the state.
const NEAR_LINK_WORDS: usize = 8;

pub fn statistic_words(kind: StatisticKind) -> usize {
    let bytes = match kind {
        StatisticKind::Counter => size_of::<i64>(),
        StatisticKind::Tally => size_of::<Tally>(),
        StatisticKind::Level => size_of::<Level>(),
    };
    bytes / size_of::<Word>()
}

/// The start of an instance's state. Addresses rise with instance order.
#[repr(C)]
pub(crate) struct Instance {
    pub flags: u8,
    /// The event queue's own, to find an instance that it has listed twice.
    pub is_met: bool,
    pub model: u16,
    pub id: InstanceId,
    /// The time that the event queue has for it. That is stale while it is imminent.
    pub next_time: Ticks,
}

pub(crate) fn word_at(instance: *mut Instance, offset: usize) -> *mut Word {
    instance.cast::<Word>().wrapping_add(offset)
}

pub(crate) fn stream_of(instance: *mut Instance) -> *mut Stream {
    word_at(instance, HEADER_WORDS).cast()
}

/// The instances of a run. They lie in its store, which must outlive this.
pub(crate) struct Instances<'a> {
    executable: &'a Executable,
    network: &'a Network,
    pub all: Rc<Vec<*mut Instance>>,
    /// The model of each. Linking looks these up all over the network, and they are small enough for the cache.
    models: Vec<u16>,
    pub fetcher: Fetcher,
}

impl<'a> Instances<'a> {
    pub fn new(executable: &'a Executable, network: &'a Network) -> Instances<'a> {
        Instances {
            executable,
            network,
            all: Rc::new(Vec::with_capacity(network.instances.len())),
            models: network.instances.iter().map(|instance| instance.model.0 as u16).collect(),
            fetcher: Fetcher::default(),
        }
    }

    pub fn layout(&self, index: usize) -> &'a ModelLayout {
        &self.executable.models[usize::from(self.models[index])].0
    }

    /// The payload and the slots of each of an instance's outputs.
    pub fn outputs(&self, index: usize) -> impl Iterator<Item = (TypeId, Range<u32>)> {
        let planned = &self.network.instances[index];
        let settings = &self.network.settings[planned.first_setting as usize..];
        self.layout(index).outputs.iter().scan(planned.first_output, move |end, output| {
            let length = output.length.map_or(Some(1), |setting| settings[setting].word());
            let first = std::mem::replace(end, *end + length.expect("a length is an `int`") as u32);
            Some((output.payload, first..*end))
        })
    }

    /// The index of the first route of each of an instance's slots, and the end of the last one's.
    fn route_starts(&self, index: usize) -> &'a [u32] {
        match self.outputs(index).last() {
            Some((_, last)) => {
                &self.network.route_starts[self.network.instances[index].first_output as usize..=last.end as usize]
            }
            None => &[0],
        }
    }

    /// The words of an instance's state with its table of slots, and those of its links.
    fn sizes(&self, index: usize, starts: &[u32]) -> (usize, usize) {
        let links = (starts[starts.len() - 1] - starts[0]) as usize;
        (self.layout(index).words + starts.len().div_ceil(2), links * size_of::<Link>() / size_of::<Word>())
    }

    /// The variables that start with storage, and its capacity.
    fn first_storage(&self, layout: &ModelLayout) -> Vec<(Variable, usize)> {
        let capacity = |variable: &Variable| match self.executable.layouts[variable.ty].shape {
            Shape::Heap => FIRST_HEAP_CAPACITY,
            _ => FIRST_CAPACITY,
        };
        layout.preallocated.iter().map(|variable| (*variable, capacity(variable))).collect()
    }

    /// Leaves the links to be filled in.
    pub fn create(&mut self, store: &mut Store, options: &RunOptions) -> Result<(), Reason> {
        let storage: Vec<_> = self.executable.models.iter().map(|model| self.first_storage(&model.0)).collect();
        let mut arena_words = (TOUCHED_LINES + 2) * CACHE_LINE_WORDS;
        for (index, planned) in self.network.instances.iter().enumerate() {
            let (state_words, link_words) = self.sizes(index, self.route_starts(index));
            arena_words += state_words + link_words;
            for &(variable, capacity) in &storage[planned.model.index()] {
                arena_words += Pool::rounded(collection_words(&store.layouts[variable.ty], capacity));
            }
        }
        store.pool.reserve(arena_words)?;
        let start = store.pool.carve(0)?;
        store.pool.carve(start.align_offset(CACHE_LINE_WORDS * size_of::<Word>()))?;
        self.fetcher = Fetcher::new(self.executable, arena_words);
        for (index, planned) in self.network.instances.iter().enumerate() {
            let layout = self.layout(index);
            let starts = self.route_starts(index);
            let (state_words, link_words) = self.sizes(index, starts);
            let instance = store.pool.carve(state_words)?.cast::<Instance>();
            // SAFETY: the block has the words of the layout and then the table, and zeros are empty values and
            // empty statistics. The pool's limit keeps distances within 32 bits.
            unsafe {
                word_at(instance, 0).write_bytes(0, state_words);
                instance.write(Instance {
                    flags: 0,
                    is_met: false,
                    model: planned.model.0 as u16,
                    id: InstanceId::new(index),
                    next_time: INFINITY,
                });
                if layout.has_stream {
                    stream_of(instance).write(Stream::new(options.seed, options.replication, planned.path));
                }
                let near = (link_words <= NEAR_LINK_WORDS).then(|| store.pool.carve(link_words));
                for &(variable, capacity) in &storage[planned.model.index()] {
                    word_at(instance, variable.offset).write(store.new_collection(variable.ty, capacity)?.word());
                }
                let links = near.unwrap_or_else(|| store.pool.carve(link_words))?.cast::<Link>();
                for (slot, start) in starts.iter().enumerate() {
                    let distance = links.add((start - starts[0]) as usize).byte_offset_from(instance);
                    word_at(instance, layout.words).cast::<u32>().add(slot).write(distance as u32);
                }
            }
            Rc::make_mut(&mut self.all).push(instance);
        }
        // Settings may hold objects, which would push later instances out of the arena if they came first.
        for ((instance, layout), planned) in self.with_layouts().zip(&self.network.instances) {
            let values = &self.network.settings[planned.first_setting as usize..][..layout.settings.len()];
            for (setting, value) in layout.settings.iter().zip(values) {
                // SAFETY: the layout has room for the setting at its offset.
                unsafe { store.encode(value, setting.ty, word_at(instance, setting.offset))? };
            }
        }
        Ok(())
    }

    pub fn with_layouts(&self) -> impl Iterator<Item = (*mut Instance, &'a ModelLayout)> {
        self.all.iter().enumerate().map(|(index, &instance)| (instance, self.layout(index)))
    }

    /// An instance that there was no memory for has empty statistics.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        for index in 0..self.network.instances.len() {
            statistics.extend(self.layout(index).statistics.iter().map(|&(kind, offset)| {
                let Some(&instance) = self.all.get(index) else { return Statistic::new(kind) };
                let words = word_at(instance, offset);
                // SAFETY: the layout has a statistic of this kind there, and each kind is plain words.
                unsafe {
                    match kind {
                        StatisticKind::Counter => Statistic::Counter(words.cast::<i64>().read()),
                        StatisticKind::Tally => Statistic::Tally(words.cast::<Tally>().read()),
                        StatisticKind::Level => Statistic::Level(words.cast::<Level>().read()),
                    }
                }
            }));
        }
        statistics
    }

    pub fn restart_statistics(&self, time: Ticks) {
        for (instance, layout) in self.with_layouts() {
            for &(kind, offset) in &layout.statistics {
                let words = word_at(instance, offset);
                // SAFETY: the layout has a statistic of this kind there, and no machine code is running.
                unsafe {
                    match kind {
                        StatisticKind::Counter => words.cast::<i64>().write(0),
                        StatisticKind::Tally => words.cast::<Tally>().write(Tally::default()),
                        StatisticKind::Level => (*words.cast::<Level>()).restart(time),
                    }
                }
            }
        }
    }

    pub fn active_states(&self) -> Vec<(InstanceId, u32)> {
        let mut active = Vec::new();
        for (id, (instance, layout)) in self.with_layouts().enumerate() {
            for (index, state) in layout.states.iter().enumerate() {
                // SAFETY: the layout has an `int` variable there.
                if unsafe { word_at(instance, state.offset).read() } == state.value as Word {
                    active.push((InstanceId::new(id), index as u32));
                }
            }
        }
        active
    }

    /// # Safety
    /// No fault has left the variables half changed, and no code runs afterwards.
    pub unsafe fn release(&self, store: &mut Store) {
        for (instance, layout) in self.with_layouts() {
            for variable in &layout.variables {
                // SAFETY: each variable owns its value, and is released once.
                unsafe { store.release_words(&store.layouts[variable.ty].words, word_at(instance, variable.offset)) };
            }
        }
    }
}
