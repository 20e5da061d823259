//! The state of every instance, in one arena and in instance order.

use super::executable::{Executable, ModelLayout, Variable};
use super::list::FIRST_CAPACITY;
use super::object::{Store, collection_words};
use super::pool::Pool;
use crate::fault::Reason;
use crate::network::{InstanceId, ModelId, Network};
use crate::random::Stream;
use crate::run::RunOptions;
use crate::scalar::Word;
use crate::statistics::{Level, Statistic, StatisticKind, Tally};
use crate::time::{INFINITY, Ticks};

/// The flag of an instance that is due in this step, or after its transition in the next one.
pub const IMMINENT: u32 = 1;
/// The flag of an instance that has input in this step.
pub const RECEIVED: u32 = 2;

pub const HEADER_WORDS: usize = size_of::<Instance>() / size_of::<Word>();
pub const STREAM_WORDS: usize = size_of::<Stream>().div_ceil(size_of::<Word>());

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
pub(super) struct Instance {
    pub flags: u32,
    pub model: ModelId,
    pub id: InstanceId,
    pub first_output: u32,
    /// The time that the event queue has for it. That is stale while it is imminent.
    pub next_time: Ticks,
}

pub(super) fn word_at(instance: *mut Instance, offset: usize) -> *mut Word {
    instance.cast::<Word>().wrapping_add(offset)
}

pub(super) fn stream_of(instance: *mut Instance) -> *mut Stream {
    word_at(instance, HEADER_WORDS).cast()
}

/// The instances of a run. They lie in its store, which must outlive this.
pub(super) struct Instances<'a> {
    executable: &'a Executable,
    network: &'a Network,
    pub all: Vec<*mut Instance>,
}

impl<'a> Instances<'a> {
    pub fn new(executable: &'a Executable, network: &'a Network) -> Instances<'a> {
        Instances { executable, network, all: Vec::with_capacity(network.instances.len()) }
    }

    pub fn layout(&self, index: usize) -> &'a ModelLayout {
        &self.executable.models[self.network.instances[index].model.index()].0
    }

    /// Each instance is followed by the first storage of its bags, so that a delivery touches one place in memory.
    pub fn create(&mut self, store: &mut Store, options: &RunOptions) -> Result<(), Reason> {
        let bag_words =
            |bag: Variable| Pool::rounded(collection_words(&self.executable.layouts[bag.ty], FIRST_CAPACITY));
        let words =
            |layout: &ModelLayout| layout.words + layout.bags.iter().map(|bag| bag_words(bag.list)).sum::<usize>();
        store.pool.reserve((0..self.network.instances.len()).map(|index| words(self.layout(index))).sum())?;
        for (index, planned) in self.network.instances.iter().enumerate() {
            let layout = self.layout(index);
            let instance = store.pool.carve(layout.words)?.cast::<Instance>();
            let (model, id, first_output) = (planned.model, InstanceId::new(index), planned.first_output);
            // SAFETY: the block has the words of the layout, and zeros are empty values and empty statistics.
            unsafe {
                word_at(instance, 0).write_bytes(0, layout.words);
                instance.write(Instance { flags: 0, model, id, first_output, next_time: INFINITY });
                if layout.has_stream {
                    stream_of(instance).write(Stream::new(options.seed, options.replication, planned.path));
                }
                for bag in &layout.bags {
                    word_at(instance, bag.list.offset).write(store.new_collection(bag.list.ty, FIRST_CAPACITY)?.word());
                }
            }
            self.all.push(instance);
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
    pub fn statistics(&self) -> Vec<Statistic> {
        let mut statistics = Vec::new();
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
