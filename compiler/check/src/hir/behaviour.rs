//! Checked models, in both forms.

use super::Body;
use crate::types::Type;
use crate::{Name, Span};
use compsim_runtime::statistics::StatisticKind;

/// An index into [`Chart::states`].
pub type StateId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behaviour {
    /// Each variable, with the expression for its first value, whose result is the variable's type.
    pub variables: Vec<(Name, Body)>,
    pub statistics: Vec<Statistic>,
    pub functions: Vec<(Name, Body)>,
    pub events: Vec<(Name, Type)>,
    pub start: Option<Body>,
    pub invariants: Vec<Body>,
    pub transients: Vec<Transient>,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statistic {
    pub name: Name,
    pub kind: StatisticKind,
    pub follows: Option<Body>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transient {
    pub condition: Body,
    pub within: Option<Body>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Pdevs(Box<Pdevs>),
    Chart(Chart),
}

impl Default for Form {
    fn default() -> Self {
        Form::Pdevs(Box::default())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pdevs {
    pub advance: Option<Body>,
    pub output: Option<Body>,
    pub internal: Option<Body>,
    pub external: Option<Body>,
    pub confluent: Option<Body>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    /// In the order written, each before its children. The first is the model itself.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub name: Name,
    pub span: Span,
    pub kind: StateKind,
    pub parent: Option<StateId>,
    /// Without the history states.
    pub children: Vec<StateId>,
    pub histories: Vec<StateId>,
    /// The state's descendants are those after it and before this.
    pub end: StateId,
    pub entry: Vec<Body>,
    pub exit: Vec<Body>,
    /// Where an explicit `initial` leads, or a history state that has recorded nothing.
    pub default: Reaction,
    pub defers: Vec<Signal>,
    /// Indices into [`Chart::transitions`], in the order written.
    pub transitions: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateKind {
    Plain,
    Parallel,
    Final,
    History { is_deep: bool },
}

/// Something that a chart can react to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Signal {
    /// One of the model's ports.
    Input(usize),
    Event(usize),
    Done(StateId),
}

/// If the handler names the index or the payload of its event, the guard and the action have both as parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub source: StateId,
    pub trigger: Trigger,
    pub guard: Option<Body>,
    pub reaction: Reaction,
    /// Whether an extension adds it, to run after whatever the base does with the event.
    pub is_addition: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    Signals(Vec<Signal>),
    AnySignal,
    After(Body),
    /// A `when`, whose condition is the guard.
    Eventless,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reaction {
    pub targets: Vec<StateId>,
    pub is_local: bool,
    pub action: Option<Body>,
}

impl Chart {
    /// The state, its parent, and so on up to the model.
    pub fn ancestry(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&state| self.states[state].parent)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn is_within(&self, inner: StateId, outer: StateId) -> bool {
        (outer..self.states[outer].end).contains(&inner)
    }

    /// Whether the state has children of which one is active at a time.
    pub fn is_compound(&self, state: StateId) -> bool {
        self.states[state].kind == StateKind::Plain && !self.states[state].children.is_empty()
    }
}
