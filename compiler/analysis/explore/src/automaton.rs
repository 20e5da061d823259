//! An instance as an automaton. Its code runs once for each state and cause, and the search then reads the table.

use crate::Subject;
use crate::abstraction::{Abstraction, Seen};
use crate::channel::Channel;
use crate::machine::{Exit, Machine, Outcome, Script};
use crate::slice::Slice;
use crate::value::{Doubt, Value};
use compsim_ir::{ActionKind, Model, Root, UntimedModel};
use compsim_runtime::fault::{Fault, FaultCode, Site};
use compsim_runtime::network::Instance;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// The number of the state before the start.
pub const UNSTARTED: u32 = 0;
pub const RELATES: &str = "depends on time, or on how uncertain numbers relate";

#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Stage {
    #[default]
    Unstarted,
    Running,
    Stopped,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Local {
    stage: Stage,
    /// Without the settings.
    pub variables: Vec<Value>,
    pub transients: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Start,
    Action(usize),
    Message { channel: u32, message: u32, is_confluent: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// In this state.
    Rests(u32),
    Stops,
    /// It would make a backlog or an agenda longer than the bound, and so has to wait.
    Overfills,
    /// It has more events for one channel or agenda than the bound allows at any time.
    Bursts,
    Faults(FaultCode, Rc<str>, Site),
    Undecided(Site, &'static str),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Move {
    pub instance: usize,
    pub cause: Cause,
    pub ending: Ending,
    /// Each channel with its message.
    pub sends: Vec<(u32, u32)>,
    /// See [`UntimedModel`]. A transient that is false at the end has its mark too.
    pub marks: Vec<u32>,
    /// The actions that it cancels. One that is then pending anew has not been kept waiting.
    pub cancels: Vec<usize>,
    pub doubt: Doubt,
}

pub struct Automaton<'a> {
    number: usize,
    instance: &'a Instance,
    pub model: &'a Model,
    pub untimed: &'a UntimedModel,
    /// The channels of each output and element.
    pub outlets: FxHashMap<(u32, u32), Vec<u32>>,
    pub states: IndexSet<Local, FxBuildHasher>,
    seen: Vec<Seen>,
    pub bytes: usize,
    /// The state after a `stop()` whose step has yet to deliver its events.
    pub stopped: Option<u32>,
}

/// What all automata of a search share.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub subject: &'a Subject<'a>,
    pub slice: &'a Slice,
    pub bound: usize,
    /// How many values of a variable are kept exact.
    pub variety: usize,
    /// Whether it follows decisions that may not be able to go both ways.
    pub guesses_relations: bool,
}

impl<'a> Automaton<'a> {
    pub fn new(subject: &'a Subject, number: usize) -> Self {
        let instance = &subject.network.instances[number];
        let model = &subject.program.models[instance.model.index()];
        let untimed = &subject.untimed_models[instance.model.index()];
        let states = IndexSet::from_iter([Local::default()]);
        let seen = model.variables.iter().map(|_| Seen::default()).collect();
        Automaton {
            number,
            instance,
            model,
            untimed,
            outlets: FxHashMap::default(),
            states,
            seen,
            bytes: 0,
            stopped: None,
        }
    }

    pub fn is_pending(&self, state: u32, action: usize) -> bool {
        match self.states[state as usize].variables.get(self.untimed.actions[action].pending.index()) {
            None | Some(&(Value::NEVER | Value::Sliced)) => false,
            Some(agenda @ Value::Heap(_)) => agenda.length() > 0,
            Some(_) => true,
        }
    }

    /// The places and names of the backlogs that hold events, and the places of the transients that hold.
    pub fn waits(&self, state: u32) -> impl Iterator<Item = (Site, Option<&'a str>)> {
        let Local { variables, transients, .. } = &self.states[state as usize];
        let backlogs = self
            .untimed
            .backlogs
            .iter()
            .filter(|it| variables.get(it.variable.index()).is_some_and(|it| it.length() > 0));
        let holding = self.untimed.transients.iter().zip(transients).filter(|(_, holds)| **holds);
        backlogs
            .map(|backlog| (backlog.site, Some(backlog.name.as_str())))
            .chain(holding.map(|(it, _)| (it.site, None)))
    }

