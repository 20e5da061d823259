//! A model in native code. Each function calls its namesake in the library, and then does what that has asked for.

use super::Routine;
use super::entries::Transitions;
use crate::build::{self, at_most, int, plain, string, unit};
use crate::foreign::native_settings;
use crate::function::FunctionBuilder;
use compsim_check::Direction;
use compsim_check::hir::{Setting, StatisticKind};
use compsim_ir::{Expr, ExprKind, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::foreign::{Effect, ExternId, Interface, ModelInterface, Operation};
use compsim_runtime::types::TypeId;

impl FunctionBuilder<'_, '_> {
    pub(super) fn native_transitions(&mut self, target: ExternId) -> Transitions {
        let [output, internal, external, confluent] =
            [Operation::Output, Operation::Internal, Operation::External, Operation::Confluent]
                .map(|operation| vec![self.perform(Routine::Native(target, operation), Vec::new())]);
        let advance = self.request(Routine::Native(target, Operation::Advance));
        let next = Some(build::call(advance, Vec::new(), TypeId::TIME, self.site));
        Transitions { output, internal, external, confluent, next }
    }

    pub(super) fn start_native(&mut self) -> Option<Statement> {
        let target = self.state().native?;
        Some(self.perform(Routine::Native(target, Operation::Start), Vec::new()))
    }

    /// Its name, its result and its body.
    pub(super) fn native_routine(
        &mut self,
        target: ExternId,
        operation: Operation,
    ) -> (String, TypeId, Vec<Statement>) {
        let Interface::Model(interface) = self.lowerer.program.externs[target.index()].interface.clone() else {
            unreachable!("a component's extern is a model")
        };
        let result = if operation == Operation::Advance { TypeId::TIME } else { TypeId::UNIT };
        let operand = self.native_operand(&interface, operation);
        let delay = self.local("delay", result);
        let mut body = vec![delay.set(self.foreign(target, operation, operand, result))];
        body.push(self.carry_out_effects(target, operation));
        if operation == Operation::Advance {
            body.push(Statement::Return(build::deadline(delay.read(), self.site)));
        }
        (operation.name(), result, body)
    }

    fn native_operand(&mut self, interface: &ModelInterface, operation: Operation) -> Expr {
        let (ty, stores) = match operation {
            Operation::Start => {
                let settings = native_settings(self.db(), self.state().component.item);
                let stores =
                    settings.iter().zip(&interface.settings.fields).map(
                        |((setting, ..), (name, shape))| match *setting {
                            Setting::Length(port) => self.state().length(port),
                            parameter => self.state().setting(parameter, name, shape.ty()),
                        },
                    );
                (interface.settings.ty, stores.collect::<Vec<_>>())
            }
            Operation::External | Operation::Confluent => {
                let state = self.state();
                (interface.inputs.ty, state.inputs().into_iter().map(|port| state.bag(port)).collect())
            }
            _ => return unit(),
        };
        plain(ExprKind::Record(stores.into_iter().map(|store| store.read()).collect()), ty)
    }

    fn carry_out_effects(&mut self, target: ExternId, operation: Operation) -> Statement {
        let fetch = |builder: &Self, operation, ty| builder.foreign(target, operation, unit(), ty);
        let mut cases = vec![(Effect::Log, vec![Statement::Log(fetch(self, Operation::Payload, TypeId::STRING))])];
        if operation.is_transition() {
            cases.push((Effect::Stop, vec![Statement::Stop]));
            for (index, statistic) in self.behaviour().statistics.iter().enumerate() {
                let ty = if statistic.kind == StatisticKind::Counter { TypeId::INT } else { TypeId::FLOAT };
                cases.push((Effect::Observe(index), vec![self.feed(index, fetch(self, Operation::Payload, ty))]));
            }
        }
        let outputs = self.state().ports.iter().enumerate().filter(|(_, port)| port.direction == Direction::Out);
        for (number, (index, port)) in outputs.enumerate().filter(|_| operation == Operation::Output) {
            let mut statements = Vec::new();
            let ty = self.type_of(&port.ty);
            let element = port.is_array.then(|| {
                let element = self.keep(fetch(self, Operation::Element, TypeId::INT), &mut statements);
                statements.push(self.require_element(index, &element));
                element
            });
            statements.push(self.emit(index, element, fetch(self, Operation::Payload, ty)));
            cases.push((Effect::Emit(number), statements));
        }
        let effect = self.local("effect", TypeId::INT);
        let body = vec![
            effect.set(fetch(self, Operation::NextEffect, TypeId::INT)),
            build::when(build::less(effect.read(), int(0)), vec![Statement::Break]),
            Statement::Switch(effect.read(), cases.into_iter().map(|(effect, body)| (effect.number(), body)).collect()),
        ];
        Statement::Loop(body, self.site)
    }

    fn require_element(&mut self, port: usize, element: &Expr) -> Statement {
        let length = self.state().length(port).read();
        let name = &self.state().ports[port].name;
        let is_inside = build::all([at_most(int(1), element.clone()), at_most(element.clone(), length.clone())]);
        let start = string(format!("the native code emits to `{name}["));
        let message = [start, element.clone(), string("]`, which is outside 1.."), length];
        build::unless(is_inside, vec![build::fault(FaultCode::OutOfRange, message, self.site)])
    }
}
