//! Transitions in a chart with parallel states, where one event may move several regions at once.

use super::selection::{Stages, domain, is_halt};
use super::{Cause, Routine, reads, switch};
use crate::build::{self, Store, all, equal, index, int, less, truth, when};
use crate::function::FunctionBuilder;
use compsim_check::hir::StateId;
use compsim_ir::{Expr, Mutation, Query, Statement};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;

// A state's descendants have consecutive ids, so a subtree is an interval.
const SOURCE: usize = 0;
const SOURCE_END: usize = 1;
const DOMAIN: usize = 2;
const DOMAIN_END: usize = 3;

impl FunctionBuilder<'_, '_> {
    fn choices(&mut self, name: &str) -> Store {
        let ty = self.lowerer.program.types.list(TypeId::INT);
        self.state().hidden(&format!("choices.{name}"), ty)
    }

    /// Lets each active innermost state choose, in the order written.
    pub(super) fn select_in_regions(&mut self, cause: Cause, event: &[Store]) -> Vec<Statement> {
        let clear = self.choices("offered").change(Mutation::Clear, Vec::new(), self.site);
        let choice = self.local("choice", TypeId::INT);
        let offers = self.offers(0, None, cause, event, choice);
        [vec![clear], offers, vec![Statement::Return(self.ask(Routine::Reconcile, Vec::new()))]].concat()
    }

    /// Adds the choices within an active state. Innermost states that would all ask `nearest` ask it only once.
    fn offers(
        &mut self,
        id: StateId,
        nearest: Option<StateId>,
        cause: Cause,
        event: &[Store],
        choice: Store,
    ) -> Vec<Statement> {
        let chart = self.chart();
        let concerned = self.concerned(cause);
        let nearest = concerned.own.contains_key(&id).then_some(id).or(nearest);
        let own = nearest.filter(|_| !is_halt(chart, id)).map_or(Vec::new(), |nearest| {
            let offer = self.choices("offered").change(Mutation::PushBack, vec![choice.read()], self.site);
            let chosen = self.ask(Routine::Choose(cause, nearest), reads(event));
            vec![choice.set(chosen), build::unless(equal(choice.read(), int(0)), vec![offer])]
        });
        let children = concerned.children(id);
        if children.is_empty() {
            return own;
        }
        let mut inner: Vec<_> =
            children.iter().map(|&child| (child, self.offers(child, nearest, cause, event, choice))).collect();
        let other = chart.states[id].children.iter().find(|child| children.binary_search(child).is_err());
        let other = other.copied().filter(|_| !own.is_empty());
        if chart.is_compound(id) {
            let mut statements = vec![switch(self.active_child(id).read(), inner)];
            if other.is_some() {
                statements.push(build::unless(build::any(children.iter().map(|&child| self.is_active(child))), own));
            }
            return statements;
        }
        inner.extend(other.map(|region| (region, own)));
        inner.sort_by_key(|(region, _)| *region);
        inner.into_iter().flat_map(|(_, statements)| statements).collect()
    }

    pub(super) fn choose(&mut self, cause: Cause, id: StateId) -> Vec<Statement> {
        let chart = self.chart();
        let event = self.event_parameters(cause);
        let concerned = self.concerned(cause);
        let outer = chart.ancestry(id).skip(1).find(|state| concerned.own.contains_key(state));
        let otherwise = outer.map_or(int(0), |outer| self.ask(Routine::Choose(cause, outer), reads(&event)));
        [self.own_choices(id, cause, &event), vec![Statement::Return(otherwise)]].concat()
    }

    pub(super) fn extent(&mut self, which: usize) -> Vec<Statement> {
        let chart = self.chart();
        let choice = self.parameter("choice", TypeId::INT);
        let cases = chart.transitions.iter().enumerate().map(|(number, transition)| {
            let (domain, domain_end) =
                domain(chart, transition).map_or((0, 0), |domain| (domain, chart.states[domain].end));
            let extent = [transition.source, chart.states[transition.source].end, domain, domain_end];
            (number + 1, vec![Statement::Return(index(extent[which]))])
        });
        vec![switch(choice.read(), cases), Statement::Return(int(0))]
    }

