//! The transitions and actions of a chart.

use super::{Members, ModelChecker, head};
use crate::body::{BodyChecker, Purpose};
use crate::hir::{Chart, Reaction, Signal, StateId, StateKind, Transition, Trigger};
use crate::types::Type;
use crate::{Code, Span};
use compsim_grammar::ast::{self, BlockKind, EventPattern, ModelMember};
use rustc_hash::FxHashMap;

/// The names that a handler gives to the index and the payload of its event, and the payload's type.
type Binders<'a> = Option<(Option<&'a ast::Name>, Option<&'a ast::Name>, Type)>;

impl<'db> ModelChecker<'db> {
    pub(super) fn chart(&mut self, members: &Members) -> Chart {
        let mut chart = self.model_scope().chart.clone();
        self.state(&mut chart, 0, members);
        chart
    }

    fn state(&mut self, chart: &mut Chart, id: StateId, members: &Members) {
        let mut next_child = id + 1;
        let mut initial = None;
        for ast::Annotated { node, span, .. } in members {
            if chart.states[id].kind == StateKind::Final
                && !matches!(node, ModelMember::Block(BlockKind::Entry | BlockKind::Exit, _))
            {
                self.context.error(Code::Misplaced, head(*span), "a `final` state can only have `entry` and `exit`");
                continue;
            }
            match node {
                ModelMember::State(state) => {
                    self.state(chart, next_child, &state.members);
                    next_child = chart.states[next_child].end;
                }
                ModelMember::History { default, .. } => {
                    chart.states[next_child].default = self.default(default, id, true, *span);
                    next_child += 1;
                }
                ModelMember::Initial(reaction) => {
                    if let Some(first) = initial.replace(head(*span)) {
                        self.context.report(crate::context::duplicate(
                            "initial",
                            self.context.at(head(*span)),
                            self.context.at(first),
                        ));
                    }
                    if !chart.is_compound(id) {
                        self.context.error(
                            Code::Misplaced,
                            *span,
                            "`initial` belongs in a `state` that has states of its own",
                        );
                        continue;
                    }
                    chart.states[id].default = self.default(reaction, id, false, *span);
                }
                ModelMember::Transition { trigger, guard, reaction } => {
                    chart.states[id].transitions.push(chart.transitions.len());
                    chart.transitions.push(self.transition(id, trigger, guard.as_ref(), reaction, *span));
                }
                ModelMember::Defer(names) => {
                    let Some(model) = &self.scope.model else { continue };
                    chart.states[id]
                        .defers
                        .extend(names.iter().filter_map(|name| model.find_signal(&mut self.context, name)));
                }
                _ if id == 0 => {}
                ModelMember::Block(kind @ (BlockKind::Entry | BlockKind::Exit), block) => {
                    let checked = self.checker_in(id, &None, true).block(block);
                    let state = &mut chart.states[id];
                    let blocks = if *kind == BlockKind::Entry { &mut state.entry } else { &mut state.exit };
                    blocks.push(self.note(checked, Purpose::ChartAction));
                }
                _ => {
                    let help = "a state holds states, transitions, `entry`, `exit` and `defer`";
                    self.context.error_with_help(
                        Code::Misplaced,
                        head(*span),
                        "this belongs directly in the `model`",
                        help,
                    );
                }
            }
        }
    }

    /// An action may change its copy of the payload, but a guard has no copy of its own.
    fn checker_in(&mut self, state: StateId, binders: &Binders, is_action: bool) -> BodyChecker<'_, 'db> {
        let mut checker = self.checker();
        checker.state = state;
        match binders {
            Some((index, payload, ty)) => {
                checker.with_parameter(*index, Type::INT, false).with_parameter(*payload, ty.clone(), is_action)
            }
            None => checker,
        }
    }

    fn transition(
        &mut self,
        source: StateId,
        trigger: &ast::Trigger,
        guard: Option<&ast::Expr>,
        reaction: &ast::Reaction,
        span: Span,
    ) -> Transition {
        let (trigger, binders, guard) = match trigger {
            ast::Trigger::On(patterns) => {
                let (trigger, binders) = self.patterns(patterns, source);
                (trigger, binders, guard)
            }
            ast::Trigger::After(delay) => {
                let checked =
                    self.checker_in(source, &None, false).expression(|checker| checker.check(delay, &Type::Time));
                (Trigger::After(self.note(checked, Purpose::ChartAction)), None, guard)
            }
            ast::Trigger::When(condition) => {
                if let Some(guard) = guard {
                    self.context.error_with_help(
                        Code::Misplaced,
                        guard.span,
                        "`when` takes no `if`",
                        "join the two conditions with `&&`",
                    );
                }
                (Trigger::Eventless, None, Some(condition))
            }
        };
        let guard = guard.map(|guard| {
            let checked =
                self.checker_in(source, &binders, false).expression(|checker| checker.check(guard, &Type::Bool));
            self.note(checked, Purpose::Condition("a guard"))
        });
        let is_addition = source == 0
            && reaction.targets.is_empty()
            && matches!(trigger, Trigger::Signals(_) | Trigger::AnySignal)
            && span.generation() < self.first_generation;
        Transition { source, trigger, guard, reaction: self.reaction(reaction, source, &binders), is_addition, span }
    }

