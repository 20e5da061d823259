//! A chart's agenda, ordered by time and then by order of scheduling.
//!
//! It is kept in pieces that each suit their use: a timeout is a pair of variables, so cancelling it is one store, and
//! each scheduled event and delayed output has a heap of its own payload type.

use super::pieces::PIECE;
use super::{ChartStorage, Routine, switch};
use crate::build::{self, Store, all, equal, index, int, less, now, plain, ticks, when};
use crate::conversions::{first_key, first_tie};
use crate::function::FunctionBuilder;
use crate::model::code::Parcel;
use crate::model::{Phase, variable_id};
use compsim_check::hir::{self, Chart, Signal, StateId, Trigger};
use compsim_ir::{Expr, ExprKind, Mutation, Statement};
use compsim_runtime::time::INFINITY;
use compsim_runtime::types::TypeId;

/// Up to so many pieces of an agenda, a second look at each is worth its code.
const FEW_PIECES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::model) enum Source {
    Event(Signal),
    Output(usize),
}

pub(super) struct Timer {
    pub due: Store,
    order: Store,
    /// Which transition is waiting, if several share the timer.
    pub transition: Option<Store>,
}

impl ChartStorage {
    /// Gives the `after`s within a state the timers from `first` on. Returns the first that they leave free.
    pub(super) fn assign_timers(&mut self, chart: &Chart, state: StateId, first: usize) -> usize {
        let mut next = first;
        for &number in chart.states[state]
            .transitions
            .iter()
            .filter(|&&number| matches!(chart.transitions[number].trigger, Trigger::After(_)))
        {
            self.timers.resize(self.timers.len().max(next + 1), Vec::new());
            self.timers[next].push(number);
            self.timer_of.insert(number, next);
            next += 1;
        }
        let start = |free: usize| if chart.is_compound(state) { next } else { free };
        chart.states[state]
            .children
            .iter()
            .fold(next, |free, &child| free.max(self.assign_timers(chart, child, start(free))))
    }
}

impl FunctionBuilder<'_, '_> {
    pub(super) fn timer(&mut self, number: usize) -> Timer {
        let is_shared = self.plan_mut().timers[number].len() > 1;
        let mut variable = |name: &str, ty| self.state().hidden(&format!("timer.{number}.{name}"), ty);
        Timer {
            due: variable("due", TypeId::TIME),
            order: variable("order", TypeId::INT),
            transition: is_shared.then(|| variable("transition", TypeId::INT)),
        }
    }

    fn order_counter(&mut self) -> Store {
        self.state().hidden("last.order", TypeId::INT)
    }

    /// A number that is greater than all before it.
    pub(super) fn next_order(&mut self) -> Expr {
        let counter = self.order_counter();
        build::block(vec![counter.increment(self.site)], counter.read())
    }

    pub(in crate::model) fn clear_timers(&mut self) -> Vec<Statement> {
        (0..self.plan_mut().timers.len()).map(|number| self.timer(number).due.set(ticks(INFINITY))).collect()
    }

    pub(super) fn arm_timers(&mut self, state: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let mut statements = Vec::new();
        for &number in &chart.states[state].transitions {
            let Trigger::After(delay) = &chart.transitions[number].trigger else { continue };
            let timer = self.plan_mut().timer_of[&number];
            let timer = self.timer(timer);
            statements.push(timer.due.set(build::deadline(self.inline(delay, &[]), self.site_of(delay.span))));
            statements.push(timer.order.set(self.next_order()));
            statements.extend(timer.transition.map(|transition| transition.set(index(number))));
        }
        statements
    }

    pub(super) fn disarm_timers(&mut self, state: StateId) -> Vec<Statement> {
        let transitions = self.chart().states[state].transitions.iter();
        let timers: Vec<usize> =
            transitions.filter_map(|number| self.plan_mut().timer_of.get(number).copied()).collect();
        timers.into_iter().map(|timer| self.timer(timer).due.set(ticks(INFINITY))).collect()
    }