    /// All the ways in which the instance can react.
    pub fn moves(&mut self, rules: Rules, channels: &mut [Channel], state: u32, cause: Cause) -> Vec<Move> {
        let mut script = Script::default();
        let mut moves = IndexSet::<Move>::new();
        let mut doubtful = None;
        loop {
            let mut machine = Machine::new(rules.subject, rules.slice, &mut script, self.model.site);
            let (sends, marks, cancels, doubt) = Default::default();
            let mut found = Move { instance: self.number, cause, ending: Ending::Stops, sends, marks, cancels, doubt };
            let ending = self.run(rules, &mut machine, channels, state, &mut found);
            found.doubt = found.doubt.max(machine.doubt);
            match ending.map_err(|exit| *exit) {
                _ if found.doubt == Doubt::Relation && !rules.guesses_relations => {
                    moves.insert(Move { ending: Ending::Undecided(self.model.site, RELATES), ..found });
                }
                Ok(ending) => {
                    // Such an emit waits its turn in a run, behind what was planned before it for the same instant.
                    let later =
                        if matches!(cause, Cause::Action(_)) { &[][..] } else { &machine.effects.emitted_later };
                    if !later.is_empty() && rules.subject.own_outputs(self.untimed).iter().any(|it| later.contains(it))
                    {
                        let deed = "emits after it has planned something with no delay, which may overtake that";
                        moves.insert(Move { ending: Ending::Undecided(self.model.site, deed), ..found.clone() });
                    }
                    moves.insert(Move { ending, ..found });
                }
                Err(Exit::Beyond(site, deed)) => {
                    _ = moves.insert(Move { ending: Ending::Undecided(site, deed), ..found })
                }
                // A run may never come this way, and whether one does is for the timed layer to show.
                Err(Exit::Fault(fault)) if matches!(found.doubt, Doubt::Timing | Doubt::Relation) => {
                    let undecided = Move { ending: Ending::Undecided(fault.site, RELATES), ..found };
                    if fault.code == FaultCode::AssertionFailed {
                        moves.insert(undecided);
                    } else {
                        doubtful = Some(undecided);
                    }
                }
                Err(Exit::Fault(Fault { code, message, site })) => {
                    moves.insert(Move { ending: Ending::Faults(code, message.into(), site), ..found });
                }
                Err(Exit::Covered) => {
                    doubtful.get_or_insert(Move {
                        ending: Ending::Undecided(self.model.site, "does not seem to end"),
                        ..found
                    });
                }
            }
            if !script.rewind() {
                break;
            }
        }
        let doubtful = doubtful.filter(|_| moves.is_empty());
        let mut moves: Vec<_> = moves.into_iter().chain(doubtful).collect();
        moves.sort_by_key(|found| found.doubt);
        moves
    }

