//! The names that code can use besides its locals and the file's items.

use crate::context::Context;
use crate::hir::{Chart, FunctionSignature, ModelPort, Setting, Signature, StateId};
use crate::types::Type;
use crate::{Code, Name, SymbolKind, listing};
use compsim_grammar::ast;
use compsim_runtime::statistics::StatisticKind;
use indexmap::IndexMap;

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub values: IndexMap<Name, Meaning>,
    /// What `size` may be asked about.
    pub sizes: IndexMap<Name, Setting>,
    pub model: Option<ModelScope>,
    /// A label may then stand bare, and a distribution needs no import.
    pub is_command_line: bool,
}

#[derive(Clone)]
pub(crate) enum Meaning {
    Setting(Setting, Type),
    Variable(usize, Type),
    /// The kind is `None` after an error.
    Statistic(usize, Option<StatisticKind>),
}

#[derive(Clone, Default)]
pub(crate) struct ModelScope {
    pub is_chart: bool,
    pub ports: IndexMap<Name, ModelPort>,
    pub events: IndexMap<Name, Type>,
    pub functions: IndexMap<Name, FunctionSignature>,
    /// The tree of states, without their code.
    pub chart: Chart,
    /// The variable that follows the declared ones if the chart calls `event_name()`.
    pub event_name_variable: usize,
    pub states_by_name: IndexMap<Name, Vec<StateId>>,
}

impl Scope {
    pub fn of_parameters(signature: &Signature) -> Scope {
        let parameters = signature.parameters.iter().enumerate();
        let values =
            parameters.map(|(index, p)| (p.name.clone(), Meaning::Setting(Setting::Parameter(index), p.ty.clone())));
        Scope { values: values.collect(), ..Scope::default() }
    }

    pub fn with_sizes(signature: &Signature) -> Scope {
        let sizes = signature.ports.iter().enumerate().map(|(index, port)| (port.name.clone(), Setting::Size(index)));
        Scope { sizes: sizes.collect(), ..Scope::of_parameters(signature) }
    }
}

impl ModelScope {
    /// The state that a path means when it is written in `from`: the nearest match, or else the only one.
    pub fn find_state(&self, context: &mut Context, path: &[ast::Name], from: StateId) -> Option<StateId> {
        let states = &self.chart.states;
        let last = &path[path.len() - 1];
        // Each match, with the state in which its path begins.
        let owner = |state: StateId| {
            let mut ancestry = self.chart.ancestry(state);
            let is_match =
                path.iter().rev().all(|name| ancestry.next().is_some_and(|next| states[next].name == name.text));
            ancestry.next().filter(|_| is_match).map(|owner| (state, owner))
        };
        let named = self.states_by_name.get(&last.text).into_iter().flatten();
        let matches: Vec<(StateId, StateId)> = named.filter_map(|&state| owner(state)).collect();
        let declared_in = |level: StateId| matches.iter().find(|found| found.1 == level);
        // A sibling comes before a child of the same name.
        let nearest = self.chart.ancestry(from).skip(1).take(1).chain(self.chart.ancestry(from)).find_map(declared_in);
        match (nearest, matches.as_slice()) {
            (Some(&(state, _)), _) | (None, &[(state, _)]) => {
                for (name, named) in path.iter().rev().zip(self.chart.ancestry(state)) {
                    context.mention_own(name, SymbolKind::State, named, None);
                }
                return Some(state);
            }
            (None, []) => {
                let message = format!("there is no state `{}`", crate::context::dotted(path));
                context.unknown(last, message, self.states_by_name.keys());
            }
            (None, _) => {
                let choices =
                    matches.iter().map(|&(state, owner)| format!("{}.{}", states[owner].name, states[state].name));
                let message = format!("several states are called `{}`", last.text);
                let help = listing(choices, "or");
                context.error_with_help(Code::DuplicateName, last.span, message, format!("write {help}"));
            }
        }
        None
    }
}