    /// What a chart has emitted with a delay still goes out after it has ended; nothing else happens.
    pub(super) fn halt(&mut self) -> Vec<Statement> {
        let agendas = self.plan_mut().agendas.clone();
        let events = agendas.into_iter().filter(|(source, _)| matches!(source, Source::Event(_)));
        let cleared = events.map(|(_, agenda)| agenda.change(Mutation::Clear, Vec::new(), self.site)).collect();
        [cleared, self.clear_timers()].concat()
    }

    fn agenda(&mut self, source: Source) -> (Store, Parcel) {
        let (name, payload, is_array) = match source {
            Source::Event(signal) => {
                // The output function is built last, so what it calls has to be asked for now.
                self.in_phase(Phase::Output, |builder| {
                    (builder.run(Routine::Handle(signal), Vec::new()), builder.conclude())
                });
                (self.cause_name(Some(signal)), self.payload_of(Some(signal)), false)
            }
            Source::Output(port) => {
                let port = &self.state().ports[port];
                (port.name.to_string(), self.type_of(&port.ty), port.is_array)
            }
        };
        let parcel = self.parcel(payload, is_array, false);
        let ty = self.lowerer.program.types.heap(parcel.ty);
        let agenda = self.state().hidden(&format!("{name}.agenda"), ty);
        self.plan_mut().agendas.insert(source, agenda);
        if let Source::Output(port) = source {
            let output = self.state().port_numbers[port];
            self.state().model.outputs[output].agenda = Some(variable_id(agenda));
        }
        (agenda, parcel)
    }

    /// Adds an entry. Without a delay it is due now, in the next step; with an infinite one it is never due.
    pub(in crate::model) fn storage(
        &mut self,
        source: Source,
        element: Option<Expr>,
        payload: Expr,
        delay: Option<&hir::Expr>,
        out: &mut Vec<Statement>,
    ) {
        let (agenda, parcel) = self.agenda(source);
        let payload = self.keep(payload, out);
        let due = delay.map_or(now(), |delay| {
            let due = build::deadline(self.expression(delay), self.site_of(delay.span));
            self.keep(due, out)
        });
        let entry = vec![due.clone(), self.next_order(), parcel.pack(element.unwrap_or(int(0)), payload, int(0))];
        let push = agenda.change(Mutation::PushRanked, entry, self.site);
        out.push(if delay.is_some() { when(less(due, ticks(INFINITY)), vec![push]) } else { push });
    }

    pub(in crate::model) fn cancel(&mut self, signal: Signal, filter: Option<&(usize, hir::Expr)>) -> Vec<Statement> {
        let (agenda, parcel) = self.agenda(Source::Event(signal));
        let site = self.site;
        let Some((payload, condition)) = filter else { return vec![agenda.change(Mutation::Clear, Vec::new(), site)] };
        let due = self.local("due", TypeId::TIME);
        let order = self.local("order", TypeId::INT);
        let payload = self.locals[*payload];
        let kept = self.local("kept", agenda.ty);
        let sift = vec![
            due.set(first_key(agenda)),
            order.set(first_tie(agenda)),
            payload.set(agenda.take(Mutation::PopFirst, Vec::new(), parcel.ty, site)),
            build::unless(
                self.expression(condition),
                vec![kept.change(Mutation::PushRanked, vec![due.read(), order.read(), payload.read()], site)],
            ),
        ];
        vec![
            build::repeat_while(agenda.is_not_empty(), sift, site),
            agenda.set(kept.read()),
            kept.set(plain(ExprKind::Empty, agenda.ty)),
        ]
    }

    /// When each piece of the agenda is next due.
    pub(in crate::model) fn due_times(&mut self) -> Vec<Expr> {
        let mut times: Vec<Expr> =
            (0..self.plan_mut().timers.len()).map(|number| self.timer(number).due.read()).collect();
        times.extend(self.plan_mut().agendas.values().map(|&agenda| first_key(agenda)));
        times
    }

