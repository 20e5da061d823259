//! Charts as PDEVS, with the semantics of W3C SCXML.
//!
//! The configuration is a few integers, and the exits and entries of each transition are worked out here, once. A chart
//! handles its due entries in the output function, since what they emit is that step's output.

mod additions;
mod agenda;
mod backlog;
mod concerns;
mod configuration;
mod parallel;
mod pieces;
mod reactions;
mod selection;
mod untimed;

pub(super) use agenda::Source;

use super::entries::Transitions;
use super::{Phase, Routine as ModelRoutine, variable_id};
use crate::build::{self, Store};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Chart, Form, Signal, StateId, StateKind};
use compsim_ir::{Expr, State, Statement};
use compsim_runtime::types::TypeId;
use concerns::{Concerned, Concerns};
use indexmap::{IndexMap, IndexSet};
use std::rc::Rc;

/// What transitions are chosen for: a signal, or with `None` the `when`s.
type Cause = Option<Signal>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    Enter(StateId),
    /// Enters the initial states below a state.
    Descend(StateId),
    /// Enters what a history state remembers.
    Restore {
        history: StateId,
        is_parent_entered: bool,
    },
    Exit(StateId),
    /// Leaves the active states below a state.
    ExitBelow(StateId),
    /// Announces that a parallel state is done, if all its regions are.
    Join(StateId),
    /// Empties the agenda of all but what is to be emitted.
    Halt,
    /// Chooses the transitions for a cause. Gives 0 for none and less for a deferral.
    Select(Cause),
    /// The first enabled transition or deferral from a state outwards, where regions choose one by one.
    Choose(Cause, StateId),
    /// Keeps those of the regions' choices that can be taken together.
    Reconcile,
    /// One of the four numbers that say where a transition lies in the tree of states.
    Extent(usize),
    /// Takes what `Select` chose.
    Take(Cause),
    /// Selects and then takes, defers or drops.
    Handle(Signal),
    Timeout(usize),
    /// Takes `when`s and raised events until there are none.
    Settle,
    Reoffer,
    /// Handles the bags of all inputs.
    Receive,
}

/// What is known of a chart's lowering so far.
#[derive(Default)]
pub(super) struct ChartStorage {
    /// For each state, the variable that holds its id while it is active. Exclusive siblings share one.
    markers: Vec<Option<Store>>,
    /// For each timer, the `after` transitions that use it. No two of them can be waiting at once.
    timers: Vec<Vec<usize>>,
    timer_of: IndexMap<usize, usize>,
    agendas: IndexMap<Source, Store>,
    deferred: IndexSet<Signal>,
    raised: IndexSet<(Signal, Phase)>,
    has_regions: bool,
    concerns: Concerns,
    /// The transitions that extensions add, those of the oldest first.
    additions: Vec<usize>,
    /// For each input, the statistic that counts its drops.
    drop_counters: IndexMap<Signal, compsim_ir::StatisticId>,
}

