//! Bounds far above real use, which turn a slip into a message before time or memory runs out.
//!
//! They belong to the process: the command line sets them once, before any work, and every stage reads them here.

#![forbid(unsafe_code)]

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Parts,
    ConfiguratorSteps,
    Ports,
    Couplings,
    Stylesheets,
    /// The loop turns and calls of one expression before the run.
    Evaluation,
    FileSize,
    Nesting,
    CallDepth,
    /// The bytes of one run's values, beyond [`BYTES_PER_MODEL`] for each model.
    Memory,
}

pub const BYTES_PER_MODEL: u64 = 2_000;

/// Ids have 32 bits, of which some say what kind of thing is meant.
const MOST_IDS: u64 = 1_000_000_000;

/// 0 stands for the default.
static CHOSEN: [AtomicU64; Limit::ALL.len()] = [const { AtomicU64::new(0) }; _];

impl Limit {
    pub const ALL: [Limit; 10] = {
        use Limit::*;
        [FileSize, Nesting, Parts, Ports, Couplings, ConfiguratorSteps, Stylesheets, Evaluation, CallDepth, Memory]
    };

    /// Its name on the command line, its default, and how far it can be raised.
    const fn row(self) -> (&'static str, u64, u64) {
        match self {
            Limit::FileSize => ("file-size", 200_000_000, u32::MAX as u64),
            Limit::Nesting => ("nesting", 200, 2_000),
            Limit::Parts => ("parts", 12_000_000, MOST_IDS),
            Limit::Ports => ("ports", 200_000_000, MOST_IDS),
            Limit::Couplings => ("couplings", 200_000_000, MOST_IDS),
            Limit::ConfiguratorSteps => ("configurator-steps", 200_000_000, i64::MAX as u64),
            Limit::Stylesheets => ("stylesheets", 2_000, MOST_IDS),
            Limit::Evaluation => ("evaluation", 50_000_000, i64::MAX as u64),
            Limit::CallDepth => ("call-depth", 100_000, 10_000_000),
            Limit::Memory => ("memory", 1_200_000_000, i64::MAX as u64),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn greatest(self) -> u64 {
        self.row().2
    }

    pub fn is_in_bytes(self) -> bool {
        matches!(self, Limit::FileSize | Limit::Memory)
    }

    #[inline]
    pub fn get(self) -> u64 {
        match CHOSEN[self as usize].load(Relaxed) {
            0 => self.row().1,
            chosen => chosen,
        }
    }

    pub fn set(self, value: u64) {
        CHOSEN[self as usize].store(value.min(self.greatest()), Relaxed);
    }

    /// An amount as the command line takes it.
    pub fn show(self, amount: u64) -> String {
        let mut units = [(1_000_000_000, "GB"), (1_000_000, "MB"), (1_000, "kB")].into_iter();
        match units.find(|(size, _)| self.is_in_bytes() && amount.is_multiple_of(*size)) {
            Some((size, unit)) => format!("{}{unit}", amount / size),
            None => amount.to_string(),
        }
    }

    /// The end of a message's help.
    pub fn advice(self) -> String {
        let more = self.get().saturating_mul(5).min(self.greatest());
        match more > self.get() {
            true => format!("`--limit {}={}` allows more", self.name(), self.show(more)),
            false => "this limit cannot be raised further".to_owned(),
        }
    }
}

/// The amount of every limit. Whoever starts some work passes these in, so two models in one process can differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        let mut amounts = [0; _];
        for limit in Limit::ALL {
            amounts[limit as usize] = limit.row().1;
        }
        Limits(amounts)
    }
}

impl Limits {
    #[inline]
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// An amount beyond [`Limit::greatest`] is lowered to that.
    pub fn with(mut self, limit: Limit, amount: u64) -> Limits {
        self.0[limit as usize] = amount.min(limit.greatest());
        self
    }

    /// How to raise a limit, for the end of a message's help.
    pub fn advice(&self, limit: Limit) -> String {
        let more = self.get(limit).saturating_mul(5).min(limit.greatest());
        match more > self.get(limit) {
            true => format!("`--limit {}={}` allows more", limit.name(), limit.show(more)),
            false => "this limit cannot be raised further".to_owned(),
        }
    }
}