    fn run(
        &mut self,
        rules: Rules,
        machine: &mut Machine,
        channels: &mut [Channel],
        state: u32,
        found: &mut Move,
    ) -> Outcome<Ending> {
        self.load(rules.subject, machine, state);
        self.react(rules.subject, machine, channels, found.cause)?;
        let is_cancelled =
            |&action: &usize| machine.effects.cancelled.contains(&Root::Variable(self.untimed.actions[action].pending));
        found.cancels = (0..self.untimed.actions.len()).filter(is_cancelled).collect();
        if let Some(epilogue) = self.untimed.epilogue {
            machine.call(epilogue, Vec::new())?;
            found.cancels.extend((0..self.untimed.actions.len()).filter(|_| machine.effects.is_delay_fresh));
        }
        let mut transients = Vec::new();
        for (transient, mark) in self.untimed.transients.iter().zip(1..) {
            let truth = machine.call(transient.function, Vec::new())?;
            transients.push(machine.decide(&truth)?);
            machine.effects.marks.extend((transients.last() == Some(&false)).then_some(mark));
        }
        found.marks = std::mem::take(&mut machine.effects.marks);
        found.marks.sort_unstable();
        found.marks.dedup();
        found.sends = self.send(rules, machine, channels)?;
        for invariant in &self.untimed.invariants {
            found.doubt = found.doubt.max(std::mem::take(&mut machine.doubt));
            let truth = machine.call(invariant.function, Vec::new())?;
            match (machine.decide(&truth)?, machine.doubt) {
                (true, _) => {}
                (false, Doubt::Timing | Doubt::Relation) => return Ok(Ending::Undecided(invariant.site, RELATES)),
                (false, _) => {
                    return Ok(Ending::Faults(
                        FaultCode::InvariantViolated,
                        "this invariant does not hold".into(),
                        invariant.site,
                    ));
                }
            }
        }
        if !machine.effects.is_stopping {
            let variables = self.store(rules, machine)?;
            return Ok(self.rest(rules, state, Local { stage: Stage::Running, variables, transients }, found));
        } else if found.sends.is_empty() || !matches!(found.cause, Cause::Action(_)) {
            return Ok(Ending::Stops);
        }
        let variables = vec![Value::Sliced; self.model.variables.len()];
        let ending = self.rest(rules, state, Local { stage: Stage::Stopped, variables, transients: Vec::new() }, found);
        if let Ending::Rests(stopped) = ending {
            self.stopped = Some(stopped);
        }
        Ok(ending)
    }

    fn load(&self, subject: &Subject, machine: &mut Machine, state: u32) {
        machine.is_at_start = state == UNSTARTED;
        machine.variables = match state {
            UNSTARTED => self.model.variables.iter().map(|slot| Value::zero(&subject.program.types, slot.ty)).collect(),
            _ => self.states[state as usize].variables.iter().map(|value| machine.admit(value)).collect(),
        };
        for &setting in &self.model.settings {
            machine.variables[setting.index()] =
                subject.setting(self.instance, setting).map(Value::of).unwrap_or_default();
        }
    }

    fn react(&self, subject: &Subject, machine: &mut Machine, channels: &[Channel], cause: Cause) -> Outcome<Value> {
        let function = match cause {
            Cause::Start => self.model.start,
            Cause::Action(action) => {
                let action = &self.untimed.actions[action];
                if let Value::Heap(mut agenda) = machine.variables[action.pending.index()].clone() {
                    let is_new = |&entry: &usize| entry == 0 || agenda[entry] != agenda[entry - 1];
                    let distinct: Vec<usize> = (0..agenda.len()).filter(is_new).collect();
                    Rc::make_mut(&mut agenda).swap(0, distinct[machine.choose(distinct.len(), Doubt::None)?]);
                    machine.variables[action.pending.index()] = Value::Heap(agenda);
                }
                action.function
            }
            Cause::Message { channel, message, is_confluent } => {
                let Channel { route, messages, .. } = &channels[channel as usize];
                let input = &self.model.inputs[route.input as usize];
                let mut event = machine.admit(&messages[message as usize]);
                let parcel = subject.program.types.element(self.model.variables[input.bag.index()].ty);
                if let Some(parcel) = parcel.filter(|_| input.is_array) {
                    event = Value::Record(parcel, Rc::new(vec![Value::int(route.element.into()), event]));
                }
                machine.variables[input.bag.index()] = Value::List(Rc::new([event].into()));
                self.untimed.confluent.filter(|_| is_confluent).unwrap_or(self.model.external)
            }
        };
        machine.call(function, Vec::new())
    }

    fn send(
        &self,
        Rules { subject, slice, variety, .. }: Rules,
        machine: &mut Machine,
        channels: &mut [Channel],
    ) -> Outcome<Vec<(u32, u32)>> {
        let mut sends = Vec::new();
        for (output, element, value) in std::mem::take(&mut machine.effects.emitted) {
            for &number in self.outlets.get(&(output, element)).into_iter().flatten() {
                let Channel { route, messages, seen, .. } = &mut channels[number as usize];
                let mut steps = subject.network.adapters[route.adapter.index()].iter();
                let event = steps.try_fold(value.clone(), |event, &step| machine.call(step, vec![event]))?;
                let receiver = subject.network.instances[route.target.index()].model;
                let Some(demand) = slice.payload(subject, receiver, route.input) else { continue };
                let event = Abstraction { machine, resolution: subject.program.resolution, variety }
                    .of(&event, demand, seen)?;
                sends.push((number, messages.insert_full(event).0 as u32));
            }
        }
        sends.sort_by_key(|send| send.0);
        Ok(sends)
    }