    /// For each piece, in the order of `due_times`: the order of its first entry, and the code that handles that entry.
    fn first_entries(&mut self) -> Vec<(Expr, Vec<Statement>)> {
        let mut entries = Vec::new();
        for number in 0..self.plan_mut().timers.len() {
            entries.push((self.timer(number).order.read(), self.expire(number)));
        }
        let agendas = self.plan_mut().agendas.clone();
        for (&source, &agenda) in &agendas {
            let handle = match agendas.len() > PIECE {
                true => vec![self.piece(Vec::new(), |builder| builder.handle_first(source))],
                false => self.handle_first(source),
            };
            entries.push((first_tie(agenda), handle));
        }
        entries
    }

    pub(super) fn expire(&mut self, number: usize) -> Vec<Statement> {
        let timer = self.timer(number);
        let transitions = self.plan_mut().timers[number].clone();
        let mut calls: Vec<_> = transitions
            .into_iter()
            .map(|number| (number, vec![self.run(Routine::Timeout(number), Vec::new())]))
            .collect();
        let fire = match timer.transition {
            Some(transition) => vec![switch(transition.read(), calls)],
            None => calls.remove(0).1,
        };
        [vec![timer.due.set(ticks(INFINITY))], fire, self.conclude()].concat()
    }

    pub(super) fn handle_first(&mut self, source: Source) -> Vec<Statement> {
        let (agenda, parcel) = self.agenda(source);
        let entry = self.local("entry", parcel.ty);
        let mut handle = vec![entry.set(agenda.take(Mutation::PopFirst, Vec::new(), parcel.ty, self.site))];
        match source {
            Source::Event(signal) => {
                handle.push(self.run(Routine::Handle(signal), vec![int(0), entry.read()]));
                handle.extend(self.conclude());
            }
            Source::Output(port) => {
                let element = self.state().ports[port].is_array.then(|| parcel.index(&entry.read()));
                handle.push(self.emit(port, element, parcel.payload(&entry.read())));
            }
        }
        handle
    }

    /// Handles the entries that are due when it begins, in order. Those added meanwhile wait for the next step.
    pub(in crate::model) fn handle_due_entries(&mut self) -> Vec<Statement> {
        let times = self.due_times();
        let mut entries = self.first_entries();
        if self.plan_mut().agendas.is_empty() && entries.len() <= 1 {
            return entries.pop().map_or(Vec::new(), |(_, handle)| handle);
        }
        // Sending adds no entry, so a lone delayed output needs no look at the order.
        if let ([due], Some(Source::Output(_))) = (&times[..], self.plan_mut().agendas.keys().next()) {
            return vec![build::repeat_while(equal(due.clone(), now()), entries.remove(0).1, self.site)];
        }
        // A search that is cut up into functions keeps its result in the model.
        let mut store = |name: &str| match times.len() > PIECE {
            true => self.state().hidden(&format!("first.{name}"), TypeId::INT),
            false => self.local(name, TypeId::INT),
        };
        let piece = store("piece");
        let order = store("order");
        let limit = self.local("limit", TypeId::INT);
        let mut body = vec![piece.set(int(-1)), order.set(limit.read())];
        body.extend(self.in_pieces(&Vec::from_iter(0..times.len()), |_, number| {
            let own_order = &entries[number].0;
            let is_first = all([equal(times[number].clone(), now()), less(own_order.clone(), order.read())]);
            vec![when(is_first, vec![piece.set(index(number)), order.set(own_order.clone())])]
        }));
        body.push(when(less(piece.read(), int(0)), vec![Statement::Break]));
        body.push(switch(piece.read(), entries.into_iter().map(|(_, handle)| handle).enumerate()));
        // Mostly one entry is due, and this sees that sooner than another search.
        if times.len() <= FEW_PIECES {
            body.push(when(all(times.into_iter().map(|due| less(now(), due))), vec![Statement::Break]));
        }
        vec![limit.set(self.next_order()), Statement::Loop(body, self.site)]
    }
}
