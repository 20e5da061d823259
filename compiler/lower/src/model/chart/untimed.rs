//! A chart as an untimed model: each piece of its agenda is an action of its own.

use super::Source;
use crate::Lowerer;
use crate::model::{ModelState, Phase, variable_id};
use compsim_ir::{Action, ActionKind, Backlog, UntimedModel};
use compsim_runtime::types::TypeId;

impl<'db> Lowerer<'db> {
    pub(in crate::model) fn describe_chart(&mut self, state: &mut ModelState<'db>, untimed: &mut UntimedModel) {
        for number in 0..state.chart.timers.len() {
            let timer = self.builder(state, Phase::Output).timer(number);
            untimed.actions.push(Action {
                kind: ActionKind::Timeout(timer.transition.map(variable_id)),
                pending: variable_id(timer.due),
                function: self.entry(state, "timeout", TypeId::UNIT, |builder| builder.expire(number)),
            });
        }
        for (source, agenda) in state.chart.agendas.clone() {
            let kind = match source {
                Source::Event(signal) => ActionKind::Event(self.builder(state, Phase::Output).cause_name(Some(signal))),
                Source::Output(port) => ActionKind::Output(state.ports[port].name.to_string()),
            };
            let function = self.entry(state, "agenda", TypeId::UNIT, |builder| builder.handle_first(source));
            untimed.actions.push(Action { kind, pending: variable_id(agenda), function });
        }
        let mut builder = self.builder(state, Phase::Output);
        for signal in builder.plan_mut().deferred.clone() {
            let Some((backlog, parcel)) = builder.backlog(signal) else { continue };
            let deferring = builder.chart().states.iter().find(|state| state.defers.contains(&signal));
            untimed.backlogs.push(Backlog {
                name: builder.cause_name(Some(signal)),
                variable: variable_id(backlog),
                site: deferring.map_or(builder.site, |state| builder.site_of(state.span)),
                order_field: parcel.order_field(),
                is_inspected: builder.state().inspected.contains(&signal),
            });
        }
        let hidden = |name: &str| state.hidden.get(name).copied().map(variable_id);
        untimed.order = hidden("last.order");
        untimed.scratch = hidden("has.looked").into_iter().collect();
    }
}
