//! The plain statement of what the IR means. Every other engine must agree with it.
//!
//! It expects verified code, and panics on any other.

mod collections;
mod kernel;
mod machine;

pub use kernel::run;

use crate::{ConstantId, FunctionId, Program};
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::value::Value;
use machine::{Machine, Memory};

/// Evaluates pure functions outside a run. The program may grow between calls.
pub struct Evaluator {
    memory: Memory,
    /// The loop turns and calls that one evaluation may take.
    fuel: u64,
}

impl Evaluator {
    pub fn new(fuel: u64) -> Evaluator {
        Evaluator { memory: Memory::default(), fuel }
    }

    pub fn call(
        &mut self,
        program: &Program,
        function: FunctionId,
        arguments: impl IntoIterator<Item = Value>,
        site: Site,
    ) -> Result<Value, Fault> {
        Machine::new(program, &mut self.memory, self.fuel).call_with(function, arguments, site).map_err(|fault| *fault)
    }

    pub fn constant(&mut self, program: &Program, constant: ConstantId, site: Site) -> Result<Value, Fault> {
        Machine::new(program, &mut self.memory, self.fuel).constant(constant, site).map_err(|fault| *fault)
    }

    /// The values of all the program's constants, in order.
    pub fn constants(&mut self, program: &Program) -> Result<Vec<Value>, Fault> {
        (0..program.constants.len()).map(|index| self.constant(program, ConstantId::new(index), Site(0))).collect()
    }
}
