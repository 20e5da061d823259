//! The tree of a chart's states.

use super::Members;
use crate::Code;
use crate::body::ModelScope;
use crate::context::Context;
use crate::hir::{Reaction, State, StateId, StateKind};
use compsim_grammar::ast::{self, ModelMember};
use rustc_hash::FxHashMap;

/// Adds the model's own state and all that it contains, in the order written.
pub(super) fn declare(context: &mut Context, members: &Members, model: &mut ModelScope) {
    let root = ast::Name { text: Default::default(), span: Default::default() };
    add(context, model, None, &root, StateKind::Plain, members);
}

fn add(
    context: &mut Context,
    model: &mut ModelScope,
    parent: Option<StateId>,
    name: &ast::Name,
    kind: StateKind,
    members: &Members,
) -> StateId {
    let id = model.chart.states.len();
    model.chart.states.push(State {
        name: name.text.clone(),
        span: name.span,
        kind,
        parent,
        children: Vec::new(),
        histories: Vec::new(),
        end: id + 1,
        entry: Vec::new(),
        exit: Vec::new(),
        default: Reaction::default(),
        defers: Vec::new(),
        transitions: Vec::new(),
    });
    let mut siblings = FxHashMap::default();
    for member in members {
        let (name, child_kind, members) = match &member.node {
            ModelMember::State(ast::State { name, kind, members }) => match kind {
                ast::StateKind::Plain => (name, StateKind::Plain, members.as_slice()),
                ast::StateKind::Parallel => (name, StateKind::Parallel, members.as_slice()),
                ast::StateKind::Final => (name, StateKind::Final, members.as_slice()),
            },
            ModelMember::History { name, is_deep, .. } => {
                (name, StateKind::History { is_deep: *is_deep }, [].as_slice())
            }
            ModelMember::Variable { name, .. }
            | ModelMember::Statistic { name, .. }
            | ModelMember::Event { name, .. }
            | ModelMember::Function(ast::Function { name, .. })
            | ModelMember::Port(ast::PlainPort { name, .. })
                if parent.is_some() =>
            {
                context.misplaced.push(name.text.clone());
                continue;
            }
            _ => continue,
        };
        let child = add(context, model, Some(id), name, child_kind, members);
        if context.declare(&mut siblings, name) {
            model.states_by_name.entry(name.text.clone()).or_default().push(child);
        }
        let state = &mut model.chart.states[id];
        if matches!(child_kind, StateKind::History { .. }) { &mut state.histories } else { &mut state.children }
            .push(child);
        if (kind, child_kind) == (StateKind::Parallel, StateKind::Final) {
            let help = "put it inside one of the regions, which is done when it gets there";
            context.error_with_help(
                Code::Misplaced,
                name.span,
                "a region of a `parallel` state cannot be `final`",
                help,
            );
        }
    }
    model.chart.states[id].end = model.chart.states.len();
    let state = &model.chart.states[id];
    if let Some(&history) = state.histories.first().filter(|_| parent.is_none() || state.children.is_empty()) {
        let message = "this history has nothing to remember";
        let help = "put it in a state that has states of its own";
        context.error_with_help(Code::Misplaced, model.chart.states[history].span, message, help);
    }
    id
}
