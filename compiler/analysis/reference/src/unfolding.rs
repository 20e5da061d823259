//! Unfolding the units into calls, and finding the earliest schedule that Def. 2 allows.
//!
//! A call starts when the unit's last one has ended and, if it takes an input, when that has been sent and has waited.
//! Every constraint is a lower bound, so taking the calls in the order of time solves them all.

use compsim_ir::interpreter::{Stepper, in_groups};
use compsim_ir::{VariableId, Verified};
use compsim_limits::Limits;
use compsim_runtime::fault::RunFault;
use compsim_runtime::network::{InstanceId, Network, Route};
use compsim_runtime::random::{Distribution, PathKey, Stream};
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use compsim_runtime::types::TypeId;
use compsim_runtime::value::{Notation, Value};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A call that neither sends nor comes to rest ends after this many steps.
const LONGEST_CALL: usize = 1000;

pub struct Composition<'a> {
    pub program: &'a Verified,
    pub network: &'a Network,
    pub limits: Limits,
    pub units: Vec<Unit>,
}

/// A part that has a perfect counterpart, or an atomic model outside all of those.
pub struct Unit {
    pub path: String,
    pub members: Vec<InstanceId>,
    pub attributes: Vec<(InstanceId, VariableId)>,
    /// What its first draws of a `float` give.
    pub samples: Vec<f64>,
    /// How long each of its first inputs waits in the connector.
    pub waits: Vec<Ticks>,
}

pub struct Call {
    pub unit: usize,
    pub has_input: bool,
    pub start: Ticks,
    pub end: Ticks,
    /// The unit that each output goes to, in rising order.
    pub outputs: Vec<usize>,
}

pub struct Schedule {
    pub calls: Vec<Call>,
    /// For each unit: its attributes as text, at the start and after each of its calls.
    pub(crate) states: Vec<Vec<Vec<String>>>,
}

#[derive(Default)]
struct Progress {
    is_fed: bool,
    end: Ticks,
    /// By the time of sending, and then by order.
    inbox: BTreeMap<(Ticks, usize), (Route, Value)>,
    inputs: usize,
    /// Those with an input or an output, and the others, which are limited apart so that they push no call out.
    calls: [usize; 2],
    /// Its entry in the agenda.
    planned: Option<(Ticks, usize, usize)>,
}

struct Unfolding<'s, 'a> {
    composition: &'s Composition<'s>,
    stepper: &'s mut Stepper<'a>,
    groups: &'s [usize],
    times: usize,
    progress: Vec<Progress>,
    /// When each unit's next call is decided, then the order in which that became known, and the unit.
    agenda: BTreeSet<(Ticks, usize, usize)>,
    serial: usize,
    schedule: Schedule,
}

/// Each unit is called up to `times` times. Its draws depend on the seed, its path and the distribution alone, so that
/// two implementations get the same times even if one of them draws something else as well.
pub fn unfold(composition: &Composition, times: usize, seed: u64) -> Result<Schedule, RunFault> {
    let Composition { program, network, units, .. } = composition;
    let mut groups = vec![0; network.instances.len()];
    for (number, unit) in units.iter().enumerate() {
        unit.members.iter().for_each(|member| groups[member.index()] = number);
    }
    let mut streams = FxHashMap::default();
    let mut given = Vec::from_iter(units.iter().map(|unit| unit.samples.iter()));
    let mut sampler = |instance: InstanceId, distribution: Distribution, arguments| {
        let unit = groups[instance.index()];
        if let Some(sample) = (distribution.result() == TypeId::FLOAT).then(|| given[unit].next()).flatten() {
            return Ok(sample.to_bits());
        }
        let stream =
            || Stream::new(seed, 0, PathKey::default().child(&units[unit].path, &[]).child(distribution.name(), &[]));
        streams.entry((unit, distribution)).or_insert_with(stream).draw(distribution, arguments)
    };
    let mut progress: Vec<_> = units.iter().map(|_| Progress::default()).collect();
    (0..network.routes.count())
        .for_each(|route| progress[groups[network.routes.get(route).target.index()]].is_fed = true);
    in_groups(program, network, composition.limits, &groups, &mut sampler, |stepper| {
        let schedule = Schedule { calls: Vec::new(), states: vec![Vec::new(); units.len()] };
        let agenda = BTreeSet::new();
        Unfolding { composition, stepper, groups: &groups, times, progress, agenda, serial: 0, schedule }.finish()
    })
}