    fn patterns<'w>(&mut self, patterns: &'w [EventPattern], source: StateId) -> (Trigger, Binders<'w>) {
        let Some(model) = &self.scope.model else { return (Trigger::AnySignal, None) };
        let context = &mut self.context;
        let mut signals = Vec::new();
        let mut binders = None;
        let mut takes_any = false;
        for pattern in patterns {
            match pattern {
                EventPattern::Any(_) => takes_any = true,
                EventPattern::Done(path) => {
                    let Some(state) = model.find_state(context, &path.0, source) else { continue };
                    if model.chart.states[state].children.is_empty() {
                        let message = format!("`{}` has no states of its own, so it is never done", path.dotted());
                        context.error_with_help(
                            Code::TypeMismatch,
                            path.span(),
                            message,
                            "name the state that contains the `final` state",
                        );
                    }
                    signals.push(Signal::Done(state));
                }
                EventPattern::Named { name, index, payload } => {
                    let signal = model.find_signal(context, name);
                    let mut ty = signal.map_or(Type::Error, |signal| model.payload(signal));
                    let is_single = signal
                        .is_some_and(|signal| !matches!(signal, Signal::Input(port) if model.ports[port].is_array));
                    if let Some(index) = index.as_ref().filter(|_| is_single) {
                        context.error(
                            Code::TypeMismatch,
                            index.span,
                            format!("`{}` is no array, so it has no index", name.text),
                        );
                    }
                    if let Some(payload) = payload.as_ref().filter(|_| ty == Type::Unit) {
                        context.error(Code::TypeMismatch, payload.span, format!("`{}` carries no value", name.text));
                        ty = Type::Error;
                    }
                    if let Some(bound) = index.as_ref().or(payload.as_ref()) {
                        binders = Some((index.as_ref(), payload.as_ref(), ty));
                        if patterns.len() > 1 {
                            let message = "a handler of several events cannot name an index or a payload";
                            context.error_with_help(
                                Code::Misplaced,
                                bound.span,
                                message,
                                "write one handler for each event",
                            );
                        }
                    }
                    signals.extend(signal);
                }
            }
        }
        (if takes_any { Trigger::AnySignal } else { Trigger::Signals(signals) }, binders)
    }

    fn reaction(&mut self, written: &ast::Reaction, source: StateId, binders: &Binders) -> Reaction {
        let targets = self.targets(&written.targets, source);
        let action = written.action.as_ref().map(|action| {
            let checked = self.checker_in(source, binders, true).block(action);
            self.note(checked, Purpose::ChartAction)
        });
        Reaction { targets, is_local: written.is_local, action }
    }

    /// The targets, which must be able to be active together.
    fn targets(&mut self, written: &[ast::Path], source: StateId) -> Vec<StateId> {
        let Some(model) = &self.scope.model else { return Vec::new() };
        let chart = &model.chart;
        // A history stands for states anywhere inside its parent.
        let extent = |state: StateId| match chart.states[state].kind {
            StateKind::History { .. } => chart.states[state].parent.unwrap_or(state),
            _ => state,
        };
        let mut targets: Vec<StateId> = Vec::new();
        // For each state on the way to a target: that target, and whether the way ends there.
        let mut ways: FxHashMap<StateId, (StateId, bool)> = FxHashMap::default();
        for path in written {
            let Some(target) = model.find_state(&mut self.context, &path.0, source) else { continue };
            let end = extent(target);
            let meeting = chart.ancestry(end).find_map(|state| Some((state, *ways.get(&state)?)));
            let way = chart.ancestry(end).take_while(|&state| meeting.is_none_or(|(common, _)| common != state));
            ways.extend(way.filter(|_| written.len() > 1).map(|state| (state, (target, state == end))));
            if let Some((common, (other, is_end))) = meeting
                && (chart.states[common].kind != StateKind::Parallel || common == end || is_end)
            {
                let message =
                    format!("`{}` and `{}` cannot be entered together", chart.states[other].name, path.dotted());
                let help = "several targets must lie in different regions of a `parallel` state";
                self.context.error_with_help(Code::Misplaced, path.span(), message, help);
            }
            targets.push(target);
        }
        targets
    }

    /// Where an `initial` or a history of `owner` leads.
    fn default(&mut self, written: &ast::Reaction, owner: StateId, is_history: bool, span: Span) -> Reaction {
        // Looking from a child makes the owner's children come before its siblings.
        let inside = self.model_scope().chart.states[owner].children.first().copied().unwrap_or(owner);
        let reaction = self.reaction(written, inside, &None);
        let chart = &self.model_scope().chart;
        let is_allowed = |&target: &StateId| {
            let is_own_history = chart.states[owner].histories.contains(&target);
            target != owner && chart.is_within(target, owner) && !(is_history && is_own_history)
        };
        if !reaction.targets.iter().all(is_allowed) {
            let message = format!("this must lead to a state inside `{}`", chart.states[owner].name);
            self.context.error(Code::Misplaced, written.targets.first().map_or(span, ast::Path::span), message);
        }
        reaction
    }
}
