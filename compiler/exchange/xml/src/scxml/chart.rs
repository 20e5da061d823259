//! A chart as it has been read: its references are resolved, and its expressions parsed.

use super::ecmascript::Expr;
use crate::reading::Node;
use compsim_check::Location;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

pub(super) type StateId = usize;

#[derive(Default)]
pub(super) struct Chart<'a> {
    /// In document order. The first is the `<scxml>` itself.
    pub states: Vec<State<'a>>,
    pub ids: FxHashMap<&'a str, StateId>,
    pub data: IndexMap<&'a str, Data>,
    pub assignments: Vec<Assignment<'a>>,
    pub sends: Vec<Send<'a>>,
    /// The `sendid` of each `<cancel>`.
    pub cancels: Vec<Script>,
    pub raised: IndexSet<&'a str>,
    /// The first place that reads `_event.name`.
    pub event_name: Option<Location>,
    /// The strings that `_event.name` is compared with.
    pub compared_names: IndexSet<String>,
    pub has_wide_characters: bool,
    /// Whether something was refused that may declare data.
    pub has_lost_names: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StateKind {
    Plain,
    Parallel,
    Final,
    History { is_deep: bool },
}

pub(super) struct State<'a> {
    pub node: Node<'a>,
    /// Its id, or a made-up one.
    pub name: String,
    pub kind: StateKind,
    pub parent: Option<StateId>,
    /// With the history states.
    pub children: Vec<StateId>,
    /// The initial transition, or a history's default.
    pub default: Option<Transition<'a>>,
    pub transitions: Vec<Transition<'a>>,
    pub entry: Vec<Action<'a>>,
    pub exit: Vec<Action<'a>>,
    /// The data that gets its value when the state is first entered.
    pub late_data: Vec<&'a str>,
}

pub(super) struct Transition<'a> {
    pub node: Node<'a>,
    /// Without a closing `.*`. One that takes every event is `*`.
    pub descriptors: Vec<&'a str>,
    pub condition: Option<Script>,
    /// The attribute that names the targets.
    pub attribute: &'static str,
    pub targets: Vec<&'a str>,
    pub is_internal: bool,
    pub actions: Vec<Action<'a>>,
}

#[derive(Clone)]
pub(super) struct Script {
    pub expr: Expr,
    pub location: Location,
}

pub(super) struct Data {
    pub value: Script,
    pub is_late: bool,
}

pub(super) struct Assignment<'a> {
    pub location: &'a str,
    pub place: Location,
    pub value: Script,
}

/// An attribute that is written out, such as `event`, is kept as a literal in place of its `eventexpr`.
pub(super) struct Send<'a> {
    pub node: Node<'a>,
    pub event: Script,
    pub target: Option<Script>,
    pub processor: Option<Script>,
    pub delay: Option<Script>,
    pub id: Option<String>,
    pub data: Vec<Datum<'a>>,
}

/// A `<param>`, an entry of a `namelist`, or without a name a `<content>`.
pub(super) struct Datum<'a> {
    pub name: Option<&'a str>,
    pub value: Script,
}

/// The numbers are positions in the chart's lists.
pub(super) enum Action<'a> {
    Raise(&'a str),
    Send(usize),
    Cancel(usize),
    Assign(usize),
    Log {
        label: Option<&'a str>,
        value: Option<Script>,
    },
    /// The last arm has no condition if it is an `<else>`.
    If(Vec<(Option<Script>, Vec<Action<'a>>)>),
    /// A value that nothing can read, but that must not hide an error.
    Discard(Script),
}

impl Chart<'_> {
    pub fn ancestry(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&state| self.states[state].parent)
    }

    /// The children that are no history states.
    pub fn substates(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let children = self.states[state].children.iter().copied();
        children.filter(|&child| !matches!(self.states[child].kind, StateKind::History { .. }))
    }

    pub fn finals(&self, state: StateId) -> impl Iterator<Item = StateId> {
        self.substates(state).filter(|&child| self.states[child].kind == StateKind::Final)
    }
}
