//! A model without time, for the search of `validate`.

use super::code::LAST_TRANSITION;
use super::{ModelState, Phase, variable_id};
use crate::Lowerer;
use crate::build::{self, Store};
use compsim_check::hir::{Body, Form};
use compsim_ir::{Action, ActionKind, Condition, Statement, UntimedModel};
use compsim_runtime::types::TypeId;

impl<'db> Lowerer<'db> {
    /// The model's entry points have been built.
    pub(super) fn untimed(&mut self, state: &mut ModelState<'db>) -> UntimedModel {
        let behaviour = state.behaviour;
        let hidden = |state: &ModelState, name: &str| state.hidden.get(name).copied().map(variable_id);
        let mut untimed = UntimedModel {
            progress: state.progress,
            last_transition: hidden(state, LAST_TRANSITION),
            own_variables: state.variables.iter().copied().map(variable_id).collect(),
            ..UntimedModel::default()
        };
        untimed.invariants = behaviour.invariants.iter().map(|body| self.condition(state, body)).collect();
        untimed.transients = behaviour.transients.iter().map(|it| self.condition(state, &it.condition)).collect();
        match &behaviour.form {
            Form::Chart(_) => self.describe_chart(state, &mut untimed),
            Form::Pdevs(form) => {
                let model = state.model.clone();
                let site = state.model.site;
                let next: Store = state.hidden("next", TypeId::TIME);
                let call = |function| Statement::Evaluate(build::call(function, Vec::new(), TypeId::UNIT, site));
                let mut sequence = |body| self.entry(state, "step", TypeId::UNIT, |_| body);
                let function = sequence(vec![call(model.output), call(model.internal)]);
                let action = Action { kind: ActionKind::Internal, pending: variable_id(next), function };
                untimed.actions.extend(form.advance.as_ref().map(|_| action));
                untimed.confluent = form
                    .confluent
                    .as_ref()
                    .and(form.advance.as_ref())
                    .map(|_| sequence(vec![call(model.output), call(model.confluent)]));
                let advance = build::call(model.advance, Vec::new(), TypeId::TIME, site);
                untimed.epilogue = Some(sequence(vec![next.set(advance)]));
            }
        }
        untimed
    }

    fn condition(&mut self, state: &mut ModelState<'db>, body: &'db Body) -> Condition {
        let mut site = state.model.site;
        let function = self.entry(state, "condition", TypeId::BOOL, |builder| {
            builder.phase = Phase::Transition;
            site = builder.site_of(body.span);
            vec![Statement::Return(builder.inline(body, &[]))]
        });
        Condition { function, site }
    }
}