    /// The variables as they are kept, so that equal situations are equal states.
    fn store(&mut self, rules: Rules, machine: &mut Machine) -> Outcome<Vec<Value>> {
        let untimed = self.untimed;
        let mut variables = std::mem::take(&mut machine.variables);
        let idle_choices = untimed.actions.iter().filter_map(|action| match action.kind {
            ActionKind::Timeout(transition) if variables[action.pending.index()] == Value::NEVER => transition,
            _ => None,
        });
        let unused: Vec<_> = idle_choices.chain(untimed.scratch.iter().chain(&self.model.settings).copied()).collect();
        unused.into_iter().for_each(|variable| variables[variable.index()] = Value::Sliced);
        renumber_backlogs(untimed, &mut variables);

        let inspected =
            untimed.backlogs.iter().filter(|it| it.is_inspected && it.order_field.is_none()).map(|it| it.variable);
        let demands = &rules.slice.variables[self.instance.model.index()];
        for (index, value) in variables.iter_mut().enumerate() {
            let may_grow = untimed.own_variables.iter().copied().chain(inspected.clone()).any(|it| it.index() == index);
            // An agenda's payloads can grow as well, but its length is bounded.
            let has_payloads = matches!(value, Value::Heap(_)) && !may_grow;
            let variety = if may_grow || has_payloads { rules.variety } else { usize::MAX };
            self.seen[index].keeps_length = has_payloads;
            let mut abstraction = Abstraction { machine, resolution: rules.subject.program.resolution, variety };
            *value = abstraction.of(value, &demands[index], &mut self.seen[index])?;
        }
        Ok(variables)
    }

    fn rest(&mut self, rules: Rules, state: u32, local: Local, found: &Move) -> Ending {
        let before = &self.states[state as usize].variables;
        let untimed = self.untimed;
        let backlogs = untimed.backlogs.iter().filter(|backlog| !backlog.is_inspected).map(|backlog| backlog.variable);
        let queues = untimed.actions.iter().map(|action| action.pending).chain(backlogs).filter(|_| state != UNSTARTED);
        let lengths = queues.map(|queue| [before, &local.variables].map(|variables| variables[queue.index()].length()));
        let longest_burst = found.sends.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).max().unwrap_or(0);
        if longest_burst > rules.bound || lengths.clone().any(|[before, after]| after > before + rules.bound) {
            return Ending::Bursts;
        } else if lengths.clone().any(|[before, after]| after > before.max(rules.bound)) {
            return Ending::Overfills;
        }
        let (number, is_new) = self.states.insert_full(local);
        if is_new {
            self.bytes += 128 + self.states[number].variables.iter().map(Value::bytes).sum::<usize>();
        }
        Ending::Rests(number as u32)
    }
}

/// Of the orders of arrival, only how they compare counts.
fn renumber_backlogs(untimed: &UntimedModel, variables: &mut [Value]) {
    let mut orders = Vec::new();
    for (index, value) in variables.iter_mut().enumerate() {
        let field =
            untimed.backlogs.iter().find(|backlog| backlog.variable.index() == index).and_then(|it| it.order_field);
        let (Some(field), Value::List(entries)) = (field, value) else { continue };
        for entry in Rc::make_mut(entries) {
            if let Value::Record(_, fields) = entry {
                orders.push(&mut Rc::make_mut(fields)[field]);
            }
        }
    }
    orders.sort();
    let count = orders.into_iter().zip(1..).map(|(order, rank)| *order = Value::int(rank)).count();
    if let Some(order) = untimed.order {
        variables[order.index()] = Value::int(count as i64);
    }
}
