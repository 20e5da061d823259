//! Every instance, in one arena and in instance order.
//!
//! An instance's state is followed by its routes and by the first storage of its bags and heaps. A step of a large
//! network is spent waiting for memory, and this way it waits for one place for each instance.

use crate::executable::{Executable, ModelLayout, Variable};
use crate::fetching::Fetcher;
use crate::layout::{Shape, WordKind};
use crate::list::FIRST_CAPACITY;
use crate::object::{Store, collection_words};
use crate::pool::{Pool, Relocation};
use crate::routing::Link;
use compsim_runtime::fault::Reason;
use compsim_runtime::network::{InstanceId, Network};
use compsim_runtime::random::Stream;
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::{Level, Statistic, StatisticKind, Statistics, Tally};
use compsim_runtime::time::{INFINITY, Ticks};
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use std::ops::Range;
use std::sync::Arc;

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

#[expect(clippy::arc_with_non_send_sync, reason = "a kernel moves to another thread with both owners of this list")]
fn shared(instances: Vec<*mut Instance>) -> Arc<Vec<*mut Instance>> {
    Arc::new(instances)
}

/// Machine code reaches all of an instance by a signed 32-bit count of bytes, and the event queue each instance by an
/// unsigned one of words.
#[inline]
fn check_size(instance_words: usize, arena_words: usize) -> Result<(), Reason> {
    if i32::try_from(instance_words * size_of::<Word>()).is_err() {
        Err(Reason::TooLarge("one model with its couplings takes over 2 GB"))
    } else if u32::try_from(arena_words).is_err() {
        Err(Reason::TooLarge("the models with their couplings take over 34 GB"))
    } else {
        Ok(())
    }
}

/// The instances of a run. They lie in its store, which must outlive this.
pub(crate) struct Instances<'a> {
    executable: &'a Executable,
    network: &'a Network,
    pub all: Arc<Vec<*mut Instance>>,
    /// The model of each. Linking looks these up all over the network, and they are small enough for the cache.
    models: Vec<u16>,
    pub fetcher: Fetcher,
}

impl<'a> Instances<'a> {
    pub fn new(executable: &'a Executable, network: &'a Network) -> Instances<'a> {
        Instances {
            executable,
            network,
            all: Arc::default(),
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

    /// Leaves the links and the random streams to be filled in.
    pub fn create(&mut self, store: &mut Store) -> Result<(), Reason> {
        let storage: Vec<_> = self.executable.models.iter().map(|model| self.first_storage(&model.0)).collect();
        let mut arena_words = (TOUCHED_LINES + 2) * CACHE_LINE_WORDS;
        for (index, planned) in self.network.instances.iter().enumerate() {
            let (state_words, link_words) = self.sizes(index, self.route_starts(index));
            let first_word = arena_words;
            arena_words += state_words + link_words;
            for &(variable, capacity) in &storage[planned.model.index()] {
                arena_words += Pool::rounded(collection_words(&store.layouts[variable.ty], capacity));
            }
            check_size(arena_words - first_word, arena_words)?;
        }
        store.pool.reserve(arena_words)?;
        let start = store.pool.carve(0)?;
        store.pool.carve(start.align_offset(CACHE_LINE_WORDS * size_of::<Word>()))?;
        self.fetcher = Fetcher::new(self.executable, arena_words);
        let mut all = Vec::with_capacity(self.network.instances.len());
        for (index, planned) in self.network.instances.iter().enumerate() {
            let layout = self.layout(index);
            let starts = self.route_starts(index);
            let (state_words, link_words) = self.sizes(index, starts);
            let instance = store.pool.carve(state_words)?.cast::<Instance>();
            // SAFETY: the block has the words of the layout and then the table, and zeros are empty values and
            // empty statistics. `check_size` has made sure that the distances fit in 32 bits.
            unsafe {
                word_at(instance, 0).write_bytes(0, state_words);
                instance.write(Instance {
                    flags: 0,
                    is_met: false,
                    model: planned.model.0 as u16,
                    id: InstanceId::new(index),
                    next_time: INFINITY,
                });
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
            all.push(instance);
        }
        self.all = shared(all);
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

    /// The same instances in a copy of their pool.
    pub fn relocated(&self, relocation: &Relocation) -> Instances<'a> {
        let all = self.all.iter().map(|&instance| relocation.apply(instance)).collect();
        Instances { all: shared(all), models: self.models.clone(), fetcher: self.fetcher.clone(), ..*self }
    }

    pub fn seed(&self, seed: u64, replication: u64) {
        for ((instance, layout), planned) in self.with_layouts().zip(&self.network.instances) {
            if layout.has_stream {
                // SAFETY: the layout has a stream there, and no machine code is running.
                unsafe { stream_of(instance).write(Stream::new(seed, replication, planned.path)) };
            }
        }
    }

    /// It is empty if there was no memory for the instances.
    #[inline]
    pub fn statistic(&self, instance: usize, index: usize) -> Statistic {
        let (kind, offset) = self.layout(instance).statistics[index];
        let Some(&instance) = self.all.get(instance) else { return Statistic::new(kind) };
        let words = word_at(instance, offset);
        // SAFETY: the layout has a statistic of this kind there, and each kind is plain words.
        unsafe {
            match kind {
                StatisticKind::Counter => Statistic::Counter(words.cast::<i64>().read()),
                StatisticKind::Tally => Statistic::Tally(words.cast::<Tally>().read()),
                StatisticKind::Level => Statistic::Level(words.cast::<Level>().read()),
            }
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        for instance in 0..self.network.instances.len() {
            statistics.extend((0..self.layout(instance).statistics.len()).map(|index| self.statistic(instance, index)));
        }
        statistics
    }

    /// After a fault there is none that holds an object, since that may be half written.
    pub fn variable(&self, store: &Store, instance: usize, index: usize, has_failed: bool) -> Option<Value> {
        let Variable { ty, offset } = self.layout(instance).variables[index];
        let is_whole = !has_failed || !store.layouts[ty].words.contains(&WordKind::Object);
        let &instance = self.all.get(instance).filter(|_| is_whole)?;
        // SAFETY: between two steps, every variable holds a value of its type or a null that was never written.
        Some(unsafe { store.decode(ty, word_at(instance, offset)) })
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

    pub fn active_states(&self, wanted: Range<usize>) -> Vec<(InstanceId, u32)> {
        let mut active = Vec::new();
        for (&instance, id) in self.all.get(wanted.clone()).unwrap_or_default().iter().zip(wanted) {
            for (index, state) in self.layout(id).states.iter().enumerate() {
                // SAFETY: the layout has an `int` variable there.
                if unsafe { word_at(instance, state.offset).read() } == state.value as Word {
                    active.push((InstanceId::new(id), index as u32));
                }
            }
        }
        active
    }

    /// The earliest time in any header. That of an imminent instance is stale.
    pub fn earliest_time(&self) -> Ticks {
        // SAFETY: instances live as long as the run.
        self.all.iter().map(|&instance| unsafe { (*instance).next_time }).min().unwrap_or(INFINITY)
    }

    /// The type and the place of every variable.
    pub fn variables(&self) -> impl Iterator<Item = (TypeId, *mut Word)> {
        self.with_layouts().flat_map(|(instance, layout)| {
            layout.variables.iter().map(move |variable| (variable.ty, word_at(instance, variable.offset)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_beyond_32_bits_are_refused() {
        assert_eq!(check_size((1 << 28) - 1, (1 << 32) - 1), Ok(()));
        assert!(check_size(1 << 28, 1 << 28).is_err());
        assert!(check_size(10, 1 << 32).is_err());
    }
}