impl Unfolding<'_, '_> {
    fn finish(mut self) -> Result<Schedule, RunFault> {
        for unit in 0..self.progress.len() {
            self.note_state(unit);
            self.plan(unit);
        }
        while let Some((_, _, unit)) = self.agenda.pop_first() {
            self.progress[unit].planned = None;
            let call = self.call(unit)?;
            self.note_state(unit);
            call.outputs.iter().chain([&unit]).for_each(|&concerned| self.plan(concerned));
            self.schedule.calls.push(call);
        }
        self.schedule.calls.sort_by_key(|call| call.start);
        Ok(self.schedule)
    }

    fn note_state(&mut self, unit: usize) {
        let program = self.composition.program;
        let notation = Notation { types: &program.types, resolution: program.resolution };
        let attributes = self.composition.units[unit].attributes.iter();
        let values = attributes
            .map(|&(instance, variable)| notation.quoted(&self.stepper.variables(instance)[variable.index()]));
        self.schedule.states[unit].push(values.collect());
    }

    fn due(&mut self, unit: usize) -> Ticks {
        let times = self.composition.units[unit].members.iter().map(|&member| self.stepper.next(member));
        times.min().filter(|&due| due < FAR).unwrap_or(INFINITY)
    }

    /// When it can take its next input, unless it is due before that.
    fn input_start(&mut self, unit: usize) -> Option<Ticks> {
        let progress = &self.progress[unit];
        let wait = self.composition.units[unit].waits.get(progress.inputs).copied().unwrap_or(0);
        let start = progress.inbox.keys().next()?.0.saturating_add(wait).max(progress.end);
        (start <= self.due(unit).min(FAR - 1)).then_some(start)
    }

    fn plan(&mut self, unit: usize) {
        let input_start = self.input_start(unit);
        let due = self.due(unit);
        let progress = &mut self.progress[unit];
        // Whether an input comes before a unit is due shows only then, though its call starts earlier.
        let own = (due != INFINITY && progress.calls[1] < self.times).then_some(if progress.is_fed {
            due
        } else {
            progress.end
        });
        let time = input_start.or(own).filter(|_| progress.calls[0] < self.times);
        if time != progress.planned.map(|planned| planned.0) {
            progress.planned.inspect(|planned| _ = self.agenda.remove(planned));
            self.serial += 1;
            progress.planned = time.map(|time| (time, self.serial, unit));
            self.agenda.extend(progress.planned);
        }
    }

    /// It lasts until the unit has sent something, or has nothing left to do that its input has caused.
    fn call(&mut self, unit: usize) -> Result<Call, RunFault> {
        let input_start = self.input_start(unit);
        let mut horizon = INFINITY;
        let start = input_start.unwrap_or(self.progress[unit].end);
        let mut call = Call { unit, has_input: input_start.is_some(), start, end: start, outputs: Vec::new() };
        if call.has_input {
            let event = self.progress[unit].inbox.pop_first().map(|entry| entry.1);
            let due_before = self.due(unit);
            self.stepper.step(start, &[], event)?;
            if self.due(unit) <= due_before {
                horizon = due_before;
            }
        }
        for _ in 0..LONGEST_CALL {
            let due = self.due(unit);
            if due >= horizon || !call.outputs.is_empty() && due > call.end {
                break;
            }
            let members = self.composition.units[unit].members.iter().copied();
            let imminent: Vec<_> = members.filter(|&member| self.stepper.next(member) == due).collect();
            for (route, value) in self.stepper.step(due, &imminent, None)? {
                self.serial += 1;
                call.outputs.push(self.groups[route.target.index()]);
                self.progress[self.groups[route.target.index()]].inbox.insert((due, self.serial), (route, value));
            }
            call.end = due;
        }
        call.outputs.sort_unstable();
        let progress = &mut self.progress[unit];
        (progress.end, progress.inputs) = (call.end, progress.inputs + usize::from(call.has_input));
        progress.calls[usize::from(!call.has_input && call.outputs.is_empty())] += 1;
        Ok(call)
    }
}
