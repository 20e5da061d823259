//! Reordering bags, to find out whether a model depends on the order of simultaneous events.

use crate::build::{self, int, less};
use crate::function::FunctionBuilder;
use compsim_check::Reordering;
use compsim_ir::{Mutation, Statement};
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;

/// Park and Miller's generator. A draw from the model's own stream would change its results by itself.
const MODULUS: i64 = (1 << 31) - 1;
const MULTIPLIER: i64 = 48_271;

impl FunctionBuilder<'_, '_> {
    pub(super) fn reorder_bags(&mut self) -> Vec<Statement> {
        let Some(reordering) = self.lowerer.reordering else { return Vec::new() };
        self.state().inputs().into_iter().map(|port| self.reorder_bag(port, reordering)).collect()
    }

    /// Takes one of the events that have not moved yet and puts it last, until all have moved.
    fn reorder_bag(&mut self, port: usize, reordering: Reordering) -> Statement {
        let bag = self.state().bag(port);
        let site = self.site;
        let unmoved = self.local("unmoved", TypeId::INT);
        let event = self.local("event", self.element_of(bag.ty));
        let compute = |op, left, right| build::scalar(op, vec![left, right], site);
        let (mut turn, place) = match reordering {
            Reordering::Reversed => (Vec::new(), unmoved.read()),
            Reordering::Seeded(seed) => {
                let dice = self.state().hidden("ties.dice", TypeId::INT);
                let first = int((seed % (MODULUS as u64 - 1)) as i64 + 1);
                let last = build::choose(less(int(0), dice.read()), dice.read(), first);
                let next = compute(
                    ScalarOp::RemainderInt,
                    compute(ScalarOp::MultiplyInt, last, int(MULTIPLIER)),
                    int(MODULUS),
                );
                let offset = compute(ScalarOp::RemainderInt, dice.read(), unmoved.read());
                (vec![dice.set(next)], compute(ScalarOp::AddInt, offset, int(1)))
            }
        };
        turn.extend([
            event.set(bag.take(Mutation::RemoveAt, vec![place], event.ty, site)),
            bag.change(Mutation::PushBack, vec![event.read()], site),
            unmoved.set(compute(ScalarOp::SubtractInt, unmoved.read(), int(1))),
        ]);
        let all =
            vec![unmoved.set(build::length(bag.read())), build::repeat_while(less(int(0), unmoved.read()), turn, site)];
        build::when(less(int(1), build::length(bag.read())), all)
    }
}
