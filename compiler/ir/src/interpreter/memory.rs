//! The interpreter's stack and constants, and its limit on memory.
//!
//! Every operation that makes or enlarges an object charges its bytes here, and freeing is not counted. Once enough has
//! been charged that the limit may have been passed, a census of all values tells whether it was.

use super::machine::Outcome;
use crate::ConstantId;
use compsim_limits::Limits;
use compsim_runtime::fault::Reason;
use compsim_runtime::value::{Census, Value};
use rustc_hash::FxHashMap;

/// At least this share of the limit is charged between two censuses, so that a run near its limit stays fast.
const CENSUS_SHARE: usize = 16;

#[derive(Clone)]
pub(super) struct Memory {
    /// The locals of every call in progress, and the operands that wait for later ones.
    pub stack: Vec<Value>,
    /// `None` while the constant is being computed.
    pub constants: FxHashMap<ConstantId, Option<Outcome<Value>>>,
    pub limits: Limits,
    /// All bytes that were ever charged.
    pub charged: usize,
    most_bytes: usize,
    /// The next census is due when more than this has been charged.
    next_census: usize,
}

impl Memory {
    pub fn new(limits: Limits, models: usize) -> Memory {
        let most_bytes = limits.memory_for(models) as usize;
        Memory {
            stack: Vec::new(),
            constants: FxHashMap::default(),
            limits,
            charged: 0,
            most_bytes,
            next_census: most_bytes,
        }
    }

    pub fn known_constant(&self, id: ConstantId) -> Option<&Value> {
        self.constants.get(&id)?.as_ref()?.as_ref().ok()
    }

    /// `variables` are the values that the run holds elsewhere.
    #[inline]
    pub fn check<'a>(&mut self, variables: impl Iterator<Item = &'a Value>) -> Result<(), Reason> {
        let stack_bytes = self.stack.len() * size_of::<Value>();
        if self.charged + stack_bytes > self.next_census { self.take_census(stack_bytes, variables) } else { Ok(()) }
    }

    #[cold]
    fn take_census<'a>(
        &mut self,
        stack_bytes: usize,
        variables: impl Iterator<Item = &'a Value>,
    ) -> Result<(), Reason> {
        let mut census = Census::default();
        variables.for_each(|variable| census.add([variable]));
        census.add(&self.stack);
        census.add(self.constants.values().flatten().flatten());
        let room = self.most_bytes.checked_sub(census.bytes + stack_bytes).ok_or(Reason::OutOfMemory)?;
        self.next_census = (self.charged + stack_bytes).saturating_add(room.max(self.most_bytes / CENSUS_SHARE));
        Ok(())
    }
}
