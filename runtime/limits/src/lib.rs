//! Bounds far above real use, which turn a slip into a message before time or memory runs out.

#![forbid(unsafe_code)]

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
    /// The bytes of one run's values, beyond a little for each model.
    Memory,
}

const BYTES_PER_MODEL: u64 = 2_000;

/// Ids have 32 bits, of which some say what kind of thing is meant.
const MOST_IDS: u64 = 1_000_000_000;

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

    /// An amount as the command line takes it.
    pub fn show(self, amount: u64) -> String {
        let mut units = [(1_000_000_000, "GB"), (1_000_000, "MB"), (1_000, "kB")].into_iter();
        match units.find(|(size, _)| self.is_in_bytes() && amount.is_multiple_of(*size)) {
            Some((size, unit)) => format!("{}{unit}", amount / size),
            None => amount.to_string(),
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

    /// The bytes that the values of a run with this many models may take.
    pub fn memory_for(&self, models: usize) -> u64 {
        self.get(Limit::Memory) + BYTES_PER_MODEL * models as u64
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
