//! What each name on the command line runs.

use crate::model::{Kind, Model};
use crate::simulator::Simulator::{self, Adevs, Built, ByHand, Compsim, SimPy, Xdevs};

pub const HOMOD: Model = Model::DevStone { kind: Kind::HOmod, width: 20, depth: 20 };
pub const LARGE_HI: Model = Model::DevStone { kind: Kind::HI, width: 400, depth: 400 };
pub const PHOLDS: [Model; 2] =
    [Model::Phold { processes: 1024, until: 2000 }, Model::Phold { processes: 100_000, until: 20 }];
pub const GROWTH: [Model; 2] =
    [Model::Phold { processes: 100_000, until: 2 }, Model::Phold { processes: 1_000_000, until: 2 }];
pub const MM1: Model = Model::Mm1 { until: 2_500_000 };
const JOB_SHOP: Model = Model::JobShop { orders: 100_000 };
const CELLULAR: Model = Model::Cellular { side: 300, until: 40 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Suite {
    DevStone,
    HOmod,
    Phold,
    Mm1,
    JobShop,
    Cellular,
    Built,
    Memory,
    Growth,
    Cell,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Workload {
    pub model: Model,
    /// compsim comes first.
    pub simulators: &'static [Simulator],
}

impl Suite {
    pub const ALL: [Suite; 10] = [
        Suite::DevStone,
        Suite::HOmod,
        Suite::Phold,
        Suite::Mm1,
        Suite::JobShop,
        Suite::Cellular,
        Suite::Built,
        Suite::Memory,
        Suite::Growth,
        Suite::Cell,
    ];

    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn description(self) -> &'static str {
        match self {
            Suite::DevStone => "The DEVStone 12-model set",
            Suite::HOmod => "HOmod 20×20, which is one of that set",
            Suite::Phold => "PHOLD with 1,024 and 100,000 processes",
            Suite::Mm1 => "M/M/1",
            Suite::JobShop => "The job shop",
            Suite::Cellular => "The epidemic on a 300×300 grid",
            Suite::Built => "Simulators from `compsim build` beside `compsim run`",
            Suite::Memory => "The peak memory of HI 400×400",
            Suite::Growth => "Set-up time and memory of PHOLD, from 100,000 to 1,000,000 processes",
            Suite::Cell => "The cell, from command to result",
        }
    }

    /// xdevs.rs has no event queue, so it is no reference where few of many models are due. SimPy has no PDEVS steps,
    /// so it cannot give DEVStone's counts.
    pub fn workloads(self) -> Vec<Workload> {
        let (models, simulators): (Vec<Model>, &[Simulator]) = match self {
            Suite::DevStone => (devstone_set(), &[Compsim, Xdevs, Adevs, ByHand]),
            Suite::HOmod => (vec![HOMOD], &[Compsim, Xdevs, Adevs, ByHand]),
            Suite::Phold => (PHOLDS.into(), &[Compsim, Adevs, SimPy, ByHand]),
            Suite::Mm1 => (vec![MM1], &[Compsim, Xdevs, Adevs, SimPy, ByHand]),
            Suite::JobShop => (vec![JOB_SHOP], &[Compsim, Adevs, ByHand]),
            Suite::Cellular => (vec![CELLULAR], &[Compsim, Adevs, ByHand]),
            Suite::Built => (vec![HOMOD, PHOLDS[0], MM1, JOB_SHOP], &[Compsim, Built]),
            Suite::Memory => (vec![LARGE_HI], &[Compsim, Xdevs, Adevs, ByHand]),
            Suite::Growth => (GROWTH.into(), &[Compsim]),
            Suite::Cell => (Vec::new(), &[]),
        };
        models.into_iter().map(|model| Workload { model, simulators }).collect()
    }

    pub fn rounds(self, asked: usize) -> usize {
        match self {
            // The peers take long, and memory hardly varies.
            Suite::Memory => 1,
            // These runs are short, and noise could decide their targets.
            Suite::Built | Suite::Cell => 2 * asked,
            _ => asked,
        }
    }
}

pub fn devstone_set() -> Vec<Model> {
    let shapes = |kind| {
        let (large, small) = if kind == Kind::HOmod { (20, 4) } else { (200, 40) };
        [(large, large), (large, small), (small, large)].map(|(width, depth)| Model::DevStone { kind, width, depth })
    };
    Kind::ALL.into_iter().flat_map(shapes).collect()
}
