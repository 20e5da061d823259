//! Deferred events.
//!
//! Each signal has its own backlog. If an event is deferred again and no guard looked at it, the rest of its backlog
//! would fare the same and is skipped. That is what makes a long backlog cost constant time per event.

use super::{Routine, switch};
use crate::build::{self, Store, at_most, index, int, less, truth, when};
use crate::function::FunctionBuilder;
use crate::model::code::Parcel;
use compsim_check::hir::Signal;
use compsim_ir::{Expr, Mutation, Query, Statement};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;

/// How far one pass has got through one backlog.
#[derive(Clone, Copy)]
struct Reader {
    signal: Signal,
    backlog: Store,
    parcel: Parcel,
    cursor: Store,
    is_blocked: Store,
}

impl Reader {
    fn at(&self, position: Store) -> Expr {
        build::plain(
            compsim_ir::ExprKind::Query(Query::Index, vec![self.backlog.read(), position.read()]),
            self.parcel.ty,
        )
    }
}

impl FunctionBuilder<'_, '_> {
    /// Whether a `=>` has been taken since the backlogs were last offered. `None` if nothing is ever deferred.
    pub(super) fn moved_flag(&mut self) -> Option<Store> {
        (!self.plan_mut().deferred.is_empty()).then(|| self.state().hidden("has.moved", TypeId::BOOL))
    }

    /// Whether a guard has read the index or the payload of the event on offer.
    pub(super) fn looked_flag(&mut self) -> Store {
        self.state().hidden("has.looked", TypeId::BOOL)
    }

    /// `None` if no state defers the signal.
    pub(in crate::model) fn backlog(&mut self, signal: Signal) -> Option<(Store, Parcel)> {
        let deferred = &self.plan_mut().deferred;
        let has_order = deferred.get(&signal).map(|_| deferred.len() > 1)?;
        let is_array = matches!(signal, Signal::Input(port) if self.state().ports[port].is_array);
        let payload = self.payload_of(Some(signal));
        let parcel = self.parcel(payload, is_array, has_order);
        let ty = self.lowerer.program.types.list(parcel.ty);
        let name = self.cause_name(Some(signal));
        Some((self.state().hidden(&format!("{name}.backlog"), ty), parcel))
    }

    pub(super) fn defer(&mut self, signal: Signal, event: &[Store]) -> Option<Vec<Statement>> {
        let (backlog, parcel) = self.backlog(signal)?;
        let kept = parcel.pack(event[0].read(), event[1].read(), self.next_order());
        Some(vec![backlog.change(Mutation::PushBack, vec![kept], self.site)])
    }

    /// Offers the deferred events, oldest first, and starts over after each `=>`.
    pub(super) fn reoffer(&mut self) -> Vec<Statement> {
        let Some(moved) = self.moved_flag() else { return Vec::new() };
        let mut readers = Vec::new();
        for signal in self.plan_mut().deferred.clone() {
            let Some((backlog, parcel)) = self.backlog(signal) else { continue };
            readers.push(Reader {
                signal,
                backlog,
                parcel,
                cursor: self.local("cursor", TypeId::INT),
                is_blocked: self.local("is_blocked", TypeId::BOOL),
            });
        }
        let oldest = self.local("oldest", TypeId::INT);
        let order = self.local("order", TypeId::INT);
        let mut offer = vec![oldest.set(int(-1)), order.set(int(i64::MAX))];
        for (number, reader) in readers.iter().enumerate() {
            let own_order = reader.parcel.order(&reader.at(reader.cursor));
            let has_more = at_most(reader.cursor.read(), build::length(reader.backlog.read()));
            let is_older =
                build::all([build::not(reader.is_blocked.read()), has_more, less(own_order.clone(), order.read())]);
            offer.push(when(is_older, vec![oldest.set(index(number)), order.set(own_order)]));
        }
        offer.push(when(less(oldest.read(), int(0)), vec![Statement::Break]));
        let cases: Vec<_> = readers.iter().map(|reader| self.offer(reader)).enumerate().collect();
        offer.extend([switch(oldest.read(), cases), self.settle(), when(moved.read(), vec![Statement::Break])]);
        if readers.len() > 1 {
            offer.extend(readers.iter().map(|reader| self.unblock(reader, order)));
        }
        let mut pass = vec![moved.set(truth(false))];
        pass.extend(readers.iter().flat_map(|reader| [reader.cursor.set(int(1)), reader.is_blocked.set(truth(false))]));
        pass.push(Statement::Loop(offer, self.site));
        vec![build::repeat_while(moved.read(), pass, self.site)]
    }

    /// Offers the event at the cursor, and continues the loop if it stays deferred.
    fn offer(&mut self, reader: &Reader) -> Vec<Statement> {
        let site = self.site;
        let looked = self.looked_flag();
        let Reader { parcel, cursor, backlog, .. } = *reader;
        let kept = self.local("kept", parcel.ty);
        let choice = self.local("choice", TypeId::INT);
        let event = vec![parcel.index(&kept.read()), parcel.payload(&kept.read())];
        let pass_over =
            Statement::If(looked.read(), vec![cursor.increment(site)], vec![reader.is_blocked.set(truth(true))]);
        let remove = |mutation, operands| vec![Statement::Evaluate(backlog.take(mutation, operands, parcel.ty, site))];
        vec![
            kept.set(reader.at(cursor)),
            looked.set(truth(false)),
            choice.set(self.ask(Routine::Select(Some(reader.signal)), event.clone())),
            when(less(choice.read(), int(0)), vec![pass_over, Statement::Continue]),
            Statement::If(
                build::equal(cursor.read(), int(1)),
                remove(Mutation::PopFront, Vec::new()),
                remove(Mutation::RemoveAt, vec![cursor.read()]),
            ),
            self.take_or_drop(reader.signal, choice, event),
        ]
    }

    /// A handler without `=>` may have changed what the guards say, so a skipped backlog resumes after `order`.
    fn unblock(&mut self, reader: &Reader, order: Store) -> Statement {
        let site = self.site;
        let low = reader.cursor;
        let high = self.local("high", TypeId::INT);
        let middle = self.local("middle", TypeId::INT);
        let sum = build::scalar(ScalarOp::AddInt, vec![low.read(), high.read()], site);
        let halve = vec![
            middle.set(build::scalar(ScalarOp::DivInt, vec![sum, int(2)], site)),
            Statement::If(
                less(reader.parcel.order(&reader.at(middle)), order.read()),
                vec![low.set(middle.read()), low.increment(site)],
                vec![high.set(middle.read())],
            ),
        ];
        let search = vec![
            reader.is_blocked.set(truth(false)),
            high.set(build::length(reader.backlog.read())),
            high.increment(site),
            build::repeat_while(less(low.read(), high.read()), halve, site),
        ];
        when(reader.is_blocked.read(), search)
    }
}
