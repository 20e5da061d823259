//! Running to completion: an event, then `when`s and raised events until the chart is at rest.

use super::{Routine, reads, switch};
use crate::build::{self, Store, equal, index, int, less, now, plain, when};
use crate::function::FunctionBuilder;
use compsim_check::hir::Signal;
use compsim_ir::{Expr, ExprKind, Mutation, Statement};
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::types::TypeId;

impl FunctionBuilder<'_, '_> {
    pub(super) fn receive(&mut self) -> Vec<Statement> {
        let inputs = self.state().inputs();
        self.in_pieces(&inputs, |builder, port| builder.receive_on(port))
    }

    fn receive_on(&mut self, port: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        let bag = self.state().bag(port);
        let is_array = self.state().ports[port].is_array;
        let signal = Signal::Input(port);
        let payload = self.payload_of(Some(signal));
        let parcel = self.parcel(payload, is_array, false);
        if is_array {
            statements.push(when(
                less(int(1), build::length(bag.read())),
                vec![bag.change(Mutation::SortByFirstField, Vec::new(), self.site)],
            ));
        }
        statements.extend(self.for_each(bag, |builder, event| {
            let handle = builder.run(Routine::Handle(signal), vec![parcel.index(&event), parcel.payload(&event)]);
            [vec![handle], builder.conclude()].concat()
        }));
        statements
    }

    pub(super) fn handle(&mut self, signal: Signal) -> Vec<Statement> {
        let event = self.event_parameters(Some(signal));
        if !self.additions(signal).is_empty() {
            return self.handle_with_additions(signal, &event);
        }
        let choice = self.local("choice", TypeId::INT);
        let mut statements = vec![choice.set(self.ask(Routine::Select(Some(signal)), reads(&event)))];
        if let Some(keep) = self.defer(signal, &event) {
            statements.push(when(less(choice.read(), int(0)), [keep, vec![Statement::Return(build::unit())]].concat()));
        }
        statements.push(self.take_or_drop(signal, choice, reads(&event)));
        statements
    }

    pub(super) fn take_or_drop(&mut self, signal: Signal, choice: Store, event: Vec<Expr>) -> Statement {
        let take = self.run(Routine::Take(Some(signal)), [vec![choice.read()], event].concat());
        if self.takes_in_any_state(signal) {
            return take;
        }
        Statement::If(equal(choice.read(), int(0)), self.count_drop(signal).into_iter().collect(), vec![take])
    }

    pub(super) fn count_drop(&mut self, signal: Signal) -> Option<Statement> {
        let Signal::Input(_) = signal else { return None };
        let name = self.cause_name(Some(signal));
        let state = self.state();
        let counter = state.chart.drop_counters.get(&signal).copied().unwrap_or_else(|| state.add_drop_counter(name));
        state.chart.drop_counters.insert(signal, counter);
        Some(Statement::Observe(counter, int(1)))
    }

    /// The signals that have been raised, each by its place in the chart's storage, oldest first.
    fn raised_signals(&mut self) -> Store {
        let ty = self.lowerer.program.types.list(TypeId::INT);
        self.state().hidden("raised.signals", ty)
    }

    fn raised_payloads(&mut self, signal: Signal) -> Store {
        let payload = self.payload_of(Some(signal));
        let ty = self.lowerer.program.types.list(payload);
        let name = self.cause_name(Some(signal));
        self.state().hidden(&format!("{name}.raised"), ty)
    }

    pub(in crate::model) fn raise(&mut self, signal: Signal, payload: Expr) -> Vec<Statement> {
        let is_ignored = self.concerned(Some(signal)).own.is_empty() && self.additions(signal).is_empty();
        if is_ignored && self.behaviour().event_name_variable().is_none() {
            return [Statement::Evaluate(payload)].into_iter().chain(self.count_drop(signal)).collect();
        }
        self.run(Routine::Handle(signal), Vec::new());
        let phase = self.phase;
        let (number, _) = self.plan_mut().raised.insert_full((signal, phase));
        vec![
            self.raised_payloads(signal).change(Mutation::PushBack, vec![payload], self.site),
            self.raised_signals().change(Mutation::PushBack, vec![index(number)], self.site),
        ]
    }

    pub(super) fn take_steps_without_input(&mut self) -> Vec<Statement> {
        let chart = self.chart();
        let site = self.site;
        let phase = self.phase;
        let mut body = Vec::new();
        if let Some(first) = self.concerned(None).transitions().first().map(|&number| &chart.transitions[number]) {
            let choice = self.local("choice", TypeId::INT);
            let site = self.site_of(first.guard.as_ref().map_or(first.span, |guard| guard.span));
            let take =
                [self.count_step(site), vec![self.run(Routine::Take(None), vec![choice.read()]), Statement::Continue]]
                    .concat();
            body.extend([
                choice.set(self.ask(Routine::Select(None), Vec::new())),
                when(less(int(0), choice.read()), take),
            ]);
        }
        let raised: Vec<(usize, Signal)> = self
            .plan_mut()
            .raised
            .iter()
            .enumerate()
            .filter(|(_, raised)| raised.1 == phase)
            .map(|(number, raised)| (number, raised.0))
            .collect();
        if !raised.is_empty() {
            let signals = self.raised_signals();
            let handle = |(number, signal)| {
                let payloads = self.raised_payloads(signal);
                let payload = payloads.take(Mutation::PopFront, Vec::new(), self.element_of(payloads.ty), site);
                (number, vec![self.run(Routine::Handle(signal), vec![int(0), payload])])
            };
            let handle =
                switch(signals.take(Mutation::PopFront, Vec::new(), TypeId::INT, site), raised.into_iter().map(handle));
            body.push(when(
                signals.is_not_empty(),
                [self.count_step(site), vec![handle, Statement::Continue]].concat(),
            ));
        }
        if body.is_empty() { body } else { vec![Statement::Loop([body, vec![Statement::Break]].concat(), site)] }
    }

    /// Counts toward the limit on steps at one instant. Each model counts for itself, as models move side by side.
    fn count_step(&mut self, site: Site) -> Vec<Statement> {
        let instant = self.state().hidden("steps.instant", TypeId::TIME);
        let count = self.state().hidden("steps.count", TypeId::INT);
        let message = build::string("transitions without an input keep enabling each other at one instant");
        vec![
            build::unless(equal(instant.read(), now()), vec![instant.set(now()), count.set(int(0))]),
            count.increment(site),
            when(
                less(plain(ExprKind::StepsLeft, TypeId::INT), count.read()),
                vec![build::fault(FaultCode::ZeroTimeLoop, [message], site)],
            ),
        ]
    }
}
