//! Cutting up the routines of a large chart, since machine code for one huge function takes quadratic time and memory.

use super::{Cause, reads};
use crate::build::{self, Store};
use crate::function::FunctionBuilder;
use compsim_ir::{Expr, Statement};
use compsim_runtime::types::TypeId;

/// How many ports, agendas or transitions one function handles.
pub(super) const PIECE: usize = 48;

impl<'db> FunctionBuilder<'_, 'db> {
    /// Builds statements as a function of their own, and calls it.
    pub(super) fn piece(
        &mut self,
        arguments: Vec<Expr>,
        body: impl FnOnce(&mut FunctionBuilder<'_, 'db>) -> Vec<Statement>,
    ) -> Statement {
        let id = self.lowerer.reserve();
        let name = self.name("piece");
        let state = self.model.as_mut().expect("a chart belongs to a model");
        let mut builder = self.lowerer.builder(state, self.phase);
        let body = body(&mut builder);
        let function = builder.finish(name, TypeId::UNIT, body);
        self.lowerer.program.functions[id.index()] = function;
        Statement::Evaluate(build::call(id, arguments, TypeId::UNIT, self.site))
    }

    /// The code for each item in turn, which must use none of the caller's locals.
    pub(in crate::model) fn in_pieces<T: Copy>(
        &mut self,
        items: &[T],
        each: impl Fn(&mut FunctionBuilder<'_, 'db>, T) -> Vec<Statement>,
    ) -> Vec<Statement> {
        let all = |builder: &mut FunctionBuilder<'_, 'db>, items: &[T]| {
            items.iter().flat_map(|&item| each(builder, item)).collect()
        };
        if items.len() <= PIECE {
            return all(self, items);
        }
        items.chunks(PIECE).map(|items| self.piece(Vec::new(), |builder| all(builder, items))).collect()
    }

    /// Takes the chosen one of many transitions, which are in the order of their numbers.
    pub(super) fn take_in_pieces(
        &mut self,
        cause: Cause,
        many: &[usize],
        choice: Store,
        event: &[Store],
    ) -> Vec<Statement> {
        let piece = |numbers: &[usize]| {
            let take = self.piece([vec![choice.read()], reads(event)].concat(), |builder| {
                let choice = builder.parameter("choice", TypeId::INT);
                let event = builder.event_parameters(cause);
                builder.take_one(numbers, choice, &event)
            });
            let is_here = build::at_most(choice.read(), build::index(numbers[numbers.len() - 1] + 1));
            build::when(is_here, vec![take, Statement::Return(build::unit())])
        };
        many.chunks(PIECE).map(piece).collect()
    }
}
