//! The functions that an engine calls, and what every model does around its own code.

use super::code::LAST_TRANSITION;
use super::{ModelState, Phase, Routine};
use crate::Lowerer;
use crate::build::{self, Store, now, string, ticks};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Body, Form};
use compsim_ir::{Expr, FunctionId, Mutation, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::time::INFINITY;
use compsim_runtime::types::TypeId;

/// The calls that make up a model's transitions. They use no locals, so they can stand in any of its functions.
pub(super) struct Transitions {
    pub output: Vec<Statement>,
    pub internal: Vec<Statement>,
    pub external: Vec<Statement>,
    pub confluent: Vec<Statement>,
    /// The time of the next event, unless the agenda gives it.
    pub next: Option<Expr>,
}

impl<'db> Lowerer<'db> {
    /// First builds all of the model's own code, since only that shows which agendas and hidden variables it needs.
    pub(super) fn entry_points(&mut self, state: &mut ModelState<'db>) {
        let is_chart = matches!(state.behaviour.form, Form::Chart(_));
        let mut builder = self.builder(state, Phase::Transition);
        let initialise = builder.perform(Routine::Initialise, Vec::new());
        let observe = builder.perform(Routine::Observe, Vec::new());
        let own = match &builder.behaviour().form {
            _ if let Some(target) = builder.state().native => builder.native_transitions(target),
            Form::Pdevs(form) => builder.pdevs_transitions(form),
            Form::Chart(_) => builder.chart_transitions(),
        };
        self.complete_model(state);

        let mark: Vec<Statement> = state.hidden.get(LAST_TRANSITION).map(|last| last.set(now())).into_iter().collect();
        let epilogue = [mark.clone(), vec![observe]].concat();
        let receive = |builder: &mut FunctionBuilder, transition: Vec<Statement>| {
            let arrival = [builder.reorder_bags(), builder.sample_inputs(), builder.count_unread_inputs()].concat();
            let mut spread = |mutation| if is_chart { Vec::new() } else { builder.visit_element_bags(mutation) };
            let mut body = [arrival, spread(Mutation::PushBack), transition, spread(Mutation::Clear)].concat();
            let site = builder.site;
            let state = builder.state();
            body.extend(
                state.inputs().into_iter().map(|port| state.bag(port).change(Mutation::Clear, Vec::new(), site)),
            );
            [body, epilogue.clone()].concat()
        };
        state.model.start = self.entry(state, "start", TypeId::UNIT, |_| [vec![initialise], epilogue.clone()].concat());
        state.model.output = self.entry(state, "output", TypeId::UNIT, |builder| {
            let handle = if is_chart { builder.handle_due_entries() } else { own.output };
            [builder.check_timeouts(), handle].concat()
        });
        state.model.internal =
            self.entry(state, "internal", TypeId::UNIT, |_| [own.internal, epilogue.clone()].concat());
        state.model.external = self.entry(state, "external", TypeId::UNIT, |builder| receive(builder, own.external));
        state.model.confluent =
            self.entry(state, "confluent", TypeId::UNIT, |builder| receive(builder, [mark, own.confluent].concat()));
        state.model.advance = self.entry(state, "advance", TypeId::TIME, |builder| {
            let mut times = own.next.map_or_else(|| builder.due_times(), |next| vec![next]);
            // A model wakes one tick after a `transient`'s time is up, only to report it.
            let site = builder.site;
            times.extend(
                builder
                    .timeouts()
                    .iter()
                    .map(|(due, ..)| build::scalar(ScalarOp::AddTime, vec![due.read(), ticks(1)], site)),
            );
            let earliest = build::balanced(times, &|a, b| build::scalar(ScalarOp::MinTime, vec![a, b], site));
            vec![Statement::Return(earliest.unwrap_or(ticks(INFINITY)))]
        });
    }

    pub(super) fn entry(
        &mut self,
        state: &mut ModelState<'db>,
        name: &str,
        result: TypeId,
        body: impl FnOnce(&mut FunctionBuilder<'_, 'db>) -> Vec<Statement>,
    ) -> FunctionId {
        let id = self.reserve();
        let mut builder = self.builder(state, Phase::Output);
        let name = builder.name(&format!("on_{name}"));
        let body = body(&mut builder);
        self.program.functions[id.index()] = builder.finish(name, result, body);
        debug_assert!(state.pending.is_empty(), "an entry point calls only what has been built");
        id
    }
}

impl<'db> FunctionBuilder<'_, 'db> {
    pub(super) fn initialise(&mut self) -> Vec<Statement> {
        let behaviour = self.behaviour();
        let is_chart = matches!(behaviour.form, Form::Chart(_));
        let mut statements = if is_chart { self.clear_timers() } else { self.create_element_bags() };
        statements.extend(self.timeouts().iter().map(|(due, ..)| due.set(ticks(INFINITY))));
        for (variable, (_, initial)) in behaviour.variables.iter().enumerate() {
            let value = self.inline(initial, &[]);
            statements.push(self.state().variables[variable].set(value));
        }
        statements.extend(self.run_block("start", behaviour.start.as_ref(), &[]));
        statements.extend(self.start_native());
        if is_chart {
            statements.extend(self.enter_chart());
        }
        statements
    }

    pub(super) fn observe(&mut self) -> Vec<Statement> {
        let behaviour = self.behaviour();
        let mut statements = Vec::new();
        if self.is_untimed() {
            // The search evaluates the conditions itself, but what they call has to be asked for now.
            let transients = behaviour.transients.iter().map(|transient| &transient.condition);
            behaviour.invariants.iter().chain(transients).for_each(|condition| drop(self.inline(condition, &[])));
            return statements;
        }
        for (index, statistic) in behaviour.statistics.iter().enumerate() {
            if let Some(value) = &statistic.follows {
                let value = self.inline(value, &[]);
                statements.push(self.feed(index, value));
            }
        }
        statements.extend(self.sample_variables());
        for invariant in if self.lowerer.has_monitors { behaviour.invariants.as_slice() } else { &[] } {
            let violation = build::fault(
                FaultCode::InvariantViolated,
                [string("this invariant does not hold")],
                self.site_of(invariant.span),
            );
            statements.push(build::unless(self.inline(invariant, &[]), vec![violation]));
        }
        for (due, condition, limit) in self.timeouts() {
            let start = due.set(build::deadline(self.inline(limit, &[]), self.site_of(limit.span)));
            let start = build::when(build::equal(due.read(), ticks(INFINITY)), vec![start]);
            statements.push(Statement::If(self.inline(condition, &[]), vec![start], vec![due.set(ticks(INFINITY))]));
        }
        statements
    }

    /// A `transient` that is false only between two events of a transition has turned false all the same.
    pub(super) fn release(&mut self) -> Option<Statement> {
        let is_watched = if self.is_untimed() { self.behaviour().transients.len() } else { self.timeouts().len() } > 0;
        is_watched.then(|| self.perform(Routine::Release, Vec::new()))
    }

    pub(super) fn release_transients(&mut self) -> Vec<Statement> {
        let notes: Vec<_> = if self.is_untimed() {
            let mark = |number| Statement::Sample(number, build::float(0.0));
            self.behaviour().transients.iter().zip(1..).map(|(it, number)| (&it.condition, mark(number))).collect()
        } else {
            self.timeouts().into_iter().map(|(due, condition, _)| (condition, due.set(ticks(INFINITY)))).collect()
        };
        notes.into_iter().map(|(condition, note)| build::unless(self.inline(condition, &[]), vec![note])).collect()
    }

    /// For each monitored `transient`: the time by which it must be false again, its condition, and its limit.
    fn timeouts(&mut self) -> Vec<(Store, &'db Body, &'db Body)> {
        let transients = if self.lowerer.has_monitors { self.behaviour().transients.as_slice() } else { &[] };
        let timed = transients.iter().filter_map(|transient| Some((&transient.condition, transient.within.as_ref()?)));
        timed
            .enumerate()
            .map(|(index, (condition, limit))| {
                (self.state().hidden(&format!("transient.{index}"), TypeId::TIME), condition, limit)
            })
            .collect()
    }

    fn check_timeouts(&mut self) -> Vec<Statement> {
        let timeouts = self.timeouts();
        let check = |(due, condition, _): (Store, &Body, &Body)| {
            let message = [string("this should have turned false by time "), due.read()];
            build::when(
                build::less(due.read(), now()),
                vec![build::fault(FaultCode::TimeoutExceeded, message, self.site_of(condition.span))],
            )
        };
        timeouts.into_iter().map(check).collect()
    }
}