impl<'db> FunctionBuilder<'_, 'db> {
    fn chart(&mut self) -> &'db Chart {
        let Form::Chart(chart) = &self.behaviour().form else {
            unreachable!("the checker keeps charts and the PDEVS form apart")
        };
        chart
    }

    fn plan_mut(&mut self) -> &mut ChartStorage {
        &mut self.state().chart
    }

    fn concerned(&mut self, cause: Cause) -> Rc<Concerned> {
        let chart = self.chart();
        self.plan_mut().concerns.of(chart, cause)
    }

    fn run(&mut self, routine: Routine, arguments: Vec<Expr>) -> Statement {
        self.perform(ModelRoutine::Chart(routine), arguments)
    }

    /// Calls a routine that gives an `int`. None of them emits, so one copy serves both phases.
    fn ask(&mut self, routine: Routine, arguments: Vec<Expr>) -> Expr {
        let function = self.in_phase(Phase::Transition, |builder| builder.request(ModelRoutine::Chart(routine)));
        build::call(function, arguments, TypeId::INT, self.site)
    }

    fn in_phase<R>(&mut self, phase: Phase, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.phase, phase);
        let result = work(self);
        self.phase = outer;
        result
    }

    pub(super) fn plan_chart(&mut self, chart: &Chart) {
        let mut markers = vec![None; chart.states.len()];
        for (id, state) in chart.states.iter().enumerate() {
            let mut shared = None;
            for &child in &state.children {
                let owner = if chart.is_compound(id) { id } else { child };
                let name = format!("{}.active", self.state_name(owner));
                let marker = shared.unwrap_or_else(|| self.state().add_variable(&name, TypeId::INT));
                shared = chart.is_compound(id).then_some(marker);
                markers[child] = Some(marker);
            }
        }
        let innermost = chart.states.iter().enumerate().filter(|(_, state)| state.children.is_empty());
        let named = innermost.filter_map(|(id, state)| {
            Some(State { name: state.name.to_string(), variable: variable_id(markers[id]?), value: id as i64 })
        });
        self.state().model.states = named.collect();
        let storage = self.plan_mut();
        storage.markers = markers;
        storage.concerns = Concerns::new(chart);
        storage.additions =
            (0..chart.transitions.len()).filter(|&number| chart.transitions[number].is_addition).collect();
        storage.deferred = chart.states.iter().flat_map(|state| state.defers.iter().copied()).collect();
        storage.has_regions = chart.states.iter().any(|state| state.kind == StateKind::Parallel);
        storage.assign_timers(chart, 0, 0);
    }

    pub(super) fn chart_transitions(&mut self) -> Transitions {
        let timeouts: Vec<usize> = self.plan_mut().timer_of.keys().copied().collect();
        self.in_phase(Phase::Output, |builder| {
            for transition in timeouts {
                builder.run(Routine::Timeout(transition), Vec::new());
                builder.conclude();
            }
        });
        let external = vec![self.run(Routine::Receive, Vec::new())];
        Transitions { output: Vec::new(), internal: Vec::new(), confluent: external.clone(), external, next: None }
    }

    pub(super) fn enter_chart(&mut self) -> Vec<Statement> {
        [self.arm_timers(0), vec![self.run(Routine::Descend(0), Vec::new())], self.conclude()].concat()
    }

    /// What follows the start and each event: `when`s, raised events, and then the deferred ones.
    fn conclude(&mut self) -> Vec<Statement> {
        let settle = self.settle();
        let moved = self.moved_flag();
        [Some(settle), moved.map(|moved| build::when(moved.read(), vec![self.run(Routine::Reoffer, Vec::new())]))]
            .into_iter()
            .flatten()
            .collect()
    }

    fn settle(&mut self) -> Statement {
        // `Settle` is built after everything else, so what it calls has to be asked for now.
        if self.has_whens() {
            self.ask(Routine::Select(None), Vec::new());
            self.run(Routine::Take(None), Vec::new());
        }
        let settle = self.run(Routine::Settle, Vec::new());
        match self.release() {
            Some(release) => Statement::Evaluate(build::block(vec![settle, release], build::unit())),
            None => settle,
        }
    }

    fn has_whens(&mut self) -> bool {
        !self.concerned(None).own.is_empty()
    }

    fn state_name(&mut self, state: StateId) -> String {
        if state == 0 { "chart".to_owned() } else { self.chart().states[state].name.to_string() }
    }

    fn cause_name(&mut self, cause: Cause) -> String {
        match cause {
            None => "when".to_owned(),
            Some(Signal::Input(port)) => self.state().ports[port].name.to_string(),
            Some(Signal::Event(event)) => self.behaviour().events[event].0.to_string(),
            Some(Signal::Done(state)) => format!("done.state.{}", self.state_name(state)),
        }
    }

    fn payload_of(&mut self, cause: Cause) -> TypeId {
        match cause {
            Some(Signal::Input(port)) => {
                let ty = &self.state().ports[port].ty;
                self.type_of(ty)
            }
            Some(Signal::Event(event)) => {
                let ty = &self.behaviour().events[event].1;
                self.type_of(ty)
            }
            _ => TypeId::UNIT,
        }
    }

    /// Adds the parameters for an event's index and payload. A `when` has none.
    fn event_parameters(&mut self, cause: Cause) -> Vec<Store> {
        let payload = self.payload_of(cause);
        cause.map_or(Vec::new(), |_| vec![self.parameter("index", TypeId::INT), self.parameter("payload", payload)])
    }

    /// The routine's name, result and body.
    pub(super) fn chart_routine(&mut self, routine: &Routine) -> (String, TypeId, Vec<Statement>) {
        let unit = TypeId::UNIT;
        let int = TypeId::INT;
        match *routine {
            Routine::Enter(state) => (format!("{}.enter", self.state_name(state)), unit, self.enter(state)),
            Routine::Descend(state) => (format!("{}.descend", self.state_name(state)), unit, self.descend(state)),
            Routine::Restore { history, is_parent_entered } => {
                (format!("{}.restore", self.state_name(history)), unit, self.restore(history, is_parent_entered))
            }
            Routine::Exit(state) => (format!("{}.leave", self.state_name(state)), unit, self.exit(state)),
            Routine::ExitBelow(state) => (format!("{}.empty", self.state_name(state)), unit, self.exit_below(state)),
            Routine::Join(state) => (format!("{}.join", self.state_name(state)), unit, self.join(state)),
            Routine::Halt => ("halt".to_owned(), unit, self.halt()),
            Routine::Select(cause) => (format!("{}.select", self.cause_name(cause)), int, self.select(cause)),
            Routine::Choose(cause, state) => {
                (format!("{}.choose", self.cause_name(cause)), int, self.choose(cause, state))
            }
            Routine::Reconcile => ("reconcile".to_owned(), int, self.reconcile()),
            Routine::Extent(which) => ("extent".to_owned(), int, self.extent(which)),
            Routine::Take(cause) => (format!("{}.take", self.cause_name(cause)), unit, self.take(cause)),
            Routine::Handle(signal) => (format!("{}.handle", self.cause_name(Some(signal))), unit, self.handle(signal)),
            Routine::Timeout(transition) => ("timeout".to_owned(), unit, self.timeout(transition)),
            Routine::Settle => ("settle".to_owned(), unit, self.take_steps_without_input()),
            Routine::Reoffer => ("reoffer".to_owned(), unit, self.reoffer()),
            Routine::Receive => ("receive".to_owned(), unit, self.receive()),
        }
    }
}

fn reads(stores: &[Store]) -> Vec<Expr> {
    stores.iter().map(|store| store.read()).collect()
}

fn switch(subject: Expr, cases: impl IntoIterator<Item = (usize, Vec<Statement>)>) -> Statement {
    let cases = cases.into_iter().filter(|(_, body)| !body.is_empty());
    Statement::Switch(subject, cases.map(|(case, body)| (case as i64, body)).collect())
}
