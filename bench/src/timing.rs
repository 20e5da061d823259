//! The seconds that a run takes.

pub const ROUNDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// Everything before the first step: for compsim, that includes compiling the model.
    pub prepare: f64,
    pub simulate: f64,
}

impl Timing {
    pub const SLOWEST: Timing = Timing { prepare: f64::INFINITY, simulate: f64::INFINITY };

    /// Noise only ever adds time, so the least of each phase is the best estimate of it.
    pub fn best(self, other: Timing) -> Timing {
        Timing { prepare: self.prepare.min(other.prepare), simulate: self.simulate.min(other.simulate) }
    }

    pub fn nanoseconds_each(self, transitions: u64) -> f64 {
        self.simulate * 1e9 / transitions as f64
    }

    pub fn milliseconds_to_prepare(self) -> f64 {
        self.prepare * 1e3
    }
}
