//! The first layer of validation: every order in which a network's events could happen if time did not count.
//!
//! The code is sliced, each instance becomes an automaton whose transitions are worked out as they are needed, and each
//! coupling becomes a bounded channel. The search of their product reads only tables.

#![forbid(unsafe_code)]

mod abstraction;
mod automaton;
mod channel;
mod cycles;
mod explorer;
mod machine;
mod promela;
mod slice;
mod store;
mod story;
mod system;
mod value;

pub use story::{Message, Step, Story};

use automaton::{Ending, Rules};
use compsim_ir::{Program, UntimedModel, VariableId};
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::network::{Instance, InstanceId, Network};
use compsim_runtime::value::Value;
use cycles::Cycles;
use explorer::{Edge, Explorer, Trouble};
use slice::Slice;
use std::time::Instant;
use value::Doubt;

const FIRST_BOUND: usize = 4;
const LAST_BOUND: usize = 64;
const FIRST_VARIETY: usize = 16;

/// A network that was lowered for a search. Its program has no native code.
pub struct Subject<'a> {
    pub program: &'a Program,
    pub constants: &'a [Value],
    pub untimed_models: &'a [UntimedModel],
    pub network: &'a Network,
}

pub struct Limits {
    /// Without one, it is raised as long as the search gets stuck on it.
    pub channel_bound: Option<usize>,
    pub states: usize,
    pub bytes: usize,
    pub deadline: Instant,
}

pub struct Report {
    pub verdict: Verdict,
    /// How a flaw or a gap comes about.
    pub story: Story,
    pub states: usize,
    pub channel_bound: usize,
}

pub enum Verdict {
    Valid,
    Invalid(Flaw),
    Unknown(Gap),
}

pub enum Flaw {
    Deadlock(Vec<Wait>),
    Fault(InstanceId, Fault),
    /// The site is a transient's, or else that of a `progress()`.
    NoProgress {
        instance: InstanceId,
        site: Site,
        is_transient: bool,
    },
}

pub struct Wait {
    pub instance: InstanceId,
    pub site: Site,
    /// What it has deferred. Otherwise a transient holds.
    pub event: Option<String>,
}

/// Why a search is not complete.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    States,
    Memory,
    Time,
    /// All that could move waits for room.
    Full,
    /// One step waits for room for ever, while others go on.
    Jam,
    /// One step needs more room than there ever is.
    Burst,
    /// It cannot follow the code here, which "does" this.
    Code {
        site: Site,
        deed: &'static str,
    },
}

impl Subject<'_> {
    fn setting(&self, instance: &Instance, variable: VariableId) -> Option<&Value> {
        let position = self.program.models[instance.model.index()].settings.iter().position(|&it| it == variable)?;
        self.network.settings.get(instance.first_setting as usize + position)
    }
}

/// The entry of a table that is filled as needed.
fn grown<T: Default>(table: &mut Vec<T>, index: u32) -> &mut T {
    table.resize_with(table.len().max(index as usize + 1), T::default);
    &mut table[index as usize]
}

pub fn search(subject: &Subject, limits: &Limits) -> Report {
    refine(subject, &Slice::of(subject), limits).0
}

/// The system on which [`search`] settles. The error says what is too large for Spin.
pub fn promela(subject: &Subject, limits: &Limits, path: &dyn Fn(InstanceId) -> String) -> Result<String, String> {
    refine(subject, &Slice::of(subject), limits).1.system.promela(path, limits.deadline)
}