    fn extent_of(&mut self, which: usize, choice: &Expr) -> Expr {
        self.ask(Routine::Extent(which), vec![choice.clone()])
    }

    /// Whether a state lies strictly inside the source of a transition.
    fn is_inside_source(&mut self, state: Expr, choice: &Expr) -> Expr {
        all([less(self.extent_of(SOURCE, choice), state.clone()), less(state, self.extent_of(SOURCE_END, choice))])
    }

    /// Whether two transitions would leave the same state.
    fn is_conflict(&mut self, one: &Expr, other: &Expr) -> Expr {
        all([(one, other), (other, one)].map(|(a, b)| less(self.extent_of(DOMAIN, a), self.extent_of(DOMAIN_END, b))))
    }

    /// Of two conflicting transitions the earlier wins, unless the later lies deeper in the same state. A deferral
    /// holds back the transitions outside it.
    pub(super) fn reconcile(&mut self) -> Vec<Statement> {
        let offered = self.choices("offered");
        let taken = self.choices("taken");
        let site = self.site;
        let result = self.local("result", TypeId::INT);
        let is_allowed = self.local("is_allowed", TypeId::BOOL);
        let seen = self.local("seen", taken.ty);
        let survivors = self.local("survivors", taken.ty);
        let refuse = || vec![is_allowed.set(truth(false))];
        let each = self.for_each(offered, |builder, choice| {
            let deferral =
                vec![when(equal(result.read(), int(0)), vec![result.set(choice.clone())]), Statement::Continue];
            let mut body = vec![when(less(choice.clone(), int(0)), deferral), is_allowed.set(truth(true))];
            body.extend(builder.for_each(seen, |_, earlier| vec![when(equal(earlier, choice.clone()), refuse())]));
            body.push(build::unless(is_allowed.read(), vec![Statement::Continue]));
            body.push(seen.change(Mutation::PushBack, vec![choice.clone()], site));
            body.extend(builder.for_each(offered, |builder, other| {
                let deferring = build::scalar(ScalarOp::SubtractInt, vec![int(-1), other.clone()], site);
                vec![when(all([less(other, int(0)), builder.is_inside_source(deferring, &choice)]), refuse())]
            }));
            body.push(survivors.change(Mutation::Clear, Vec::new(), site));
            body.extend(builder.for_each(taken, |builder, earlier| {
                let source = builder.extent_of(SOURCE, &choice);
                let yields = build::unless(builder.is_inside_source(source, &earlier), refuse());
                vec![Statement::If(
                    builder.is_conflict(&choice, &earlier),
                    vec![yields],
                    vec![survivors.change(Mutation::PushBack, vec![earlier], site)],
                )]
            }));
            let accept = vec![
                survivors.change(Mutation::PushBack, vec![choice], site),
                taken.set(survivors.read()),
                result.set(int(1)),
            ];
            body.push(when(is_allowed.read(), accept));
            body
        });
        [vec![taken.change(Mutation::Clear, Vec::new(), site)], each, vec![Statement::Return(result.read())]].concat()
    }

    /// All exits, last region first; then all actions; then all entries.
    pub(super) fn take_together(&mut self, transitions: Vec<(usize, Stages)>) -> Vec<Statement> {
        let taken = self.choices("taken");
        let position = self.local("position", TypeId::INT);
        let site = self.site;
        let stage = |choice: Expr, stage: usize| {
            switch(choice, transitions.iter().map(|(choice, stages)| (*choice, stages[stage].clone())))
        };
        let exits = vec![
            stage(build::query(Query::Index, vec![taken.read(), position.read()], TypeId::INT, site), 0),
            position.set(build::scalar(ScalarOp::SubtractInt, vec![position.read(), int(1)], site)),
        ];
        [
            vec![
                position.set(build::length(taken.read())),
                build::repeat_while(less(int(0), position.read()), exits, site),
            ],
            self.for_each(taken, |_, choice| vec![stage(choice, 1)]),
            self.for_each(taken, |_, choice| vec![stage(choice, 2)]),
        ]
        .concat()
    }
}
