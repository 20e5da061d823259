//! The plain statement of what the IR means. Every other engine must agree with it.
//!
//! It expects verified code, and panics on any other.

mod collections;
mod handle;
mod kernel;
mod machine;
mod memory;
mod shortcut;
mod stepper;

pub use handle::new_kernel;
pub use stepper::{Sampler, Stepper, in_groups};

use crate::{ConstantId, FunctionId, Program};
use compsim_limits::Limits;
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::scalar::Word;
use compsim_runtime::value::Value;
use machine::Machine;
use memory::Memory;
use shortcut::Shortcut;

/// Evaluates pure functions outside a run. The program may grow between calls.
#[derive(Clone)]
pub struct Evaluator {
    memory: Memory,
    words: Vec<Word>,
    /// The loop turns and calls that one evaluation may take.
    fuel: u64,
}

impl Evaluator {
    pub fn new(fuel: u64, limits: Limits) -> Evaluator {
        Evaluator { memory: Memory::new(limits, 0), words: Vec::new(), fuel }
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

    /// A much faster [`Self::call`] for a short computation on scalars. `None` if it is not one, or faults.
    #[inline]
    pub fn try_on_words(
        &mut self,
        program: &Program,
        function: FunctionId,
        arguments: impl IntoIterator<Item = Option<Word>>,
    ) -> Option<Word> {
        self.words.clear();
        for argument in arguments {
            self.words.push(argument?);
        }
        Shortcut::call(program, &self.memory, &mut self.words, function)
    }

    pub fn constant(&mut self, program: &Program, constant: ConstantId, site: Site) -> Result<Value, Fault> {
        Machine::new(program, &mut self.memory, self.fuel).constant(constant, site).map_err(|fault| *fault)
    }

    /// The values of all the program's constants, in order.
    pub fn constants(&mut self, program: &Program) -> Result<Vec<Value>, Fault> {
        (0..program.constants.len()).map(|index| self.constant(program, ConstantId::new(index), Site(0))).collect()
    }
}