/// Searches again with more values kept exact while a finding rests on a guess, and with more room while it lacks that.
fn refine<'a>(subject: &'a Subject, slice: &'a Slice, limits: &Limits) -> (Report, Explorer<'a>) {
    let mut rules = Rules {
        subject,
        slice,
        bound: limits.channel_bound.unwrap_or(FIRST_BOUND),
        variety: FIRST_VARIETY,
        guesses_relations: true,
    };
    loop {
        let mut explorer = Explorer::new(rules);
        let (verdict, stem, cycle) = explorer.conclude(limits);
        let doubts: Vec<_> =
            stem.iter().chain(&cycle).map(|edge| explorer.system.moves[edge.1 as usize].doubt).collect();
        let is_guess = doubts.contains(&Doubt::Widening);
        let states = explorer.store.count();
        let is_complete = explorer.expanded as usize == explorer.store.count();
        let verdict = match verdict {
            _ if is_guess && Instant::now() > limits.deadline => Verdict::Unknown(Gap::Time),
            _ if is_guess && rules.variety <= limits.states => {
                rules.variety *= 8;
                continue;
            }
            Verdict::Invalid(_) if !is_guess && doubts.contains(&Doubt::Relation) => {
                rules.guesses_relations = false;
                continue;
            }
            Verdict::Unknown(Gap::Full | Gap::Jam | Gap::Burst)
                if is_complete && limits.channel_bound.is_none() && rules.bound < LAST_BOUND =>
            {
                rules.bound *= 4;
                continue;
            }
            _ if is_guess => Verdict::Unknown(Gap::States),
            verdict => verdict,
        };
        let story = if is_guess { Story::default() } else { explorer.story(&stem, &cycle) };
        return (Report { verdict, story, states, channel_bound: rules.bound }, explorer);
    }
}

impl Explorer<'_> {
    /// With the path to what it has found, and the cycle from there.
    fn conclude(&mut self, limits: &Limits) -> (Verdict, Vec<Edge>, Vec<Edge>) {
        match self.explore(limits) {
            Some(Trouble::Deadlock(state)) => {
                let automata = self.system.automata.iter().zip(&self.state).enumerate();
                let waits = automata.flat_map(|(index, (automaton, &local))| {
                    let instance = InstanceId::new(index);
                    automaton.waits(local).map(move |(site, event)| Wait {
                        instance,
                        site,
                        event: event.map(str::to_owned),
                    })
                });
                return (Verdict::Invalid(Flaw::Deadlock(waits.collect())), self.path_to(state), Vec::new());
            }
            Some(Trouble::Fault(edge)) => {
                let found = &self.system.moves[edge.1 as usize];
                let Ending::Faults(code, ref message, site) = found.ending else { unreachable!("the move faults") };
                let flaw =
                    Flaw::Fault(InstanceId::new(found.instance), Fault { code, message: message.to_string(), site });
                return (Verdict::Invalid(flaw), [self.path_to(edge.0), vec![edge]].concat(), Vec::new());
            }
            None => {}
        }
        let has_guesses = self.system.moves.iter().any(|found| found.doubt > Doubt::Timing);
        for doubt in [Doubt::Timing].into_iter().chain(has_guesses.then_some(Doubt::Widening)) {
            for goal in self.system.goals() {
                if let Some(cycle) =
                    (Cycles { explorer: self, goal: Some(goal), doubt, deadline: limits.deadline }).find()
                {
                    let instance = InstanceId::new(goal.instance);
                    let is_transient = goal.mark != UntimedModel::PROGRESS;
                    let flaw = Flaw::NoProgress { instance, site: goal.site, is_transient };
                    return (Verdict::Invalid(flaw), self.path_to(cycle[0].0), cycle);
                }
            }
        }
        if self.gap.is_none() && self.has_waited {
            let jam =
                Cycles { explorer: self, goal: None, doubt: Doubt::Widening, deadline: limits.deadline }.find_jam();
            self.gap = self.gap.or(jam.map(|edge| (Gap::Jam, Some(edge))));
        }
        match self.gap {
            None => (Verdict::Valid, Vec::new(), Vec::new()),
            Some((gap, None)) => (Verdict::Unknown(gap), Vec::new(), Vec::new()),
            Some((gap, Some(edge))) => (Verdict::Unknown(gap), [self.path_to(edge.0), vec![edge]].concat(), Vec::new()),
        }
    }
}
